//! Systems with labels on their edges, and the Kripke structures that stand for them.
//!
//! The structure has a state for each initial node, which carries that node's propositions, and a
//! state for each reachable pair of an edge label and a target node, which carries those of both. A
//! state's successors are the edges that leave its node. A node that nothing leaves leads to a sink.

mod action;
mod branching;

use hashbrown::HashMap;

use super::structure::{Arrival, Census, DEADLOCK, Parts, StateNames};
use super::{AgentId, Arena, Control, MAX_STATES, ModelError, PropId, RowId, StateId, Structure};
use crate::base::{Jagged, Names};
pub(crate) use action::action_name;
use action::multi_action;
pub(super) use action::multi_action_key;
use branching::{Edge, minimise};

/// What paths call a hidden step that is not inert. It has no proposition.
pub(crate) const INTERNAL: &str = "(internal)";

#[derive(Debug, Clone, Default)]
pub(crate) struct LabelledSystem {
    nodes: Names,
    labels: Names,
    propositions: Names,
    label_props: Jagged<PropId>,
    node_props: Vec<(usize, PropId)>,
    edges: Vec<Edge>,
    initial: Vec<u32>,
    /// For each multi-action, the label of its first spelling.
    multi_actions: HashMap<String, u32>,
    /// Taken before any action is hidden.
    census: Option<Census>,
}

impl LabelledSystem {
    /// A system whose nodes are likely to be the numbers below `bound`.
    pub fn expecting_numbers(bound: usize) -> Self {
        Self { nodes: Names::expecting_numbers(bound), ..Self::default() }
    }

    #[inline]
    pub fn node(&mut self, name: &str) -> u32 {
        self.nodes.intern(name) as u32
    }

    /// `propositions` is asked only for a label that is new.
    pub fn label(&mut self, name: &str, propositions: impl FnOnce() -> Vec<String>) -> u32 {
        let label = self.labels.intern(name);
        if label == self.label_props.len() {
            self.label_props.push(propositions().iter().map(|name| PropId::new(self.propositions.intern(name))));
        }
        label as u32
    }

