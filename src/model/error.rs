//! What can be wrong with a structure or a sample, and the limits on their size.

/// Nature is not counted.
pub(crate) const MAX_AGENTS: usize = 64;
/// Of fairness, in one structure.
pub(crate) const MAX_CONSTRAINTS: usize = 64;
/// At one state.
pub(crate) const MAX_JOINT_ACTIONS: usize = 1 << 20;
/// In a whole sample.
pub(crate) const MAX_STATES: usize = 100_000_000;
/// In a whole sample.
pub(crate) const MAX_MOVES: usize = 1_000_000_000;

/// Why a structure or a sample is not well formed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A transition or the initial set names a state that was not declared.
    #[error("state `{0}` is not declared")]
    UndeclaredState(String),
    /// Two states have this name.
    #[error("state `{0}` is declared twice")]
    DuplicateState(String),
    /// Two agents have this name.
    #[error("agent `{0}` is listed twice")]
    DuplicateAgent(String),
    /// A game lists no agent.
    #[error("a game needs at least one agent")]
    NoAgents,
    /// No state is initial.
    #[error("there is no initial state")]
    NoInitialState,
    /// A fairness constraint names a transition that the structure does not have.
    #[error("a fairness constraint has the transition from `{0}` to `{1}`, which does not exist")]
    #[non_exhaustive]
    UnknownTransition(String, String),
    /// A state that is said to be a dead end has a move.
    #[error("state `{0}` is a dead end, but has a transition")]
    LiveDeadEnd(String),
    /// An observation is that of an agent which the structure does not have.
    #[error("`{0}` observes something, but is not among the agents")]
    UnknownObserver(String),
    /// Two observations of an agent, named first, have the same state.
    #[error("the observations of `{0}` list state `{1}` twice")]
    #[non_exhaustive]
    RepeatedObservation(String, String),
    /// A move does not give one action for each agent. A Kripke structure has no agents.
    #[error("this move has {found} action(s), but there are {agents} agent(s)")]
    #[non_exhaustive]
    ActionCount {
        /// The number of actions given.
        found: usize,
        /// The number of agents.
        agents: usize,
    },
    /// Each agent has these actions at the state, but no move combines them.
    #[error("state `{state}` has no move for the joint action ({actions})")]
    #[non_exhaustive]
    MissingJointAction {
        /// The state's name.
        state: String,
        /// The joint action, as `agent=action` pairs.
        actions: String,
    },
    /// One joint action leads to two states.
    #[error("the joint action ({actions}) of state `{state}` has two targets")]
    #[non_exhaustive]
    AmbiguousJointAction {
        /// The state's name.
        state: String,
        /// The joint action, as `agent=action` pairs.
        actions: String,
    },
    /// A sample mixes Kripke structures and games, or games over different agents.
    #[error("`{name}` is {found}, but `{first}` is {expected}")]
    #[non_exhaustive]
    Mismatch {
        /// The structure that does not fit.
        name: String,
        /// What it is.
        found: String,
        /// The sample's first structure.
        first: String,
        /// What that is.
        expected: String,
    },
    /// One of the documented limits is exceeded.
    #[error("more than {limit} {what}, which is the limit")]
    #[non_exhaustive]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// How many are supported.
        limit: usize,
    },
}

impl ModelError {
    pub(crate) fn check_limit(count: usize, limit: usize, what: &'static str) -> Result<(), Self> {
        if count > limit { Err(Self::TooLarge { what, limit }) } else { Ok(()) }
    }
}
