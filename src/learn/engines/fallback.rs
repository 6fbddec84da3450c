//! Any consistent formula, or a proof that there is none.

use super::{Finding, Goal, SearchEngine};
use crate::limits::{Meter, StopReason};
use crate::logic::Dag;
use crate::search::construct;
use crate::separate::{Decider, Decision, Split, is_in_doubt};

/// What the closure may take if there is no memory limit to go by.
const CLOSURE_BYTES: u64 = 2 << 30;
/// What the closure may take while it only serves to make a formula smaller.
const BANK_BYTES: usize = 48 << 20;

pub(in crate::learn) struct Fallback {
    split: Split,
    decider: Decider,
    max_bytes: usize,
}

impl Fallback {
    pub fn new(split: Split, memory_limit: Option<u64>) -> Self {
        let max_bytes = usize::try_from(memory_limit.map_or(CLOSURE_BYTES, |limit| limit / 2)).unwrap_or(usize::MAX);
        Self { split, decider: Decider::default(), max_bytes }
    }

    pub fn is_stuck(&self) -> bool {
        self.decider.is_stuck()
    }
}

impl SearchEngine for Fallback {
    fn advance(&mut self, goal: &Goal, budget: u64, meter: &mut Meter) -> Result<Finding, StopReason> {
        let Goal { problem, excluded, .. } = *goal;
        if problem.sketch.is_some() && goal.best.is_some() {
            return Ok(Finding::Nothing);
        }
        let decisive = goal.best.is_none() && is_in_doubt(problem, excluded);
        let max_bytes = if decisive { self.max_bytes } else { BANK_BYTES.min(self.max_bytes) };
        let mut best = goal.best.cloned();
        match self.decider.advance(problem, excluded, max_bytes, budget, meter)? {
            Decision::Yes(dag) => best = best.into_iter().chain([dag]).min_by_key(Dag::len),
            Decision::No(obstacle) => return Ok(Finding::Impossible(obstacle)),
            Decision::Open => {}
        }
        if problem.sketch.is_none() && excluded.is_empty() {
            // A stop recurs at the next turn, so it need not cost the formula.
            let built = construct(problem, &self.split, self.decider.closure(), &mut best, budget, meter);
            if best.as_ref() == goal.best {
                built?;
            }
        }
        Ok(best.map_or(Finding::Nothing, Finding::Formula))
    }
}
