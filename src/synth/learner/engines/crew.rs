//! The long-lived solver, and the further ones that refute cubes for it on other cores.
//!
//! How many there are, and which cubes each gets, goes by counted work. So nothing depends on the number of threads.

use std::sync::{Mutex, PoisonError};

use super::solver::{SatEngine, Shift};
use super::{Finding, Goal, SearchEngine};
use crate::base::{MEGAWORK, Meter, StopReason, map_in_order};
use crate::synth::encode::Encoding;
use crate::synth::reduce::{Problem, Shares};
use crate::synth::support::Support;

/// Once a size has taken this much work, there are this many solvers. Each has to learn for itself, so they come late.
const CREWS: [(u64, usize); 4] = [
    (if cfg!(test) { MEGAWORK } else { 300 * MEGAWORK }, 2),
    (20_000 * MEGAWORK, 4),
    (200_000 * MEGAWORK, 8),
    (2_000_000 * MEGAWORK, 16),
];

pub(in crate::synth::learner) struct Crew {
    pub solver: SatEngine,
    helpers: Vec<SatEngine>,
    /// The cubes of the open size that are refuted, and the work that it has taken.
    pub refuted: Vec<usize>,
    work: u64,
    shares: Shares,
    threads: usize,
}

impl Crew {
    pub fn new(encoding: Encoding, max_errors: usize, shares: Shares, threads: usize) -> Self {
        let solver = SatEngine::new(encoding, max_errors);
        Self { solver, helpers: Vec::new(), refuted: Vec::new(), work: 0, shares, threads }
    }

    fn members(&mut self) -> impl Iterator<Item = &mut SatEngine> {
        std::iter::once(&mut self.solver).chain(&mut self.helpers)
    }

    /// Follows a problem that has gained examples.
    pub fn follow(&mut self, problem: &Problem, alphabet_changed: bool) {
        self.helpers.clear();
        self.refuted.clear();
        self.solver.follow(problem, alphabet_changed);
    }

    pub fn close(&mut self) {
        self.members().for_each(SatEngine::close);
        (self.refuted, self.work) = (Vec::new(), 0);
    }

    /// Gets everyone ready for a turn.
    pub fn prepare(&mut self, goal: &Goal, support: &Support) {
        let wanted = CREWS.iter().rfind(|crew| self.work >= crew.0).map_or(1, |crew| crew.1);
        while self.helpers.len() + 1 < wanted
            && goal.excluded.is_empty()
            && let Some(helper) = self.solver.helper(goal.problem)
        {
            self.helpers.push(helper);
        }
        for member in self.members() {
            member.open(goal.problem, goal.size);
            member.narrow(support);
        }
    }
}

impl SearchEngine for Crew {
    fn advance(&mut self, goal: &Goal, budget: u64, meter: &mut Meter) -> Result<Finding, StopReason> {
        let is_open = |cube: &usize| !self.refuted.contains(cube) && self.shares.has(goal.size, *cube as u64);
        let open: Vec<usize> = (0..self.solver.cube_count(goal.problem, goal.size)).filter(is_open).collect();
        let (threads, before) = (self.threads, meter.work());
        // Each keeps the cube that it is at, as it would forget part of a half-finished proof otherwise.
        let held: Vec<Option<usize>> =
            self.members().map(|member| member.cube().filter(|cube| open.contains(cube))).collect();
        let mut queues: Vec<Vec<usize>> = held.iter().map(|cube| cube.iter().copied().collect()).collect();
        for &cube in open.iter().filter(|&&cube| !held.contains(&Some(cube))) {
            queues.iter_mut().min_by_key(|queue| queue.len()).into_iter().for_each(|queue| queue.push(cube));
        }
        let budget = budget / queues.iter().filter(|queue| !queue.is_empty()).count().max(1) as u64;
        let shifts = queues.into_iter().map(|cubes| Shift { cubes, done: 0 });
        let jobs: Vec<Mutex<_>> = self.members().zip(shifts).map(Mutex::new).collect();
        let found = map_in_order(&jobs, threads, meter, |job, meter| {
            let (member, shift) = &mut *job.lock().unwrap_or_else(PoisonError::into_inner);
            member.work(goal, shift, meter.allow(budget))
        });
        let shifts = jobs.into_iter().map(|job| job.into_inner().unwrap_or_else(PoisonError::into_inner).1);
        let refuted: Vec<usize> = shifts.flat_map(|shift| shift.cubes.into_iter().take(shift.done)).collect();
        self.work += meter.work() - before;
        self.refuted.extend(&refuted);
        Ok(match found?.into_iter().flatten().next() {
            Some(dag) => Finding::Formula(dag),
            None if refuted.len() == open.len() => Finding::NoneOfSize,
            None => Finding::Nothing,
        })
    }
}
