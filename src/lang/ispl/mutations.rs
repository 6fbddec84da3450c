//! The slips that people make in ISPL. `Evaluation` and `RedStates` have none, as they are the words of the formulas.

use super::ast::{Agent, Expr, Kind, Operator, Program, Type};
use super::lexer::tokens;
use super::term::{ACTION, ENVIRONMENT};
use crate::lang::cursor::{Cursor, Entry, Token};
use crate::lang::mutation::{MutationKind, Mutations};
use crate::lang::{Defect, Span, Specification};

/// The most actions that are tried as one too many in a line of a protocol.
const ADDED_ACTIONS: usize = 3;
/// The same for the variables that an agent should not see.
const LEAKED_VARIABLES: usize = 8;

const MISTAKEN: [[&str; 2]; 8] =
    [["and", "or"], ["&", "|"], ["=", "<>"], ["<", "<="], [">", ">="], ["+", "-"], ["*", "/"], ["|", "^"]];

/// What a variable or an action can be.
#[derive(Clone, Copy)]
enum Values<'a> {
    Listed(&'a [Token<'a>]),
    Range(i64, i64),
    Unknown,
}

struct Mutator<'a, 'b> {
    found: &'a mut Mutations<'b>,
    tokens: &'a [Token<'a>],
    program: &'a Program<'a>,
    agent: Option<&'a Agent<'a>>,
}

pub(in crate::lang) fn mutate(found: &mut Mutations) -> Result<(), Defect> {
    let tokens = tokens(found.text);
    let program = Cursor::new(&tokens, ()).program()?;
    let mut mutator = Mutator { found, tokens: &tokens, program: &program, agent: None };
    for agent in &program.agents {
        mutator.agent = Some(agent);
        mutator.observations(agent);
        mutator.protocol(agent);
        for Entry { item: [assignments, condition], span } in &agent.evolution {
            mutator.found.remove(MutationKind::Branch, *span);
            mutator.assignments(assignments);
            mutator.expression(condition, Values::Unknown);
        }
    }
    (mutator.agent, mutator.found.within) = (None, Some(MutationKind::Initial));
    program.initial.iter().for_each(|condition| mutator.expression(condition, Values::Unknown));
    mutator.found.within = None;
    program.fairness.iter().for_each(|line| mutator.found.remove(MutationKind::Fairness, line.span));
    Ok(())
}

fn spans(operands: &[Expr]) -> Vec<Span> {
    operands.iter().map(|operand| operand.span).collect()
}

