//! The engines for one version of the sample. The solver outlives it, and the others pass on what they know.

use std::time::{Duration, Instant};

use super::bounds::Bounds;
use super::engines::{Crew, Finding, Goal, LocalEngine, SearchEngine, sweep_for};
use super::options::{Engine, Options};
use super::plain::plainer;
use super::schedule::{BLAME_EFFORT, EngineId, Exact, Outlook, Pace, Quality, Schedule, Turn};
use crate::base::{Meter, StopReason};
use crate::logic::Dag;
use crate::synth::heuristic::{Constructor, has_few_examples};
use crate::synth::reduce::{Place, Problem};
use crate::synth::separate::{Cause, Decider, Obstacle, Split, is_in_doubt, size_bound};
use crate::synth::support::{Support, SupportSearch};
use crate::synth::sweep::Sweep;

/// What still holds, or is still of use, once examples are added.
#[derive(Default)]
pub(super) struct Legacy {
    /// The best formulas, the consistent one first.
    pub formulas: Vec<Dag>,
    /// Whether that one was minimal.
    was_solved: bool,
    support: Support,
    sweep: Option<Sweep>,
}

pub(super) struct Portfolio {
    pub problem: Problem,
    pub support: Support,
    support_search: SupportSearch,
    sweep: Option<Sweep>,
    pub local: LocalEngine,
    constructor: Option<Constructor>,
    decider: Decider,
    choice: Engine,
    max_size: usize,
    schedule: Schedule,
    sweep_speed: Speed,
    solver_speed: Speed,
}

/// An engine's work so far, and the time that it has taken. No choice rests on this.
#[derive(Debug, Clone, Copy, Default)]
struct Speed {
    work: u64,
    time: Duration,
}

impl Speed {
    fn time_for(self, work: u64) -> Option<Duration> {
        Duration::try_from_secs_f64(self.time.as_secs_f64() * work as f64 / self.work as f64).ok()
    }
}

impl Portfolio {
    /// Without a `split`, the precheck has said no, and only the local search is of any use.
    pub fn new(problem: Problem, split: Option<Split>, legacy: Legacy, options: &Options) -> Self {
        let mut sweep = split.as_ref().and_then(|_| sweep_for(&problem, options));
        if let Some(sweep) = &mut sweep {
            sweep.narrow(&legacy.support);
            legacy.sweep.into_iter().for_each(|earlier| sweep.inherit(earlier, &problem));
        }
        Self {
            support_search: SupportSearch::new(&problem, &legacy.support),
            support: legacy.support,
            sweep,
            local: LocalEngine::new(legacy.formulas, options),
            constructor: split.and_then(|split| Constructor::new(&problem, split)),
            decider: Decider::new(options.limits.memory),
            // Shares are one engine's own.
            choice: if options.shares().from.is_empty() { options.engine } else { Engine::Sweep },
            max_size: options.max_size.unwrap_or(usize::MAX),
            schedule: Schedule::new(options.engine != Engine::Auto, legacy.was_solved, problem.arena().state_count()),
            sweep_speed: Speed::default(),
            solver_speed: Speed::default(),
            problem,
        }
    }

    pub fn into_legacy(self, bounds: &Bounds) -> Legacy {
        let formulas = bounds.best_dag().cloned().into_iter().chain(self.local.into_seeds()).collect();
        Legacy { formulas, was_solved: bounds.minimal().is_some(), support: self.support, sweep: self.sweep }
    }

    /// Whether only the exact engines can still find out if there is a formula.
    pub fn is_undecidable(&self) -> bool {
        self.decider.is_stuck()
    }

    fn outlook(&mut self, bounds: &Bounds, pace: Pace) -> Outlook {
        let Goal { problem, size, best, excluded } = bounds.goal(&self.problem);
        let last_size = best.map_or(usize::MAX, |best| problem.size(best) - 1).min(self.max_size);
        let estimates = |sweep: &mut Sweep| [size, last_size].map(|size| sweep.estimate(size));
        Outlook {
            pace,
            size,
            last_size,
            exact: match self.sweep.as_mut().filter(|_| size <= Sweep::MAX_SIZE) {
                Some(sweep) if self.choice == Engine::Sweep => Exact::Sweep(estimates(sweep)),
                Some(sweep) => Exact::Both(estimates(sweep)),
                None => Exact::Solver,
            },
            quality: self.quality(bounds),
            support_test: (!self.support_search.is_done(&self.support, size)).then(|| SupportSearch::cost(problem)),
            is_in_doubt: best.is_none() && is_in_doubt(problem, excluded),
            states: self.local.states().unwrap_or(problem.arena().state_count()),
            can_search: !self.local.is_exhausted(),
            can_construct: self.constructor.is_some() && excluded.is_empty() && self.local.wants_start(),
            has_few_examples: has_few_examples(problem),
        }
    }

    fn quality(&self, bounds: &Bounds) -> Quality {
        let (size, max_errors) = (bounds.best_dag().map(Dag::len), self.problem.max_errors);
        Quality {
            size,
            knee: self.local.front.knee(max_errors).map(|point| point.cost(max_errors)),
            explains: size.is_some() && self.local.front.simpler_than(size, max_errors).is_none(),
        }
    }

