//! Expressions as text that parses back. Equal trees give equal text, so it can name a proposition.

use std::fmt::{self, Display, Formatter};

use super::ast::{COMPARISON, Expr, Infix, Kind, PAST_OR_UNTIL, TERNARY, UNARY};
use crate::logic::{Quantifier, Temporal};

impl Expr {
    fn power(&self) -> u8 {
        match self.kind {
            Kind::Infix(infix) => infix.power(),
            Kind::Ternary => TERNARY,
            Kind::Ctl(_, Temporal::Until | Temporal::WeakUntil | Temporal::Release, _) => UNARY,
            Kind::Ltl(linear, _) if linear.is_binary() => PAST_OR_UNTIL,
            Kind::Ctl(..) | Kind::Ltl(..) => COMPARISON - 1,
            Kind::Not if self.is_temporal => COMPARISON - 1,
            Kind::Not | Kind::Negate | Kind::Integer(..0) => UNARY,
            _ => u8::MAX,
        }
    }
}

/// An operand, in parentheses if it binds less tightly than this.
struct Operand<'a>(&'a Expr, u8);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.power() < self.1 { write!(f, "({})", self.0) } else { self.0.fmt(f) }
    }
}

fn list(f: &mut Formatter<'_>, [open, close]: [&str; 2], items: &[Expr]) -> fmt::Result {
    for (place, item) in items.iter().enumerate() {
        write!(f, "{}{item}", if place == 0 { open } else { ", " })?;
    }
    f.write_str(close)
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let operands = &self.operands[..];
        let operand = |place: usize, least| Operand(&operands[place], least);
        match &self.kind {
            Kind::Boolean(value) => f.write_str(if *value { "TRUE" } else { "FALSE" }),
            Kind::Integer(value) => write!(f, "{value}"),
            Kind::Word(text) | Kind::Name(text) => f.write_str(text),
            Kind::Field(field) => write!(f, "{}.{field}", operand(0, u8::MAX)),
            Kind::Index => write!(f, "{}[{}]", operand(0, u8::MAX), operands[1]),
            Kind::Bits => write!(f, "{}[{}:{}]", operand(0, u8::MAX), operands[1], operands[2]),
            Kind::Not => write!(f, "!{}", operand(0, if operands[0].power() == COMPARISON - 1 { 0 } else { UNARY })),
            Kind::Negate => write!(f, "-{}", operand(0, u8::MAX)),
            Kind::Infix(infix) => {
                let space = if *infix == Infix::Range { "" } else { " " };
                for place in 0..operands.len() {
                    let is_tight = (place > 0) != (*infix == Infix::Implies);
                    if place > 0 {
                        write!(f, "{space}{}{space}", infix.text())?;
                    }
                    operand(place, infix.power() + u8::from(is_tight)).fmt(f)?;
                }
                Ok(())
            }
            Kind::Ternary => write!(f, "{} ? {} : {}", operand(0, TERNARY + 1), operands[1], operand(2, TERNARY)),
            Kind::Case => {
                f.write_str("case ")?;
                operands.chunks(2).try_for_each(|arm| write!(f, "{} : {}; ", arm[0], arm[1]))?;
                f.write_str("esac")
            }
            Kind::Set => list(f, ["{", "}"], operands),
            Kind::Array => list(f, ["[", "]"], operands),
            Kind::Call(function) => f.write_str(function.name()).and_then(|()| list(f, ["(", ")"], operands)),
            Kind::Ctl(quantifier, temporal, bounds) => {
                let who = if *quantifier == Quantifier::All { 'A' } else { 'E' };
                let letter = temporal.letter();
                let operator = bounds.map_or(letter.to_string(), |(first, last)| format!("B{letter} {first}..{last}"));
                match operands {
                    [left, right] => write!(f, "{who} [ {left} {operator} {right} ]"),
                    _ => write!(f, "{who}{operator} {}", operand(0, COMPARISON - 1)),
                }
            }
            Kind::Ltl(linear, _) if linear.is_binary() => {
                write!(f, "{} {} {}", operand(0, PAST_OR_UNTIL), linear.letter(), operand(1, PAST_OR_UNTIL + 1))
            }
            Kind::Ltl(linear, bounds) => {
                let bounds = bounds.map(|(first, last)| format!(" [{first}, {last}]")).unwrap_or_default();
                write!(f, "{}{bounds} {}", linear.letter(), operand(0, COMPARISON - 1))
            }
            Kind::Hole(..) => f.write_str("?"),
        }
    }
}
