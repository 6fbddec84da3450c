//! Which engine works next, and for how long. Every constant of that choice is here.
//!
//! All of it goes by counted work, so a search takes the same turns in every run.

use std::time::Duration;

use crate::limits::MILLISECOND;

const SECOND: u64 = 1000 * MILLISECOND;

/// What the favoured exact engine may spend on a size before the other gets a turn.
const HEAD_START: u64 = 200 * MILLISECOND;
/// The solver's shortest turn. Each interruption costs it a restart.
const LEAST_SLICE: u64 = 20 * MILLISECOND;
/// What to assume of the solver until it has settled a size, or has spent more than this predicts.
const TYPICAL_SOLVER_COST: SolverCost = SolverCost { size: 4, work: 10 * MILLISECOND };
/// The factor by which each further node multiplies the solver's work.
const SOLVER_GROWTH: u64 = 12;

/// What goes into naming few examples to blame, once every size that matters is ruled out.
pub(super) const BLAME_EFFORT: u64 = 100 * MILLISECOND;
/// After a stop, how long may go into finding some formula to return, and with what effort.
pub(super) const GRACE_TIME: Duration = Duration::from_millis(150);
pub(super) const GRACE_EFFORT: u64 = 15 * MILLISECOND;
/// The first turn of `separable`. Each further one is four times as long.
pub(super) const FIRST_EFFORT: u64 = 30 * MILLISECOND;
/// Once `separable` has its yes, the work that goes into a formula that reads better.
pub(super) const POLISH: u64 = 900 * MILLISECOND;
/// On more states than this, a single turn of that search can take longer.
pub(super) const POLISHED_STATES: usize = 100_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum EngineId {
    Solver,
    Sweep,
    Fallback,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Turn {
    pub engine: EngineId,
    pub budget: u64,
}

/// The exact engines that may settle the open size.
#[derive(Debug, Clone, Copy)]
pub(super) enum Exact {
    Solver,
    Sweep,
    Both { sweep_estimate: u64 },
}

/// What the fallback could still do for the search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    /// There may be no formula, and then the search does not end without it.
    Decision,
    /// There is one, but none is known to return on a stop.
    Formula,
    /// The one that is known could be smaller.
    Improvement,
}

/// What the choice depends on.
#[derive(Debug, Clone, Copy)]
pub(super) struct Outlook {
    /// All work so far.
    pub work: u64,
    pub size: usize,
    pub exact: Exact,
    pub need: Need,
}

/// The solver's cost hardly depends on the propositions or coalitions, only on the size.
#[derive(Debug, Clone, Copy)]
struct SolverCost {
    size: usize,
    work: u64,
}

impl SolverCost {
    fn at(self, size: usize) -> u64 {
        (self.size..size).fold(self.work, |work, _| work.saturating_mul(SOLVER_GROWTH))
    }
}

/// Where the search stood after an engine's latest turn.
#[derive(Debug, Clone, Copy, Default)]
struct Mark {
    work: u64,
    size: usize,
}

#[derive(Debug)]
pub(super) struct Schedule {
    /// What each exact engine has spent on the open size.
    sweep_work: u64,
    solver_work: u64,
    solver_cost: SolverCost,
    fallback: Mark,
}

impl Schedule {
    pub fn new() -> Self {
        Self { sweep_work: 0, solver_work: 0, solver_cost: TYPICAL_SOLVER_COST, fallback: Mark::default() }
    }

    pub fn next(&mut self, outlook: Outlook) -> Turn {
        if let Some(budget) = self.fallback_budget(outlook) {
            self.fallback = Mark { work: outlook.work.saturating_add(budget), size: outlook.size };
            return Turn { engine: EngineId::Fallback, budget };
        }
        let solver_is_due = match outlook.exact {
            Exact::Solver => true,
            Exact::Sweep => false,
            Exact::Both { sweep_estimate } => self.solver_is_due(sweep_estimate, self.solver_cost.at(outlook.size)),
        };
        // Slices grow, so that the solver is seldom interrupted.
        let budget = LEAST_SLICE.max(self.solver_work / 4);
        Turn { engine: if solver_is_due { EngineId::Solver } else { EngineId::Sweep }, budget }
    }

    /// Books the work of a turn.
    pub fn charge(&mut self, engine: EngineId, work: u64) {
        match engine {
            EngineId::Solver => self.solver_work += work,
            EngineId::Sweep => self.sweep_work += work,
            EngineId::Fallback => {}
        }
    }

    /// Moves on from a size that this engine has ruled out.
    pub fn close_size(&mut self, size: usize, engine: EngineId) {
        log::debug!("size {size}: the sweep's work is {}, and the solver's {}", self.sweep_work, self.solver_work);
        // A solver that the sweep has beaten has still shown that it needs at least this much.
        if engine == EngineId::Solver || self.solver_work > self.solver_cost.at(size) {
            self.solver_cost = SolverCost { size, work: self.solver_work };
        }
        (self.sweep_work, self.solver_work) = (0, 0);
    }

    /// The engine that looks cheaper goes first and gets most of the time. The other still gets a
    /// share, as the estimates are rough and either may hit on a formula early.
    fn solver_is_due(&self, sweep_estimate: u64, solver_estimate: u64) -> bool {
        let (sweep, solver) = (self.sweep_work, self.solver_work);
        let head_start = HEAD_START.max(solver_estimate.saturating_mul(4).min(sweep_estimate / 16));
        // The solver needs at least what it has spent, so it loses its lead as it uses it up.
        let solver_estimate = solver_estimate.max(solver);
        if sweep_estimate / 1000 > solver_estimate {
            true
        } else if sweep_estimate > solver_estimate.saturating_mul(2) {
            solver < head_start + 4 * sweep
        } else if sweep_estimate > solver_estimate {
            solver < sweep.saturating_sub(HEAD_START / 4) / 4
        } else {
            solver < sweep.saturating_sub(HEAD_START) / 32
        }
    }

    fn fallback_budget(&self, Outlook { work, size, need, .. }: Outlook) -> Option<u64> {
        let before = self.fallback.work;
        let (is_due, budget) = match need {
            // In a weak fragment, sizes can go by with next to no work.
            Need::Decision => (
                work > (before + before / 2).max(10 * MILLISECOND) || size > self.fallback.size.max(8),
                MILLISECOND.max(work / 12),
            ),
            // A little effort has not been enough, so the sample is large.
            Need::Formula if before > 0 => (work > before + before / 4, work / 2),
            Need::Formula | Need::Improvement => (work > (4 * before).max(SECOND) && before < 400 * SECOND, work / 100),
        };
        is_due.then_some(budget)
    }
}
