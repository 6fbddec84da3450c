//! Whether a part of a formula could be anything.
//!
//! Every operator is monotone or antitone in each operand. So a part does not matter just if the formula still
//! holds with the worst constant in its place, and then the same goes for each leaf in it.

use crate::logic::{Dag, Node, NodeId, Op, Temporal};

/// The formula written out as a tree, operands first. Each node comes with whether the root is monotone in it.
pub(crate) fn polarities(dag: &Dag) -> Vec<(Node, bool)> {
    let (mut reversed, mut pending) = (Vec::new(), vec![(dag.root(), true)]);
    while let Some((id, is_positive)) = pending.pop() {
        let node = dag[id];
        let flips = |place| node.label == Op::Not || (node.label == Op::Implies && place == 0);
        pending.extend(node.operands().enumerate().map(|(place, operand)| (operand, is_positive != flips(place))));
        reversed.push((node, is_positive));
    }
    let mut open: Vec<NodeId> = Vec::new();
    let linked = |(place, (node, is_positive)): (usize, (Node, bool))| {
        let operands = open.split_off(open.len() - node.operands().count());
        open.push(NodeId::new(place));
        (
            operands.first().zip(operands.last()).map_or(node, |(&left, &right)| Node { left, right, ..node }),
            is_positive,
        )
    };
    reversed.into_iter().rev().enumerate().map(linked).collect()
}

/// The formula with the worst constant in place of each occurrence of a proposition, in turn.
pub(crate) fn with_constants(dag: &Dag) -> impl Iterator<Item = Dag> {
    let tree = polarities(dag);
    (0..tree.len()).filter_map(move |vacuous| {
        let node = |(place, &(node, is_positive)): (usize, &(Node, bool))| {
            if place == vacuous { Node::leaf(Op::Const(!is_positive)) } else { node }
        };
        matches!(tree[vacuous].0.label, Op::Prop(_)).then(|| Dag::from_nodes(tree.iter().enumerate().map(node)))
    })
}

/// The formula with each eventuality or until that it claims met at once, in turn. If one of these holds, that
/// operator says nothing.
pub(crate) fn hastened(dag: &Dag) -> impl Iterator<Item = Dag> {
    let tree = polarities(dag);
    (0..tree.len()).filter_map(move |hasty| {
        let (node @ Node { label: Op::Temporal(temporal, _), left, right }, true) = tree[hasty] else { return None };
        let left = match temporal {
            Temporal::Finally | Temporal::Until | Temporal::WeakUntil => right,
            Temporal::Release => left,
            Temporal::Next | Temporal::Globally => return None,
        };
        let at_once = Node { label: Op::And, left, ..node };
        Some(Dag::from_nodes(tree.iter().enumerate().map(|(place, own)| if place == hasty { at_once } else { own.0 })))
    })
}
