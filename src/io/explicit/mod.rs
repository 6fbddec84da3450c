//! The explicit models of PRISM, Storm and MRMC: a file of transitions, and one of labels.
//!
//! Whatever has a probability or rate above zero is a possible move.

mod labels;
mod transitions;

use super::text::lines;
use crate::lang::ReadError;
use crate::lang::Source;
use crate::model::{Draft, ModelError, Sample};
use transitions::Header;

/// Whether a text starts as transitions do. The first word of Storm's is that of the PRISM language too.
pub(super) fn is_transitions(text: &str) -> bool {
    let mut lines = lines(text);
    Header::parse(&mut lines).is_some_and(|header| {
        header.states.is_some() || lines.next().is_some_and(|line| line.starts_with(|c: char| c.is_ascii_digit()))
    })
}

/// A section of the file in which PRISM writes everything together. Each starts with a comment.
fn section<'a>(text: &'a str, title: &str) -> Option<&'a str> {
    const TITLES: [&str; 7] =
        ["Transitions", "Labels", "States", "Observations", "Reward", "State rewards", "Transition rewards"];
    let is_comment = |place: usize| (place == 0 || text[..place].ends_with('\n')) && text[place..].starts_with("# ");
    let titles = text.match_indices('#').filter(|&(place, _)| is_comment(place));
    let mut starts =
        titles.map(|(place, _)| place).filter(|&place| TITLES.iter().any(|title| text[place + 2..].starts_with(title)));
    let start = starts.find(|&place| text[place + 2..].starts_with(title))?;
    Some(&text[start..starts.next().unwrap_or(text.len())])
}

pub(super) fn has_own_labels(source: &Source) -> bool {
    section(&source.text, "Transitions").is_some()
        && section(&source.text, "Labels").is_some_and(|labels| labels.contains("=\""))
}

/// Without a file of `labels`, they are a section of the source.
pub(super) fn read(source: &Source, labels: Option<&Source>) -> Result<Sample, ReadError> {
    let part = |title| section(&source.text, title).unwrap_or(&source.text);
    let (text, label_text) =
        labels.map_or_else(|| (part("Transitions"), part("Labels")), |labels| (&source.text[..], &labels.text[..]));
    let (labels, mut rest) = (labels.unwrap_or(source), lines(text));
    let first = rest.clone().next().unwrap_or(text);
    let header = Header::parse(&mut rest).ok_or_else(|| {
        source.error(
            first,
            "expected `states transitions`, `states choices transitions` for an MDP, or a model type such as `dtmc`",
        )
    })?;
    let mut draft = Draft::kripke(source.name.clone());
    labels::read(labels, label_text, header.bound(), &mut draft)?;
    transitions::read(source, text, &header, rest, &mut draft)?;
    let structure = draft.finish().map_err(|flaw| match flaw.error {
        ModelError::NoInitialState => {
            labels.error(label_text.trim_start(), "there is no initial state: none has the label \"init\"")
        }
        error => source.error(first, error),
    })?;
    source.single(structure.in_dialect(header.tool.name()))
}
