//! The prefixes of one size in ascending order, pruned by value at the depths where that pays.

use super::census::Census;
use super::equivalence::Equivalence;
use super::instruction::Instruction;
use super::space::Space;
use super::walker::Walker;
use crate::base::{Meter, StopReason};
use crate::synth::reduce::Problem;

/// Pruning runs on one thread, so it has to save this many times what it costs.
const LEAST_RETURN: f64 = 3.0;
/// The share of instructions that it is expected to prune, until it has been tried.
const TYPICAL_YIELD: f64 = 0.1;

/// What the enumeration works with.
pub(super) struct Tools<'a> {
    pub problem: &'a Problem,
    pub space: &'a Space,
    pub census: &'a mut Census,
    pub equivalence: &'a mut Equivalence,
    /// The work that sweeping one program takes.
    pub rate: f64,
    /// The work that pruning at one depth may spend beyond what it has paid for.
    pub credit: f64,
}

/// The instructions that can follow a program, and how many of them have been taken.
#[derive(Debug, Default)]
struct Choices {
    list: Vec<Instruction>,
    taken: usize,
}

#[derive(Debug)]
pub(super) struct Prefixes {
    size: usize,
    length: usize,
    /// Its program is the latest prefix, or the start of the next.
    pub walker: Walker,
    /// For each place that the program has or is about to get. Empty before the first prefix.
    choices: Vec<Choices>,
    is_finished: bool,
    /// Prefixes up to this one are left out.
    after: Vec<Instruction>,
    /// For each depth, what pruning there has cost beyond its return.
    debts: Vec<f64>,
}

impl Prefixes {
    pub fn new(space: &Space, size: usize, length: usize, after: Vec<Instruction>) -> Self {
        let walker = Walker::new(space, size);
        Self { size, length, walker, choices: Vec::new(), is_finished: false, after, debts: vec![0.0; length] }
    }

    /// Moves to the next prefix, and returns the first place that has changed.
    pub fn advance(&mut self, tools: &mut Tools, meter: &mut Meter) -> Result<Option<usize>, StopReason> {
        let mut changed = self.length;
        while !self.is_finished {
            let depth = self.walker.instructions.len();
            if depth == self.choices.len() && depth < self.length {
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
        if list.is_empty() || tools.credit == 0.0 {
            return Ok(list);
        }
        // What pruning all of them would be worth, and what it may cost to find out.
        let stake = tools.rate * tools.census.completions(space, walker, self.size) / LEAST_RETURN;
        let cost = Equivalence::cost(tools.problem, list.len()) as f64;
        if self.debts[depth] + cost < tools.credit + stake * TYPICAL_YIELD {
            let (work, count) = (meter.work(), list.len());
            tools.equivalence.prune(tools.problem, space, walker, &mut list, meter)?;
            let saved = if list.len() < count { stake * (count - list.len()) as f64 / count as f64 } else { 0.0 };
            self.debts[depth] += (meter.work() - work) as f64 - saved;
        }
        Ok(list)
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
