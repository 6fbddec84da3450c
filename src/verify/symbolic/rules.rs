//! A system's rules and constraints as diagrams, and the errors in them.
//!
//! Where a rule is in error, it allows every value. That changes nothing, as a reachable error ends the work.

use std::collections::BTreeSet;

use hashbrown::HashSet;

use super::bdd::{Bdd, Point, Slot, Store};
use super::encode::Encoder;
use super::layout::Layout;
use super::relation::Cluster;
use crate::lang::{Defect, ExprId, Operator, System, VarId};
use crate::verify::explore::error_at;

/// The same constraints, with each conjunction taken apart.
pub(super) fn conjuncts(system: &System, constraints: &[ExprId]) -> Vec<ExprId> {
    let (exprs, mut seen, mut found) = (&system.exprs, HashSet::new(), Vec::new());
    let mut pending: Vec<ExprId> = constraints.iter().rev().copied().collect();
    while let Some(id) = pending.pop() {
        match exprs.operator(id) {
            _ if !seen.insert(id) => {}
            Operator::And => pending.extend(exprs.operands(id).iter().rev()),
            _ => found.push(id),
        }
    }
    found
}

/// The variables that get bits: those that are `kept`, and what their steps and the initial states are computed from.
pub(super) fn used_variables(system: &System, kept: &[VarId], actions: &[VarId]) -> BTreeSet<VarId> {
    let mut used: BTreeSet<VarId> = kept.iter().chain(actions).copied().collect();
    loop {
        let mut roots = [&system.initial[..], &system.step, &system.fairness].concat();
        for own in &used {
            let variable = &system.variables[own.index()];
            let is_stepped = variable.is_input || kept.binary_search(own).is_ok();
            roots.extend(
                variable.initial.iter().chain(variable.step.iter().filter(|_| is_stepped)).map(|own| own.values),
            );
        }
        let before = used.len();
        used.extend(system.exprs.variables_read(roots));
        if used.len() == before {
            return used;
        }
    }
}

/// An expression that is an error to evaluate somewhere.
pub(super) struct Hazard {
    pub wrong: Bdd,
    values: ExprId,
    /// The variable that it is assigned to, if a value outside its domain is an error, and where in the text.
    target: Option<(VarId, usize)>,
}

impl Hazard {
    pub fn of(encoder: &mut Encoder, values: ExprId, target: Option<(VarId, usize)>) -> Self {
        Self { wrong: encoder.error(values, target.map(|target| target.0)), values, target }
    }

    /// What is wrong at one of its points. `kept` has the variables that the message shows.
    pub fn defect(&self, system: &System, layout: &Layout, kept: &[VarId], point: &Point) -> Defect {
        let value = |own: VarId, is_next: bool| {
            let variable = &system.variables[own.index()];
            let index = layout.index(own, is_next && !variable.is_input, point);
            variable.domain.value(index.min(variable.domain.last_index()))
        };
        error_at(system, kept, value, self.values, self.target)
    }
}

/// The conditions on the initial states, or on a step. Both speak of the next state.
pub(super) struct Conditions {
    /// In the order of their bits.
    pub parts: Vec<Cluster>,
    pub hazards: Vec<Hazard>,
}

impl Conditions {
    /// For these variables, and these constraints.
    pub fn new(encoder: &mut Encoder, variables: &[VarId], constraints: &[ExprId], is_initial: bool) -> Self {
        let (mut parts, mut hazards) = (Vec::new(), Vec::new());
        for &own in variables {
            let variable = &encoder.errors.system.variables[own.index()];
            let (rule, is_input) = (if is_initial { variable.initial } else { variable.step }, variable.is_input);
            let mut part = encoder.is_valid(own, !is_input);
            if let Some(rule) = rule {
                let hazard = Hazard::of(encoder, rule.values, rule.blame.map(|offset| (own, offset)));
                part = part.and(&encoder.is_member(own, rule.values).or(&hazard.wrong));
                hazards.push(hazard);
            }
            parts.push((encoder.layout.slots(own, false).min(), Cluster::new(part)));
        }
        for &constraint in constraints {
            let hazard = Hazard::of(encoder, constraint, None);
            let part = Cluster::new(encoder.truth(constraint).or(&hazard.wrong));
            parts.push((part.place(), part));
            hazards.push(hazard);
        }
        parts.retain(|part| !part.1.bdd.is(true));
        parts.sort_by_key(|part: &(Option<Slot>, _)| part.0);
        hazards.retain(|hazard| !hazard.wrong.is_empty());
        Self { parts: parts.into_iter().map(|part| part.1).collect(), hazards }
    }

    pub fn all(&self, store: &Store) -> Bdd {
        store.all(self.parts.iter().map(|part| part.bdd.clone()))
    }

    /// The solutions within a small set.
    pub fn within(&self, set: Bdd) -> Bdd {
        self.parts.iter().fold(set, |all, part| all.and(&part.bdd))
    }
}
