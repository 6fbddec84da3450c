//! What follows from a constraint without a guess.

use smallvec::SmallVec;

use super::evaluate::{Evaluator, Stuck};
use super::interval::Intervals;
use crate::lang::{Binary, ExprId, Operator, Rule, System, VarId};

/// An expression, and the value that it must have.
pub(super) type Goal = (ExprId, i64);

/// What has become of a goal.
pub(super) enum Reduced {
    /// It is met, or has given way to the goals that were pushed.
    Done,
    Failed,
    /// It has no value. That is an error unless a guard elsewhere in its constraint protects it.
    Faulty,
    /// It takes a guess, and this variable is one that it needs.
    Open(VarId),
}

/// The choices that stand in one step, and what they imply.
pub(super) struct Propagator<'a> {
    system: &'a System,
    pub evaluator: Evaluator<'a>,
    pub intervals: Intervals<'a>,
    /// Whether the step is the one into the initial states.
    pub is_initial: bool,
}

impl<'a> Propagator<'a> {
    pub fn new(system: &'a System) -> Self {
        let evaluator = Evaluator::new(&system.exprs, system.variables.len());
        Self { system, evaluator, intervals: Intervals::new(&system.variables), is_initial: true }
    }

    #[inline]
    pub fn rule(&self, variable: VarId) -> Option<Rule> {
        let variable = &self.system.variables[variable.index()];
        if self.is_initial { variable.initial } else { variable.step }
    }

    /// The operands of a disjunction that are still open, each with the value that would meet it.
    pub fn ways(&mut self, (id, wanted): Goal) -> Option<SmallVec<[Goal; 8]>> {
        let exprs = self.evaluator.exprs;
        matches!(exprs.operator(id), Operator::And | Operator::Or).then(|| {
            let open = exprs.operands(id).iter().filter(|&&operand| self.evaluator.value(operand).is_err());
            open.map(|&operand| (operand, wanted)).collect()
        })
    }

    pub fn reduce(&mut self, goal: Goal, pending: &mut Vec<Goal>) -> Reduced {
        let ((id, wanted), exprs) = (goal, self.evaluator.exprs);
        let (operator, operands) = (exprs.operator(id), exprs.operands(id));
        match (operator, wanted) {
            _ if !exprs.traits(id).is_dynamic() => {}
            (Operator::Not, _) => {
                pending.push((operands[0], wanted ^ 1));
                return Reduced::Done;
            }
            (Operator::And, 1) | (Operator::Or, 0) => {
                pending.extend(operands.iter().rev().map(|&operand| (operand, wanted)));
                return Reduced::Done;
            }
            // The most common goal by far.
            (Operator::Binary(Binary::Equal | Binary::Iff), 1) => {
                if let Operator::Next(variable) = exprs.operator(operands[0])
                    && self.evaluator.chosen(variable).is_none()
                    && self.rule(variable).is_none()
                    && let Ok(value) = self.evaluator.value(operands[1])
                {
                    return self.fix(variable, value);
                }
            }
            _ => {}
        }
        let needed = match self.evaluator.value(id) {
            Ok(value) => return if value == wanted { Reduced::Done } else { Reduced::Failed },
            Err(Stuck::Fault(_)) => return Reduced::Faulty,
            Err(Stuck::Needs(variable)) => variable,
        };
        let simpler = match (operator, wanted) {
            (Operator::Next(variable), value) | (Operator::NextIs(variable, value), 1)
                if self.rule(variable).is_none() =>
            {
                return self.fix(variable, value);
            }
            (Operator::And | Operator::Or, _) => self.ways(goal).filter(|ways| ways.len() == 1).map(|ways| ways[0]),
            (Operator::Case | Operator::Switch(_), _) => self.evaluator.result(id).ok().map(|result| (result, wanted)),
            (Operator::Binary(op), _) => self.invert(op, [operands[0], operands[1]], wanted),
            _ => None,
        };
        if simpler.is_none() && exprs.traits(id).has_sum && self.intervals.rule_out(&mut self.evaluator, &[goal], None)
        {
            return Reduced::Failed;
        }
        pending.extend(simpler);
        if simpler.is_some() { Reduced::Done } else { Reduced::Open(needed) }
    }

    fn fix(&mut self, variable: VarId, value: i64) -> Reduced {
        if self.system.variables[variable.index()].domain.index(value).is_none() {
            return Reduced::Failed;
        }
        self.evaluator.choose(variable, value);
        Reduced::Done
    }

    /// Where one operand is known: that value, the other operand, and whether that is the left one.
    fn half_known(&mut self, [left, right]: [ExprId; 2]) -> Option<(i64, ExprId, bool)> {
        let known = self.evaluator.value(right).map(|known| (known, left, true));
        known.or_else(|_| self.evaluator.value(left).map(|known| (known, right, false))).ok()
    }

    fn invert(&mut self, op: Binary, operands: [ExprId; 2], wanted: i64) -> Option<Goal> {
        let (known, open, is_left) = self.half_known(operands)?;
        let value = match op {
            Binary::Equal if wanted == 1 => known,
            Binary::Iff => known ^ wanted ^ 1,
            Binary::Add => wanted.wrapping_sub(known),
            Binary::Subtract if is_left => wanted.wrapping_add(known),
            Binary::Subtract => known.wrapping_sub(wanted),
            _ => return None,
        };
        Some((open, value))
    }
}
