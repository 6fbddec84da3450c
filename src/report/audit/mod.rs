//! How much a model's specifications say, and what they lack.

mod html;
mod mutant;
mod text;

use schemars::JsonSchema;
use serde::Serialize;

pub use mutant::{AuditedMutant, MutantOutcome};

use super::{CheckedSpec, Ending, Frame, MinedProperty, SpecStatus};
use crate::base::Warning;
use crate::lang::Model;

/// What an audit comes to, whatever its score.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AuditStatus {
    /// No specification fails or is vacuous.
    Audited,
    /// One fails or is vacuous, or the model has no fair path.
    Failed,
    /// A limit was reached. The report has what was known by then.
    #[default]
    Stopped,
}

/// A specification, with its verdict and its part in the score.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct AuditedSpec {
    /// Its verdict.
    #[serde(flatten)]
    pub checked: CheckedSpec,
    /// How many mutants it catches. One that does not hold catches none.
    pub catches: usize,
    /// How many of those no other specification catches.
    pub catches_alone: usize,
    /// Whether it holds, and catches no mutant that the others miss. It is false after a stop.
    pub redundant: bool,
}

/// How many mutants have each outcome.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct MutantCounts {
    /// Those that a specification catches.
    pub caught: usize,
    /// Those that none does.
    pub survived: usize,
    /// Those that no formula can.
    pub equivalent: usize,
    /// Those that are no models.
    pub invalid: usize,
    /// Those that a limit has left open.
    pub stopped: usize,
    /// Those that were not drawn, of a model that has too many. They are not listed.
    pub not_drawn: usize,
}

/// The report of `audit`.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct AuditReport {
    /// What it comes to.
    pub status: AuditStatus,
    /// The share of the caught among the caught and the survivors, from 0 to 1. Unknown if there are none of either.
    pub score: Option<f64>,
    /// The same once the suggestions are added.
    pub score_with_suggestions: Option<f64>,
    /// The outcomes of the mutants, counted.
    pub counts: MutantCounts,
    /// The specifications. Of an SMV model, those in CTL come first.
    pub specs: Vec<AuditedSpec>,
    /// Properties that hold in the model, the best first. Their counts and shares are of the survivors.
    pub suggestions: Vec<MinedProperty>,
    /// The variables that cannot bear on any specification that holds, and those that none reads and in whose
    /// assignments every fault survives.
    pub unconstrained: Vec<String>,
    /// Whether no initial state has a fair path. No mutant is then tried.
    pub pathless: bool,
    /// The mutants in the order of the text, and then the user's own.
    pub mutants: Vec<AuditedMutant>,
    /// The stop, if there was one.
    #[serde(flatten)]
    pub ending: Option<Ending>,
    /// The warnings.
    pub warnings: Vec<Warning>,
    /// Missing only if a stop came while it was read.
    #[serde(skip)]
    pub(crate) model: Option<Model>,
    #[serde(skip)]
    pub(crate) frame: Frame,
    #[serde(skip)]
    pub(crate) is_explained: bool,
}

impl AuditReport {
    /// Fills in all that follows from the verdicts and the outcomes.
    pub(crate) fn finished(mut self, ending: Option<Ending>, warnings: Vec<Warning>) -> Self {
        for mutant in &self.mutants {
            *match mutant.outcome {
                MutantOutcome::Caught => &mut self.counts.caught,
                MutantOutcome::Survived => &mut self.counts.survived,
                MutantOutcome::Equivalent => &mut self.counts.equivalent,
                MutantOutcome::Invalid => &mut self.counts.invalid,
                MutantOutcome::Stopped => &mut self.counts.stopped,
            } += 1;
            for &index in &mutant.caught_by {
                self.specs[index].catches += 1;
                self.specs[index].catches_alone += usize::from(mutant.caught_by.len() == 1);
            }
        }
        let (caught, total) = (self.counts.caught, self.counted());
        for spec in self.specs.iter_mut().filter(|_| ending.is_none() && total > 0) {
            spec.redundant = spec.checked.status == SpecStatus::Holds && spec.catches_alone == 0;
        }
        let share = |count: usize| (total > 0).then(|| count as f64 / total as f64);
        (self.score, self.score_with_suggestions) = (share(caught), share(self.caught_with_suggestions()));
        let status = match ending {
            Some(_) => AuditStatus::Stopped,
            None if self.pathless || self.faulty_specs().next().is_some() => AuditStatus::Failed,
            None => AuditStatus::Audited,
        };
        Self { status, ending, warnings, ..self }
    }

    /// Whether the score is known, and is at least this percentage.
    pub fn reaches(&self, percent: f64) -> bool {
        self.counted() > 0 && 100.0 * self.counts.caught as f64 >= percent * self.counted() as f64
    }

    /// The mutants that count for the score.
    fn counted(&self) -> usize {
        self.counts.caught + self.counts.survived
    }

    fn caught_with_suggestions(&self) -> usize {
        self.counts.caught + self.suggestions.iter().map(|suggestion| suggestion.newly_rejects).sum::<usize>()
    }

    /// Rounded down, so that only all of them make 100%.
    fn percent(&self, count: usize) -> usize {
        (100 * count).checked_div(self.counted()).unwrap_or(0)
    }

    /// Those that fail or are vacuous.
    fn faulty_specs(&self) -> impl Iterator<Item = &CheckedSpec> {
        let specs = self.specs.iter().map(|spec| &spec.checked);
        specs.filter(|spec| spec.status == SpecStatus::Fails || spec.vacuous == Some(true))
    }

    fn survivors(&self) -> impl Iterator<Item = &AuditedMutant> {
        self.mutants.iter().filter(|mutant| mutant.outcome == MutantOutcome::Survived)
    }
}
