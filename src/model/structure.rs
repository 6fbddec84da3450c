//! A finished Kripke structure or game, with the names that its author gave to its parts.

use std::borrow::Cow;
use std::sync::Arc;

use super::build::Actions;
use super::{
    Arena, Constraint, Features, Group, Leaks, Players, PropId, StateId, StateSet, StructureBuilder, Unlisted, Unseen,
    Valuations,
};
use crate::base::{Jagged, Names};

/// A Kripke structure or a concurrent game structure. Clones share their data.
///
/// Build one with [`Structure::kripke`] or [`Structure::game`], or read it with a
/// [`Reader`](crate::Reader).
#[derive(Debug, Clone)]
pub struct Structure {
    name: Arc<str>,
    propositions: Arc<Names>,
    parts: Arc<Parts>,
    pub(super) unlisted: Option<Arc<dyn Unlisted>>,
    pub(super) features: Features,
    format: Option<&'static str>,
    dialect: Option<&'static str>,
    has_distributions: bool,
}

/// The proposition of the sink that the dead ends of an edge-labelled system lead to.
pub(super) const DEADLOCK: &str = "deadlock";

/// What a structure was made from: the model as its file or its builder gave it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Summary {
    /// The name of the file's format, if it was read from one.
    pub format: Option<&'static str>,
    /// The name of its dialect, for a format that has several.
    pub dialect: Option<&'static str>,
    /// The model's states. With labels on the edges, [`Structure::state_count`] has more.
    pub states: usize,
    /// Its distinct transitions, or a game's joint actions. What is added at dead ends is not counted.
    pub transitions: usize,
    /// Its initial states.
    pub initial_states: usize,
    /// Its states with no successor.
    pub dead_ends: usize,
    /// Whether its labels are on the edges.
    #[serde(rename = "edge_labelled")]
    pub is_edge_labelled: bool,
    /// Whether [`Reader::hide`](crate::Reader::hide) has hidden any of its actions.
    #[serde(skip)]
    pub has_hidden_actions: bool,
    /// For a model of variables, their reachable valuations, dead and unfair ones included. Variables that
    /// were left out, as no chosen proposition depends on them, do not count.
    pub valuations: Option<usize>,
    /// Its fairness constraints, but for those that follow from the others.
    pub fairness_constraints: usize,
    /// Whether no initial state has a fair path, so that every formula holds at all of them.
    #[serde(rename = "vacuous")]
    pub is_vacuous: bool,
}

/// A modelling language.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// NuSMV's.
    Smv,
    /// MCMAS's.
    Ispl,
}

/// The counts of a [`Summary`].
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Census {
    pub states: usize,
    pub transitions: usize,
    pub initial_states: usize,
    pub dead_ends: usize,
    pub has_hidden: bool,
    /// Whether a model that is not listed has states that no formula sees.
    pub has_unseen: bool,
    /// The fairness constraints, if the arena does not show them.
    pub constraints: Option<usize>,
    /// If the states are valuations, the language that has the variables.
    pub language: Option<Language>,
}

#[derive(Debug)]
pub(super) struct Parts {
    pub state_names: StateNames,
    /// For each state, its propositions in ascending order.
    pub labels: Jagged<PropId>,
    /// Those with a fair path. If there are none, the arena has one state, which stands for nothing.
    pub initial: Vec<StateId>,
    pub arena: Arena,
    /// `None` for a Kripke structure.
    pub actions: Option<Actions>,
    /// The proposition of the sink, if there is one.
    pub sink: Option<PropId>,
    pub leaks: Option<Leaks>,
    pub unseen: Option<Arc<Unseen>>,
    pub census: Census,
}

#[derive(Debug, Clone)]
pub(super) enum StateNames {
    Listed(Names),
    Valuations(Valuations),
    /// The states stand for the edges of a labelled system.
    Arrivals {
        nodes: Names,
        edges: Names,
        states: Vec<Arrival>,
    },
}

