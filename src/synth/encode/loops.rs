//! Loop clauses, which rule out fixpoints that only support themselves.
//!
//! `F` and `U` are least fixpoints, and so is the complement of `G`, `W` or `R`. Call a state *attracted* if
//! it is in that least fixpoint. Of any attracted states, one got there first: by its operand, or
//! by moves to attracted states outside the set. That holds at every layer, whatever its operands.
//!
//! Under fairness, `EG` holds and `AF` and `AU` fail only along fair paths. So for those, the clause above
//! is added only for sets with a fair cycle. A set without one gets the opposite clause: a path that keeps
//! a state of it from being attracted must leave it, or end in it where the guard fails.

use hashbrown::{HashMap, HashSet};

use super::layer::Layer;
use super::semantics::Cell;
use crate::model::{Arena, Coalition, Control, Cycles, StateId, StateSet};
use crate::synth::sat::{ClauseSink, Clauses};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Loop {
    /// For `F` and `U`, or else for `G`, `W` and `R`.
    least: bool,
    states: Vec<StateId>,
    /// The states outside that would let the set be attracted, if they were.
    exits: Vec<StateId>,
    /// The agents that keep a play in the set, and would not if they changed sides.
    keepers: Coalition,
    /// Whether it is a set with no fair cycle. The exits are then all targets outside.
    is_unfair: bool,
}

impl Loop {
    pub fn add_to(&self, clauses: &mut Clauses<impl ClauseSink>, layer: &Layer, cell: impl Fn(StateId) -> Cell) {
        let kind = if self.least { layer.least } else { layer.greatest };
        let attracted = |&state: &StateId| cell(state).value.is(self.least);
        if self.is_unfair {
            let [escapes, ends] = [(); 2].map(|()| clauses.fresh());
            let applies = layer.members[0].is(!self.least);
            self.states.iter().for_each(|state| clauses.require(&[kind, applies, !attracted(state)], [escapes]));
            clauses.require(&[escapes], self.exits.iter().map(|exit| !attracted(exit)).chain([ends]));
            clauses.require(&[ends], [layer.guarded]);
            return clauses.require(&[ends], self.states.iter().map(|&state| !cell(state).guard));
        }
        let entered = match self.states.as_slice() {
            [only] => attracted(only),
            states => {
                let entered = clauses.fresh();
                states.iter().for_each(|state| clauses.require(&[kind, attracted(state)], [entered]));
                entered
            }
        };
        let by_operand = self.states.iter().map(|&state| cell(state).seed.is(self.least));
        let by_coalition = self.keepers.members().map(|agent| layer.members[agent.index()].is(self.least));
        clauses.require(&[kind, entered], by_operand.chain(self.exits.iter().map(attracted)).chain(by_coalition));
    }
}

/// A fixpoint as a solver's model has it.
pub(super) struct Claim<'a, F> {
    pub arena: &'a Arena,
    pub least: bool,
    pub coalition: Coalition,
    /// Whether the model has an encoded state attracted.
    pub attracted: F,
}

