//! The prefixes of one size that start no consistent formula. More examples cannot change that.
//!
//! They can change what is pruned by value, though. A pruned program has the value of a lesser one.
//! So it is known to be inconsistent only once *all* lesser prefixes are swept, which a checkpoint
//! records. Beyond that, prefixes are listed one by one.

use super::instruction::Instruction;

/// Once the list has this many instructions, the sweep catches up for a new checkpoint.
const MAX_INSTRUCTIONS: usize = if cfg!(test) { 256 } else { 1 << 22 };

#[derive(Debug, Default)]
pub(super) struct Swept {
    /// A prefix up to which no program is consistent, or nothing.
    pub checkpoint: Vec<Instruction>,
    /// Prefixes from before the latest rewind, sorted and end to end, and how far they have been read.
    earlier: Vec<Instruction>,
    read: usize,
    /// The batches since.
    batches: Vec<Vec<Instruction>>,
    instructions: usize,
    /// Whether a new checkpoint is wanted, however short the list.
    pub is_due: bool,
}

impl Swept {
    pub fn up_to(checkpoint: Vec<Instruction>) -> Self {
        Self { checkpoint, ..Self::default() }
    }

    pub fn add(&mut self, prefixes: Vec<Instruction>) {
        self.instructions += prefixes.len();
        self.batches.push(prefixes);
    }

    pub fn is_full(&self) -> bool {
        self.is_due || self.instructions > MAX_INSTRUCTIONS
    }

    pub fn cover_all_up_to(&mut self, prefix: &[Instruction]) {
        self.earlier.drain(..self.read);
        *self = Self { checkpoint: prefix.to_vec(), earlier: std::mem::take(&mut self.earlier), ..Self::default() };
    }

    /// Gets ready for prefixes of this length to be asked about again, from the checkpoint on.
    pub fn rewind(&mut self, length: usize) {
        let mut prefixes: Vec<&[Instruction]> =
            self.batches.iter().chain([&self.earlier]).flat_map(|list| list.chunks(length)).collect();
        prefixes.sort();
        (self.earlier, self.read) = (prefixes.concat(), 0);
        self.batches.clear();
    }

    /// Whether a prefix was swept before the latest rewind. Prefixes must be asked about in ascending order.
    pub fn has(&mut self, prefix: &[Instruction]) -> bool {
        let next = |read: usize| self.earlier.get(read..read + prefix.len());
        while next(self.read).is_some_and(|known| known < prefix) {
            self.read += prefix.len();
        }
        next(self.read) == Some(prefix)
    }
}
