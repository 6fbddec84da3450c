//! Of several minimal formulas, one whose verdicts rest on no vacuous win.
//!
//! This is a preference, and no proof. It takes a sweep of its own, so the engines stay as they are.

use super::engines::Goal;
use super::schedule::PREFERENCE_EFFORT;
use crate::base::{Meter, StopReason};
use crate::logic::Dag;
use crate::synth::reduce::{Excluded, Task};
use crate::synth::support::Support;
use crate::synth::sweep::{RoundEnd, Sweep};

/// Such a formula of the open size, if one turns up within about as much work again as the search has taken.
pub(super) fn earned(
    goal: &Goal,
    task: &Task,
    support: &Support,
    threads: usize,
    meter: &mut Meter,
) -> Result<Option<Dag>, StopReason> {
    let Some(mut sweep) = Sweep::new(goal.problem, threads).filter(|_| goal.size <= Sweep::MAX_SIZE) else {
        return Ok(None);
    };
    sweep.narrow(support);
    let excluded = Excluded { doubted: Some(task.clone()), ..goal.excluded.clone() };
    let end = meter.work().saturating_mul(2).saturating_add(PREFERENCE_EFFORT);
    while meter.work() < end {
        match sweep.advance(goal.problem, goal.size, &excluded, meter)? {
            RoundEnd::Found(dag) => return Ok(Some(dag)),
            RoundEnd::Exhausted => break,
            RoundEnd::Unfinished => {}
        }
    }
    Ok(None)
}
