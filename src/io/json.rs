//! branchlearn's own format, for a sample or for one model.
//!
//! Names are kept as raw slices of the text until they are used, so that an error about one can
//! point at its line.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::extras::{Blocked, Extras, Fairness, Observations};
use crate::lang::ReadError;
use crate::lang::Source;
use crate::model::{Draft, IDLE, Sample, Side, Structure};

/// The JSON Schema of the JSON format.
pub const JSON_SCHEMA: &str = include_str!("../../docs/sample.schema.json");

/// The later ones have added [`Extras`].
const VERSIONS: [u8; 3] = [1, 2, 3];

#[derive(Deserialize)]
struct Versioned<'a> {
    #[serde(borrow)]
    version: Option<&'a RawValue>,
    #[serde(borrow)]
    positive: Option<&'a RawValue>,
    #[serde(borrow)]
    negative: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a sample")]
struct SampleFile<'a> {
    #[serde(rename = "$schema")]
    _schema: Option<String>,
    #[serde(rename = "version")]
    _version: f64,
    #[serde(borrow, default)]
    positive: Vec<&'a RawValue>,
    #[serde(borrow, default)]
    negative: Vec<&'a RawValue>,
    formula: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a model")]
struct JsonModel<'a> {
    #[serde(rename = "$schema")]
    _schema: Option<String>,
    #[serde(borrow)]
    version: Option<&'a RawValue>,
    name: Option<String>,
    #[serde(borrow)]
    agents: Option<Vec<&'a RawValue>>,
    #[serde(default)]
    propositions: Vec<String>,
    #[serde(borrow)]
    initial: Vec<&'a RawValue>,
    #[serde(borrow)]
    states: Vec<State<'a>>,
    #[serde(borrow)]
    transitions: Vec<Transition<'a>>,
    #[serde(borrow, default)]
    fairness: Vec<Fairness<'a>>,
    #[serde(default)]
    nondeterministic: bool,
    #[serde(borrow, default)]
    dead_ends: Vec<&'a RawValue>,
    #[serde(borrow, default)]
    blocked: Vec<Blocked<'a>>,
    #[serde(borrow, default, deserialize_with = "entries")]
    observations: Observations<'a>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"a state such as {"name": "s0", "labels": ["p"]}"#)]
struct State<'a> {
    #[serde(borrow)]
    name: &'a RawValue,
    #[serde(default)]
    labels: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"a transition such as {"from": "s0", "to": "s1"}"#)]
struct Transition<'a> {
    #[serde(borrow)]
    from: &'a RawValue,
    #[serde(borrow)]
    to: &'a RawValue,
    #[serde(borrow, default, deserialize_with = "entries")]
    actions: Vec<(String, &'a RawValue)>,
}

/// An object's entries. A map would let a repeated key pass unseen.
pub(super) fn entries<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Vec<(String, T)>, D::Error> {
    struct Entries<T>(PhantomData<T>);
    impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
        type Value = Vec<(String, T)>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object with agents as its keys")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }
    deserializer.deserialize_map(Entries(PhantomData))
}

pub(super) fn read(source: &Source) -> Result<Sample, ReadError> {
    let whole = source.text.trim_start();
    if !whole.starts_with('{') {
        return Err(source.error(whole, "expected a JSON object"));
    }
    // The version comes first, as a later one may have keys that are unknown here.
    let outline: Versioned = parse(source, whole)?;
    let version = check_version(
        source,
        outline.version.ok_or_else(|| source.error(whole, "the key \"version\" is missing: it should be 1, 2 or 3"))?,
    )?;
    if outline.positive.is_none() && outline.negative.is_none() {
        return source.single(read_model(source, whole, version, |_| source.name.clone())?);
    }
    let file: SampleFile = parse(source, whole)?;
    let mut sample = Sample::default();
    for (side, models) in [(Side::Positive, file.positive), (Side::Negative, file.negative)] {
        for (model, number) in models.into_iter().zip(1..) {
            let structure = read_model(source, model.get(), version, |name| {
                name.unwrap_or_else(|| source.structure_name(side, number))
            })?;
            sample.push(side, structure).map_err(|error| source.error(model.get(), error))?;
        }
    }
    sample.planted = file.formula;
    Ok(sample)
}

