//! Arithmetic, in which division is exact. What could overflow is refused.

use super::ast::Operator;
use crate::lang::{Binary, ExprId, Exprs};

/// An integer, with a bound on its absolute value.
#[derive(Debug, Clone, Copy)]
pub(super) struct Integer {
    pub id: ExprId,
    pub bound: i64,
}

impl Integer {
    pub fn constant(exprs: &mut Exprs, value: i64) -> Self {
        Self { id: exprs.constant(value), bound: value.saturating_abs() }
    }

    fn apply(self, op: Binary, other: Self, exprs: &mut Exprs) -> Option<Self> {
        let bound = match op {
            Binary::Multiply => self.bound.checked_mul(other.bound)?,
            _ => self.bound.checked_add(other.bound)?,
        };
        Some(Self { id: exprs.binary(op, self.id, other.id), bound })
    }

    fn times(self, other: Self, exprs: &mut Exprs) -> Option<Self> {
        self.apply(Binary::Multiply, other, exprs)
    }
}

/// It is undefined where `below` is 0. A constant one is not negative.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fraction {
    pub above: Integer,
    pub below: Integer,
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Fraction {
    pub fn whole(exprs: &mut Exprs, above: Integer) -> Self {
        Self { above, below: Integer::constant(exprs, 1) }
    }

    fn new(above: Integer, below: Integer, exprs: &mut Exprs) -> Option<Self> {
        let sign = if exprs.as_constant(below.id).is_some_and(|below| below < 0) { -1 } else { 1 };
        let sign = Integer::constant(exprs, sign);
        Some(Self { above: above.times(sign, exprs)?, below: below.times(sign, exprs)? })
    }

    /// Both numerators over a common denominator, and that.
    fn aligned(self, other: Self, exprs: &mut Exprs) -> Option<[Integer; 3]> {
        let [for_self, for_other] = match [other, self].map(|fraction| exprs.as_constant(fraction.below.id)) {
            [Some(a @ 1..), Some(b @ 1..)] => [a, b].map(|below| Integer::constant(exprs, below / gcd(a, b))),
            _ if self.below.id == other.below.id => [Integer::constant(exprs, 1); 2],
            _ => [other.below, self.below],
        };
        Some([
            self.above.times(for_self, exprs)?,
            other.above.times(for_other, exprs)?,
            self.below.times(for_self, exprs)?,
        ])
    }

    /// For `+`, `-`, `*` and `/`.
    pub fn apply(self, operator: Operator, other: Self, exprs: &mut Exprs) -> Option<Self> {
        let (above, below) = match operator {
            Operator::Times => (self.above.times(other.above, exprs)?, self.below.times(other.below, exprs)?),
            Operator::Divide => {
                // The divisor's denominator stays in the result's, which is then undefined where the divisor is.
                let keeps = exprs.as_constant(other.below.id).is_none_or(|below| below == 0);
                let kept = if keeps { other.below } else { Integer::constant(exprs, 1) };
                let (above, below) = (self.above.times(other.below, exprs)?, self.below.times(other.above, exprs)?);
                (above.times(kept, exprs)?, below.times(kept, exprs)?)
            }
            _ => {
                let [a, b, below] = self.aligned(other, exprs)?;
                (a.apply(if operator == Operator::Plus { Binary::Add } else { Binary::Subtract }, b, exprs)?, below)
            }
        };
        Self::new(above, below, exprs)
    }

    /// No comparison holds of a division by zero.
    pub fn compare(self, operator: Operator, other: Self, exprs: &mut Exprs) -> Option<ExprId> {
        let [a, b, below] = self.aligned(other, exprs)?;
        let mut less = |a: Integer, b: Integer| {
            let zero = exprs.constant(0);
            let flipped = [exprs.binary(Binary::Less, below.id, zero), exprs.binary(Binary::Less, b.id, a.id)];
            let plain = exprs.binary(Binary::Less, a.id, b.id);
            exprs.case(&[flipped], plain)
        };
        let (holds, is_negated) = match operator {
            Operator::Less | Operator::AtLeast => (less(a, b), operator == Operator::AtLeast),
            Operator::Greater | Operator::AtMost => (less(b, a), operator == Operator::AtMost),
            _ => (exprs.binary(Binary::Equal, a.id, b.id), operator == Operator::NotEqual),
        };
        let is_undefined = exprs.with_constant(Binary::Equal, below.id, 0);
        let parts = [if is_negated { exprs.not(holds) } else { holds }, exprs.not(is_undefined)];
        Some(exprs.and(&parts))
    }

    /// As a set, which is empty if it is no integer.
    pub fn integer(self, exprs: &mut Exprs) -> ExprId {
        let (above, below) = (self.above.id, self.below.id);
        if exprs.as_constant(below) == Some(1) {
            return above;
        }
        let (quotient, nothing) = (exprs.binary(Binary::Divide, above, below), exprs.union(&[]));
        let product = exprs.binary(Binary::Multiply, quotient, below);
        let arms = [
            [exprs.with_constant(Binary::Equal, below, 0), nothing],
            [exprs.binary(Binary::Equal, product, above), quotient],
        ];
        exprs.case(&arms, nothing)
    }
}
