//! What is asked of the explorer about a model's mutants.

use super::explorer::Explorer;
use super::left_out::{Question, questions};
use super::solve::{Answer, Solver};
use crate::base::{Meter, Observer};
use crate::lang::{Model, ReadError, ReadErrorKind, Rule, VarId};
use crate::model::Language;

impl Explorer {
    pub const MOVES_PER_STATE: usize = super::states::MOVES_PER_STATE;

    /// One that tells nothing of its progress, and whose state limit is no higher than this.
    pub fn with_at_most(&self, states: usize) -> Self {
        let state_limit = Some(self.state_limit().min(states));
        Self { state_limit, observer: Observer::default(), ..self.clone() }
    }

    /// Those of these variables whose assignments NuSMV refuses, each with the cause. It does so for an error in any
    /// state, reachable or not. It must run on the deep stack.
    pub fn refusals(&self, model: &Model, variables: &[VarId]) -> Result<Vec<(VarId, String)>, ReadError> {
        let system = model.system();
        let rules = variables.iter().flat_map(|&variable| {
            let declared = &system.variables[variable.index()];
            [declared.initial, declared.step].into_iter().flatten().map(move |rule| (variable, rule))
        });
        let rules: Vec<(VarId, Rule)> = rules.collect();
        if rules.is_empty() || model.language() != Language::Smv {
            return Ok(Vec::new());
        }
        let ((open, questions), mut refusals) = (questions(system, &rules), Vec::new());
        let mut solver = Solver::new(&open, &[], Meter::new(&self.limits));
        let stopped = |reason| ReadError::new(model.name(), None, ReadErrorKind::Stopped(reason));
        for Question { variable, rule, is_wrong, guesses } in questions {
            let Some(is_wrong) = is_wrong else { continue };
            if let Answer::Found = solver.find(vec![(is_wrong, 1)], guesses).map_err(stopped)? {
                let name = &system.variables[variable.index()].name;
                let outside = || format!("`{name}` can be assigned a value that its type does not have");
                refusals
                    .push((variable, solver.fault_in(rule.values).map_or_else(outside, |fault| fault.message.clone())));
            }
        }
        Ok(refusals)
    }
}
