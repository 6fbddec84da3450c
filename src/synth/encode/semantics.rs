//! The value of each layer at each encoded state.
//!
//! A [`Cell`] holds a layer's value at a state, and copies of its two operands' values there. The
//! operator clauses mention only those, so a state costs O(n²) clauses for n layers, not O(n³). A copy that
//! the operator does not read is left free, so that the solver need not propagate it.
//!
//! The lazy encoding asserts only that a fixpoint satisfies its equation, and only for rows that
//! are *expanded*. Both leave models too many, never too few, so "unsatisfiable" is always right.

use hashbrown::{HashMap, HashSet};

use super::knowledge::{Glance, look_alikes};
use super::layer::Layer;
use crate::logic::{Op, Temporal};
use crate::model::{Arena, PropId, RowId, StateId};
use crate::synth::sat::{ClauseSink, Clauses, Lit};

#[derive(Debug, Clone, Copy)]
pub(super) struct Cell {
    pub value: Lit,
    pub left: Lit,
    pub right: Lit,
    /// In a game with fairness, whether the layer's coalition can leave no fair path.
    pub excused: Lit,
    /// What a temporal operator starts from: its right operand, or `excused`, or for `W` its left operand.
    pub seed: Lit,
    /// For `U`, `W` and `R`, whether a play that the seed does not decide goes on.
    pub guard: Lit,
    /// What the layer's Pre looks at: the operand for `X`, and else the value itself.
    pub onward: Lit,
}

/// The part of the quotient that is encoded. It only grows.
#[derive(Debug, Clone, Default)]
pub(super) struct Scope {
    pub states: Vec<StateId>,
    places: HashMap<StateId, usize>,
    /// The expanded rows. All their targets are in `states`.
    pub rows: Vec<RowId>,
    expanded: HashSet<RowId>,
    /// All that they read is in `states`.
    pub glances: Vec<Glance>,
    glanced: HashSet<Glance>,
}

impl Scope {
    pub fn place(&self, state: StateId) -> usize {
        self.places[&state]
    }

    pub fn is_expanded(&self, row: RowId) -> bool {
        self.expanded.contains(&row)
    }

    pub fn has_glance(&self, glance: Glance) -> bool {
        self.glanced.contains(&glance)
    }

    /// Takes in a glance, and with it those of the states that it reads, where they read the same.
    pub fn add_glance(&mut self, arena: &Arena, glance @ (op, state): Glance) {
        if !self.has_glance(glance) {
            let alike = look_alikes(&arena.views, glance);
            self.include(&alike);
            let same = if op.outlooks().count() == 1 { alike } else { vec![state] };
            self.glances.extend(same.into_iter().map(|state| (op, state)).filter(|&own| self.glanced.insert(own)));
        }
    }

    fn declare(&mut self, state: StateId) {
        self.places.entry(state).or_insert_with(|| {
            self.states.push(state);
            self.states.len() - 1
        });
    }

    /// Takes in these states, without their moves.
    pub fn include(&mut self, states: &[StateId]) {
        states.iter().for_each(|&state| self.declare(state));
    }

    /// Takes in these states, and expands their rows.
    pub fn expand(&mut self, arena: &Arena, states: &[StateId]) {
        self.include(states);
        for &state in states {
            if self.expanded.insert(arena.row_of(state)) {
                self.rows.push(arena.row_of(state));
                self.include(arena.moves(state).targets);
            }
        }
    }
}

/// A cell with the clauses of the leaves and connectives. `operands` are the lower layers' values.
pub(super) fn new_cell(
    clauses: &mut Clauses<impl ClauseSink>,
    layer: &Layer,
    (label, has_fair_play): (&[PropId], bool),
    operands: impl Iterator<Item = Lit>,
) -> Cell {
    let [value, left, right] = [(); 3].map(|()| clauses.fresh());
    for (index, operand) in operands.enumerate() {
        clauses.equal_if(layer.binary_left[index], left, operand);
        clauses.equal_if(layer.right[index], right, operand);
    }
    let [left, right] =
        [(left, layer.signs[0]), (right, layer.signs[1])].map(|(operand, sign)| clauses.differ(operand, sign));
    // Only the leaves that hold are named, so a proposition that comes later is false here.
    let holding = label.iter().map(|&prop| Op::Prop(prop)).chain([Op::Const(true)]).map(|leaf| layer.kind(leaf));
    holding.clone().for_each(|leaf| clauses.require(&[leaf], [value]));
    clauses.require(&[layer.leaf, value], holding);
    clauses.equal_if(layer.not, value, !right);
    clauses.and_if(layer.and, value, left, right);
    clauses.and_if(layer.or, !value, !left, !right);
    clauses.and_if(layer.implies, !value, left, !right);
    clauses.require(&[layer.knows, value], [right]);
    let (mut excused, mut seed) = (Lit::FALSE, right);
    if has_fair_play {
        excused = clauses.fresh();
        clauses.forbid(&[excused, layer.nature]);
        seed = clauses.any(&[right, excused]);
    }
    let mut guard = left;
    if layer.weak != Lit::FALSE {
        let weak_until = layer.temporal(Temporal::WeakUntil);
        guard = clauses.fresh();
        clauses.equal_if(layer.temporal(Temporal::Until), guard, left);
        clauses.equal_if(layer.temporal(Temporal::Release), guard, !left);
        clauses.equal_if(weak_until, guard, !seed);
        let waits = !clauses.any(&[!weak_until, !left]);
        seed = clauses.any(&[seed, waits]);
    }
    Cell { value, left, right, excused, guard, seed, onward: seed }
}

/// The lazy encoding's temporal clauses for a cell whose row has `pre`.
pub(super) fn link_lazily(clauses: &mut Clauses<impl ClauseSink>, layer: &Layer, cell: &mut Cell, pre: Lit) {
    let next = layer.temporal(Temporal::Next);
    cell.onward = clauses.fresh();
    clauses.equal_if(next, cell.onward, cell.seed);
    clauses.equal_if(layer.fixpoint, cell.onward, cell.value);
    clauses.equal_if(next, cell.value, pre);
    fixpoint_step(clauses, layer, cell, cell.value, pre);
}

/// `out` is `seed | pre` for `F`, `seed & pre` for `G`, `seed | (guard & pre)` for `U`, and
/// `seed & (!guard | pre)` for `W` and `R`.
pub(super) fn fixpoint_step(clauses: &mut Clauses<impl ClauseSink>, layer: &Layer, cell: &Cell, out: Lit, pre: Lit) {
    let until = layer.temporal(Temporal::Until);
    clauses.and_if(layer.temporal(Temporal::Globally), out, cell.seed, pre);
    clauses.require(&[layer.least, cell.seed], [out]);
    clauses.require(&[layer.least, out], [cell.seed, pre]);
    clauses.require(&[until, cell.left, pre], [out]);
    clauses.require(&[layer.temporal(Temporal::Finally), pre], [out]);
    clauses.require(&[until, out], [cell.seed, cell.left]);
    clauses.require(&[layer.weak, out], [cell.seed]);
    clauses.require(&[layer.weak, out, cell.guard], [pre]);
    clauses.require(&[layer.weak, cell.seed, pre], [out]);
    clauses.require(&[layer.weak, cell.seed], [out, cell.guard]);
}
