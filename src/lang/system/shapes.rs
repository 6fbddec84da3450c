//! Expressions of two systems with the same variables, side by side.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{Defect, ExprId, Exprs, Operator};

type Key = (Operator, SmallVec<[u32; 4]>);

/// A number for each form of expression in one system. Two expressions of the same form have the same value.
#[derive(Default)]
pub(crate) struct Shapes {
    numbers: HashMap<Key, u32>,
    own: Vec<u32>,
}

/// The number of an expression whose form is not known.
const NEW: u32 = u32::MAX;

fn key(exprs: &Exprs, id: ExprId, numbers: &[u32]) -> Key {
    let mut operands: SmallVec<[u32; 4]> = exprs.operands(id).iter().map(|operand| numbers[operand.index()]).collect();
    match exprs.operator(id) {
        Operator::Fault(_) => (Operator::Fault(0), operands),
        operator @ (Operator::And | Operator::Or | Operator::Union) => {
            operands.sort_unstable();
            (operator, operands)
        }
        operator => (operator, operands),
    }
}

impl Shapes {
    pub fn new(exprs: &Exprs) -> Self {
        let mut shapes = Self::default();
        for id in (0..exprs.len()).map(ExprId::new) {
            let number = *shapes.numbers.entry(key(exprs, id, &shapes.own)).or_insert(id.index() as u32);
            shapes.own.push(number);
        }
        shapes
    }

    /// A test of whether one of its own expressions has the same form as one of these others.
    pub fn comparing(&self, others: &Exprs) -> impl Fn(ExprId, ExprId) -> bool + use<'_> {
        let mut numbers = Vec::with_capacity(others.len());
        for id in (0..others.len()).map(ExprId::new) {
            numbers.push(self.numbers.get(&key(others, id, &numbers)).copied().unwrap_or(NEW));
        }
        move |own, other| self.own[own.index()] == numbers[other.index()]
    }
}

impl Exprs {
    /// A copy of another system's expression. It must run on the deep stack.
    pub fn import(&mut self, from: &Self, id: ExprId, copies: &mut HashMap<ExprId, ExprId>) -> ExprId {
        if let Some(&copy) = copies.get(&id) {
            return copy;
        }
        let operands: Vec<ExprId> = from.operands(id).iter().map(|&own| self.import(from, own, copies)).collect();
        let copy = match from.operator(id) {
            Operator::Fault(_) => self.fault(Defect::new(None, "this has no value")),
            operator => self.add(operator, &operands, from.traits(id)),
        };
        copies.insert(id, copy);
        copy
    }
}
