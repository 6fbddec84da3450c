//! Of several consistent formulas of one size, the one that reads best.

use super::engines::Goal;
use crate::base::{Meter, StopReason};
use crate::logic::{Dag, Node, Op, Temporal};
use crate::verify::check::evaluate;

/// A sketch keeps its shape.
pub(super) fn plainer(dag: Dag, goal: &Goal, meter: &mut Meter) -> Result<Dag, StopReason> {
    if goal.problem.sketch.is_some() { Ok(dag) } else { prefer_negation(prefer_finally(dag, goal), goal, meter) }
}

/// `!b U b` is `F b`.
fn prefer_finally(dag: Dag, goal: &Goal) -> Dag {
    let negates = |a, b| dag[a] == Node::unary(Op::Not, b);
    let plain = |&node: &Node| match node.label {
        Op::Temporal(Temporal::Until, who) if negates(node.left, node.right) || negates(node.right, node.left) => {
            Some(Node::unary(Op::Temporal(Temporal::Finally, who), node.right))
                .filter(|plain| goal.problem.grammar.allows(plain.label))
                .unwrap_or(node)
        }
        _ => node,
    };
    if dag.nodes().iter().all(|node| plain(node) == *node) {
        dag
    } else {
        Dag::from_nodes(dag.nodes().iter().map(plain))
    }
}

/// `a -> b` is often consistent only because `b` fails at the initial states. `!a` says so plainly.
fn prefer_negation(dag: Dag, goal: &Goal, meter: &mut Meter) -> Result<Dag, StopReason> {
    let (problem, root) = (goal.problem, dag[dag.root()]);
    if !problem.grammar.allows(Op::Not) || root.label != Op::Implies {
        return Ok(dag);
    }
    let negation = Dag::from_nodes(dag.nodes().iter().copied().chain([Node::unary(Op::Not, root.left)]));
    let value = &evaluate(&problem.quotient, negation.nodes(), meter)?[negation.root().index()];
    Ok(if problem.is_consistent(value) && !goal.excluded.contains(value) { negation } else { dag })
}
