//! Sets of indices as bit vectors. Bits past the universe are zero, so equal sets compare equal.

use std::marker::PhantomData;

use smallvec::{SmallVec, smallvec};

use super::Index;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct BitSet<I> {
    universe: usize,
    words: SmallVec<[u64; 2]>,
    members: PhantomData<I>,
}

impl<I: Index> BitSet<I> {
    pub fn empty(universe: usize) -> Self {
        Self { universe, words: smallvec![0; universe.div_ceil(64)], members: PhantomData }
    }

    pub fn constant(universe: usize, value: bool) -> Self {
        if value { Self::empty(universe).complement() } else { Self::empty(universe) }
    }

    pub fn of(universe: usize, members: impl IntoIterator<Item = I>) -> Self {
        let mut set = Self::empty(universe);
        members.into_iter().for_each(|member| _ = set.insert(member));
        set
    }

    pub fn from_fn(universe: usize, mut is_member: impl FnMut(I) -> bool) -> Self {
        Self::of(universe, (0..universe).map(I::new).filter(|&member| is_member(member)))
    }

    #[inline]
    pub fn contains(&self, member: I) -> bool {
        self.words[member.index() / 64] >> (member.index() % 64) & 1 == 1
    }

    /// Returns whether the member is new.
    #[inline]
    pub fn insert(&mut self, member: I) -> bool {
        let word = &mut self.words[member.index() / 64];
        let before = *word;
        *word |= 1 << (member.index() % 64);
        *word != before
    }

    pub fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// Member `64 * i + j` is bit `j` of word `i`.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// What one set of this universe takes in memory.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 8 * self.words.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = I> + '_ {
        let nonzero = |bits: u64| (bits != 0).then_some(bits);
        self.words.iter().enumerate().flat_map(move |(place, &word)| {
            std::iter::successors(nonzero(word), move |bits| nonzero(bits & (bits - 1)))
                .map(move |bits| I::new(place * 64 + bits.trailing_zeros() as usize))
        })
    }

    pub fn complement(&self) -> Self {
        let mut set = self.combine(self, |word, _| !word);
        if let Some(last) = set.words.last_mut() {
            *last &= u64::MAX >> ((64 - self.universe % 64) % 64);
        }
        set
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a & b)
    }

    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a | b)
    }

    pub fn difference(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }

    pub fn intersection_len(&self, other: &Self) -> usize {
        self.pairs(other).map(|(a, b)| (a & b).count_ones() as usize).sum()
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.pairs(other).all(|(a, b)| a & !b == 0)
    }

    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.pairs(other).all(|(a, b)| a & b == 0)
    }

    fn pairs<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (u64, u64)> + 'a {
        debug_assert_eq!(self.universe, other.universe);
        self.words.iter().copied().zip(other.words.iter().copied())
    }

    fn combine(&self, other: &Self, op: impl Fn(u64, u64) -> u64) -> Self {
        Self {
            universe: self.universe,
            words: self.pairs(other).map(|(a, b)| op(a, b)).collect(),
            members: PhantomData,
        }
    }
}
