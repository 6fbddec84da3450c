//! The engines for one version of the sample. Adding examples replaces them all but the solver.

use super::bounds::Bounds;
use super::engines::{Fallback, Finding, Goal, SatEngine, SearchEngine, sweep_for};
use super::options::{Engine, Options};
use super::schedule::{BLAME_EFFORT, EngineId, Exact, Need, Outlook, Schedule, Turn};
use crate::check::evaluate;
use crate::limits::{Meter, StopReason};
use crate::logic::{Dag, Node, Op};
use crate::reduce::Problem;
use crate::separate::{Cause, Obstacle, Split, is_in_doubt, size_bound};
use crate::sweep::Sweep;

pub(super) struct Portfolio {
    pub problem: Problem,
    sweep: Option<Sweep>,
    fallback: Fallback,
    choice: Engine,
    schedule: Schedule,
}

impl Portfolio {
    pub fn new(problem: Problem, split: Split, options: &Options) -> Self {
        Self {
            sweep: sweep_for(&problem, options),
            fallback: Fallback::new(split, options.limits.memory),
            choice: options.engine,
            schedule: Schedule::new(),
            problem,
        }
    }

    /// Whether only the exact engines can still find out if there is a formula.
    pub fn is_undecidable(&self) -> bool {
        self.fallback.is_stuck() && is_in_doubt(&self.problem, &[])
    }

    /// Whose turn it is, after this much work.
    pub fn next_turn(&mut self, bounds: &Bounds, work: u64) -> Turn {
        let Goal { problem, size, best, excluded } = bounds.goal(&self.problem);
        if size > size_bound(problem) {
            return Turn { engine: EngineId::Fallback, budget: BLAME_EFFORT };
        }
        let need = match best {
            Some(_) => Need::Improvement,
            None if is_in_doubt(problem, excluded) => Need::Decision,
            None => Need::Formula,
        };
        let exact = match self.sweep.as_ref().filter(|_| size <= Sweep::MAX_SIZE) {
            Some(_) if self.choice == Engine::Sweep => Exact::Sweep,
            Some(sweep) => Exact::Both { sweep_estimate: sweep.estimate(size) },
            None => Exact::Solver,
        };
        self.schedule.next(Outlook { work, size, exact, need })
    }

    /// Lets one engine work.
    pub fn play(
        &mut self,
        turn: Turn,
        bounds: &Bounds,
        solver: &mut SatEngine,
        meter: &mut Meter,
    ) -> Result<Finding, StopReason> {
        let (goal, before) = (bounds.goal(&self.problem), meter.work());
        let engine: &mut dyn SearchEngine = match (turn.engine, &mut self.sweep) {
            (EngineId::Fallback, _) => &mut self.fallback,
            (EngineId::Sweep, Some(sweep)) => sweep,
            (EngineId::Solver | EngineId::Sweep, sweep) => {
                solver.seed(goal.problem, sweep.iter().flat_map(|sweep| sweep.refuters()));
                solver
            }
        };
        let finding = engine.advance(&goal, turn.budget, meter)?;
        self.schedule.charge(turn.engine, meter.work() - before);
        Ok(match finding {
            Finding::Formula(dag) if turn.engine != EngineId::Fallback => {
                Finding::Formula(meter.regardless(|meter| prefer_negation(dag, &goal, meter)))
            }
            Finding::NoneOfSize => {
                self.schedule.close_size(goal.size, turn.engine);
                Finding::NoneOfSize
            }
            Finding::Impossible(obstacle) => impossible(obstacle, &goal),
            Finding::Nothing if goal.size > size_bound(goal.problem) => {
                let cause = if goal.problem.sketch.is_some() { Cause::Sketch } else { Cause::Fragment };
                impossible(Obstacle::everywhere(cause, goal.problem), &goal)
            }
            other => other,
        })
    }
}

/// Once alternatives have been returned, no examples are to blame that there are no more.
fn impossible(obstacle: Obstacle, goal: &Goal) -> Finding {
    let exhausted = Obstacle { cause: Cause::Exhausted, examples: Vec::new() };
    Finding::Impossible(if goal.excluded.is_empty() { obstacle } else { exhausted })
}

/// `a -> b` is often consistent only because `b` fails at the initial states. `!a` says so plainly.
fn prefer_negation(dag: Dag, goal: &Goal, meter: &mut Meter) -> Result<Dag, StopReason> {
    let (problem, root) = (goal.problem, dag[dag.root()]);
    if problem.sketch.is_some() || !problem.grammar.allows(Op::Not) || root.label != Op::Implies {
        return Ok(dag);
    }
    let negation = Dag::from_nodes(dag.nodes().iter().copied().chain([Node::unary(Op::Not, root.left)]));
    let value = &evaluate(&problem.quotient, negation.nodes(), meter)?[negation.root().index()];
    Ok(if problem.is_consistent(value) && !goal.excluded.contains(value) { negation } else { dag })
}
