//! The prefixes of one size in ascending order, screened and pruned by value at the depths where that pays.

use super::census::Census;
use super::equivalence::Equivalence;
use super::instruction::Instruction;
use super::screening::screen_out;
use super::space::Space;
use super::walker::Walker;
use crate::base::{Halt, Meter, StopReason, within_allowance};
use crate::synth::reduce::{Problem, Shares};
use crate::synth::support::Screen;

/// Pruning runs on one thread, so it has to save this many times what it costs.
const LEAST_RETURN: f64 = 3.0;
/// The share of instructions that it is expected to prune, until it has been tried.
const TYPICAL_YIELD: f64 = 0.1;
/// The work that a prefix takes, besides that of the programs that start with it.
const PREFIX_WORK: f64 = 200.0;

/// What the enumeration works with.
pub(super) struct Tools<'a> {
    pub problem: &'a Problem,
    pub space: &'a Space,
    pub shares: &'a Shares,
    pub census: &'a mut Census,
    pub equivalence: &'a mut Equivalence,
    pub screen: Option<&'a mut Screen>,
    /// The work that sweeping one program takes.
    pub rate: f64,
    /// The work that pruning at one depth may spend beyond what it has paid for.
    pub credit: f64,
}

/// What decides the share of the programs that start in this way.
fn share_number(start: impl Iterator<Item = Instruction>) -> u64 {
    let bits =
        start.map(|Instruction { high, low, symbol }| u64::from(high) << 48 | u64::from(low) << 32 | u64::from(symbol));
    bits.fold(0, |number: u64, bits| {
        (number ^ bits).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
    }) >> 8
}

/// The instructions that can follow a program, and how many of them have been taken.
#[derive(Debug, Default)]
struct Choices {
    list: Vec<Instruction>,
    taken: usize,
}

/// How pruning has done at one depth.
#[derive(Debug, Clone, Copy, Default)]
struct Account {
    /// What screening has cost beyond its return, and what pruning by value has.
    debts: [f64; 2],
    /// The instructions that there were, and those of them that were screened out.
    listed: usize,
    dropped: usize,
}

impl Account {
    fn survival(&self) -> f64 {
        1.0 - self.dropped as f64 / (self.listed + 1) as f64
    }
}

#[derive(Debug)]
pub(super) struct Prefixes {
    size: usize,
    length: usize,
    /// Its program is the latest prefix, or the start of the next.
    pub walker: Walker,
    /// For each place that the program has or is about to get. Empty before the first prefix.
    choices: Vec<Choices>,
    pub is_finished: bool,
    /// Prefixes up to this one are left out.
    after: Vec<Instruction>,
    /// For each depth.
    accounts: Vec<Account>,
}

impl Prefixes {
    pub fn new(space: &Space, size: usize, length: usize, after: Vec<Instruction>) -> Self {
        let walker = Walker::new(space, size);
        Self {
            size,
            length,
            walker,
            choices: Vec::new(),
            is_finished: false,
            after,
            accounts: vec![Account::default(); length],
        }
    }

    /// Moves to the next prefix, and returns the first place that has changed.
    pub fn advance(&mut self, tools: &mut Tools, meter: &mut Meter) -> Result<Option<usize>, Halt> {
        let mut changed = self.length;
        while !self.is_finished {
            let depth = self.walker.instructions.len();
            if depth == self.choices.len() && depth < self.length {
                meter.spend(0)?;
                let list = self.continuations(tools, meter)?;
                self.choices.push(Choices { list, taken: 0 });
            } else if let Some(choices) =
                self.choices.get_mut(depth).filter(|choices| choices.taken < choices.list.len())
            {
                self.walker.push(tools.space, choices.list[choices.taken]);
                choices.taken += 1;
                changed = changed.min(depth);
                if depth + 1 == self.length && self.walker.instructions != self.after {
                    return Ok(Some(changed));
                }
            } else {
                self.choices.truncate(depth);
                self.is_finished = self.walker.pop(tools.space).is_none();
            }
        }
        Ok(None)
    }

