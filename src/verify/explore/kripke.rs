//! A system as a Kripke structure, found breadth first.
//!
//! States whose solutions are the same cubes share a row. In a model with free variables that is most of
//! them, and their successors are then not even listed.

use hashbrown::HashMap;

use super::budget::{Abort, Budget};
use super::left_out::possible_errors;
use super::solve::Solver;
use super::states::{Cubes, States};
use crate::base::Meter;
use crate::lang::{Defect, System};
use crate::model::{Arena, Control, Explored, Misses, RowId, StateId, merge_moves};

/// Solutions that take more words than this are listed as they come.
const BUFFERED_WORDS: usize = 1 << 16;

/// Leaves the last of the solutions in `cubes`, and the states of any others in `moves`.
fn collect(
    solver: &mut Solver,
    states: &mut States,
    cubes: &mut Cubes,
    moves: &mut Vec<(StateId, Misses)>,
) -> Result<(), Abort> {
    let mut merged = 0;
    solver.solve(&mut |solver, misses| {
        states.record(solver, misses, cubes);
        if cubes.words.len() > BUFFERED_WORDS {
            states.expand(cubes, moves)?;
            if moves.len() > 2 * merged {
                merge_moves(moves);
                merged = moves.len();
            }
        }
        Ok(())
    })
}

pub(super) fn initial_states(solver: &mut Solver, states: &mut States) -> Result<Vec<StateId>, Abort> {
    let (mut cubes, mut moves) = (Cubes::default(), Vec::new());
    collect(solver, states, &mut cubes, &mut moves)?;
    states.expand(&mut cubes, &mut moves)?;
    merge_moves(&mut moves);
    Ok(moves.into_iter().map(|(state, _)| state).collect())
}

/// `doubt` is told what may be wrong with the variables that are left out.
pub(super) fn explore(mut system: System, budget: &Budget, doubt: impl FnMut(Defect)) -> Result<Explored, Abort> {
    system.extract_rules();
    system.narrow_inputs();
    let (kept, labels) = (system.kept(), system.index_tables());
    possible_errors(&system, &kept, budget.limits)?.into_iter().for_each(doubt);
    let (mut solver, mut states) =
        (Solver::new(&system, &kept, Meter::new(budget.limits)), States::new(&system, &kept, labels, budget));
    solver.max_work = budget.work;
    let initial = initial_states(&mut solver, &mut states)?;
    let (mut arena, mut cubes, mut moves) = (Arena::default(), Cubes::default(), Vec::new());
    let mut rows: HashMap<Vec<u64>, RowId> = HashMap::new();
    while states.advance(&mut solver)? {
        collect(&mut solver, &mut states, &mut cubes, &mut moves)?;
        // A key is kept only if it is not much longer than the row.
        let is_shareable = moves.is_empty() && cubes.size.saturating_mul(3) > cubes.words.len() as u64 + 2;
        if let Some(&row) = is_shareable.then(|| rows.get(&cubes.words)).flatten() {
            cubes.words.clear();
            cubes.size = 0;
            arena.push_state(row);
            continue;
        }
        let key = is_shareable.then(|| cubes.words.clone());
        states.expand(&mut cubes, &mut moves)?;
        merge_moves(&mut moves);
        states.count_moves(moves.len(), &mut solver)?;
        let row = arena.push_fair_row(Control::of(&[]), moves.drain(..));
        rows.extend(key.map(|key| (key, row)));
        arena.push_state(row);
    }
    let (valuations, propositions, labels) = states.finish(system);
    Ok(Explored { valuations, propositions, labels, initial, arena, actions: None, named_in_fairness: None })
}
