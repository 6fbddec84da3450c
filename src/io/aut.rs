//! Aldebaran transition systems, as mCRL2 and CADP write them.

use super::settings::Settings;
use super::text::{canonical, cut, items, lines, trim, whole_lines};
use super::weight::weight;
use crate::base::parse_decimal;
use crate::lang::ReadError;
use crate::lang::Source;
use crate::model::{LabelledSystem, Sample};

fn bracketed(text: &str) -> Option<&str> {
    text.strip_prefix('(')?.strip_suffix(')')
}

/// The inside of `des (...)`.
pub(super) fn header(line: &str) -> Option<&str> {
    bracketed(trim(line.get(3..).filter(|_| line[..3].eq_ignore_ascii_case("des"))?))
}

/// A state's name, if it is a number below `states`.
#[inline]
pub(super) fn numbered_state<'a>(source: &Source, name: &'a str, states: u64) -> Result<&'a str, ReadError> {
    match parse_decimal(name) {
        Some(number) if number < states => Ok(canonical(name)),
        Some(_) => {
            Err(source.error(name, format!("there is no state {name}: the header declares {states}, numbered from 0")))
        }
        None => Err(source.error(name, format!("`{name}` is not a state number"))),
    }
}

/// The source, the label and the target of `(source, label, target)`. The label is all between the
/// first comma and the last, so it needs no escapes.
#[inline]
fn transition(line: &str) -> Option<[&str; 3]> {
    let (from, rest) = cut(bracketed(line)?, b',')?;
    let comma = rest.bytes().rposition(|byte| byte == b',')?;
    Some([from, trim(&rest[..comma]), trim(&rest[comma + 1..])]).filter(|[_, label, _]| !label.is_empty())
}

/// The same on a line that may end in a comment. A `#` starts one only after a whole transition.
#[inline]
fn commented_transition(line: &str) -> Option<[&str; 3]> {
    let is_whole = |[_, label, to]: &[&str; 3]| {
        parse_decimal(to).is_some() && (!label.starts_with('"') || label[1..].ends_with('"'))
    };
    let mut comments = line.bytes().enumerate().filter(|&(_, byte)| byte == b'#');
    comments.find_map(|(place, _)| transition(trim(&line[..place])).filter(is_whole)).or_else(|| transition(line))
}

#[inline]
fn is_distribution(text: &str) -> bool {
    text.bytes().any(|byte| byte == b' ')
}

/// Calls `add` with a state, or with each possible one of mCRL2's distribution `0 1/3 1 1/3 2`.
#[inline]
fn each_state(source: &Source, text: &str, states: u64, mut add: impl FnMut(&str)) -> Result<(), ReadError> {
    if !is_distribution(text) {
        add(numbered_state(source, text, states)?);
        return Ok(());
    }
    let (words, mut rest) = (text.split_whitespace().collect::<Vec<_>>(), 1.0);
    let malformed = || source.error(text, "expected a state, or a distribution such as `0 1/3 1`");
    for pair in words.chunks(2) {
        let probability = pair
            .get(1)
            .map_or(Some(rest), |text| weight(text))
            .filter(|_| words.len() % 2 == 1)
            .ok_or_else(malformed)?;
        let state = numbered_state(source, pair[0], states)?;
        // The last state has what is left, which rounding must not make possible.
        if probability > if pair.len() == 1 { 1e-12 } else { 0.0 } {
            add(state);
        }
        rest -= probability;
    }
    Ok(())
}

pub(super) fn read(source: &Source, settings: &Settings) -> Result<Sample, ReadError> {
    let first = lines(&source.text).next().unwrap_or(&source.text);
    let fields: Vec<&str> = header(first).map(|inside| items(inside, b',').collect()).unwrap_or_default();
    let numbers = fields.iter().skip(1).map(|field| parse_decimal(field)).collect::<Option<Vec<u64>>>();
    let Some(&[transitions, states]) = numbers.as_deref() else {
        return Err(source.error(first, "expected `des (initial state, transitions, states)`"));
    };
    // The header is believed only as far as the file is long enough to bear it out.
    let mut system = LabelledSystem::expecting_numbers(states.min(source.text.len() as u64 / 4) as usize);
    each_state(source, fields[0], states, |name| {
        let node = system.node(name);
        system.add_initial(node);
    })?;

    let (mut found, has_comments) = (0, source.text.contains('#'));
    let mut has_distributions = is_distribution(fields[0]);
    for line in whole_lines(&source.text[source.offset(first)..]).skip(1) {
        source.tick()?;
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let parts = if has_comments { commented_transition(line) } else { transition(line) };
        let [from, written, to] = parts.ok_or_else(|| source.error(line, "expected `(source, label, target)`"))?;
        let from = system.node(numbered_state(source, from, states)?);
        let label = match written.strip_prefix('"').map(|rest| rest.strip_suffix('"')) {
            None => system.action(written),
            Some(None) => return Err(source.error(line, "the label's quote is never closed")),
            Some(Some(label)) if !label.bytes().any(|byte| byte == b'\\') => system.action(label),
            Some(Some(label)) => system.action(&label.replace("\\\"", "\"")),
        };
        each_state(source, to, states, |name| {
            let to = system.node(name);
            system.add_edge(from, label, to);
        })?;
        (found, has_distributions) = (found + 1, has_distributions || is_distribution(to));
    }
    if found != transitions {
        return Err(
            source.error(first, format!("the header declares {transitions} transitions, but the file has {found}"))
        );
    }
    source.single(settings.finish(system, source)?.with_distributions(has_distributions))
}
