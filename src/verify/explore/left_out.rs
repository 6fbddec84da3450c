//! The errors that variables may have which are left out of an exploration.
//!
//! Their assignments are never evaluated, so it is asked whether they are in error for any values at all, reachable
//! or not. That is NuSMV's own test, and a model that passes it gets no warning.

use super::budget::Abort;
use super::solve::{Answer, Solver};
use crate::base::{Limits, Meter, StopReason, WarningKind, components};
use crate::lang::{Defect, Errors, ExprId, Model, Operator, Rule, System, VarId, Variable};

/// The guesses for one assignment: so many, and more for each expression that its question has added.
const GUESSES: usize = 20_000;
const GUESSES_PER_EXPRESSION: usize = 10;

pub(super) struct Question {
    pub variable: VarId,
    pub rule: Rule,
    /// `None` if it is too deep to be evaluated.
    pub is_wrong: Option<ExprId>,
    pub guesses: usize,
}

/// For a back end that evaluates no rule in turn: it warns of those errors, and refuses any other rule that reads itself.
pub(crate) fn check_left_out(model: &Model, system: &System, kept: &[VarId], limits: &Limits) -> Result<(), Abort> {
    for doubt in possible_errors(system, kept, limits)? {
        model.source().warning(WarningKind::PossibleError, doubt).emit();
    }
    let circular = circular_rules(system).into_iter().find(|(own, _)| kept.binary_search(own).is_ok());
    circular.map_or(Ok(()), |(own, rule)| Err(Abort::Defect(system.variables[own.index()].circular(rule.blame))))
}

/// What may be wrong with the variables other than those that are `kept`, which are sorted.
pub(super) fn possible_errors(system: &System, kept: &[VarId], limits: &Limits) -> Result<Vec<Defect>, StopReason> {
    let rules = |variable: VarId| {
        let Variable { initial, step, .. } = system.variables[variable.index()];
        [initial, step].into_iter().flatten().map(move |rule| (variable, rule))
    };
    let left_out = (0..system.variables.len()).map(VarId::new).filter(|own| kept.binary_search(own).is_err());
    let rules: Vec<(VarId, Rule)> = left_out.flat_map(rules).collect();
    if rules.is_empty() {
        return Ok(Vec::new());
    }
    let doubt = |variable: VarId, offset, what: &str| {
        let name = &system.variables[variable.index()].name;
        Defect::new(offset, format!("`{name}` was left out, as nothing here depends on it, but {what}"))
    };
    let circular = circular_rules(system).into_iter().filter(|(own, _)| kept.binary_search(own).is_err());
    let mut doubts: Vec<(VarId, Defect)> =
        circular.map(|(own, rule)| (own, doubt(own, rule.blame, "its assignment depends on itself"))).collect();

    let (open, questions) = questions(system, &rules);
    let mut solver = Solver::new(&open, &[], Meter::new(limits));
    for Question { variable, rule, is_wrong, guesses } in questions {
        let answer = is_wrong.map_or(Ok(Answer::Unknown), |is_wrong| solver.find(vec![(is_wrong, 1)], guesses))?;
        let (offset, what) = match answer {
            Answer::None => continue,
            Answer::Unknown => (rule.blame, "it could not be shown that its assignment is free of errors".to_owned()),
            Answer::Found => match solver.fault_in(rule.values) {
                Some(fault) => (fault.offset, format!("its assignment has no value in some states: {}", fault.message)),
                None => (rule.blame, "in some states it is assigned a value that its type does not have".to_owned()),
            },
        };
        doubts.push((variable, doubt(variable, offset, &what)));
    }
    doubts.sort_by_key(|doubt| doubt.0);
    doubts.dedup_by_key(|doubt| doubt.0);
    Ok(doubts.into_iter().map(|doubt| doubt.1).collect())
}

/// The questions that are not settled at sight, in a system without rules where the current state is open too.
pub(super) fn questions(system: &System, rules: &[(VarId, Rule)]) -> (System, Vec<Question>) {
    let mut open = system.clone();
    let (mut errors, mut questions) = (Errors::new(&mut open), Vec::new());
    let conditions: Vec<ExprId> =
        rules.iter().map(|&(own, rule)| errors.of(rule.values, rule.blame.map(|_| own))).collect();
    for (&(variable, rule), is_wrong) in rules.iter().zip(conditions) {
        if errors.system.exprs.as_constant(is_wrong) != Some(0) {
            let before = errors.system.exprs.len();
            let is_wrong = errors.system.exprs.is_shallow(is_wrong).then(|| errors.opened(is_wrong));
            let values = errors.opened(rule.values);
            let guesses = GUESSES + GUESSES_PER_EXPRESSION * (errors.system.exprs.len() - before);
            questions.push(Question { variable, rule: Rule { values, ..rule }, is_wrong, guesses });
        }
    }
    open.variables.iter_mut().for_each(|variable| (variable.initial, variable.step) = (None, None));
    open.variables.extend_from_within(..);
    (System { exprs: open.exprs, variables: open.variables, ..System::default() }, questions)
}

/// The rules that read, at some remove, the value that they give.
fn circular_rules(system: &System) -> Vec<(VarId, Rule)> {
    let (exprs, mut found) = (&system.exprs, Vec::new());
    for is_initial in [true, false] {
        let read = |id: usize| match exprs.operator(ExprId::new(id)) {
            Operator::Next(own) | Operator::NextIs(own, _) => {
                let variable = &system.variables[own.index()];
                Some((own, if is_initial { variable.initial } else { variable.step }?))
            }
            _ => None,
        };
        let edge = |id: usize, place: usize| match read(id) {
            Some((_, rule)) => (place == 0).then_some(Some(rule.values.index())),
            None => exprs.operands(ExprId::new(id)).get(place).map(|operand| Some(operand.index())),
        };
        let (component, _) = components(exprs.len(), edge);
        let closes = |id: usize| read(id).filter(|(_, rule)| component[rule.values.index()] == component[id]);
        found.extend((0..exprs.len()).filter_map(closes));
    }
    found
}
