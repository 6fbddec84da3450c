//! Which engine works next, and for how long. Every constant of that choice is here.
//!
//! All of it goes by counted work, so a search takes the same turns in every run.

use std::time::Duration;

use crate::base::MEGAWORK;

const SECOND: u64 = 1000 * MEGAWORK;

// The exact engines.
/// What the favoured one may spend on a size before the other gets a turn.
const HEAD_START: u64 = 200 * MEGAWORK;
/// The solver's shortest turn. Each interruption costs it a restart.
const LEAST_SLICE: u64 = 20 * MEGAWORK;
/// What to assume of the solver until it has settled a size, or has spent more than this predicts.
const TYPICAL_SOLVER_COST: SolverCost = SolverCost { size: 4, work: 10 * MEGAWORK };
/// It is more on a large sample, where each of its candidates is checked on every state.
const SOLVER_COST_PER_STATE: u64 = 2500;
/// The factor by which each further node multiplies the solver's work.
const SOLVER_GROWTH: u64 = 12;
/// Where the leaves take up most of a size, the sweep cannot forecast its work. Each node still multiplies it by this.
const LEAST_SWEEP_GROWTH: u64 = 2;
/// Before a quick search ends, they get half of the local search's work, up to this much.
const LAST_CHANCE: u64 = SECOND / 4;
/// If only one size is left, and is expected to cost less than this, they get up to twice this much.
const GAP_IN_REACH: u64 = 2 * SECOND;

// The search for the propositions that a formula must mention.
/// It gets this part of what the open size is expected to cost, which falls as it succeeds.
const SUPPORT_PART: u64 = 3;
/// Work that shows nothing counts this many times.
const FRUITLESS_FACTOR: u64 = 6;

// The local search.
/// It waits until the exact engines need this much, and this much for each state: its first rounds
/// cost that, and most samples are settled with less.
const LOCAL_START: u64 = 60 * MEGAWORK;
const LOCAL_START_PER_STATE: u64 = 10_000;
/// An engine that the user has forced gets this much to itself.
const FORCED_START: u64 = 3 * SECOND;
/// It can save no more than the rest of the proof, so it gets at most this part of that.
const PART_OF_PROOF: u64 = 16;
/// Its rounds grow from the first length to the second. Short ones adapt sooner, and long ones
/// keep more threads busy.
const ROUND: (u64, u64) = (10 * MEGAWORK, 250 * MEGAWORK);
/// It has stalled after this much work for each state without an improvement, within these limits.
const PATIENCE_PER_STATE: u64 = 600_000;
const PATIENCE: (u64, u64) = (SECOND / 2, 6 * SECOND);
/// The factor on that while no formula explains the sample, and its divisor for `separable`.
const PATIENCE_FACTOR: u64 = 3;

// The constructor.
/// The effort of its first attempt. With many examples, each further one has twice as much.
pub(super) const CONSTRUCTION_EFFORT: u64 = 15 * MEGAWORK;
const MAX_CONSTRUCTION_EFFORT: u64 = SECOND;
/// With many examples, the local search may spend this many times an attempt's effort before it.
const CONSTRUCTION_DELAY: u64 = 64;

// The decider.
/// It waits for this much work, or for this size: in a weak fragment, sizes go by with next to none.
const DECIDER_START: (u64, usize) = (10 * MEGAWORK, 8);
/// Its turn is this part of all work so far, and comes each time that has grown by a half.
const DECIDER_PART: u64 = 12;
/// What goes into naming few examples to blame, once every size that matters is ruled out.
pub(super) const BLAME_EFFORT: u64 = 100 * MEGAWORK;
/// Its first turn in `separable`. Each further one is four times as long.
pub(super) const FIRST_EFFORT: u64 = 30 * MEGAWORK;

/// What the search for a minimal formula without a vacuous win gets, beyond the work that has gone before.
pub(super) const PREFERENCE_EFFORT: u64 = SECOND / 2;

/// How often the user is told how long the open size may take.
pub(super) const FORECAST_INTERVAL: Duration = Duration::from_secs(1);

