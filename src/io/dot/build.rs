//! From a picture to a structure, once a dialect has said what its labels mean.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::graph::{Key, ValueId};
use super::picture::{Picture, Start};
use crate::io::settings::Settings;
use crate::lang::ReadError;
use crate::model::{Draft, LabelledSystem, StateId, Structure};

/// One transition that an edge stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Event {
    Unlabelled,
    Action(String),
    Mealy { input: String, output: String },
}

impl Event {
    pub fn action(name: &str) -> Self {
        if name.trim().is_empty() { Self::Unlabelled } else { Self::Action(name.trim().to_owned()) }
    }

    pub fn mealy(input: &str, output: &str) -> Self {
        Self::Mealy { input: input.trim().to_owned(), output: output.trim().to_owned() }
    }

    fn label_in(&self, system: &mut LabelledSystem) -> u32 {
        match self {
            Self::Unlabelled => system.label("", Vec::new),
            Self::Action(name) => system.action(name),
            Self::Mealy { input, output } => {
                system.label(&format!("{input}/{output}"), || vec![format!("in:{input}"), format!("out:{output}")])
            }
        }
    }
}

/// A structure with labels on its states alone.
pub(super) fn kripke(
    picture: &Picture,
    start: &Start,
    propositions: impl Fn(usize) -> Vec<String>,
) -> Result<Structure, ReadError> {
    let (source, graph) = (&picture.source, &picture.graph);
    let (mut draft, mut states) = (Draft::kripke(source.name.clone()), vec![StateId::default(); graph.nodes.len()]);
    for node in picture.states() {
        states[node] = draft
            .add_state(picture.name(node), propositions(node).iter().map(String::as_str))
            .map_err(|error| source.error_at(graph.nodes[node].offset as usize, error))?;
    }
    start.nodes.iter().for_each(|&node| draft.add_initial(states[node]));
    for edge in &graph.edges {
        let added = draft.add_transition(states[edge.source as usize], states[edge.target as usize]);
        added.map_err(|error| source.error_at(edge.offset as usize, error))?;
    }
    draft.finish().map_err(|flaw| source.error_at(0, flaw.error))
}

/// A system with labels on its edges. `events` is asked once for each distinct label.
pub(super) fn labelled(
    picture: &Picture,
    start: &Start,
    settings: &Settings,
    propositions: impl Fn(usize) -> Vec<String>,
    events: impl Fn(Option<ValueId>) -> Vec<Event>,
) -> Result<Structure, ReadError> {
    let mut system = LabelledSystem::expecting_numbers(picture.graph.nodes.len());
    let mut nodes = vec![0; picture.graph.nodes.len()];
    for node in picture.states() {
        nodes[node] = system.node(picture.name(node));
        propositions(node).iter().for_each(|name| system.add_node_proposition(nodes[node], name));
    }
    start.nodes.iter().for_each(|&node| system.add_initial(nodes[node]));
    let mut labels: HashMap<Option<ValueId>, SmallVec<[u32; 2]>> = HashMap::new();
    for edge in &picture.graph.edges {
        let labels = labels
            .entry(edge.attributes.get(Key::LABEL))
            .or_insert_with_key(|&label| events(label).iter().map(|event| event.label_in(&mut system)).collect());
        labels
            .iter()
            .for_each(|&label| system.add_edge(nodes[edge.source as usize], label, nodes[edge.target as usize]));
    }
    settings.finish(system, &picture.source)
}
