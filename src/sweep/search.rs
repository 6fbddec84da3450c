//! The sweep of one size, in rounds that threads share.
//!
//! Rounds are cut by counted work, the ranking of examples changes only between them, and the
//! earliest batch with a formula wins. So nothing depends on timing or on the number of threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::batch::{Batch, Batches};
use super::equivalence::Values;
use super::instruction::Symbols;
use super::ranking::Ranking;
use super::walker::Walker;
use super::worker::{self, Context, Outcome, Queue};
use crate::check::{apply, apply_cost};
use crate::limits::{MILLISECOND, Meter, StopReason};
use crate::logic::{Dag, Node};
use crate::model::StateSet;
use crate::reduce::Problem;
use crate::threads::on_threads;
use crate::vector::{Subgraph, WORK_PER_STEP};

const MAX_PRUNING_WORK: u64 = 3000 * MILLISECOND;
const MAX_ROUND_BATCHES: usize = 2048;
/// A round with less work than this is not worth a thread.
const PARALLEL_WORK: u64 = MILLISECOND / 5;

#[derive(Debug)]
pub(crate) enum Progress {
    Found(Dag),
    /// No formula of this size is consistent.
    Exhausted,
    Unfinished,
}

/// The state of the size being swept.
#[derive(Debug)]
struct Pass {
    size: usize,
    batches: Batches,
    /// The current round. A batch with an outcome is done, even if the round was stopped.
    round: Vec<(Batch, Mutex<Option<Outcome>>)>,
    batches_done: u64,
    work: u64,
}

#[derive(Debug)]
pub(crate) struct Sweep {
    symbols: Symbols,
    subgraphs: Vec<OnceLock<Subgraph>>,
    ranking: Ranking,
    values: Values,
    pass: Option<Pass>,
    threads: usize,
    /// Whether to do without the processor's vector instructions.
    pub(super) portable: bool,
    /// The part of a size's expected work that may go into pruning by value.
    pub(super) pruning_share: f64,
    /// A prefix is made longer until there are this many, so that they fill the lanes.
    pub(super) least_prefixes: usize,
    /// The latest size that was swept in full, and the work that it took.
    measured: (usize, u64),
}

impl Sweep {
    /// The largest size that it can number the nodes of.
    pub const MAX_SIZE: usize = u16::MAX as usize;

    /// The problem must have no sketch, and its whole alphabet.
    pub fn new(problem: &Problem, threads: usize) -> Self {
        Self {
            symbols: Symbols::new(problem),
            subgraphs: problem.groups.iter().map(|_| OnceLock::new()).collect(),
            ranking: Ranking::new(problem),
            values: Values::default(),
            pass: None,
            threads,
            portable: false,
            pruning_share: 1.0 / 1024.0,
            least_prefixes: 1024,
            measured: (1, 60 * problem.leaves.len() as u64),
        }
    }

    /// The groups that have refuted candidates, the best first.
    pub fn refuters(&self) -> impl Iterator<Item = usize> {
        self.ranking.refuters()
    }

    /// The work to expect for a size, to within a factor of ten or so.
    pub fn estimate(&self, size: usize) -> u64 {
        let Symbols { leaves, single, double, .. } = &self.symbols;
        let growth = |size: usize| (single.len() + double.len() * (size / 3 + leaves.len() / 8)) as u64;
        (self.measured.0 + 1..=size.min(self.measured.0 + 64))
            .fold(self.measured.1, |work, size| work.saturating_mul(growth(size).max(1)))
    }

    /// Runs one more round for a size, and charges its work to the meter. A formula that holds in
    /// exactly one of the `excluded` sets does not count; that list may only grow.
    pub fn advance(
        &mut self,
        problem: &Problem,
        size: usize,
        excluded: &[StateSet],
        meter: &mut Meter,
    ) -> Result<Progress, StopReason> {
        if size == 1 {
            return first_leaf(problem, excluded, meter);
        }
        let mut pass = match self.pass.take().filter(|pass| pass.size == size) {
            Some(pass) => pass,
            None => self.start(problem, size, meter)?,
        };
        let progress = self.run_round(problem, &mut pass, excluded, meter);
        self.pass = Some(pass);
        progress
    }

