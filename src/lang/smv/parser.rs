//! Parses modules and their sections.

use super::ast::{Expr, Item, Module, Program, Role, SHIFT, Time, Type};
use super::expression::{Extra, Parser, WORD_ARRAYS};
use super::lexer::Class;
use crate::lang::Defect;

pub(crate) fn parse(text: &str) -> Result<Program, Defect> {
    let (mut parser, mut modules) = (Parser::new(text)?, Vec::new());
    while modules.is_empty() || parser.peek().class != Class::End {
        modules.push(parser.module()?);
    }
    Ok(Program(modules))
}

impl Parser<'_> {
    fn is_in_section(&self) -> bool {
        !matches!(self.peek().class, Class::Section | Class::End)
    }

    fn module(&mut self) -> Result<Module, Defect> {
        self.expect("MODULE")?;
        let (offset, name) = (self.peek().offset, self.name()?);
        let (parameters, mut items) = (self.parenthesised(Self::name)?, Vec::new());
        while self.peek().class != Class::End && self.peek().text != "MODULE" {
            if self.is_in_section() {
                return Err(self.expected("a section, such as VAR or ASSIGN"));
            }
            self.section(&mut items)?;
        }
        Ok(Module { name, offset, parameters, items })
    }

    /// A list that may be empty, or missing.
    fn parenthesised<T>(&mut self, item: impl Fn(&mut Self) -> Result<T, Defect>) -> Result<Vec<T>, Defect> {
        if self.eat("(") && !self.eat(")") { self.list(")", item) } else { Ok(Vec::new()) }
    }

    fn section(&mut self, items: &mut Vec<Item>) -> Result<(), Defect> {
        let keyword = self.take();
        if let "VAR" | "IVAR" | "FROZENVAR" | "DEFINE" | "MDEFINE" | "ASSIGN" = keyword.text {
            while self.is_in_section() {
                items.push(match keyword.text {
                    "VAR" => self.declaration(Role::State)?,
                    "IVAR" => self.declaration(Role::Input)?,
                    "FROZENVAR" => self.declaration(Role::Frozen)?,
                    "ASSIGN" => self.assignment()?,
                    _ => Item::Define { name: self.path(":=")?, body: self.expression()? },
                });
                self.expect(";")?;
            }
            return Ok(());
        }
        items.push(match keyword.text {
            "INIT" => Item::Constraint(Time::Initially, self.expression()?),
            "TRANS" => Item::Constraint(Time::InSteps, self.expression()?),
            "INVAR" => Item::Constraint(Time::Always, self.expression()?),
            "FAIRNESS" | "JUSTICE" => Item::Fairness(self.expression()?),
            "COMPASSION" => self.parenthesised(Self::expression).map(|_| Item::Compassion(keyword.offset))?,
            "CONSTANTS" if self.peek().text == ";" => Item::Constants(Vec::new()),
            "CONSTANTS" => Item::Constants(self.list(";", Self::selected)?),
            "ISA" => Item::Isa(self.name()?, keyword.offset),
            "SPEC" | "CTLSPEC" => {
                Item::CtlSpec(self.specification()?, self.eat("IN").then(|| self.selected()).transpose()?)
            }
            _ => self.other_specification(keyword.text),
        });
        self.eat(";");
        Ok(())
    }

    fn specification(&mut self) -> Result<Expr, Defect> {
        if self.eat("NAME") {
            self.path(":=")?;
        }
        self.expression()
    }

    /// Only the atoms are of use, so a formula that cannot be parsed is passed over.
    fn other_specification(&mut self, keyword: &str) -> Item {
        let start = self.place;
        self.extra = Extra::Ltl;
        let formula = matches!(keyword, "LTLSPEC" | "INVARSPEC").then(|| self.specification().ok()).flatten();
        (self.extra, self.place) = (Extra::Nothing, start);
        while self.is_in_section() {
            self.take();
        }
        Item::OtherSpec(keyword.to_owned(), formula)
    }

    /// A name with its fields and indices, and the token after it.
    fn path(&mut self, after: &str) -> Result<Expr, Defect> {
        if self.peek().class != Class::Name && self.peek().text != "self" {
            return Err(self.expected("a name"));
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

    fn is_at_module(&self) -> bool {
        let is_call = self.ahead(1).text == "(" && self.peek().text != "floor";
        self.peek().text == "process" || (self.peek().class == Class::Name && (is_call || self.ahead(1).text == ";"))
    }

    fn declaration(&mut self, role: Role) -> Result<Item, Defect> {
        let name = self.path(":")?;
        if role != Role::State || !self.is_at_module() {
            return Ok(Item::Variable { name, role, declared: self.declared_type()? });
        }
        let (is_process, module) = (self.eat("process"), self.name()?);
        Ok(Item::Instance { name, module, arguments: self.parenthesised(Self::expression)?, is_process })
    }

    fn declared_type(&mut self) -> Result<Type, Defect> {
        let text = self.peek().text;
        match text {
            "integer" | "real" if self.ahead(1).text == ";" => Err(unbounded(text, self.peek().offset)),
            _ if self.is_at_module() => {
                Err(self.error("only VAR can have an instance of a module, and not in an array"))
            }
            _ if self.eat("boolean") => Ok(Type::Boolean),
            _ if self.eat("{") => self.list("}", Self::expression).map(Type::Enumeration),
            _ if self.eat("array") => {
                if self.peek().text == "word" {
                    return Err(self.error(WORD_ARRAYS));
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
