//! The paper's fixpoints: one copy of a structure's states for each step of the iteration.
//!
//! It is quadratic in the structure, but needs no help from outside the solver.

use hashbrown::HashMap;

use super::cost::charge;
use super::fairness::Region;
use super::layer::Layer;
use super::pre::define_pre;
use super::semantics::{Cell, fixpoint_step};
use crate::base::{Halt, Meter};
use crate::logic::Temporal;
use crate::model::{Arena, RowId, StateId};
use crate::synth::sat::{ClauseSink, Clauses, Lit};

/// Defines a layer's temporal operators on `states`, which must be closed under moves.
///
/// A halt leaves only definitions and true facts behind, so the call can be repeated.
pub(super) fn unroll(
    clauses: &mut Clauses<impl ClauseSink>,
    arena: &Arena,
    layer: &Layer,
    states: &[StateId],
    cells: &[Cell],
    meter: &mut Meter,
) -> Result<(), Halt> {
    let places: HashMap<StateId, usize> = states.iter().copied().zip(0..).collect();
    let mut estimate: Vec<Lit> = cells.iter().map(|cell| cell.seed).collect();
    let is_fair = states.iter().any(|&state| arena.fair_moves(arena.row_of(state)).any(|(_, misses)| misses != 0));
    for step in 0..states.len() {
        let mut pre_of: HashMap<RowId, Lit> = HashMap::new();
        let mut improved = Vec::with_capacity(states.len());
        for (&state, cell) in states.iter().zip(cells) {
            let before = clauses.count();
            let pre = *pre_of.entry(arena.row_of(state)).or_insert_with(|| {
                let pre = clauses.fresh();
                let row = arena.moves(state);
                define_pre(
                    clauses,
                    &layer.members,
                    row,
                    pre,
                    row.targets.iter().map(|target| estimate[places[target]]),
                );
                pre
            });
            if step == 0 {
                clauses.equal_if(layer.temporal(Temporal::Next), cell.value, pre);
            }
            let out = if step + 1 == states.len() && !is_fair { cell.value } else { clauses.fresh() };
            fixpoint_step(clauses, layer, cell, out, pre);
            improved.push(out);
            charge(clauses, before, meter)?;
        }
        estimate = improved;
    }
    if is_fair {
        Region { arena, layer, states, cells, places }.define(clauses, &estimate, meter)?;
    }
    Ok(())
}
