//! Parses expressions, by precedence climbing.

use super::ast::{COMPARISON, Expr, FUNCTIONS, Function, INFIXES, Infix, Kind, PAST_OR_UNTIL, TERNARY, UNARY};
use super::lexer::tokens;
use crate::lang::cursor::{Class, Cursor, Token};
use crate::lang::{Defect, Linear, Span};
use crate::logic::{Quantifier, Temporal};

/// The greatest integer that can be written. NuSMV's have 32 bits.
const MAX_INTEGER: i64 = 1 << 32;
/// The last step of a bounded operator.
const MAX_BOUND: usize = 10_000;

/// What an expression may have besides CTL.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Extra {
    #[default]
    Nothing,
    Ltl,
    Holes,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Mode {
    pub extra: Extra,
    /// For a text that is not the model's: the offset and the span that all its parts get.
    origin: Option<(Option<usize>, Span)>,
}

pub(super) type Parser<'a> = Cursor<'a, Mode>;

/// Parses a text of its own, which may stand for an expression of the model. The offset of a syntax
/// error is in this text.
pub(super) fn parse_expression(text: &str, origin: Option<&Expr>, extra: Extra) -> Result<Expr, Defect> {
    let (tokens, origin) = (tokens(text)?, origin.map(|expr| (expr.offset, expr.span)).unwrap_or_default());
    let mut parser = Parser::new(&tokens, Mode { extra, origin: Some(origin) });
    _ = parser.eat("CTLSPEC") || parser.eat("SPEC");
    let expr = parser.expression()?;
    parser.eat(";");
    if parser.peek().class == Class::End { Ok(expr) } else { parser.expected("an operator or the end") }
}

