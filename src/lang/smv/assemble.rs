//! Declares the variables of a flat model, and collects its assignments and constraints into a system.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;

use super::ast::{Expr, Item, Kind, Role, Time, Type};
use super::atoms::of_definition;
use super::flatten::{Entity, Scope};
use super::lower::{FIRST_SYMBOL, Lowering, Sort, Typed, Value, fail};
use super::words::word;
use crate::lang::{Defect, ExprId, Rule, VarId};
use crate::model::{Domain, MAX_CONSTRAINTS};

const MAX_VARIABLES: usize = 100_000;
const BOOLEAN: Domain = Domain::Boolean(["FALSE", "TRUE"]);

/// The assignments of one variable.
#[derive(Default)]
struct Assigned {
    initially: Option<Rule>,
    always: Option<Rule>,
    /// By process.
    in_steps: BTreeMap<usize, Rule>,
}

pub(super) struct Assembly<'a> {
    lowering: &'a mut Lowering,
    /// By full name.
    variables: HashMap<String, (VarId, Role)>,
    assigned: BTreeMap<VarId, Assigned>,
}

impl<'a> Assembly<'a> {
    /// Returns the propositions that the definitions give.
    pub fn run(lowering: &'a mut Lowering) -> Result<Vec<String>, Defect> {
        let entries = lowering.flat.items.clone();
        let items: Vec<(Scope, &Item)> = entries.iter().map(|(scope, entry)| (*scope, &entry.item)).collect();
        let mut assembly = Self { lowering, variables: HashMap::new(), assigned: BTreeMap::new() };
        let mut defines = Vec::new();
        // Types need the definitions, and all else needs the variables.
        for &(scope, item) in &items {
            if let Item::Define { name, body } = item {
                defines.push((assembly.declare(name, scope, Entity::Define(Arc::clone(body), scope))?, body, scope));
            }
        }
        for &(scope, item) in &items {
            if let Item::Variable { name, role, declared } = item {
                let path = assembly.declare(name, scope, Entity::Variable)?;
                assembly.variable(path, *role, declared, name, scope)?;
            }
        }
        let (mut atoms, names) = (Vec::new(), defines.iter().map(|define| define.0.clone()).collect::<Vec<_>>());
        for (path, body, scope) in defines {
            let lowering = &mut *assembly.lowering;
            let alias = lowering.path(body, scope)?.and_then(|alias| lowering.flat.entities.get(&alias));
            if !matches!(alias, Some(Entity::Instance(_)))
                && let Some(value) = lowering.named(&path, body)?
            {
                of_definition(lowering, path, &value, &mut atoms);
            }
        }
        items.into_iter().try_for_each(|(scope, item)| assembly.constrain(item, scope))?;
        let read = std::mem::take(&mut assembly.lowering.read);
        assembly.lowering.system.unread = names.into_iter().filter(|name| !read.contains(name)).collect();
        assembly.make_rules();
        Ok(atoms)
    }

    fn declare(&mut self, name: &Expr, scope: Scope, entity: Entity) -> Result<String, Defect> {
        let path = match &name.kind {
            Kind::Name(own) => Some(format!("{}{own}", self.lowering.flat.instances[scope].prefix)),
            _ => self.lowering.path(name, scope)?,
        };
        let Some(path) = path else { return fail(name, "the indices of a name that is declared must be constant") };
        Arc::make_mut(&mut self.lowering.flat).declare(path.clone(), entity, name.offset).map(|()| path)
    }

    fn variable(
        &mut self,
        path: String,
        role: Role,
        declared: &Type,
        at: &Expr,
        scope: Scope,
    ) -> Result<Value, Defect> {
        if self.variables.len() == MAX_VARIABLES {
            return fail(at, format!("more than {MAX_VARIABLES} variables, which is the limit"));
        }
        let value = if let Type::Array([first, last], element) = declared {
            let [first, last] = self.lowering.range([first, last], scope)?;
            let element = |index| {
                Arc::make_mut(&mut self.lowering.flat).declare(
                    format!("{path}[{index}]"),
                    Entity::Variable,
                    at.offset,
                )?;
                self.variable(format!("{path}[{index}]"), role, element, at, scope)
            };
            Value::Array(first, (first..=last).map(element).collect::<Result<Vec<_>, _>>()?.into())
        } else {
            let ((domain, sort), system) = (self.domain(declared, scope)?, &mut self.lowering.system);
            let variable = system.declare(path.clone(), domain, role == Role::Input);
            let id = if role == Role::Input { system.exprs.input(variable) } else { system.exprs.now(variable) };
            if role == Role::Frozen {
                system.variables[variable.index()].step = Some(Rule { values: id, blame: None });
            }
            self.variables.insert(path.clone(), (variable, role));
            // A variable with one value can stand where a constant must.
            let domain = &system.variables[variable.index()].domain;
            Value::Single(Typed {
                id: if domain.last_index() == 0 { system.exprs.constant(domain.value(0)) } else { id },
                sort,
            })
        };
        self.lowering.values.insert(path, Some(value.clone()));
        Ok(value)
    }

    fn domain(&mut self, declared: &Type, scope: Scope) -> Result<(Domain, Sort), Defect> {
        Ok(match declared {
            Type::Range([least, greatest]) => {
                let [least, greatest] = self.lowering.range([least, greatest], scope)?;
                (Domain::Range { least, greatest }, Sort::Integer)
            }
            Type::Word { is_signed, width } => {
                let bits = self.lowering.integer_constant(width, scope)?;
                (Domain::Word { is_signed: *is_signed, width: bits as u32 }, word(*is_signed, bits, width)?)
            }
            Type::Enumeration(listed) => self.enumeration(listed)?,
            _ => (BOOLEAN, Sort::Boolean),
        })
    }

