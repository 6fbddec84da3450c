//! What a reader hands to the explorer.

mod build;
mod errors;
mod expr;
mod guards;
pub(crate) mod interval;
pub(super) mod shapes;
mod tables;

pub(crate) use build::selected;
pub(crate) use errors::Errors;
pub(crate) use expr::{Binary, ExprId, Exprs, MAX_DEPTH, Operator, VarId};
pub(crate) use tables::LabelTable;

use crate::model::Domain;

/// What is wrong with a model, and at which byte of its text.
#[derive(Debug, Clone)]
pub(crate) struct Defect {
    pub offset: Option<usize>,
    pub message: String,
    /// The name that is not declared, if that is what is wrong.
    pub undeclared: Option<String>,
}

impl Defect {
    pub fn new(offset: impl Into<Option<usize>>, message: impl Into<String>) -> Self {
        Self { offset: offset.into(), message: message.into(), undeclared: None }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Variable {
    pub name: String,
    pub domain: Domain,
    /// An input is chosen anew in each step, and is no part of a state.
    pub is_input: bool,
    /// The values that it may start with, and those that a step may give it. Without a rule, any.
    pub initial: Option<Rule>,
    pub step: Option<Rule>,
}

impl Variable {
    pub fn overflow(&self, blame: Option<usize>) -> Defect {
        Defect::new(blame, format!("`{}` is assigned a value that its type does not have", self.name))
    }

    pub fn circular(&self, blame: Option<usize>) -> Defect {
        Defect::new(blame, format!("the assignment of `{}` depends on itself", self.name))
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Rule {
    /// A value or a set.
    pub values: ExprId,
    /// If a value outside the domain is an error: where in the text. Otherwise it is just no choice.
    pub blame: Option<usize>,
}

/// An agent, with the input that is its action unless it has none.
#[derive(Debug, Clone)]
pub(crate) struct Player {
    pub name: String,
    pub action: Option<VarId>,
    /// The variables that it sees, sorted.
    pub observed: Vec<VarId>,
}

/// A proposition.
#[derive(Debug, Clone)]
pub(crate) struct Atom {
    pub name: String,
    pub holds: ExprId,
    /// Whether it is left out, and no error, if it has no value in some state.
    pub is_optional: bool,
}

/// The initial states are the successors of no state in particular: their rules and constraints
/// speak of next values alone.
#[derive(Debug, Clone, Default)]
pub(crate) struct System {
    pub exprs: Exprs,
    pub variables: Vec<Variable>,
    pub initial: Vec<ExprId>,
    pub step: Vec<ExprId>,
    /// Over a step's state and inputs.
    pub fairness: Vec<ExprId>,
    pub atoms: Vec<Atom>,
    /// What must have a value in every reachable state.
    pub checks: Vec<ExprId>,
    /// How many of the last variables are not the model's, but were added by [`monitor`](Self::monitor).
    pub monitors: usize,
    /// The definitions that nothing in the model reads.
    pub unread: Vec<String>,
    /// The propositions of the model's own specifications.
    pub mentioned: Vec<String>,
    /// Whether the variables that nothing depends on are left out.
    pub is_narrowed: bool,
    /// The results of [`bounds`](Self::bounds) so far.
    pub bounds: Vec<interval::Interval>,
}

impl System {
    pub fn declare(&mut self, name: String, domain: Domain, is_input: bool) -> VarId {
        self.variables.push(Variable { name, domain, is_input, initial: None, step: None });
        VarId::new(self.variables.len() - 1)
    }

    /// A condition on the state: that the step into it has met `condition`. It is false at the start.
    pub fn monitor(&mut self, condition: ExprId) -> ExprId {
        let variable = self.declare("(monitor)".to_owned(), Domain::Boolean(["FALSE", "TRUE"]), false);
        let [initial, step] = [self.exprs.constant(false), condition].map(|values| Some(Rule { values, blame: None }));
        let declared = &mut self.variables[variable.index()];
        (declared.initial, declared.step) = (initial, step);
        self.monitors += 1;
        self.exprs.now(variable)
    }

    /// Turns each conjunct `next(b) <-> f` into a rule, so that it no longer counts as bearing on the paths.
    pub fn extract_rules(&mut self) {
        let mut pending: Vec<ExprId> = self.step.drain(..).rev().collect();
        let mut seen = vec![false; self.exprs.len()];
        while let Some(constraint) = pending.pop() {
            let exprs = &self.exprs;
            match (exprs.operator(constraint), exprs.operands(constraint)) {
                _ if std::mem::replace(&mut seen[constraint.index()], true) => continue,
                (Operator::And, operands) => {
                    pending.extend(operands.iter().rev());
                    continue;
                }
                (Operator::Binary(Binary::Iff), &[target, values]) if !exprs.traits(values).reads_next => {
                    if let Operator::Next(variable) = exprs.operator(target)
                        && let Variable { is_input: false, step: rule @ None, .. } =
                            &mut self.variables[variable.index()]
                    {
                        *rule = Some(Rule { values, blame: None });
                        continue;
                    }
                }
                _ => {}
            }
            self.step.push(constraint);
        }
    }

    /// The variables that a state is made of: if it is narrowed, the cone of influence.
    pub fn kept(&self) -> Vec<VarId> {
        let mut is_kept = vec![!self.is_narrowed; self.variables.len()];
        let mut pending: Vec<ExprId> = self.atoms.iter().map(|atom| atom.holds).collect();
        pending.extend(self.step.iter().chain(&self.fairness).chain(&self.checks));
        // What reads a variable with one value reads a constant, but its assignments must still be checked.
        for (index, variable) in self.variables.iter().enumerate() {
            if variable.domain.last_index() == 0 && (variable.initial.is_some() || variable.step.is_some()) {
                is_kept[index] = true;
                pending.extend(variable.step.map(|rule| rule.values));
            }
        }
        let mut seen = vec![false; self.exprs.len()];
        while let Some(id) = pending.pop() {
            match self.exprs.operator(id).variable() {
                _ if std::mem::replace(&mut seen[id.index()], true) => {}
                Some(read) => {
                    is_kept[read.index()] = true;
                    pending.extend(self.variables[read.index()].step.map(|rule| rule.values));
                }
                None => pending.extend(self.exprs.operands(id)),
            }
        }
        (0..is_kept.len()).filter(|&index| is_kept[index] && !self.variables[index].is_input).map(VarId::new).collect()
    }
}