    fn start(&mut self, problem: &Problem, size: usize, meter: &mut Meter) -> Result<Pass, StopReason> {
        // A long suffix spreads the cost of a prefix, but leaves few prefixes to fill the lanes, and
        // with many operators makes a batch too long to share out.
        let suffix = match self.symbols.operator_count() {
            0..=64 => 3,
            65..=2048 => 2,
            _ => 1,
        };
        let fills_lanes = |&length: &usize| {
            let mut walker = Walker::new(&self.symbols, size, &[]);
            (0..self.least_prefixes).all(|_| walker.advance(&self.symbols, length).is_some())
        };
        let length = (size.saturating_sub(suffix).max(1)..size - 1).find(fills_lanes).unwrap_or(size - 1);
        let starts = self.values.starts(
            problem,
            &self.symbols,
            size,
            length,
            meter.allow(MAX_PRUNING_WORK.min((self.estimate(size) as f64 * self.pruning_share) as u64)),
        )?;
        log::debug!("size {size}: the sweep starts from {} starts, with prefixes of {length} nodes", starts.len());
        Ok(Pass { size, batches: Batches::new(size, length, starts), round: Vec::new(), batches_done: 0, work: 0 })
    }

    fn run_round(
        &mut self,
        problem: &Problem,
        pass: &mut Pass,
        excluded: &[StateSet],
        meter: &mut Meter,
    ) -> Result<Progress, StopReason> {
        // Early rounds are short, so that good refuters are known soon. Later ones are long enough
        // that threads seldom wait for each other.
        let least = if self.estimate(pass.size) < 50 * MILLISECOND { 4 } else { 32 };
        let wanted = (4 * pass.batches_done as usize).clamp(least, MAX_ROUND_BATCHES);
        let batch_work = pass.work.checked_div(pass.batches_done);
        let wanted = batch_work.map_or(wanted, |work| wanted.min((2000 * MILLISECOND / work.max(1)).max(8) as usize));
        while pass.round.len() < wanted {
            let Some(batch) = pass.batches.next(&self.symbols, meter)? else { break };
            pass.round.push((batch, Mutex::new(None)));
        }
        pass.round.sort_by_key(|(batch, _)| batch.constraints);
        if pass.round.is_empty() {
            self.measured = (pass.size, pass.work);
            return Ok(Progress::Exhausted);
        }

        let (symbols, subgraphs, order) = (&self.symbols, &self.subgraphs, &self.ranking.order);
        let context = Context { problem, symbols, subgraphs, order, excluded, size: pass.size, meter };
        let expected = batch_work.map_or(self.estimate(pass.size) / 4, |work| work * pass.round.len() as u64);
        let threads = if expected < PARALLEL_WORK { 1 } else { self.threads.min(pass.round.len()) };
        let (next, first_found) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
        let work = || {
            worker::run(
                &context,
                &mut Share { round: &pass.round, next: &next, first_found: &first_found, current: 0 },
                self.portable,
            )
        };
        on_threads(threads, work).into_iter().collect::<Result<(), _>>()?;

        let mut found = None;
        for (_, outcome) in pass.round.iter_mut().rev() {
            // A batch with a formula runs again if another is asked for.
            let outcome = outcome.get_mut().unwrap_or_else(PoisonError::into_inner);
            if let Some(Outcome::Found(dag)) = outcome.take_if(|outcome| matches!(outcome, Outcome::Found(_))) {
                found = Some(dag);
            }
        }
        if let Some(dag) = found {
            return Ok(Progress::Found(dag));
        }
        let (mut round_work, mut all_refutations) = (0, Vec::new());
        for (_, outcome) in pass.round.drain(..) {
            if let Some(Outcome::Exhausted { work, refutations }) =
                outcome.into_inner().unwrap_or_else(PoisonError::into_inner)
            {
                round_work += WORK_PER_STEP * work;
                all_refutations.extend(refutations);
            }
            pass.batches_done += 1;
        }
        pass.work += round_work;
        self.ranking.update(problem, all_refutations);
        meter.tick(round_work as usize)?;
        Ok(Progress::Unfinished)
    }
}

fn first_leaf(problem: &Problem, excluded: &[StateSet], meter: &mut Meter) -> Result<Progress, StopReason> {
    let none = StateSet::default();
    for &leaf in &problem.leaves {
        meter.tick(apply_cost(problem.arena(), leaf))?;
        let value = apply(&problem.quotient, leaf, &none, &none);
        if problem.is_consistent(&value) && !excluded.contains(&value) {
            return Ok(Progress::Found(Dag::from_nodes([Node::leaf(leaf)])));
        }
    }
    Ok(Progress::Exhausted)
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