    fn continuations(&mut self, tools: &mut Tools, meter: &mut Meter) -> Result<Vec<Instruction>, StopReason> {
        let (walker, space, depth) = (&self.walker, tools.space, self.walker.instructions.len());
        let first = walker.successor(space, walker.instructions.last().copied());
        let mut list: Vec<_> = std::iter::successors(first, |&next| walker.successor(space, Some(next))).collect();
        meter.tick(100 + 30 * list.len())?;
        if let Some(least) = self.after.get(depth).filter(|_| self.after.starts_with(&walker.instructions)) {
            list.retain(|next| next >= least);
        }
        if depth + 1 == space.least_prefix(self.size).saturating_sub(1).max(1) {
            list.retain(|&next| {
                tools.shares.has(self.size, share_number(walker.instructions.iter().copied().chain([next])))
            });
        }
        if list.is_empty() || tools.credit == 0.0 {
            return Ok(list);
        }
        // What pruning all of them would be worth.
        let (listed, programs) = (list.len(), tools.census.completions(space, walker, self.size));
        let stake = tools.rate * programs + PREFIX_WORK * listed as f64;
        let saved = |stake: f64, before: usize, now: usize| match before - now {
            0 => 0.0,
            dropped => stake * dropped as f64 / before as f64,
        };
        let account = &mut self.accounts[depth];
        if let Some(screen) = &mut tools.screen
            && account.debts[0] + (screen.cost(listed) as f64) < tools.credit + stake * TYPICAL_YIELD
        {
            let work = meter.work();
            screen_out(screen, (tools.problem, space), walker, &mut list, meter)?;
            account.debts[0] += (meter.work() - work) as f64 - saved(stake, listed, list.len());
        }
        (account.listed, account.dropped) = (account.listed + listed, account.dropped + listed - list.len());

        let stake = stake * self.accounts[depth..].iter().map(Account::survival).product::<f64>() / LEAST_RETURN;
        let (debt, cost) = (&mut self.accounts[depth].debts[1], Equivalence::cost(tools.problem, listed) as f64);
        if *debt + cost < tools.credit + stake * TYPICAL_YIELD {
            let (work, count) = (meter.work(), list.len());
            tools.equivalence.prune(tools.problem, space, walker, &mut list, meter)?;
            *debt += (meter.work() - work) as f64 - saved(stake, count, list.len());
        }
        Ok(list)
    }

    /// Whether there are `count` prefixes. Once it has done this much work, it goes by the share that it has seen.
    pub fn has_at_least(
        mut self,
        count: usize,
        work: u64,
        tools: &mut Tools,
        meter: &mut Meter,
    ) -> Result<bool, StopReason> {
        meter.allow(work);
        for seen in 0..count {
            match within_allowance(self.advance(tools, meter))? {
                Some(Some(_)) => {}
                Some(None) => return Ok(false),
                None => return Ok(seen as f64 >= count as f64 * self.share_done(tools.space, tools.census)),
            }
        }
        Ok(true)
    }

    /// The share of all programs that start with a prefix before the latest.
    pub fn share_done(&self, space: &Space, census: &mut Census) -> f64 {
        let (mut walker, mut done, mut width) = (Walker::new(space, self.size), 0.0, 1.0);
        for Choices { list, taken } in self.choices.iter().filter(|choices| choices.taken > 0) {
            let weight = |&next: &Instruction| {
                walker.push(space, next);
                let weight = census.completions(space, &walker, self.size).clamp(1.0, 1e100);
                walker.pop(space);
                weight
            };
            let weights: Vec<f64> = list.iter().map(weight).collect();
            let unit = width / weights.iter().sum::<f64>();
            done += unit * weights[..taken - 1].iter().sum::<f64>();
            width = unit * weights[taken - 1];
            walker.push(space, list[taken - 1]);
        }
        if self.is_finished { 1.0 } else { done }
    }
}