impl StateNames {
    pub fn place(&self, state: StateId) -> (Cow<'_, str>, Option<&str>) {
        match self {
            Self::Listed(names) => (names.name(state.index()).into(), None),
            Self::Valuations(valuations) => (valuations.name(state.index()).into(), None),
            Self::Arrivals { nodes, edges, states } => match states[state.index()] {
                Arrival::Start { node } => (nodes.name(node as usize).into(), None),
                Arrival::Edge { label, node } => (nodes.name(node as usize).into(), Some(edges.name(label as usize))),
                Arrival::Deadlock => ("(deadlock)".into(), None),
            },
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Arrival {
    Start { node: u32 },
    Edge { label: u32, node: u32 },
    Deadlock,
}

impl Structure {
    /// Starts a Kripke structure.
    pub fn kripke(name: impl Into<String>) -> StructureBuilder {
        StructureBuilder::new(name.into(), None)
    }

    /// Starts a game. Its moves list their actions in the order of `agents`.
    pub fn game(name: impl Into<String>, agents: impl IntoIterator<Item = impl Into<String>>) -> StructureBuilder {
        StructureBuilder::new(name.into(), Some(agents.into_iter().map(Into::into).collect()))
    }

    pub(super) fn new(name: &str, propositions: Names, mut parts: Parts) -> Self {
        parts.arena.forget_unreachable(&parts.initial);
        let features = Features {
            nature: parts.actions.as_ref().is_some_and(|actions| actions.has_nature),
            gaps: parts.arena.branching_rows().any(|row| parts.arena.row(row).has_gap()),
            fair_play: parts.arena.has_fair_play(),
        };
        Self {
            features,
            name: name.into(),
            propositions: Arc::new(propositions),
            parts: Arc::new(parts),
            unlisted: None,
            format: None,
            dialect: None,
            has_distributions: false,
        }
    }

    /// The language that it was explored from. A proposition that it lacks is then not false, but unknown.
    pub(crate) fn language(&self) -> Option<Language> {
        self.parts.census.language
    }

    pub(crate) fn has_proposition(&self, name: &str) -> bool {
        self.propositions.find(name).is_some()
    }

    /// The variables that differ from those of the state `before`, or else all, with their values.
    pub(crate) fn changes(&self, before: Option<StateId>, state: StateId) -> Option<Vec<(String, String)>> {
        Some(self.valuations()?.changes(before.map(StateId::index), state.index()))
    }

    pub(crate) fn valuations(&self) -> Option<&Valuations> {
        if let StateNames::Valuations(valuations) = &self.parts.state_names { Some(valuations) } else { None }
    }

    /// Whether its propositions are defined so that they cannot have these values.
    pub(crate) fn rules_out(&self, values: &[(&str, bool)]) -> bool {
        self.valuations().and_then(|valuations| valuations.definitions.as_ref()).is_some_and(|own| own.rule_out(values))
    }

    /// Whether a proposition is only there to be observed: a definition that nothing reads, or the mark of a dead end.
    pub(crate) fn is_observed(&self, name: &str) -> bool {
        let definitions = self.valuations().and_then(|valuations| valuations.definitions.as_ref());
        definitions.is_some_and(|own| own.is_unread(name))
            || self.sink().is_some_and(|sink| self.proposition(sink) == name)
    }

    /// The propositions of its author's specifications.
    pub(crate) fn mentioned(&self) -> &[String] {
        self.valuations().and_then(|valuations| valuations.definitions.as_ref()).map_or(&[], |own| own.mentioned())
    }

    /// The reachable states that were left out, as they have no fair path.
    pub(crate) fn unseen(&self) -> Option<&Unseen> {
        self.parts.unseen.as_deref()
    }

    pub(crate) fn has_unseen_states(&self) -> bool {
        self.unseen().is_some() || self.parts.census.has_unseen
    }

    /// The structure with more propositions, each with the states where it holds. Their names must be new.
    pub(crate) fn with_propositions(&self, added: &[(String, &StateSet)]) -> Self {
        if added.is_empty() {
            return self.clone();
        }
        let (mut propositions, mut labels) = (Names::clone(&self.propositions), Jagged::default());
        let props: Vec<PropId> = added.iter().map(|(name, _)| PropId::new(propositions.intern(name))).collect();
        for state in self.arena().states() {
            let new = props.iter().zip(added).filter(|(_, (_, states))| states.contains(state));
            labels.push(self.label(state).iter().chain(new.map(|(prop, _)| prop)).copied());
        }
        let (state_names, unseen) = (self.parts.state_names.clone(), self.parts.unseen.clone());
        let parts = Parts { state_names, unseen, ..self.parts_with(labels, self.arena().clone()) };
        Self { propositions: Arc::new(propositions), parts: Arc::new(parts), ..self.clone() }
    }

    /// Its parts, with other labels and moves for the same states.
    pub(super) fn parts_with(&self, labels: Jagged<PropId>, arena: Arena) -> Parts {
        let Parts { state_names, initial, actions, sink, census, .. } = &*self.parts;
        let (mut state_names, initial, actions) = (state_names.clone(), initial.clone(), actions.clone());
        if let StateNames::Valuations(valuations) = &mut state_names {
            valuations.definitions = None;
        }
        Parts { state_names, labels, initial, arena, actions, sink: *sink, leaks: None, unseen: None, census: *census }
    }

    /// Constraints that give it its fair paths.
    pub(crate) fn constraints(&self) -> Vec<Constraint> {
        if self.initial().is_empty() { vec![Constraint::default()] } else { Constraint::all_of(self.arena()) }
    }

    /// The initial states, or if none has a fair path, the state that stands in for them.
    pub(crate) fn roots(&self) -> &[StateId] {
        if self.initial().is_empty() { const { &[StateId::new(0)] } } else { self.initial() }
    }

    pub(crate) fn renamed(&self, name: &str) -> Self {
        Self { name: name.into(), ..self.clone() }
    }

    pub(crate) fn in_dialect(self, dialect: &'static str) -> Self {
        Self { dialect: Some(dialect), ..self }
    }

    /// Notes whether its file had probabilities, in a format that need not.
    pub(crate) fn with_distributions(self, has_distributions: bool) -> Self {
        Self { has_distributions, ..self }
    }

    pub(crate) fn has_distributions(&self) -> bool {
        self.has_distributions
    }

    /// It must have no clone yet.
    pub(super) fn with_census(mut self, census: Census) -> Self {
        Arc::get_mut(&mut self.parts).into_iter().for_each(|parts| (parts.census, parts.unseen) = (census, None));
        self
    }

    pub(super) fn set_format(&mut self, format: &'static str) {
        self.format = Some(format);
    }

    /// The structure with other names for some propositions. A name that it has already is not given twice.
    pub(super) fn respelled<'a>(self, name: impl Fn(PropId, &str) -> Option<&'a str>) -> Self {
        let mut propositions = Names::default();
        for (index, old) in self.propositions.iter().enumerate() {
            let is_free = |new: &&str| self.propositions.find(new).or(propositions.find(new)).is_none();
            let new = name(PropId::new(index), old).filter(is_free);
            propositions.intern(new.unwrap_or(old));
        }
        Self { propositions: Arc::new(propositions), ..self }
    }

    pub(super) fn sink(&self) -> Option<PropId> {
        self.parts.sink
    }

    pub(crate) fn is_edge_labelled(&self) -> bool {
        matches!(self.parts.state_names, StateNames::Arrivals { .. })
    }

    /// What was understood of the model that it stands for.
    pub fn summary(&self) -> Summary {
        let Census { states, transitions, initial_states, dead_ends, has_hidden, constraints, language, .. } =
            self.parts.census;
        Summary {
            format: self.format,
            dialect: self.dialect,
            states,
            transitions,
            initial_states,
            dead_ends,
            is_edge_labelled: self.is_edge_labelled(),
            has_hidden_actions: has_hidden,
            valuations: language.map(|_| states),
            fairness_constraints: constraints.unwrap_or(self.arena().constraints().count_ones() as usize),
            is_vacuous: self.initial().is_empty(),
        }
    }

    /// The name that results and errors call it by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.parts.arena.state_count()
    }

    /// The agents, sorted. A Kripke structure has none.
    pub fn agents(&self) -> &[String] {
        self.parts.actions.as_ref().map_or(&[], Actions::agents)
    }

    /// The propositions that it declares or uses.
    pub fn propositions(&self) -> impl Iterator<Item = &str> {
        self.propositions.iter()
    }

    pub(crate) fn features(&self) -> Features {
        self.features
    }

    pub(crate) fn players(&self) -> Players<'_> {
        Players { agents: self.agents(), groups: self.groups(), has_nature: self.features.nature }
    }

