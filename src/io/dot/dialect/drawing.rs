//! This crate's own drawings. Their labels are for people, and the model is in attributes that hold JSON.

use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use super::kripke;
use crate::io::dot::graph::{Key, ValueId};
use crate::io::dot::label;
use crate::io::dot::picture::Picture;
use crate::io::extras::Extras;
use crate::io::settings::Settings;
use crate::lang::ReadError;
use crate::model::{Draft, StateId, Structure};

const DAMAGED: &str = "an attribute here is not as `draw` writes it";

pub(super) fn is_drawing(picture: &Picture) -> bool {
    picture.graph.attributes.contains_key("branchlearn")
}

fn json<T: DeserializeOwned>(picture: &Picture, value: Option<ValueId>, offset: usize) -> Result<Option<T>, ReadError> {
    let parse = |value| {
        serde_json::from_str(&label::unescape(picture.graph.value(value).raw))
            .map_err(|_| picture.source.error_at(offset, DAMAGED))
    };
    value.map(parse).transpose()
}

pub(super) fn read(picture: &Picture, settings: &Settings) -> Result<Structure, ReadError> {
    let (source, graph) = (&picture.source, &picture.graph);
    let (kind, offset) = graph.attributes["branchlearn"];
    if graph.value(kind).raw == "excerpt" {
        return Err(source.error_at(offset, "this drawing shows only part of a model"));
    }
    let agents: Option<Vec<String>> = json(picture, graph.attributes.get("agents").map(|agents| agents.0), offset)?;
    let is_game = agents.is_some();
    let mut draft = Draft::new(source.name.clone(), agents).map_err(|error| source.error_at(offset, error))?;
    let mut states = vec![StateId::default(); graph.nodes.len()];
    for node in picture.states() {
        let (attributes, offset) = (graph.nodes[node].attributes, graph.nodes[node].offset as usize);
        // A node that was added by hand has only its label.
        let name = json(picture, attributes.get(Key::STATE), offset)?.unwrap_or_else(|| picture.name(node).to_owned());
        let label: Vec<String> = json(picture, attributes.get(Key::PROPOSITIONS), offset)?
            .unwrap_or_else(|| kripke::in_label(picture, node));
        states[node] =
            draft.add_state(&name, label.iter().map(String::as_str)).map_err(|error| source.error_at(offset, error))?;
    }
    picture.start(Vec::new().into(), &settings.start)?.nodes.iter().for_each(|&node| draft.add_initial(states[node]));

    let mut move_offsets = Vec::new();
    for edge in &graph.edges {
        let (from, to, offset) = (states[edge.source as usize], states[edge.target as usize], edge.offset as usize);
        let fail = |error| source.error_at(offset, error);
        match json::<Vec<Vec<String>>>(picture, edge.attributes.get(Key::MOVES), offset)?.filter(|_| is_game) {
            None => draft.add_transition(from, to).map_err(fail)?,
            Some(moves) => {
                for actions in moves {
                    let joint = draft.joint(&actions.iter().map(String::as_str).collect::<Vec<_>>()).map_err(fail)?;
                    draft.add_move(from, joint, to);
                    move_offsets.push(offset);
                }
            }
        }
    }
    if let Some(&(value, offset)) = graph.attributes.get("extras") {
        let (text, fail) = (label::unescape(graph.value(value).raw), |error| source.error_at(offset, error));
        let extras: Extras = serde_json::from_str(&text).map_err(|_| source.error_at(offset, DAMAGED))?;
        let state = |draft: &Draft, name: &RawValue| {
            let name: String = serde_json::from_str(name.get()).map_err(|_| source.error_at(offset, DAMAGED))?;
            draft.state(&name).map_err(fail)
        };
        extras.add_to(&mut draft, state, fail)?;
    }

    draft.finish().map_err(|flaw| {
        source.error_at(flaw.at_move.and_then(|index| move_offsets.get(index).copied()).unwrap_or(0), flaw.error)
    })
}
