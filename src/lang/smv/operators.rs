//! The types and meanings of operators and functions.

use super::ast::{Expr, Function, Infix, Kind};
use super::flatten::Scope;
use super::lower::{Lowering, Sort, Typed, Value, fail};
use crate::lang::{Binary, Defect, ExprId};

/// NuSMV's integers.
const INTEGER: Sort = Sort::Word { is_signed: true, width: 32 };

impl Lowering {
    fn mismatch<T>(&self, expr: &Expr, operands: &[Typed]) -> Result<T, Defect> {
        let name = match expr.kind {
            Kind::Infix(infix) => infix.text(),
            Kind::Call(function) => function.name(),
            Kind::Not => "!",
            Kind::Negate => "-",
            _ => "[:]",
        };
        let hint = match name {
            "!" | "&" | "|" | "->" | "<->" | "xor" | "xnor" | "count" | "word1" => self.boolean_hint(operands, true),
            "=" | "!=" | "in" | "union" => self.boolean_hint(operands, false),
            _ => "",
        };
        let sorts: Vec<String> = operands.iter().take(2).map(|operand| operand.sort.to_string()).collect();
        fail(expr, format!("`{name}` cannot be applied to {} operands{hint}", sorts.join(" and ")))
    }

    /// `=` or `!=`. Arrays are compared element by element.
    pub(super) fn equation(&mut self, sides: &[Value], at: &Expr) -> Result<Typed, Defect> {
        let equal = self.equal(&sides[0], &sides[1], at)?;
        let id = if at.kind == Kind::Infix(Infix::Equal) { equal } else { self.system.exprs.not(equal) };
        Ok(Typed { id, sort: Sort::Boolean })
    }

    fn equal(&mut self, a: &Value, b: &Value, at: &Expr) -> Result<ExprId, Defect> {
        match (a, b) {
            (&Value::Single(a), &Value::Single(b)) => {
                let (a, b) = (self.no_set(a, &at.operands[0])?, self.no_set(b, &at.operands[1])?);
                self.infix(Infix::Equal, a, b, at).map_or_else(|| self.mismatch(at, &[a, b]), |equal| Ok(equal.id))
            }
            (Value::Array(_, a), Value::Array(_, b)) if a.len() == b.len() => {
                let parts = a.iter().zip(b.iter()).map(|(a, b)| self.equal(a, b, at)).collect::<Result<Vec<_>, _>>()?;
                Ok(self.system.exprs.and(&parts))
            }
            _ => fail(at, "the two sides of this comparison differ in shape"),
        }
    }

    /// An operation on two of NuSMV's integers wraps around as it does there. A model with larger ones is not
    /// for NuSMV, and keeps 64 bits.
    fn arithmetic(&mut self, op: Binary, a: Typed, b: Typed, at: &Expr) -> Typed {
        let id = self.system.exprs.binary(op, a.id, b.id);
        let mut fits = |id| <[i64; 2]>::from(self.system.bounds(id)).iter().all(|&end| i32::try_from(end).is_ok());
        if a.sort == Sort::Integer && !fits(id) && fits(a.id) && fits(b.id) {
            self.wrapping.insert(at.offset);
            return Typed { sort: Sort::Integer, ..self.wrapped(id, INTEGER) };
        }
        self.wrapped(id, a.sort)
    }

