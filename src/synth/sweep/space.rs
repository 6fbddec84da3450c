//! What the programs of one pass over a size are made of.

use super::instruction::Symbols;
use super::pattern::Pattern;
use crate::logic::Label;
use crate::synth::reduce::Problem;
use crate::synth::support::{LeafFilter, Support};

#[derive(Debug)]
pub(super) struct Space {
    pub symbols: Symbols,
    pub pattern: Pattern,
    /// Whether the formula is the negation of the last instruction. Only where negation is free.
    pub negates_root: bool,
    /// Over the symbols' leaves.
    pub filter: LeafFilter,
}

impl Space {
    pub fn new(problem: &Problem, pattern: Pattern, negates_root: bool) -> Self {
        let symbols = Symbols::new(problem, &pattern);
        Self { filter: LeafFilter::new(&Support::default(), &symbols.leaf_ops()), symbols, pattern, negates_root }
    }

    /// The least length of a prefix for this size.
    pub fn least_prefix(&self, size: usize) -> usize {
        // A long suffix spreads the cost of a prefix, but leaves few prefixes to fill the lanes, and
        // with many operators makes a batch too long to share out.
        let free = match self.symbols.operator_count() {
            0..=64 => 3,
            65..=2048 => 2,
            _ => 1,
        };
        let pinned =
            self.pattern.pinned.iter().filter(|node| node.ops.len() <= 8 && node.ops.iter().all(|op| op.arity() > 0));
        size.saturating_sub(free + pinned.count()).max(1)
    }

    /// Takes in new conditions. Returns whether there were any.
    pub fn narrow(&mut self, support: &Support) -> bool {
        let is_behind = !self.filter.is_current(support);
        if is_behind {
            self.filter = LeafFilter::new(support, &self.symbols.leaf_ops());
        }
        is_behind
    }
}
