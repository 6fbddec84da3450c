//! The incremental learner.

use std::fmt;
use std::time::Instant;

use super::answer::{Approximation, Error, Outcome, Solution, Step};
use super::engines::check_engine;
use super::options::Options;
use super::run::Run;
use super::schedule::Pace;
use super::stats::Stats;
use crate::base::{CancelHandle, StopReason};
use crate::logic::Grammar;
use crate::model::{Sample, Side, Structure};

/// Finds a smallest consistent formula.
pub fn learn(sample: &Sample, options: &Options) -> Result<Outcome, Error> {
    Ok(IncrementalLearner::new(sample, options)?.run())
}

/// How far [`Alternatives`] has got.
#[derive(Debug, Clone, Copy)]
enum Listing {
    NotStarted,
    /// It has returned the best formula, which is still to be excluded.
    Returned {
        minimal_size: usize,
    },
    /// It is looking for the next.
    Searching {
        minimal_size: usize,
    },
}

impl Listing {
    fn minimal_size(self) -> Option<usize> {
        match self {
            Self::NotStarted => None,
            Self::Returned { minimal_size } | Self::Searching { minimal_size } => Some(minimal_size),
        }
    }
}

/// Looks for a consistent formula one size at a time, on one SAT solver that keeps what it learns.
///
/// ```
/// use branchlearn::{IncrementalLearner, Options, Sample, Step, Structure};
///
/// let lamp = |name: &str, after_on: &str| {
///     let states = Structure::kripke(name).state("on", ["lit"]).state("off", []).initial("on");
///     states.transition("on", after_on).transition("off", "on").build()
/// };
/// let sample = Sample::new([lamp("steady", "on")?], [lamp("flickering", "off")?])?;
///
/// let mut learner = IncrementalLearner::new(&sample, &Options::new())?;
/// assert_eq!(learner.next_size(), Step::NoneOfSize(1));
/// assert!(matches!(learner.next_size(), Step::Found(found) if found.formula.size() == 2));
/// # Ok::<(), branchlearn::Error>(())
/// ```
pub struct IncrementalLearner {
    run: Run,
    listing: Listing,
}

impl IncrementalLearner {
    /// Sets up a search. The work starts with the first call to [`next_size`](Self::next_size).
    pub fn new(sample: &Sample, options: &Options) -> Result<Self, Error> {
        let mut options = options.clone();
        options.limits.cancel.get_or_insert_default();
        let pace = if options.quick { Pace::Quick } else { Pace::Proof };
        Ok(Self { run: Run::new(options.task(sample)?, options, pace)?, listing: Listing::NotStarted })
    }

    /// Settles the least size that is still open.
    ///
    /// The first call runs the precheck. Once the search has ended, every call repeats how.
    ///
    /// # Panics
    ///
    /// If the model checker refutes an engine's formula, which would be a bug in this crate.
    pub fn next_size(&mut self) -> Step {
        match self.run.settle(u64::MAX) {
            Ok(step) => step.expect("there is no bound on the work"),
            Err(reason) => self.run.salvage(reason).unwrap_or(Step::Stopped(reason)),
        }
    }

    /// Settles sizes until the search ends or is stopped.
    pub fn run(&mut self) -> Outcome {
        loop {
            if let Some(outcome) = self.advance() {
                return outcome;
            }
        }
    }

    /// Settles one size. Returns how the search has ended, if it has.
    pub(crate) fn advance(&mut self) -> Option<Outcome> {
        Some(match self.next_size() {
            Step::NoneOfSize(_) => return None,
            Step::Found(solution) => Outcome::Minimal(solution),
            Step::Consistent(best) => Outcome::Consistent { best, lower_bound: self.lower_bound() },
            Step::NotSeparable(reason) => Outcome::NotSeparable(reason),
            Step::SizeLimit => Outcome::SizeLimit { lower_bound: self.lower_bound() },
            Step::Stopped(reason) => {
                Outcome::Stopped { reason, best: self.best().cloned(), lower_bound: self.lower_bound() }
            }
        })
    }

    /// The smallest consistent formula that is found with so much work, or before a stop.
    pub(crate) fn best_within(mut self, work: u64) -> Option<Solution> {
        while let Ok(Some(Step::NoneOfSize(_))) = self.run.settle(work) {}
        self.best().cloned()
    }

