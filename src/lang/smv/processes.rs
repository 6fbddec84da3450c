//! The names that say which process runs: `running` and `_process_selector_`.

use super::flatten::{Entity, Scope};
use super::lower::{FIRST_SYMBOL, Lowering, Sort, Typed, Value};
use crate::lang::{Binary, ExprId};

impl Lowering {
    pub(super) fn running(&mut self, path: &str) -> Option<Value> {
        let owner = path.strip_suffix(".running").and_then(|owner| self.flat.entities.get(owner));
        let scope =
            if let Some(&Entity::Instance(scope)) = owner { scope } else { (path == "running").then_some(0)? };
        let exprs = &mut self.system.exprs;
        let selector = if let Some(selector) = self.selector { exprs.input(selector) } else { exprs.constant(0) };
        let id = exprs.with_constant(Binary::Equal, selector, self.flat.instances[scope].process as i64);
        Some(Value::Single(Typed { id, sort: Sort::Boolean }))
    }

    /// The symbol that `_process_selector_` has while this process runs.
    pub(super) fn process_name(&mut self, scope: Scope) -> Typed {
        let (instance, constants) = (&self.flat.instances[scope], &self.flat.constants);
        let name = instance.prefix.strip_suffix('.').unwrap_or("main");
        let symbol = constants.find(name).unwrap_or(constants.len() + instance.process);
        self.constant(FIRST_SYMBOL + symbol as i64, Sort::Symbol)
    }

    /// `_process_selector_` and `main`, which only a model with processes has.
    pub(super) fn selection(&mut self, path: &str) -> Option<Typed> {
        let selector = self.selector?;
        if path != "_process_selector_" {
            return (path == "main").then(|| self.process_name(0));
        }
        let scopes: Vec<Scope> =
            (0..self.flat.instances.len()).filter(|&own| self.flat.instances[own].is_process).collect();
        let names: Vec<ExprId> = scopes.into_iter().map(|scope| self.process_name(scope).id).collect();
        let selector = self.system.exprs.input(selector);
        Some(Typed { id: self.system.exprs.switch(selector, 0, &names, names[0]), sort: Sort::Symbol })
    }
}
