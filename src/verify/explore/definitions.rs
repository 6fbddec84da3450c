//! What a model's propositions can be in any valuation of its variables, reachable or not.

use hashbrown::HashMap;

use super::solve::{Answer, Solver};
use crate::base::{Limits, Meter, on_deep_stack};
use crate::lang::{ExprId, System};
use crate::model::Definitions;

/// A question that takes more guesses is left open.
const MAX_GUESSES: usize = 20_000;

/// A system without rules, and its propositions as expressions over next values.
#[derive(Debug)]
pub(crate) struct Unruled {
    system: System,
    atoms: HashMap<String, ExprId>,
}

impl Unruled {
    pub fn new(System { mut exprs, mut variables, atoms, unread, mentioned, .. }: System) -> Self {
        variables.iter_mut().for_each(|variable| (variable.initial, variable.step) = (None, None));
        let atoms = atoms.into_iter().map(|atom| (atom.name, exprs.primed(atom.holds))).collect();
        Self { system: System { exprs, variables, unread, mentioned, ..System::default() }, atoms }
    }
}

impl Definitions for Unruled {
    fn rule_out(&self, values: &[(&str, bool)]) -> bool {
        let goals = values.iter().filter_map(|&(name, value)| Some((*self.atoms.get(name)?, value.into()))).collect();
        let work = || Solver::new(&self.system, &[], Meter::new(&Limits::default())).find(goals, MAX_GUESSES);
        matches!(on_deep_stack(work), Ok(Ok(Answer::None)))
    }

    fn mentioned(&self) -> &[String] {
        &self.system.mentioned
    }

    fn is_unread(&self, name: &str) -> bool {
        let subject = name.split_once(" = ").map_or(name, |split| split.0);
        self.system.unread.iter().any(|own| own == subject)
    }
}
