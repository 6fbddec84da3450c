//! Automata with one symbol on each edge: DFAs and NFAs, Moore machines, and labelled transition systems.

use hashbrown::{HashMap, HashSet};

use super::doubt;
use super::{Dialect, Guess, kripke, moore};
use crate::base::{is_balanced, split_outside};
use crate::io::dot::build::{self, Event};
use crate::io::dot::graph::{Key, ValueId};
use crate::io::dot::label;
use crate::io::dot::picture::{Picture, Start};
use crate::io::settings::Settings;
use crate::lang::ReadError;
use crate::model::Structure;

/// The lines of a label. One that is plainly unfinished goes on in the next.
pub(super) fn lines(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let heeds_brackets = is_balanced(text);
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        match lines.last_mut() {
            Some(last)
                if last.ends_with([',', '&', '|'])
                    || line.starts_with(['(', '[', '/', '&', '|'])
                    || (heeds_brackets && !is_balanced(last)) =>
            {
                last.extend([" ", line]);
            }
            _ => lines.push(line.to_owned()),
        }
    }
    lines
}

/// A label that is one action, on one line.
pub(super) fn whole(picture: &Picture, label: Option<ValueId>) -> Vec<Event> {
    vec![Event::action(&picture.edge_text(label).lines().map(str::trim).collect::<Vec<_>>().join(" "))]
}

pub(super) fn recognise(picture: &Picture) -> Option<Guess> {
    let labels: Vec<Vec<String>> =
        picture.edge_labels().into_iter().map(|label| lines(&picture.edge_text(Some(label)))).collect();
    let mut counts: HashMap<&str, usize> = HashMap::new();
    labels.iter().flatten().for_each(|line| *counts.entry(line).or_default() += 1);
    // Lines that other labels have too are symbols. Those with spaces that none has are one long label.
    let several = || labels.iter().filter(|lines| lines.len() > 1);
    let unique = several().find(|lines| lines.iter().any(|line| counts[line.as_str()] == 1));
    let is_wrapped =
        several().flatten().any(|line| counts[line.as_str()] == 1 && split_outside(line, &[' ']).count() > 1);

    let has_accepting = !picture.with(Key::SHAPE, "doublecircle").is_empty();
    let dialect = match moore::has_outputs(picture) {
        _ if is_wrapped => Dialect::Lts,
        true => Dialect::Moore,
        false if has_accepting || several().next().is_some() => Dialect::Dfa,
        false => Dialect::Lts,
    };
    let slashed = labels.iter().flatten().find(|line| split_outside(line, &['/']).count() > 1);
    let doubt = match (slashed, unique.map(|lines| lines.join("\n"))) {
        (Some(line), _) => Some(doubt(
            format!("only some edge labels have a slash, so {line:?} is one action"),
            Dialect::Mealy,
            "splits it into an input and an output",
        )),
        (_, Some(label)) if is_wrapped => {
            Some(doubt(format!("the edge label {label:?} is one action"), Dialect::Dfa, "makes each line an edge"))
        }
        (_, Some(label)) => {
            Some(doubt(format!("each line of the label {label:?} is an edge"), Dialect::Lts, "makes it one action"))
        }
        _ => None,
    };
    Some(Guess { has_slashes: slashed.is_some(), doubt, ..dialect.into() })
}

pub(super) fn read(picture: &Picture, guess: &Guess, settings: &Settings) -> Result<Structure, ReadError> {
    read_with(picture, guess, settings, |label| match lines(&picture.edge_text(label)) {
        lines if guess.dialect != Dialect::Lts && !lines.is_empty() => {
            lines.iter().map(|line| Event::action(line)).collect()
        }
        _ => whole(picture, label),
    })
}

/// Reads the nodes as those of an automaton, and the edges as `events` says.
pub(super) fn read_with(
    picture: &Picture,
    guess: &Guess,
    settings: &Settings,
    events: impl Fn(Option<ValueId>) -> Vec<Event>,
) -> Result<Structure, ReadError> {
    let start = picture.start(Vec::new().into(), &settings.start)?;
    let has_outputs = guess.dialect == Dialect::Moore || moore::has_outputs(picture);
    if let Some(name) = (!has_outputs && !guess.is_forced).then(|| doubtful_name(picture)).flatten() {
        let message = format!(
            "as edges have labels, a node label such as {name:?} is only a name; for propositions, write \
             `name {{p, q}}`, or set the attribute `propositions`"
        );
        doubt(message, Dialect::Kripke, "or moore reads it as propositions").about(&picture.source.name).emit();
    }
    let propositions = |node| {
        let output = has_outputs.then(|| moore::output(picture, node)).flatten().filter(|output| !output.is_empty());
        stated(picture, node, &start).into_iter().chain(output.map(|output| format!("out:{output}"))).collect()
    };
    build::labelled(picture, &start, settings, propositions, events)
}

/// The propositions that an automaton's node states outright, `accepting` among them.
pub(super) fn stated(picture: &Picture, node: usize, start: &Start) -> Vec<String> {
    listed(picture, node)
        .into_iter()
        .flatten()
        .chain(picture.is_accepting(node, start).then(|| "accepting".to_owned()))
        .collect()
}

/// The list in the attribute `propositions`, or in the label `name {p, q}`. Any other label is a
/// name, such as the `{q0,q1}` of a subset construction.
pub(super) fn listed(picture: &Picture, node: usize) -> Option<Vec<String>> {
    if let Some(list) = picture.graph.nodes[node].attributes.get(Key::PROPOSITIONS) {
        return Some(label::names_in(picture.graph.value(list).raw).collect());
    }
    let text = picture.text(node);
    label::braced_list(&text).filter(|(name, _)| !name.is_empty()).map(|(_, list)| label::names_in(list).collect())
}

/// A label that is taken as a name, but may be meant as propositions: it is a list or a record, or
/// two nodes have it, or some edge has no label.
fn doubtful_name(picture: &Picture) -> Option<String> {
    let labelled: HashSet<ValueId> = picture.edge_labels().into_iter().collect();
    let has_bare_edge = picture
        .graph
        .edges
        .iter()
        .any(|edge| edge.attributes.get(Key::LABEL).is_none_or(|label| !labelled.contains(&label)));
    let mut seen = HashSet::new();
    picture.states().find_map(|node| {
        let text = picture.text(node);
        let is_ignored = !picture.only_names(node, &text)
            && listed(picture, node).is_none()
            && !kripke::in_label(picture, node).is_empty();
        (is_ignored && (has_bare_edge || text.contains([',', '{', '|', '/', '\n']) || !seen.insert(text.clone())))
            .then_some(text)
    })
}
