//! Of several consistent formulas of one size, the one that reads best.

use super::engines::Goal;
use crate::base::{Meter, StopReason};
use crate::logic::{Dag, DagBuilder, Node, NodeId, Op, Slot, Temporal};
use crate::model::PropId;
use crate::synth::reduce::{Problem, Task};
use crate::verify::check::evaluate;

/// Nobody reads a larger formula.
const READ_SIZE: usize = 100;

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
    let values = evaluate(&problem.quotient, negation.nodes(), meter)?;
    let counts = !goal.excluded.contains(problem, negation.nodes(), &values);
    Ok(if counts && problem.is_consistent(&values[negation.root().index()]) { negation } else { dag })
}

/// `motor = stopped | door = closed` reads better as `motor = moving -> door = closed`. Each node keeps its value, and
/// those of a sketch stay as they are.
pub(super) fn prefer_implications(dag: Dag, problem: &Problem, task: &Task) -> Dag {
    if dag.len() > READ_SIZE || !problem.grammar.allows(Op::Implies) {
        return dag;
    }
    let slots = problem.sketch.iter().flat_map(Dag::nodes).zip(problem.images(dag.root(), |id| dag[id]));
    let fixed: Vec<NodeId> =
        slots.filter(|(slot, _)| !matches!(slot.label, Slot::Hole { .. })).map(|(_, image)| image).collect();
    let mut chosen: Vec<Option<Implication>> = vec![None; dag.len()];
    let mut best = dag.clone();
    for id in dag.ids().filter(|id| !fixed.contains(id)) {
        for implication in implications(&dag, dag[id], problem, task) {
            chosen[id.index()] = Some(implication);
            let rewritten = with_implications(&dag, &chosen);
            // The leaf that gives way may have other uses.
            if rewritten.len() <= best.len() {
                best = rewritten;
                break;
            }
            chosen[id.index()] = None;
        }
    }
    best
}

/// A proposition, and what it implies: a node of the formula, or else this other proposition in its place.
type Implication = (PropId, NodeId, Option<PropId>);

fn with_implications(dag: &Dag, chosen: &[Option<Implication>]) -> Dag {
    let (mut builder, mut ids) = (DagBuilder::default(), Vec::<NodeId>::new());
    for (node, implication) in dag.nodes().iter().zip(chosen) {
        let node = match *implication {
            Some((premise, conclusion, substitute)) => {
                let mut leaf = |prop| builder.add(Node::leaf(Op::Prop(prop)));
                Node {
                    label: Op::Implies,
                    left: leaf(premise),
                    right: substitute.map_or(ids[conclusion.index()], leaf),
                }
            }
            None => node.relinked(|operand| ids[operand.index()]),
        };
        ids.push(builder.add(node));
    }
    builder.extract(ids[dag.root().index()])
}

/// The implications that read better than the node, the best first. A good premise is about the same variable as the
/// leaf that it replaces, is false at first, and is rare. Of two that are as good, the earlier proposition wins.
fn implications(dag: &Dag, node: Node, problem: &Problem, task: &Task) -> Vec<Implication> {
    let quotient = &problem.quotient;
    let variable = |prop: PropId| task.propositions.name(prop.index()).split_once('=').map(|(variable, _)| variable);
    let prop = |id: NodeId| if let Op::Prop(prop) = dag[id].label { Some(prop) } else { None };
    // With whether it is about something else.
    let complement = |id: NodeId| {
        let (prop, states) = (prop(id)?, quotient.arena.state_count());
        let own = quotient.extent(prop);
        let is_complement = |&other: &PropId| {
            let theirs = quotient.extent(other);
            own.len() + theirs.len() == states && theirs.iter().all(|state| own.binary_search(state).is_err())
        };
        let is_foreign = |other| variable(prop).is_none() || variable(prop) != variable(other);
        task.allowed_propositions()
            .filter(|&other| task.negated_by(other).is_none())
            .filter(is_complement)
            .map(|other| (is_foreign(other), other))
            .min()
    };
    let dullness = |premise: PropId| {
        let extent = quotient.extent(premise);
        (quotient.initial.items().iter().any(|state| extent.binary_search(state).is_ok()), extent.len(), premise)
    };
    match (node.label, prop(node.left)) {
        (Op::Or, _) => {
            let sides = [(node.left, node.right), (node.right, node.left)];
            let mut options: Vec<_> =
                sides.iter().filter_map(|&(own, other)| Some((complement(own)?, other))).collect();
            options.sort_by_key(|&((is_foreign, premise), _)| (is_foreign, dullness(premise)));
            options.into_iter().map(|((_, premise), other)| (premise, other, None)).collect()
        }
        (Op::Implies, Some(old)) => match (complement(node.right), complement(node.left)) {
            (Some((false, premise)), Some((false, conclusion))) if dullness(premise) < dullness(old) => {
                vec![(premise, node.right, Some(conclusion))]
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}
