//! Both bounds on the minimal size. Nothing else changes them, or tells the user of a change.

use std::time::Duration;

use super::answer::{Progress, Solution};
use super::engines::Goal;
use super::options::{Options, ProgressObserver};
use crate::base::Meter;
use crate::logic::Dag;
use crate::synth::reduce::{Excluded, Place, Problem, Task};
use crate::verify::check::evaluate;

/// A larger formula would flood the log.
const LOGGED_SIZE: usize = 100;

/// The smallest consistent formula so far. Its size is the upper bound.
struct Incumbent {
    dag: Dag,
    solution: Solution,
}

pub(super) struct Bounds {
    /// The least size that is not ruled out.
    lower: usize,
    incumbent: Option<Incumbent>,
    /// The alternatives that have been returned. Neither bound counts those.
    excluded: Excluded,
    /// What ruling out the open size is likely to take still.
    time_left: Option<Duration>,
    /// How far that has got, if checkpoints are kept.
    place: Place,
    /// Whether the lower bound is only that of one shard.
    pub is_partial: bool,
    observer: ProgressObserver,
}

impl Bounds {
    pub fn new(options: &Options) -> Self {
        let (lower, place) =
            options.start.as_ref().map_or((1, Place::default()), |start| (start.size, start.place.clone()));
        let (is_partial, observer) = (options.shares().is_partial(), options.observer.clone());
        Self { lower, incumbent: None, excluded: Excluded::default(), time_left: None, place, is_partial, observer }
    }

    pub fn lower(&self) -> usize {
        self.lower
    }

    pub fn best(&self) -> Option<&Solution> {
        self.incumbent.as_ref().map(|incumbent| &incumbent.solution)
    }

    /// The best formula, once the bounds have met.
    pub fn minimal(&self) -> Option<&Solution> {
        self.best().filter(|best| best.size <= self.lower)
    }

    pub fn best_dag(&self) -> Option<&Dag> {
        self.incumbent.as_ref().map(|incumbent| &incumbent.dag)
    }

    pub fn goal<'a>(&'a self, problem: &'a Problem) -> Goal<'a> {
        Goal { problem, size: self.lower, best: self.best_dag(), excluded: &self.excluded }
    }

    /// Rules out the open size.
    pub fn raise(&mut self) {
        (self.lower, self.time_left, self.place) = (self.lower + 1, None, Place::default());
        self.log();
        self.notify();
    }

    pub fn mark(&mut self, place: Place) {
        if std::mem::replace(&mut self.place, place) != self.place {
            self.notify();
        }
    }

    pub fn expect(&mut self, time_left: Duration) {
        self.time_left = Some(time_left);
        self.notify();
    }

    /// Takes a formula if it is smaller than the best.
    pub fn offer(&mut self, dag: Dag, task: &Task, meter: &mut Meter) {
        if self.best().is_none_or(|best| task.formula(&dag).size_with(task.negation) < best.size) {
            self.take(dag, task, meter);
        }
    }

    /// Makes a formula the best, once it has passed the model checker. No limit ends that check, as the formula would
    /// be lost.
    pub fn take(&mut self, dag: Dag, task: &Task, meter: &mut Meter) {
        let solution = meter.regardless(|meter| Solution::checked(&dag, task, meter));
        let solution = solution.expect("a formula found on the quotient is consistent with the sample");
        self.incumbent = Some(Incumbent { dag, solution });
        self.log();
        self.notify();
    }

    /// From now on, no formula like the best one counts.
    pub fn exclude_best(&mut self, problem: &Problem) {
        if let Some(Incumbent { dag, .. }) = self.incumbent.take() {
            let values = Meter::without_limits(|meter| evaluate(&problem.quotient, dag.nodes(), meter));
            self.excluded.identities.push(problem.identity(dag.nodes(), &values));
        }
        self.notify();
    }

    /// Starts over from this lower bound, for a sample that has changed.
    pub fn restart(&mut self, lower: usize) {
        (self.lower, self.incumbent, self.time_left) = (lower, None, None);
        self.excluded.identities.clear();
    }

    fn log(&self) {
        let (lower, Some(Solution { formula, size, .. })) = (self.lower, self.best()) else { return };
        let lower = format!("{lower}{}", if self.is_partial { " in this shard" } else { "" });
        match size {
            ..=LOGGED_SIZE => {
                log::info!("a consistent formula of size {size} is known, and none below {lower}: {formula}")
            }
            _ => log::info!("a consistent formula of size {size} is known, and none below {lower}"),
        }
    }

    pub fn notify(&self) {
        let Self { lower: lower_bound, time_left, ref place, is_partial, .. } = *self;
        let progress = Progress { lower_bound, best: self.best(), time_left, place, is_partial };
        self.observer.notify(|tell| tell(progress));
    }
}
