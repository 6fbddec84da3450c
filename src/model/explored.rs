//! From the reachable states of a model of variables to a structure.

use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::structure::{Census, Parts, StateNames};
use super::{
    Actions, AgentId, Arena, Features, Language, Misses, PropId, Rules, StateId, StateSet, Structure, Valuations,
};
use crate::base::{Jagged, Listener, Names};

/// The reachable states of a model of variables. Its arena may have dead ends.
#[derive(Debug, Clone)]
pub(crate) struct Explored {
    pub valuations: Valuations,
    pub propositions: Names,
    pub labels: Jagged<PropId>,
    pub initial: Vec<StateId>,
    pub arena: Arena,
    /// `None` for a Kripke structure.
    pub actions: Option<Actions>,
    /// If it has a `Fairness` section, the propositions that are named there.
    pub named_in_fairness: Option<Vec<PropId>>,
}

/// A model whose states are not listed.
pub(crate) trait Unlisted: Any + Debug + Send + Sync + RefUnwindSafe {}

/// What MCMAS lets states without a fair path do, in a model with a `Fairness` section.
#[derive(Debug, Default)]
pub(crate) struct Leaks {
    /// The propositions that the section names.
    pub named: Vec<PropId>,
    /// The states with a move to such a state, each with those of them that hold there.
    pub exits: Vec<(StateId, Vec<PropId>)>,
}

impl Explored {
    /// Makes a game one in which a fair path is in each of these sets again and again.
    pub fn make_fair(&mut self, sets: &[StateSet], named: Vec<PropId>) {
        let nature = AgentId::new(self.actions.as_ref().map_or(0, |actions| actions.agents().len()));
        let mut arena = Arena::default();
        for state in self.arena.states() {
            let misses = sets.iter().rev().fold(0, |misses, set| misses << 1 | Misses::from(!set.contains(state)));
            let cells = self.arena.cells(self.arena.row_of(state), |target, _| Some((target, misses)));
            let row =
                arena.push_cells(&self.arena.moves(state).chooser_list(), &cells, Rules { nature, is_fair: true });
            arena.push_state(row);
        }
        arena.views = std::mem::take(&mut self.arena.views);
        (self.arena, self.named_in_fairness) = (arena, Some(named));
    }
}

impl Structure {
    /// What formulas see of a model.
    pub(crate) fn explored(name: &str, language: Language, explored: Explored) -> Self {
        // Only NuSMV hides dead ends even without fairness.
        let keeps_all = language == Language::Ispl && !explored.arena.has_fairness() && !explored.initial.is_empty();
        Self::of_explored(name, language, explored, keeps_all)
    }

    /// All reachable states, dead ends and unfair ones too. No formula may be checked on it.
    pub(crate) fn unpruned(name: &str, language: Language, explored: Explored) -> Self {
        Self::of_explored(name, language, explored, true)
    }

    /// Some states of a model, with the counts and the features of all. No verdict on it is one on the model.
    pub(crate) fn standing_for(
        name: &str,
        language: Language,
        excerpt: Explored,
        (census, features): (Census, Features),
        whole: Arc<dyn Unlisted>,
    ) -> Self {
        let mut structure = Listener::mute(|| Self::explored(name, language, excerpt));
        (structure.features, structure.unlisted) = (features, Some(whole));
        structure.with_census(Census { language: Some(language), ..census })
    }

    /// The model that it stands for, unless it has all its states.
    pub(crate) fn unlisted(&self) -> Option<&dyn Unlisted> {
        self.unlisted.as_deref()
    }

    /// In an ISPL model, the variables that a step from a reachable state would take out of their range.
    pub(crate) fn overflowing(&self) -> &[String] {
        self.valuations().map_or(&[], |valuations| &valuations.overflowing)
    }

    fn of_explored(name: &str, language: Language, explored: Explored, keeps_all: bool) -> Self {
        let Explored { valuations, propositions, labels, initial, arena, actions, named_in_fairness } = explored;
        let moves = || arena.states().map(|state| arena.moves(state).targets.len());
        let census = Census {
            states: arena.state_count(),
            transitions: moves().sum(),
            initial_states: initial.len(),
            dead_ends: moves().filter(|&moves| moves == 0).count(),
            language: Some(language),
            ..Census::default()
        };
        let leaks = named_in_fairness.map(|named| Leaks { named, exits: Vec::new() });
        let state_names = StateNames::Valuations(valuations);
        let parts = Parts { state_names, labels, initial, arena, actions, sink: None, leaks, unseen: None, census };
        let mut structure = Self::new(name, propositions, if keeps_all { parts } else { parts.fair_part(name) });
        structure.set_format(if language == Language::Smv { "smv" } else { "ispl" });
        structure
    }
}
