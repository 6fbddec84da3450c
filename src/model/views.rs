//! What agents cannot tell apart: partitions of an arena's states.
//!
//! Knowledge ranges over the reachable states, so any other is alone in its class.

use std::borrow::Cow;
use std::hash::Hash;

use hashbrown::{HashMap, HashSet};

use super::{AgentId, Arena, Coalition, StateId, StateSet};

/// One way for a group to look at the states. For a single agent, the two are the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Outlook {
    /// Two states are alike if no member can tell them apart.
    Pooled(Coalition),
    /// They are alike if a chain of states leads from one to the other, each step of which some member cannot see.
    Common(Coalition),
}

impl Outlook {
    pub fn of(agent: AgentId) -> Self {
        Self::Pooled(Coalition::EMPTY.with(agent))
    }
}

/// A partition of the states. Equal partitions have equal fields.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Classes {
    /// For each state, the first of its class.
    leaders: Vec<StateId>,
    /// For each state, the next of its class. The first follows the last.
    ring: Vec<StateId>,
}

impl Classes {
    /// Takes a key for each state. One without a key is alone.
    pub fn by_keys<K: Hash + Eq>(keys: impl IntoIterator<Item = Option<K>>) -> Self {
        let mut classes = Self::default();
        classes.extend(keys);
        classes
    }

    /// Adds states, none of which is like an earlier one.
    fn extend<K: Hash + Eq>(&mut self, keys: impl IntoIterator<Item = Option<K>>) {
        let mut latest = HashMap::new();
        for (key, state) in keys.into_iter().zip((self.leaders.len()..).map(StateId::new)) {
            let before = key.and_then(|key| latest.insert(key, state));
            let leader = before.map_or(state, |before| self.leader(before));
            self.leaders.push(leader);
            self.ring.push(leader);
            self.ring[before.unwrap_or(state).index()] = state;
        }
    }

    #[inline]
    pub fn leader(&self, state: StateId) -> StateId {
        self.leaders[state.index()]
    }

    #[inline]
    pub fn leaders(&self) -> &[StateId] {
        &self.leaders
    }

    /// The states of its class, from this one on.
    pub fn alike(&self, state: StateId) -> impl Iterator<Item = StateId> + Clone {
        std::iter::successors(Some(state), move |own| Some(self.ring[own.index()]).filter(|&next| next != state))
    }

    /// The first state of each class that has several.
    pub fn blurred(&self) -> impl Iterator<Item = StateId> {
        let states = (0..self.leaders.len()).map(StateId::new);
        states.filter(|&state| self.leader(state) == state && self.ring[state.index()] != state)
    }

    /// The finest partition that is at least as coarse as all of these.
    fn joined(all: &[&Self], states: usize) -> Self {
        let mut keys = vec![None; states];
        for first in 0..states {
            let mut pending = vec![first];
            while let Some(state) = pending.pop() {
                if keys[state].is_none() {
                    keys[state] = Some(first);
                    pending.extend(all.iter().map(|classes| classes.ring[state].index()));
                }
            }
        }
        Self::by_keys(keys)
    }
}

/// A structure has the outlook of each agent that does not see everything, and works out those of groups. That would be
/// wrong in a quotient, which has each one that a formula can use.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Views(Vec<(Outlook, Classes)>);

impl Views {
    /// Takes each agent at most once.
    pub fn of_agents(views: impl IntoIterator<Item = (AgentId, Classes)>) -> Self {
        let partial = views.into_iter().filter(|(_, classes)| classes.blurred().next().is_some());
        let mut views: Vec<_> = partial.map(|(agent, classes)| (Outlook::of(agent), classes)).collect();
        views.sort_by_key(|entry| entry.0);
        Self(views)
    }

    /// These outlooks, sorted and distinct, over no states yet.
    pub fn blank(outlooks: &[Outlook]) -> Self {
        Self(outlooks.iter().map(|&outlook| (outlook, Classes::default())).collect())
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn partitions(&self) -> impl ExactSizeIterator<Item = &Classes> {
        self.0.iter().map(|entry| &entry.1)
    }

    fn stored(&self, outlook: Outlook) -> Option<&Classes> {
        self.0.binary_search_by_key(&outlook, |entry| entry.0).ok().map(|place| &self.0[place].1)
    }

    /// `None` if the agent sees everything.
    pub fn of(&self, agent: AgentId) -> Option<&Classes> {
        self.stored(Outlook::of(agent))
    }

    /// `None` if each state is alone.
    pub fn classes(&self, outlook: Outlook) -> Option<Cow<'_, Classes>> {
        let states = self.0.first()?.1.leaders.len();
        match (self.stored(outlook), outlook) {
            (Some(classes), _) => Some(Cow::Borrowed(classes)),
            (None, Outlook::Pooled(group)) => {
                let all: Vec<&Classes> = group.members().map(|agent| self.of(agent)).collect::<Option<_>>()?;
                let meet = |a: Classes, b: &&Classes| Classes::by_keys(a.leaders.iter().zip(&b.leaders).map(Some));
                all.split_first().map(|(first, rest)| Cow::Owned(rest.iter().fold(Classes::clone(first), meet)))
            }
            (None, Outlook::Common(group)) => {
                let all: Vec<&Classes> = group.members().filter_map(|agent| self.of(agent)).collect();
                Some(Cow::Owned(Classes::joined(&all, states)))
            }
        }
    }

