//! What can be wrong with a formula, a sketch or a fragment.

use crate::base::made_visible;

/// How an error ends that names another logic.
pub(super) const ANOTHER_LOGIC: &str = "and only CTL and ATL can be read";

/// Why a formula, sketch or fragment cannot be read, or does not fit a sample or a syntax.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormulaError {
    /// The text is not a formula.
    #[error("column {column}: {message}")]
    #[non_exhaustive]
    Syntax {
        /// Where the fault is, in characters from the start, counted from 1.
        column: usize,
        /// What the fault is.
        message: String,
    },
    /// An operator list has an entry that is no operator.
    #[error(
        "`{0}` is not an operator: choose from ! & | -> X F G U W R, the last six with an optional A or E in front, and K GK DK GCK"
    )]
    UnknownOperator(String),
    /// A coalition names an agent that the structures do not have.
    #[error("there is no agent `{name}`: {}", known_agents(.agents))]
    #[non_exhaustive]
    UnknownAgent {
        /// The name given.
        name: String,
        /// The agents that there are.
        agents: Vec<String>,
    },
    /// The operators of knowledge would range over too many groups of agents.
    #[error("GK, DK and GCK would range over more than {limit} groups, which is the limit: allow fewer coalitions")]
    #[non_exhaustive]
    TooManyGroups {
        /// How many are supported.
        limit: usize,
    },
    /// The target syntax has no way to say this formula.
    #[error("{syntax} cannot express this formula: {cause}")]
    #[non_exhaustive]
    Inexpressible {
        /// The syntax asked for.
        syntax: &'static str,
        /// What it lacks.
        cause: &'static str,
    },
    /// A sketch negates a hole or a negation, which only has a size if each negation counts.
    #[error(
        "unless each negation counts, a sketch cannot have `!` right before a hole or another `!`: the hole can take the negation"
    )]
    NegatedHole,
}

impl FormulaError {
    /// Whether the text has turned out to be a formula of another logic.
    pub(crate) fn names_another_logic(&self) -> bool {
        matches!(self, Self::Syntax { message, .. } if message.ends_with(ANOTHER_LOGIC))
    }

    /// A syntax error at a byte offset of `text`.
    pub(crate) fn at(text: &str, offset: usize, message: impl Into<String>) -> Self {
        Self::Syntax { column: text[..offset].chars().count() + 1, message: made_visible(&message.into()) }
    }
}

fn known_agents(agents: &[String]) -> String {
    match agents {
        [] => "Kripke structures have no agents, only the quantifiers A and E".to_owned(),
        _ => format!("the agents are {}", agents.join(", ")),
    }
}
