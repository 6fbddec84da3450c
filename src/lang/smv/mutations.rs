//! The slips that people make in SMV.

use hashbrown::HashMap;

use super::ast::{Expr, Function, Infix, Item, Kind, Time, Type};
use super::lexer::tokens;
use super::parser::parse;
use crate::base::Names;
use crate::lang::cursor::{Entry, Token};
use crate::lang::mutation::{MutationKind, Mutations};
use crate::lang::{Defect, Span, Specification, SpecificationKind, System};
use crate::model::Domain;

/// A variable with more values keeps its `init`, as it would start with each of them.
const FEW_VALUES: u64 = 16;

/// What an expression's value is used as.
#[derive(Clone, Copy)]
enum Use<'a> {
    Condition,
    /// It is given to the variable of this name, or is compared with it.
    ValueOf(&'a str),
    Other,
}

struct Mutator<'a, 'b> {
    found: &'a mut Mutations<'b>,
    tokens: Vec<Token<'b>>,
    /// By a variable's own name, without its instance. Of several, the first.
    domains: HashMap<&'a str, &'a Domain>,
    /// Each with the name that it is declared for, and its values in the order of the text.
    enumerations: Vec<(&'a str, Vec<String>)>,
}

/// The last name in a path.
fn own_name(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        Kind::Name(name) | Kind::Field(name) => Some(name),
        Kind::Index | Kind::Call(Function::Next) => own_name(&expr.operands[0]),
        _ => None,
    }
}

fn values_of(declared: &Type) -> Option<Vec<String>> {
    match declared {
        Type::Enumeration(values) => Some(values.iter().map(Expr::to_string).collect()),
        Type::Array(_, element) => values_of(element),
        _ => None,
    }
}

fn mistaken(infix: Infix) -> Option<Infix> {
    const PAIRS: [[Infix; 2]; 7] = [
        [Infix::And, Infix::Or],
        [Infix::Equal, Infix::NotEqual],
        [Infix::Less, Infix::AtMost],
        [Infix::Greater, Infix::AtLeast],
        [Infix::Plus, Infix::Minus],
        [Infix::ShiftLeft, Infix::ShiftRight],
        [Infix::Implies, Infix::Iff],
    ];
    match infix {
        Infix::Xor => Some(Infix::Or),
        Infix::Xnor => Some(Infix::Xor),
        Infix::Times => Some(Infix::Plus),
        Infix::Divide => Some(Infix::Mod),
        Infix::Mod => Some(Infix::Divide),
        _ => PAIRS.iter().find(|pair| pair.contains(&infix)).map(|pair| pair[usize::from(pair[0] == infix)]),
    }
}

pub(in crate::lang) fn mutate(system: &System, found: &mut Mutations) -> Result<(), Defect> {
    let (modules, tokens) = (parse(found.text)?, tokens(found.text)?);
    let entries = || modules.iter().flat_map(|module| &module.items);
    let stem = |name| str::rsplit(name, '.').next().and_then(|last| last.split('[').next()).unwrap_or(name);
    let domains = system.variables.iter().rev().map(|variable| (stem(&variable.name), &variable.domain)).collect();
    let enumerations = entries().filter_map(|entry| match &entry.item {
        Item::Variable { name, declared, .. } => own_name(name).zip(values_of(declared)),
        _ => None,
    });
    let mut mutator = Mutator { found, tokens, domains, enumerations: enumerations.collect() };
    entries().for_each(|entry| mutator.entry(entry));
    Ok(())
}

