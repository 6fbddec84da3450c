//! PRISM's DOT export.
//!
//! States are numbered boxes, with their variables' values on a second line if those were asked for.
//! A choice is labelled `index:action`. Neither the initial state nor the model's labels are in the file.

use super::weighted::{has_numbered_states, is_choice, skip_choices};
use super::{Dialect, Guess};
use crate::io::dot::build::{self, Event};
use crate::io::dot::graph::Key;
use crate::io::dot::picture::Picture;
use crate::io::settings::Settings;
use crate::io::weight::weight;
use crate::lang::ReadError;
use crate::model::Structure;

const MODEL_TYPES: [&str; 12] = ["M", "P", "R", "DTMC", "CTMC", "MDP", "POMDP", "LTS", "IDTMC", "IMDP", "STPG", "SMG"];

/// The action of `number` or `number:action`.
fn action(text: &str) -> Option<&str> {
    let (number, action) = text.split_once(':').unwrap_or((text, ""));
    weight(number).map(|_| action)
}

pub(super) fn recognise(picture: &Picture) -> Option<Guess> {
    let is_box = |node| is_choice(picture, node) || picture.graph.has(node, Key::SHAPE, "box");
    let is_typed = MODEL_TYPES.contains(&picture.graph.name.as_str());
    let has_choices = picture.states().any(|node| is_choice(picture, node) && picture.name(node).starts_with('n'));
    if !has_numbered_states(picture)
        || !(has_choices || (is_typed || picture.graph.name.contains("Matrix")) && picture.states().all(is_box))
    {
        return None;
    }
    let labels = picture.edge_labels();
    let is_prisms =
        !labels.is_empty() && labels.into_iter().all(|label| action(&picture.edge_text(Some(label))).is_some());
    (is_prisms || (has_choices && is_typed)).then(|| Dialect::Prism.into())
}

pub(super) fn has_actions(picture: &Picture) -> bool {
    picture
        .edge_labels()
        .into_iter()
        .any(|label| action(&picture.edge_text(Some(label))).is_some_and(|name| !name.is_empty()))
}

pub(super) fn read(picture: &mut Picture, has_actions: bool, settings: &Settings) -> Result<Structure, ReadError> {
    // A number on an edge out of a state may be a choice's index, so only those out of a point can say "never".
    let mut edges = std::mem::take(&mut picture.graph.edges);
    edges.retain(|edge| {
        !is_choice(picture, edge.source as usize)
            || weight(&picture.edge_text(edge.attributes.get(Key::LABEL))) != Some(0.0)
    });
    picture.graph.edges = edges;
    skip_choices(picture);
    let start = picture.start(Vec::new().into(), &settings.start)?;
    let valuation = |node| {
        picture.text(node).lines().skip(1).map(|line| line.trim().to_owned()).filter(|line| !line.is_empty()).collect()
    };
    if !has_actions {
        return build::kripke(picture, &start, valuation);
    }
    let event = |label| vec![Event::action(action(&picture.edge_text(label)).unwrap_or_default())];
    build::labelled(picture, &start, settings, valuation, event)
}