    pub(crate) fn leaks(&self) -> Option<&Leaks> {
        self.parts.leaks.as_ref()
    }

    pub(crate) fn groups(&self) -> &[Group] {
        self.parts.actions.as_ref().map_or(&[], |actions| &actions.groups)
    }

    pub(crate) fn proposition(&self, prop: PropId) -> &str {
        self.propositions.name(prop.index())
    }

    pub(crate) fn arena(&self) -> &Arena {
        &self.parts.arena
    }

    pub(crate) fn initial(&self) -> &[StateId] {
        &self.parts.initial
    }

    pub(crate) fn label(&self, state: StateId) -> &[PropId] {
        &self.parts.labels[state.index()]
    }

    pub(crate) fn label_names(&self, state: StateId) -> Vec<&str> {
        self.label(state).iter().map(|&prop| self.proposition(prop)).collect()
    }

    /// Where a proposition holds: nowhere, if the structure does not know it.
    pub(crate) fn states_with(&self, proposition: &str) -> StateSet {
        let prop = self.propositions.find(proposition).map(PropId::new);
        StateSet::from_fn(self.state_count(), |state| prop.is_some_and(|prop| self.label(state).contains(&prop)))
    }

    /// The state as a place in the user's model: its name there, and the edge that led to it.
    pub(crate) fn place(&self, state: StateId) -> (Cow<'_, str>, Option<&str>) {
        self.parts.state_names.place(state)
    }

    pub(crate) fn state_name(&self, state: StateId) -> Cow<'_, str> {
        match self.place(state) {
            (name, None) => name,
            (name, Some(edge)) => format!("{name} via {edge}").into(),
        }
    }

    /// What each agent does in a move, in agent order. Empty for a Kripke structure.
    pub(crate) fn joint_action(&self, state: StateId, index: usize) -> Vec<&str> {
        self.cell_action(state, self.arena().moves(state).cell_of(index))
    }

    /// The same in a cell.
    pub(crate) fn cell_action(&self, state: StateId, cell: usize) -> Vec<&str> {
        self.parts.actions.as_ref().map_or_else(Vec::new, |actions| actions.of_cell(state, cell))
    }
}
