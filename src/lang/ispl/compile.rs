//! From the agents' protocols and evolutions to the rules of a system.

use std::collections::BTreeMap;

use super::ast::{Agent, Expr, Kind, Operator, Program, Type};
use super::formula::Vocabulary;
use super::lexer::tokens;
use super::term::{ACTION, ENVIRONMENT, Scope, Terms};
use crate::base::{Names, WarningKind, natural_order};
use crate::lang::cursor::{Cursor, Entry, Token};
use crate::lang::model::Compiled;
use crate::lang::{Atom, Defect, ExprId, Front, Player, Rule, System, VarId};
use crate::logic::Formula;
use crate::model::{Domain, Group, MAX_AGENTS, MAX_CONSTRAINTS};

/// A compiled ISPL model.
#[derive(Clone)]
pub(crate) struct Game {
    pub system: System,
    /// Sorted.
    pub players: Vec<Player>,
    pub groups: Vec<Group>,
    pub fairness: Vec<Formula>,
}

pub(in crate::lang) fn compile(text: &str) -> Result<Compiled, Defect> {
    let tokens = tokens(text);
    if let Some(token) = tokens.iter().find(|token| token.text == "!=") {
        return token.fail("ISPL has no `!=`: write `<>`");
    }
    let (mut program, mut warnings) = (Cursor::new(&tokens, ()).program()?, Vec::new());
    for agent in &mut program.agents {
        drop_repeats(&mut agent.variables, |variable| variable.name, Kept::First, &mut warnings);
    }
    drop_repeats(&mut program.evaluation, |line| line.0, Kept::Last, &mut warnings);
    drop_repeats(&mut program.groups, |group| group.0, Kept::Last, &mut warnings);
    let mut terms = Terms::default();
    let mut players = program.agents.iter().map(|agent| terms.declare(agent)).collect::<Result<Vec<_>, _>>()?;
    let mut seen = Names::default();
    if let Some(Agent { name, .. }) = program.agents.iter().find(|agent| seen.len() != seen.intern(agent.name.text)) {
        return name.fail(format!("`{}` is declared twice", name.text));
    }
    if let Some(agent) = program.agents.get(MAX_AGENTS) {
        return agent.name.fail(format!("more than {MAX_AGENTS} agents, which is the limit"));
    }
    for (agent, player) in program.agents.iter().zip(&mut players) {
        player.observed = terms.observed(agent);
        terms.protocol(agent, player.action)?;
        terms.evolution(agent, program.is_single_assignment)?;
    }
    players.sort_by(|a, b| natural_order(&a.name, &b.name));
    for initial in &program.initial {
        let id = terms.condition(initial, Scope::default())?;
        terms.system.initial.push(terms.system.exprs.primed(id));
    }
    terms.propositions(&program)?;

    let vocabulary = Vocabulary::new(&program, &terms.system, &players)?;
    if let Some(extra) = program.fairness.get(MAX_CONSTRAINTS) {
        return extra[0].fail(format!("more than {MAX_CONSTRAINTS} fairness constraints, which is the limit"));
    }
    let constraint = |tokens: &Entry<&[Token]>| {
        let read = vocabulary.read(tokens)?;
        read.claim.transpose()?;
        read.formula.map_or_else(|| tokens[0].fail("a fairness constraint must be in CTL or ATL"), Ok)
    };
    let fairness = program.fairness.iter().map(constraint).collect::<Result<_, _>>()?;
    Ok(Compiled {
        specifications: program.formulae.iter().map(|tokens| vocabulary.read(tokens)).collect::<Result<_, _>>()?,
        front: Front::Ispl(Game { fairness, groups: vocabulary.groups(), system: terms.system, players }),
        warnings: warnings.into_iter().map(|defect| (WarningKind::Ignored, defect)).collect(),
    })
}

/// Which of several declarations of a name MCMAS goes by.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kept {
    First,
    Last,
}

fn drop_repeats<'a, T>(items: &mut Vec<T>, name: impl Fn(&T) -> Token<'a>, kept: Kept, warnings: &mut Vec<Defect>) {
    let mut offsets = BTreeMap::new();
    for Token { text, offset, .. } in items.iter().map(&name) {
        let counting = offsets.entry(text).or_insert(offset);
        if *counting != offset {
            let which = if kept == Kept::First { "first" } else { "last" };
            warnings.push(Defect::new(offset, format!("`{text}` is declared again; as in MCMAS, the {which} counts")));
            *counting = if kept == Kept::First { *counting } else { offset };
        }
    }
    items.retain(|item| offsets[name(item).text] == name(item).offset);
}

