//! `learn` in steps, with examples added between them.

use std::time::Instant;

use super::{Input, Request, Status};
use crate::model::Sample;
use crate::report::{Document, Frame, LearnReport, RequestError};
use crate::synth::learner::{IncrementalLearner, Options, Outcome};

/// An [`IncrementalLearner`] that reads and reports as its [`Request`] does.
///
/// ```
/// use branchlearn::{Input, Options, Request};
///
/// let [good, greedy] = ["examples/coffee/good.dot", "examples/coffee/greedy.dot"];
/// let mut session = Request::new(&Options::new()).session(&Input::file(good))?.content;
/// session.add(&Input::sides([""; 0], [greedy]))?;
/// assert_eq!(session.next_size()?.lower_bound, Some(2));
/// assert!(session.is_open());
/// assert!(session.run()?.best.is_some_and(|best| best.minimal));
/// # Ok::<(), branchlearn::report::RequestError>(())
/// ```
#[derive(Debug)]
pub struct Session {
    request: Request,
    learner: IncrementalLearner,
    sample: Sample,
    is_open: bool,
}

impl Request {
    /// Reads the input, and sets up a search of it. Either side may be empty.
    pub fn session(&self, input: &Input) -> Result<Document<Session>, RequestError> {
        self.document(|| {
            let (sample, tell) = (self.load(input, |reader| reader)?, self.teller());
            let options = self.options.clone().also_observing(move |progress| tell(Status::Searching(progress)));
            let learner = IncrementalLearner::new(&sample, &options)?;
            let mut request = self.clone();
            request.options.limits.cancel = Some(learner.cancel_handle());
            Ok(Session { request, learner, sample, is_open: true })
        })
    }
}

impl Session {
    /// Gives the calls from now on the deadline and the memory limit of these options.
    pub fn set_limits(&mut self, options: &Options) {
        let limits = &mut self.request.options.limits;
        (limits.deadline, limits.memory) = (options.limits.deadline, options.limits.memory);
        self.learner.set_deadline(limits.deadline);
        self.learner.set_memory_limit(limits.memory);
    }

    /// Adds each structure of the input to its side, as [`IncrementalLearner::add_example`] does.
    pub fn add(&mut self, input: &Input) -> Result<Document<()>, RequestError> {
        self.request.document(|| {
            for (side, structure) in self.request.load(input, |reader| reader)?.iter() {
                self.learner.add_example(side, structure)?;
                self.sample.push(side, structure.clone())?;
                self.is_open = true;
            }
            Ok(())
        })
    }

    /// Settles the least size that is still open. If it has no formula, the report is that of a search up to
    /// that size, with the best formula known, and the session [is still open](Self::is_open).
    pub fn next_size(&mut self) -> Result<LearnReport, RequestError> {
        self.report(IncrementalLearner::advance)
    }

    /// Settles sizes until the search ends or is stopped.
    pub fn run(&mut self) -> Result<LearnReport, RequestError> {
        self.report(|learner| Some(learner.run()))
    }

    /// Whether the search has more to do. It has after a stop.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    fn report(
        &mut self,
        work: impl FnOnce(&mut IncrementalLearner) -> Option<Outcome>,
    ) -> Result<LearnReport, RequestError> {
        let (Self { request, learner, sample, is_open }, started) = (self, Instant::now());
        let mut report = LearnReport {
            negation: request.options.negation,
            frame: Frame::empty(request.syntax),
            ..LearnReport::default()
        };
        let ((), warnings) = request.gather(|| {
            let outcome = work(learner);
            *is_open = matches!(outcome, None | Some(Outcome::Stopped { .. }));
            let known = learner.best().filter(|_| outcome.is_none()).cloned();
            let outcome = outcome.unwrap_or(Outcome::SizeLimit { lower_bound: learner.lower_bound() });
            let minimal_size = request.conclude(outcome, sample, &mut report)?;
            if let Some(best) = known {
                report.best = Some(request.alternative(best, false, sample)?);
            }
            request.sum_up(learner, minimal_size, sample, &mut report)
        })?;
        report.stats.1 = started.elapsed();
        Ok(LearnReport { warnings, ..report })
    }
}
