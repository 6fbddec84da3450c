//! The method: reduce the sample, run the precheck, and let the engines take turns until the
//! bounds meet.

use std::time::Instant;

use super::answer::{Approximation, Error, Solution, Step};
use super::bounds::Bounds;
use super::earned::earned;
use super::engines::{Crew, Finding, check_engine};
use super::options::Options;
use super::plain::prefer_implications;
use super::portfolio::{Legacy, Portfolio};
use super::schedule::{CONSTRUCTION_EFFORT, EngineId, FORECAST_INTERVAL, GRACE, Pace, Turn};
use super::stats::{SettledBy, SizeStats, Stats};
use super::vocabulary::Vocabulary;
use crate::base::{Limits, Meter, StopReason};
use crate::logic::{Dag, Node, Op};
use crate::synth::heuristic::{Front, is_admissible, is_redundant};
use crate::synth::reduce::{Place, Problem, Reduction, Task};
use crate::synth::separate::{is_in_doubt, precheck};
use crate::verify::check::evaluate;

enum Stage {
    Reducing(Box<Reduction>),
    Prechecking(Box<Problem>),
    Searching(Box<Portfolio>),
}

/// A search, through all versions of its sample.
pub(super) struct Run {
    pub task: Task,
    pub options: Options,
    pub bounds: Bounds,
    pub stats: Stats,
    pub meter: Meter,
    pace: Pace,
    stage: Stage,
    /// From the sample as it was.
    legacy: Legacy,
    crew: Crew,
    vocabulary: Option<Vocabulary>,
    /// Until a search for a formula without vacuous wins has failed on this sample.
    seeks_earned: bool,
    /// How the search has ended, until new examples or an exclusion take it up again.
    ending: Option<Step>,
}

impl Run {
    pub fn new(task: Task, options: Options, pace: Pace) -> Result<Self, Error> {
        check_engine(&task, &options)?;
        let mut crew =
            Crew::new(options.encoding, task.spare_errors().unwrap_or(0), options.shares(), options.thread_count());
        let mut legacy = Legacy::default();
        if let Some(start) = &options.start {
            legacy.formulas.extend(start.formula.as_ref().and_then(|formula| task.dag(formula)));
            crew.refuted.clone_from(&start.place.cubes);
        }
        Ok(Self {
            bounds: Bounds::new(&options),
            stats: Stats::default(),
            meter: Meter::new(&options.limits),
            pace,
            stage: Stage::Reducing(Box::default()),
            legacy,
            crew,
            vocabulary: None,
            seeks_earned: true,
            ending: None,
            task,
            options,
        })
    }

    /// Settles the open size, or gives `None` once the meter has reached `until_work`.
    pub fn settle(&mut self, until_work: u64) -> Result<Option<Step>, StopReason> {
        if self.ending.is_none() {
            self.prepare()?;
        }
        let (started, size) = (Instant::now(), self.bounds.lower());
        if self.ending.is_some() {
            return Ok(self.ending.clone());
        }
        if self.options.max_size.is_some_and(|max| size > max) {
            return Ok(Some(Step::SizeLimit));
        }
        if self.stats.sizes.last().is_none_or(|last| last.size != size || last.settled_by.is_some()) {
            self.stats.sizes.push(SizeStats { size, ..SizeStats::default() });
        }
        let settled = self.take_turns(until_work);
        self.stats.layers = self.crew.solver.layer_count();
        if let Some(stats) = self.stats.sizes.last_mut() {
            self.crew.solver.record(stats);
            stats.time += started.elapsed();
            stats.settled_by = settled.unwrap_or_default();
            log::info!("{stats}");
        }
        Ok(self.ending.clone().or(settled?.map(|_| Step::NoneOfSize(size))))
    }

