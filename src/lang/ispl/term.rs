//! Resolves names, and turns syntax into typed expressions for the explorer.

use hashbrown::HashMap;

use super::ast::{Agent, Expr, Kind, Operator};
use super::fraction::{Fraction, Integer};
use crate::base::Names;
use crate::lang::{Binary, Defect, ExprId, System, VarId};
use crate::model::Domain;

pub(super) const ENVIRONMENT: &str = "Environment";
pub(super) const ACTION: &str = "Action";

#[derive(Debug, Clone, Copy)]
enum Term {
    Boolean(ExprId),
    Number(Fraction),
    /// A variable with an enumeration for its type, or an agent's action.
    Listed(VarId),
}

/// What an expression may read.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Scope<'a> {
    /// Without one, every variable is in sight.
    pub agent: Option<&'a Agent<'a>>,
    pub has_actions: bool,
}

#[derive(Default)]
pub(super) struct Terms<'a> {
    pub system: System,
    /// By agent and name, each with whether all agents can see it. An agent's action is among them.
    pub variables: HashMap<(&'a str, &'a str), (VarId, bool)>,
    /// The values of all enumerations, and the actions.
    pub symbols: Names,
}

impl<'a> Terms<'a> {
    fn domain(&self, variable: VarId) -> &Domain {
        &self.system.variables[variable.index()].domain
    }

    fn read(&mut self, variable: VarId) -> ExprId {
        if self.system.variables[variable.index()].is_input {
            self.system.exprs.input(variable)
        } else {
            self.system.exprs.now(variable)
        }
    }

    pub fn variable(&self, expr: &Expr, scope: Scope) -> Result<VarId, Defect> {
        let (Kind::Name(owner), name, own) = (&expr.kind, expr.token.text, scope.agent.map(|agent| agent.name.text))
        else {
            return expr.token.fail("expected a variable");
        };
        let full = owner.map_or(name.to_owned(), |owner| format!("{owner}.{name}"));
        let Some(&(variable, is_public)) = owner.or(own).and_then(|owner| self.variables.get(&(owner, name))) else {
            return expr.token.fail(format!("`{full}` is not declared"));
        };
        let is_observed = |agent: &Agent| {
            *owner == Some(ENVIRONMENT) && (is_public || agent.observed.iter().any(|seen| seen.text == name))
        };
        match scope.agent {
            _ if name == ACTION && !scope.has_actions => {
                expr.token.fail("only the condition of an evolution line can read an action")
            }
            Some(agent) if name != ACTION && owner.or(own) != own && !is_observed(agent) => expr.token.fail(format!(
                "`{}` cannot see `{full}`, which is neither in Obsvars nor in its Lobsvars",
                agent.name.text
            )),
            _ => Ok(variable),
        }
    }

    /// The value of this name, if the variable can have it.
    pub fn symbol(&self, variable: VarId, name: &str) -> Option<i64> {
        self.symbols
            .find(name)
            .map(|symbol| symbol as i64)
            .filter(|&symbol| self.domain(variable).index(symbol).is_some())
    }

    /// What an enumeration is compared with or given: another such variable, or else one of its values.
    pub fn alike(&mut self, variable: VarId, expr: &Expr, scope: Scope) -> Result<(ExprId, Option<VarId>), Defect> {
        let declared = &self.system.variables[variable.index()];
        let value = self.symbol(variable, expr.token.text).filter(|_| matches!(expr.kind, Kind::Name(None)));
        let shares_a_value = |other: &VarId| match self.domain(*other) {
            Domain::Listed(values) => values.iter().any(|value| declared.domain.index(value.0).is_some()),
            _ => false,
        };
        let other = self.variable(expr, scope);
        match (other.as_ref().ok().copied().filter(shares_a_value), value) {
            (Some(other), _) if value.is_none() || !declared.is_input => Ok((self.read(other), Some(other))),
            (_, Some(value)) => Ok((self.system.exprs.constant(value), None)),
            _ if matches!(expr.kind, Kind::Name(Some(_))) && other.is_err() => other.map(|_| Default::default()),
            _ => expr.token.fail(format!("`{}` is no value of `{}`", expr.token.text, declared.name)),
        }
    }

    pub fn condition(&mut self, expr: &Expr, scope: Scope) -> Result<ExprId, Defect> {
        let is_misspelt = matches!(expr.token.text, "0" | "1" | "TRUE" | "FALSE" | "True" | "False");
        match self.term(expr, scope) {
            Ok(Term::Boolean(id)) => Ok(id),
            _ if is_misspelt => {
                expr.token.fail("this must be Boolean, and the Boolean values are written true and false")
            }
            other => other.and_then(|_| expr.token.fail("this must be Boolean")),
        }
    }

    pub fn number(&mut self, expr: &Expr, scope: Scope) -> Result<Fraction, Defect> {
        if let Term::Number(number) = self.term(expr, scope)? {
            Ok(number)
        } else {
            expr.token.fail("this must be a number")
        }
    }

