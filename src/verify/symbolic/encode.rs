//! From a system's expressions to diagrams. It recurses, and so must run on the deep stack.
//!
//! Where an expression has no value, or a variable's bits are no index of its domain, the diagram means nothing.

use std::rc::Rc;

use hashbrown::HashMap;

use super::bdd::{Bdd, Store};
use super::layout::Layout;
use super::number::Number;
use crate::lang::{Binary, Errors, ExprId, Operator, VarId};
use crate::model::Domain;

pub(super) struct Encoder<'a> {
    pub store: &'a Store,
    pub layout: &'a Layout,
    pub errors: Errors<'a>,
    truths: HashMap<ExprId, Bdd>,
    numbers: HashMap<ExprId, Rc<Number>>,
    variables: HashMap<(VarId, bool), Rc<Number>>,
    members: HashMap<(VarId, ExprId), Bdd>,
}

impl<'a> Encoder<'a> {
    pub fn new(store: &'a Store, layout: &'a Layout, errors: Errors<'a>) -> Self {
        let (truths, numbers, variables, members) = Default::default();
        Self { store, layout, errors, truths, numbers, variables, members }
    }

    fn parts(&self, id: ExprId) -> (Operator, Vec<ExprId>) {
        (self.errors.system.exprs.operator(id), self.errors.system.exprs.operands(id).to_vec())
    }

    /// Whether what a step gives the variable is in the slots of the next state.
    fn is_primed(&self, variable: VarId) -> bool {
        !self.errors.system.variables[variable.index()].is_input
    }

    fn domain(&self, variable: VarId) -> &Domain {
        &self.errors.system.variables[variable.index()].domain
    }

    fn bits(&self, variable: VarId, is_next: bool) -> Vec<Bdd> {
        self.layout.slots(variable, is_next).map(|slot| self.store.set_of([slot])).collect()
    }

    fn has_value(&self, variable: VarId, is_next: bool, value: i64) -> Bdd {
        let cube = |index| self.store.cube(self.layout.literals(variable, is_next, index));
        self.domain(variable).index(value).map_or_else(|| self.store.constant(false), cube)
    }

    /// Where the variable's bits are an index of its domain.
    pub fn is_valid(&self, variable: VarId, is_next: bool) -> Bdd {
        let last = self.domain(variable).last_index();
        self.bits(variable, is_next).iter().enumerate().fold(self.store.constant(true), |lower, (place, bit)| {
            if last >> place & 1 == 1 { bit.not().or(&lower) } else { lower.minus(bit) }
        })
    }

    fn variable(&mut self, variable: VarId, is_next: bool) -> Rc<Number> {
        if let Some(known) = self.variables.get(&(variable, is_next)) {
            return Rc::clone(known);
        }
        let number = match self.domain(variable) {
            Domain::Listed(values) => {
                let cubes: Vec<Bdd> = values.iter().map(|value| self.has_value(variable, is_next, value.0)).collect();
                Number::from_fn(|place| match values.iter().filter(|value| value.0 >> place & 1 == 1).count() {
                    0 => self.store.constant(false),
                    set if set == values.len() => self.store.constant(true),
                    _ => {
                        let set = values.iter().zip(&cubes).filter(|(value, _)| value.0 >> place & 1 == 1);
                        self.store.any(set.map(|(_, cube)| cube.clone()))
                    }
                })
            }
            domain => Number::unsigned(self.store, self.bits(variable, is_next))
                .add(&Number::constant(self.store, domain.value(0)), false),
        };
        Rc::clone(self.variables.entry((variable, is_next)).or_insert(Rc::new(number)))
    }

