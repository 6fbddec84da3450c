//! The local search as an engine. It only ever offers formulas.

use super::{Finding, Goal, SearchEngine};
use crate::base::{Meter, StopReason};
use crate::logic::Dag;
use crate::synth::heuristic::{Front, LocalSearch};
use crate::synth::learner::options::Options;

pub(in crate::synth::learner) struct LocalEngine {
    /// Made at the first turn, which most runs end before.
    search: Option<LocalSearch>,
    pub front: Front,
    /// Formulas for it to start from, and a consistent one for it to shrink.
    seeds: Vec<Dag>,
    start: Option<Dag>,
    /// How many exclusions the front takes into account.
    exclusions: usize,
    is_exhausted: bool,
    options: Options,
}

impl LocalEngine {
    pub fn new(seeds: Vec<Dag>, options: &Options) -> Self {
        let (front, options) = (Front::default(), options.clone());
        Self { search: None, front, seeds, start: None, exclusions: 0, is_exhausted: false, options }
    }

    /// The states that it evaluates, once it has started.
    pub fn states(&self) -> Option<usize> {
        self.search.as_ref().map(LocalSearch::states)
    }

    /// Whether it has nothing left to try.
    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted && self.start.is_none()
    }

    /// Whether it has no formula of another engine to shrink.
    pub fn wants_start(&self) -> bool {
        self.start.is_none() && self.search.as_ref().is_none_or(|search| !search.is_descending())
    }

    pub fn shrink(&mut self, dag: Dag) {
        self.start = Some(dag);
    }

    /// All formulas that a search on more examples could start from.
    pub fn into_seeds(self) -> Vec<Dag> {
        match self.front.points() {
            [] => self.seeds,
            points => points.iter().map(|point| point.dag.clone()).collect(),
        }
    }
}

impl SearchEngine for LocalEngine {
    fn advance(&mut self, goal: &Goal, budget: u64, meter: &mut Meter) -> Result<Finding, StopReason> {
        let (Goal { problem, best, excluded, .. }, options) = (*goal, &self.options);
        if std::mem::replace(&mut self.exclusions, excluded.identities.len()) != excluded.identities.len() {
            self.front.keep_above(problem.max_errors);
        }
        let search =
            self.search.get_or_insert_with(|| LocalSearch::new(problem, options.limits.memory, options.thread_count()));
        self.seeds.drain(..).for_each(|dag| search.seed(problem, &dag));
        self.start.take().inspect(|dag| search.descend_from(problem, dag));
        // The local search counts every node, and a formula needs no more negations than it has others.
        let max_size = options.max_size.map(|size| size.saturating_mul(1 + usize::from(problem.has_free_negation)));
        let wanted = best.map(Dag::len).into_iter().chain(max_size).min().unwrap_or(usize::MAX);
        self.is_exhausted = !search.advance(problem, wanted, excluded, &mut self.front, budget, meter)?;
        let found = self
            .front
            .within(problem.max_errors)
            .filter(|dag| best.is_none_or(|best| problem.size(dag) < problem.size(best)));
        Ok(found.cloned().map_or(Finding::Nothing, Finding::Formula))
    }
}
