//! A structure without the states that no formula sees.

use std::sync::Arc;

use super::fairness::FairPart;
use super::structure::{Parts, StateNames};
use super::{Arena, Control, StateId, StateSet};
use crate::base::{Jagged, Names, Warning, WarningKind};

/// The reachable states that have no fair path, and the way to each.
#[derive(Debug)]
pub(crate) struct Unseen {
    /// Of all states, by the numbers that they had.
    names: StateNames,
    parents: Vec<Option<StateId>>,
    /// The nearest first, each with whether it is a dead end.
    pub states: Vec<(StateId, bool)>,
}

impl Unseen {
    fn new(parts: &Parts, kept: &[StateId]) -> Self {
        let (arena, mut queue) = (&parts.arena, parts.initial.clone());
        let (mut parents, mut seen) =
            (vec![None; arena.state_count()], StateSet::of(arena.state_count(), queue.clone()));
        let (mut next, mut is_followed) = (0, vec![false; arena.row_count()]);
        while let Some(&state) = queue.get(next) {
            next += 1;
            if !std::mem::replace(&mut is_followed[arena.row_of(state).index()], true) {
                for &target in arena.moves(state).targets.iter().filter(|&&target| seen.insert(target)) {
                    parents[target.index()] = Some(state);
                    queue.push(target);
                }
            }
        }
        queue.retain(|state| kept.binary_search(state).is_err());
        let states = queue.into_iter().map(|state| (state, arena.moves(state).targets.is_empty())).collect();
        Self { names: parts.state_names.clone(), parents, states }
    }

    /// A shortest path to a state, from an initial one.
    pub fn path(&self, state: StateId) -> Vec<StateId> {
        let mut path: Vec<StateId> = std::iter::successors(Some(state), |state| self.parents[state.index()]).collect();
        path.reverse();
        path
    }

    pub fn name(&self, state: StateId) -> String {
        self.names.place(state).0.into_owned()
    }

    /// Its variables with their values, if the model has any.
    pub fn values(&self, state: StateId) -> Vec<(String, String)> {
        if let StateNames::Valuations(all) = &self.names { all.changes(None, state.index()) } else { Vec::new() }
    }
}

/// `initial` says whether the model has an initial state, and whether formulas see one. `hidden` is as in "2 of 5".
pub(crate) fn warn_of_unfair_states(name: &str, has_fairness: bool, initial: [bool; 2], hidden: Option<String>) {
    let (path, lack) = match has_fairness {
        true => ("an infinite fair path", "have no infinite fair path"),
        false => ("a path that avoids a dead end", "can only reach a dead end"),
    };
    let (kind, message) = match (initial, hidden) {
        ([false, _], _) => (WarningKind::NoPaths, "there is no initial state at all, so every formula holds".into()),
        ([_, false], _) => (WarningKind::NoPaths, format!("no initial state has {path}, so every formula holds")),
        (_, None) => return,
        (_, Some(hidden)) => (WarningKind::UnfairStates, format!("{hidden} states {lack}, so no formula sees them")),
    };
    Warning::new(kind, message).about(name).emit();
}

impl Parts {
    /// The structure without the states that have no fair path, with a warning if there are any.
    pub fn fair_part(self, name: &str) -> Self {
        let (before, has_initial) = (self.arena.state_count(), !self.initial.is_empty());
        let (has_fairness, part) = (self.arena.has_fairness(), self.without_unfair_states());
        let hidden = before.saturating_sub(part.arena.state_count());
        let hidden = (hidden > 0).then(|| format!("{hidden} of {before}"));
        warn_of_unfair_states(name, has_fairness, [has_initial, !part.initial.is_empty()], hidden);
        part
    }

    pub fn without_unfair_states(mut self) -> Self {
        let before = self.arena.state_count();
        let FairPart { mut arena, originals } = FairPart::of(&mut self.arena);
        if originals.len() == before && before > 0 {
            return Self { arena, ..self };
        }
        self.unseen = Some(Unseen::new(&self, &originals)).filter(|unseen| !unseen.states.is_empty()).map(Arc::new);
        if let Some(leaks) = &mut self.leaks {
            for (number, &state) in originals.iter().enumerate() {
                let outside: Vec<&StateId> = self
                    .arena
                    .moves(state)
                    .targets
                    .iter()
                    .filter(|target| originals.binary_search(target).is_err())
                    .collect();
                let holds = |prop: &&_| outside.iter().any(|target| self.labels[target.index()].contains(prop));
                leaks.exits.extend(
                    (!outside.is_empty())
                        .then(|| (StateId::new(number), leaks.named.iter().filter(holds).copied().collect())),
                );
            }
        }
        let has_initial = self.initial.iter().any(|state| originals.binary_search(state).is_ok());
        self.actions = self.actions.map(|actions| actions.selected(if has_initial { &originals } else { &[] }));
        let number = |state: &StateId| originals.binary_search(state).ok().map(StateId::new);
        let (initial, mut labels, mut names) =
            (self.initial.iter().filter_map(number).collect::<Vec<_>>(), Jagged::default(), Names::default());
        if initial.is_empty() {
            (arena, self.leaks) = (Arena::default(), None);
            let row = arena.push_row(Control::of(&[]), [StateId::new(0)]);
            arena.push_state(row);
            labels.push([]);
            names.intern(if self.initial.is_empty() { "(no initial state)" } else { "(no fair path)" });
            return Self { state_names: StateNames::Listed(names), labels, initial, arena, ..self };
        }
        originals.iter().for_each(|state| labels.push(self.labels[state.index()].iter().copied()));
        let state_names = match self.state_names {
            StateNames::Valuations(all) => {
                StateNames::Valuations(all.selected(originals.iter().map(|state| state.index())))
            }
            other => {
                originals.iter().for_each(|&state| _ = names.intern(&other.place(state).0));
                StateNames::Listed(names)
            }
        };
        Self { state_names, labels, initial, arena, ..self }
    }
}