    fn term(&mut self, expr: &Expr, scope: Scope) -> Result<Term, Defect> {
        match (&expr.kind, expr.token.text) {
            (&Kind::Integer(value), _) => {
                let value = Integer::constant(&mut self.system.exprs, value);
                Ok(Term::Number(Fraction::whole(&mut self.system.exprs, value)))
            }
            (Kind::Name(None), word @ ("true" | "false")) => {
                Ok(Term::Boolean(self.system.exprs.constant(word == "true")))
            }
            (Kind::Name(_), _) => self.variable(expr, scope).map(|variable| match self.domain(variable) {
                Domain::Boolean(_) => Term::Boolean(self.read(variable)),
                Domain::Listed(_) => Term::Listed(variable),
                domain => {
                    let bound = domain.value(0).abs().max(domain.value(domain.last_index()).abs());
                    let value = Integer { id: self.read(variable), bound };
                    Term::Number(Fraction::whole(&mut self.system.exprs, value))
                }
            }),
            (Kind::Apply(operator, operands), _) => self.operation(*operator, operands, scope),
        }
    }

    fn operation(&mut self, operator: Operator, operands: &[Expr], scope: Scope) -> Result<Term, Defect> {
        if let Operator::Or | Operator::And | Operator::Not | Operator::Xor = operator {
            let ids = operands.iter().map(|operand| self.condition(operand, scope)).collect::<Result<Vec<_>, _>>()?;
            let exprs = &mut self.system.exprs;
            return Ok(Term::Boolean(match operator {
                Operator::Or => exprs.or(&ids),
                Operator::And => exprs.and(&ids),
                Operator::Not => exprs.not(ids[0]),
                _ => {
                    let flipped = exprs.not(ids[1]);
                    exprs.binary(Binary::Iff, ids[0], flipped)
                }
            }));
        }
        // A value of an enumeration means something only beside its variable.
        let is_equation = matches!(operator, Operator::Equal | Operator::NotEqual);
        let is_bare_value =
            is_equation && matches!(operands[0].kind, Kind::Name(None)) && self.variable(&operands[0], scope).is_err();
        let is_swapped = is_bare_value && self.variable(&operands[1], scope).is_ok();
        let [first, second] = if is_swapped { [1, 0] } else { [0, 1] }.map(|place| &operands[place]);
        let (op, a, b) = match self.term(first, scope)? {
            Term::Number(a) => {
                let b = self.number(second, scope)?;
                if !matches!(operator, Operator::Plus | Operator::Minus | Operator::Times | Operator::Divide) {
                    self.check_range(first, second, scope).and_then(|()| self.check_range(second, first, scope))?;
                }
                let too_large =
                    || second.token.fail("with this, the arithmetic could need over 63 bits, which is the limit");
                return self.arithmetic(operator, a, b).map_or_else(too_large, Ok);
            }
            Term::Boolean(a) if is_equation => (Binary::Iff, a, self.condition(second, scope)?),
            Term::Listed(variable) if is_equation => {
                (Binary::Equal, self.read(variable), self.alike(variable, second, scope)?.0)
            }
            _ => return first.token.fail("this must be a number"),
        };
        let equal = self.system.exprs.binary(op, a, b);
        Ok(Term::Boolean(if operator == Operator::Equal { equal } else { self.system.exprs.not(equal) }))
    }

    /// As in MCMAS, a variable can be compared with or given only such a literal as it can have.
    fn check_range(&self, variable: &Expr, value: &Expr, scope: Scope) -> Result<(), Defect> {
        value
            .literal()
            .and_then(|_| self.variable(variable, scope).ok())
            .map_or(Ok(()), |own| self.check_literal(own, value))
    }

    fn check_literal(&self, variable: VarId, expr: &Expr) -> Result<(), Defect> {
        match (expr.literal(), self.domain(variable)) {
            (Some(value), &Domain::Range { least, greatest }) if !(least..=greatest).contains(&value) => {
                let name = &self.system.variables[variable.index()].name;
                expr.token.fail(format!("{value} is outside of the range of `{name}`, which is {least}..{greatest}"))
            }
            _ => Ok(()),
        }
    }

    fn arithmetic(&mut self, operator: Operator, a: Fraction, b: Fraction) -> Option<Term> {
        match operator {
            Operator::Plus | Operator::Minus | Operator::Times | Operator::Divide => {
                a.apply(operator, b, &mut self.system.exprs).map(Term::Number)
            }
            _ => a.compare(operator, b, &mut self.system.exprs).map(Term::Boolean),
        }
    }

    /// The value that an assignment gives, as a set, which is empty if that is no integer.
    pub fn assigned(&mut self, variable: VarId, expr: &Expr, scope: Scope) -> Result<ExprId, Defect> {
        match self.domain(variable) {
            Domain::Boolean(_) => self.condition(expr, scope),
            Domain::Listed(_) => match self.alike(variable, expr, scope)? {
                (_, Some(other)) if self.domain(other) != self.domain(variable) => {
                    expr.token.fail("the two sides of an assignment must have the same values")
                }
                (id, _) => Ok(id),
            },
            _ => {
                self.check_literal(variable, expr)?;
                Ok(self.number(expr, scope)?.integer(&mut self.system.exprs))
            }
        }
    }
}
