//! Vectors of one bit for each candidate.

use std::ops::{BitAnd, BitOr, BitXor};

use crate::base::{BitSet, Index};

pub(crate) const LANES: usize = 512;

pub(crate) type Words = [u64; LANES / 64];

pub(crate) fn set_lane(words: &mut Words, lane: usize) {
    words[lane / 64] |= 1 << (lane % 64);
}

#[inline(always)]
pub(crate) fn has_lane(words: &Words, lane: usize) -> bool {
    words[lane / 64] >> (lane % 64) & 1 == 1
}

/// The lanes that are set, in order.
pub(crate) fn lanes_of(words: Words) -> impl Iterator<Item = usize> {
    let nonzero = |bits: u64| (bits != 0).then_some(bits);
    words.into_iter().enumerate().flat_map(move |(place, word)| {
        std::iter::successors(nonzero(word), move |bits| nonzero(bits & (bits - 1)))
            .map(move |bits| place * 64 + bits.trailing_zeros() as usize)
    })
}

/// For each member of a universe, the lanes whose set has it.
pub(crate) fn transposed<I: Index>(sets: &[BitSet<I>], universe: usize) -> Vec<Words> {
    let mut table = vec![Words::default(); universe];
    for (word, sets) in sets.chunks(64).enumerate() {
        for (place, rows) in table.chunks_mut(64).enumerate() {
            let mut square: [u64; 64] = std::array::from_fn(|lane| sets.get(lane).map_or(0, |set| set.words()[place]));
            // Swaps the two off-diagonal quarters of ever smaller squares.
            let mut mask = u64::MAX;
            for half in [32, 16, 8, 4, 2, 1] {
                mask ^= mask << half;
                for row in (0..64).filter(|row| row & half == 0) {
                    let swapped = (square[row] >> half ^ square[row + half]) & mask;
                    (square[row], square[row + half]) = (square[row] ^ swapped << half, square[row + half] ^ swapped);
                }
            }
            rows.iter_mut().zip(square).for_each(|(row, bits)| row[word] = bits);
        }
    }
    table
}

/// All methods must be inlined, or the caller's instruction set does not reach them.
pub(crate) trait Lanes: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> {
    fn from_words(words: Words) -> Self;

    fn words(self) -> Words;

    fn is_empty(self) -> bool;

    /// Runs an inlined closure as a function of its own, with these vectors' instruction set. Code
    /// that is called from several places is then compiled once.
    fn outlined<T>(run: impl FnOnce() -> T) -> T;

    #[inline(always)]
    fn splat(value: bool) -> Self {
        Self::from_words([if value { u64::MAX } else { 0 }; LANES / 64])
    }

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::splat(true)
    }

    /// `self & !other`.
    #[inline(always)]
    fn without(self, other: Self) -> Self {
        self & other.not()
    }
}
