//! Transition systems in the style of LTSmin and μCRL: every state is a point, the initial one is
//! red, and an edge label is one action.

use super::{Dialect, Guess, automaton};
use crate::io::dot::build;
use crate::io::dot::graph::Key;
use crate::io::dot::picture::Picture;
use crate::io::settings::Settings;
use crate::lang::ReadError;
use crate::model::Structure;

pub(super) fn recognise(picture: &Picture) -> Option<Guess> {
    let are_points = picture.states().all(|node| picture.graph.has(node, Key::SHAPE, "point"));
    let has_actions = picture.graph.edges.is_empty() || !picture.edge_labels().is_empty();
    (are_points && has_actions && picture.with(Key::COLOR, "red").len() == 1).then(|| Dialect::Ltsmin.into())
}

pub(super) fn read(picture: &Picture, settings: &Settings) -> Result<Structure, ReadError> {
    let start = picture.start(picture.with(Key::COLOR, "red").into(), &settings.start)?;
    build::labelled(picture, &start, settings, |_| Vec::new(), |label| automaton::whole(picture, label))
}