    /// Any construct whose operands and result are no arrays.
    pub(super) fn operation(&mut self, expr: &Expr, scope: Scope) -> Result<Typed, Defect> {
        let takes_sets = matches!(expr.kind, Kind::Infix(Infix::In | Infix::Union));
        let operand = |operand| if takes_sets { self.typed(operand, scope) } else { self.single(operand, scope) };
        let operands = expr.operands.iter().map(operand).collect::<Result<Vec<_>, _>>()?;
        let result = match (&expr.kind, &operands[..]) {
            (&Kind::Boolean(value), _) => Some(self.constant(value.into(), Sort::Boolean)),
            (&Kind::Integer(value), _) => Some(self.constant(value, Sort::Integer)),
            (Kind::Word(text), _) => Some(self.word_constant(text, expr)?),
            (Kind::Not, &[operand]) => self.not(operand),
            (Kind::Negate, &[operand]) => self.negated(operand, expr),
            (Kind::Infix(infix @ (Infix::And | Infix::Or)), _)
                if operands.iter().all(|operand| operand.sort == Sort::Boolean) =>
            {
                let (ids, exprs): (Vec<ExprId>, _) =
                    (operands.iter().map(|operand| operand.id).collect(), &mut self.system.exprs);
                Some(Typed {
                    id: if *infix == Infix::And { exprs.and(&ids) } else { exprs.or(&ids) },
                    sort: Sort::Boolean,
                })
            }
            (Kind::Infix(Infix::Range), _) => {
                let [least, greatest] = self.range([&expr.operands[0], &expr.operands[1]], scope)?;
                Some(Typed { id: self.system.exprs.range(least, greatest), sort: Sort::Integer })
            }
            (&Kind::Infix(infix), [first, rest @ ..]) => {
                rest.iter().try_fold(*first, |a, &b| self.infix(infix, a, b, expr))
            }
            (&Kind::Call(function), _) => self.function(function, &operands, expr)?,
            _ => self.bits(&operands, expr)?,
        };
        result.map_or_else(|| self.mismatch(expr, &operands), Ok)
    }

    pub(super) fn range(&mut self, [least, greatest]: [&Expr; 2], scope: Scope) -> Result<[i64; 2], Defect> {
        let range = [self.integer_constant(least, scope)?, self.integer_constant(greatest, scope)?];
        if range[0] <= range[1] {
            Ok(range)
        } else {
            fail(least, format!("the range {}..{} is empty", range[0], range[1]))
        }
    }

    fn not(&mut self, Typed { id, sort }: Typed) -> Option<Typed> {
        match sort {
            Sort::Boolean => Some(Typed { id: self.system.exprs.not(id), sort }),
            Sort::Word { .. } => {
                let flipped = self.system.exprs.with_constant(Binary::BitXor, id, -1);
                Some(self.wrapped(flipped, sort))
            }
            _ => None,
        }
    }

    fn negated(&mut self, operand: Typed, at: &Expr) -> Option<Typed> {
        let zero = self.constant(0, operand.sort);
        self.infix(Infix::Minus, zero, operand, at)
    }

    /// `None` if the operands have the wrong sorts.
    fn infix(&mut self, infix: Infix, a: Typed, b: Typed, at: &Expr) -> Option<Typed> {
        if matches!(infix, Infix::ShiftLeft | Infix::ShiftRight | Infix::Concatenate) {
            return self.moved_bits(infix, a, b, at);
        }
        let sort = a
            .sort
            .join(b.sort)
            .filter(|&sort| !self.is_strict || infix == Infix::Union || sort == a.sort || sort == b.sort)?;
        let (is_word, is_boolean) = (matches!(sort, Sort::Word { .. }), sort == Sort::Boolean);
        let (is_number, exprs) = (is_word || sort == Sort::Integer, &mut self.system.exprs);
        let boolean = |id| Some(Typed { id, sort: Sort::Boolean });
        let op = match infix {
            Infix::Union => return Some(Typed { id: exprs.union(&[a.id, b.id]), sort }),
            Infix::In => return boolean(exprs.is_subset(a.id, b.id)),
            Infix::Equal | Infix::Iff | Infix::Xnor if is_boolean => {
                return boolean(exprs.binary(Binary::Iff, a.id, b.id));
            }
            Infix::Equal => return boolean(exprs.binary(Binary::Equal, a.id, b.id)),
            Infix::Less if is_number => {
                // The highest bit of the widest unsigned word is no sign.
                let bias = (sort == Sort::Word { is_signed: false, width: 64 }).then_some(i64::MIN);
                let [a, b] =
                    [a.id, b.id].map(|id| bias.map_or(id, |bias| exprs.with_constant(Binary::BitXor, id, bias)));
                return boolean(exprs.binary(Binary::Less, a, b));
            }
            Infix::Greater => return self.infix(Infix::Less, b, a, at),
            Infix::AtMost => return self.infix(Infix::Less, b, a, at).and_then(|value| self.not(value)),
            Infix::AtLeast => return self.infix(Infix::Less, a, b, at).and_then(|value| self.not(value)),
            Infix::NotEqual => return self.infix(Infix::Equal, a, b, at).and_then(|value| self.not(value)),
            Infix::Xor if is_boolean => return self.infix(Infix::NotEqual, a, b, at),
            Infix::Iff | Infix::Xnor => return self.infix(Infix::Xor, a, b, at).and_then(|value| self.not(value)),
            Infix::Implies => return self.not(a).and_then(|a| self.infix(Infix::Or, a, b, at)),
            Infix::Or if is_boolean => return boolean(exprs.or(&[a.id, b.id])),
            Infix::And if is_word => Binary::BitAnd,
            Infix::Or if is_word => Binary::BitOr,
            Infix::Xor if is_word => Binary::BitXor,
            Infix::Plus if is_number => Binary::Add,
            Infix::Minus if is_number => Binary::Subtract,
            Infix::Times if is_number => Binary::Multiply,
            Infix::Divide | Infix::Mod if is_number => return Some(self.divided(infix, a, b, at)),
            _ => return None,
        };
        Some(self.arithmetic(op, a, b, at))
    }

