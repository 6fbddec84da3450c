//! 64-bit integers whose bits are diagrams. The operations are those of [`Binary`], and wrap as they do.

use super::bdd::{Bdd, Store};
use crate::lang::Binary;

const WIDTH: usize = i64::BITS as usize;

/// In two's complement, the lowest bit first. The last bit stands for all higher ones too.
#[derive(Clone)]
pub(super) struct Number(Vec<Bdd>);

impl Number {
    fn new(mut bits: Vec<Bdd>) -> Self {
        bits.truncate(WIDTH);
        while matches!(&bits[..], [.., a, b] if a == b) {
            bits.pop();
        }
        Self(bits)
    }

    pub fn from_fn(bit: impl FnMut(usize) -> Bdd) -> Self {
        Self::new((0..WIDTH).map(bit).collect())
    }

    pub fn constant(store: &Store, value: i64) -> Self {
        let width = WIDTH + 1 - (value ^ (value >> 63)).leading_zeros() as usize;
        Self((0..width).map(|place| store.constant(value >> place & 1 == 1)).collect())
    }

    pub fn unsigned(store: &Store, bits: impl IntoIterator<Item = Bdd>) -> Self {
        Self::new(bits.into_iter().chain([store.constant(false)]).collect())
    }

    fn store(&self) -> &Store {
        self.0[0].store()
    }

    fn bit(&self, place: usize) -> &Bdd {
        &self.0[place.min(self.0.len() - 1)]
    }

    fn sign(&self) -> &Bdd {
        self.bit(WIDTH)
    }

    fn width_with(&self, other: &Self) -> usize {
        self.0.len().max(other.0.len())
    }

    fn bitwise(&self, other: &Self, join: impl Fn(&Bdd, &Bdd) -> Bdd) -> Self {
        Self::new((0..self.width_with(other)).map(|place| join(self.bit(place), other.bit(place))).collect())
    }

    pub fn choose(condition: &Bdd, yes: &Self, no: &Self) -> Self {
        yes.bitwise(no, |yes, no| condition.choose(yes, no))
    }

    pub fn is_nonzero(&self) -> Bdd {
        self.store().any(self.0.iter().cloned())
    }

    pub fn equals(&self, other: &Self) -> Bdd {
        let differing = (0..self.width_with(other)).filter(|&place| self.bit(place) != other.bit(place));
        differing.fold(self.store().constant(true), |all, place| all.and(&self.bit(place).iff(other.bit(place))))
    }

    pub fn is_less(&self, other: &Self) -> Bdd {
        self.is_below(other, true)
    }

    fn is_below(&self, other: &Self, is_signed: bool) -> Bdd {
        let width = self.width_with(other);
        (0..width).fold(self.store().constant(false), |lower, place| {
            let (own, other) = (self.bit(place), other.bit(place));
            own.xor(other).choose(if is_signed && place + 1 == width { own } else { other }, &lower)
        })
    }

    pub fn add(&self, other: &Self, subtracts: bool) -> Self {
        let mut carry = self.store().constant(subtracts);
        let sum = |place| {
            let differs = self.bit(place).xor(&other.bit(place).signed(!subtracts));
            let bit = differs.xor(&carry);
            carry = differs.choose(&carry, self.bit(place));
            bit
        };
        Self::new((0..WIDTH.min(self.width_with(other) + 1)).map(sum).collect())
    }

    fn negated_if(&self, condition: &Bdd) -> Self {
        match condition.is_empty() {
            true => self.clone(),
            false => Self::choose(condition, &Self::constant(self.store(), 0).add(self, true), self),
        }
    }

    fn doubled(&self, times: usize) -> Self {
        Self::new(std::iter::repeat_n(self.store().constant(false), times).chain(self.0.iter().cloned()).collect())
    }

