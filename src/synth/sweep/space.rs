//! What the programs of one pass over a size are made of.

use super::instruction::Symbols;
use super::pattern::Pattern;
use crate::synth::reduce::Problem;
use crate::synth::support::{LeafFilter, Support};

#[derive(Debug)]
pub(super) struct Space {
    pub symbols: Symbols,
    pub pattern: Pattern,
    /// Over the symbols' leaves.
    pub filter: LeafFilter,
}

impl Space {
    pub fn new(problem: &Problem, pattern: Pattern) -> Self {
        let symbols = Symbols::new(problem, &pattern);
        Self { filter: LeafFilter::new(&Support::default(), &symbols.leaf_ops()), symbols, pattern }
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
