//! Parses all but the formulas.

use super::ast::{Agent, Declaration, Expr, Kind, Operator, Program, Type};
use crate::lang::cursor::{Class, Cursor, Entry, Token};
use crate::lang::{Defect, Span};

const COMPARISON: u8 = 4;
const UNARY: u8 = 9;
/// Each with how tightly it binds. On Booleans, `|` is `or` and `&` is `and`.
const INFIXES: [(&str, Operator, u8); 15] = [
    ("or", Operator::Or, 1),
    ("and", Operator::And, 2),
    ("=", Operator::Equal, COMPARISON),
    ("<>", Operator::NotEqual, COMPARISON),
    ("<", Operator::Less, COMPARISON),
    ("<=", Operator::AtMost, COMPARISON),
    (">", Operator::Greater, COMPARISON),
    (">=", Operator::AtLeast, COMPARISON),
    ("|", Operator::Or, 5),
    ("^", Operator::Xor, 5),
    ("&", Operator::And, 6),
    ("+", Operator::Plus, 7),
    ("-", Operator::Minus, 7),
    ("*", Operator::Times, 8),
    ("/", Operator::Divide, 8),
];

impl<'a> Cursor<'a> {
    pub(super) fn program(&mut self) -> Result<Program<'a>, Defect> {
        let mut is_single_assignment = false;
        if self.eat("Semantics") {
            self.expect("=")?;
            is_single_assignment = self.eat("SingleAssignment") || self.eat("SA");
            if !is_single_assignment && !self.eat("MultiAssignment") && !self.eat("MA") {
                return self.expected("SingleAssignment or MultiAssignment");
            }
            self.expect(";")?;
        }
        let mut agents = vec![self.agent()?];
        while self.peek().text == "Agent" {
            agents.push(self.agent()?);
        }
        let evaluation = self
            .section("Evaluation", |this| Ok((this.name()?, this.expect("if").and_then(|()| this.expression(0))?)))?;
        if self.peek().text != "InitStates" {
            return self.expected("`InitStates`");
        }
        let program = Program {
            is_single_assignment,
            agents,
            evaluation,
            initial: self.section("InitStates", |this| this.expression(0))?,
            groups: self.section("Groups", |this| Ok((this.name()?, this.expect("=").and_then(|()| this.names())?)))?,
            fairness: self.section("Fairness", Self::formula_tokens)?,
            formulae: self.section("Formulae", Self::formula_tokens)?,
        };
        if self.peek().text.is_empty() {
            Ok(program)
        } else {
            self.expected("Groups, Fairness, Formulae or the end, in that order")
        }
    }

    /// The lines of a section, if it is there.
    fn section<T>(
        &mut self,
        name: &str,
        line: impl Fn(&mut Self) -> Result<T, Defect>,
    ) -> Result<Vec<Entry<T>>, Defect> {
        let mut lines = Vec::new();
        if self.eat(name) {
            self.eat(":");
            while !self.eat("end") {
                lines.push(self.entry(|this| line(this).and_then(|item| this.expect(";").map(|()| item)))?);
            }
            self.expect(name)?;
        }
        Ok(lines)
    }

    fn formula_tokens(&mut self) -> Result<&'a [Token<'a>], Defect> {
        let start = self.place;
        while ![";", "end", ""].contains(&self.peek().text) {
            self.take();
        }
        let mut past = *self;
        past.take();
        Ok(past.taken_since(start))
    }

    /// A set of names in braces.
    fn names(&mut self) -> Result<Vec<Token<'a>>, Defect> {
        self.expect("{")?;
        let mut names = Vec::new();
        while !self.eat("}") {
            if !names.is_empty() && !self.eat(",") {
                return self.expected("`,` or `}`");
            }
            names.push(self.name()?);
        }
        Ok(names)
    }

    /// Such as `Actions = {a, b};`, if it is there.
    fn listing(&mut self, name: &str) -> Result<Vec<Token<'a>>, Defect> {
        let names = self.eat(name).then(|| self.expect("=").and_then(|()| self.names())).transpose()?;
        names.map_or(Ok(Vec::new()), |names| self.expect(";").map(|()| names))
    }

    fn agent(&mut self) -> Result<Agent<'a>, Defect> {
        self.expect("Agent")?;
        let (name, observed) = (self.name()?, self.listing("Lobsvars")?);
        let mut variables = self.section("Obsvars", |this| this.declaration(true))?;
        variables.extend(self.section("Vars", |this| this.declaration(false))?);
        let (red_states, actions) = (self.section("RedStates", |this| this.expression(0))?, self.listing("Actions")?);
        let protocol = self.section("Protocol", |this| {
            let condition = (!this.eat("Other")).then(|| this.expression(0)).transpose()?;
            Ok((condition, this.expect(":").and_then(|()| this.names())?))
        })?;
        let evolution = self.section("Evolution", |this| {
            Ok([this.expression(0)?, this.expect("if").and_then(|()| this.expression(0))?])
        })?;
        if !self.eat("end") {
            return self.expected(
                "`end Agent`, or the next of Lobsvars, Obsvars, Vars, RedStates, Actions, Protocol and Evolution",
            );
        }
        self.expect("Agent").map(|()| Agent { name, observed, variables, red_states, actions, protocol, evolution })
    }

    fn declaration(&mut self, is_public: bool) -> Result<Declaration<'a>, Defect> {
        let name = self.name()?;
        self.expect(":")?;
        let declared = match self.peek().text {
            "{" => Type::Enumeration(self.names()?),
            _ if self.eat("boolean") => Type::Boolean,
            _ => Type::Range(self.integer()?, self.expect("..").and_then(|()| self.integer())?),
        };
        Ok(Declaration { name, declared, is_public })
    }

    fn integer(&mut self) -> Result<i64, Defect> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let Ok(value) = self.peek().text.parse::<u32>() else { return self.expected("an integer of up to 32 bits") };
        self.take();
        Ok(sign * i64::from(value))
    }

    fn apply(&self, operator: Operator, operands: Vec<Expr<'a>>, token: Token<'a>) -> Result<Expr<'a>, Defect> {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        let span = self.span_from(operands[0].span.start.min(token.offset));
        self.check_depth(depth).map(|()| Expr { kind: Kind::Apply(operator, operands), token, span, depth })
    }

    /// An expression whose operators bind at least so tightly.
    fn expression(&mut self, least: u8) -> Result<Expr<'a>, Defect> {
        let mut left = self.nested(Self::operand)?;
        while let Some(&(text, operator, power)) =
            INFIXES.iter().find(|infix| infix.0 == self.peek().text && infix.2 >= least)
        {
            let token = self.take();
            let mut operands = vec![left, self.expression(power + 1)?];
            while matches!(operator, Operator::And | Operator::Or) && self.eat(text) {
                operands.push(self.expression(power + 1)?);
            }
            left = self.apply(operator, operands, token)?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expr<'a>, Defect> {
        let token = self.peek();
        let leaf = |kind, last: Token<'a>| {
            Ok(Expr { kind, token: last, span: Span { start: token.offset, ..last.span() }, depth: 0 })
        };
        if self.eat("(") {
            let inner = self.expression(0)?;
            self.expect(")").map(|()| Expr { span: self.span_from(token.offset), ..inner })
        } else if self.eat("!") || self.eat("~") {
            let operand = self.expression(if token.text == "!" { COMPARISON } else { UNARY })?;
            self.apply(Operator::Not, vec![operand], token)
        } else if self.eat("-") {
            let operands = vec![leaf(Kind::Integer(0), token)?, self.expression(UNARY)?];
            self.apply(Operator::Minus, operands, token)
        } else if token.class == Class::Name && !["end", "if", "and", "or"].contains(&token.text) {
            self.take();
            if self.eat(".") { leaf(Kind::Name(Some(token.text)), self.name()?) } else { leaf(Kind::Name(None), token) }
        } else if token.class == Class::Number {
            leaf(Kind::Integer(self.integer()?), token)
        } else {
            self.expected("an expression")
        }
    }
}