    /// The result of a `Case` or a `Switch`.
    fn select<T>(
        &mut self,
        id: ExprId,
        mut result: impl FnMut(&mut Self, ExprId) -> T,
        choose: impl Fn(&Bdd, &T, &T) -> T,
    ) -> T {
        let (operator, operands) = self.parts(id);
        let (last, mut arms) = (operands[operands.len() - 1], Vec::new());
        if let Operator::Switch(first) = operator {
            let index = self.number(operands[0]);
            let results = (first..).zip(&operands[1..]).filter(|(_, result)| **result != last);
            arms.extend(results.map(|(value, &result)| (index.equals(&Number::constant(self.store, value)), result)));
        } else {
            arms.extend(operands.chunks_exact(2).map(|arm| (self.truth(arm[0]), arm[1])));
        }
        let otherwise = result(self, last);
        arms.into_iter().rev().fold(otherwise, |rest, (condition, arm)| choose(&condition, &result(self, arm), &rest))
    }

    pub fn truth(&mut self, id: ExprId) -> Bdd {
        if let Some(known) = self.truths.get(&id) {
            return known.clone();
        }
        let ((operator, operands), store) = (self.parts(id), self.store);
        let truth = match operator {
            Operator::NowIs(variable, value) => self.has_value(variable, false, value),
            Operator::NextIs(variable, value) => self.has_value(variable, self.is_primed(variable), value),
            Operator::OrFalse => self.truth(operands[0]).minus(&self.error(operands[0], None)),
            Operator::Not => self.truth(operands[0]).not(),
            Operator::And => store.all(operands.iter().map(|&operand| self.truth(operand))),
            Operator::Or => store.any(operands.iter().map(|&operand| self.truth(operand))),
            Operator::Binary(Binary::Iff) => self.truth(operands[0]).iff(&self.truth(operands[1])),
            Operator::Case | Operator::Switch(_) => self.select(id, Self::truth, Bdd::choose),
            _ => self.number(id).is_nonzero(),
        };
        self.truths.entry(id).or_insert(truth).clone()
    }

    fn number(&mut self, id: ExprId) -> Rc<Number> {
        if let Some(known) = self.numbers.get(&id) {
            return Rc::clone(known);
        }
        let (operator, operands) = self.parts(id);
        let number = match operator {
            Operator::Const(value) => Rc::new(Number::constant(self.store, value)),
            Operator::Now(variable) => self.variable(variable, false),
            Operator::Next(variable) => self.variable(variable, self.is_primed(variable)),
            Operator::Fault(_) | Operator::Range(..) | Operator::Union => Rc::new(Number::constant(self.store, 0)),
            Operator::Binary(op) if op != Binary::Iff => {
                Rc::new(self.number(operands[0]).apply(op, &self.number(operands[1])))
            }
            Operator::Case | Operator::Switch(_) => {
                self.select(id, Self::number, |condition, yes, no| Rc::new(Number::choose(condition, yes, no)))
            }
            _ => Rc::new(Number::unsigned(self.store, [self.truth(id)])),
        };
        Rc::clone(self.numbers.entry(id).or_insert(number))
    }

    /// Where what a step gives the variable is this value, or in this set.
    pub fn is_member(&mut self, variable: VarId, id: ExprId) -> Bdd {
        if let Some(known) = self.members.get(&(variable, id)) {
            return known.clone();
        }
        let ((operator, operands), is_next, store) = (self.parts(id), self.is_primed(variable), self.store);
        let member = match operator {
            Operator::Const(value) => self.has_value(variable, is_next, value),
            Operator::Fault(_) => store.constant(false),
            Operator::Range(least, greatest) => {
                let (own, ends) = (self.variable(variable, is_next), [least, greatest]);
                let [least, greatest] = ends.map(|end| Number::constant(store, end));
                own.is_less(&least).or(&greatest.is_less(&own)).not()
            }
            Operator::Union => store.any(operands.iter().map(|&member| self.is_member(variable, member))),
            Operator::Case | Operator::Switch(_) => {
                self.select(id, |this, result| this.is_member(variable, result), Bdd::choose)
            }
            _ => self.variable(variable, is_next).equals(&self.number(id)),
        };
        self.members.entry((variable, id)).or_insert(member).clone()
    }

    /// Where it has no value, or one that the `target` cannot have.
    pub fn error(&mut self, id: ExprId, target: Option<VarId>) -> Bdd {
        let condition = self.errors.of(id, target);
        self.truth(condition)
    }
}
