//! Whether any formula of the fragment is consistent.

use super::answer::{Error, Solution, Step};
use super::options::Options;
use super::run::Run;
use super::schedule::{FIRST_EFFORT, POLISH, POLISHED_STATES, Pace};
use crate::base::StopReason;
use crate::model::Sample;
use crate::synth::separate::Reason;

/// The answer of [`separable`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Separability {
    /// This formula is consistent. It is small, but need not be minimal.
    Yes(Solution),
    /// No formula is.
    No(Reason),
    /// A limit came first.
    Stopped(StopReason),
}

/// Decides whether any formula is consistent, of whatever size.
///
/// That takes polynomial time if the fragment can express `!`, `&`, and `X` under every coalition.
/// For any other fragment, or a sketch, it can take exponential time and memory.
pub fn separable(sample: &Sample, options: &Options) -> Result<Separability, Error> {
    let mut run = Run::new(options.task(sample)?, options.clone(), Pace::Hasty)?;
    let (ending, reason) = match decide(&mut run) {
        Ok(ending) => (ending, StopReason::Memory),
        Err(reason) => (run.salvage(reason), reason),
    };
    Ok(match (ending, run.bounds.best()) {
        (Some(Step::NotSeparable(reason)), _) => Separability::No(reason),
        (_, Some(best)) => Separability::Yes(best.clone()),
        (_, None) => Separability::Stopped(reason),
    })
}

/// Returns how the search has ended, or `None` once a formula is known or the closure has no more room.
fn decide(run: &mut Run) -> Result<Option<Step>, StopReason> {
    run.prepare()?;
    let mut effort = FIRST_EFFORT;
    loop {
        run.meter.poll()?;
        if let Some(ending) = run.decide(effort)? {
            return Ok(Some(ending));
        }
        if effort == FIRST_EFFORT && run.stats.quotient_states <= POLISHED_STATES {
            let until = run.meter.work() + POLISH;
            while let Some(step) = run.settle(until)?.filter(|step| *step != Step::SizeLimit) {
                if !matches!(step, Step::NoneOfSize(_)) {
                    return Ok(Some(step));
                }
            }
        }
        if run.is_undecidable() || run.bounds.best().is_some() {
            return Ok(None);
        }
        effort = effort.saturating_mul(4);
    }
}
