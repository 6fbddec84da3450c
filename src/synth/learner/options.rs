//! What to look for, how, and for how long.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Instant;

use super::Progress;
use super::checkpoint::Start;
use crate::base::{CancelHandle, Limits, Observer};
use crate::io::Reader;
use crate::logic::{FormulaError, Fragment, Negation, Sketch};
use crate::model::{Initial, Sample};
use crate::synth::encode::Encoding;
use crate::synth::reduce::{Shares, Task};

/// What rules out each size. All engines are exact. With any of them, a local search looks for
/// larger formulas once a run takes long.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Both, with the time shared by what the sweep is expected to cost.
    #[default]
    Auto,
    /// The incremental SAT solver.
    Sat,
    /// Bit-parallel enumeration.
    Sweep,
}

pub(super) type ProgressObserver = Observer<dyn Fn(Progress<'_>) + Send + Sync>;

/// The settings of a search. The default looks for a minimal formula of full CTL or ATL, on all
/// cores, without limits.
///
/// The same sample and options give the same formula in every run and on any number of threads,
/// as long as no limit stops the search.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    pub(crate) fragment: Fragment,
    pub(crate) initial: Initial,
    max_errors: usize,
    pub(crate) negation: Negation,
    pub(crate) sketch: Option<Sketch>,
    pub(crate) engine: Engine,
    pub(super) encoding: Encoding,
    threads: Option<NonZeroUsize>,
    pub(crate) max_size: Option<usize>,
    pub(crate) quick: bool,
    pub(crate) limits: Limits,
    pub(super) observer: ProgressObserver,
    /// Only for a search that keeps checkpoints, or goes on from some.
    pub(super) start: Option<Start>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// What the formula may use.
    pub fn fragment(self, fragment: Fragment) -> Self {
        Self { fragment, ..self }
    }

    /// How a structure with several initial states is judged.
    pub fn initial(self, initial: Initial) -> Self {
        Self { initial, ..self }
    }

    /// The shape that the formula must have.
    pub fn sketch(self, sketch: Sketch) -> Self {
        Self { sketch: Some(sketch), ..self }
    }

    /// Counts a formula as consistent if it gets at most this many examples wrong. An example
    /// counts as often as it occurs.
    pub fn max_errors(self, max_errors: usize) -> Self {
        Self { max_errors, ..self }
    }

    /// What a negation adds to the size. All sizes that a search takes and gives are then counted in that way.
    pub fn negation(self, negation: Negation) -> Self {
        Self { negation, ..self }
    }

    /// The largest size to try.
    pub fn max_size(self, size: usize) -> Self {
        Self { max_size: Some(size), ..self }
    }

    /// Ends once the search for a small formula stops improving, with
    /// [`Outcome::Consistent`](crate::Outcome::Consistent), unless the formula is proven minimal by then.
    pub fn quick(self, quick: bool) -> Self {
        Self { quick, ..self }
    }

    /// What settles each size.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// The solver's encoding. [`Engine::Auto`] leaves every size to the solver if it is
    /// [`Encoding::Unrolled`].
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding, ..self }
    }

    /// The threads that the engines may use. 0 means one for each core, which is the default.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }

    /// Stops the search at this time.
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.limits.deadline = Some(deadline);
        self
    }

    /// Stops the search once the whole process has this many bytes resident.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.limits.memory = Some(bytes);
        self
    }

    /// Stops the search when this handle is triggered. Without one, each learner has a handle of its own.
    pub fn cancel_handle(mut self, handle: CancelHandle) -> Self {
        self.limits.cancel = Some(handle);
        self
    }

    /// Calls `observer` once the precheck has said yes, and whenever the lower bound or the best formula changes.
    /// While a size stays open, it is also called about once a second, with the time that is left.
    pub fn on_progress(self, observer: impl Fn(Progress<'_>) + Send + Sync + 'static) -> Self {
        Self { observer: ProgressObserver::new(Arc::new(observer)), ..self }
    }

    /// Calls `observer` too, after the one that is set.
    pub(crate) fn also_observing(self, observer: impl Fn(Progress<'_>) + Send + Sync + 'static) -> Self {
        let earlier = self.observer.clone();
        self.on_progress(move |progress| {
            earlier.notify(|tell| tell(progress));
            observer(progress);
        })
    }

    pub(crate) fn task(&self, sample: &Sample) -> Result<Task, FormulaError> {
        Task::new(sample, &self.fragment, self.sketch.as_ref(), self.initial, self.max_errors)?
            .with_negation(self.negation)
    }

    /// The shares of the formulas that it is to search.
    pub(super) fn shares(&self) -> Shares {
        self.start.as_ref().map(|start| start.shares.clone()).unwrap_or_default()
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }
}

impl Reader {
    /// Reads for a search with these options. An SMV model then gets the sketch's propositions and those that
    /// the fragment allows, without the variables that cannot influence them. Exploring obeys the options' limits.
    pub fn options(self, options: &Options) -> Self {
        let needed = options.sketch.iter().flat_map(Sketch::propositions);
        self.narrowed(options.fragment.clone(), needed).limited(options.limits.clone())
    }
}
