//! Arithmetic on intervals, and the bounds of an expression over all values of its variables.

use super::{Binary, ExprId, Operator, System};
use crate::model::Domain;

/// The least and the greatest value.
pub(crate) type Interval = (i64, i64);

pub(crate) const ANY: Interval = (i64::MIN, i64::MAX);

/// The values of a domain between two indices.
pub(crate) fn of_indices(domain: &Domain, (first, last): (u64, u64)) -> Interval {
    Some((domain.value(first), domain.value(last))).filter(|(least, greatest)| least <= greatest).unwrap_or(ANY)
}

pub(crate) fn truth((least, greatest): Interval) -> Interval {
    (least.clamp(0, 1), greatest.clamp(0, 1))
}

pub(crate) fn hull(a: Interval, b: Interval) -> Interval {
    (a.0.min(b.0), a.1.max(b.1))
}

pub(crate) fn equal(a: Interval, b: Interval) -> Interval {
    ((a.0 == a.1 && a == b).into(), (a.0 <= b.1 && b.0 <= a.1).into())
}

/// For an operation that is monotone or antitone in each operand while the other is fixed.
fn corners(a: Interval, b: Interval, apply: impl Fn(i64, i64) -> Option<i64>) -> Interval {
    let values =
        [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)].map(|(a, b)| apply(a, b).map_or(ANY, |value| (value, value)));
    values.into_iter().fold(values[0], hull)
}

fn masked((least, greatest): Interval, mask: i64) -> Interval {
    // The bits from the highest in which the ends differ.
    let open = u64::MAX.checked_shr((least ^ greatest).leading_zeros()).unwrap_or(0) as i64;
    match open {
        _ if mask & open == open => (least & mask, greatest & mask),
        -1 if mask < 0 => ANY,
        _ => (least & !open & mask, (least | open) & mask),
    }
}

pub(crate) fn binary(op: Binary, a: Interval, b: Interval) -> Interval {
    let known = (b.0 == b.1).then_some(b.0);
    match (op, known) {
        (Binary::Equal | Binary::Iff, _) => equal(a, b),
        (Binary::Less, _) => ((a.1 < b.0).into(), (a.0 < b.1).into()),
        (Binary::Add, _) => corners(a, b, i64::checked_add),
        (Binary::Subtract, _) => corners(a, b, i64::checked_sub),
        (Binary::Multiply, _) => corners(a, b, i64::checked_mul),
        (Binary::Divide | Binary::ShiftRight, Some(1..)) => corners(a, b, |a, b| Some(op.apply(a, b))),
        (Binary::DivideUnsigned | Binary::ShiftRightUnsigned, Some(1..)) if a.0 >= 0 => {
            corners(a, b, |a, b| Some(op.apply(a, b)))
        }
        (Binary::ShiftLeft, Some(shift @ 0..63)) => corners(a, b, |a, _| a.checked_mul(1 << shift)),
        (Binary::Remainder | Binary::RemainderUnsigned, Some(divisor @ 1..)) if a.0 >= 0 => {
            if a.0 / divisor == a.1 / divisor { (a.0 % divisor, a.1 % divisor) } else { (0, divisor - 1) }
        }
        (Binary::Divide | Binary::Remainder, _) if a.0 > i64::MIN && b.0 > i64::MIN => {
            let size = |(least, greatest): Interval| least.abs().max(greatest.abs());
            let most = if op == Binary::Divide { size(a) } else { size(a).min((size(b) - 1).max(0)) };
            (if a.0 >= 0 && (b.0 >= 0 || op == Binary::Remainder) { 0 } else { -most }, most)
        }
        (Binary::BitAnd, Some(mask)) => masked(a, mask),
        _ => ANY,
    }
}

impl System {
    /// The bounds of a value, or of the members of a set. The conditions of a `case` do not narrow them.
    pub fn bounds(&mut self, id: ExprId) -> Interval {
        for id in (self.bounds.len()..=id.index()).map(ExprId::new) {
            let (exprs, known) = (&self.exprs, |operand: &ExprId| self.bounds[operand.index()]);
            let is_value = |result: &&ExprId| !matches!(exprs.operator(**result), Operator::Fault(_));
            let any_of = |results: &mut dyn Iterator<Item = &ExprId>| results.filter(is_value).map(known).reduce(hull);
            let bounds = match (exprs.operator(id), exprs.operands(id)) {
                (Operator::Const(value), _) => Some((value, value)),
                (Operator::Range(least, greatest), _) => Some((least, greatest)),
                (Operator::Now(variable) | Operator::Next(variable), _) => {
                    let domain = &self.variables[variable.index()].domain;
                    Some(of_indices(domain, (0, domain.last_index())))
                }
                (Operator::Binary(op), [a, b]) => Some(binary(op, known(a), known(b))),
                (Operator::Case, operands) => any_of(&mut operands.chunks(2).filter_map(<[ExprId]>::last)),
                (Operator::Switch(_), [_, results @ ..]) | (Operator::Union, results) => any_of(&mut results.iter()),
                _ => Some((0, 1)),
            };
            self.bounds.push(bounds.unwrap_or((0, 0)));
        }
        self.bounds[id.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_has_every_value_of_its_operation() {
        use Binary::*;
        let ops = [
            Equal,
            Less,
            Add,
            Subtract,
            Multiply,
            Divide,
            Remainder,
            DivideUnsigned,
            RemainderUnsigned,
            BitAnd,
            ShiftLeft,
            ShiftRight,
            ShiftRightUnsigned,
        ];
        let mut narrow = 0;
        crate::oracle::for_seeds(20_000, |rng| {
            let mut interval = |widest: i64| {
                let least = [0, 0, 0, i64::MIN + 40, i64::MAX - 80, 1 << 32][rng.usize(..6)] + rng.i64(-40..40);
                (least, least + rng.i64(0..=widest))
            };
            let (a, b) = (interval(30), interval(1));
            for op in ops {
                let (least, greatest) = binary(op, a, b);
                let mut values = (a.0..=a.1).flat_map(|a| (b.0..=b.1).map(move |b| op.apply(a, b)));
                assert!(values.all(|value| (least..=greatest).contains(&value)), "{op:?} {a:?} {b:?}");
                narrow += usize::from((least, greatest) != ANY);
            }
        });
        assert!(narrow > 100_000, "{narrow}");
    }
}
