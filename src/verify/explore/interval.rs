//! Bounds on an expression's value, while some of the variables that it reads are not chosen.
//!
//! They prune a search: a sum that is already too large, or half of a wide variable's values.

use super::evaluate::Evaluator;
use crate::lang::interval::{ANY, Interval, binary, equal, hull, of_indices, truth};
use crate::lang::{ExprId, Operator, VarId, Variable};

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