/// After a stop, how long may go into each search for a formula that need not succeed.
pub(super) const GRACE: Duration = Duration::from_millis(100);
/// Once `separable` has its yes, the most work that goes into a formula that reads better.
pub(super) const POLISH: u64 = 5 * SECOND;
/// On more states than this, a single turn of that search can take longer.
pub(super) const POLISHED_STATES: usize = 100_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum EngineId {
    Solver,
    Sweep,
    Support,
    Local,
    Constructor,
    Decider,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Turn {
    pub engine: EngineId,
    pub budget: u64,
}

/// When the search is to end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    /// Once the bounds have met.
    Proof,
    /// Also once the local search has stalled.
    Quick,
    /// The same, with less patience.
    Hasty,
}

/// The exact engines that may settle the open size. The sweep comes with its estimates for that
/// size and for the last.
#[derive(Debug, Clone, Copy)]
pub(super) enum Exact {
    Solver,
    Sweep([u64; 2]),
    Both([u64; 2]),
}

/// How good the formulas in hand are.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Quality {
    /// The upper bound.
    pub size: Option<usize>,
    /// The least sum of size and excess errors.
    pub knee: Option<usize>,
    /// Whether there is a consistent formula that does more than memorise the sample.
    pub explains: bool,
}

/// What the choice depends on.
#[derive(Debug, Clone, Copy)]
pub(super) struct Outlook {
    pub pace: Pace,
    /// The open size, and the last that the exact engines may have to rule out.
    pub size: usize,
    pub last_size: usize,
    pub exact: Exact,
    pub quality: Quality,
    /// The work of trying one more set of propositions, if one is left.
    pub support_test: Option<u64>,
    /// Whether there may be no formula at all.
    pub is_in_doubt: bool,
    /// The states that the local search evaluates.
    pub states: usize,
    pub can_search: bool,
    pub can_construct: bool,
    pub has_few_examples: bool,
}

/// The solver's cost hardly depends on the propositions or coalitions, only on the size.
#[derive(Debug, Clone, Copy)]
struct SolverCost {
    size: usize,
    work: u64,
}

impl SolverCost {
    fn at(self, size: usize) -> u64 {
        self.work.saturating_mul(SOLVER_GROWTH.saturating_pow(size.saturating_sub(self.size).min(64) as u32))
    }
}

#[derive(Debug)]
pub(super) struct Schedule {
    is_forced: bool,
    is_resumed: bool,
    /// What each exact engine has spent on the open size, and both on all sizes.
    sweep_work: u64,
    solver_work: u64,
    exact_work: u64,
    solver_cost: SolverCost,
    support_work: u64,
    /// The constructor's work counts as the local search's too.
    local_work: u64,
    construction_work: u64,
    constructions: u32,
    /// The quality at the latest improvement, and the local search's work by then.
    quality: Quality,
    improved_at: u64,
    /// All work, and the open size, at the decider's latest turn.
    decider_work: u64,
    decider_size: usize,
}

impl Schedule {
    /// `is_forced` says that the user has picked the exact engine, and `is_resumed` that the open size
    /// had a formula until the latest examples came.
    pub fn new(is_forced: bool, is_resumed: bool, states: usize) -> Self {
        let work = TYPICAL_SOLVER_COST.work.max(SOLVER_COST_PER_STATE * states as u64);
        Self {
            is_forced,
            is_resumed,
            sweep_work: 0,
            solver_work: 0,
            exact_work: 0,
            solver_cost: SolverCost { work, ..TYPICAL_SOLVER_COST },
            support_work: 0,
            local_work: 0,
            construction_work: 0,
            constructions: 0,
            quality: Quality::default(),
            improved_at: 0,
            decider_work: 0,
            decider_size: 0,
        }
    }

