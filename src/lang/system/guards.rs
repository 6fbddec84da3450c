//! Propositions that have a value only under a guard, as `slot[top]` has in `AG (top < 3 -> slot[top])`.
//!
//! Such a proposition is taken as false where it has no value. That is sound if the formula never looks at it there,
//! which an expression says that has a value just then. The explorer evaluates that in every reachable state.

use super::{ExprId, Exprs, Operator, System, expr::Traits};
use crate::lang::{Gate, Gates};
use crate::logic::Op;

#[derive(Clone, Copy)]
enum Reading {
    /// The value of a subformula without a temporal operator.
    Value(ExprId),
    /// For any other: true, but without a value where the subformula reads a proposition that has none.
    Check(ExprId),
}

impl Exprs {
    /// The same, but false where it has no value.
    pub fn or_false(&mut self, id: ExprId) -> ExprId {
        if self.traits(id).may_fault { self.add(Operator::OrFalse, &[id], Traits::default()) } else { id }
    }

    fn check(&mut self, reading: Reading) -> ExprId {
        let yes = self.constant(true);
        match reading {
            Reading::Value(id) if self.traits(id).may_fault => self.case(&[[id, yes]], yes),
            Reading::Value(_) => yes,
            Reading::Check(id) => id,
        }
    }

    /// `is_decisive` has, for each operand, the value with which it decides the connective.
    fn connect(&mut self, operands: [Reading; 2], is_decisive: [bool; 2]) -> ExprId {
        let (checks, yes) = (operands.map(|operand| self.check(operand)), self.constant(true));
        for (guard, other) in [(0, 1), (1, 0)] {
            if let Reading::Value(id) = operands[guard]
                && checks[other] != yes
            {
                let decides = if is_decisive[guard] { id } else { self.not(id) };
                return self.case(&[[decides, yes]], checks[other]);
            }
        }
        self.and(&checks)
    }
}

impl System {
    /// Makes it an error if the formula reads one of its propositions, which have these meanings, where that has
    /// no value.
    pub fn demand_values(&mut self, gates: &Gates, meanings: &[ExprId]) {
        let exprs = &mut self.exprs;
        if meanings.iter().all(|&meaning| !exprs.traits(meaning).may_fault) {
            return;
        }
        let (mut readings, mut checks) = (Vec::<Reading>::new(), Vec::new());
        for node in gates.nodes() {
            let operands = || [node.left, node.right].map(|operand| readings[operand.index()]);
            readings.push(match node.label {
                Gate::Op(Op::Const(value)) => Reading::Value(exprs.constant(value)),
                Gate::Op(Op::Prop(prop)) => Reading::Value(meanings[prop.index()]),
                Gate::Op(op @ (Op::Not | Op::And | Op::Or | Op::Implies)) => match (op, operands()) {
                    (Op::Not, [Reading::Value(id), _]) => Reading::Value(exprs.not(id)),
                    (Op::Not, [check, _]) => check,
                    (_, [Reading::Value(a), Reading::Value(b)]) if exprs.is_shallow(a) && exprs.is_shallow(b) => {
                        let a = if op == Op::Implies { exprs.not(a) } else { a };
                        Reading::Value(if op == Op::And { exprs.and(&[a, b]) } else { exprs.or(&[a, b]) })
                    }
                    (_, both) => match exprs.connect(both, [op == Op::Or, op != Op::And]) {
                        check if exprs.is_shallow(check) => Reading::Check(check),
                        check => {
                            checks.push(check);
                            Reading::Check(exprs.constant(true))
                        }
                    },
                },
                _ => {
                    checks.extend(node.operands().map(|operand| exprs.check(readings[operand.index()])));
                    Reading::Check(exprs.constant(true))
                }
            });
        }
        checks.extend(readings.pop().map(|root| exprs.check(root)));
        for check in checks.into_iter().filter(|&check| exprs.traits(check).may_fault) {
            if exprs.traits(check).is_dynamic() { &mut self.step } else { &mut self.checks }.push(check);
        }
    }
}
