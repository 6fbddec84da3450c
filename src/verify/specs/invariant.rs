//! Invariants. They speak of every reachable state, whether or not a fair path goes through it.

use super::view::{Path, View};
use crate::base::{Meter, StopReason};
use crate::lang::{Gate, Gates};
use crate::logic::Op;
use crate::model::{StateId, StateSet};

fn holds(view: &View, gates: &Gates, [from, to]: [StateId; 2], values: &mut Vec<bool>) -> bool {
    values.clear();
    for node in gates.nodes() {
        let operands = || (values[node.left.index()], values[node.right.index()]);
        values.push(match node.label {
            Gate::Op(Op::Const(value)) => value,
            Gate::Op(Op::Prop(atom)) => view.holds(atom, from, to),
            Gate::Op(Op::Not) => !operands().0,
            Gate::Op(Op::And) => operands() == (true, true),
            Gate::Op(Op::Or) => operands() != (false, false),
            _ => operands() != (true, false),
        });
    }
    values[values.len() - 1]
}

/// A shortest path from one of the roots to a state, or through a step, that breaks the invariant.
pub(super) fn violation(
    view: &View,
    gates: &Gates,
    roots: &[StateId],
    meter: &mut Meter,
) -> Result<Option<Path>, StopReason> {
    let (arena, reads_steps, mut values) = (view.structure.arena(), view.reads_steps(), Vec::new());
    let (mut seen, mut seen_rows) =
        (StateSet::of(arena.state_count(), roots.iter().copied()), vec![false; arena.row_count()]);
    // Each state with the place here of the one before it, and the move from that.
    let mut queue: Vec<(StateId, Option<(usize, usize)>)> = roots.iter().map(|&root| (root, None)).collect();
    for place in 0.. {
        let Some(&(state, _)) = queue.get(place) else { break };
        let targets = arena.moves(state).targets;
        meter.tick(5 * gates.len() * if reads_steps { targets.len() } else { 1 })?;
        let last = match reads_steps {
            true => targets.iter().position(|&target| !holds(view, gates, [state, target], &mut values)).map(Some),
            false => (!holds(view, gates, [state; 2], &mut values)).then_some(None),
        };
        if let Some(last) = last {
            let (mut moves, mut at) = (Vec::from_iter(last), place);
            while let Some((before, index)) = queue[at].1 {
                moves.push(index);
                at = before;
            }
            moves.reverse();
            return Ok(Some(Path { start: queue[at].0, moves, loops_to: None }));
        }
        if !std::mem::replace(&mut seen_rows[arena.row_of(state).index()], true) {
            meter.tick(5 * targets.len())?;
            let new = targets.iter().enumerate().filter(|&(_, &target)| seen.insert(target));
            queue.extend(new.map(|(index, &target)| (target, Some((place, index)))));
        }
    }
    Ok(None)
}