    fn enumeration(&self, listed: &[Expr]) -> Result<(Domain, Sort), Defect> {
        let (mut values, mut all) = (Vec::new(), None::<Sort>);
        for expr in listed {
            let (value, sort) = match (&expr.kind, self.lowering.flat.constants.find(&expr.to_string())) {
                (&Kind::Boolean(value), _) => (value.into(), Sort::Boolean),
                (&Kind::Integer(value), _) => (value, Sort::Integer),
                (_, Some(symbol)) => (FIRST_SYMBOL + symbol as i64, Sort::Symbol),
                _ => return fail(expr, "an enumeration lists names and integers"),
            };
            let Some(joined) = all.unwrap_or(sort).join(sort) else {
                return fail(expr, "an enumeration cannot mix Booleans with other values");
            };
            all = Some(joined);
            values.push((value, expr.to_string()));
        }
        values.sort_unstable();
        values.dedup();
        Ok((Domain::Listed(values), all.unwrap_or(Sort::Symbol)))
    }

    /// An expression of the state alone, in the next state.
    fn primed(&mut self, id: ExprId, at: &Expr) -> Result<ExprId, Defect> {
        let exprs = &mut self.lowering.system.exprs;
        if exprs.traits(id).is_dynamic() {
            fail(at, "this cannot depend on `next`, on an input or on `running`")
        } else {
            Ok(exprs.primed(id))
        }
    }

    fn constrain(&mut self, item: &Item, scope: Scope) -> Result<(), Defect> {
        match item {
            Item::Constraint(time, expr) => {
                let id = self.lowering.condition(expr, scope)?;
                let id = if *time == Time::InSteps { id } else { self.primed(id, expr)? };
                self.lowering.system.initial.extend((*time != Time::InSteps).then_some(id));
                self.lowering.system.step.extend((*time != Time::Initially).then_some(id));
            }
            Item::Fairness(expr) => {
                let (id, system) = (self.lowering.condition(expr, scope)?, &mut self.lowering.system);
                if system.exprs.traits(id).reads_next {
                    return fail(expr, "a fairness constraint cannot depend on `next`");
                }
                system.fairness.extend((!system.fairness.contains(&id)).then_some(id));
                if system.fairness.len() > MAX_CONSTRAINTS {
                    return fail(expr, format!("more than {MAX_CONSTRAINTS} fairness constraints, which is the limit"));
                }
            }
            Item::Assignment { time, target, value } => {
                let [assigned, value] = [target, value].map(|expr| self.lowering.lower(expr, scope));
                let path = self.lowering.path(target, scope)?.unwrap_or_default();
                self.assign((&path, &assigned?), &value?, *time, target, scope)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// The target comes with its full name.
    fn assign(
        &mut self,
        (path, target): (&str, &Value),
        value: &Value,
        time: Time,
        at: &Expr,
        scope: Scope,
    ) -> Result<(), Defect> {
        let (target, value) = match (target, value) {
            (Value::Single(target), Value::Single(value)) => (target, value),
            (Value::Array(first, targets), Value::Array(_, values)) if targets.len() == values.len() => {
                return (*first..).zip(targets.iter().zip(values.iter())).try_for_each(|(index, (target, value))| {
                    self.assign((&format!("{path}[{index}]"), target), value, time, at, scope)
                });
            }
            _ => return fail(at, "the two sides of this assignment differ in shape"),
        };
        let variable = match self.variables.get(path) {
            Some(&(variable, Role::State)) => variable,
            Some(&(variable, Role::Frozen)) if time == Time::Initially => variable,
            Some(_) => return fail(at, format!("`{at}` is an input or is frozen, and cannot be assigned like this")),
            None => {
                return fail(at, format!("only a variable can be assigned, with constant indices, and `{at}` is none"));
            }
        };
        if target.sort.join(value.sort).is_none() {
            let hint = self.lowering.boolean_hint(&[*value], target.sort == Sort::Boolean);
            let (own, given) = (target.sort, value.sort);
            return fail(at, format!("`{at}` is {own}, and cannot be assigned a value that is {given}{hint}"));
        }
        let rule = Rule {
            values: if time == Time::InSteps { value.id } else { self.primed(value.id, at)? },
            blame: at.offset,
        };
        let assigned = self.assigned.entry(variable).or_default();
        let earlier = match time {
            Time::Initially => assigned.initially.replace(rule),
            Time::Always => assigned.always.replace(rule),
            Time::InSteps => assigned.in_steps.insert(self.lowering.flat.instances[scope].process, rule),
        };
        if earlier.is_some()
            || (assigned.always.is_some() && (assigned.initially.is_some() || !assigned.in_steps.is_empty()))
        {
            return fail(at, format!("`{at}` is assigned twice"));
        }
        Ok(())
    }

    /// A variable that some process assigns keeps its value while the others run.
    fn make_rules(self) {
        let (system, selector) = (&mut self.lowering.system, self.lowering.selector);
        for (variable, Assigned { initially, always, in_steps }) in self.assigned {
            let mut step = in_steps.values().next().copied();
            if let (Some(step), Some(selector), Some(&last)) = (&mut step, selector, in_steps.keys().next_back()) {
                let (first, kept) = (in_steps.keys().next().copied().unwrap_or(0), system.exprs.now(variable));
                let results: Vec<ExprId> =
                    (first..=last).map(|process| in_steps.get(&process).map_or(kept, |rule| rule.values)).collect();
                let selector = system.exprs.input(selector);
                step.values = system.exprs.switch(selector, first as i64, &results, kept);
            }
            let variable = &mut system.variables[variable.index()];
            (variable.initial, variable.step) = (always.or(initially), always.or(step).or(variable.step));
        }
    }
}
