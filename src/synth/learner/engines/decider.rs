//! The decider as an engine: any consistent formula, or a proof that there is none.

use super::{Finding, Goal, SearchEngine};
use crate::base::{Meter, StopReason};
use crate::synth::separate::{Decider, Decision};

impl SearchEngine for Decider {
    fn advance(&mut self, goal: &Goal, budget: u64, meter: &mut Meter) -> Result<Finding, StopReason> {
        Ok(match Decider::advance(self, goal.problem, goal.excluded, budget, meter)? {
            Decision::Yes(dag) => Finding::Formula(dag),
            Decision::No(obstacle) => Finding::Impossible(obstacle),
            Decision::Open => Finding::Nothing,
        })
    }
}
