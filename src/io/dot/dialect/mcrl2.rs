//! The transition systems that mCRL2 and CADP export. The initial state has two rings, an edge label
//! is one action, and a node label is a name.

use super::{Dialect, Guess, automaton};
use crate::io::dot::build;
use crate::io::dot::graph::Key;
use crate::io::dot::picture::{Picture, Start};
use crate::io::settings::Settings;
use crate::lang::ReadError;
use crate::model::Structure;

/// mCRL2 is known by its settings for the layout, and CADP by the graph's name.
pub(super) fn recognise(picture: &Picture) -> Option<Guess> {
    let graph = &picture.graph;
    let is_known =
        graph.name == "BCG" || ["center", "mclimit", "nodesep"].iter().all(|&key| graph.attributes.contains_key(key));
    let has_actions = graph.edges.is_empty() || !picture.edge_labels().is_empty();
    (is_known && has_actions && picture.with(Key::PERIPHERIES, "2").len() == 1).then(|| Dialect::Mcrl2.into())
}

pub(super) fn read(picture: &Picture, settings: &Settings) -> Result<Structure, ReadError> {
    let start = picture.start(Start { nodes: picture.with(Key::PERIPHERIES, "2"), by_rings: true }, &settings.start)?;
    build::labelled(picture, &start, settings, |_| Vec::new(), |label| automaton::whole(picture, label))
}
