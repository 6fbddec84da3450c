//! What a graph shows, whatever its dialect: which nodes are states, where the arrows point, and
//! which states are marked as initial.

use super::graph::{Edge, Graph, Key, ValueId};
use super::label;
use crate::base::{Advice, WarningKind};
use crate::lang::ReadError;
use crate::lang::Source;
use crate::model::ModelError;

pub(super) struct Picture {
    pub source: Source,
    /// Its edges are those between states, as they are drawn.
    pub graph: Graph,
    pub is_state: Vec<bool>,
    /// The states that a start marker points at.
    pub pointed_at: Vec<usize>,
}

/// The initial nodes.
pub(super) struct Start {
    pub nodes: Vec<usize>,
    /// Whether `peripheries=2` has been taken to mark them, and so not the accepting ones.
    pub by_rings: bool,
}

impl From<Vec<usize>> for Start {
    fn from(nodes: Vec<usize>) -> Self {
        Self { nodes, by_rings: false }
    }
}

impl Picture {
    pub fn new(source: Source, mut graph: Graph) -> Result<Self, ReadError> {
        let is_start = |graph: &Graph, node: usize| graph.names.name(node).starts_with("__start");
        let (mut edges, mut returns) = (std::mem::take(&mut graph.edges), Vec::new());
        // An invisible edge is only for layout.
        edges.retain(|edge| {
            !graph.has_style(edge.attributes.get(Key::STYLE), "invis") || is_start(&graph, edge.source as usize)
        });
        for edge in &mut edges {
            let reversed = Edge { source: edge.target, target: edge.source, ..*edge };
            match graph.raw(edge.attributes.get(Key::DIR)).trim() {
                dir if dir.eq_ignore_ascii_case("none") => {
                    return Err(
                        source.error_at(edge.offset as usize, "this edge has no direction, and a transition needs one")
                    );
                }
                dir if dir.eq_ignore_ascii_case("both") => returns.push(reversed),
                dir if dir.eq_ignore_ascii_case("back") => *edge = reversed,
                _ => {}
            }
        }
        edges.extend(returns);

        let mut is_state = vec![false; graph.nodes.len()];
        edges.iter().for_each(|edge| is_state[edge.target as usize] = true);
        // A look marks a node out only if the states do not have it too.
        let looks: [&dyn Fn(usize) -> bool; 3] = [
            &|node| graph.has(node, Key::SHAPE, "point"),
            &|node| graph.has_style(graph.nodes[node].attributes.get(Key::STYLE), "invis"),
            &|node| {
                let is_blank =
                    graph.nodes[node].attributes.get(Key::LABEL).is_some() && graph.has(node, Key::LABEL, "");
                is_blank && ["none", "plaintext", "plain"].iter().any(|shape| graph.has(node, Key::SHAPE, shape))
            },
        ];
        let looks: Vec<_> = looks.into_iter().filter(|look| !(0..graph.nodes.len()).all(look)).collect();
        for (node, is_state) in is_state.iter_mut().enumerate().filter(|(_, is_target)| !**is_target) {
            *is_state =
                !(is_start(&graph, node) || graph.names.name(node).is_empty() || looks.iter().any(|look| look(node)));
        }
        let from_markers = edges.extract_if(.., |edge| !is_state[edge.source as usize]);
        let pointed_at = from_markers.map(|edge| edge.target as usize).collect();
        graph.edges = edges;
        Ok(Self { source, graph, is_state, pointed_at })
    }

    pub fn states(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.is_state.len()).filter(|&node| self.is_state[node])
    }

    pub fn name(&self, node: usize) -> &str {
        self.graph.names.name(node)
    }

    /// The states with this value of an attribute.
    pub fn with(&self, key: Key, value: &str) -> Vec<usize> {
        self.states().filter(|&node| self.graph.has(node, key, value)).collect()
    }

    pub fn is_record(&self, node: usize) -> bool {
        ["record", "Mrecord"].iter().any(|shape| self.graph.has(node, Key::SHAPE, shape))
    }

    /// The fields of a node's label. It has none if it has no label.
    pub fn fields(&self, node: usize) -> Vec<String> {
        let label = self.graph.nodes[node].attributes.get(Key::LABEL);
        label.map(|label| label::fields(self.graph.value(label), self.is_record(node))).unwrap_or_default()
    }

    pub fn text(&self, node: usize) -> String {
        self.fields(node).join("|")
    }

    /// Whether a text does nothing but repeat the node's name.
    pub fn only_names(&self, node: usize, text: &str) -> bool {
        text.trim().is_empty() || text.trim() == label::plain(self.name(node)).trim()
    }

    pub fn is_accepting(&self, node: usize, start: &Start) -> bool {
        self.graph.has(node, Key::SHAPE, "doublecircle")
            || (self.graph.has(node, Key::PERIPHERIES, "2") && !start.by_rings)
    }

    /// The distinct labels of the edges, but for blank ones, in order of first use.
    pub fn edge_labels(&self) -> Vec<ValueId> {
        let mut seen = hashbrown::HashSet::new();
        let labels = self.graph.edges.iter().filter_map(|edge| edge.attributes.get(Key::LABEL));
        labels.filter(|&label| seen.insert(label) && !self.edge_text(Some(label)).is_empty()).collect()
    }

    /// An edge label's text, trimmed.
    pub fn edge_text(&self, label: Option<ValueId>) -> String {
        let text = label.map(|label| self.graph.value(label)).map(|value| match value.is_html {
            true => label::table(value.raw).iter().map(|cells| cells.join(" ")).collect::<Vec<_>>().join("\n"),
            false => label::plain(value.raw),
        });
        text.unwrap_or_default().trim().to_owned()
    }

    /// The initial nodes: those that a marker points at, or else those that the dialect has `marked`,
    /// or else those that the user has `named`, or else a guess.
    pub fn start(&self, marked: Start, named: &[String]) -> Result<Start, ReadError> {
        if !self.pointed_at.is_empty() {
            return Ok(self.pointed_at.clone().into());
        } else if !marked.nodes.is_empty() {
            return Ok(marked);
        } else if !named.is_empty() {
            let nodes: Vec<usize> = named
                .iter()
                .filter_map(|name| self.graph.names.find(name))
                .filter(|&node| self.is_state[node])
                .collect();
            let cause = || format!("no node is marked as initial, and none is called `{}`", named.join("` or `"));
            return if nodes.is_empty() { Err(self.source.error_at(0, cause())) } else { Ok(nodes.into()) };
        }
        let first = self.states().next().ok_or_else(|| self.source.error_at(0, ModelError::NoInitialState))?;
        let (why, start) = match (self.with(Key::COLOR, "red"), self.with(Key::PERIPHERIES, "2")) {
            (red, _) if !red.is_empty() => ("is red", red.into()),
            (_, nodes) if !nodes.is_empty() => ("has two rings", Start { nodes, by_rings: true }),
            _ => ("comes first", vec![first].into()),
        };
        let more =
            if start.nodes.len() > 1 { format!(" and {} like it", start.nodes.len() - 1) } else { String::new() };
        let (name, offset) = (self.name(start.nodes[0]), self.graph.nodes[start.nodes[0]].offset as usize);
        let message = format!("no arrow marks the initial node, so `{name}`{more} is taken, as it {why}");
        let warning = self.source.warning_at(offset, WarningKind::Guess, message);
        warning
            .advise(Advice::new("start", "names the initial nodes"))
            .advise(Advice::new("dialect", "says what wrote the file"))
            .emit();
        Ok(start)
    }
}
