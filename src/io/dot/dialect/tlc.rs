//! The state graphs of TLC's `-dump dot`.
//!
//! A node's label is a conjunction with one line, or several, for each variable. Initial states are
//! filled, but so are the legend and, in yellow, the states that a constraint cuts off. The graph says
//! `strict` only to keep the picture tidy: edges with the same ends are different actions.

use super::{Dialect, Guess};
use crate::io::dot::build::{self, Event};
use crate::io::dot::graph::Key;
use crate::io::dot::label;
use crate::io::dot::picture::Picture;
use crate::io::settings::Settings;
use crate::lang::ReadError;
use crate::model::Structure;

pub(super) const GRAPH_NAME: &str = "DiskGraph";

pub(super) fn recognise(picture: &Picture) -> Option<Guess> {
    (picture.graph.name == GRAPH_NAME).then(|| Dialect::Tlc.into())
}

/// Each conjunct on one line.
fn conjuncts(raw: &str) -> Vec<String> {
    // Early versions do not escape the backslash.
    let text = format!("\n{}", label::unescape(&raw.replace("/\\ ", "/\\\\ ")));
    let one_line = |conjunct: &str| conjunct.lines().map(str::trim).collect::<Vec<_>>().join(" ").trim().to_owned();
    text.split("\n/\\ ").map(one_line).filter(|conjunct| !conjunct.is_empty()).collect()
}

pub(super) fn read(picture: &mut Picture, has_actions: bool, settings: &Settings) -> Result<Structure, ReadError> {
    for &node in picture.graph.subgraphs.get("cluster_legend").into_iter().flatten() {
        picture.is_state[node as usize] = false;
    }
    let is_state = &picture.is_state;
    picture.graph.edges.retain(|edge| is_state[edge.source as usize] && is_state[edge.target as usize]);
    picture.pointed_at.retain(|&node| is_state[node]);

    let graph = &picture.graph;
    let is_initial = |&node: &usize| {
        graph.has_style(graph.nodes[node].attributes.get(Key::STYLE), "filled")
            && !graph.has(node, Key::FILL_COLOR, "lightyellow")
    };
    let start = picture.start(picture.states().filter(is_initial).collect::<Vec<_>>().into(), &settings.start)?;
    let variables = conjuncts(graph.attribute(start.nodes[0], Key::LABEL)).len();
    let propositions = |node| match conjuncts(graph.attribute(node, Key::LABEL)) {
        // Under `-difftrace` the label has only what has changed, and the tooltip has everything.
        some if some.len() < variables && !graph.has(node, Key::TOOLTIP, "") => {
            conjuncts(graph.attribute(node, Key::TOOLTIP))
        }
        all => all,
    };
    if !has_actions {
        return build::kripke(picture, &start, propositions);
    }
    // Further lines say which constraint has cut the step off.
    let action = |label| vec![Event::action(picture.edge_text(label).lines().next().unwrap_or_default())];
    build::labelled(picture, &start, settings, propositions, action)
}
