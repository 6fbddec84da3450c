//! The sweep of one size and one pattern, in rounds that threads share.
//!
//! Rounds are cut by counted work, the ranking of examples changes only between them, and the
//! earliest batch with a formula wins. So nothing depends on timing or on the number of threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::batch::{Batch, Batches};
use super::census::Census;
use super::prefixes::Tools;
use super::space::Space;
use super::walker::Walker;
use super::worker::{self, Context, Outcome, Queue};
use crate::base::on_threads;
use crate::base::{MEGAWORK, Meter, StopReason};
use crate::logic::{Dag, Label};
use crate::synth::vector::WORK_PER_STEP;

const MAX_ROUND_BATCHES: usize = 2048;
const MAX_ROUND_WORK: u64 = 1000 * MEGAWORK;
/// A round with less work than this is not worth a thread.
const PARALLEL_WORK: u64 = MEGAWORK;

#[derive(Debug)]
pub(super) struct Pass {
    batches: Batches,
    /// The current round. A batch with an outcome is done, even if the round was stopped.
    round: Vec<(Batch, Mutex<Option<Outcome>>)>,
    /// The batches that are done: since the latest rewind, and in all.
    recent_batches: usize,
    batches_done: u64,
    /// What those have taken, and about how many programs they had.
    pub work: u64,
    pub programs: f64,
}

impl Pass {
    /// A prefix is made longer until there are `least_prefixes`, so that they fill the lanes.
    pub fn new(space: &Space, size: usize, least_prefixes: usize) -> Self {
        // A long suffix spreads the cost of a prefix, but leaves few prefixes to fill the lanes, and
        // with many operators makes a batch too long to share out.
        let free = match space.symbols.operator_count() {
            0..=64 => 3,
            65..=2048 => 2,
            _ => 1,
        };
        let pinned =
            space.pattern.pinned.iter().filter(|node| node.ops.len() <= 8 && node.ops.iter().all(|op| op.arity() > 0));
        let fills_lanes = |&length: &usize| {
            let mut walker = Walker::new(space, size);
            (0..least_prefixes).all(|_| walker.advance(space, length).is_some())
        };
        let length =
            (size.saturating_sub(free + pinned.count()).max(1)..size - 1).find(fills_lanes).unwrap_or(size - 1);
        Self {
            batches: Batches::new(space, size, length),
            round: Vec::new(),
            recent_batches: 0,
            batches_done: 0,
            work: 0,
            programs: 0.0,
        }
    }

    /// Gets ready for a sample that has gained examples. The round must be closed.
    pub fn rewind(&mut self, space: &Space) {
        self.batches.rewind(space);
        self.recent_batches = 0;
    }

    pub fn share_done(&self, space: &Space, census: &mut Census) -> f64 {
        self.batches.prefixes.share_done(space, census)
    }

    /// Makes up the next round, unless one was stopped. Returns false if no batch is left.
    pub fn fill_round(&mut self, tools: &mut Tools, expected: u64, meter: &mut Meter) -> Result<bool, StopReason> {
        // Early rounds are short, so that good refuters are known soon. Later ones are long enough
        // that threads seldom wait for each other.
        let least = if expected < 50 * MEGAWORK { 4 } else { 16 };
        let mut wanted = (2 * self.recent_batches).clamp(least, MAX_ROUND_BATCHES);
        if let Some(work) = self.work.checked_div(self.batches_done) {
            wanted = wanted.min((MAX_ROUND_WORK / work.max(1)).max(8) as usize);
        }
        while self.round.len() < wanted {
            let Some(batch) = self.batches.next(tools, meter)? else { break };
            self.round.push((batch, Mutex::new(None)));
        }
        self.round.sort_by_key(|(batch, _)| batch.rank);
        Ok(!self.round.is_empty())
    }

    /// Runs the round, and returns its first formula. That one's batch runs again if another is asked for.
    pub fn run_round(&mut self, context: &Context, threads: usize, expected: u64) -> Result<Option<Dag>, StopReason> {
        let expected =
            self.work.checked_div(self.batches_done).map_or(expected / 4, |work| work * self.round.len() as u64);
        let threads = if expected < PARALLEL_WORK { 1 } else { threads.min(self.round.len()) };
        let (next, first_found) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
        let work = || {
            worker::run(context, &mut Share { round: &self.round, next: &next, first_found: &first_found, current: 0 })
        };
        on_threads(threads, work).into_iter().collect::<Result<(), _>>()?;

        // How many later batches have an outcome depends on the timing, so none of them counts.
        let later = self.round.iter_mut().skip(first_found.into_inner());
        let outcomes: Vec<_> =
            later.map(|(_, outcome)| outcome.get_mut().unwrap_or_else(PoisonError::into_inner).take()).collect();
        Ok(match outcomes.into_iter().next() {
            Some(Some(Outcome::Found(dag))) => Some(dag),
            _ => None,
        })
    }

    /// Books the batches that have no formula, and ends the round. Returns how many roots each group has
    /// finished off.
    pub fn close_round(&mut self) -> Vec<(usize, u64)> {
        let mut all_refutations = Vec::new();
        for (batch, outcome) in self.round.drain(..) {
            if let Some(Outcome::Exhausted { work, refutations }) =
                outcome.into_inner().unwrap_or_else(PoisonError::into_inner)
            {
                self.work += WORK_PER_STEP * work;
                self.programs += batch.programs();
                (self.recent_batches, self.batches_done) = (self.recent_batches + 1, self.batches_done + 1);
                self.batches.finish(batch);
                all_refutations.extend(refutations);
            }
        }
        all_refutations
    }
}

/// One thread's access to a round.
struct Share<'a> {
    round: &'a [(Batch, Mutex<Option<Outcome>>)],
    next: &'a AtomicUsize,
    first_found: &'a AtomicUsize,
    current: usize,
}

impl<'a> Queue<'a> for Share<'a> {
    fn is_overtaken(&self) -> bool {
        self.first_found.load(Ordering::Relaxed) < self.current
    }

    fn exchange(&mut self, outcome: Option<Outcome>) -> Option<&'a Batch> {
        let lock = |index: usize| self.round[index].1.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(outcome) = outcome {
            if matches!(outcome, Outcome::Found(_)) {
                self.first_found.fetch_min(self.current, Ordering::Relaxed);
            }
            *lock(self.current) = Some(outcome);
        }
        loop {
            self.current = self.next.fetch_add(1, Ordering::Relaxed);
            let (batch, _) = self.round.get(self.current).filter(|_| !self.is_overtaken())?;
            if lock(self.current).is_none() {
                return Some(batch);
            }
        }
    }
}