fn check_version(source: &Source, version: &RawValue) -> Result<u8, ReadError> {
    let text = version.get();
    // To JSON Schema, 1.0 is 1.
    let known = VERSIONS.into_iter().find(|&version| text.parse() == Ok(f64::from(version)));
    known.ok_or_else(|| source.error(text, format!("this release reads versions 1 to 3 of the format, not {text}")))
}

/// `part` is a slice of the source's text.
fn parse<'a, T: Deserialize<'a>>(source: &Source, part: &'a str) -> Result<T, ReadError> {
    serde_json::from_str(part).map_err(|error| {
        let line = part.split('\n').nth(error.line().saturating_sub(1)).unwrap_or(part);
        let message = error.to_string();
        let message =
            message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause).replace("field", "key");
        source.error_at(source.offset(line) + error.column().saturating_sub(1).min(line.len()), message)
    })
}

/// A string, or a whole number standing for its digits.
fn name<'a>(source: &Source, value: &'a RawValue) -> Result<Cow<'a, str>, ReadError> {
    let text = value.get();
    match text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(plain) if !plain.contains('\\') => Ok(plain.into()),
        Some(_) => parse::<String>(source, text).map(Cow::from),
        None if text.bytes().all(|byte| byte.is_ascii_digit()) => Ok(text.into()),
        None => Err(source.error(text, "a name must be a string or a whole number")),
    }
}

fn read_model(
    source: &Source,
    text: &str,
    version: u8,
    call_it: impl FnOnce(Option<String>) -> String,
) -> Result<Structure, ReadError> {
    let model: JsonModel = parse(source, text)?;
    model.version.map(|version| check_version(source, version)).transpose()?;
    let extras = Extras {
        fairness: model.fairness,
        nondeterministic: model.nondeterministic,
        dead_ends: model.dead_ends,
        blocked: model.blocked,
        observations: model.observations,
    };
    let needed = extras.version();
    if version < needed {
        let what = if needed == 2 { "fairness, nondeterminism, dead ends and blocked moves" } else { "observations" };
        return Err(source.error(text, format!("{what} need \"version\": {needed}")));
    }
    let agent_names = |agents: &[&RawValue]| agents.iter().map(|agent| name(source, agent).map(String::from)).collect();
    let agents: Option<Vec<String>> = model.agents.as_deref().map(agent_names).transpose()?;
    let mut draft = Draft::new(call_it(model.name), agents.clone())
        .map_err(|error| source.error(model.agents.iter().flatten().next().map_or(text, |agent| agent.get()), error))?;

    model.propositions.iter().for_each(|proposition| draft.declare_proposition(proposition));
    for state in &model.states {
        source.tick()?;
        draft
            .add_state(&name(source, state.name)?, state.labels.iter().map(String::as_str))
            .map_err(|error| source.error(state.name.get(), error))?;
    }
    let state = |draft: &Draft, value: &RawValue| {
        draft.state(&name(source, value)?).map_err(|error| source.error(value.get(), error))
    };
    for value in model.initial {
        draft.add_initial(state(&draft, value)?);
    }
    for transition in &model.transitions {
        source.tick()?;
        let (from, to) = (state(&draft, transition.from)?, state(&draft, transition.to)?);
        let known = agents.as_deref().unwrap_or_default();
        let mut actions: Vec<Option<Cow<str>>> = vec![None; known.len()];
        for (agent, action) in &transition.actions {
            let place = known.iter().position(|known| known == agent);
            let place = place
                .ok_or_else(|| source.error(action.get(), format!("`{agent}` is not among the model's \"agents\"")))?;
            if actions[place].replace(name(source, action)?).is_some() {
                return Err(source.error(action.get(), format!("`{agent}` has two actions in one transition")));
            }
        }
        let added = match agents {
            None => draft.add_transition(from, to),
            Some(_) => {
                let actions: Vec<&str> = actions.iter().map(|action| action.as_deref().unwrap_or(IDLE)).collect();
                draft.joint(&actions).map(|joint| draft.add_move(from, joint, to))
            }
        };
        added.map_err(|error| source.error(transition.from.get(), error))?;
    }
    extras.add_to(&mut draft, state, |error| source.error(text, error))?;
    draft.finish().map_err(|flaw| {
        source.error(
            flaw.at_move.and_then(|index| model.transitions.get(index)).map_or(text, |blamed| blamed.from.get()),
            flaw.error,
        )
    })
}
