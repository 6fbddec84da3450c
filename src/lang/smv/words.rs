//! Words. A signed one is kept extended to 64 bits by its sign, and an unsigned one by zeros.

use super::ast::{Expr, Function, Infix};
use super::lower::{Lowering, Sort, Typed, fail};
use crate::lang::{Binary, Defect, ExprId};

pub(super) fn word(is_signed: bool, width: i64, at: &Expr) -> Result<Sort, Defect> {
    match width {
        1..=64 => Ok(Sort::Word { is_signed, width: width as u32 }),
        _ => fail(at, format!("a word must have 1 to 64 bits, which is the limit, not {width}")),
    }
}

impl Lowering {
    /// Cuts a number to the width of a word. Any other sort takes it as it is.
    pub(super) fn wrapped(&mut self, id: ExprId, sort: Sort) -> Typed {
        let exprs = &mut self.system.exprs;
        let id = match sort {
            Sort::Word { is_signed: true, width } => {
                let raised = exprs.with_constant(Binary::ShiftLeft, id, (64 - width).into());
                exprs.with_constant(Binary::ShiftRight, raised, (64 - width).into())
            }
            Sort::Word { width, .. } => exprs.with_constant(Binary::BitAnd, id, (u64::MAX >> (64 - width)) as i64),
            _ => id,
        };
        Typed { id, sort }
    }

    /// Such as `0ud8_255` or `0h_ff`.
    pub(super) fn word_constant(&mut self, text: &str, at: &Expr) -> Result<Typed, Defect> {
        let parts = || {
            let (head, digits) =
                text[1..].split_once('_').map(|(head, digits)| (head.to_lowercase(), digits.replace('_', "")))?;
            let (base, width) = head.strip_prefix(['u', 's']).unwrap_or(&head).split_at_checked(1)?;
            let radix: u32 = [("b", 2), ("o", 8), ("d", 10), ("h", 16)].into_iter().find(|entry| entry.0 == base)?.1;
            let implied = (radix != 10 && width.is_empty()).then(|| digits.len() as i64 * i64::from(radix.ilog2()));
            Some((
                head.starts_with('s'),
                implied.or(width.parse().ok())?,
                u64::from_str_radix(&digits, radix).ok()?,
                radix,
            ))
        };
        let Some((is_signed, width, bits, radix)) = parts() else {
            return fail(at, "this is no word constant of up to 64 bits, such as 0ud8_255");
        };
        let sort = word(is_signed, width, at)?;
        if bits > if is_signed && radix == 10 { 1 << (width - 1) } else { u64::MAX >> (64 - width) } {
            return fail(at, format!("this constant does not fit into {width} bits"));
        }
        let id = self.system.exprs.constant(bits as i64);
        Ok(self.wrapped(id, sort))
    }

    /// Shifts and concatenation.
    pub(super) fn moved_bits(&mut self, infix: Infix, a: Typed, b: Typed, at: &Expr) -> Option<Typed> {
        let Sort::Word { is_signed, width } = a.sort else { return None };
        if let (Infix::Concatenate, Sort::Word { width: low, .. }) = (infix, b.sort) {
            let sort = word(false, (width + low).into(), at).ok()?;
            let low_bits = self.wrapped(b.id, Sort::Word { is_signed: false, width: low }).id;
            let high_bits = self.system.exprs.with_constant(Binary::ShiftLeft, a.id, low.into());
            let id = self.system.exprs.binary(Binary::BitOr, high_bits, low_bits);
            return Some(self.wrapped(id, sort));
        }
        let op = match (infix, b.sort) {
            (Infix::Concatenate, _) | (_, Sort::Boolean | Sort::Symbol | Sort::Mixed) => return None,
            (Infix::ShiftLeft, _) => Binary::ShiftLeft,
            _ if is_signed => Binary::ShiftRight,
            _ => Binary::ShiftRightUnsigned,
        };
        let exprs = &mut self.system.exprs;
        let (allowed, shifted) = (exprs.range(0, width.into()), exprs.binary(op, a.id, b.id));
        let too_far = exprs.fault(Defect::new(at.offset, "this shifts by less than 0 or more than the width"));
        let arm = [exprs.is_subset(b.id, allowed), shifted];
        let id = exprs.case(&[arm], too_far);
        Some(self.wrapped(id, a.sort))
    }

    fn number(&self, value: Typed, at: &Expr) -> Result<i64, Defect> {
        let constant = self.system.exprs.as_constant(value.id).filter(|_| value.sort == Sort::Integer);
        constant.map_or_else(|| fail(at, "widths, bits and the values of word constants must be constant integers"), Ok)
    }

    /// `w[high:low]`.
    pub(super) fn bits(&mut self, operands: &[Typed], at: &Expr) -> Result<Option<Typed>, Defect> {
        let &[Typed { id, sort: Sort::Word { width, .. } }, high, low] = operands else { return Ok(None) };
        let (high, low) = (self.number(high, at)?, self.number(low, at)?);
        if low < 0 || high < low || high >= width.into() {
            return fail(at, format!("a word of {width} bits has no bits {high}:{low}"));
        }
        let id = self.system.exprs.with_constant(Binary::ShiftRight, id, low);
        Ok(Some(self.wrapped(id, word(false, high - low + 1, at)?)))
    }

    pub(super) fn word_function(
        &mut self,
        function: Function,
        a: Typed,
        b: Typed,
        at: &Expr,
    ) -> Result<Option<Typed>, Defect> {
        Ok(Some(match (function, a.sort) {
            (Function::SizeOf, Sort::Word { width, .. }) => self.constant(width.into(), Sort::Integer),
            (Function::Signed | Function::Unsigned, Sort::Word { width, .. }) => {
                self.wrapped(a.id, Sort::Word { is_signed: function == Function::Signed, width })
            }
            (Function::Extend, Sort::Word { is_signed, width }) if self.number(b, at)? >= 0 => {
                Typed { sort: word(is_signed, self.number(b, at)?.saturating_add(width.into()), at)?, ..a }
            }
            (Function::Resize, Sort::Word { is_signed, .. }) => {
                let (width, mut id) = (self.number(b, at)?, a.id);
                let (sort, exprs) = (word(is_signed, width, at)?, &mut self.system.exprs);
                if is_signed {
                    // The sign stays, above the lower bits.
                    let (mask, sign) = ((-1i64) << (width - 1), exprs.with_constant(Binary::ShiftRight, id, 63));
                    let (high, low) = (
                        exprs.with_constant(Binary::BitAnd, sign, mask),
                        exprs.with_constant(Binary::BitAnd, id, !mask),
                    );
                    id = exprs.binary(Binary::BitOr, high, low);
                }
                self.wrapped(id, sort)
            }
            (Function::SignedConstant | Function::UnsignedConstant, Sort::Integer) => {
                let constant = self.wrapped(a.id, word(function == Function::SignedConstant, self.number(b, at)?, at)?);
                if self.system.exprs.as_constant(constant.id) != Some(self.number(a, at)?) {
                    return fail(at, format!("this constant does not fit into a {}", constant.sort));
                }
                constant
            }
            _ => return Ok(None),
        }))
    }
}
