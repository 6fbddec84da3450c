//! The constructor as an engine. It only ever offers formulas.

use super::{Finding, Goal, SearchEngine};
use crate::base::{Meter, StopReason};
use crate::synth::heuristic::Constructor;

impl SearchEngine for Constructor {
    /// It knows nothing of exclusions, so it has no formula to offer once there are any.
    fn advance(&mut self, goal: &Goal, budget: u64, meter: &mut Meter) -> Result<Finding, StopReason> {
        if !goal.excluded.is_empty() {
            return Ok(Finding::Nothing);
        }
        Ok(self.construct(goal.problem, budget, meter)?.map_or(Finding::Nothing, Finding::Formula))
    }
}
