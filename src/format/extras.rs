//! What a model has besides its states and moves, as JSON. Version 2 of the JSON format and drawings share it.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::ReadError;
use crate::model::{Constraint, Draft, ModelError, StateId, Structure};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"a constraint such as {"states": ["s0"], "transitions": [["s0", "s1"]]}"#)]
pub(super) struct Fairness<'a> {
    #[serde(borrow, default)]
    states: Vec<&'a RawValue>,
    #[serde(borrow, default)]
    transitions: Vec<[&'a RawValue; 2]>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Extras<'a> {
    #[serde(borrow)]
    pub fairness: Vec<Fairness<'a>>,
}

impl Extras<'_> {
    pub fn is_empty(&self) -> bool {
        self.fairness.is_empty()
    }

    /// The draft must have its states by now.
    pub fn add_to(
        &self,
        draft: &mut Draft,
        state: impl Fn(&Draft, &RawValue) -> Result<StateId, ReadError>,
        fail: impl Fn(ModelError) -> ReadError,
    ) -> Result<(), ReadError> {
        for Fairness { states, transitions } in &self.fairness {
            let states = states.iter().map(|name| state(draft, name)).collect::<Result<_, _>>()?;
            let moves = transitions.iter().map(|[from, to]| Ok((state(draft, from)?, state(draft, to)?)));
            draft.add_fairness(states, moves.collect::<Result<_, ReadError>>()?).map_err(&fail)?;
        }
        Ok(())
    }
}

/// Whether it has any.
pub(super) fn has_extras(structure: &Structure) -> bool {
    structure.arena().has_fairness() || structure.initial().is_empty()
}

/// The keys that a structure needs, with their values. `names` has its states' names.
pub(crate) fn extras(structure: &Structure, names: &[Cow<str>]) -> Vec<(&'static str, Value)> {
    let name = |state: &StateId| json!(names[state.index()]);
    let constraint = |Constraint { states, moves }| {
        let moves = moves.iter().map(|(source, target)| json!([name(source), name(target)]));
        json!({"states": states.iter().map(name).collect::<Value>(), "transitions": moves.collect::<Value>()})
    };
    let fairness: Vec<Value> = structure.constraints().into_iter().map(constraint).collect();
    (!fairness.is_empty()).then(|| ("fairness", fairness.into())).into_iter().collect()
}
