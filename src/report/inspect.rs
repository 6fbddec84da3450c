//! What was understood of a sample.

use std::fmt::{self, Display, Formatter};

use schemars::JsonSchema;
use serde::Serialize;

use super::written::side_name;
use crate::base::Warning;
use crate::model::{Side, Summary};
use crate::verify::explore::Backend;

/// A model's counts in decimal digits. They are exact at any size, where the numbers of a [`Summary`] stop at
/// `usize::MAX`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Counts {
    /// Its states.
    pub states: String,
    /// Its transitions. Unknown if the symbolic back end would take long to count them.
    pub transitions: Option<String>,
    /// Its initial states.
    pub initial_states: String,
    /// Its states with no successor.
    pub dead_ends: String,
}

/// What was understood of one model.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct InspectedStructure {
    /// Its name.
    pub name: String,
    /// Its side of the sample.
    pub side: Side,
    /// The model as its file has it.
    #[serde(flatten)]
    pub summary: Summary,
    /// The states that formulas are checked on.
    pub kripke_states: usize,
    /// Its propositions.
    pub propositions: Vec<String>,
    /// The back end that has found its states.
    pub backend: Backend,
    /// Its counts in full.
    pub counts: Counts,
}

/// Where a proposition occurs.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct InspectedProposition {
    /// Its name.
    pub name: String,
    /// `positive`, `negative` or `both`.
    pub side: &'static str,
    /// How many positives have it.
    pub positives: usize,
    /// How many negatives have it.
    pub negatives: usize,
}

/// The report of `inspect`.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct InspectReport {
    /// The agents of the sample's games.
    pub agents: Vec<String>,
    /// Each model.
    pub structures: Vec<InspectedStructure>,
    /// Each proposition, in order of name.
    pub propositions: Vec<InspectedProposition>,
    /// The warnings.
    pub warnings: Vec<Warning>,
}

impl Display for InspectReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut row = |[side, format, states, moves, initial, dead_ends, name]: [&dyn Display; 7]| {
            writeln!(f, "{side:<8}  {format:<20}  {states:>8}  {moves:>8}  {initial:>7}  {dead_ends:>9}  {name}")
        };
        row([&"side", &"format", &"states", &"moves", &"initial", &"dead ends", &"model"])?;
        for InspectedStructure { name, side, summary: Summary { format, dialect, .. }, counts, .. } in &self.structures
        {
            let Counts { states, transitions, initial_states, dead_ends } = counts;
            let transitions = &transitions.as_deref().unwrap_or("?");
            let format = format.iter().chain(dialect).copied().collect::<Vec<_>>().join(" ");
            row([&side_name(*side), &format, states, transitions, initial_states, dead_ends, name])?;
        }
        for structure in self.structures.iter().filter(|structure| structure.summary.fairness_constraints > 0) {
            writeln!(f, "{} has {} fairness constraint(s)", structure.name, structure.summary.fairness_constraints)?;
        }
        if !self.agents.is_empty() {
            writeln!(f, "\nagents: {}", self.agents.join(", "))?;
        }
        writeln!(f, "\nside      proposition")?;
        self.propositions
            .iter()
            .try_for_each(|proposition| writeln!(f, "{:<8}  {}", proposition.side, proposition.name))
    }
}
