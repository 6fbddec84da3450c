//! What the search has reported so far, shared with the thread that shows it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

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
        match (self.phase, self.best.as_ref().map(|best| &best.formula)) {
            (Phase::Reading, _) => "reading".to_owned(),
            (Phase::Precheck, _) => "precheck".to_owned(),
            (Phase::Finishing, _) => "finishing".to_owned(),
            (Phase::Searching, None) => {
                format!("none below size {lower}, and no formula yet. Ctrl-C stops with the best there is.")
            }
            (Phase::Searching, Some(formula)) => {
                let mut text =
                    if formula.size() <= SHOWN_SIZE { formula.to_string() } else { "(too long to show)".to_owned() };
                if let Some((cut, _)) = text.char_indices().nth(SHOWN_CHARACTERS) {
                    text.replace_range(cut.., "...");
                }
                format!(
                    "best size {}, none below {lower}. Ctrl-C stops and keeps this formula:\n  {text}",
                    formula.size()
                )
            }
        }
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