    fn take_turns(&mut self, until_work: u64) -> Result<Option<SettledBy>, StopReason> {
        let (size, mut latest) = (self.bounds.lower(), SettledBy::Bound);
        let mut forecast_due = Instant::now() + FORECAST_INTERVAL;
        while let Stage::Searching(portfolio) = &mut self.stage {
            if self.bounds.lower() > size || self.ending.is_some() {
                return Ok(Some(latest));
            }
            self.crew.solver.open(&portfolio.problem, size);
            if self.bounds.minimal().is_some() {
                // After a stop, the formula in hand is still minimal.
                let _ = self.avoid_vacuous_wins();
                self.ending = self.bounds.minimal().cloned().map(Step::Found);
            } else if let Some(best) = self.bounds.best().filter(|best| is_allowed(best, &self.options))
                && portfolio.may_end(&self.bounds, self.pace)
            {
                self.ending = Some(Step::Consistent(best.clone()));
                break;
            } else if self.meter.work() >= until_work {
                break;
            } else {
                if Instant::now() >= forecast_due {
                    portfolio.time_left(size).into_iter().for_each(|time| self.bounds.expect(time));
                    forecast_due = Instant::now() + FORECAST_INTERVAL;
                }
                let turn = portfolio.next_turn(&self.bounds, self.pace);
                self.play(turn)?;
                latest = match turn.engine {
                    EngineId::Solver => SettledBy::Sat,
                    EngineId::Sweep => SettledBy::Sweep,
                    _ => SettledBy::Bound,
                };
            }
        }
        Ok(None)
    }

    /// Trades the minimal formula for another, if only that one's verdicts rest on no vacuous win.
    fn avoid_vacuous_wins(&mut self) -> Result<(), StopReason> {
        let (Stage::Searching(portfolio), Some(best)) = (&self.stage, self.bounds.best_dag()) else { return Ok(()) };
        let (task, meter) = (&self.task, &mut self.meter.clone());
        if self.seeks_earned && task.may_win_vacuously(best) && task.wins_vacuously(best, meter)? {
            let (problem, threads) = (&portfolio.problem, self.options.thread_count());
            match earned(&self.bounds.goal(problem), task, &portfolio.support, threads, meter)? {
                Some(dag) => self.bounds.take(prefer_implications(dag, problem, task), task, meter),
                None => self.seeks_earned = false,
            }
        }
        Ok(())
    }

    /// Lets one engine work, and moves the bounds by what it finds.
    fn play(&mut self, turn: Turn) -> Result<(), StopReason> {
        let Stage::Searching(portfolio) = &mut self.stage else { return Ok(()) };
        match portfolio.play(turn, &self.bounds, &mut self.crew, &mut self.meter)? {
            Finding::Nothing if self.options.start.is_some() => {
                self.bounds.mark(Place { cubes: self.crew.refuted.clone(), ..portfolio.place(self.bounds.lower()) });
            }
            Finding::Nothing => {}
            Finding::Formula(dag) => {
                let dag = prefer_implications(dag, &portfolio.problem, &self.task);
                self.bounds.offer(dag, &self.task, &mut self.meter);
            }
            Finding::NoneOfSize => {
                self.crew.close();
                self.bounds.raise();
            }
            Finding::Impossible(obstacle) => {
                self.ending = Some(Step::NotSeparable(obstacle.named(&self.task, &portfolio.problem)));
            }
        }
        Ok(())
    }

    /// Reduces the sample and runs the precheck, unless that is done.
    pub fn prepare(&mut self) -> Result<(), StopReason> {
        self.meter.poll()?;
        let started = Instant::now();
        let prepared = self.reduce_and_precheck();
        self.stats.precheck_time += started.elapsed();
        prepared
    }

