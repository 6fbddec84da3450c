//! How a formula does on the working set.

/// Formulas with equal scores get the same examples wrong, but for a collision of hashes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Score {
    pub errors: usize,
    /// The exclusive or of the [`signature_bits`] of those examples.
    pub signature: u64,
}

impl Score {
    /// Adds the score on other examples.
    pub fn merge(&mut self, other: Self) {
        self.errors += other.errors;
        self.signature ^= other.signature;
    }

    /// Counts one more example as wrong.
    pub fn add(&mut self, example: usize, weight: usize) {
        self.errors += weight;
        signature_bits(example).into_iter().for_each(|bit| self.signature ^= 1 << bit);
    }
}

/// An example flips only a few bits, so that the signatures of all lanes can be taken at once.
#[inline(always)]
pub(super) fn signature_bits(example: usize) -> [usize; 4] {
    let mixed = (example as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 48;
    std::array::from_fn(|quarter| 16 * quarter + (mixed >> (4 * quarter) & 15) as usize)
}
