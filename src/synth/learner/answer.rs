//! What the learner returns.

use std::time::Duration;

use crate::base::{Meter, StopReason};
use crate::logic::{Dag, Formula, FormulaError};
use crate::model::ModelError;
use crate::synth::reduce::{Place, Task};
use crate::synth::separate::Reason;
use crate::verify::check::{Verdict, check_metered};

/// A consistent formula. It has been model-checked on the sample as it was given.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The formula.
    pub formula: Formula,
    /// Its size, with negations counted as the options say.
    pub size: usize,
    /// The structures that it gets wrong: none, unless errors are allowed.
    pub mistakes: Vec<Verdict>,
}

impl Solution {
    /// `None` if the model checker finds more errors than are allowed.
    pub(super) fn checked(dag: &Dag, task: &Task, meter: &mut Meter) -> Result<Option<Self>, StopReason> {
        let Approximation { formula, size, errors, mistakes } = Approximation::checked(dag, task, meter)?;
        Ok((errors <= task.max_errors).then_some(Self { formula, size, mistakes }))
    }
}

/// A formula that may get more examples wrong than is allowed. It has been model-checked on the
/// sample as it was given.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Approximation {
    /// The formula.
    pub formula: Formula,
    /// Its size, with negations counted as the options say.
    pub size: usize,
    /// The number of examples that it gets wrong.
    pub errors: usize,
    /// The structures that have those examples.
    pub mistakes: Vec<Verdict>,
}

impl Approximation {
    pub(super) fn checked(dag: &Dag, task: &Task, meter: &mut Meter) -> Result<Self, StopReason> {
        let formula = task.formula(dag);
        let bound = formula.bind(task.sample.players()).expect("the formula has the sample's agents");
        let mut report = check_metered(&formula, &bound, &task.sample, task.initial, meter)?;
        report.verdicts.retain(|verdict| verdict.errors > 0);
        Ok(Self { size: formula.size_with(task.negation), formula, errors: report.errors(), mistakes: report.verdicts })
    }
}

/// Where a search stands, as told to [`Options::on_progress`](crate::Options::on_progress).
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The least size that is not ruled out.
    pub lower_bound: usize,
    /// The smallest consistent formula known.
    pub best: Option<&'a Solution>,
    /// How much longer it is likely to take to rule out that size. `None` until it has been open for a second.
    pub time_left: Option<Duration>,
    pub(crate) place: &'a Place,
    /// Whether the bound is only that of one shard.
    pub(crate) is_partial: bool,
}

/// The result of one call to [`next_size`](crate::IncrementalLearner::next_size).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// No formula of this size is consistent. The next call tries the next size.
    NoneOfSize(usize),
    /// This formula is consistent, and no smaller one is.
    Found(Solution),
    /// No formula of any size is consistent.
    NotSeparable(Reason),
    /// No formula up to [`Options::max_size`](crate::Options::max_size) is consistent.
    SizeLimit,
    /// A limit ended the call. Lift it and call again to go on from here.
    Stopped(StopReason),
    /// Only with [`Options::quick`](crate::Options::quick): this formula is consistent, and the
    /// search for a smaller one has stopped improving.
    Consistent(Solution),
}

/// How a whole search ended.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// This formula is consistent, and no smaller one is.
    Minimal(Solution),
    /// No formula of any size is consistent.
    NotSeparable(Reason),
    /// No formula up to [`Options::max_size`](crate::Options::max_size) is consistent.
    #[non_exhaustive]
    SizeLimit {
        /// The least size that is not ruled out.
        lower_bound: usize,
    },
    /// A limit ended the search.
    #[non_exhaustive]
    Stopped {
        /// Which limit.
        reason: StopReason,
        /// The smallest consistent formula known.
        best: Option<Solution>,
        /// The least size that is not ruled out.
        lower_bound: usize,
    },
    /// Only with [`Options::quick`](crate::Options::quick): the search has stopped improving.
    #[non_exhaustive]
    Consistent {
        /// The smallest consistent formula found.
        best: Solution,
        /// The least size that is not ruled out.
        lower_bound: usize,
    },
}

/// Why a request cannot be carried out.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A formula, the sketch or the fragment does not fit the sample.
    #[error(transparent)]
    Formula(#[from] FormulaError),
    /// A structure does not fit the sample.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The sweep was forced on a task that only the SAT solver can do.
    #[error("the sweep cannot {0}: choose the engine `auto` or `sat`")]
    #[non_exhaustive]
    BeyondSweep(&'static str),
    /// A sketch is too large to mine with.
    #[error("a sketch for mining can have at most {limit} nodes when it is written out")]
    #[non_exhaustive]
    LargeSketch {
        /// The most nodes.
        limit: usize,
    },
    /// A solver's output is malformed, or is not a model of the encoding.
    #[error("{}{message}", .line.map_or_else(String::new, |line| format!("line {line}: ")))]
    #[non_exhaustive]
    SolverOutput {
        /// The line at fault, if one is.
        line: Option<usize>,
        /// What is wrong.
        message: String,
    },
    /// A checkpoint cannot be read, or does not belong to this search.
    #[error("{0}")]
    #[non_exhaustive]
    Checkpoint(String),
    /// A limit ended work that has no partial result.
    #[error(transparent)]
    Stopped(#[from] StopReason),
}