    fn reduce_and_precheck(&mut self) -> Result<(), StopReason> {
        if let Stage::Reducing(reduction) = &mut self.stage {
            let problem = Problem::new(&self.task, reduction.run(&self.task, &mut self.meter)?);
            self.follow(&problem);
            self.stage = Stage::Prechecking(Box::new(problem));
        }
        let Stage::Prechecking(problem) = &mut self.stage else { return Ok(()) };
        let verdict = precheck(problem, &mut self.meter)?;
        let constant = problem.leaves.first().filter(|leaf| matches!(leaf, Op::Const(_)) && problem.sketch.is_none());
        let mut in_hand = constant.filter(|_| verdict.is_ok()).map(|&constant| Dag::from_nodes([Node::leaf(constant)]));
        if let Some(dag) = self.legacy.formulas.first().filter(|dag| in_hand.is_none() && is_admissible(problem, dag)) {
            let values = evaluate(&problem.quotient, dag.nodes(), &mut self.meter)?;
            in_hand = problem.is_consistent(&values[dag.root().index()]).then(|| dag.clone());
        }
        match &verdict {
            Ok(_) => self.bounds.notify(),
            Err(obstacle) => self.ending = Some(Step::NotSeparable(obstacle.named(&self.task, problem))),
        }
        in_hand.into_iter().for_each(|dag| self.bounds.offer(dag, &self.task, &mut self.meter));
        if let Stage::Prechecking(problem) = std::mem::replace(&mut self.stage, Stage::Reducing(Box::default())) {
            let legacy = std::mem::take(&mut self.legacy);
            self.stage = Stage::Searching(Box::new(Portfolio::new(*problem, verdict.ok(), legacy, &self.options)));
        }
        // Reducing is not part of the search that the schedule shares out.
        self.meter = Meter::new(&self.options.limits);
        Ok(())
    }

    /// Brings the solver, the lower bound and the statistics up to date with a new problem.
    fn follow(&mut self, problem: &Problem) {
        let vocabulary = Vocabulary::new(&self.task, problem);
        if let Some(old) = &self.vocabulary {
            if vocabulary.reopens_sizes(old) {
                self.crew.close();
                self.bounds.restart(1);
            }
            self.crew.follow(problem, !vocabulary.has_alphabet_of(old));
        }
        self.vocabulary = Some(vocabulary);
        self.stats.states = self.task.sample.iter().map(|(_, structure)| structure.state_count()).sum();
        (self.stats.quotient_states, self.stats.examples) = (problem.arena().state_count(), problem.examples.len());
        let Stats { states, quotient_states, examples, .. } = self.stats;
        log::info!("precheck: {states} states fall into {quotient_states} classes, with {examples} distinct examples");
    }

    /// Goes on with a task that has gained examples. With `reopen`, that size is the open one again.
    pub fn extend(&mut self, task: Task, reopen: Option<usize>) {
        if reopen.is_some() {
            self.crew.close();
        }
        if let Stage::Searching(portfolio) = std::mem::replace(&mut self.stage, Stage::Reducing(Box::default())) {
            self.legacy = portfolio.into_legacy(&self.bounds);
        }
        self.bounds.restart(reopen.unwrap_or(self.bounds.lower()));
        (self.task, self.ending, self.seeks_earned) = (task, None, true);
    }

    /// Goes on to look for a formula that is not like the best one.
    pub fn exclude_best(&mut self) {
        if let Stage::Searching(portfolio) = &self.stage {
            self.bounds.exclude_best(&portfolio.problem);
            self.ending = None;
        }
    }

    /// Whether the best formula has a part that does nothing.
    pub fn is_best_redundant(&self) -> bool {
        let (Stage::Searching(portfolio), Some(dag)) = (&self.stage, self.bounds.best_dag()) else { return false };
        Meter::without_limits(|meter| is_redundant(&portfolio.problem, dag, meter))
    }

    /// Ends the search only once the bounds have met, or goes back to the pace that it had.
    pub fn set_pace(&mut self, pace: Pace) -> Pace {
        self.ending.take_if(|ending| pace == Pace::Proof && matches!(ending, Step::Consistent(_)));
        std::mem::replace(&mut self.pace, pace)
    }

