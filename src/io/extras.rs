//! What a model has besides its states and moves, as JSON. The JSON format and drawings share it.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::json::entries;
use crate::lang::ReadError;
use crate::model::{Classes, Constraint, Draft, ModelError, StateId, Structure};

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
    pub nondeterministic: bool,
    #[serde(borrow)]
    pub dead_ends: Vec<&'a RawValue>,
    #[serde(borrow)]
    pub blocked: Vec<Blocked<'a>>,
    #[serde(borrow, deserialize_with = "entries")]
    pub observations: Observations<'a>,
}

/// For each agent, lists of states that it cannot tell apart.
pub(super) type Observations<'a> = Vec<(String, Vec<Vec<&'a RawValue>>)>;

/// A state, and one action for each agent.
pub(super) type Blocked<'a> = (&'a RawValue, Vec<String>);

impl Extras<'_> {
    /// The first version of the JSON format that has them.
    pub fn version(&self) -> u8 {
        let is_plain =
            self.fairness.is_empty() && !self.nondeterministic && self.dead_ends.is_empty() && self.blocked.is_empty();
        if self.observations.is_empty() { 2 - u8::from(is_plain) } else { 3 }
    }

    /// The draft must have its states and transitions by now.
    pub fn add_to(
        &self,
        draft: &mut Draft,
        state: impl Fn(&Draft, &RawValue) -> Result<StateId, ReadError>,
        fail: impl Fn(ModelError) -> ReadError,
    ) -> Result<(), ReadError> {
        draft.is_nondeterministic = self.nondeterministic;
        self.dead_ends.iter().try_for_each(|name| state(draft, name).map(|state| draft.add_dead_end(state)))?;
        for (name, actions) in &self.blocked {
            let joint = draft.joint(&actions.iter().map(String::as_str).collect::<Vec<_>>()).map_err(&fail)?;
            draft.add_blocked_move(state(draft, name)?, joint);
        }
        for Fairness { states, transitions } in &self.fairness {
            let states = states.iter().map(|name| state(draft, name)).collect::<Result<_, _>>()?;
            let moves = transitions.iter().map(|[from, to]| Ok((state(draft, from)?, state(draft, to)?)));
            draft.add_fairness(states, moves.collect::<Result<_, ReadError>>()?).map_err(&fail)?;
        }
        for (agent, observations) in &self.observations {
            draft.add_observation(agent, &[]).map_err(&fail)?;
            for names in observations {
                let states: Vec<StateId> = names.iter().map(|name| state(draft, name)).collect::<Result<_, _>>()?;
                draft.add_observation(agent, &states).map_err(&fail)?;
            }
        }
        Ok(())
    }
}

/// The first version of the JSON format that can hold it.
pub(super) fn version_for(structure: &Structure) -> u8 {
    if structure.arena().views.is_empty() { 1 + u8::from(has_extras(structure)) } else { 3 }
}

/// Whether it has any, observations aside.
pub(super) fn has_extras(structure: &Structure) -> bool {
    structure.arena().has_fairness()
        || structure.arena().branching_rows().next().is_some()
        || structure.initial().is_empty()
}

/// The keys that a structure needs, with their values. `names` has its states' names.
pub(crate) fn extras(structure: &Structure, names: &[Cow<str>]) -> Vec<(&'static str, Value)> {
    let name = |state: &StateId| json!(names[state.index()]);
    let constraint = |Constraint { states, moves }| {
        let moves = moves.iter().map(|(source, target)| json!([name(source), name(target)]));
        json!({"states": states.iter().map(name).collect::<Value>(), "transitions": moves.collect::<Value>()})
    };
    let fairness: Vec<Value> = structure.constraints().into_iter().map(constraint).collect();
    let arena = structure.arena();
    let states = || arena.states().filter(|&state| arena.moves(state).branching().is_some());
    let cells = || {
        states().flat_map(|state| {
            arena.moves(state).cells().enumerate().map(move |(cell, moves)| (state, cell, moves.len()))
        })
    };
    let dead_ends = states().filter(|&state| arena.moves(state).is_dead_end()).map(|state| name(&state));
    let blocked = cells()
        .filter(|cell| cell.2 == 0)
        .map(|(state, cell, _)| json!([name(&state), structure.cell_action(state, cell)]));
    let lists = [("fairness", fairness), ("dead_ends", dead_ends.collect()), ("blocked", blocked.collect())];
    let nondeterministic = cells().any(|cell| cell.2 > 1).then_some(("nondeterministic", true.into()));
    let observed = |classes: &Classes| -> Value {
        classes.blurred().map(|first| classes.alike(first).map(|state| name(&state)).collect::<Value>()).collect()
    };
    let views = arena.views.agents().map(|(agent, classes)| (&structure.agents()[agent.index()], observed(classes)));
    let observations = (!arena.views.is_empty()).then(|| ("observations", views.collect()));
    lists
        .into_iter()
        .filter(|list| !list.1.is_empty())
        .map(|(key, list)| (key, list.into()))
        .chain(nondeterministic)
        .chain(observations)
        .collect()
}