impl Mutator<'_, '_> {
    fn entry(&mut self, Entry { item, span }: &Entry<Item>) {
        self.found.within = match item {
            Item::Assignment { time: Time::Initially, .. } | Item::Constraint(Time::Initially, _) => {
                Some(MutationKind::Initial)
            }
            Item::Fairness(_) | Item::Compassion(_) => Some(MutationKind::Fairness),
            _ => None,
        };
        match item {
            Item::Assignment { time, target, value } => {
                let used = own_name(target).map_or(Use::Other, Use::ValueOf);
                if *time == Time::InSteps {
                    self.found.replace(MutationKind::Assignment, value.span, &target.to_string());
                } else if *time == Time::Initially && self.domain(used).is_some_and(|own| own.last_index() < FEW_VALUES)
                {
                    self.found.remove(MutationKind::Initial, *span);
                }
                self.expression(value, used);
            }
            Item::Constraint(_, condition) | Item::Fairness(condition) => {
                self.found.remove(MutationKind::Constraint, *span);
                self.expression(condition, Use::Condition);
            }
            Item::Compassion(pair) => {
                self.found.remove(MutationKind::Fairness, *span);
                pair.iter().for_each(|condition| self.expression(condition, Use::Condition));
            }
            Item::Define { body, .. } => self.expression(body, Use::Other),
            Item::Instance { arguments, .. } => arguments.iter().for_each(|own| self.expression(own, Use::Other)),
            _ => {}
        }
    }

    fn domain(&self, used: Use) -> Option<&Domain> {
        if let Use::ValueOf(name) = used { self.domains.get(name).copied() } else { None }
    }

    fn token_from(&self, offset: usize) -> Span {
        self.tokens[self.tokens.partition_point(|token| token.offset < offset)].span()
    }

    fn expression(&mut self, expr: &Expr, used: Use) {
        let (operands, span) = (&expr.operands[..], expr.span);
        let own_token = self.token_from(expr.offset.unwrap_or(span.start));
        let spans = || operands.iter().map(|operand| operand.span).collect::<Vec<_>>();
        let (inner, used_inside) = match &expr.kind {
            Kind::Boolean(value) => {
                return self.found.replace(MutationKind::Constant, span, if *value { "FALSE" } else { "TRUE" });
            }
            Kind::Word(text) => return self.flip_last_bit(span, text),
            Kind::Integer(_) | Kind::Name(_) | Kind::Field(_) => return self.leaf(expr, used),
            Kind::Infix(infix) => return self.infix(expr, *infix, used),
            Kind::Case => return self.case(operands, used),
            Kind::Index => {
                self.leaf(expr, used);
                (&operands[1..], Use::Other)
            }
            Kind::Not => {
                self.found.remove(MutationKind::Negation, own_token);
                (operands, Use::Other)
            }
            Kind::Negate => {
                self.found.remove(MutationKind::Operator, own_token);
                (operands, Use::Other)
            }
            Kind::Ternary => {
                self.expression(&operands[0], Use::Condition);
                (&operands[1..], used)
            }
            Kind::Set => {
                self.found.remove_each(MutationKind::Choice, &spans());
                // To name a member twice is to leave one out.
                let (before, members) =
                    (self.found.list.len(), operands.iter().map(Expr::to_string).collect::<Names>());
                operands.iter().for_each(|member| self.expression(member, used));
                let added = self.found.list.split_off(before).into_iter();
                return self.found.list.extend(added.filter(|own| members.find(own.replacement.trim()).is_none()));
            }
            Kind::Call(function @ (Function::Min | Function::Max)) => {
                let other = if *function == Function::Min { Function::Max } else { Function::Min };
                self.found.replace(MutationKind::Operator, own_token, other.name());
                (operands, used)
            }
            Kind::Call(Function::Next) | Kind::Array => (operands, used),
            Kind::Call(Function::Count) => (operands, Use::Condition),
            // Any further operand is a width or a bit's place, which makes the type.
            _ => (&operands[..operands.len().min(1)], Use::Other),
        };
        inner.iter().for_each(|operand| self.expression(operand, used_inside));
    }

