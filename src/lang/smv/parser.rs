//! Parses modules and their sections.

use std::sync::Arc;

use super::ast::{Expr, Item, Module, Role, SHIFT, Spec, Time, Type};
use super::expression::{Extra, Mode, Parser, WORD_ARRAYS};
use super::lexer::tokens;
use crate::lang::cursor::{Class, Entry, spelled};
use crate::lang::{Defect, SpecificationKind};

pub(super) fn parse(text: &str) -> Result<Vec<Module>, Defect> {
    let tokens = tokens(text)?;
    let (mut parser, mut modules) = (Parser::new(&tokens, Mode::default()), Vec::new());
    while modules.is_empty() || parser.peek().class != Class::End {
        modules.push(parser.module()?);
    }
    Ok(modules)
}

impl Parser<'_> {
    fn is_in_section(&self) -> bool {
        !matches!(self.peek().class, Class::Section | Class::End)
    }

    fn module(&mut self) -> Result<Module, Defect> {
        self.expect("MODULE")?;
        let (offset, name) = (self.peek().offset, self.owned_name()?);
        let (parameters, mut items) = (self.parenthesised(Self::owned_name)?, Vec::new());
        while self.peek().class != Class::End && self.peek().text != "MODULE" {
            if self.is_in_section() {
                return self.expected("a section, such as VAR or ASSIGN");
            }
            self.section(&mut items)?;
        }
        Ok(Module { name, offset, parameters, items })
    }

    /// A list that may be empty, or missing.
    fn parenthesised<T>(&mut self, item: impl Fn(&mut Self) -> Result<T, Defect>) -> Result<Vec<T>, Defect> {
        if self.eat("(") && !self.eat(")") { self.list(")", item) } else { Ok(Vec::new()) }
    }

    fn owned_name(&mut self) -> Result<String, Defect> {
        self.name().map(|name| name.text.to_owned())
    }

    fn section(&mut self, items: &mut Vec<Arc<Entry<Item>>>) -> Result<(), Defect> {
        let keyword = self.peek().text;
        if !["VAR", "IVAR", "FROZENVAR", "DEFINE", "MDEFINE", "ASSIGN"].contains(&keyword) {
            items.push(Arc::new(self.entry(Self::single_item)?));
            return Ok(());
        }
        self.take();
        while self.is_in_section() {
            items.push(Arc::new(self.entry(|parser| parser.listed_item(keyword))?));
        }
        Ok(())
    }

    fn listed_item(&mut self, keyword: &str) -> Result<Item, Defect> {
        let item = match keyword {
            "VAR" => self.declaration(Role::State)?,
            "IVAR" => self.declaration(Role::Input)?,
            "FROZENVAR" => self.declaration(Role::Frozen)?,
            "ASSIGN" => self.assignment()?,
            _ => Item::Define { name: self.path(":=")?, body: Arc::new(self.expression()?) },
        };
        self.expect(";").map(|()| item)
    }

    fn single_item(&mut self) -> Result<Item, Defect> {
        let item = match self.take().text {
            "INIT" => Item::Constraint(Time::Initially, self.expression()?),
            "TRANS" => Item::Constraint(Time::InSteps, self.expression()?),
            "INVAR" => Item::Constraint(Time::Always, self.expression()?),
            "FAIRNESS" | "JUSTICE" => Item::Fairness(self.expression()?),
            "COMPASSION" => Item::Compassion(self.parenthesised(Self::expression)?),
            "CONSTANTS" if self.peek().text == ";" => Item::Constants(Vec::new()),
            "CONSTANTS" => Item::Constants(self.list(";", Self::selected)?),
            "ISA" => Item::Isa(self.owned_name()?),
            "SPEC" | "CTLSPEC" => {
                let name = self.spec_name()?;
                let (formula, context) = self.formula()?;
                let (kind, formula) = (SpecificationKind::Ctl, Some(Ok(formula)));
                Item::Spec(Spec { kind, name, text: String::new(), formula, context })
            }
            "INVARSPEC" => self.other_spec(SpecificationKind::Invariant),
            "LTLSPEC" => self.other_spec(SpecificationKind::Ltl),
            "PSLSPEC" => self.other_spec(SpecificationKind::Psl),
            _ => self.other_spec(SpecificationKind::Compute),
        };
        self.eat(";");
        Ok(item)
    }

    fn spec_name(&mut self) -> Result<Option<String>, Defect> {
        self.eat("NAME").then(|| self.path(":=").map(|name| name.to_string())).transpose()
    }

    /// With the instance that it is about, if it names one.
    fn formula(&mut self) -> Result<(Expr, Option<Expr>), Defect> {
        Ok((self.expression()?, self.eat("IN").then(|| self.selected()).transpose()?))
    }

    /// Such a specification reaches to the next section, and an error in it is kept for whoever checks it.
    fn other_spec(&mut self, kind: SpecificationKind) -> Item {
        let mut reader = *self;
        let name = reader.spec_name();
        self.place = if name.is_ok() { reader.place } else { self.place };
        let start = self.place;
        while self.is_in_section() {
            self.take();
        }
        let text = spelled(self.taken_since(start)).trim_end_matches([';', ' ']).to_owned();
        reader.mode.extra = Extra::Ltl;
        let read = || {
            let formula = name.clone().and_then(|_| reader.formula())?;
            reader.eat(";");
            if reader.is_in_section() { reader.expected("an operator or a section") } else { Ok(formula) }
        };
        let (formula, context) = match matches!(kind, SpecificationKind::Invariant | SpecificationKind::Ltl).then(read)
        {
            Some(Ok((formula, context))) => (Some(Ok(formula)), context),
            other => (other.and_then(Result::err).map(Err), None),
        };
        Item::Spec(Spec { kind, name: name.ok().flatten(), text, formula, context })
    }

    /// A name with its fields and indices, and the token after it.
    fn path(&mut self, after: &str) -> Result<Expr, Defect> {
        if self.peek().class != Class::Name && self.peek().text != "self" {
            return self.expected("a name");
        }
        let path = self.selected()?;
        self.expect(after).map(|()| path)
    }

    fn assignment(&mut self) -> Result<Item, Defect> {
        let time = [("init", Time::Initially), ("next", Time::InSteps)].into_iter().find(|(word, _)| self.eat(word));
        let target = match time {
            Some(_) => {
                self.expect("(").and_then(|()| self.path(")")).and_then(|path| self.expect(":=").map(|()| path))?
            }
            None => self.path(":=")?,
        };
        Ok(Item::Assignment { time: time.map_or(Time::Always, |time| time.1), target, value: self.expression()? })
    }

    /// `floor(...)` is a call of the function only where a range goes on after it.
    fn is_at_module(&self) -> bool {
        let mut after = *self;
        let is_bound = self.peek().text == "floor" && after.binding(SHIFT).is_ok() && after.peek().text == "..";
        let is_call = self.ahead(1).text == "(" && !is_bound;
        self.peek().text == "process" || (self.peek().class == Class::Name && (is_call || self.ahead(1).text == ";"))
    }

    fn declaration(&mut self, role: Role) -> Result<Item, Defect> {
        let name = self.path(":")?;
        if role != Role::State || !self.is_at_module() {
            return Ok(Item::Variable { name, role, declared: self.declared_type()? });
        }
        let (is_process, module) = (self.eat("process"), self.owned_name()?);
        let arguments = self.parenthesised(|parser| parser.expression().map(Arc::new))?;
        Ok(Item::Instance { name, module, arguments, is_process })
    }

    fn declared_type(&mut self) -> Result<Type, Defect> {
        let text = self.peek().text;
        match text {
            "integer" | "real" if self.ahead(1).text == ";" => Err(unbounded(text, self.peek().offset)),
            _ if self.is_at_module() => {
                self.peek().fail("only VAR can have an instance of a module, and not in an array")
            }
            _ if self.eat("boolean") => Ok(Type::Boolean),
            _ if self.eat("{") => self.list("}", Self::expression).map(Type::Enumeration),
            _ if self.eat("array") => {
                if self.peek().text == "word" {
                    return self.peek().fail(WORD_ARRAYS);
                }
                let range = self.range()?;
                self.expect("of")?;
                Ok(Type::Array(range, Box::new(self.nested(Self::declared_type)?)))
            }
            _ if [text, self.ahead(1).text].iter().any(|text| ["word", "Word"].contains(text)) => {
                _ = self.eat("signed") || self.eat("unsigned");
                if self.eat("Word") { Ok(()) } else { self.expect("word") }.and_then(|()| self.expect("["))?;
                let width = self.expression()?;
                self.expect("]").map(|()| Type::Word { is_signed: text == "signed", width })
            }
            _ => self.range().map(Type::Range),
        }
    }

    fn range(&mut self) -> Result<[Expr; 2], Defect> {
        let least = self.binding(SHIFT)?;
        self.expect("..")?;
        Ok([least, self.binding(SHIFT)?])
    }
}

pub(super) fn unbounded(name: &str, offset: impl Into<Option<usize>>) -> Defect {
    Defect::new(
        offset,
        format!("the type `{name}` is unbounded, and only finite ones can be read: use a range such as 0..255"),
    )
}
