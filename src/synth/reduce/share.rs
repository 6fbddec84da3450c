//! The part of a proof that is left to one process.

use serde::{Deserialize, Serialize};

/// The formulas of each size fall into shares, in a way that depends on nothing but the problem and the engine.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Shares {
    /// For each share, the least size that this process has to search. Empty for all of every size.
    pub from: Vec<usize>,
}

impl Shares {
    /// Whether it has to search the formulas of this size that an engine gives this number.
    pub fn has(&self, size: usize, number: u64) -> bool {
        number.checked_rem(self.from.len() as u64).is_none_or(|share| self.from[share as usize] <= size)
    }

    /// Whether some share is never searched, so that the sizes that are done prove nothing by themselves.
    pub fn is_partial(&self) -> bool {
        self.from.contains(&usize::MAX)
    }

    /// The part of a size that it has.
    pub fn part(&self, size: usize) -> f64 {
        let count = self.from.len().max(1);
        (0..count as u64).filter(|&share| self.has(size, share)).count() as f64 / count as f64
    }
}

/// How far the exact engines have got within the open size.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Place {
    /// The sweep's passes that are done, and the prefix up to which the next one is.
    pub passes: usize,
    pub prefix: Vec<(u16, u16, u32)>,
    /// The solver's cubes that are refuted.
    pub cubes: Vec<usize>,
}
