//! What the search has reported so far, shared with the thread that shows it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use branchlearn::{Approximation, Reason, Sample, Solution, Stats, StopReason};

/// The progress line has room for a formula of up to this size, and for this many characters of it.
const SHOWN_SIZE: usize = 60;
const SHOWN_CHARACTERS: usize = 300;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Reading,
    Precheck,
    Searching,
    /// The search has ended, and its results are being checked.
    Finishing,
}

/// A formula whose place in the order of size is proven.
pub struct Found {
    pub solution: Solution,
    /// Whether it stays consistent when a part gives way to one of its operands.
    pub is_redundant: bool,
}

#[derive(Default)]
pub struct State {
    pub phase: Phase,
    pub sample: Sample,
    /// `None` until the precheck has said yes.
    pub lower_bound: Option<usize>,
    /// What ruling out that size is likely to take still.
    pub time_left: Option<Duration>,
    pub logged_time_left: Option<Duration>,
    pub best: Option<Solution>,
    pub found: Vec<Found>,
    /// The size of the first formula found, be it listed or not.
    pub minimal_size: Option<usize>,
    /// The best small formula, where none that is consistent explains the sample.
    pub approximation: Option<Approximation>,
    pub front: Vec<Approximation>,
    pub stats: Stats,
}

impl State {
    /// Both bounds, and the best formula.
    pub fn progress(&self) -> String {
        let lower = self.lower_bound.unwrap_or(1);
        let outlook = self.time_left.map(|time| format!("; size {lower} needs {}", roughly(time))).unwrap_or_default();
        match (self.phase, self.best.as_ref().map(|best| &best.formula)) {
            (Phase::Reading, _) => "reading".to_owned(),
            (Phase::Precheck, _) => "precheck".to_owned(),
            (Phase::Finishing, _) => "finishing".to_owned(),
            (Phase::Searching, None) => {
                format!("none below size {lower}, and no formula yet{outlook}. Ctrl-C stops with the best there is.")
            }
            (Phase::Searching, Some(formula)) => {
                let mut text =
                    if formula.size() <= SHOWN_SIZE { formula.to_string() } else { "(too long to show)".to_owned() };
                if let Some((cut, _)) = text.char_indices().nth(SHOWN_CHARACTERS) {
                    text.replace_range(cut.., "...");
                }
                format!(
                    "best size {}, none below {lower}{outlook}. Ctrl-C stops and keeps this formula:\n  {text}",
                    formula.size()
                )
            }
        }
    }
}

/// A forecast, with no more precision than it has.
pub fn roughly(time: Duration) -> String {
    const UNITS: [(f64, &str); 4] = [(86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes"), (1.0, "seconds")];
    let seconds = time.as_secs_f64();
    match UNITS.into_iter().find(|(unit, _)| seconds >= 1.5 * unit) {
        _ if seconds > 365.0 * 86_400.0 => "over a year more".to_owned(),
        Some((unit, name)) => {
            let step = if seconds / unit > 15.0 { 5.0 } else { 1.0 };
            format!("about {} more {name}", (seconds / unit / step).round() * step)
        }
        None => "about a second more".to_owned(),
    }
}

#[derive(Clone, Default)]
pub struct Shared(Arc<Mutex<State>>);

impl Shared {
    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Why the search went no further.
pub enum Ending {
    Enough,
    /// `--quick` has seen no more improvement.
    Stalled,
    NoMore(Reason),
    SizeLimit,
    Stopped(StopReason),
}