    fn divided(&mut self, infix: Infix, a: Typed, b: Typed, at: &Expr) -> Typed {
        let op = match (infix, a.sort) {
            (Infix::Divide, Sort::Word { is_signed: false, .. }) => Binary::DivideUnsigned,
            (_, Sort::Word { is_signed: false, .. }) => Binary::RemainderUnsigned,
            (Infix::Divide, _) => Binary::Divide,
            _ => Binary::Remainder,
        };
        let exprs = &mut self.system.exprs;
        let by_zero =
            [exprs.with_constant(Binary::Equal, b.id, 0), exprs.fault(Defect::new(at.offset, "this divides by zero"))];
        let quotient = exprs.binary(op, a.id, b.id);
        let id = exprs.case(&[by_zero], quotient);
        self.wrapped(id, a.sort)
    }

    fn function(&mut self, function: Function, operands: &[Typed], at: &Expr) -> Result<Option<Typed>, Defect> {
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let pick = |this: &mut Self, condition: Typed, yes: Typed, no: Typed| Typed {
            id: this.system.exprs.case(&[[condition.id, yes.id]], no.id),
            ..yes
        };
        Ok(match (function, a.sort) {
            (Function::Bool, Sort::Boolean) | (Function::Floor | Function::ToInt, Sort::Integer) => Some(a),
            (Function::Bool, Sort::Integer | Sort::Word { width: 1, .. }) => {
                let zero = self.constant(0, a.sort);
                self.infix(Infix::NotEqual, a, zero, at)
            }
            (Function::ToInt, Sort::Boolean | Sort::Word { .. }) => Some(Typed { sort: Sort::Integer, ..a }),
            (Function::Word1, Sort::Boolean) => Some(Typed { sort: Sort::Word { is_signed: false, width: 1 }, ..a }),
            (Function::Min, _) => self.infix(Infix::Less, a, b, at).map(|is_less| pick(self, is_less, a, b)),
            (Function::Max, _) => self.infix(Infix::Less, a, b, at).map(|is_less| pick(self, is_less, b, a)),
            (Function::Abs, _) => {
                let (zero, negated) = (self.constant(0, a.sort), self.negated(a, at));
                self.infix(Infix::Less, a, zero, at)
                    .zip(negated)
                    .map(|(is_less, negated)| pick(self, is_less, negated, a))
            }
            (Function::Count, _) if operands.iter().all(|operand| operand.sort == Sort::Boolean) => {
                Some(Typed { id: self.sum(operands), sort: Sort::Integer })
            }
            _ => self.word_function(function, a, b, at)?,
        })
    }

    fn sum(&mut self, operands: &[Typed]) -> ExprId {
        if let [only] = operands {
            return only.id;
        }
        let (left, right) = operands.split_at(operands.len() / 2);
        let (left, right) = (self.sum(left), self.sum(right));
        self.system.exprs.binary(Binary::Add, left, right)
    }
}
