//! Storm's DOT export.
//!
//! A state is labelled `number: {labels}`, perhaps with its variables' values after the number. The
//! label `init` marks the initial states. A choice may be labelled `{actions}`, and every other edge
//! label is a probability or a rate.

use super::weighted::{has_numbered_states, is_choice, skip_choices};
use super::{Dialect, Guess};
use crate::io::dot::build::{self, Event};
use crate::io::dot::graph::Key;
use crate::io::dot::label;
use crate::io::dot::picture::Picture;
use crate::io::settings::Settings;
use crate::io::weight::weight;
use crate::lang::ReadError;
use crate::model::Structure;

/// The names between the first braces.
fn braced(text: &str) -> Option<Vec<String>> {
    Some(label::names_in(text.split_once('{')?.1.split_once('}')?.0).collect())
}

fn state_labels(picture: &Picture, node: usize) -> Option<Vec<String>> {
    let text = label::plain(picture.graph.attribute(node, Key::LABEL));
    let rest = text.strip_prefix(picture.name(node)).filter(|rest| rest.starts_with([':', '[']))?;
    braced(&rest[rest.find(": {")?..])
}

pub(super) fn recognise(picture: &Picture) -> Option<Guess> {
    if !has_numbered_states(picture) {
        return None;
    }
    let mut states = picture.states().filter(|&node| !is_choice(picture, node));
    let is_initial = |node| state_labels(picture, node).is_some_and(|labels| labels.iter().any(|name| name == "init"));
    let is_storms =
        picture.graph.name == "model" || (states.clone().any(is_initial) && !picture.edge_labels().is_empty());
    // Its parametric weights can be any expression, but are never one plain word on every edge.
    let is_weight = |label| picture.edge_text(Some(label)).contains(|c: char| !c.is_alphabetic() && c != '_');
    let has_weights = picture.graph.edges.is_empty() || picture.edge_labels().into_iter().any(is_weight);
    (is_storms && has_weights && states.all(|node| state_labels(picture, node).is_some()))
        .then(|| Dialect::Storm.into())
}

fn actions(text: &str) -> String {
    braced(text).unwrap_or_default().join("|")
}

pub(super) fn has_actions(picture: &Picture) -> bool {
    picture.edge_labels().into_iter().any(|label| !actions(&picture.edge_text(Some(label))).is_empty())
}

pub(super) fn read(picture: &mut Picture, has_actions: bool, settings: &Settings) -> Result<Structure, ReadError> {
    let mut edges = std::mem::take(&mut picture.graph.edges);
    edges.retain(|edge| {
        is_choice(picture, edge.target as usize)
            || weight(&picture.edge_text(edge.attributes.get(Key::LABEL))) != Some(0.0)
    });
    picture.graph.edges = edges;
    skip_choices(picture);
    let labels = |node| state_labels(picture, node).unwrap_or_default();
    let initial: Vec<usize> = picture.states().filter(|&node| labels(node).iter().any(|name| name == "init")).collect();
    let start = picture.start(initial.into(), &settings.start)?;
    let propositions = |node| labels(node).into_iter().filter(|name| name != "init").collect();
    if !has_actions {
        return build::kripke(picture, &start, propositions);
    }
    build::labelled(picture, &start, settings, propositions, |label| {
        vec![Event::action(&actions(&picture.edge_text(label)))]
    })
}
