//! Whether an invariant only restates the encoding: it holds in every valuation of the variables, whatever
//! the model does.

use crate::logic::{Dag, Node, NodeId, Op, Temporal};
use crate::model::PropId;
use crate::synth::reduce::Task;

/// An invariant over more propositions is not looked into.
const MAX_PROPOSITIONS: usize = 6;

/// The part that must have one value in all reachable states, and that value.
fn invariant(dag: &Dag) -> Option<(NodeId, bool)> {
    let temporal = dag.nodes().iter().filter(|node| node.label.is_modal()).count();
    let root = dag[dag.root()];
    match (root.label, dag[root.right]) {
        _ if temporal != 1 => None,
        (Op::Temporal(Temporal::Globally, _), _) => Some((root.right, true)),
        (Op::Not, Node { label: Op::Temporal(Temporal::Finally, _), right, .. }) => Some((right, false)),
        _ => None,
    }
}

fn value(dag: &Dag, part: NodeId, holds: impl Fn(PropId) -> bool) -> bool {
    let mut values: Vec<bool> = Vec::new();
    for node in &dag.nodes()[..=part.index()] {
        let [left, right] = [node.left, node.right].map(|id| values.get(id.index()) == Some(&true));
        values.push(match node.label {
            Op::Const(value) => value,
            Op::Prop(prop) => holds(prop),
            Op::Not => !right,
            Op::And => left && right,
            Op::Or => left || right,
            Op::Implies => !left || right,
            Op::Temporal(..) | Op::Knows(..) => right,
        });
    }
    values[part.index()]
}

pub(crate) fn restates_encoding(task: &Task, dag: &Dag) -> bool {
    let prop = |node: &Node| if let Op::Prop(prop) = node.label { Some(prop) } else { None };
    let props: Vec<PropId> = dag.nodes().iter().filter_map(prop).collect();
    let Some((part, wanted)) = invariant(dag).filter(|_| props.len() <= MAX_PROPOSITIONS) else { return false };
    (0..1u32 << props.len()).all(|bits| {
        let holds = |prop| props.iter().position(|&own| own == prop).is_some_and(|place| bits >> place & 1 == 1);
        let values: Vec<_> = props.iter().map(|&prop| (task.propositions.name(prop.index()), holds(prop))).collect();
        value(dag, part, holds) == wanted || task.sample.iter().all(|(_, structure)| structure.rules_out(&values))
    })
}
