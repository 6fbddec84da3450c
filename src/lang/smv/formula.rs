//! Formulas in SMV's syntax. Each largest part without a temporal operator or a connective on top is a
//! proposition, whose name is its text.

use super::ast::{Expr, Infix, Kind};
use super::expression::{Extra, parse_expression};
use super::lower::fail;
use crate::base::on_deep_stack;
use crate::lang::{Claim, Connective, Defect, Gate};
use crate::logic::{Formula, FormulaBuilder, FormulaError, NodeId, Op, Sketch};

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
        let mut claim = Claim::default();
        translate(&parse_expression(text, None, extra)?, &mut claim, &mut Vec::new())?;
        claim.build(&claim.gates(None)).ok_or_else(|| Defect::new(None, "this is not in CTL"))
    };
    let result = on_deep_stack(work).unwrap_or_else(|error| Err(Defect::new(None, error.to_string())));
    result.map_err(|defect| FormulaError::at(text, defect.offset.unwrap_or(0), defect.message))
}

fn is_atom(expr: &Expr) -> bool {
    !expr.is_temporal
        && !matches!(expr.kind, Kind::Boolean(_) | Kind::Not | Kind::Infix(Infix::And | Infix::Or | Infix::Implies))
}

/// Adds the expression's parts to the claim, and to `atoms` the expression of each atom that is new there.
pub(super) fn translate<'a>(expr: &'a Expr, claim: &mut Claim, atoms: &mut Vec<&'a Expr>) -> Result<usize, Defect> {
    if is_atom(expr) {
        let part = claim.push_atom(&expr.to_string(), expr.span);
        atoms.extend((atoms.len() < claim.atoms.len()).then_some(expr));
        return Ok(part);
    }
    let mut operands: Vec<&Expr> = expr.operands.iter().collect();
    let connective = match &expr.kind {
        &Kind::Boolean(value) => Connective::of(Op::Const(value)),
        Kind::Hole(name, only_proposition) => {
            claim.holes.push((name.clone(), *only_proposition));
            Connective::Plain(Gate::Hole(claim.holes.len() - 1))
        }
        Kind::Not => Connective::of(Op::Not),
        Kind::Infix(Infix::Implies) => Connective::of(Op::Implies),
        Kind::Infix(Infix::And) => Connective::of(Op::And),
        Kind::Infix(Infix::Or) => Connective::of(Op::Or),
        Kind::Infix(Infix::Iff | Infix::Xnor | Infix::Equal) => Connective::Iff,
        Kind::Infix(Infix::Xor | Infix::NotEqual) => Connective::Xor,
        Kind::Ternary => Connective::Case,
        Kind::Case if operands[operands.len() - 2].kind == Kind::Boolean(true) => {
            operands.remove(operands.len() - 2);
            Connective::Case
        }
        &Kind::Ctl(quantifier, temporal, bounds) => {
            Connective::temporal(Gate::Op(Op::Temporal(temporal, quantifier)), bounds)
        }
        &Kind::Ltl(linear, bounds) => Connective::temporal(Gate::Linear(linear), bounds),
        _ => return fail(expr, "a temporal operator cannot stand inside of this expression"),
    };
    let operands = operands.into_iter().map(|operand| translate(operand, claim, atoms));
    let operands = operands.collect::<Result<Vec<_>, _>>()?;
    Ok(claim.push(connective, &operands, expr.span))
}
