//! A structure under construction. Every reader, and the public builder, checks its input here.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::joint::ActionsDraft;
use crate::base::{Jagged, Names, quoted_list};
use crate::base::{Warning, WarningKind};
use crate::model::error::MAX_MOVES;
use crate::model::structure::{Census, Parts, StateNames};
use crate::model::{
    AgentId, Arena, Classes, Constraint, Control, JointId, MAX_CONSTRAINTS, MAX_STATES, ModelError, PropId, Rules,
    StateId, StateSet, Structure, Views,
};

/// A fault that shows only once all moves are known.
#[derive(Debug)]
pub(crate) struct Flaw {
    pub error: ModelError,
    /// The move to blame, counted in the order in which they were added.
    pub at_move: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct Draft {
    name: String,
    states: Names,
    propositions: Names,
    labels: Jagged<PropId>,
    initial: Vec<StateId>,
    moves: Vec<(StateId, StateId)>,
    /// For a game, the joint action of each move.
    joints: Vec<JointId>,
    actions: Option<ActionsDraft>,
    constraints: Vec<Constraint>,
    /// The states that get no self-loop.
    dead_ends: Vec<StateId>,
    /// For each agent and state, the first state of the observation that has it.
    observations: BTreeMap<AgentId, HashMap<StateId, StateId>>,
    /// Whether a joint action may have several targets.
    pub is_nondeterministic: bool,
}

/// The target of a joint action that has none.
const NOWHERE: StateId = StateId::new(u32::MAX as usize);

impl Draft {
    /// A game if there are `agents`, and otherwise a Kripke structure.
    pub fn new(name: String, agents: Option<Vec<String>>) -> Result<Self, ModelError> {
        Ok(Self { actions: agents.map(ActionsDraft::new).transpose()?, ..Self::kripke(name) })
    }

    pub fn kripke(name: String) -> Self {
        Self {
            name,
            states: Names::default(),
            propositions: Names::default(),
            labels: Jagged::default(),
            initial: Vec::new(),
            moves: Vec::with_capacity(64),
            joints: Vec::new(),
            actions: None,
            constraints: Vec::new(),
            dead_ends: Vec::new(),
            observations: BTreeMap::new(),
            is_nondeterministic: false,
        }
    }

    pub fn declare_proposition(&mut self, name: &str) {
        self.propositions.intern(name);
    }

    pub fn add_state<'a>(
        &mut self,
        name: &str,
        label: impl IntoIterator<Item = &'a str>,
    ) -> Result<StateId, ModelError> {
        let index = self.states.len();
        ModelError::check_limit(index + 1, MAX_STATES, "states")?;
        if self.states.intern(name) != index {
            return Err(ModelError::DuplicateState(name.into()));
        }
        let mut props: SmallVec<[PropId; 8]> = SmallVec::new();
        for prop in label {
            props.push(PropId::new(self.propositions.intern(prop)));
        }
        props.sort_unstable();
        props.dedup();
        self.labels.push(props.iter().copied());
        Ok(StateId::new(index))
    }

    #[inline]
    pub fn state(&self, name: &str) -> Result<StateId, ModelError> {
        self.states.find(name).map(StateId::new).ok_or_else(|| ModelError::UndeclaredState(name.into()))
    }

    pub fn add_initial(&mut self, state: StateId) {
        self.initial.push(state);
    }

    /// Adds a transition of a Kripke structure.
    #[inline]
    pub fn add_transition(&mut self, source: StateId, target: StateId) -> Result<(), ModelError> {
        match &mut self.actions {
            Some(actions) => actions.joint(&[]).map(drop),
            None => {
                self.moves.push((source, target));
                Ok(())
            }
        }
    }

    /// Takes one action for each agent, in the order given to [`new`](Self::new).
    pub fn joint(&mut self, actions: &[&str]) -> Result<JointId, ModelError> {
        let unwanted = ModelError::ActionCount { found: actions.len(), agents: 0 };
        self.actions.as_mut().ok_or(unwanted)?.joint(actions)
    }

    /// Adds a move of a game.
    pub fn add_move(&mut self, source: StateId, joint: JointId, target: StateId) {
        self.moves.push((source, target));
        self.joints.push(joint);
    }

    /// Adds a joint action that is allowed, but has no successor.
    pub fn add_blocked_move(&mut self, source: StateId, joint: JointId) {
        self.add_move(source, joint, NOWHERE);
    }

    pub fn add_dead_end(&mut self, state: StateId) {
        self.dead_ends.push(state);
    }

    /// Adds a fairness constraint. Its transitions must have been added by the time of [`finish`](Self::finish).
    pub fn add_fairness(
        &mut self,
        mut states: Vec<StateId>,
        mut moves: Vec<(StateId, StateId)>,
    ) -> Result<(), ModelError> {
        ModelError::check_limit(self.constraints.len() + 1, MAX_CONSTRAINTS, "fairness constraints")?;
        states.sort_unstable();
        moves.sort_unstable();
        self.constraints.push(Constraint { states, moves });
        Ok(())
    }

