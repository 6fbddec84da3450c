//! Nodes that no least program has, known by their syntax alone.
//!
//! Among the smallest programs for a set of states, take the lexicographically least. None of its
//! nodes equals an earlier node, or a smaller instruction over the earlier nodes: either could take its
//! place. Each rule below names such a replacement, so all hold together, for every fragment. They do
//! not apply to the nodes that a sketch pins.

use super::instruction::{Instruction, Symbols};
use crate::logic::{Knowledge, Node, NodeId, Op, Temporal};
use crate::model::Coalition;

/// `known` gives the earlier nodes, or `None` for those that differ from lane to lane.
#[inline]
pub(super) fn is_redundant(
    symbols: &Symbols,
    instruction: Instruction,
    known: impl Fn(NodeId) -> Option<Node>,
) -> bool {
    let Node { label, left, right } = symbols.node(instruction);
    let op = |id| known(id).map(|node| node.label);
    let negated = |id| op(id) == Some(Op::Not);
    // In a game with fairness, a coalition's `G` and `U` also hold where it can leave no fair path.
    let (is_plain, is_monotone) = (!symbols.features.fair_play, symbols.features.is_monotone());
    let entails = |a, b| {
        let by_weakening = known(b).is_some_and(|b| match b.label {
            Op::Or => a == b.left || a == b.right,
            Op::Implies | Op::Temporal(Temporal::Finally | Temporal::Until, _) => a == b.right,
            _ => false,
        });
        by_weakening
            || known(a).is_some_and(|a| {
                (matches!(a.label, Op::And | Op::Knows(..))
                    || (is_plain && matches!(a.label, Op::Temporal(Temporal::Globally, _))))
                    && (b == a.left || b == a.right)
            })
    };
    let is_weaker = |a: Coalition, b: Coalition| a == b || (is_monotone && a.is_subset(b));
    let comparable = |a, b| is_weaker(a, b) || is_weaker(b, a);
    match label {
        Op::Not => negated(right),
        // One of the operands.
        Op::And => entails(left, right) || entails(right, left),
        Op::Or => {
            entails(left, right) || entails(right, left) || (symbols.absorbs_not && (negated(left) || negated(right)))
        }
        // True, which the first node's `x -> x` is too.
        Op::Implies if left == right => instruction.high > 0 && symbols.starts_free(),
        Op::Implies => (entails(left, right) && symbols.starts_free()) || (symbols.absorbs_not && negated(left)),
        Op::Temporal(outer, ours) => {
            let inner = known(right).and_then(|node| match node.label {
                Op::Temporal(inner, theirs) => Some((inner, theirs, node.left)),
                _ => None,
            });
            // The inner node, or the outer operator on the inner one's goal.
            let collapses = inner.is_some_and(|(inner, theirs, guard)| match (outer, inner) {
                (Temporal::Finally, Temporal::Finally) | (Temporal::Globally, Temporal::Globally) => {
                    comparable(ours, theirs)
                }
                (Temporal::Finally, Temporal::Until) => is_weaker(theirs, ours),
                (Temporal::Until, Temporal::Finally) => is_weaker(ours, theirs),
                (Temporal::Until, Temporal::Until) => guard == left && comparable(ours, theirs),
                _ => false,
            });
            collapses || (is_plain && outer == Temporal::Until && entails(left, right))
        }
        // What is known is known to be, unless each member of a group knows it on its own.
        Op::Knows(knowledge, _) => knowledge != Knowledge::Mutual && op(right) == Some(label),
        Op::Const(_) | Op::Prop(_) => false,
    }
}
