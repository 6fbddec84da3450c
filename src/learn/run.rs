//! The method: reduce the sample, run the precheck, and let the engines take turns until the
//! bounds meet.

use std::time::Instant;

use super::answer::{Error, Step};
use super::bounds::Bounds;
use super::engines::{Finding, SatEngine, check_engine};
use super::options::Options;
use super::portfolio::Portfolio;
use super::schedule::{EngineId, GRACE_EFFORT, GRACE_TIME, Turn};
use super::stats::{SettledBy, SizeStats, Stats};
use super::vocabulary::Vocabulary;
use crate::limits::{Limits, Meter, StopReason};
use crate::logic::{Dag, Node, Op};
use crate::reduce::{Problem, Reduction, Task};
use crate::separate::precheck;

enum Stage {
    Reducing(Box<Reduction>),
    Prechecking(Box<Problem>),
    Searching(Box<Portfolio>),
    /// The precheck has said no.
    Refused,
}

/// A search, through all versions of its sample.
pub(super) struct Run {
    pub task: Task,
    pub options: Options,
    pub bounds: Bounds,
    pub stats: Stats,
    pub meter: Meter,
    stage: Stage,
    solver: SatEngine,
    vocabulary: Option<Vocabulary>,
    /// How the search has ended, until new examples or an exclusion take it up again.
    ending: Option<Step>,
}

impl Run {
    pub fn new(task: Task, options: Options) -> Result<Self, Error> {
        check_engine(&task, &options)?;
        Ok(Self {
            bounds: Bounds::new(options.observers.clone()),
            stats: Stats::default(),
            meter: Meter::new(&options.limits),
            stage: Stage::Reducing(Box::default()),
            solver: SatEngine::new(options.encoding, task.max_errors),
            vocabulary: None,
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
        self.stats.layers = self.solver.layer_count();
        if let Some(stats) = self.stats.sizes.last_mut() {
            self.solver.record(stats);
            stats.time += started.elapsed();
            stats.settled_by = settled.unwrap_or_default();
            log::info!("{stats}");
        }
        Ok(settled?.map(|_| self.ending.clone().unwrap_or(Step::NoneOfSize(size))))
    }

    fn take_turns(&mut self, until_work: u64) -> Result<Option<SettledBy>, StopReason> {
        let (size, mut latest) = (self.bounds.lower(), SettledBy::Bound);
        while let Stage::Searching(portfolio) = &mut self.stage {
            if self.bounds.lower() > size || self.ending.is_some() {
                return Ok(Some(latest));
            }
            self.solver.open(&portfolio.problem, size);
            if let Some(minimal) = self.bounds.minimal() {
                self.ending = Some(Step::Found(minimal.clone()));
            } else if self.meter.work() >= until_work {
                break;
            } else {
                let turn = portfolio.next_turn(&self.bounds, self.meter.work());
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

    /// Lets one engine work, and moves the bounds by what it finds.
    fn play(&mut self, turn: Turn) -> Result<(), StopReason> {
        let Stage::Searching(portfolio) = &mut self.stage else { return Ok(()) };
        match portfolio.play(turn, &self.bounds, &mut self.solver, &mut self.meter)? {
            Finding::Nothing => {}
            Finding::Formula(dag) => self.bounds.offer(dag, &self.task, &mut self.meter),
            Finding::NoneOfSize => {
                self.solver.close();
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
        let Stage::Prechecking(problem) = &self.stage else { return Ok(()) };
        let verdict = precheck(problem, &mut self.meter)?;
        if let Stage::Prechecking(problem) = std::mem::replace(&mut self.stage, Stage::Refused) {
            if let (Some(&constant @ Op::Const(_)), None) = (problem.leaves.first(), &problem.sketch) {
                self.bounds.offer(Dag::from_nodes([Node::leaf(constant)]), &self.task, &mut self.meter);
            }
            match verdict {
                Ok(split) => self.stage = Stage::Searching(Box::new(Portfolio::new(*problem, split, &self.options))),
                Err(obstacle) => self.ending = Some(Step::NotSeparable(obstacle.named(&self.task, &problem))),
            }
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
                self.solver.close();
                self.bounds.restart(1);
            }
            self.solver.follow(problem, !vocabulary.has_alphabet_of(old));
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
            self.solver.close();
        }
        self.bounds.restart(reopen.unwrap_or(self.bounds.lower()));
        (self.task, self.stage, self.ending) = (task, Stage::Reducing(Box::default()), None);
    }

    /// Goes on to look for a formula with another value than the best one's.
    pub fn exclude_best(&mut self) {
        if let Stage::Searching(portfolio) = &self.stage {
            self.bounds.exclude_best(&portfolio.problem);
            self.ending = None;
        }
    }

    /// Gives the fallback one turn. Returns how the search has ended, if it has.
    pub fn fall_back(&mut self, budget: u64) -> Result<Option<Step>, StopReason> {
        self.prepare()?;
        self.play(Turn { engine: EngineId::Fallback, budget })?;
        Ok(self.ending.clone())
    }

    /// Whether only the exact engines can still find out if there is a formula.
    pub fn is_undecidable(&self) -> bool {
        matches!(&self.stage, Stage::Searching(portfolio) if portfolio.is_undecidable())
    }

    /// After a stop, takes a moment to make sure of a formula to return. That may end the search.
    pub fn salvage(&mut self) -> Option<Step> {
        if self.bounds.best().is_none() {
            self.meter.set_limits(&Limits { deadline: Some(Instant::now() + GRACE_TIME), ..Limits::default() });
            // If the grace runs out too, what is known by then has to do.
            let _ = self.play(Turn { engine: EngineId::Fallback, budget: GRACE_EFFORT });
            self.meter.set_limits(&self.options.limits);
        }
        let is_allowed = |size| self.options.max_size.is_none_or(|max| size <= max);
        if let Some(minimal) = self.bounds.minimal().filter(|minimal| is_allowed(minimal.formula.size())) {
            self.ending = Some(Step::Found(minimal.clone()));
        }
        self.ending.clone()
    }
}
