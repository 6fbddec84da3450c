//! The engines. Each takes a turn at a [`Goal`], and raises the lower bound or offers a formula.

mod constructor;
mod counterexamples;
mod crew;
mod decider;
mod local;
mod solver;
mod sweep;

pub(super) use crew::Crew;
pub(super) use local::LocalEngine;
pub(super) use sweep::{check_engine, sweep_for};

use crate::base::{Meter, StopReason};
use crate::logic::Dag;
use crate::synth::reduce::{Excluded, Problem};
use crate::synth::separate::Obstacle;

/// What the engines are asked for.
#[derive(Clone, Copy)]
pub(super) struct Goal<'a> {
    pub problem: &'a Problem,
    /// The open size. All below it are ruled out.
    pub size: usize,
    /// The formula to beat.
    pub best: Option<&'a Dag>,
    pub excluded: &'a Excluded,
}

/// What one turn has shown.
pub(super) enum Finding {
    Nothing,
    /// This formula is consistent, and not excluded.
    Formula(Dag),
    /// No formula of the open size is.
    NoneOfSize,
    /// No formula of any size is.
    Impossible(Obstacle),
}

pub(super) trait SearchEngine {
    /// Does about `budget` of work, and charges it to the meter. After a stop, the next call goes on
    /// from where this one was.
    fn advance(&mut self, goal: &Goal, budget: u64, meter: &mut Meter) -> Result<Finding, StopReason>;
}