    fn flip_last_bit(&mut self, span: Span, word: &str) {
        let last = word.chars().next_back().and_then(|last| char::from_digit(last.to_digit(16)? ^ 1, 16));
        if let Some(last) = last {
            self.found.replace(MutationKind::Constant, span, &format!("{}{last}", &word[..word.len() - 1]));
        }
    }

    fn leaf(&mut self, expr: &Expr, used: Use) {
        let (text, domain) = (expr.to_string(), self.domain(used).cloned());
        let having = || self.enumerations.iter().filter(|(_, values)| values.contains(&text));
        let own = having().find(|(name, _)| matches!(used, Use::ValueOf(target) if target == *name));
        match (&expr.kind, own, having().next()) {
            (_, Some((_, values)), _) => self.found.neighbours(expr.span, &text, values),
            (&Kind::Integer(value), ..) => {
                let bounds = domain.filter(|domain| matches!(domain, Domain::Range { .. }));
                self.found.off_by_one(expr.span, value, bounds.map(|own| (own.value(0), own.value(own.last_index()))));
            }
            (_, _, Some((_, values))) => self.found.neighbours(expr.span, &text, values),
            _ if matches!(used, Use::Condition) || matches!(domain, Some(Domain::Boolean(_))) => {
                let negated = format!("!{}", &self.found.text[expr.span.range()]);
                self.found.replace(MutationKind::Negation, expr.span, &negated);
            }
            _ => {}
        }
    }

    fn infix(&mut self, expr: &Expr, infix: Infix, used: Use) {
        let spans: Vec<Span> = expr.operands.iter().map(|operand| operand.span).collect();
        if let Some(other) = mistaken(infix) {
            for before in &spans[..spans.len() - 1] {
                self.found.replace(MutationKind::Operator, self.token_from(before.end), other.text());
            }
        }
        if matches!(infix, Infix::And | Infix::Or | Infix::Union) {
            let kind = if infix == Infix::Union { MutationKind::Choice } else { MutationKind::Operand };
            self.found.remove_each(kind, &spans);
        }
        for (place, operand) in expr.operands.iter().enumerate() {
            let used = match infix {
                Infix::And | Infix::Or | Infix::Implies | Infix::Iff | Infix::Xor | Infix::Xnor => Use::Condition,
                Infix::Union | Infix::Range => used,
                _ if infix.power() > Infix::In.power() => Use::Other,
                _ => own_name(&expr.operands[1 - place]).map_or(Use::Other, Use::ValueOf),
            };
            self.expression(operand, used);
        }
    }

    /// The last branch stays, and so does its `TRUE`: without them, the `case` would have no value.
    fn case(&mut self, operands: &[Expr], used: Use) {
        for (place, arm) in operands.chunks_exact(2).enumerate() {
            if 2 * (place + 1) < operands.len() {
                let end = self.token_from(arm[1].span.end).end;
                self.found.remove(MutationKind::Branch, Span { start: arm[0].span.start, end });
            }
            if arm[0].kind != Kind::Boolean(true) {
                self.expression(&arm[0], Use::Condition);
            }
            self.expression(&arm[1], used);
        }
    }
}

/// Adds them at the end of `main`, on one line. The text must be a model's.
pub(in crate::lang) fn add_specifications<'a>(text: &mut String, added: impl Iterator<Item = &'a Specification>) {
    let tokens = tokens(text).unwrap_or_default();
    let modules = tokens.windows(2).filter(|pair| pair[0].text == "MODULE");
    let next = modules.skip_while(|pair| pair[1].text != "main").nth(1).map(|pair| pair[0].offset);
    let line = |specification: &Specification| {
        let keyword = match specification.kind {
            SpecificationKind::Invariant => "INVARSPEC",
            SpecificationKind::Ltl => "LTLSPEC",
            _ => "CTLSPEC",
        };
        format!("{keyword} {}; ", specification.text)
    };
    let line: String = added.map(line).collect();
    match next {
        Some(offset) => text.insert_str(offset, &line),
        None => text.extend(["\n", &line]),
    }
}
