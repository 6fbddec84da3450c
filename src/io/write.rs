//! Samples as JSON and as `.sp`.

use std::borrow::Cow;

use hashbrown::HashSet;
use serde_json::{Value, json};

use super::extras::{extras, has_extras, version_for};
use super::text::canonical;
use crate::base::Names;
use crate::base::{Meter, StopReason};
use crate::base::{Warning, WarningKind};
use crate::model::{IDLE, Sample, Side, StateId, Structure};

/// The states' names, or their numbers if two would be called the same.
pub(crate) fn distinct_state_names(structure: &Structure) -> Vec<Cow<'_, str>> {
    let names: Vec<Cow<str>> = structure.arena().states().map(|state| structure.state_name(state)).collect();
    if names.iter().collect::<HashSet<_>>().len() == names.len() { names } else { numbers(structure) }
}

/// The work of writing one line.
const LINE_WORK: usize = 500;

/// Counts the lines that are written. A stop cuts the text short, and is then what its writer returns.
struct Lines<'a> {
    meter: &'a mut Meter,
    stop: Result<(), StopReason>,
}

impl Lines<'_> {
    fn go_on(&mut self) -> bool {
        self.stop = self.stop.and_then(|()| self.meter.tick(LINE_WORK));
        self.stop.is_ok()
    }
}

fn numbers(structure: &Structure) -> Vec<Cow<'static, str>> {
    (0..structure.state_count()).map(|state| state.to_string().into()).collect()
}

/// Each move: its source, its index there, and its target.
fn moves(structure: &Structure) -> impl Iterator<Item = (StateId, usize, StateId)> {
    let arena = structure.arena();
    arena.states().flat_map(|state| {
        arena.moves(state).targets.iter().enumerate().map(move |(index, &target)| (state, index, target))
    })
}

impl Sample {
    /// The sample in branchlearn's JSON format. One positive structure alone is written as a model.
    /// The version is the least that can hold it.
    pub fn to_json(&self) -> String {
        Meter::without_limits(|meter| self.write_json(meter))
    }

    pub(crate) fn write_json(&self, meter: &mut Meter) -> Result<String, StopReason> {
        let version = self.iter().map(|(_, structure)| version_for(structure)).fold(1, u8::max);
        let mut fields = vec![format!("\"version\": {version}")];
        match (self.iter().next(), self.iter().len(), &self.planted) {
            (Some((Side::Positive, structure)), 1, None) => fields.extend(model_fields(structure, 1, meter)?),
            _ => {
                for (key, side) in [("positive", Side::Positive), ("negative", Side::Negative)] {
                    let models =
                        self.side(side).map(|structure| Ok(block(['{', '}'], model_fields(structure, 3, meter)?, 2)));
                    let models = models.collect::<Result<Vec<_>, StopReason>>()?;
                    fields.push(format!("\"{key}\": {}", block(['[', ']'], models, 1)));
                }
                fields.extend(self.planted.iter().map(|formula| format!("\"formula\": {}", json!(formula))));
            }
        }
        Ok(escape_controls(block(['{', '}'], fields, 0)) + "\n")
    }

    /// The sample in the `.sp` format.
    ///
    /// Propositions and agents whose names it cannot hold are an error, and so is all that needs version 2 of JSON. States and actions with
    /// such names are numbered, and propositions that hold nowhere are dropped, each with a warning.
    pub fn to_sp(&self) -> Result<String, WriteError> {
        Meter::without_limits(|meter| self.write_sp(meter))
    }

    pub(crate) fn write_sp(&self, meter: &mut Meter) -> Result<Result<String, WriteError>, StopReason> {
        let mut lines = Lines { meter, stop: Ok(()) };
        let text = self.sp_text(&mut lines);
        lines.stop.map(|()| text)
    }

    fn sp_text(&self, lines: &mut Lines) -> Result<String, WriteError> {
        if self.iter().len() == 0 {
            return Err(WriteError(Unwritable::Empty));
        }
        let mut side = |side| {
            self.side(side)
                .map(|structure| sp_structure(structure, lines))
                .collect::<Result<Vec<_>, _>>()
                .map(|all| all.join("---\n---\n"))
        };
        let mut parts = vec![side(Side::Positive)?, side(Side::Negative)?];
        parts.extend(self.planted.iter().map(|formula| formula.replace(char::is_control, " ") + "\n"));
        if parts.len() == 2 && parts[1].is_empty() {
            parts.pop();
        }
        let used: HashSet<&str> = self
            .iter()
            .flat_map(|(_, structure)| structure.arena().states().flat_map(|state| structure.label_names(state)))
            .collect();
        for name in self.propositions().iter().filter(|name| !used.contains(name)) {
            Warning::new(
                WarningKind::Renamed,
                format!("the proposition `{name}` holds nowhere, so .sp has no place for it"),
            )
            .emit();
        }
        Ok(parts.join("---\n---\n---\n"))
    }
}

/// JSON with escapes for the control characters that it may have raw, which a terminal would obey.
pub(crate) fn escape_controls(json: String) -> String {
    let is_raw = |c: char| ('\u{7F}'..='\u{9F}').contains(&c);
    if !json.contains(is_raw) {
        return json;
    }
    json.chars().map(|c| if is_raw(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() }).collect()
}

/// One item a line, at this depth of indentation.
fn block([open, close]: [char; 2], items: impl IntoIterator<Item = String>, depth: usize) -> String {
    let indent = "  ".repeat(depth);
    let mut text = String::from(open);
    for item in items {
        text.extend([if text.len() == 1 { "\n  " } else { ",\n  " }, &indent, &item]);
    }
    if text.len() > 1 {
        text.extend(["\n", &indent]);
    }
    text.push(close);
    text
}

