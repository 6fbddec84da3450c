//! Terms over a candidate's own nodes. With them an edit can drop, reuse or wrap a part, or change
//! its operator.

use hashbrown::HashSet;

use super::candidate::{Candidate, alias};
use super::edit::{Freedom, Position};
use super::operators::{Operators, neighbours};
use crate::logic::{Label, Node, NodeId, Op};
use crate::synth::reduce::Problem;

/// For a sketch's `<<?>>`, this many of the smallest coalitions are tried besides the nearest.
const OPEN_COALITIONS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct OwnTerm {
    pub node: Node,
    /// The node of the frame that it is meant for, if it is one with another coalition.
    pub relabels: Option<NodeId>,
}

/// The parts themselves, and then single nodes over what is near these positions.
pub(super) fn own_terms(
    problem: &Problem,
    operators: &Operators,
    candidate: &Candidate,
    positions: &[Position],
) -> Vec<OwnTerm> {
    let nodes = candidate.nodes();
    let free = |node| OwnTerm { node, relabels: None };
    let mut terms: Vec<OwnTerm> = (0..candidate.parts().len()).map(|part| free(alias(NodeId::new(part)))).collect();
    for position in positions {
        let (id, node) = (position.node, nodes[position.node.index()]);
        if let Op::Temporal(temporal, coalition) = node.label {
            let relabelled = |other| Node { label: Op::Temporal(temporal, other), ..node };
            let near = neighbours(problem, coalition);
            if position.freedom == Freedom::Coalition {
                let others = problem.grammar.open_coalitions(problem.choosers).take(OPEN_COALITIONS).chain(near);
                let allowed = others.filter(|&other| problem.grammar.allows_coalition(other));
                terms.extend(allowed.map(|other| OwnTerm { node: relabelled(other), relabels: Some(id) }));
                continue;
            }
            terms.extend(near.map(relabelled).filter(|node| problem.grammar.allows(node.label)).map(free));
        }
        for operand in [id].into_iter().chain(node.operands()) {
            terms.extend(operators.unary.iter().map(|&op| free(Node::unary(op, operand))));
        }
        if node.label.arity() == 2 {
            let with_operands = |id: NodeId| [id].into_iter().chain(nodes[id.index()].operands());
            let pairs = with_operands(node.left).flat_map(|a| with_operands(node.right).map(move |b| (a, b)));
            for (place, (a, b)) in pairs.enumerate().filter(|(_, (a, b))| a != b) {
                for &label in operators.binary.iter().filter(|op| place == 0 || !op.is_fixpoint()) {
                    let orders = if matches!(label, Op::And | Op::Or) { 1 } else { 2 };
                    terms.extend(
                        [(a, b), (b, a)][..orders].iter().map(|&(left, right)| free(Node { label, left, right })),
                    );
                }
            }
        }
    }
    let mut seen = HashSet::new();
    terms.retain(|&term| seen.insert(term));
    terms
}