    /// Says that an agent cannot tell these states apart.
    pub fn add_observation(&mut self, agent: &str, states: &[StateId]) -> Result<(), ModelError> {
        let known = self.actions.as_ref().and_then(|actions| actions.agent(agent));
        let view =
            self.observations.entry(known.ok_or_else(|| ModelError::UnknownObserver(agent.into()))?).or_default();
        match states.iter().find(|&&state| view.insert(state, states[0]).is_some()) {
            Some(state) => Err(ModelError::RepeatedObservation(agent.into(), self.states.name(state.index()).into())),
            None => Ok(()),
        }
    }

    pub fn finish(mut self) -> Result<Structure, Flaw> {
        let whole = |error| Flaw { error, at_move: None };
        if self.initial.is_empty() {
            return Err(whole(ModelError::NoInitialState));
        }
        ModelError::check_limit(self.moves.len(), MAX_MOVES, "transitions").map_err(whole)?;
        self.initial.sort_unstable();
        self.initial.dedup();

        let sources = self.moves.iter().enumerate().map(|(index, (source, _))| (source.index(), index as u32));
        let moves_of = Jagged::group(self.states.len(), sources);
        let mut arena = Arena::with_capacity(self.states.len(), self.moves.len());
        let (mut targets, mut joints, mut dead_ends) = (Vec::new(), Vec::new(), Vec::new());
        let agents = self.actions.as_ref().map_or(0, ActionsDraft::agent_count);
        let rules = Rules { nature: AgentId::new(agents), is_fair: agents > 0 && !self.constraints.is_empty() };
        let stuck = StateSet::of(self.states.len(), self.dead_ends.iter().copied());
        let has_nature = self.is_nondeterministic
            || rules.is_fair
            || !stuck.is_empty()
            || self.moves.iter().any(|&(_, target)| target == NOWHERE);
        for state in 0..self.states.len() {
            let (moves, source) = (&moves_of[state], StateId::new(state));
            if stuck.contains(source) {
                if let Some(&index) = moves.first() {
                    return Err(Flaw {
                        error: ModelError::LiveDeadEnd(self.states.name(state).into()),
                        at_move: Some(index as usize),
                    });
                }
                self.actions.iter_mut().for_each(ActionsDraft::push_dead_end);
                let row = arena.push_cells(&[], &[], rules);
                arena.push_state(row);
                continue;
            }
            let marked = |&target: &StateId| (target, Constraint::missed(&self.constraints, source, target));
            targets.clear();
            targets.extend(moves.iter().map(|&index| self.moves[index as usize].1));
            if moves.is_empty() {
                targets.push(source);
                dead_ends.push(self.states.name(state));
            }
            let row = match &mut self.actions {
                None => {
                    targets.sort_unstable();
                    targets.dedup();
                    arena.push_fair_row(Control::Owner(AgentId::new(0)), targets.iter().map(marked))
                }
                Some(actions) => {
                    joints.clear();
                    joints.extend(moves.iter().map(|&index| self.joints[index as usize]));
                    if moves.is_empty() {
                        joints.push(actions.idle().map_err(whole)?);
                    }
                    let (name, outcomes) = (
                        self.states.name(state),
                        targets.iter().map(|target| (*target != NOWHERE).then(|| marked(target))),
                    );
                    let row = match has_nature {
                        true => actions.push_branching_row(
                            &mut arena,
                            name,
                            &joints,
                            outcomes,
                            (rules, self.is_nondeterministic),
                        ),
                        false => actions.push_row(&mut arena, name, &joints, &targets),
                    };
                    row.map_err(|(error, blame)| Flaw {
                        error,
                        at_move: moves.get(blame).map(|&index| index as usize),
                    })?
                }
            };
            arena.push_state(row);
        }
        let is_unknown = |(source, target): &&(StateId, StateId)| !arena.moves(*source).targets.contains(target);
        if let Some((source, target)) =
            self.constraints.iter().flat_map(|constraint| &constraint.moves).find(is_unknown)
        {
            let [source, target] = [source, target].map(|state| self.states.name(state.index()).to_owned());
            return Err(whole(ModelError::UnknownTransition(source, target)));
        }
        warn_of_dead_ends(&self.name, &dead_ends);
        let classes = |view: &HashMap<StateId, StateId>| Classes::by_keys(arena.states().map(|state| view.get(&state)));
        arena.views = Views::of_agents(self.observations.iter().map(|(&agent, view)| (agent, classes(view))));

        let census = Census {
            states: self.states.len(),
            transitions: arena.move_count() - dead_ends.len(),
            initial_states: self.initial.len(),
            dead_ends: dead_ends.len() + stuck.len(),
            ..Census::default()
        };
        let parts = Parts {
            sink: None,
            leaks: None,
            unseen: None,
            census,
            state_names: StateNames::Listed(self.states),
            labels: self.labels,
            initial: self.initial,
            arena,
            actions: self.actions.map(|actions| actions.finish(has_nature)),
        };
        let parts = if self.constraints.is_empty() { parts } else { parts.fair_part(&self.name) };
        Ok(Structure::new(&self.name, self.propositions, parts))
    }
}

fn warn_of_dead_ends(structure: &str, states: &[&str]) {
    let message = match states {
        [] => return,
        [state] => format!("state `{state}` has no successor, and gets a self-loop"),
        _ => format!("states {} have no successor, and get a self-loop", quoted_list(states)),
    };
    Warning::new(WarningKind::SelfLoop, message).about(structure).emit();
}
