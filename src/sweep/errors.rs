//! Counting the examples that each lane gets wrong.

use crate::vector::Lanes;
use smallvec::SmallVec;

/// For each lane, a binary counter of errors that overflows when there are too many.
pub(super) struct Errors<V> {
    digits: SmallVec<[V; 4]>,
}

impl<V: Lanes> Errors<V> {
    #[inline(always)]
    pub fn new(allowed: usize) -> Self {
        let mut digits = SmallVec::new();
        for digit in 0..usize::BITS - allowed.leading_zeros() {
            digits.push(V::splat(allowed >> digit & 1 == 0));
        }
        Self { digits }
    }

    /// Returns the lanes that overflow.
    #[inline(always)]
    pub fn add(&mut self, lanes: V, mut weight: usize) -> V {
        let mut carry = V::splat(false);
        for digit in &mut self.digits {
            let bit = lanes & V::splat(weight & 1 == 1);
            (*digit, carry) = (*digit ^ bit ^ carry, (*digit & bit) | (carry & (*digit ^ bit)));
            weight >>= 1;
        }
        if weight > 0 { lanes } else { carry }
    }
}