    /// How much longer ruling out the open size is likely to take.
    pub fn time_left(&mut self, size: usize) -> Option<Duration> {
        match (self.schedule.solver_remaining(size), &mut self.sweep) {
            (Some(work), _) => self.solver_speed.time_for(work),
            (None, Some(sweep)) => self.sweep_speed.time_for(sweep.remaining(size)),
            (None, None) => None,
        }
    }

    /// How far the sweep has got.
    pub fn place(&self, size: usize) -> Place {
        self.sweep.as_ref().map(|sweep| sweep.place(size)).unwrap_or_default()
    }

    /// Whose turn it is.
    pub fn next_turn(&mut self, bounds: &Bounds, pace: Pace) -> Turn {
        if bounds.lower() > size_bound(&self.problem) && !bounds.is_partial {
            return Turn { engine: EngineId::Decider, budget: BLAME_EFFORT };
        }
        let outlook = self.outlook(bounds, pace);
        self.schedule.next(&outlook)
    }

    /// The local search's next turn, unless it has stopped improving.
    pub fn local_turn(&mut self, bounds: &Bounds) -> Option<Turn> {
        let outlook = self.outlook(bounds, Pace::Quick);
        (!self.schedule.has_stalled(&outlook)).then(|| self.schedule.local_turn())
    }

    /// Whether a search at this pace has done enough.
    pub fn may_end(&mut self, bounds: &Bounds, pace: Pace) -> bool {
        let outlook = (pace != Pace::Proof).then(|| self.outlook(bounds, pace));
        outlook.is_some_and(|outlook| self.schedule.may_end(&outlook))
    }

    /// Lets one engine work.
    pub fn play(
        &mut self,
        turn: Turn,
        bounds: &Bounds,
        crew: &mut Crew,
        meter: &mut Meter,
    ) -> Result<Finding, StopReason> {
        self.schedule.note(self.quality(bounds));
        let (goal, before) = (bounds.goal(&self.problem), meter.work());
        let engine: &mut dyn SearchEngine = match (turn.engine, &mut self.sweep, &mut self.constructor) {
            (EngineId::Support, sweep, _) => {
                let is_of_use = self.support_search.advance(goal.problem, &mut self.support, meter)?;
                self.schedule.charge_support(meter.work() - before, is_of_use);
                sweep.iter_mut().for_each(|sweep| sweep.narrow(&self.support));
                return Ok(Finding::Nothing);
            }
            (EngineId::Local, ..) => &mut self.local,
            (EngineId::Decider, ..) => &mut self.decider,
            (EngineId::Constructor, _, Some(constructor)) => {
                constructor.hint = self.local.front.points().last().map(|point| point.dag.clone());
                constructor
            }
            (EngineId::Constructor, _, None) => return Ok(Finding::Nothing),
            (EngineId::Sweep, Some(sweep), _) => sweep,
            (EngineId::Solver | EngineId::Sweep, sweep, _) => {
                crew.solver.seed(goal.problem, sweep.iter().flat_map(|sweep| sweep.refuters()));
                crew.prepare(&goal, &self.support);
                crew
            }
        };
        let started = Instant::now();
        let finding = engine.advance(&goal, turn.budget, meter)?;
        let work = meter.work() - before;
        self.schedule.charge(turn.engine, work);
        if matches!(turn.engine, EngineId::Sweep | EngineId::Solver) {
            let speed = if turn.engine == EngineId::Sweep { &mut self.sweep_speed } else { &mut self.solver_speed };
            *speed = Speed { work: speed.work + work, time: speed.time + started.elapsed() };
        }
        Ok(match finding {
            Finding::Formula(dag) if matches!(turn.engine, EngineId::Constructor | EngineId::Decider) => {
                self.local.shrink(dag.clone());
                Finding::Formula(dag)
            }
            Finding::Formula(dag) => Finding::Formula(meter.regardless(|meter| plainer(dag, &goal, meter))),
            Finding::NoneOfSize => {
                self.schedule.close_size(goal.size, turn.engine);
                Finding::NoneOfSize
            }
            Finding::Impossible(obstacle) => impossible(obstacle, &goal),
            Finding::Nothing
                if turn.engine == EngineId::Decider && goal.size > size_bound(goal.problem) && !bounds.is_partial =>
            {
                let cause = if goal.problem.sketch.is_some() { Cause::Sketch } else { Cause::Fragment };
                impossible(Obstacle::everywhere(cause, goal.problem), &goal)
            }
            Finding::Nothing => Finding::Nothing,
        })
    }
}

/// Once alternatives have been returned, no examples are to blame that there are no more.
fn impossible(obstacle: Obstacle, goal: &Goal) -> Finding {
    let exhausted = Obstacle { cause: Cause::Exhausted, examples: Vec::new() };
    Finding::Impossible(if goal.excluded.is_empty() { obstacle } else { exhausted })
}
