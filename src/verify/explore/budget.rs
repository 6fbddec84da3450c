//! What an exploration may take, how it reports, and why it may end early.

use std::panic::RefUnwindSafe;

use crate::base::{Advice, Limits, Observer, StopReason};
use crate::lang::{Defect, Model, ReadError, ReadErrorKind};

pub(crate) const DEFAULT_STATE_LIMIT: usize = 2_000_000;

/// How the states of a model in SMV or ISPL are kept. See [`Reader::backend`](crate::Reader::backend).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Backend {
    /// Whichever suits the model.
    #[default]
    Auto,
    /// They are listed one by one.
    Explicit,
    /// Sets of them are binary decision diagrams.
    Symbolic,
}

/// What the states are found for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Need {
    /// Only a list of all will do.
    #[default]
    List,
    Verdicts,
    /// Explanations or counts too.
    Evidence,
    /// A search for formulas, for which a model that is not listed gives some of its runs.
    Search,
}

/// How far the exploration of a model has got, as told to [`Reader::on_progress`](crate::Reader::on_progress).
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Exploration<'a> {
    /// The model's name.
    pub name: &'a str,
    /// The states found.
    pub states: usize,
    /// Those of them whose successors are still to be found. It is 0 in the last report alone.
    pub waiting: usize,
}

pub(crate) type Watcher = Observer<dyn Fn(Exploration<'_>) + Send + Sync + RefUnwindSafe>;

/// What one exploration may take.
pub(crate) struct Budget<'a> {
    pub name: &'a str,
    pub states: usize,
    pub work: Option<u64>,
    pub limits: &'a Limits,
    pub observer: &'a Watcher,
}

#[derive(Debug)]
pub(crate) enum Abort {
    Defect(Defect),
    /// With what there is too much of for the budget.
    TooLarge(String),
    /// The same for one state, whose limits are fixed.
    TooWide(String),
    Stopped(StopReason),
}

impl Abort {
    /// `advice` is for a model that is too large.
    pub fn about(self, model: &Model, advice: &[Advice]) -> ReadError {
        let too_large = |cause| {
            let kind = ReadErrorKind::TooLarge(format!("the model is too large: {cause}"));
            ReadError::new(model.name(), None, kind).advise(advice.iter().cloned())
        };
        match self {
            Self::Defect(defect) => model.source().defect(defect),
            Self::Stopped(reason) => ReadError::new(model.name(), None, ReadErrorKind::Stopped(reason)),
            Self::TooLarge(cause) => too_large(cause).advise([Advice::new("state_limit", "allows more")]),
            Self::TooWide(cause) => too_large(cause),
        }
    }
}

impl From<StopReason> for Abort {
    fn from(reason: StopReason) -> Self {
        Self::Stopped(reason)
    }
}