impl<'a> Mutator<'a, '_> {
    fn observations(&mut self, agent: &Agent) {
        let environment = self.program.agents.iter().find(|own| own.name.text == ENVIRONMENT);
        let Some(environment) = environment.filter(|_| agent.name.text != ENVIRONMENT) else { return };
        let places: Vec<Span> = agent.observed.iter().map(|variable| variable.span()).collect();
        self.found.remove_each(MutationKind::Observation, &places);
        let private = environment.variables.iter().filter(|own| !own.is_public).map(|own| own.name.text);
        let hidden = private.filter(|&name| agent.observed.iter().all(|seen| seen.text != name));
        let has_list =
            self.tokens.iter().find(|own| own.offset > agent.name.offset).is_some_and(|own| own.text == "Lobsvars");
        for leaked in hidden.take(LEAKED_VARIABLES) {
            let (place, text) = match agent.observed.last() {
                Some(last) => (last, format!("{}, {leaked}", last.text)),
                None if has_list => return,
                None => (&agent.name, format!("{} Lobsvars = {{{leaked}}};", agent.name.text)),
            };
            self.found.replace(MutationKind::Observation, place.span(), &text);
        }
    }

    fn protocol(&mut self, agent: &Agent) {
        for Entry { item: (condition, allowed), span } in &agent.protocol {
            let places: Vec<Span> = allowed.iter().map(|action| action.span()).collect();
            self.found.remove_each(MutationKind::Action, &places);
            let others = agent.actions.iter().filter(|action| allowed.iter().all(|own| own.text != action.text));
            for (other, last) in others.take(ADDED_ACTIONS).filter_map(|other| Some((other, allowed.last()?))) {
                self.found.replace(MutationKind::Action, last.span(), &format!("{}, {}", last.text, other.text));
            }
            if let Some(condition) = condition {
                self.found.remove(MutationKind::Action, *span);
                self.expression(condition, Values::Unknown);
            }
        }
    }

    fn assignments(&mut self, expr: &Expr) {
        match &expr.kind {
            Kind::Apply(Operator::And, parts) => {
                self.found.remove_each(MutationKind::Assignment, &spans(parts));
                parts.iter().for_each(|part| self.assignments(part));
            }
            Kind::Apply(Operator::Equal, sides) => self.expression(&sides[1], self.values(&sides[0])),
            _ => {}
        }
    }

    fn values(&self, expr: &Expr) -> Values<'a> {
        let agent = match expr.kind {
            Kind::Name(Some(owner)) => self.program.agents.iter().find(|agent| agent.name.text == owner),
            Kind::Name(None) => self.agent,
            _ => None,
        };
        let Some(agent) = agent else { return Values::Unknown };
        match agent.variables.iter().find(|own| own.name.text == expr.token.text).map(|own| &own.declared) {
            Some(Type::Enumeration(values)) => Values::Listed(values),
            Some(&Type::Range(least, greatest)) => Values::Range(least, greatest),
            None if expr.token.text == ACTION => Values::Listed(&agent.actions),
            _ => Values::Unknown,
        }
    }

    /// `values` are those of what it is given to, or compared with.
    fn expression(&mut self, expr: &Expr, values: Values) {
        let (span, text) = (expr.span, expr.token.text);
        match (&expr.kind, expr.literal(), values) {
            (_, Some(value), Values::Range(least, most)) => self.found.off_by_one(span, value, Some((least, most))),
            (_, Some(value), _) => self.found.off_by_one(span, value, None),
            (Kind::Name(None), _, Values::Listed(values)) => {
                self.found.neighbours(span, text, &values.iter().map(|value| value.text).collect::<Vec<_>>());
            }
            (Kind::Name(None), ..) => self.found.neighbours(span, text, &["false", "true"]),
            (Kind::Apply(operator, operands), ..) => self.application(expr.token, *operator, operands),
            _ => {}
        }
    }

    fn application(&mut self, token: Token, operator: Operator, operands: &[Expr]) {
        // The zero before a sign is not in the text.
        if operator == Operator::Not || operands[0].token.offset == token.offset {
            self.found.remove(MutationKind::Negation, token.span());
            return self.expression(&operands[operands.len() - 1], Values::Unknown);
        }
        let is_flag = operator == Operator::Equal && ["true", "false"].contains(&operands[1].token.text);
        if let Some(pair) = MISTAKEN.iter().find(|pair| pair.contains(&token.text) && !is_flag) {
            for before in &operands[..operands.len() - 1] {
                let own = self.tokens[self.tokens.partition_point(|own| own.offset < before.span.end)];
                self.found.replace(MutationKind::Operator, own.span(), pair[usize::from(pair[0] == token.text)]);
            }
        }
        if matches!(operator, Operator::And | Operator::Or) {
            self.found.remove_each(MutationKind::Operand, &spans(operands));
        }
        let is_sum = matches!(operator, Operator::Plus | Operator::Minus | Operator::Times | Operator::Divide);
        for (place, operand) in operands.iter().enumerate() {
            let other = &operands[usize::from(place == 0)];
            self.expression(operand, if is_sum { Values::Unknown } else { self.values(other) });
        }
    }
}

/// Adds them to `Formulae`, on one line. The text must be a model's.
pub(in crate::lang) fn add_specifications<'a>(text: &mut String, added: impl Iterator<Item = &'a Specification>) {
    let line: String = added.map(|specification| format!("{}; ", specification.text)).collect();
    let end = match tokens(text)[..] {
        [.., end, section, _] if section.text == "Formulae" => Some(end.offset),
        _ => None,
    };
    match end {
        Some(offset) => text.insert_str(offset, &line),
        None => text.extend(["\nFormulae ", &line, "end Formulae\n"]),
    }
}