    /// The consistent formulas in order of size, no two of them true in the same reachable states.
    ///
    /// With a sketch, they differ in what fills it instead: some hole's formulas are true in different states, or some
    /// `<<?>>` has different coalitions. So `AG ?` lists invariants, though each is true everywhere. Agents that never
    /// have a choice tell no coalitions apart, unless the fragment lists those.
    ///
    /// Once the iterator has ended, [`next_size`](Self::next_size) says why. A later iterator goes
    /// on where this one left off, unless examples have been added. The order takes proofs, so
    /// [`Options::quick`] has no effect here.
    pub fn alternatives(&mut self) -> Alternatives<'_> {
        Alternatives { learner: Some(self) }
    }

    /// Excludes the formula that was returned last, if that is still to do, and runs on.
    pub(crate) fn next_alternative(&mut self) -> Outcome {
        if let Listing::Returned { minimal_size } = self.listing {
            self.run.exclude_best();
            self.listing = Listing::Searching { minimal_size };
        }
        let pace = self.run.set_pace(Pace::Proof);
        let outcome = self.run();
        self.run.set_pace(pace);
        if let Outcome::Minimal(_) = outcome {
            self.listing =
                Listing::Returned { minimal_size: self.listing.minimal_size().unwrap_or(self.lower_bound()) };
        }
        outcome
    }

    /// Adds a structure to the sample. The next call to [`next_size`](Self::next_size) reruns the
    /// precheck, and resumes at the current size with all that the solver has learned. The formula in
    /// hand is tried first. If it is no longer consistent, the local search starts by repairing it.
    ///
    /// It goes back to size 1 in the one case where smaller formulas may have become consistent:
    /// the structure brings a new proposition, and there is a sketch, or a constant `false` would have
    /// been of use before.
    ///
    /// It starts afresh, on a new solver, if the structure changes what the operators or the propositions are: the
    /// first game with nondeterminism or fairness does, the first dead end, and a model that lacks a variable.
    pub fn add_example(&mut self, side: Side, structure: &Structure) -> Result<(), Error> {
        let mut task = self.run.task.clone();
        let keeps_propositions = task.add(side, structure)?;
        let (new, old) = (&task.sample, &self.run.task.sample);
        if !keeps_propositions
            || new.agents() != old.agents()
            || Grammar::new(&task.fragment, new)? != task.grammar
            || task.spare_errors() != self.run.task.spare_errors()
            || new.renames_sinks() != old.renames_sinks()
        {
            // The sample was empty, and only now turns out to be one of games; or a name has changed its meaning, or lost it.
            // Or no formula can get the structure right, which leaves fewer errors for the others.
            *self = Self::new(&task.sample, &self.run.options)?;
            return Ok(());
        }
        check_engine(&task, &self.run.options)?;
        self.run.extend(task, std::mem::replace(&mut self.listing, Listing::NotStarted).minimal_size());
        Ok(())
    }

    /// The least size that is not ruled out.
    pub fn lower_bound(&self) -> usize {
        self.run.bounds.lower()
    }

    /// The smallest consistent formula known so far.
    pub fn best(&self) -> Option<&Solution> {
        self.run.bounds.best()
    }

    /// Whether [`best`](Self::best), which is also the latest of the alternatives, stays consistent
    /// when one of its parts gives way to an operand of that part, as `p | q` may to `p`.
    pub fn is_best_redundant(&self) -> bool {
        self.run.is_best_redundant()
    }

    /// The best small formula found, if there is none that explains the whole sample: either no
    /// consistent formula is known, or [`best`](Self::best) only memorises the examples.
    pub fn approximation(&self) -> Option<Approximation> {
        self.run.approximation()
    }

    /// The best formula found for each size: each is larger than the one before it, and gets fewer
    /// examples wrong. None of that is proven. It is also there if the sample is not separable.
    ///
    /// The local search first goes on until it stops improving, or a limit is reached.
    pub fn front(&mut self) -> Vec<Approximation> {
        // After a stop, what is known has to do.
        let _ = self.run.prepare().and_then(|()| self.run.search_locally());
        self.run.front()
    }

    /// What the search has cost so far.
    pub fn stats(&self) -> &Stats {
        &self.run.stats
    }

    /// The handle that stops this learner from another thread.
    pub fn cancel_handle(&self) -> CancelHandle {
        self.run.options.limits.cancel.clone().unwrap_or_default()
    }

    /// Moves or lifts the deadline.
    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.run.options.limits.deadline = deadline;
        self.run.meter.set_limits(&self.run.options.limits);
    }

    /// Moves or lifts the memory limit.
    pub fn set_memory_limit(&mut self, bytes: Option<u64>) {
        self.run.options.limits.memory = bytes;
        self.run.meter.set_limits(&self.run.options.limits);
    }
}

impl fmt::Debug for IncrementalLearner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IncrementalLearner")
            .field("lower_bound", &self.lower_bound())
            .field("best", &self.best())
            .finish_non_exhaustive()
    }
}

/// The iterator of [`IncrementalLearner::alternatives`]. A stop is its last item.
#[derive(Debug)]
pub struct Alternatives<'a> {
    /// `None` after a stop.
    learner: Option<&'a mut IncrementalLearner>,
}

impl Iterator for Alternatives<'_> {
    type Item = Result<Solution, StopReason>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.learner.as_mut()?.next_alternative() {
            Outcome::Minimal(solution) => Some(Ok(solution)),
            Outcome::Stopped { reason, .. } => {
                self.learner = None;
                Some(Err(reason))
            }
            Outcome::NotSeparable(_) | Outcome::SizeLimit { .. } | Outcome::Consistent { .. } => None,
        }
    }
}
