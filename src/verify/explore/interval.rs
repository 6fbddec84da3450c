//! Bounds on an expression's value, while some of the variables that it reads are not chosen.
//!
//! They prune a search: a sum that is already too large, or half of a wide variable's values.

use super::evaluate::Evaluator;
use crate::lang::{Binary, ExprId, Operator, VarId, Variable};
use crate::model::Domain;

/// The least and the greatest value.
pub(super) type Interval = (i64, i64);

const ANY: Interval = (i64::MIN, i64::MAX);

/// The values of a domain between two indices.
pub(super) fn of_indices(domain: &Domain, (first, last): (u64, u64)) -> Interval {
    Some((domain.value(first), domain.value(last))).filter(|(least, greatest)| least <= greatest).unwrap_or(ANY)
}

fn truth((least, greatest): Interval) -> Interval {
    (least.clamp(0, 1), greatest.clamp(0, 1))
}

fn hull(a: Interval, b: Interval) -> Interval {
    (a.0.min(b.0), a.1.max(b.1))
}

fn equal(a: Interval, b: Interval) -> Interval {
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

fn binary(op: Binary, a: Interval, b: Interval) -> Interval {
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
        (Binary::BitAnd, Some(mask)) => masked(a, mask),
        _ => ANY,
    }
}

pub(super) struct Intervals<'a> {
    variables: &'a [Variable],
    /// A variable that is known to lie within less than its domain.
    narrowed: Option<(VarId, Interval)>,
    /// By expression, each with the number of the question that it was found for. Empty until the first.
    known: Vec<(u64, Interval)>,
    question: u64,
}

impl<'a> Intervals<'a> {
    pub fn new(variables: &'a [Variable]) -> Self {
        Self { variables, narrowed: None, known: Vec::new(), question: 0 }
    }

    /// Whether one of the expressions cannot have the value that comes with it.
    pub fn rule_out(
        &mut self,
        evaluator: &mut Evaluator,
        goals: &[(ExprId, i64)],
        narrowed: Option<(VarId, Interval)>,
    ) -> bool {
        self.known.resize(evaluator.exprs.len(), (0, ANY));
        (self.narrowed, self.question) = (narrowed, self.question + 1);
        goals.iter().any(|&(id, wanted)| equal(self.of(evaluator, id), (wanted, wanted)).1 == 0)
    }

    fn of_variable(&self, variable: VarId) -> Interval {
        let domain = &self.variables[variable.index()].domain;
        let narrowed = self.narrowed.filter(|narrowed| narrowed.0 == variable);
        narrowed.map_or_else(|| of_indices(domain, (0, domain.last_index())), |narrowed| narrowed.1)
    }

    fn of(&mut self, evaluator: &mut Evaluator, id: ExprId) -> Interval {
        if let Ok(value) = evaluator.value(id) {
            return (value, value);
        } else if self.known[id.index()].0 == self.question {
            return self.known[id.index()].1;
        }
        evaluator.steps += 1;
        let (operator, operands) = (evaluator.exprs.operator(id), evaluator.exprs.operands(id));
        let interval = match operator {
            Operator::Next(variable) => self.of_variable(variable),
            Operator::NextIs(variable, value) => equal(self.of_variable(variable), (value, value)),
            Operator::Not => equal(truth(self.of(evaluator, operands[0])), (0, 0)),
            Operator::And | Operator::Or => {
                let (join, neutral): (fn(i64, i64) -> i64, _) =
                    if operator == Operator::And { (i64::min, 1) } else { (i64::max, 0) };
                let intervals = operands.iter().map(|&operand| truth(self.of(evaluator, operand)));
                intervals.fold((neutral, neutral), |a, b| (join(a.0, b.0), join(a.1, b.1)))
            }
            Operator::Binary(op) => binary(op, self.of(evaluator, operands[0]), self.of(evaluator, operands[1])),
            Operator::Case => self.of_case(evaluator, operands),
            _ => ANY,
        };
        self.known[id.index()] = (self.question, interval);
        interval
    }

    fn of_case(&mut self, evaluator: &mut Evaluator, operands: &[ExprId]) -> Interval {
        let mut all = (i64::MAX, i64::MIN);
        for arm in operands.chunks(2) {
            let (is_certain, is_possible) = if arm.len() == 2 { truth(self.of(evaluator, arm[0])) } else { (1, 1) };
            if is_possible == 1 {
                all = hull(all, self.of(evaluator, arm[arm.len() - 1]));
            }
            if is_certain == 1 {
                break;
            }
        }
        all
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
