//! The sweep of one size and one pattern, in rounds that threads share.
//!
//! Rounds are cut by counted work, the ranking of examples changes only between them, and the
//! earliest batch with a formula wins. So nothing depends on timing or on the number of threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::batch::{Batch, Batches};
use super::census::Census;
use super::instruction::Instruction;
use super::prefixes::{Prefixes, Tools};
use super::space::Space;
use super::worker::{self, Context, Outcome, Queue};
use crate::base::on_threads;
use crate::base::{MEGAWORK, Meter, StopReason, within_allowance};
use crate::logic::Dag;
use crate::synth::vector::WORK_PER_STEP;

const MAX_ROUND_BATCHES: usize = 2048;
const MAX_ROUND_WORK: u64 = 1000 * MEGAWORK;
/// A round takes no more batches once finding them has taken this much.
const MAX_FILLING_WORK: u64 = 250 * MEGAWORK;
/// What may go into counting the prefixes of one length.
const TRIAL_WORK: u64 = 20 * MEGAWORK;
/// In a shorter pass, the next round is too often not needed to find it ahead.
const LONG_PASS: u64 = 100 * MEGAWORK;
/// A round with less work than this is not worth a thread.
const PARALLEL_WORK: u64 = MEGAWORK;

#[derive(Debug)]
pub(super) struct Pass {
    pub batches: Batches,
    /// The current round. A batch with an outcome is done, even if the round was stopped.
    round: Vec<(Batch, Mutex<Option<Outcome>>)>,
    /// Those that were found for the next round while this one ran.
    next: Vec<Batch>,
    /// The batches that are done: since the latest rewind, and in all.
    recent_batches: usize,
    batches_done: u64,
    /// What those have taken, and about how many programs they had.
    pub work: u64,
    pub programs: f64,
}

impl Pass {
    /// A prefix is made longer until there are `least_prefixes`, so that they fill the lanes. Those up to `after` are done.
    pub fn new(
        tools: &mut Tools,
        size: usize,
        least_prefixes: usize,
        after: Vec<Instruction>,
        meter: &mut Meter,
    ) -> Result<Self, StopReason> {
        let space = tools.space;
        let mut length = space.least_prefix(size);
        while length < size - 1 {
            let (prefixes, until) = (Prefixes::new(space, size, length, Vec::new()), meter.work() + TRIAL_WORK);
            let fills_lanes = prefixes.has_at_least(least_prefixes, TRIAL_WORK, tools, meter)?;
            // Where prefixes are that dear, the longest are dearer than empty lanes.
            if fills_lanes || (length + 2 == size && meter.work() > until) {
                break;
            }
            length += 1;
        }
        log::debug!("size {size}: prefixes of {length} nodes");
        Ok(Self {
            batches: Batches::new(space, size, length, after),
            next: Vec::new(),
            round: Vec::new(),
            recent_batches: 0,
            batches_done: 0,
            work: 0,
            programs: 0.0,
        })
    }

    /// Gets ready for a sample that has gained examples. The round must be closed.
    pub fn rewind(&mut self, space: &Space) {
        self.batches.rewind(space);
        (self.recent_batches, self.next) = (0, Vec::new());
    }

    pub fn share_done(&self, space: &Space, census: &mut Census) -> f64 {
        self.batches.prefixes.share_done(space, census)
    }

    /// How many batches a round should have. Early rounds are short, so that good refuters are known soon. Later ones
    /// are long enough that threads seldom wait for each other.
    fn round_length(&self, expected: u64) -> usize {
        let least = if expected < 50 * MEGAWORK { 4 } else { 16 };
        let most =
            self.work.checked_div(self.batches_done).map_or(u64::MAX, |work| (MAX_ROUND_WORK / work.max(1)).max(8));
        (2 * self.recent_batches).clamp(least, MAX_ROUND_BATCHES).min(most as usize)
    }

    /// Makes up the next round, unless one is under way. Returns false if no batch is left.
    pub fn fill_round(&mut self, tools: &mut Tools, expected: u64, meter: &mut Meter) -> Result<bool, StopReason> {
        if self.round.is_empty() {
            if self.next.is_empty() {
                let wanted = self.round_length(expected);
                fill(&mut self.next, wanted, &mut self.batches, tools, meter)?;
            }
            self.next.sort_by_key(|batch| batch.rank);
            self.round.extend(self.next.drain(..).map(|batch| (batch, Mutex::new(None))));
        }
        Ok(!self.batches.is_done())
    }

    /// Runs the round, and returns its first formula. That one's batch runs again if another is asked for. In a long
    /// pass, one thread first finds the next round's batches.
    pub fn run_round(
        &mut self,
        context: &Context,
        tools: &mut Tools,
        threads: usize,
        expected: u64,
        meter: &mut Meter,
    ) -> Result<Option<Dag>, StopReason> {
        let wanted = if expected > LONG_PASS && self.next.is_empty() { self.round_length(expected) } else { 0 };
        let expected =
            self.work.checked_div(self.batches_done).map_or(expected / 4, |work| work * self.round.len() as u64);
        let threads = if expected < PARALLEL_WORK { 1 } else { threads.min(self.round.len() + 1) };
        let (next, first_found) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
        let filling = Mutex::new(Some((&mut self.next, &mut self.batches, tools, meter)));
        let work = || {
            let own = filling.lock().unwrap_or_else(PoisonError::into_inner).take();
            own.into_iter()
                .try_for_each(|(round, batches, tools, meter)| fill(round, wanted, batches, tools, meter))?;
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

/// Adds batches to a round until it has as many as are wanted, or that has taken too long.
fn fill(
    round: &mut Vec<Batch>,
    wanted: usize,
    batches: &mut Batches,
    tools: &mut Tools,
    meter: &mut Meter,
) -> Result<(), StopReason> {
    meter.allow(MAX_FILLING_WORK);
    while round.len() < wanted
        && let Some(batch) = within_allowance(batches.next(tools, meter))?.flatten()
    {
        round.push(batch);
    }
    Ok(())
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