    pub fn next(&mut self, outlook: &Outlook) -> Turn {
        let work = self.exact_work + self.local_work;
        let decider_is_due = work > DECIDER_START.0.max(self.decider_work / 2 * 3)
            || outlook.size > DECIDER_START.1.max(self.decider_size);
        if outlook.is_in_doubt && decider_is_due {
            (self.decider_work, self.decider_size) = (work, outlook.size);
            return Turn { engine: EngineId::Decider, budget: MEGAWORK.max(work / DECIDER_PART) };
        }
        let [open, _] = self.exact_estimates(outlook);
        if let Some(budget) = outlook.support_test.filter(|test| self.support_work + test < open / SUPPORT_PART) {
            return Turn { engine: EngineId::Support, budget };
        }
        if self.local_work < self.local_allowance(outlook) {
            if let Some(budget) = self.construction_effort(outlook) {
                return Turn { engine: EngineId::Constructor, budget };
            } else if outlook.can_search {
                return self.local_turn();
            }
        }
        let solver_is_due = match outlook.exact {
            Exact::Solver => true,
            Exact::Sweep(_) => false,
            Exact::Both([sweep_estimate, _]) => self.solver_is_due(sweep_estimate, self.solver_cost.at(outlook.size)),
        };
        // Slices grow, so that the solver is seldom interrupted.
        let budget = LEAST_SLICE.max(self.solver_work / 4);
        Turn { engine: if solver_is_due { EngineId::Solver } else { EngineId::Sweep }, budget }
    }

    pub fn local_turn(&self) -> Turn {
        Turn { engine: EngineId::Local, budget: (self.local_work / 32).clamp(ROUND.0, ROUND.1) }
    }

    /// Books the work of a turn.
    pub fn charge(&mut self, engine: EngineId, work: u64) {
        match engine {
            EngineId::Solver => self.solver_work += work,
            EngineId::Sweep => self.sweep_work += work,
            EngineId::Constructor => {
                (self.construction_work, self.constructions) = (self.construction_work + work, self.constructions + 1);
            }
            EngineId::Local | EngineId::Decider | EngineId::Support => {}
        }
        match engine {
            EngineId::Solver | EngineId::Sweep => self.exact_work += work,
            EngineId::Local | EngineId::Constructor => self.local_work += work,
            EngineId::Decider | EngineId::Support => {}
        }
    }

    pub fn charge_support(&mut self, work: u64, is_of_use: bool) {
        self.support_work += if is_of_use { work } else { work * FRUITLESS_FACTOR };
    }

    /// Moves on from a size that this engine has ruled out.
    pub fn close_size(&mut self, size: usize, engine: EngineId) {
        let Self { sweep_work, solver_work, local_work, .. } = *self;
        log::debug!(
            "size {size}: work of the sweep {sweep_work}, the solver {solver_work}, the local search {local_work}"
        );
        // A solver that the sweep has beaten has still shown that it needs at least this much.
        if engine == EngineId::Solver || solver_work > self.solver_cost.at(size) {
            self.solver_cost = SolverCost { size, work: solver_work };
        }
        (self.sweep_work, self.solver_work) = (0, 0);
    }

    /// Takes note of the formulas in hand.
    pub fn note(&mut self, quality: Quality) {
        if self.is_improvement(quality) {
            (self.quality, self.improved_at) = (quality, self.local_work);
        }
    }

    /// A node off a large formula is none, or the search would never stall on noise.
    fn is_improvement(&self, quality: Quality) -> bool {
        let beats =
            |new: Option<usize>, old: Option<usize>| new.is_some_and(|new| old.is_none_or(|old| new + new / 32 < old));
        beats(quality.size, self.quality.size) || beats(quality.knee, self.quality.knee)
    }

    /// Whether the local search has stopped improving.
    pub fn has_stalled(&self, outlook: &Outlook) -> bool {
        let patience = (PATIENCE_PER_STATE * outlook.states as u64).clamp(PATIENCE.0, PATIENCE.1);
        let patience = match outlook.pace {
            Pace::Hasty => patience / PATIENCE_FACTOR,
            _ if outlook.quality.explains => patience,
            _ => patience * PATIENCE_FACTOR,
        };
        let idle = self.local_work - self.improved_at;
        !outlook.can_search || (idle > patience.max(self.improved_at / 2) && !self.is_improvement(outlook.quality))
    }

