//! Where an operator holds, given where its operands do, in time linear in the moves.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::attractor::{FairAttractor, escape, until};
use crate::base::{Meter, StopReason};
use crate::logic::{Node, NodeId, Op, Temporal};
use crate::model::{Arena, Coalition, Cycles, PropId, StateId, StateSet};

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
        Op::Knows(_, group) => 100 + 10 * group.len() * arena.state_count(),
        Op::Temporal(..) => 100 + 6 * arena.size(),
        _ => 50 + arena.state_count() / 16,
    }
}

/// A unary operator reads `right`, and a leaf neither operand.
pub(crate) fn apply(model: &impl Labelling, op: Op, left: &StateSet, right: &StateSet) -> StateSet {
    let arena = model.arena();
    match op {
        Op::Const(value) => StateSet::constant(arena.state_count(), value),
        Op::Prop(prop) => model.states_with(prop),
        Op::Not => right.complement(),
        Op::And => left.intersection(right),
        Op::Or => left.union(right),
        Op::Implies => left.complement().union(right),
        Op::Temporal(temporal, coalition) => apply_temporal(arena, temporal, coalition, left, right),
        Op::Knows(..) => arena.views.known(op.outlooks(), right),
    }
}

/// The same for an operator that reads no labels.
pub(crate) fn apply_temporal(
    arena: &Arena,
    temporal: Temporal,
    coalition: Coalition,
    left: &StateSet,
    right: &StateSet,
) -> StateSet {
    let op = Op::Temporal(temporal, coalition);
    let right = &*excused(arena, op, right);
    if temporal == Temporal::Next {
        let forced: SmallVec<[bool; 64]> =
            arena.rows().map(|row| arena.row(row).can_force(coalition, |target| right.contains(target))).collect();
        return StateSet::from_fn(arena.state_count(), |state| forced[arena.row_of(state).index()]);
    }
    let fixpoint = Fixpoint::new(temporal, left, right);
    match is_bound_by_fairness(arena, op) {
        true => fixpoint.fairly(arena, coalition),
        false => fixpoint.value(fixpoint.attracted(arena, coalition).0),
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

/// Whether the operator is `E`'s `G`, `W` or `R`, or any other quantifier's `F` or `U`, under fairness. Every state has a
/// fair path, so the others mean what they always do.
pub(crate) fn is_bound_by_fairness(arena: &Arena, op: Op) -> bool {
    let Op::Temporal(temporal, coalition) = op else { return false };
    arena.has_fairness() && op.is_fixpoint() && temporal.is_greatest() == arena.is_exists(coalition)
}

/// The form that all fixpoints share. A least one is `seed | (guard & Pre)`, and a greatest one `seed & (!guard | Pre)`.
pub(super) struct Fixpoint<'a> {
    pub is_greatest: bool,
    pub seed: Cow<'a, StateSet>,
    pub guard: Option<Cow<'a, StateSet>>,
}

impl<'a> Fixpoint<'a> {
    pub fn new(temporal: Temporal, left: &'a StateSet, right: &'a StateSet) -> Self {
        let seed = if temporal == Temporal::WeakUntil { Cow::Owned(left.union(right)) } else { Cow::Borrowed(right) };
        let guard = match temporal {
            Temporal::Until => Some(Cow::Borrowed(left)),
            Temporal::WeakUntil => Some(Cow::Owned(right.complement())),
            Temporal::Release => Some(Cow::Owned(left.complement())),
            _ => None,
        };
        Self { is_greatest: temporal.is_greatest(), seed, guard }
    }

    /// The states whose value a finite play decides, and the same by distance. Fairness is not heeded.
    fn attracted(&self, arena: &Arena, coalition: Coalition) -> (StateSet, Vec<StateId>) {
        (if self.is_greatest { escape } else { until })(arena, coalition, self.guard.as_deref(), &self.seed)
    }

    /// Turns the attracted states into those where it holds, and back.
    fn value(&self, attracted: StateSet) -> StateSet {
        if self.is_greatest { attracted.complement() } else { attracted }
    }

    /// With `A` or `E`, a state is not attracted if some path keeps clear until it leaves the guard, or is on a fair cycle.
    fn fairly(&self, arena: &Arena, coalition: Coalition) -> StateSet {
        if coalition != Coalition::EMPTY && !arena.is_exists(coalition) {
            return FairAttractor::new(arena, coalition, self.guard.as_deref(), &self.seed).set;
        }
        let inside = self.value(self.seed.complement());
        let cycles = Cycles::within(arena, |state| inside.contains(state));
        let on_cycles = StateSet::from_fn(arena.state_count(), |state| cycles.is_fair(state));
        let ends = self.guard.iter().fold(on_cycles, |ends, guard| ends.union(&inside.difference(guard)));
        self.value(until(arena, Coalition::EXISTS, Some(&inside), &ends).0.complement())
    }
}

/// For a fixpoint, the states whose value a finite play decides, by distance: where `F` or `U` holds, or another fails.
/// Fairness is not heeded.
pub(crate) fn attraction_order(arena: &Arena, op: Op, left: &StateSet, right: &StateSet) -> Vec<StateId> {
    match op {
        Op::Temporal(temporal, coalition) if op.is_fixpoint() => {
            Fixpoint::new(temporal, left, right).attracted(arena, coalition).1
        }
        _ => Vec::new(),
    }
}
