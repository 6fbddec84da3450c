//! Where an operator holds, given where its operands do, in time linear in the moves.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::attractor::{FairAttractor, escape, until};
use crate::limits::{Meter, StopReason};
use crate::logic::{Node, NodeId, Op, Temporal};
use crate::model::{Arena, Coalition, Cycles, MAX_AGENTS, PropId, StateId, StateSet};

/// An arena whose states carry propositions.
pub(crate) trait Labelling {
    fn arena(&self) -> &Arena;
    fn states_with(&self, prop: PropId) -> StateSet;
    fn has(&self, state: StateId, prop: PropId) -> bool;
}

/// The states in which each node of a formula holds.
pub(crate) fn evaluate(model: &impl Labelling, nodes: &[Node], meter: &mut Meter) -> Result<Vec<StateSet>, StopReason> {
    let mut values: Vec<StateSet> = Vec::with_capacity(nodes.len());
    let none = StateSet::default();
    for node in nodes {
        meter.tick(apply_cost(model.arena(), node.label))?;
        let operand = |id: NodeId| values.get(id.index()).unwrap_or(&none);
        values.push(apply(model, node.label, operand(node.left), operand(node.right)));
    }
    Ok(values)
}

/// The work that [`apply`] does.
pub(crate) fn apply_cost(arena: &Arena, op: Op) -> usize {
    match op {
        Op::Temporal(..) if arena.has_fair_play() => 1000 + 200 * arena.size(),
        _ if is_bound_by_fairness(arena, op) => 300 + 30 * arena.size(),
        Op::Temporal(..) => 100 + 6 * arena.size(),
        _ => 50 + arena.state_count() / 16,
    }
}

/// A unary operator reads `right`, and a leaf neither operand.
pub(crate) fn apply(model: &impl Labelling, op: Op, left: &StateSet, right: &StateSet) -> StateSet {
    let arena = model.arena();
    let right = &*excused(arena, op, right);
    match op {
        Op::Const(value) => StateSet::constant(arena.state_count(), value),
        Op::Prop(prop) => model.states_with(prop),
        Op::Not => right.complement(),
        Op::And => left.intersection(right),
        Op::Or => left.union(right),
        Op::Implies => left.complement().union(right),
        Op::Temporal(Temporal::Next, coalition) => {
            let forced: SmallVec<[bool; 64]> =
                arena.rows().map(|row| arena.row(row).can_force(coalition, |target| right.contains(target))).collect();
            StateSet::from_fn(arena.state_count(), |state| forced[arena.row_of(state).index()])
        }
        _ if is_bound_by_fairness(arena, op) => fairly(arena, op, left, right),
        Op::Temporal(Temporal::Finally, coalition) => until(arena, coalition, None, right).0,
        Op::Temporal(Temporal::Until, coalition) => until(arena, coalition, Some(left), right).0,
        Op::Temporal(Temporal::Globally, coalition) => escape(arena, coalition, right).0.complement(),
    }
}

/// Where a coalition can leave no fair path, if it is one of agents in a game with fairness.
pub(crate) fn unfair_states(arena: &Arena, coalition: Coalition) -> Option<StateSet> {
    FairAttractor::of_unfairness(arena, coalition).map(|attractor| attractor.set)
}

/// In those states a coalition wins whatever it is after, just as if the right operand held there.
pub(super) fn excused<'a>(arena: &Arena, op: Op, right: &'a StateSet) -> Cow<'a, StateSet> {
    let Op::Temporal(_, coalition) = op else { return Cow::Borrowed(right) };
    unfair_states(arena, coalition).map_or(Cow::Borrowed(right), |unfair| Cow::Owned(right.union(&unfair)))
}

/// Whether the operator is `EG`, or any other quantifier's `F` or `U`, under fairness. Every state has a
/// fair path, so the others mean what they always do.
pub(crate) fn is_bound_by_fairness(arena: &Arena, op: Op) -> bool {
    let Op::Temporal(temporal, coalition) = op else { return false };
    arena.has_fairness() && op.is_fixpoint() && (temporal == Temporal::Globally) == arena.is_exists(coalition)
}

/// With `A` or `E`, each says whether some path stays within a set until it is on a fair cycle there.
fn fairly(arena: &Arena, op: Op, left: &StateSet, right: &StateSet) -> StateSet {
    if let Op::Temporal(temporal, coalition) = op
        && coalition != Coalition::EMPTY
        && !arena.is_exists(coalition)
    {
        return FairAttractor::new(arena, coalition, (temporal == Temporal::Until).then_some(left), right).set;
    }
    let is_globally = matches!(op, Op::Temporal(Temporal::Globally, _));
    let inside = if is_globally { right.clone() } else { right.complement() };
    let cycles = Cycles::within(arena, |state| inside.contains(state));
    let mut ends = StateSet::from_fn(arena.state_count(), |state| cycles.is_fair(state));
    if let Op::Temporal(Temporal::Until, _) = op {
        ends = ends.union(&inside.difference(left));
    }
    let staying = until(arena, Coalition::everyone(MAX_AGENTS), Some(&inside), &ends).0;
    if is_globally { staying } else { staying.complement() }
}

/// For a fixpoint, the states whose value a finite play decides, by distance: where `F` or `U` holds, or `G` fails.
/// Fairness is not heeded.
pub(crate) fn attraction_order(arena: &Arena, op: Op, left: &StateSet, right: &StateSet) -> Vec<StateId> {
    match op {
        Op::Temporal(Temporal::Finally, coalition) => until(arena, coalition, None, right).1,
        Op::Temporal(Temporal::Until, coalition) => until(arena, coalition, Some(left), right).1,
        Op::Temporal(Temporal::Globally, coalition) => escape(arena, coalition, right).1,
        _ => Vec::new(),
    }
}