fn rule(values: ExprId) -> Option<Rule> {
    Some(Rule { values, blame: None })
}

impl<'a> Terms<'a> {
    fn listed(&mut self, values: &[Token]) -> Domain {
        let mut values: Vec<(i64, String)> =
            values.iter().map(|value| (self.symbols.intern(value.text) as i64, value.text.to_owned())).collect();
        values.sort_unstable();
        values.dedup();
        Domain::Listed(values)
    }

    fn declare(&mut self, agent: &Agent<'a>) -> Result<Player, Defect> {
        let owner = agent.name.text;
        for declaration in &agent.variables {
            let domain = match &declaration.declared {
                _ if declaration.name.text == ACTION => return declaration.name.fail("`Action` cannot be a variable"),
                Type::Boolean => Domain::Boolean(["false", "true"]),
                &Type::Range(least, greatest) if least <= greatest => Domain::Range { least, greatest },
                Type::Enumeration(values) if !values.is_empty() => self.listed(values),
                _ => return declaration.name.fail("this type has no value"),
            };
            let variable = self.system.declare(format!("{owner}.{}", declaration.name.text), domain, false);
            self.system.variables[variable.index()].step = rule(self.system.exprs.now(variable));
            self.variables.insert((owner, declaration.name.text), (variable, declaration.is_public));
        }
        let domain = (!agent.actions.is_empty()).then(|| self.listed(&agent.actions));
        let action = domain.map(|domain| self.system.declare(format!("{owner}.{ACTION}"), domain, true));
        self.variables.extend(action.map(|action| ((owner, ACTION), (action, true))));
        Ok(Player { name: owner.to_owned(), action, observed: Vec::new() })
    }

    /// Its own variables, and the environment's that are in `Obsvars` or in its `Lobsvars`.
    fn observed(&self, agent: &Agent) -> Vec<VarId> {
        let is_seen = |owner: &str, name: &str, is_public: bool| {
            let is_shown = is_public || agent.observed.iter().any(|seen| seen.text == name);
            name != ACTION && (owner == agent.name.text || (owner == ENVIRONMENT && is_shown))
        };
        let seen = self.variables.iter().filter(|((owner, name), (_, is_public))| is_seen(owner, name, *is_public));
        let mut observed: Vec<VarId> = seen.map(|(_, (variable, _))| *variable).collect();
        observed.sort_unstable();
        observed
    }

    /// The results of all lines whose condition holds, or if there is none, `otherwise`.
    fn enabled(&mut self, lines: &[[ExprId; 2]], otherwise: ExprId) -> ExprId {
        let (exprs, conditions): (_, Vec<ExprId>) =
            (&mut self.system.exprs, lines.iter().map(|line| line[0]).collect());
        let (nothing, any) = (exprs.union(&[]), exprs.or(&conditions));
        let mut members: Vec<ExprId> = lines.iter().map(|&line| exprs.case(&[line], nothing)).collect();
        members.push(exprs.case(&[[any, nothing]], otherwise));
        exprs.union(&members)
    }

    /// A protocol without a line allows every action.
    fn protocol(&mut self, agent: &Agent, action: Option<VarId>) -> Result<(), Defect> {
        let (mut lines, mut others) = (Vec::new(), Vec::new());
        for Entry { item: (condition, names), .. } in &agent.protocol {
            let mut actions = Vec::new();
            for name in names {
                let Some(symbol) = action.and_then(|action| self.symbol(action, name.text)) else {
                    return name.fail(format!("`{}` is not among the actions of `{}`", name.text, agent.name.text));
                };
                actions.push(self.system.exprs.constant(symbol));
            }
            match condition {
                Some(condition) => lines.push([
                    self.condition(condition, Scope { agent: Some(agent), has_actions: false })?,
                    self.system.exprs.union(&actions),
                ]),
                None => others.extend(actions),
            }
        }
        if let Some(action) = action.filter(|_| !agent.protocol.is_empty()) {
            let otherwise = self.system.exprs.union(&others);
            self.system.variables[action.index()].step = rule(self.enabled(&lines, otherwise));
        }
        Ok(())
    }

