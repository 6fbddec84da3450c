//! Keeps the names that readers make up apart from a sample's own, and spells equal ones alike.

use hashbrown::HashMap;

use super::labelled::multi_action_key;
use super::structure::DEADLOCK;
use super::{PropId, Structure};
use crate::base::{Warning, WarningKind};

/// What a sink's proposition is called where some model has a `deadlock` of its own.
const OUR_DEADLOCK: &str = "(deadlock)";

#[derive(Debug, Clone, Default)]
pub(super) struct Spelling {
    /// For each multi-action, its first spelling.
    multi_actions: HashMap<String, String>,
    has_own_deadlock: bool,
    has_sink: bool,
}

impl Spelling {
    /// Whether sinks have had to give up the name `deadlock`.
    pub fn renames_sinks(&self) -> bool {
        self.has_own_deadlock && self.has_sink
    }

    /// Takes in a structure that joins the sample, and returns it in the sample's spelling.
    pub fn admit(&mut self, structure: Structure) -> Structure {
        let before = self.renames_sinks();
        self.has_own_deadlock |= has_own_deadlock(&structure);
        self.has_sink |= structure.sink().is_some();
        if self.renames_sinks() && !before {
            Warning::new(
                WarningKind::Renamed,
                format!("a model has a `{DEADLOCK}` of its own, so the proposition for a dead end is `{OUR_DEADLOCK}`"),
            )
            .emit();
        }
        let actions = structure.propositions().filter(|_| structure.is_edge_labelled());
        for (key, name) in actions.filter_map(|name| Some((multi_action_key(name)?, name))) {
            self.multi_actions.entry(key).or_insert_with(|| name.to_owned());
        }
        self.respell(structure)
    }

    pub fn respell(&self, structure: Structure) -> Structure {
        if !structure.is_edge_labelled() || (self.multi_actions.is_empty() && !self.renames_sinks()) {
            return structure;
        }
        let sink = structure.sink();
        structure.respelled(|prop, name| match name {
            DEADLOCK if Some(prop) == sink && self.renames_sinks() => Some(OUR_DEADLOCK),
            _ => multi_action_key(name).and_then(|key| self.multi_actions.get(&key)).map(String::as_str),
        })
    }
}

/// In a Kripke structure, `deadlock` on states that only loop says what a sink's does. That is how
/// PRISM marks a dead end, and how a sink is written to a file.
fn has_own_deadlock(structure: &Structure) -> bool {
    let Some(prop) = structure.propositions().position(|name| name == DEADLOCK).map(PropId::new) else { return false };
    let arena = structure.arena();
    match structure.is_edge_labelled() {
        true => Some(prop) != structure.sink(),
        false => {
            arena.states().any(|state| structure.label(state).contains(&prop) && arena.moves(state).targets != [state])
        }
    }
}
