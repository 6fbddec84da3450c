//! Where an operator holds, given where its operands do, in time linear in the moves.

use smallvec::{SmallVec, smallvec};

use crate::limits::{Meter, StopReason};
use crate::logic::{Node, NodeId, Op, Temporal};
use crate::model::{Arena, Coalition, Control, Cycles, PropId, StateId, StateSet};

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
        _ if is_bound_by_fairness(arena, op) => 300 + 30 * arena.size(),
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

/// Whether the operator is `EG`, `AF` or `AU`, under fairness. Every state has a fair path, so the others
/// mean what they always do.
pub(crate) fn is_bound_by_fairness(arena: &Arena, op: Op) -> bool {
    let Op::Temporal(temporal, coalition) = op else { return false };
    arena.has_fairness() && op.is_fixpoint() && (temporal == Temporal::Globally) != (coalition == Coalition::EMPTY)
}

/// Each of those three says whether some path stays within a set until it is on a fair cycle there.
fn fairly(arena: &Arena, op: Op, left: &StateSet, right: &StateSet) -> StateSet {
    let is_globally = matches!(op, Op::Temporal(Temporal::Globally, _));
    let inside = if is_globally { right.clone() } else { right.complement() };
    let cycles = Cycles::within(arena, |state| inside.contains(state));
    let mut ends = StateSet::from_fn(arena.state_count(), |state| cycles.is_fair(state));
    if let Op::Temporal(Temporal::Until, _) = op {
        ends = ends.union(&inside.difference(left));
    }
    let staying = until(arena, Coalition::everyone(1), Some(&inside), &ends).0;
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

/// Where the coalition can force its way to `goal` within `guard`, and those states by distance.
pub(super) fn until(
    arena: &Arena,
    coalition: Coalition,
    guard: Option<&StateSet>,
    goal: &StateSet,
) -> (StateSet, Vec<StateId>) {
    attract(arena, coalition, true, guard, goal.clone())
}

/// Where the coalition cannot stay within `safe` for ever, and those states by distance.
pub(super) fn escape(arena: &Arena, coalition: Coalition, safe: &StateSet) -> (StateSet, Vec<StateId>) {
    attract(arena, coalition, false, None, safe.complement())
}

/// Grows `set` backwards. A row joins once one of the coalition's choices leads only into the set
/// or, when `for_coalition` is false, once each of its choices can be answered by a move into it.
///
/// Each move is looked at once, when its target joins.
fn attract(
    arena: &Arena,
    coalition: Coalition,
    for_coalition: bool,
    guard: Option<&StateSet>,
    mut set: StateSet,
) -> (StateSet, Vec<StateId>) {
    const JOINED: u32 = u32::MAX;
    let reverse = arena.reverse();
    // For each row, the moves or choices that have counted towards its joining.
    let mut progress: SmallVec<[u32; 64]> = smallvec![0; arena.row_count()];
    // For each choice of a row with several choosers, its moves that lead into the set.
    let mut hits: Vec<u32> = Vec::new();
    let mut order = Vec::with_capacity(arena.state_count());
    order.extend(set.iter());
    let mut next = 0;
    while let Some(target) = order.get(next) {
        next += 1;
        for &(row_id, index) in &reverse.moves_into[target.index()] {
            let progress = &mut progress[row_id.index()];
            if *progress == JOINED {
                continue;
            }
            let row = arena.row(row_id);
            let joins = match row.control {
                Control::Owner(owner) => {
                    *progress += 1;
                    coalition.contains(owner) == for_coalition || *progress as usize == row.targets.len()
                }
                Control::Joint(_) => {
                    hits.resize(arena.move_count(), 0);
                    let hits = &mut hits[arena.first_move(row_id) + row.choice(index as usize, coalition)];
                    *hits += 1;
                    *progress += u32::from(*hits == 1);
                    let choices = row.choice_count(coalition);
                    if for_coalition {
                        *hits as usize * choices == row.targets.len()
                    } else {
                        *progress as usize == choices
                    }
                }
            };
            if joins {
                *progress = JOINED;
                let states = reverse.states_of[row_id.index()].iter();
                order.extend(
                    states.filter(|&&state| guard.is_none_or(|guard| guard.contains(state)) && set.insert(state)),
                );
            }
        }
    }
    (set, order)
}