    /// Whether a search that needs no proof may end with the bounds apart.
    pub fn may_end(&self, outlook: &Outlook) -> bool {
        let is_in_reach = outlook.size == outlook.last_size && self.exact_estimates(outlook)[0] < GAP_IN_REACH;
        let owed = if is_in_reach { 2 * GAP_IN_REACH } else { LAST_CHANCE.min(self.local_work / 2) };
        let is_owed_a_turn = outlook.pace == Pace::Quick && self.exact_work < owed;
        self.has_stalled(outlook) && !is_owed_a_turn
    }

    /// What the solver is expected to need still, if it has done more for the open size than the sweep.
    /// Only the sizes before say anything about that, so it is at least as much again as it has had.
    pub fn solver_remaining(&self, size: usize) -> Option<u64> {
        let remaining = self.solver_cost.at(size).saturating_sub(self.solver_work).max(self.solver_work);
        (self.solver_work > self.sweep_work).then_some(remaining)
    }

    /// What the better exact engine is expected to need for the open size, and for the last.
    fn exact_estimates(&self, outlook: &Outlook) -> [u64; 2] {
        let solver = [outlook.size, outlook.last_size].map(|size| self.solver_cost.at(size));
        let further = outlook.last_size.saturating_sub(outlook.size).min(64) as u32;
        let least = [self.sweep_work, self.sweep_work.saturating_mul(LEAST_SWEEP_GROWTH.saturating_pow(further))];
        match outlook.exact {
            Exact::Solver => solver,
            Exact::Sweep(sweep) => [0, 1].map(|which| sweep[which].max(least[which])),
            Exact::Both(sweep) => {
                [0, 1].map(|which| sweep[which].max(least[which]).min(solver[which].max(self.solver_work)))
            }
        }
    }

    /// The work that the local search may have done by now.
    ///
    /// While it improves, that is what the open size is expected to cost. So it delays a small answer
    /// little, and has nearly all the time once the exact engines are beyond their reach. Once it has
    /// stalled, it gets as much as they have had.
    fn local_allowance(&self, outlook: &Outlook) -> u64 {
        let [open, last] = self.exact_estimates(outlook);
        // A size that had a formula mostly has more, long before its end.
        let open = if self.is_resumed && outlook.pace == Pace::Proof { 0 } else { open };
        let start = LOCAL_START.max(LOCAL_START_PER_STATE * outlook.states as u64);
        let is_early = match outlook.pace {
            Pace::Proof if self.is_forced => self.exact_work < FORCED_START.max(start),
            _ => self.exact_work.max(open / 4) < start,
        };
        let worth = last.max(self.exact_work) / PART_OF_PROOF;
        match outlook.pace {
            _ if is_early && self.local_work == 0 => 0,
            _ if self.has_stalled(outlook) => self.exact_work.min(worth),
            Pace::Proof => self.exact_work.max(open).min(worth),
            Pace::Quick | Pace::Hasty if last < PATIENCE.0 => worth,
            Pace::Quick | Pace::Hasty => self.exact_work.max(open).saturating_mul(4),
        }
    }

    /// The constructor's effort, if it is due.
    fn construction_effort(&self, outlook: &Outlook) -> Option<u64> {
        if outlook.has_few_examples {
            let is_due =
                4 * self.construction_work <= self.local_work || (!outlook.can_search && self.constructions == 0);
            return (outlook.can_construct && is_due).then_some(CONSTRUCTION_EFFORT);
        }
        let effort = CONSTRUCTION_EFFORT.saturating_mul(2u64.saturating_pow(self.constructions));
        let is_due = self.local_work / CONSTRUCTION_DELAY >= effort || (!outlook.can_search && self.constructions == 0);
        (outlook.can_construct && !outlook.quality.explains && is_due && effort <= MAX_CONSTRUCTION_EFFORT)
            .then_some(effort)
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
}
