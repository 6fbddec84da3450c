//! The unrolled encoding under fairness.
//!
//! Only `E`'s `G`, `W` and `R`, and the `F` and `U` of all but `E`, differ from their unrolled values. A state *escapes* if a fair
//! path makes the first hold, or the other agents can make the others fail along one. Those values satisfy their
//! one-step equation, and two certificates single out the right solution. Escaping states reach, among
//! themselves, a move for each constraint. And the others have no fair cycle before their goal: they have
//! ranks that no move of a strategy raises, and name a constraint that its moves within a rank miss.

use hashbrown::HashMap;

use super::cost::charge;
use super::layer::Layer;
use super::pre::define_pre;
use super::semantics::{Cell, fixpoint_step};
use crate::base::{Halt, Meter};
use crate::model::{Arena, Misses, StateId};
use crate::synth::sat::{ClauseSink, Clauses, Lit};

/// States that are closed under moves, with one layer's cells for them.
pub(super) struct Region<'a> {
    pub arena: &'a Arena,
    pub layer: &'a Layer,
    pub states: &'a [StateId],
    pub cells: &'a [Cell],
    pub places: HashMap<StateId, usize>,
}

impl Region<'_> {
    /// `unfair` has the fixpoint's value over all paths.
    pub fn define(
        &self,
        clauses: &mut Clauses<impl ClauseSink>,
        unfair: &[Lit],
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (layer, exists) = (self.layer, self.layer.members[self.layer.members.len() - 1]);
        // Those who work against an escape.
        let forcers: Vec<Lit> = layer.members.iter().map(|&member| !clauses.any(&[!member, !layer.least])).collect();
        // For each state: whether it escapes, and whether it does not, though it is no goal.
        let [escapes, waits] = [(); 2].map(|()| clauses.fresh_many(self.states.len()));
        for (place, (&state, cell)) in self.states.iter().zip(self.cells).enumerate() {
            let pre = clauses.fresh();
            define_pre(
                clauses,
                &layer.members,
                self.arena.moves(state),
                pre,
                self.moves(state).map(|(to, _)| self.cells[to].value),
            );
            fixpoint_step(clauses, layer, cell, cell.value, pre);
            for (kind, least) in [(layer.least, true), (layer.greatest, false)] {
                let (is_bound, attracted) = (exists.is(!least), cell.value.is(least));
                for (from, to) in [(cell.value, unfair[place]), (unfair[place], cell.value)] {
                    clauses.require(&[kind, !is_bound, from], [to]);
                }
                clauses.require(&[kind, is_bound, !attracted], [escapes[place]]);
                clauses.forbid(&[kind, attracted, escapes[place]]);
                clauses.require(&[kind, is_bound, attracted, !cell.seed.is(least)], [waits[place]]);
            }
        }
        let all = self.states.iter().flat_map(|&state| self.moves(state)).fold(0, |all, (_, misses)| all | misses);
        let constraints: Vec<Misses> = (0..Misses::BITS).map(|place| 1 << place).filter(|bit| all & bit != 0).collect();
        constraints
            .iter()
            .try_for_each(|&constraint| self.require_reach(clauses, &forcers, &escapes, constraint, meter))?;
        self.forbid_fair_cycles(clauses, &forcers, [&escapes, &waits], &constraints, meter)
    }

    fn moves(&self, state: StateId) -> impl Iterator<Item = (usize, Misses)> {
        self.arena.fair_moves(self.arena.row_of(state)).map(|(target, misses)| (self.places[&target], misses))
    }

    fn require_reach(
        &self,
        clauses: &mut Clauses<impl ClauseSink>,
        forcers: &[Lit],
        escapes: &[Lit],
        constraint: Misses,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let ends = clauses.fresh_many(self.states.len());
        for (&ends, cell) in ends.iter().zip(self.cells) {
            clauses.require(&[ends], [self.layer.guarded]);
            clauses.forbid(&[ends, cell.guard]);
        }
        let mut reaches = vec![Lit::FALSE; self.states.len()];
        for step in 1..=self.states.len() {
            let before = clauses.count();
            let now = if step == self.states.len() { escapes.to_vec() } else { clauses.fresh_many(self.states.len()) };
            for (place, &state) in self.states.iter().enumerate() {
                let onward = self
                    .moves(state)
                    .map(|(to, misses)| if misses & constraint == 0 { escapes[to] } else { reaches[to] });
                let is_trapped = clauses.fresh();
                define_pre(clauses, forcers, self.arena.moves(state), is_trapped, onward.map(|lit| !lit));
                clauses.require(&[now[place], is_trapped], [ends[place]]);
                clauses.require(&[now[place]], [escapes[place]]);
            }
            reaches = now;
            charge(clauses, before, meter)?;
        }
        Ok(())
    }

    fn forbid_fair_cycles(
        &self,
        clauses: &mut Clauses<impl ClauseSink>,
        forcers: &[Lit],
        [escapes, waits]: [&[Lit]; 2],
        constraints: &[Misses],
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        // For each state and number, whether its rank is at least that.
        let mut ranks: Vec<Vec<Lit>> = Vec::new();
        let mut names: Vec<Vec<Lit>> = Vec::new();
        for &waits in waits {
            ranks.push([&[Lit::TRUE], &clauses.fresh_many(self.states.len() - 1)[..], &[Lit::FALSE]].concat());
            names.push(clauses.fresh_many(constraints.len()));
            clauses.require(&[waits], names[names.len() - 1].iter().copied());
        }
        for (from, &state) in self.states.iter().enumerate() {
            let before = clauses.count();
            let (allowed, is_forced) = (clauses.fresh_many(self.arena.moves(state).targets.len()), clauses.fresh());
            define_pre(clauses, forcers, self.arena.moves(state), is_forced, allowed.iter().copied());
            clauses.require(&[waits[from]], [is_forced]);
            for ((to, misses), &allowed) in self.moves(state).zip(&allowed) {
                let [falls, stays] = [(); 2].map(|()| clauses.fresh());
                clauses.forbid(&[allowed, escapes[to]]);
                clauses.require(&[allowed, waits[to]], [falls, stays]);
                for rank in 0..self.states.len() {
                    clauses.require(&[falls, ranks[to][rank]], [ranks[from][rank + 1]]);
                    clauses.require(&[stays, ranks[to][rank]], [ranks[from][rank]]);
                }
                for (place, constraint) in constraints.iter().enumerate() {
                    clauses
                        .require(&[stays, names[from][place]], (misses & constraint != 0).then_some(names[to][place]));
                }
            }
            charge(clauses, before, meter)?;
        }
        Ok(())
    }
}
