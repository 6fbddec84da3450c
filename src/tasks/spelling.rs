//! Propositions that the two sides of a sample seem to spell differently.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::base::{Warning, WarningKind};
use crate::model::{Sample, Side};

/// The pairs that a warning names.
const NAMED: usize = 6;
/// Only so many ways to cut a name, and so many names with one ending, are compared.
const TRIED: usize = 8;

fn propositions(sample: &Sample, side: Side) -> BTreeSet<&str> {
    sample.side(side).flat_map(|structure| structure.propositions()).collect()
}

/// Each way to read a name as a prefix and a rest. The rest is without case, spaces and separators,
/// and keeps the `in:` or `out:`.
fn readings(name: &str) -> impl Iterator<Item = (String, String)> {
    let kind = ["in:", "out:"].into_iter().find(|&kind| name.starts_with(kind)).unwrap_or_default();
    let name = &name[kind.len()..];
    let plain = |text: &str| text.to_lowercase().replace(|c: char| c.is_whitespace() || "_\"'".contains(c), "");
    let pairs = name.chars().zip(name.char_indices().skip(1)).take_while(|&(before, _)| !"([{ ".contains(before));
    let is_cut = |&(before, (_, c)): &(char, (usize, char))| {
        "_-.:".contains(before) || (before.is_lowercase() && c.is_uppercase())
    };
    let cuts = [0].into_iter().chain(pairs.filter(is_cut).map(|(_, (place, _))| place)).take(TRIED);
    cuts.map(move |cut| (plain(&name[..cut]), kind.to_owned() + &plain(&name[cut..])))
}

/// Names of the positives alone, each with one of the negatives alone that may mean the same.
fn lookalikes(sample: &Sample) -> BTreeSet<(&str, &str)> {
    let [positive, negative] = [Side::Positive, Side::Negative].map(|side| propositions(sample, side));
    let [ours, theirs]: [Vec<&str>; 2] =
        [positive.difference(&negative), negative.difference(&positive)].map(|names| names.copied().collect());
    let mut by_rest: HashMap<String, Vec<(String, &str)>> = HashMap::new();
    for &name in &theirs {
        readings(name).for_each(|(prefix, rest)| by_rest.entry(rest).or_default().push((prefix, name)));
    }
    let mut by_prefixes: BTreeMap<(String, &str), Vec<(&str, &str)>> = BTreeMap::new();
    for &name in &ours {
        for (prefix, rest) in readings(name) {
            for (other_prefix, other) in by_rest.get(&rest).into_iter().flatten().take(TRIED) {
                by_prefixes.entry((prefix.clone(), other_prefix)).or_default().push((name, other));
            }
        }
    }
    // One pair with a prefix, such as `ACK` and `SYN_ACK`, is chance, unless there is nothing else.
    let is_telling = |((prefix, other), pairs): &((String, &str), Vec<_>)| {
        let is_all = pairs.len() == ours.len().max(theirs.len()) && (prefix.is_empty() || other.is_empty());
        prefix == other || is_all || (pairs.len() > 1 && 2 * pairs.len() >= ours.len().min(theirs.len()))
    };
    by_prefixes.into_iter().filter(is_telling).flat_map(|(_, pairs)| pairs).collect()
}

pub(super) fn warn_of_lookalikes(sample: &Sample) {
    let pairs = lookalikes(sample);
    if !pairs.is_empty() {
        let named: Vec<String> =
            pairs.iter().take(NAMED).map(|(ours, theirs)| format!("`{ours}` and `{theirs}`")).collect();
        let more = if pairs.len() > NAMED {
            format!("; {} more, which `inspect` lists", pairs.len() - NAMED)
        } else {
            String::new()
        };
        let message = format!(
            "the positives and the negatives seem to spell the same propositions differently: {}{more}",
            named.join("; ")
        );
        Warning::new(WarningKind::Spelling, message).emit();
    }
}
