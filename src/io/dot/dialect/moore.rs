//! The outputs of a Moore machine: `name|output` as AALpy writes them, and `name / output` as LearnLib does.

use crate::io::dot::picture::Picture;

/// A node's output, if its label has a place for one.
pub(super) fn output(picture: &Picture, node: usize) -> Option<String> {
    match &picture.fields(node)[..] {
        [] => None,
        [text] => text.trim_matches(['{', '}']).split_once(" / ").map(|(_, output)| output.trim().to_owned()),
        [_, rest @ ..] => Some(rest.join("|").trim().to_owned()),
    }
}

/// Whether every labelled state has an output, or some record does.
pub(super) fn has_outputs(picture: &Picture) -> bool {
    let has_output = |&node: &usize| output(picture, node).is_some();
    let mut labelled = picture.states().filter(|&node| !picture.only_names(node, &picture.text(node))).peekable();
    let is_record = |node: &usize| picture.is_record(*node) && has_output(node);
    labelled.peek().is_some()
        && (labelled.all(|node| has_output(&node)) || picture.states().any(|node| is_record(&node)))
}
