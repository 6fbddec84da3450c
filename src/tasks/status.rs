//! What a request tells of itself while it runs.

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use crate::base::{Warning, shortened};
use crate::report::Alternative;
use crate::synth::learner::{Checkpoint, Progress};
use crate::synth::mine::MiningProgress;
use crate::verify::explore::Exploration;

/// A line of progress has room for a formula of up to this size, and for this many characters of it.
const SHOWN_SIZE: usize = 60;
const SHOWN_CHARACTERS: usize = 300;

/// News from a running call, as told to [`Request::on_status`](crate::Request::on_status). `Display` gives it as a line
/// of progress.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Status<'a> {
    /// A warning. The report has it too.
    Warning(&'a Warning),
    /// A stage has begun that has no more to tell, such as `reading`.
    Stage(&'static str),
    /// A model's states are being found.
    Exploring(Exploration<'a>),
    /// The search for a formula has moved a bound.
    Searching(Progress<'a>),
    /// The search has got further, and can be taken up from here.
    Checkpoint(&'a Checkpoint),
    /// The next formula of a list has been found.
    Found(&'a Alternative),
    /// Candidates or mutants have been tried.
    Mining(MiningProgress),
    /// Candidates have been checked on two versions of a model.
    #[non_exhaustive]
    Comparing {
        /// How many.
        candidates: usize,
    },
    /// So many of some things are done.
    #[non_exhaustive]
    Counting {
        /// What they are, in the plural.
        things: &'static str,
        /// How many are done.
        done: usize,
        /// How many there are.
        total: usize,
    },
}

impl Display for Status<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Warning(warning) => warning.fmt(f),
            Self::Stage(stage) => f.write_str(stage),
            Self::Exploring(Exploration { name, states, waiting, .. }) => {
                write!(f, "{name}: {states} states so far, {waiting} of them still to explore")
            }
            Self::Searching(Progress { lower_bound, best, time_left, is_partial, .. }) => {
                let outlook =
                    time_left.map(|time| format!("; size {lower_bound} needs {}", roughly(time))).unwrap_or_default();
                let lower_bound = format!("{lower_bound}{}", if is_partial { " in this shard" } else { "" });
                let Some((formula, size)) = best.map(|best| (&best.formula, best.size)) else {
                    return write!(f, "none below size {lower_bound}, and no formula yet{outlook}");
                };
                let text =
                    if formula.size() <= SHOWN_SIZE { formula.to_string() } else { "(too long to show)".to_owned() };
                let text = shortened(&text, SHOWN_CHARACTERS);
                write!(f, "best size {size}, none below {lower_bound}{outlook}. A stop keeps this formula:\n  {text}")
            }
            Self::Checkpoint(checkpoint) => write!(f, "a checkpoint at size {}", checkpoint.lower_bound()),
            Self::Found(found) => write!(f, "found one of size {}", found.answer.written.size),
            Self::Mining(MiningProgress { candidates, mutants, .. }) => {
                write!(f, "{candidates} candidates checked, {mutants} mutants tried")
            }
            Self::Comparing { candidates } => write!(f, "{candidates} candidates checked"),
            Self::Counting { things, done, total } => write!(f, "{done} of {total} {things}"),
        }
    }
}

/// A forecast, with no more precision than it has.
pub(super) fn roughly(time: Duration) -> String {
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
