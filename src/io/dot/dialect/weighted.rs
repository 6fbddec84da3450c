//! What the pictures of PRISM and Storm share: an edge leads to a point for each choice, and from
//! there to each possible successor.

use crate::base::{Jagged, parse_decimal};
use crate::io::dot::graph::{Edge, Key};
use crate::io::dot::picture::Picture;

pub(super) fn is_choice(picture: &Picture, node: usize) -> bool {
    picture.graph.has(node, Key::SHAPE, "point")
}

/// Whether all states are numbers, and no arrow marks one as initial.
pub(super) fn has_numbered_states(picture: &Picture) -> bool {
    let mut states = picture.states().filter(|&node| !is_choice(picture, node)).peekable();
    picture.pointed_at.is_empty()
        && states.peek().is_some()
        && states.all(|node| parse_decimal(picture.name(node)).is_some())
}

/// Takes out the points. Each new edge has the label of the edge into its point.
pub(super) fn skip_choices(picture: &mut Picture) {
    let choices: Vec<bool> = (0..picture.is_state.len()).map(|node| is_choice(picture, node)).collect();
    let edges = std::mem::take(&mut picture.graph.edges);
    let branches = edges.iter().filter(|edge| choices[edge.source as usize] && !choices[edge.target as usize]);
    let targets = Jagged::group(choices.len(), branches.map(|edge| (edge.source as usize, edge.target)));
    // Only the first edge into a point is followed, as each belongs to one state.
    let mut is_open = choices.clone();
    for edge in edges.iter().filter(|edge| !choices[edge.source as usize]) {
        if !choices[edge.target as usize] {
            picture.graph.edges.push(*edge);
        } else if std::mem::take(&mut is_open[edge.target as usize]) {
            picture.graph.edges.extend(targets[edge.target as usize].iter().map(|&target| Edge { target, ..*edge }));
        }
    }
    picture.is_state.iter_mut().zip(choices).for_each(|(is_state, is_choice)| *is_state &= !is_choice);
}