impl Parser<'_> {
    /// Items with commas between them, up to the closing bracket.
    pub fn list<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Result<T, Defect>) -> Result<Vec<T>, Defect> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        self.expect(close).map(|()| items)
    }

    /// Its last token must be the last that was taken.
    fn node(&self, kind: Kind, operands: Vec<Expr>, offset: usize) -> Result<Expr, Defect> {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        self.check_depth(depth)?;
        let is_temporal = matches!(kind, Kind::Ctl(..) | Kind::Ltl(..) | Kind::Hole(..))
            || operands.iter().any(|operand| operand.is_temporal);
        let start = operands.first().map_or(offset, |first| first.span.start.min(offset));
        let (offset, span) = self.mode.origin.unwrap_or((Some(offset), self.span_from(start)));
        Ok(Expr { kind, operands, offset, span, depth, is_temporal })
    }

    /// The expression with the tokens around it, from the byte `start` on.
    fn widened(&self, expr: Expr, start: usize) -> Expr {
        if self.mode.origin.is_some() { expr } else { Expr { span: self.span_from(start), ..expr } }
    }

    /// The operator of LTL that comes next, if there can be one.
    fn linear(&self) -> Option<Linear> {
        (self.mode.extra == Extra::Ltl).then(|| Linear::from_letter(self.peek().text))?
    }

    pub fn expression(&mut self) -> Result<Expr, Defect> {
        self.binding(0)
    }

    /// An expression whose operators bind at least so tightly.
    pub fn binding(&mut self, least: u8) -> Result<Expr, Defect> {
        let mut left = self.nested(Self::prefixed)?;
        loop {
            let Token { text, offset, .. } = self.peek();
            let (kind, power) = match INFIXES.iter().find(|infix| infix.1 == text) {
                Some(&(infix, _, power)) => (Kind::Infix(infix), power),
                None if text == "?" => (Kind::Ternary, TERNARY),
                None => match self.linear().filter(|linear| linear.is_binary()) {
                    Some(linear) => (Kind::Ltl(linear, None), PAST_OR_UNTIL),
                    None => return Ok(left),
                },
            };
            if power < least {
                return Ok(left);
            }
            self.take();
            let mut operands = vec![left];
            if kind == Kind::Ternary {
                operands.push(self.nested(Self::expression)?);
                self.expect(":")?;
            }
            let groups_right = matches!(kind, Kind::Ternary | Kind::Infix(Infix::Implies));
            operands.push(self.nested(|parser| parser.binding(power + u8::from(!groups_right)))?);
            while matches!(kind, Kind::Infix(Infix::And | Infix::Or)) && self.eat(text) {
                operands.push(self.binding(power + 1)?);
            }
            left = self.node(kind, operands, offset)?;
        }
    }

    fn prefixed(&mut self) -> Result<Expr, Defect> {
        let Token { class, text, offset } = self.peek();
        let (kind, operands) = match (text, self.linear()) {
            ("!" | "-" | "+", _) => {
                self.take();
                let operand = self.binding(UNARY)?;
                match (text, &operand.kind) {
                    ("+", _) => return Ok(self.widened(operand, offset)),
                    ("-", &Kind::Integer(value)) => (Kind::Integer(-value), Vec::new()),
                    _ => (if text == "!" { Kind::Not } else { Kind::Negate }, vec![operand]),
                }
            }
            (_, Some(linear)) if !linear.is_binary() => {
                self.take();
                let is_bounded = linear.unrolled().is_some() && self.eat("[");
                let bounds = is_bounded.then(|| self.bounds(",").and_then(|bounds| self.expect("]").map(|()| bounds)));
                (Kind::Ltl(linear, bounds.transpose()?), vec![self.binding(COMPARISON)?])
            }
            _ if class == Class::Keyword && text.starts_with(['A', 'E']) => self.quantified()?,
            _ => return self.selected(),
        };
        self.node(kind, operands, offset)
    }

    fn quantified(&mut self) -> Result<(Kind, Vec<Expr>), Defect> {
        let word = self.take().text;
        let quantifier = if word.starts_with('A') { Quantifier::All } else { Quantifier::Exists };
        if let Some(temporal) = Temporal::from_keyword(word[1..].trim_start_matches('B')) {
            let bounds = word.contains('B').then(|| self.bounds("..")).transpose()?;
            return Ok((Kind::Ctl(quantifier, temporal, bounds), vec![self.binding(COMPARISON)?]));
        }
        self.expect("[")?;
        let left = self.expression()?;
        let weak = [("W", Temporal::WeakUntil), ("R", Temporal::Release)];
        // A model's own text is NuSMV's, which has neither.
        let weak = weak.into_iter().find(|(word, _)| self.mode.origin.is_some() && self.eat(word));
        let bounds = match weak {
            Some(_) => None,
            None if self.eat("BU") => Some(self.bounds("..")?),
            None => self.expect("U").map(|()| None)?,
        };
        let right = self.expression()?;
        self.expect("]")?;
        Ok((Kind::Ctl(quantifier, weak.map_or(Temporal::Until, |weak| weak.1), bounds), vec![left, right]))
    }

    fn bounds(&mut self, separator: &str) -> Result<(usize, usize), Defect> {
        let before = *self;
        let step = |parser: &mut Self| {
            parser.eat("+");
            parser.take().text.parse::<usize>().ok()
        };
        match (step(self), self.eat(separator), step(self)) {
            (Some(first), true, Some(last)) if first <= last && last <= MAX_BOUND => Ok((first, last)),
            _ => before.expected(&format!("steps such as `0{separator}3`, up to {MAX_BOUND}")),
        }
    }

    /// A primary expression, with its fields, indices and bit selections.
    pub fn selected(&mut self) -> Result<Expr, Defect> {
        let (offset, mut base) = (self.peek().offset, self.primary()?);
        loop {
            base = if self.eat(".") {
                if matches!(base.kind, Kind::Integer(_)) {
                    return self.peek().fail("real numbers cannot be read: only finite types can");
                }
                let field = if self.peek().class == Class::Number { self.take() } else { self.name()? };
                self.node(Kind::Field(field.text.to_owned()), vec![base], offset)?
            } else if self.eat("[") {
                let mut operands = vec![base, self.expression()?];
                if self.eat(":") {
                    operands.push(self.expression()?);
                }
                self.expect("]")?;
                self.node(if operands.len() == 2 { Kind::Index } else { Kind::Bits }, operands, offset)?
            } else {
                return Ok(base);
            };
        }
    }

    fn primary(&mut self) -> Result<Expr, Defect> {
        let Token { class, text, offset } = self.peek();
        let function = FUNCTIONS.iter().find(|function| function.1 == text && self.ahead(1).text == "(");
        if let Some(&(function, _, count)) = function {
            return self.call(function, count);
        }
        let kind = match (class, text) {
            (Class::Name, _) | (_, "self") => Kind::Name(text.to_owned()),
            (Class::Number, _) if text.contains('_') => Kind::Word(text.to_owned()),
            (Class::Number, _) => match text.parse() {
                Ok(value @ ..=MAX_INTEGER) => Kind::Integer(value),
                _ => return self.peek().fail(format!("an integer is at most {MAX_INTEGER}")),
            },
            (_, "TRUE" | "FALSE") => Kind::Boolean(text == "TRUE"),
            (_, "(") => {
                self.take();
                let inner = self.expression()?;
                return self.expect(")").map(|()| self.widened(inner, offset));
            }
            (_, "{") => Kind::Set,
            (_, "[") => Kind::Array,
            (_, "case") => Kind::Case,
            (_, "?") if self.mode.extra == Extra::Holes => return self.hole(),
            (_, "READ" | "WRITE" | "CONSTARRAY") => return self.peek().fail(WORD_ARRAYS),
            _ => return self.expected("an expression"),
        };
        self.take();
        let operands = match kind {
            Kind::Set => self.list("}", Self::expression)?,
            Kind::Array => self.list("]", Self::expression)?,
            Kind::Case => self.arms()?,
            _ => Vec::new(),
        };
        self.node(kind, operands, offset)
    }

    fn call(&mut self, function: Function, count: Option<usize>) -> Result<Expr, Defect> {
        let offset = self.take().offset;
        self.take();
        let arguments = self.list(")", Self::expression)?;
        match count.filter(|&count| count != arguments.len()) {
            Some(count) => Err(Defect::new(offset, format!("`{}` takes {count} argument(s)", function.name()))),
            None => self.node(Kind::Call(function), arguments, offset),
        }
    }

    fn arms(&mut self) -> Result<Vec<Expr>, Defect> {
        let mut operands = Vec::new();
        while operands.is_empty() || !self.eat("esac") {
            for separator in [":", ";"] {
                operands.push(self.expression()?);
                self.expect(separator)?;
            }
        }
        Ok(operands)
    }

    fn hole(&mut self) -> Result<Expr, Defect> {
        let offset = self.take().offset;
        let is_named = self.peek().class == Class::Name && self.peek().offset == offset + 1;
        let name = if is_named { self.take().text.to_owned() } else { String::new() };
        let only_proposition = self.ahead(1).text == "prop" && self.eat(":") && self.eat("prop");
        self.node(Kind::Hole(name, only_proposition), Vec::new(), offset)
    }
}

pub(super) const WORD_ARRAYS: &str = "arrays that are indexed by words cannot be read: use `array 0..N of TYPE`";
