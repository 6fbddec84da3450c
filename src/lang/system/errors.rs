//! Where an assignment is in error, as a condition of its own.

use hashbrown::HashMap;

use super::expr::Traits;
use super::{Binary, ExprId, Operator, System, VarId};
use crate::model::Domain;

/// Builds such conditions in a system. They have a value everywhere.
pub(crate) struct Errors<'a> {
    pub system: &'a mut System,
    known: HashMap<(ExprId, Option<VarId>), ExprId>,
    opened: HashMap<ExprId, ExprId>,
}

impl<'a> Errors<'a> {
    pub fn new(system: &'a mut System) -> Self {
        Self { system, known: HashMap::new(), opened: HashMap::new() }
    }

    /// Where the value or the set has a fault, or has a value that the `target` cannot have.
    pub fn of(&mut self, id: ExprId, target: Option<VarId>) -> ExprId {
        let exprs = &mut self.system.exprs;
        if target.is_none() && !exprs.traits(id).may_fault {
            return exprs.constant(false);
        } else if let Some(&known) = self.known.get(&(id, target)) {
            return known;
        }
        let (operator, operands) = (exprs.operator(id), exprs.operands(id).to_vec());
        let ways = match (operator, target) {
            (Operator::Fault(_), _) => vec![exprs.constant(true)],
            (Operator::Case, _) => self.of_case(&operands, target),
            (Operator::Switch(first), _) => self.of_switch(first, &operands, target),
            (Operator::Union, _) => operands.iter().map(|&member| self.of(member, target)).collect(),
            (_, Some(target)) => vec![self.of(id, None), self.outside(id, target)],
            (Operator::And | Operator::Or, None) => {
                // One operand has a fault, and none decides the whole.
                let faults: Vec<ExprId> = operands.iter().map(|&operand| self.of(operand, None)).collect();
                let exprs = &mut self.system.exprs;
                let mut parts = vec![exprs.or(&faults)];
                for (&operand, fault) in operands.iter().zip(faults) {
                    let yields = if operator == Operator::And { operand } else { exprs.not(operand) };
                    parts.push(exprs.or(&[fault, yields]));
                }
                vec![exprs.and(&parts)]
            }
            _ => operands.iter().map(|&operand| self.of(operand, None)).collect(),
        };
        let wrong = self.system.exprs.or(&ways);
        self.known.insert((id, target), wrong);
        wrong
    }

    /// In each way the error comes first, as that is what most often rules the way out.
    fn of_case(&mut self, operands: &[ExprId], target: Option<VarId>) -> Vec<ExprId> {
        let (mut ways, mut is_reached) = (Vec::new(), self.system.exprs.constant(true));
        for arm in operands.chunks(2) {
            let condition = if arm.len() == 2 { arm[0] } else { self.system.exprs.constant(true) };
            let (fault, wrong) = (self.of(condition, None), self.of(arm[arm.len() - 1], target));
            let exprs = &mut self.system.exprs;
            ways.extend([exprs.and(&[fault, is_reached]), exprs.and(&[wrong, condition, is_reached])]);
            let is_passed = exprs.not(condition);
            is_reached = exprs.and(&[is_passed, is_reached]);
        }
        ways
    }

    fn of_switch(&mut self, first: i64, operands: &[ExprId], target: Option<VarId>) -> Vec<ExprId> {
        let (index, results) = (operands[0], &operands[1..]);
        let mut ways = vec![self.of(index, None)];
        let last = first + results.len() as i64 - 2;
        for (value, &result) in (first..).zip(results) {
            let wrong = self.of(result, target);
            let is_chosen = match value > last {
                true => self.beyond(index, (first, last)),
                false => self.system.exprs.with_constant(Binary::Equal, index, value),
            };
            ways.push(self.system.exprs.and(&[wrong, is_chosen]));
        }
        ways
    }

    fn beyond(&mut self, id: ExprId, (first, last): (i64, i64)) -> ExprId {
        let ((least, greatest), exprs) = (self.system.bounds(id), &mut self.system.exprs);
        let [first_id, last_id] = [first, last].map(|value| exprs.constant(value));
        let sides = [(least < first, id, first_id), (greatest > last, last_id, id)];
        let ways: Vec<ExprId> =
            sides.into_iter().filter(|side| side.0).map(|(_, a, b)| exprs.binary(Binary::Less, a, b)).collect();
        exprs.or(&ways)
    }

    /// For a single value or a range.
    fn outside(&mut self, id: ExprId, target: VarId) -> ExprId {
        let ((least, greatest), System { variables, exprs, .. }) = (self.system.bounds(id), &mut *self.system);
        let domain = &variables[target.index()].domain;
        let is_covered =
            domain.indices_between((least, greatest)).is_some_and(|(a, b)| b - a == greatest.abs_diff(least));
        let source = exprs.operator(id).variable().map(|variable| &variables[variable.index()].domain);
        match (domain, exprs.operator(id), source) {
            (Domain::Boolean(_) | Domain::Word { .. }, ..) => exprs.constant(false),
            (_, operator, _) if is_covered || matches!(operator, Operator::Range(..)) => exprs.constant(!is_covered),
            (.., Some(Domain::Listed(values))) => {
                let strays = values.iter().filter(|value| domain.index(value.0).is_none());
                let ways: Vec<ExprId> = strays.map(|value| exprs.with_constant(Binary::Equal, id, value.0)).collect();
                exprs.or(&ways)
            }
            (Domain::Listed(values), ..) => {
                let ways: Vec<ExprId> =
                    values.iter().map(|value| exprs.with_constant(Binary::Equal, id, value.0)).collect();
                let is_inside = exprs.or(&ways);
                exprs.not(is_inside)
            }
            (&Domain::Range { least, greatest }, ..) => self.beyond(id, (least, greatest)),
        }
    }

    /// The expression with the current state left open: it reads each variable of that as the next value of a copy,
    /// whose number is higher by the number of variables.
    pub fn opened(&mut self, id: ExprId) -> ExprId {
        if let Some(&known) = self.opened.get(&id) {
            return known;
        }
        let (count, exprs) = (self.system.variables.len(), &mut self.system.exprs);
        let opened = match exprs.operator(id) {
            Operator::Now(variable) => exprs.next(VarId::new(count + variable.index())),
            Operator::NowIs(variable, value) => {
                let copy = exprs.next(VarId::new(count + variable.index()));
                exprs.with_constant(Binary::Equal, copy, value)
            }
            _ if exprs.operands(id).is_empty() => id,
            operator => {
                let (traits, operands) =
                    (Traits { is_set: exprs.traits(id).is_set, ..Traits::default() }, exprs.operands(id).to_vec());
                let operands: Vec<ExprId> = operands.into_iter().map(|operand| self.opened(operand)).collect();
                self.system.exprs.add(operator, &operands, traits)
            }
        };
        self.opened.insert(id, opened);
        opened
    }
}