    fn multiply(&self, other: &Self) -> Self {
        let zero = Self::constant(self.store(), 0);
        other.0.iter().enumerate().filter(|(_, bit)| !bit.is_empty()).fold(zero.clone(), |sum, (place, bit)| {
            sum.add(&Self::choose(bit, &self.doubled(place), &zero), place + 1 == other.0.len())
        })
    }

    /// The quotient and the remainder, with both read as unsigned.
    fn divide(&self, divisor: &Self) -> [Self; 2] {
        let (store, zero) = (self.store(), Self::constant(self.store(), 0));
        let (mut quotient, mut rest) = (Vec::new(), zero.clone());
        for place in (0..if self.sign().is_empty() { self.0.len() } else { WIDTH }).rev() {
            let overflows = rest.sign().clone();
            rest = Self::new([self.bit(place)].into_iter().chain(&rest.0).cloned().collect());
            let fits = overflows.or(&rest.is_below(divisor, false).not());
            rest = rest.add(&Self::choose(&fits, divisor, &zero), true);
            quotient.push(fits);
        }
        let is_defined = divisor.is_nonzero();
        [Self::unsigned(store, quotient.into_iter().rev()), rest].map(|own| Self::choose(&is_defined, &own, &zero))
    }

    fn shift(&self, op: Binary, amount: &Self) -> Self {
        let zero = self.store().constant(false);
        let by = |number: &Self, distance: usize| match op {
            Binary::ShiftLeft => number.doubled(distance),
            Binary::ShiftRight => Self::from_fn(|place| number.bit(place + distance).clone()),
            _ => Self::from_fn(|own| if own + distance < WIDTH { number.bit(own + distance) } else { &zero }.clone()),
        };
        let digits = WIDTH.ilog2() as usize;
        let near = (0..digits).fold(self.clone(), |own, place| match amount.bit(place) {
            bit if bit.is_empty() => own,
            bit => Self::choose(bit, &by(&own, 1 << place), &own),
        });
        let is_far = self.store().any((digits..=digits.max(amount.0.len())).map(|place| amount.bit(place).clone()));
        Self::choose(&is_far, &by(self, WIDTH), &near)
    }

    pub fn apply(&self, op: Binary, other: &Self) -> Self {
        let magnitudes = || self.negated_if(self.sign()).divide(&other.negated_if(other.sign()));
        match op {
            Binary::Equal | Binary::Iff => Self::unsigned(self.store(), [self.equals(other)]),
            Binary::Less => Self::unsigned(self.store(), [self.is_less(other)]),
            Binary::Add | Binary::Subtract => self.add(other, op == Binary::Subtract),
            Binary::Multiply => self.multiply(other),
            Binary::Divide => magnitudes()[0].negated_if(&self.sign().xor(other.sign())),
            Binary::Remainder => magnitudes()[1].negated_if(self.sign()),
            Binary::DivideUnsigned => self.divide(other)[0].clone(),
            Binary::RemainderUnsigned => self.divide(other)[1].clone(),
            Binary::BitAnd => self.bitwise(other, Bdd::and),
            Binary::BitOr => self.bitwise(other, Bdd::or),
            Binary::BitXor => self.bitwise(other, Bdd::xor),
            Binary::ShiftLeft | Binary::ShiftRight | Binary::ShiftRightUnsigned => self.shift(op, other),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_operation_agrees_with_the_evaluator() {
        use Binary::*;
        let store = Store::new(0, 1 << 10);
        let values = [0, 1, -1, 2, 3, -7, 63, 64, 100, -128, 1 << 32, i64::MAX, i64::MIN, i64::MIN + 5];
        let arithmetic = [Add, Subtract, Multiply, Divide, Remainder, DivideUnsigned, RemainderUnsigned];
        let others = [Equal, Less, BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight, ShiftRightUnsigned];
        for op in arithmetic.into_iter().chain(others) {
            for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
                let [left, right, result] = [a, b, op.apply(a, b)].map(|value| Number::constant(&store, value));
                assert!(left.apply(op, &right).0 == result.0, "{op:?} {a} {b}");
            }
        }
    }
}
