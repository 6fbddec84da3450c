//! What an exploration may take, how it reports, and why it may end early.

use std::panic::RefUnwindSafe;

use crate::base::{Limits, Observer, StopReason};
use crate::lang::Defect;

pub(crate) const DEFAULT_STATE_LIMIT: usize = 2_000_000;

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

impl From<StopReason> for Abort {
    fn from(reason: StopReason) -> Self {
        Self::Stopped(reason)
    }
}