    /// A label that is its own proposition. A multi-action keeps the spelling that it first had.
    #[inline]
    pub fn action(&mut self, name: &str) -> u32 {
        if let Some(label) = self.labels.find(name) {
            return label as u32;
        }
        let key = multi_action_key(name);
        if let Some(&label) = key.as_ref().and_then(|key| self.multi_actions.get(key)) {
            return label;
        }
        let label = self.label(name, || vec![name.to_owned()]);
        self.multi_actions.extend(key.map(|key| (key, label)));
        label
    }

    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.labels.iter()
    }

    pub fn add_initial(&mut self, node: u32) {
        self.initial.push(node);
    }

    pub fn add_node_proposition(&mut self, node: u32, proposition: &str) {
        self.node_props.push((node as usize, PropId::new(self.propositions.intern(proposition))));
    }

    #[inline]
    pub fn add_edge(&mut self, source: u32, label: u32, target: u32) {
        self.edges.push(Edge { source, label, target });
    }

    fn edges_by_source(&self) -> Jagged<(u32, u32)> {
        Jagged::group(self.nodes.len(), self.edges.iter().map(|edge| (edge.source as usize, (edge.label, edge.target))))
    }

    fn take_census(&mut self, edges_of: &Jagged<(u32, u32)>) -> Census {
        self.initial.sort_unstable();
        self.initial.dedup();
        let mut census = Census { states: self.nodes.len(), initial_states: self.initial.len(), ..Census::default() };
        let mut edges: Vec<(u32, u32)> = Vec::new();
        for node in 0..self.nodes.len() {
            edges.clear();
            edges.extend(&edges_of[node]);
            edges.sort_unstable();
            edges.dedup();
            census.transitions += edges.len();
            census.dead_ends += usize::from(edges.is_empty());
        }
        census
    }

    /// Makes these actions internal, and takes out every internal step that changes nothing.
    pub fn hide(&mut self, is_hidden: impl Fn(&str) -> bool) {
        let (names, mut census) = (self.labels.clone(), self.take_census(&self.edges_by_source()));
        let internal = self.label(INTERNAL, Vec::new);
        let relabel = |(label, name): (usize, &str)| {
            let actions = multi_action(name);
            let visible: Vec<&str> = actions.iter().copied().filter(|action| !is_hidden(action)).collect();
            match visible.len() {
                count if count == actions.len() && !is_hidden(name) => label as u32,
                count if count == 0 || count == actions.len() => internal,
                _ => self.action(&visible.join("|")),
            }
        };
        let labels: Vec<u32> = names.iter().enumerate().map(relabel).collect();
        census.has_hidden = labels.iter().zip(0..).any(|(&new, old)| new != old);
        self.census = Some(census);
        self.edges.iter_mut().for_each(|edge| edge.label = labels[edge.label as usize]);
        if !labels.contains(&internal) {
            return;
        }
        self.node_props.sort_unstable();
        self.node_props.dedup();
        let (props, mut ids) = (Jagged::group(self.nodes.len(), self.node_props.iter().copied()), HashMap::new());
        let class = |node: usize| {
            let fresh = ids.len() as u32;
            *ids.entry(&props[node]).or_insert(fresh)
        };
        let classes: Vec<u32> = (0..self.nodes.len()).map(class).collect();
        let representatives;
        (representatives, self.edges) = minimise(&classes, &self.edges, internal);
        self.initial.iter_mut().for_each(|node| *node = representatives[*node as usize]);
    }

    pub fn finish(mut self, name: &str) -> Result<Structure, ModelError> {
        if self.initial.is_empty() {
            return Err(ModelError::NoInitialState);
        }
        let edges_of = self.edges_by_source();
        let census = self.census.unwrap_or_else(|| self.take_census(&edges_of));
        let node_props = Jagged::group(self.nodes.len(), self.node_props.iter().copied());
        // Most systems have none, and each lookup would miss the cache.
        let props_of = |node: u32| if self.node_props.is_empty() { &[] } else { &node_props[node as usize] };
        drop(self.edges);

        let mut states = States::new(self.nodes.len());
        let mut initial: Vec<StateId> = self.initial.iter().map(|&node| states.id(Arrival::Start { node })).collect();
        initial.sort_unstable();
        initial.dedup();

        let (mut arena, mut labels, mut propositions) = (Arena::default(), Jagged::default(), Names::default());
        // Only what is reachable is kept, so the propositions are numbered afresh.
        let mut renumbered: Vec<Option<PropId>> = vec![None; self.propositions.len()];
        // The last place is the sink's.
        let mut row_of_node: Vec<Option<RowId>> = vec![None; self.nodes.len() + 1];
        let (mut props, mut targets, mut sink) = (Vec::new(), Vec::new(), None);
        while let Some(&arrival) = states.list.get(arena.state_count()) {
            ModelError::check_limit(states.list.len(), MAX_STATES, "states")?;
            let (node, of_label, of_node): (usize, &[PropId], &[PropId]) = match arrival {
                Arrival::Start { node } => (node as usize, &[], props_of(node)),
                Arrival::Edge { label, node } => (node as usize, &self.label_props[label as usize], props_of(node)),
                Arrival::Deadlock => (self.nodes.len(), &[], &[]),
            };
            props.clear();
            props.extend(of_label.iter().chain(of_node).map(|prop| {
                *renumbered[prop.index()]
                    .get_or_insert_with(|| PropId::new(propositions.intern(self.propositions.name(prop.index()))))
            }));
            if arrival == Arrival::Deadlock {
                let mut name = DEADLOCK.to_owned();
                while self.propositions.find(&name).is_some() {
                    name = format!("({name})");
                }
                props.push(*sink.insert(PropId::new(propositions.intern(&name))));
            }
            props.sort_unstable();
            props.dedup();
            labels.push(props.iter().copied());

            let row = *row_of_node[node].get_or_insert_with(|| {
                let edges = if node < edges_of.len() { &edges_of[node] } else { &[] };
                targets.clear();
                targets.extend(edges.iter().map(|&(label, node)| states.id(Arrival::Edge { label, node })));
                if targets.is_empty() {
                    targets.push(states.id(Arrival::Deadlock));
                }
                targets.sort_unstable();
                targets.dedup();
                arena.push_row(Control::Owner(AgentId::new(0)), targets.iter().copied())
            });
            arena.push_state(row);
        }

        let state_names = StateNames::Arrivals { nodes: self.nodes, edges: self.labels, states: states.list };
        let parts =
            Parts { leaks: None, unseen: None, state_names, labels, initial, arena, actions: None, sink, census };
        Ok(Structure::new(name, propositions, parts))
    }
}

/// The states found so far.
struct States {
    list: Vec<Arrival>,
    /// For each node, the first few labels that lead into it. Most nodes have no more, and one
    /// cache line here is much quicker than a large hash table.
    first: Vec<[Option<(u32, StateId)>; 4]>,
    others: HashMap<Arrival, StateId>,
}

impl States {
    fn new(nodes: usize) -> Self {
        Self { list: Vec::new(), first: vec![[None; 4]; nodes], others: HashMap::new() }
    }

    fn id(&mut self, arrival: Arrival) -> StateId {
        let mut add = || {
            self.list.push(arrival);
            StateId::new(self.list.len() - 1)
        };
        if let Arrival::Edge { label, node } = arrival
            && let Some(slot) =
                self.first[node as usize].iter_mut().find(|slot| slot.is_none_or(|known| known.0 == label))
        {
            return slot.get_or_insert_with(|| (label, add())).1;
        }
        *self.others.entry(arrival).or_insert_with(add)
    }
}