    fn assignments(&mut self, expr: &Expr, scope: Scope, found: &mut BTreeMap<VarId, ExprId>) -> Result<(), Defect> {
        match &expr.kind {
            Kind::Apply(Operator::And, parts) => parts.iter().try_for_each(|part| self.assignments(part, scope, found)),
            Kind::Apply(Operator::Equal, sides) if matches!(sides[0].kind, Kind::Name(owner) if owner.is_none_or(|owner| scope.agent.is_some_and(|agent| agent.name.text == owner))) =>
            {
                let variable = self.variable(&sides[0], scope)?;
                let mut value = self.assigned(variable, &sides[1], scope)?;
                // Two assignments of one variable must agree.
                if let Some(&earlier) = found.get(&variable) {
                    let exprs = &mut self.system.exprs;
                    let (agrees, nothing) = (exprs.is_subset(value, earlier), exprs.union(&[]));
                    value = exprs.case(&[[agrees, value]], nothing);
                }
                found.insert(variable, value);
                Ok(())
            }
            _ => expr
                .token
                .fail("before `if`, an evolution line has assignments of the agent's own variables, joined by `and`"),
        }
    }

    /// One enabled line fires for the whole agent, or under single assignment, one for each variable.
    fn evolution(&mut self, agent: &Agent, is_single_assignment: bool) -> Result<(), Defect> {
        let scope = |has_actions| Scope { agent: Some(agent), has_actions };
        let (mut lines, mut by_variable) = (Vec::new(), BTreeMap::<VarId, Vec<(usize, ExprId)>>::new());
        for (number, Entry { item: [result, condition], .. }) in agent.evolution.iter().enumerate() {
            let mut assigned = BTreeMap::new();
            self.assignments(result, scope(false), &mut assigned)?;
            if is_single_assignment && assigned.len() > 1 {
                return result.token.fail("under SingleAssignment, a line assigns one variable");
            }
            assigned
                .into_iter()
                .for_each(|(variable, value)| by_variable.entry(variable).or_default().push((number, value)));
            lines.push([self.condition(condition, scope(true))?, self.system.exprs.constant(number as i64)]);
        }
        let fired = (!is_single_assignment).then(|| {
            let domain = Domain::Range { least: -1, greatest: lines.len() as i64 };
            let (line, none) = (
                self.system.declare(format!("{}.(line)", agent.name.text), domain, true),
                self.system.exprs.constant(-1),
            );
            self.system.variables[line.index()].step = rule(self.enabled(&lines, none));
            self.system.exprs.input(line)
        });
        for (variable, values) in by_variable {
            let (kept, first) = (self.system.exprs.now(variable), values[0].0);
            self.system.variables[variable.index()].step = rule(match fired {
                None => {
                    self.enabled(&values.iter().map(|&(line, value)| [lines[line][0], value]).collect::<Vec<_>>(), kept)
                }
                Some(fired) => {
                    let mut results = vec![kept; values[values.len() - 1].0 + 1 - first];
                    values.iter().for_each(|&(line, value)| results[line - first] = value);
                    self.system.exprs.switch(fired, first as i64, &results, kept)
                }
            });
        }
        Ok(())
    }

    fn propositions(&mut self, program: &Program) -> Result<(), Defect> {
        for Entry { item: (name, condition), .. } in &program.evaluation {
            let holds = self.condition(condition, Scope::default())?;
            self.system.atoms.push(Atom { name: name.text.to_owned(), holds, is_optional: false });
        }
        // Where it is left out, a formula can still name it.
        let has_environment = program.agents.iter().any(|agent| agent.name.text == ENVIRONMENT);
        let is_named = program
            .fairness
            .iter()
            .chain(&program.formulae)
            .flat_map(|entry| entry.item)
            .any(|token| token.text == ENVIRONMENT);
        for agent in program.agents.iter().map(Some).chain((is_named && !has_environment).then_some(None)) {
            let (scope, lines) =
                (Scope { agent, has_actions: false }, agent.iter().flat_map(|agent| &agent.red_states));
            let lines = lines.map(|line| self.condition(line, scope)).collect::<Result<Vec<_>, _>>()?;
            let red = self.system.exprs.or(&lines);
            for (colour, holds) in [("Red", red), ("Green", self.system.exprs.not(red))] {
                self.system.atoms.push(Atom {
                    name: format!("{}.{colour}States", agent.map_or(ENVIRONMENT, |agent| agent.name.text)),
                    holds,
                    is_optional: false,
                });
            }
        }
        Ok(())
    }
}
