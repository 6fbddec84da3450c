//! Counting the examples that each lane gets wrong.

use super::lanes::{Lanes, has_lane};
use smallvec::SmallVec;

/// For each lane, a binary counter of errors that overflows when there are too many.
pub(crate) struct Errors<V> {
    digits: SmallVec<[V; 10]>,
    allowed: usize,
}

impl<V: Lanes> Errors<V> {
    #[inline(always)]
    pub fn new(allowed: usize) -> Self {
        let mut digits = SmallVec::new();
        for digit in 0..usize::BITS - allowed.leading_zeros() {
            digits.push(V::splat(allowed >> digit & 1 == 0));
        }
        Self { digits, allowed }
    }

    /// The errors of a lane that has not overflowed.
    #[inline(always)]
    pub fn count(&self, lane: usize) -> usize {
        let mut spare = 0;
        for digit in self.digits.iter().rev() {
            spare = spare << 1 | usize::from(!has_lane(&digit.words(), lane));
        }
        self.allowed - spare
    }

    /// Returns the lanes that overflow.
    #[inline(always)]
    pub fn add(&mut self, lanes: V, mut weight: usize) -> V {
        if weight == 1 {
            let mut carry = lanes;
            for digit in &mut self.digits {
                (*digit, carry) = (*digit ^ carry, *digit & carry);
            }
            return carry;
        }
        let mut carry = V::splat(false);
        for digit in &mut self.digits {
            let bit = lanes & V::splat(weight & 1 == 1);
            (*digit, carry) = (*digit ^ bit ^ carry, (*digit & bit) | (carry & (*digit ^ bit)));
            weight >>= 1;
        }
        if weight > 0 { lanes } else { carry }
    }
}