    /// Lets the decider and the constructor look for any formula, unless one is known. Returns how
    /// the search has ended, if it has.
    pub fn decide(&mut self, budget: u64) -> Result<Option<Step>, StopReason> {
        for engine in [EngineId::Decider, EngineId::Constructor] {
            let is_of_use = engine == EngineId::Constructor || self.is_in_doubt();
            if is_of_use && self.ending.is_none() && self.bounds.best().is_none() {
                self.play(Turn { engine, budget })?;
            }
        }
        Ok(self.ending.clone())
    }

    fn is_in_doubt(&self) -> bool {
        let Stage::Searching(portfolio) = &self.stage else { return true };
        is_in_doubt(&portfolio.problem, self.bounds.goal(&portfolio.problem).excluded)
    }

    /// Whether only the exact engines can still find out if there is a formula.
    pub fn is_undecidable(&self) -> bool {
        matches!(&self.stage, Stage::Searching(portfolio) if portfolio.is_undecidable())
    }

    /// After a stop, makes sure of a formula to return. That may end the search.
    ///
    /// Where one is certain to exist, it is built whatever the limits, in about linear time.
    pub fn salvage(&mut self, reason: StopReason) -> Option<Step> {
        let grace = || Limits { deadline: Some(Instant::now() + GRACE), ..Limits::default() };
        self.meter.set_limits(&if self.is_in_doubt() { grace() } else { Limits::default() });
        // If the grace runs out too, what is known by then has to do.
        let _ = self.decide(CONSTRUCTION_EFFORT);
        if reason != StopReason::Memory
            && self.ending.is_none()
            && self.found().is_some_and(|front| front.points().len() < 2)
        {
            self.meter.set_limits(&grace());
            let _ = self.search_locally();
        }
        self.meter.set_limits(&self.options.limits);
        if let Some(minimal) = self.bounds.minimal().filter(|minimal| is_allowed(minimal, &self.options)) {
            self.ending = Some(Step::Found(minimal.clone()));
        }
        self.ending.clone()
    }

    /// Lets the local search work until it has stalled.
    pub fn search_locally(&mut self) -> Result<(), StopReason> {
        while let Stage::Searching(portfolio) = &mut self.stage
            && let Some(turn) = portfolio.local_turn(&self.bounds)
        {
            self.meter.poll()?;
            self.play(turn)?;
        }
        Ok(())
    }

    /// The local search's front, once the precheck is done.
    fn found(&self) -> Option<&Front> {
        if let Stage::Searching(portfolio) = &self.stage { Some(&portfolio.local.front) } else { None }
    }

    fn checked(&self, dag: &Dag) -> Approximation {
        Meter::without_limits(|meter| Approximation::checked(dag, &self.task, meter))
    }

    /// The local search's front, with the best formula in its place.
    pub fn front(&self) -> Vec<Approximation> {
        let mut front = self.found().cloned().unwrap_or_default();
        if let Some((dag, best)) = self.bounds.best_dag().zip(self.bounds.best()) {
            front.prefer(dag.clone(), best.mistakes.iter().map(|verdict| verdict.errors).sum());
        }
        let mut points: Vec<Approximation> = front.points().iter().map(|point| self.checked(&point.dag)).collect();
        // The local search counts every node.
        points.sort_by_key(|point| (point.size, point.errors));
        points.dedup_by(|later, earlier| later.errors >= earlier.errors);
        points
    }

    /// The best small formula, if no consistent one is known or that only memorises the sample.
    pub fn approximation(&self) -> Option<Approximation> {
        let size = self.bounds.best_dag().map(Dag::len);
        let simpler =
            self.found()?.simpler_than(size, self.task.max_errors).filter(|_| self.bounds.minimal().is_none());
        simpler.map(|point| self.checked(&point.dag))
    }
}

fn is_allowed(solution: &Solution, options: &Options) -> bool {
    options.max_size.is_none_or(|max| solution.size <= max)
}
