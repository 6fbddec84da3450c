//! Building structures in code.

use crate::model::{Draft, ModelError, Structure};

/// Builds a [`Structure`] from names. Declare a state before naming it elsewhere.
///
/// The first mistake is reported by [`build`](Self::build). A state without a successor gets a
/// self-loop and a warning through the `log` crate, unless it is a [`dead_end`](Self::dead_end).
///
/// ```
/// use branchlearn::Structure;
///
/// let pennies = Structure::game("pennies", ["even", "odd"])
///     .state("toss", [])
///     .state("same", ["matched"])
///     .initial("toss")
///     .joint_move("toss", ["heads", "heads"], "same")
///     .joint_move("toss", ["tails", "tails"], "same")
///     .joint_move("toss", ["heads", "tails"], "toss")
///     .joint_move("toss", ["tails", "heads"], "toss")
///     .joint_move("same", ["wait", "wait"], "toss")
///     .build()?;
/// assert_eq!(pennies.state_count(), 2);
/// # Ok::<(), branchlearn::ModelError>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct StructureBuilder(Result<Box<Draft>, ModelError>);

impl StructureBuilder {
    pub(in crate::model) fn new(name: String, agents: Option<Vec<String>>) -> Self {
        Self(Draft::new(name, agents).map(Box::new))
    }

    fn edit(self, change: impl FnOnce(&mut Draft) -> Result<(), ModelError>) -> Self {
        Self(self.0.and_then(|mut draft| change(&mut draft).map(|()| draft)))
    }

    /// Declares a state, with the propositions that hold there.
    pub fn state<'a>(self, name: &str, propositions: impl IntoIterator<Item = &'a str>) -> Self {
        self.edit(|draft| draft.add_state(name, propositions).map(drop))
    }

    /// Makes a state initial.
    pub fn initial(self, state: &str) -> Self {
        self.edit(|draft| draft.state(state).map(|state| draft.add_initial(state)))
    }

    /// Adds a transition to a Kripke structure.
    pub fn transition(self, source: &str, target: &str) -> Self {
        self.edit(|draft| draft.add_transition(draft.state(source)?, draft.state(target)?))
    }

    /// Adds a move to a game, with one action for each agent.
    ///
    /// An agent's actions at a state are those that appear there, and every combination of them
    /// needs exactly one target, unless the game is [`nondeterministic`](Self::nondeterministic).
    pub fn joint_move<'a>(self, source: &str, actions: impl IntoIterator<Item = &'a str>, target: &str) -> Self {
        self.edit(|draft| {
            let joint = draft.joint(&actions.into_iter().collect::<Vec<_>>())?;
            draft.add_move(draft.state(source)?, joint, draft.state(target)?);
            Ok(())
        })
    }

    /// Lets a joint action have several targets. No coalition picks among them, but `E` ranges over them.
    pub fn nondeterministic(self) -> Self {
        Self(self.0.map(|mut draft| {
            draft.is_nondeterministic = true;
            draft
        }))
    }

    /// Adds a joint action that the agents may take, but that has no successor.
    pub fn blocked_move<'a>(self, source: &str, actions: impl IntoIterator<Item = &'a str>) -> Self {
        self.edit(|draft| {
            let joint = draft.joint(&actions.into_iter().collect::<Vec<_>>())?;
            draft.state(source).map(|source| draft.add_blocked_move(source, joint))
        })
    }

    /// Leaves a state without a successor, and without a self-loop. There `AX` holds of everything,
    /// and `EX` or a coalition's `X` of nothing.
    pub fn dead_end(self, state: &str) -> Self {
        self.edit(|draft| draft.state(state).map(|state| draft.add_dead_end(state)))
    }

    /// Adds a fairness constraint: only those paths count that are in one of these
    /// states, or take one of these transitions, again and again. States from which no such path starts
    /// are left out, initial ones too.
    pub fn fairness<'a>(
        self,
        states: impl IntoIterator<Item = &'a str>,
        transitions: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Self {
        self.edit(|draft| {
            let states = states.into_iter().map(|state| draft.state(state)).collect::<Result<_, _>>()?;
            let moves =
                transitions.into_iter().map(|(source, target)| Ok((draft.state(source)?, draft.state(target)?)));
            draft.add_fairness(states, moves.collect::<Result<_, ModelError>>()?)
        })
    }

    /// Says that an agent makes the same observation in these states, and so cannot tell them apart. It recognises any state
    /// that none of its observations has. Only the operators of knowledge depend on this.
    pub fn observation<'a>(self, agent: &str, states: impl IntoIterator<Item = &'a str>) -> Self {
        self.edit(|draft| {
            let states: Vec<_> = states.into_iter().map(|state| draft.state(state)).collect::<Result<_, _>>()?;
            draft.add_observation(agent, &states)
        })
    }

    /// Checks the structure and returns it.
    pub fn build(self) -> Result<Structure, ModelError> {
        self.0?.finish().map_err(|flaw| flaw.error)
    }
}
