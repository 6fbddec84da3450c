//! Formulas in SMV's syntax. Each largest part without a temporal operator or a connective on top is a
//! proposition, whose name is its text.

use super::ast::{Expr, Infix, Kind};
use super::expression::{Extra, parse_expression};
use super::lower::fail;
use crate::base::on_deep_stack;
use crate::lang::Defect;
use crate::logic::{Formula, FormulaBuilder, FormulaError, NodeId, Op, Quantifier, Sketch, Temporal};

impl Formula {
    /// Reads a CTL formula in NuSMV's syntax, such as `AG (state = wait -> AF count > 0)`. Its
    /// comparisons become propositions, and bounded operators are written out.
    pub fn from_smv(text: &str) -> Result<Self, FormulaError> {
        read(text, Extra::Nothing).map(|(builder, root)| builder.formula(root))
    }
}

impl Sketch {
    /// Reads a sketch in NuSMV's syntax, as [`Formula::from_smv`] does.
    pub fn from_smv(text: &str) -> Result<Self, FormulaError> {
        read(text, Extra::Holes).map(|(builder, root)| builder.sketch(root))
    }
}

fn read(text: &str, extra: Extra) -> Result<(FormulaBuilder, NodeId), FormulaError> {
    let work = || {
        let mut builder = FormulaBuilder::default();
        translate(&parse_expression(text, None, extra)?, &mut builder).map(|root| (builder, root))
    };
    let result = on_deep_stack(work).unwrap_or_else(|error| Err(Defect::new(None, error.to_string())));
    result.map_err(|defect| FormulaError::at(text, defect.offset.unwrap_or(0), defect.message))
}

fn is_atom(expr: &Expr) -> bool {
    !expr.is_temporal
        && !matches!(expr.kind, Kind::Boolean(_) | Kind::Not | Kind::Infix(Infix::And | Infix::Or | Infix::Implies))
}

/// Appends the propositions of a formula of any logic.
pub(super) fn collect_atoms(expr: &Expr, atoms: &mut Vec<String>) {
    if is_atom(expr) {
        atoms.push(expr.to_string())
    } else {
        expr.operands.iter().for_each(|operand| collect_atoms(operand, atoms))
    }
}

pub(super) fn translate(expr: &Expr, builder: &mut FormulaBuilder) -> Result<NodeId, Defect> {
    if is_atom(expr) {
        return Ok(builder.proposition(&expr.to_string()));
    }
    let operands = expr.operands.iter().map(|operand| translate(operand, builder)).collect::<Result<Vec<_>, _>>()?;
    let choose = |builder: &mut FormulaBuilder, condition, yes, no| {
        let cases = [builder.binary(Op::Implies, condition, yes), builder.binary(Op::Or, condition, no)];
        builder.binary(Op::And, cases[0], cases[1])
    };
    Ok(match (&expr.kind, &operands[..]) {
        (&Kind::Boolean(value), _) => builder.constant(value),
        (Kind::Hole(name, only_proposition), _) => builder.hole(name, *only_proposition),
        (Kind::Not, &[operand]) => builder.unary(Op::Not, operand),
        (Kind::Infix(Infix::Implies), &[a, b]) => builder.binary(Op::Implies, a, b),
        (Kind::Infix(infix @ (Infix::And | Infix::Or)), [first, rest @ ..]) => {
            rest.iter().fold(*first, |a, &b| builder.binary(if *infix == Infix::And { Op::And } else { Op::Or }, a, b))
        }
        (Kind::Infix(Infix::Iff | Infix::Xnor | Infix::Equal), &[a, b]) => {
            let not_b = builder.unary(Op::Not, b);
            choose(builder, a, b, not_b)
        }
        (Kind::Infix(Infix::Xor | Infix::NotEqual), &[a, b]) => {
            let not_b = builder.unary(Op::Not, b);
            choose(builder, a, not_b, b)
        }
        (Kind::Ternary, &[condition, yes, no]) => choose(builder, condition, yes, no),
        (Kind::Case, _) if expr.operands[operands.len() - 2].kind == Kind::Boolean(true) => operands
            .rchunks(2)
            .skip(1)
            .fold(operands[operands.len() - 1], |rest, arm| choose(builder, arm[0], arm[1], rest)),
        (&Kind::Ctl(quantifier, temporal, bounds), [first, ..]) => {
            let (left, right) = (*first, operands[operands.len() - 1]);
            match bounds {
                None => builder.binary(Op::Temporal(temporal, quantifier), left, right),
                Some(bounds) => unroll(builder, quantifier, temporal, bounds, [left, right]),
            }
        }
        _ => return fail(expr, "a temporal operator cannot stand inside of this expression"),
    })
}

fn unroll(
    builder: &mut FormulaBuilder,
    quantifier: Quantifier,
    temporal: Temporal,
    (first, last): (usize, usize),
    [left, right]: [NodeId; 2],
) -> NodeId {
    (0..last).rev().fold(right, |later, step| {
        let next = builder.unary(Op::Temporal(Temporal::Next, quantifier), later);
        let onward = if temporal == Temporal::Until { builder.binary(Op::And, left, next) } else { next };
        let join = if temporal == Temporal::Globally { Op::And } else { Op::Or };
        if step < first { onward } else { builder.binary(join, right, onward) }
    })
}
