//! Parses expressions, by precedence climbing.

use super::ast::{COMPARISON, Expr, FUNCTIONS, Function, INFIXES, Infix, Kind, PAST_OR_UNTIL, TERNARY, UNARY};
use super::lexer::{Class, Token, tokens};
use crate::lang::{Defect, MAX_DEPTH};
use crate::logic::{Quantifier, Temporal};

/// The greatest integer that can be written. NuSMV's have 32 bits.
const MAX_INTEGER: i64 = 1 << 32;
/// The last step of a bounded operator.
const MAX_BOUND: usize = 10_000;

/// What an expression may have besides CTL.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Extra {
    Nothing,
    Ltl,
    Holes,
}

pub(super) struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    pub place: usize,
    pub extra: Extra,
    /// For a text that is not the model's: the offset that all its parts get.
    origin: Option<Option<usize>>,
    nesting: usize,
}

/// Parses a text of its own, which stands for the one at `origin` in the model. The offset of a
/// syntax error is in this text.
pub(super) fn parse_expression(text: &str, origin: Option<usize>, extra: Extra) -> Result<Expr, Defect> {
    let mut parser = Parser { origin: Some(origin), extra, ..Parser::new(text)? };
    _ = parser.eat("CTLSPEC") || parser.eat("SPEC");
    let expr = parser.expression()?;
    parser.eat(";");
    if parser.peek().class == Class::End { Ok(expr) } else { Err(parser.expected("an operator or the end")) }
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Result<Self, Defect> {
        Ok(Self { tokens: tokens(text)?, place: 0, extra: Extra::Nothing, origin: None, nesting: 0 })
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.place + distance).min(self.tokens.len() - 1)]
    }

    pub fn take(&mut self) -> Token<'a> {
        self.place += 1;
        self.tokens[(self.place - 1).min(self.tokens.len() - 1)]
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek().text == text;
        self.place += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Defect> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn error(&self, message: impl Into<String>) -> Defect {
        Defect::new(self.peek().offset, message)
    }

    pub fn expected(&self, what: &str) -> Defect {
        self.error(match self.peek() {
            Token { class: Class::End, .. } => format!("expected {what}, but the text ends here"),
            Token { class: Class::Keyword, text, .. } => format!("expected {what}, found the reserved word `{text}`"),
            Token { text, .. } => format!("expected {what}, found `{text}`"),
        })
    }

    pub fn name(&mut self) -> Result<String, Defect> {
        if self.peek().class == Class::Name { Ok(self.take().text.to_owned()) } else { Err(self.expected("a name")) }
    }

    /// Items with commas between them, up to the closing bracket.
    pub fn list<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Result<T, Defect>) -> Result<Vec<T>, Defect> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        self.expect(close).map(|()| items)
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T, Defect>) -> Result<T, Defect> {
        self.check_depth(self.nesting)?;
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    fn check_depth(&self, depth: usize) -> Result<(), Defect> {
        if depth > MAX_DEPTH {
            Err(self.error(format!("nested more than {MAX_DEPTH} deep, which is the limit")))
        } else {
            Ok(())
        }
    }

    fn node(&self, kind: Kind, operands: Vec<Expr>, offset: usize) -> Result<Expr, Defect> {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        self.check_depth(depth)?;
        let is_temporal = matches!(kind, Kind::Ctl(..) | Kind::Ltl | Kind::Hole(..))
            || operands.iter().any(|operand| operand.is_temporal);
        Ok(Expr { kind, operands, offset: self.origin.unwrap_or(Some(offset)), depth, is_temporal })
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
                None if self.extra == Extra::Ltl && ["U", "V", "S", "T"].contains(&text) => (Kind::Ltl, PAST_OR_UNTIL),
                None => return Ok(left),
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
        let (kind, operands) = match text {
            "!" | "-" | "+" => {
                self.take();
                let operand = self.binding(UNARY)?;
                match (text, &operand.kind) {
                    ("+", _) => return Ok(operand),
                    ("-", &Kind::Integer(value)) => (Kind::Integer(-value), Vec::new()),
                    _ => (if text == "!" { Kind::Not } else { Kind::Negate }, vec![operand]),
                }
            }
            "X" | "F" | "G" | "Y" | "Z" | "H" | "O" if self.extra == Extra::Ltl => {
                self.take();
                (Kind::Ltl, vec![self.binding(COMPARISON)?])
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
            let bounds = word.contains('B').then(|| self.bounds()).transpose()?;
            return Ok((Kind::Ctl(quantifier, temporal, bounds), vec![self.binding(COMPARISON)?]));
        }
        self.expect("[")?;
        let left = self.expression()?;
        let weak = [("W", Temporal::WeakUntil), ("R", Temporal::Release)];
        // A model's own text is NuSMV's, which has neither.
        let weak = weak.into_iter().find(|(word, _)| self.origin.is_some() && self.eat(word));
        let bounds = match weak {
            Some(_) => None,
            None if self.eat("BU") => Some(self.bounds()?),
            None => self.expect("U").map(|()| None)?,
        };
        let right = self.expression()?;
        self.expect("]")?;
        Ok((Kind::Ctl(quantifier, weak.map_or(Temporal::Until, |weak| weak.1), bounds), vec![left, right]))
    }

    fn bounds(&mut self) -> Result<(usize, usize), Defect> {
        let [first, last] = [0, 2].map(|distance| self.ahead(distance).text.parse::<usize>().ok());
        let bounds =
            first.zip(last).filter(|&(first, last)| first <= last && last <= MAX_BOUND && self.ahead(1).text == "..");
        let bounds = bounds.ok_or_else(|| self.expected(&format!("steps such as `0..3`, up to {MAX_BOUND}")))?;
        self.place += 3;
        Ok(bounds)
    }

    /// A primary expression, with its fields, indices and bit selections.
    pub fn selected(&mut self) -> Result<Expr, Defect> {
        let (offset, mut base) = (self.peek().offset, self.primary()?);
        loop {
            base = if self.eat(".") {
                if matches!(base.kind, Kind::Integer(_)) {
                    return Err(self.error("real numbers cannot be read: only finite types can"));
                }
                let field = if self.peek().class == Class::Number { self.take().text.to_owned() } else { self.name()? };
                self.node(Kind::Field(field), vec![base], offset)?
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
            (Class::Number, _) => {
                let value = text.parse().ok().filter(|&value| value <= MAX_INTEGER);
                Kind::Integer(value.ok_or_else(|| self.error(format!("an integer is at most {MAX_INTEGER}")))?)
            }
            (_, "TRUE" | "FALSE") => Kind::Boolean(text == "TRUE"),
            (_, "(") => {
                self.take();
                let inner = self.expression()?;
                return self.expect(")").map(|()| inner);
            }
            (_, "{") => Kind::Set,
            (_, "[") => Kind::Array,
            (_, "case") => Kind::Case,
            (_, "?") if self.extra == Extra::Holes => return self.hole(),
            (_, "READ" | "WRITE" | "CONSTARRAY") => return Err(self.error(WORD_ARRAYS)),
            _ => return Err(self.expected("an expression")),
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
        let name = if is_named { self.name()? } else { String::new() };
        let only_proposition = self.ahead(1).text == "prop" && self.eat(":") && self.eat("prop");
        self.node(Kind::Hole(name, only_proposition), Vec::new(), offset)
    }
}

pub(super) const WORD_ARRAYS: &str = "arrays that are indexed by words cannot be read: use `array 0..N of TYPE`";