impl<F: Fn(StateId) -> bool> Claim<'_, F> {
    /// Loops that the model violates, among `suspects`: attracted states with expanded rows, whose
    /// operand does not attract them.
    pub fn violated_loops(&self, suspects: &[StateId]) -> Vec<Loop> {
        let mut unfounded: HashSet<StateId> = suspects.iter().copied().collect();
        let mut pending = suspects.to_vec();
        let reverse = self.arena.reverse();
        while let Some(state) = pending.pop() {
            let founded = |target| (self.attracted)(target) && !unfounded.contains(&target);
            if unfounded.contains(&state)
                && self.arena.moves(state).can_force(self.coalition, |target| founded(target) == self.least)
                    == self.least
            {
                unfounded.remove(&state);
                let sources =
                    reverse.moves_into[state.index()].iter().flat_map(|(row, _)| &reverse.states_of[row.index()]);
                pending.extend(sources.filter(|source| unfounded.contains(*source)));
            }
        }
        let Some(&start) = suspects.iter().find(|state| unfounded.contains(*state)) else { return Vec::new() };
        let found = self.describe(self.bottom_component(start, &unfounded, true));
        // Where agents take turns, the other kind of fixpoint has the same loop with the sides swapped.
        let turn_based = found.states.iter().all(|&state| matches!(self.arena.moves(state).control, Control::Owner(_)));
        let mirrored = turn_based.then(|| Loop { least: !self.least, ..found.clone() });
        mirrored.into_iter().chain([found]).collect()
    }

    /// The same under fairness, where one fair path keeps a state from being attracted. `suspects` are as
    /// above. `escapees` have expanded rows too, and are not attracted though their operands allow it.
    pub fn violated_fair_loops(&self, suspects: &[StateId], escapees: &[StateId]) -> Vec<Loop> {
        let (arena, mut found) = (self.arena, Vec::new());
        let set = |states: &[StateId]| StateSet::of(arena.state_count(), states.iter().copied());
        if !suspects.is_empty() {
            let inside = set(suspects);
            let cycles = Cycles::within(arena, |state| inside.contains(state));
            if let Some(&start) = suspects.iter().find(|&&state| cycles.is_fair(state)) {
                let mut states: Vec<StateId> = cycles.fair_cycle(start).into_iter().map(|(state, _)| state).collect();
                states.sort_unstable();
                states.dedup();
                found.push(self.describe(states));
            }
        }
        // The escapees whose every way on is to another of them.
        let (mut trapped, reverse): (HashSet<StateId>, _) = (escapees.iter().copied().collect(), arena.reverse());
        let mut pending = escapees.to_vec();
        while let Some(state) = pending.pop() {
            let leads_out = |target: &StateId| !(self.attracted)(*target) && !trapped.contains(target);
            if trapped.contains(&state) && arena.moves(state).targets.iter().any(leads_out) {
                trapped.remove(&state);
                let sources =
                    reverse.moves_into[state.index()].iter().flat_map(|(row, _)| &reverse.states_of[row.index()]);
                pending.extend(sources.filter(|source| trapped.contains(*source)));
            }
        }
        if let Some(&start) = escapees.iter().find(|state| trapped.contains(*state)) {
            let mut states = self.bottom_component(start, &trapped, false);
            states.sort_unstable();
            let targets = states.iter().flat_map(|&state| arena.moves(state).targets);
            let mut exits: Vec<StateId> =
                targets.copied().filter(|target| states.binary_search(target).is_err()).collect();
            exits.sort_unstable();
            exits.dedup();
            found.push(Loop { least: self.least, states, exits, keepers: Coalition::EMPTY, is_unfair: true });
        }
        found.into_iter().flat_map(|found| [Loop { least: !self.least, ..found.clone() }, found]).collect()
    }

    /// The choosers at a state that work against attraction.
    fn keepers(&self, state: StateId) -> Coalition {
        let row = self.arena.moves(state);
        row.choosers()
            .members()
            .chain(row.branching().map(|branching| branching.rules.nature))
            .filter(|&agent| self.coalition.contains(agent) != self.least)
            .collect()
    }

    /// Whether one agent chooses at the state, and works against attraction.
    fn is_kept(&self, state: StateId) -> bool {
        matches!(self.arena.moves(state).control, Control::Owner(_)) && self.keepers(state) != Coalition::EMPTY
    }

    /// The first strongly connected component that a depth-first search completes. With `is_short`, a kept
    /// state has only one successor in it, which makes for short loops.
    fn bottom_component(&self, start: StateId, unfounded: &HashSet<StateId>, is_short: bool) -> Vec<StateId> {
        let mut order: Vec<StateId> = Vec::new();
        let mut places: HashMap<StateId, usize> = HashMap::new();
        // For each open state: its place, the least place that it reaches, its unvisited successors.
        let mut stack: Vec<(usize, usize, Vec<StateId>)> = Vec::new();
        let mut entering = Some(start);
        loop {
            if let Some(state) = entering.take() {
                places.insert(state, order.len());
                let mut successors: Vec<StateId> = self
                    .arena
                    .moves(state)
                    .targets
                    .iter()
                    .copied()
                    .filter(|target| unfounded.contains(target))
                    .collect();
                if is_short && self.is_kept(state) {
                    successors =
                        successors.into_iter().max_by_key(|target| places.get(target).copied()).into_iter().collect();
                }
                stack.push((order.len(), order.len(), successors));
                order.push(state);
            }
            let top = stack.len() - 1;
            let (place, low, successors) = &mut stack[top];
            match successors.pop() {
                Some(target) => match places.get(&target) {
                    Some(&seen) => *low = seen.min(*low),
                    None => entering = Some(target),
                },
                None if low == place => return order.split_off(*place),
                None => {
                    let low = *low;
                    stack.pop();
                    stack[top - 1].1 = stack[top - 1].1.min(low);
                }
            }
        }
    }

    fn describe(&self, mut states: Vec<StateId>) -> Loop {
        states.sort_unstable();
        let (mut exits, mut keepers) = (Vec::new(), Coalition::EMPTY);
        for &state in &states {
            let mut outside = self
                .arena
                .moves(state)
                .targets
                .iter()
                .copied()
                .filter(|target| states.binary_search(target).is_err())
                .peekable();
            if outside.peek().is_some() {
                keepers = self.keepers(state).members().fold(keepers, Coalition::with);
                exits.extend(outside.filter(|&target| !self.is_kept(state) && !(self.attracted)(target)));
            }
        }
        exits.sort_unstable();
        exits.dedup();
        Loop { least: self.least, states, exits, keepers, is_unfair: false }
    }
}