fn model_fields(structure: &Structure, depth: usize, meter: &mut Meter) -> Result<Vec<String>, StopReason> {
    let (names, mut lines) = (distinct_state_names(structure), Lines { meter, stop: Ok(()) });
    let name = |state: StateId| json!(names[state.index()]);
    let state = |state| format!(r#"{{"name": {}, "labels": {}}}"#, name(state), json!(structure.label_names(state)));
    let transition = |(source, index, target)| {
        let actions =
            structure.agents().iter().zip(structure.joint_action(source, index)).filter(|&(_, action)| action != IDLE);
        let actions: Value = actions.collect();
        let actions = if structure.agents().is_empty() { String::new() } else { format!(r#", "actions": {actions}"#) };
        format!(r#"{{"from": {}, "to": {}{actions}}}"#, name(source), name(target))
    };
    let mut fields = vec![format!("\"name\": {}", json!(structure.name()))];
    fields.extend((!structure.agents().is_empty()).then(|| format!("\"agents\": {}", json!(structure.agents()))));
    fields.extend([
        format!("\"propositions\": {}", structure.propositions().collect::<Value>()),
        format!("\"initial\": {}", structure.roots().iter().copied().map(name).collect::<Value>()),
        format!(
            "\"states\": {}",
            block(['[', ']'], structure.arena().states().map(state).take_while(|_| lines.go_on()), depth)
        ),
        format!(
            "\"transitions\": {}",
            block(['[', ']'], moves(structure).map(transition).take_while(|_| lines.go_on()), depth)
        ),
    ]);
    fields.extend(extras(structure, &names).into_iter().map(|(key, value)| format!("\"{key}\": {value}")));
    lines.stop.map(|()| fields)
}

/// Whether the name reads back as itself between `separators`.
fn fits(name: &str, separators: &str) -> bool {
    let starts_comment = name.split_whitespace().any(|word| word.starts_with('#'));
    let breaks = |c: char| c.is_control() || c == '\u{FEFF}' || separators.contains(c);
    !name.is_empty() && name.trim() == name && !starts_comment && !name.contains(breaks)
}

fn fits_as_id(name: &str) -> bool {
    fits(name, ",:;") && canonical(name) == name && !name.starts_with("---")
}

fn sp_structure(structure: &Structure, lines: &mut Lines) -> Result<String, WriteError> {
    let (agents, arena) = (structure.agents(), structure.arena());
    if has_extras(structure) {
        return Err(WriteError(Unwritable::Extras(structure.name().to_owned())));
    }
    if !arena.views.is_empty() {
        Warning::new(WarningKind::Ignored, ".sp cannot hold what its agents observe; JSON can")
            .about(structure.name())
            .emit();
    }
    let refuse = |what, name: &str| {
        Err(WriteError(Unwritable::Name { structure: structure.name().to_owned(), what, name: name.to_owned() }))
    };
    if let Some(name) = agents.iter().find(|name| !fits_as_id(name)) {
        return refuse("agent", name);
    }
    let mut names = distinct_state_names(structure);
    if !names.iter().all(|name| fits_as_id(name)) {
        Warning::new(WarningKind::Renamed, ".sp cannot hold the names of its states, so they are numbered")
            .about(structure.name())
            .emit();
        names = numbers(structure);
    }
    let mut actions = Names::default();
    moves(structure)
        .flat_map(|(state, index, _)| structure.joint_action(state, index))
        .for_each(|action| _ = actions.intern(action));
    let keeps_actions = actions.iter().all(fits_as_id);
    if !keeps_actions {
        Warning::new(WarningKind::Renamed, ".sp cannot hold the names of its actions, so they are numbered")
            .about(structure.name())
            .emit();
    }

    let name = |state: StateId| &*names[state.index()];
    let mut text = structure.initial().iter().copied().map(name).collect::<Vec<_>>().join(",") + "\n---\n";
    let is_turn_based = !agents.is_empty() && arena.rows().all(|row| arena.row(row).choosers().len() <= 1);
    for state in arena.states().take_while(|_| lines.go_on()) {
        let label = structure.label_names(state);
        if let Some(name) = label.iter().find(|name| !fits(name, if agents.is_empty() { "," } else { ",:" })) {
            return refuse("proposition", name);
        }
        text.extend([name(state), ":", &label.join(",")]);
        if is_turn_based {
            text.extend([
                ":",
                &agents[arena.moves(state).choosers().members().next().map_or(0, |owner| owner.index())],
            ]);
        }
        text.push('\n');
    }
    text.push_str("---\n");
    for (source, index, target) in moves(structure).take_while(|_| lines.go_on()) {
        text.extend([name(source), ",", name(target)]);
        for (place, action) in structure.joint_action(source, index).into_iter().enumerate() {
            let action: Cow<str> =
                if keeps_actions { action.into() } else { actions.intern(action).to_string().into() };
            text.extend([if place == 0 { ":" } else { "," }, &action]);
        }
        text.push('\n');
    }
    if !agents.is_empty() {
        text.extend(["---\n", &agents.join(","), "\n"]);
    }
    Ok(text)
}

/// A sample has something that the target format cannot hold.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct WriteError(Unwritable);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
enum Unwritable {
    #[error("{structure}: the .sp format cannot hold the {what} `{name}`; JSON can")]
    Name { structure: String, what: &'static str, name: String },
    #[error("{0}: the .sp format cannot hold fairness, nondeterminism or dead ends; JSON can")]
    Extras(String),
    #[error("the .sp format cannot hold a sample without structures; JSON can")]
    Empty,
}
