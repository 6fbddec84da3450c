//! The settings that all calls share.

use std::sync::Arc;

use super::formula_text::FormulaText;
use super::status::Status;
use crate::base::{Listener, Meter, Observer, StopReason, Warning};
use crate::io::Reader;
use crate::logic::{Formula, Sketch, Syntax};
use crate::report::RequestError;
use crate::synth::learner::{Checkpoint, Options, Shard};

/// Everything that the command line does, as one call for each command. Each returns a [report](crate::report), with
/// its warnings as data and not in the log. All of them obey the limits of the [`Options`].
///
/// ```
/// use branchlearn::report::LearnStatus;
/// use branchlearn::{Input, Options, Request, Syntax};
///
/// let locks = Input::sides(["examples/lock/good.smv"], ["examples/lock/faulty.smv"]);
/// let report = Request::new(&Options::new()).syntax(Syntax::NuSmv).learn(&locks)?;
/// assert_eq!(report.status, LearnStatus::Minimal);
/// assert_eq!(report.to_string(), "CTLSPEC AG AF !locked;\n-- size 4, minimal\n");
/// # Ok::<(), branchlearn::report::RequestError>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Request {
    pub(super) options: Options,
    pub(super) reader: Reader,
    pub(super) sketch: Option<FormulaText<Sketch>>,
    pub(super) syntax: Syntax,
    pub(super) explains: bool,
    pub(super) count: Option<usize>,
    pub(super) is_irredundant: bool,
    pub(super) has_front: bool,
    pub(super) has_checkpoints: bool,
    /// Each with its name.
    pub(super) earlier: Vec<(String, Checkpoint)>,
    pub(super) shard: Option<Shard>,
    pub(super) seed: u64,
    pub(super) is_last: bool,
    observer: Observer<dyn Fn(Status<'_>) + Send + Sync>,
}

impl Request {
    /// A request with these options. Each call heeds those of them that bear on it.
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), ..Self::default() }
    }

    /// How to read files. Its limits and its observer give way to the request's.
    pub fn reader(self, reader: Reader) -> Self {
        Self { reader, ..self }
    }

    /// Sets the sketch of the options from its text, in the native syntax or in SMV's.
    pub fn sketch(self, text: &str) -> Result<Self, RequestError> {
        let sketch = FormulaText::read("the sketch", text, Sketch::from_smv)?;
        Ok(Self { options: self.options.sketch(sketch.value.clone()), sketch: Some(sketch), ..self })
    }

    /// Reads a formula in the native syntax, or else in SMV's.
    pub fn formula(text: &str) -> Result<Formula, RequestError> {
        FormulaText::read("the formula", text, Formula::from_smv).map(|text| text.value)
    }

    /// How the report writes formulas.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax, ..self }
    }

    /// Adds the formulas in English, and the paths and strategies behind their verdicts.
    pub fn explain(self, explains: bool) -> Self {
        Self { explains, ..self }
    }

    /// Makes [`learn`](Self::learn) list this many alternatives, and other calls at most this many properties.
    pub fn count(self, count: usize) -> Self {
        Self { count: Some(count), ..self }
    }

    /// Leaves out each alternative that stays consistent when a part gives way to one of its operands.
    pub fn irredundant(self, is_irredundant: bool) -> Self {
        Self { is_irredundant, ..self }
    }

    /// Makes [`learn`](Self::learn) also list the best formula found for each size.
    pub fn front(self, has_front: bool) -> Self {
        Self { has_front, ..self }
    }

    /// Makes [`learn`](Self::learn) tell a [`Status::Checkpoint`] whenever it has got further.
    pub fn checkpoints(self, has_checkpoints: bool) -> Self {
        Self { has_checkpoints, ..self }
    }

    /// Makes [`learn`](Self::learn) go on from a checkpoint of the same sample and question. Several are joined. The
    /// name is for messages.
    pub fn resume(mut self, name: impl Into<String>, checkpoint: Checkpoint) -> Self {
        self.earlier.push((name.into(), checkpoint));
        self
    }

    /// Makes [`learn`](Self::learn) search only one share of each size. Its last checkpoint is its result.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard: Some(shard), has_checkpoints: true, ..self }
    }

    /// What [`mine`](Self::mine) draws its mutants from.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Says that the process ends after the call. It then does not free its memory, which can take a second.
    pub fn before_exit(self) -> Self {
        Self { is_last: true, ..self }
    }

    /// Calls `observer` with each warning, and as the work goes on. That may be on another thread.
    pub fn on_status(self, observer: impl Fn(Status<'_>) + Send + Sync + 'static) -> Self {
        Self { observer: Observer::new(Arc::new(observer)), ..self }
    }

    pub(super) fn tell(&self, status: Status) {
        self.observer.notify(|observer| observer(status));
    }

    /// The same as a value, for the callbacks of the parts below.
    pub(super) fn teller(&self) -> impl Fn(Status<'_>) + Send + Sync + use<> {
        let observer = self.observer.clone();
        move |status| observer.notify(|observer| observer(status))
    }

    pub(super) fn meter(&self) -> Meter {
        Meter::new(&self.options.limits)
    }

    /// Runs the work of a call, and gathers its warnings.
    pub(super) fn gather<T>(
        &self,
        work: impl FnOnce() -> Result<T, RequestError>,
    ) -> Result<(T, Vec<Warning>), RequestError> {
        let tell = self.teller();
        let (result, warnings) = Listener::gather(move |warning| tell(Status::Warning(warning)), work);
        Ok((result?, warnings))
    }

    /// The same for a call whose report can say that it was stopped.
    pub(super) fn gather_until_stop(
        &self,
        work: impl FnOnce() -> Result<(), RequestError>,
    ) -> Result<(Option<StopReason>, Vec<Warning>), RequestError> {
        self.gather(|| match work() {
            Err(RequestError::Stopped(reason)) => Ok(Some(reason)),
            other => other.map(|()| None),
        })
    }

    /// Frees what is left of a call, unless the process is about to end.
    pub(super) fn discard<T>(&self, leftovers: T) {
        if self.is_last {
            std::mem::forget(leftovers);
        }
    }
}
