//! A smallest formula for models whose states are not listed, one size after the other.
//!
//! The solver can settle each size by itself. A sweep over the diagrams takes turns with it, but leaves out some coalitions.

mod search;
mod solver;

use search::Search;
use solver::RunSolver;

use crate::base::{MEGAWORK, Meter, StopReason, on_deep_stack};
use crate::logic::{Formula, Node};
use crate::model::{Sample, Side};
use crate::synth::learner::{Engine, Error, Options, Outcome, Progress, Solution};
use crate::synth::reduce::Task;
use crate::synth::separate::Reason;
use crate::verify::check::check_metered;
use crate::verify::symbolic::Whole;

/// After so much work, it asks for any consistent formula, so that a stop has one to return.
const WORK_BEFORE_GUESS: u64 = 3000 * MEGAWORK;
/// The work of one turn of the solver. The sweep is far cheaper for the sizes within its reach, and gets so many times as much.
const SOLVER_TURN: u64 = 50 * MEGAWORK;
const SWEEP_SHARE: u64 = 6;

/// The formula with its mistakes, if the model checker finds it consistent.
fn checked(formula: Formula, task: &Task, meter: &mut Meter) -> Result<Option<Solution>, StopReason> {
    let Ok(dag) = formula.bind(task.sample.players()) else { return Ok(None) };
    let mut mistakes = check_metered(&formula, &dag, &task.sample, task.initial, meter)?.verdicts;
    mistakes.retain(|verdict| verdict.errors > 0);
    let errors = mistakes.iter().map(|verdict| verdict.errors).fold(0, usize::saturating_add);
    Ok((errors <= task.max_errors).then_some(Solution { size: formula.size(), formula, mistakes }))
}

fn is_allowed(formula: &Formula, task: &Task, options: &Options) -> bool {
    options.max_size.is_none_or(|most| formula.size() <= most)
        && formula.propositions().all(|name| task.visible(name).is_some())
        && formula
            .bind(task.sample.players())
            .is_ok_and(|dag| dag.nodes().iter().all(|own| task.grammar.allows(own.label)))
}

/// Two models on different sides that are the same.
fn twins(task: &Task, meter: &mut Meter) -> Result<Option<Reason>, StopReason> {
    let has_knowledge = !task.grammar.knowledge.is_empty();
    for positive in task.sample.side(Side::Positive).filter(|_| task.max_errors == 0) {
        for negative in task.sample.side(Side::Negative) {
            if Whole::are_same([positive, negative], has_knowledge, meter)? {
                return Ok(Some(Reason::of_twins([positive, negative], has_knowledge)));
            }
        }
    }
    Ok(None)
}

/// The two engines, and what they know.
struct Learner<'a, G> {
    task: &'a Task,
    options: &'a Options,
    guess: Option<G>,
    tell: &'a (dyn Fn(Progress) + Sync),
    lower_bound: usize,
    best: Option<Solution>,
}

impl<G: FnOnce() -> Option<Vec<Formula>>> Learner<'_, G> {
    /// Whether there is no need to look at this size or beyond.
    fn is_done_with(&self, size: usize) -> bool {
        self.options.max_size.is_some_and(|most| most < size)
            || self.best.as_ref().is_some_and(|best| best.size <= size || self.options.quick)
    }

    fn note(&mut self, lower_bound: usize, found: Option<Solution>) {
        if lower_bound > self.lower_bound || found.is_some() {
            self.lower_bound = self.lower_bound.max(lower_bound);
            self.best = self.best.take().into_iter().chain(found).min_by_key(|own| own.size);
            let (lower_bound, best, place) = (self.lower_bound, self.best.as_ref(), &Default::default());
            (self.tell)(Progress { lower_bound, best, time_left: None, place, is_partial: false });
        }
    }

    fn solve(&mut self, solver: &mut RunSolver) -> Result<(), StopReason> {
        solver.raise(self.lower_bound);
        let found = solver.advance(SOLVER_TURN)?;
        self.note(solver.size(), found);
        Ok(())
    }

    fn guess_after(&mut self, work: u64, meter: &mut Meter) -> Result<(), StopReason> {
        let guessed = self.guess.take_if(|_| work > WORK_BEFORE_GUESS).and_then(|guess| guess());
        let allowed = guessed.into_iter().flatten().filter(|own| is_allowed(own, self.task, self.options));
        let found = allowed.min_by_key(Formula::size).map(|formula| checked(formula, self.task, meter)).transpose()?;
        self.note(0, found.flatten());
        Ok(())
    }

    /// Returns why there is no formula, if that is found.
    fn run(&mut self, meter: &mut Meter) -> Result<Option<Reason>, StopReason> {
        let (task, engine) = (self.task, self.options.engine);
        let (mut search, exact_size) = Search::new(task, meter.clone());
        let confirm = |search: &Search, root: Option<Node>, meter: &mut Meter| {
            let checked = root.map(|root| checked(search.formula(root), task, meter)).transpose()?;
            Ok(checked.map(|own| own.expect("the model checker confirms a formula that was found")))
        };
        if let leaf @ Some(_) = search.leaves()? {
            return confirm(&search, leaf, meter).map(|found| self.note(1, found)).map(|()| None);
        } else if let reason @ Some(_) = twins(task, meter)? {
            return Ok(reason);
        } else if search.needed_leaves().is_empty() {
            return Ok(Some(Reason::of_fragment()));
        }
        self.note(2, None);
        let mut solver = RunSolver::new(task, search.needed_leaves(), meter.clone())?;
        let mut size = 2;
        while engine != Engine::Sat && !self.is_done_with(size) {
            if size > 2 {
                search.keep_size()?;
            }
            let mut found = search.next_size(|work| {
                self.guess_after(work, meter)?;
                if engine == Engine::Auto && work > SWEEP_SHARE * (solver.meter.work() + SOLVER_TURN) {
                    self.solve(&mut solver)?;
                }
                Ok(self.lower_bound > size || self.is_done_with(size))
            })?;
            if found.is_none() && (size, exact_size) == (2, 2) && !self.is_done_with(size) {
                found = search.any_coalition()?;
            }
            self.note(0, confirm(&search, found, meter)?);
            if !self.is_done_with(size) {
                self.note(1 + size.min(exact_size), None);
                size += 1;
            }
        }
        while engine != Engine::Sweep && !self.is_done_with(self.lower_bound) {
            self.guess_after(solver.meter.work(), meter)?;
            self.solve(&mut solver)?;
        }
        Ok(None)
    }
}

/// Learns from a sample whose structures all stand for a [`Whole`]. `guess` may give formulas that are consistent.
pub(crate) fn learn_unlisted(
    sample: &Sample,
    options: &Options,
    guess: impl FnOnce() -> Option<Vec<Formula>> + Send,
    tell: impl Fn(Progress) + Sync,
) -> Result<Outcome, Error> {
    let task = &options.task(sample)?;
    let mut learner = Learner { task, options, guess: Some(guess), tell: &tell, lower_bound: 1, best: None };
    let end = on_deep_stack(|| learner.run(&mut Meter::new(&options.limits))).unwrap_or(Err(StopReason::Memory));
    let Learner { lower_bound, best, .. } = learner;
    Ok(match (end, best) {
        (Err(reason), best) => Outcome::Stopped { reason, best, lower_bound },
        (Ok(Some(reason)), _) => Outcome::NotSeparable(reason),
        (Ok(None), Some(best)) if best.size <= lower_bound => Outcome::Minimal(best),
        (Ok(None), Some(best)) => Outcome::Consistent { best, lower_bound },
        (Ok(None), None) => Outcome::SizeLimit { lower_bound },
    })
}