    /// The states of a set that are like no other state under any of these outlooks.
    pub fn known(&self, outlooks: impl Iterator<Item = Outlook>, set: &StateSet) -> StateSet {
        outlooks.filter_map(|outlook| self.classes(outlook)).fold(set.clone(), |known, classes| {
            let states = classes.leaders.len();
            let doubted = StateSet::of(states, set.complement().iter().map(|state| classes.leader(state)));
            known.difference(&StateSet::from_fn(states, |state| doubted.contains(classes.leader(state))))
        })
    }

    fn mapped(&self, change: impl Fn(&Classes) -> Classes) -> Self {
        Self(self.0.iter().map(|(outlook, classes)| (*outlook, change(classes))).collect())
    }

    /// For just these states, in this order.
    pub fn selected(&self, states: &[StateId]) -> Self {
        self.mapped(|classes| Classes::by_keys(states.iter().map(|&state| Some(classes.leader(state)))))
    }

    /// Adds these states of another arena.
    pub fn append(&mut self, other: &Self, states: &StateSet) {
        for (outlook, classes) in &mut self.0 {
            let theirs = other.classes(*outlook);
            classes.extend(states.iter().map(|state| theirs.as_ref().map(|theirs| theirs.leader(state))));
        }
    }

    /// For a quotient, given the number of each state there and one state for each number. Two classes must have the same
    /// numbers, or none in common.
    pub fn collapsed(&self, numbers: &[StateId], representatives: &[StateId]) -> Self {
        self.mapped(|classes| {
            let mut least = numbers.to_vec();
            for (leader, &number) in classes.leaders.iter().zip(numbers) {
                least[leader.index()] = least[leader.index()].min(number);
            }
            Classes::by_keys(representatives.iter().map(|&state| Some(least[classes.leader(state).index()])))
        })
    }

    /// Those of a structure, in which one agent has another view.
    pub fn with(&self, agent: AgentId, classes: Classes) -> Self {
        let others = self.agents().filter(|entry| entry.0 != agent).map(|(other, own)| (other, own.clone()));
        Self::of_agents(others.chain([(agent, classes)]))
    }

    /// The agents that do not see everything, with their views.
    pub fn agents(&self) -> impl Iterator<Item = (AgentId, &Classes)> {
        self.0.iter().filter_map(|(outlook, classes)| match outlook {
            Outlook::Pooled(group) if group.len() == 1 => Some((group.members().next()?, classes)),
            _ => None,
        })
    }
}

impl Arena {
    /// Makes the states that a structure does not reach unlike all others.
    pub fn forget_unreachable(&mut self, initial: &[StateId]) {
        if !self.views.is_empty() {
            let reached = StateSet::of(self.state_count(), self.reachable(initial));
            let keys = |classes: &Classes| {
                Classes::by_keys(self.states().map(|state| reached.contains(state).then(|| classes.leader(state))))
            };
            if reached.len() < self.state_count() {
                self.views = Views::of_agents(self.views.agents().map(|(agent, classes)| (agent, keys(classes))));
            }
        }
    }

    /// The states on which a verdict at `roots` can depend: those that they reach, also by way of a look-alike.
    pub fn in_sight(&self, roots: &[StateId]) -> Vec<StateId> {
        if self.views.is_empty() {
            return self.reachable(roots);
        }
        let (mut seen, mut next) = (HashSet::new(), 0);
        let mut order: Vec<StateId> = roots.iter().copied().filter(|&root| seen.insert(root)).collect();
        while let Some(&state) = order.get(next) {
            let alike = self.views.partitions().map(|classes| classes.ring[state.index()]);
            order.extend(self.moves(state).targets.iter().copied().chain(alike).filter(|&other| seen.insert(other)));
            next += 1;
        }
        order
    }
}
