//! The work that a number of programs is expected to take.
//!
//! It grows more slowly than that number, as more programs fill the lanes better and more of them are
//! pruned. So it is taken as a power of the number, fitted to the latest sizes.

use crate::base::MEGAWORK;
use crate::synth::reduce::Problem;

const TYPICAL_EXPONENT: f64 = 0.85;
/// What to assume at first: this many programs take this much work for each state and move of a typical refuter.
const TYPICAL: Measurement = Measurement { programs: 1e6, work: 60_000.0 };
/// The examples that most candidates meet.
const REFUTERS: usize = 12;
/// A shorter sweep is mostly overhead.
const LEAST_WORK: f64 = (MEGAWORK / 4) as f64;

#[derive(Debug, Clone, Copy)]
struct Measurement {
    programs: f64,
    work: f64,
}

#[derive(Debug)]
pub(super) struct Forecast {
    latest: Measurement,
    is_measured: bool,
    exponent: f64,
}

impl Forecast {
    pub fn new(problem: &Problem, order: &[usize]) -> Self {
        let refuters = &order[..order.len().min(REFUTERS)];
        let size = refuters.iter().map(|&group| problem.groups[group].size).sum::<usize>() / refuters.len().max(1);
        let work = TYPICAL.work * (size + 8) as f64 * (1.0 + problem.max_errors as f64 / 2.0);
        Self { latest: Measurement { work, ..TYPICAL }, is_measured: false, exponent: TYPICAL_EXPONENT }
    }

    pub fn work(&self, programs: f64) -> f64 {
        self.latest.work * (programs / self.latest.programs).powf(self.exponent)
    }

    /// Takes note of a finished sweep.
    pub fn record(&mut self, programs: f64, work: u64) {
        let (before, now) = (self.latest, Measurement { programs, work: work as f64 });
        if now.work < LEAST_WORK || !(1.0..f64::MAX).contains(&programs) {
            return;
        }
        if self.is_measured && before.work > 40.0 * LEAST_WORK && now.programs > 4.0 * before.programs {
            self.exponent = ((now.work / before.work).ln() / (now.programs / before.programs).ln()).clamp(0.4, 1.0);
        }
        (self.latest, self.is_measured) = (now, true);
    }
}
