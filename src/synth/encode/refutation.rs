//! Which rows the solver must know to see that a candidate fails an example.
//!
//! They are the rows of a proof of the root's true value: one move where one is enough, and the
//! shortest way to a fixpoint's goal. Only choices rest on this, never an answer.

use std::cell::OnceCell;

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::knowledge::look_alikes;
use super::semantics::Scope;
use crate::logic::{Node, NodeId, Op, Temporal};
use crate::model::{Arena, Control, RowId, StateId, StateSet};
use crate::synth::reduce::Example;
use crate::verify::check::{attraction_order, is_bound_by_fairness};

/// A candidate with its true values.
pub(crate) struct Refuter<'a> {
    arena: &'a Arena,
    scope: &'a Scope,
    nodes: &'a [Node],
    truth: &'a [StateSet],
    /// For each fixpoint and state, when that state is attracted.
    ranks: Vec<OnceCell<Vec<u32>>>,
    /// For each node, a guess at the size of a proof of its value.
    efforts: Vec<u32>,
    seen: HashSet<(NodeId, StateId)>,
    pending: Vec<(NodeId, StateId)>,
    rows: HashSet<RowId>,
}

impl<'a> Refuter<'a> {
    pub(super) fn new(arena: &'a Arena, scope: &'a Scope, nodes: &'a [Node], truth: &'a [StateSet]) -> Self {
        let mut efforts: Vec<u32> = Vec::new();
        for node in nodes {
            let own = if node.label.is_fixpoint() { 4 } else { u32::from(node.label.is_modal()) };
            efforts.push(node.operands().fold(own, |effort, operand| effort.saturating_add(efforts[operand.index()])));
        }
        let ranks = nodes.iter().map(|_| OnceCell::new()).collect();
        Self {
            arena,
            scope,
            nodes,
            truth,
            ranks,
            efforts,
            seen: HashSet::new(),
            pending: Vec::new(),
            rows: HashSet::new(),
        }
    }

    /// States whose rows are missing for an example that the candidate fails, unless they are over `limit`.
    pub fn missing_rows(&mut self, example: &Example, limit: usize) -> Option<Vec<StateId>> {
        let (root, mut missing) = (NodeId::new(self.nodes.len() - 1), Vec::new());
        self.seen.clear();
        self.pending.clear();
        self.rows.clear();
        let wrong = example.states.iter().filter(|&&state| self.holds(root, state) != example.wanted);
        let wrong: Vec<StateId> = wrong.copied().take(if example.every { 1 } else { usize::MAX }).collect();
        wrong.into_iter().for_each(|state| self.ask(root, state));
        let mut next = 0;
        while let Some(&(id, state)) = self.pending.get(next) {
            next += 1;
            let row = self.arena.row_of(state);
            if self.prove(id, state) && !self.scope.is_expanded(row) && self.rows.insert(row) {
                missing.push(state);
                if missing.len() > limit {
                    return None;
                }
            }
        }
        Some(missing)
    }

    fn holds(&self, node: NodeId, state: StateId) -> bool {
        self.truth[node.index()].contains(state)
    }

    fn ask(&mut self, node: NodeId, state: StateId) {
        if self.efforts[node.index()] > 0 && self.seen.insert((node, state)) {
            self.pending.push((node, state));
        }
    }

    /// Asks for what a node's value at a state follows from. Returns whether that includes its row.
    fn prove(&mut self, id: NodeId, state: StateId) -> bool {
        let (Node { label, left, right }, value) = (self.nodes[id.index()], self.holds(id, state));
        if let Op::Knows(..) = label {
            let mut alike = look_alikes(&self.arena.views, (label, state));
            alike.retain(|&other| self.holds(right, other) == value);
            alike.into_iter().take(if value { usize::MAX } else { 1 }).for_each(|other| self.ask(right, other));
            return false;
        }
        let Op::Temporal(temporal, coalition) = label else {
            // The operands that have the value that decides the connective alone.
            let decisive = [(left, label == Op::Or), (right, label != Op::And)];
            let decisive = decisive.into_iter().filter(|&(operand, value)| self.holds(operand, state) == value);
            match decisive.min_by_key(|(operand, _)| self.efforts[operand.index()]) {
                Some((operand, _)) => self.ask(operand, state),
                None => [left, right].into_iter().for_each(|operand| self.ask(operand, state)),
            }
            return false;
        };
        let is_attracted = temporal != Temporal::Next && value != temporal.is_greatest();
        let is_settled = temporal.is_settled(self.holds(left, state), self.holds(right, state));
        if temporal != Temporal::Next && self.holds(right, state) == value {
            self.ask(right, state);
        }
        let needs_left = !is_settled || value == (temporal == Temporal::Release);
        if temporal.is_binary() && needs_left && self.holds(left, state) == value {
            self.ask(left, state);
        }
        if is_settled {
            return false;
        }

        let (row, onward) = (self.arena.moves(state), if temporal == Temporal::Next { right } else { id });
        let is_ranked = is_attracted && !is_bound_by_fairness(self.arena, label);
        let ranks = is_ranked.then(|| self.ranks[id.index()].get_or_init(|| self.rank(id)));
        let rank = |state: StateId| ranks.map_or(0, |ranks| ranks[state.index()]);
        let supports =
            |target: &StateId| self.holds(onward, *target) == value && (!is_ranked || rank(*target) < rank(state));
        let mut targets: SmallVec<[StateId; 8]> = row.targets.iter().copied().filter(supports).collect();
        if matches!(row.control, Control::Owner(owner) if coalition.contains(owner) == value) {
            let cost = |&target: &StateId| {
                (
                    !self.seen.contains(&(onward, target)),
                    rank(target),
                    !self.scope.is_expanded(self.arena.row_of(target)),
                )
            };
            targets = targets.iter().copied().min_by_key(cost).into_iter().collect();
        }
        targets.into_iter().for_each(|target| self.ask(onward, target));
        true
    }

    fn rank(&self, id: NodeId) -> Vec<u32> {
        let (node, mut ranks) = (self.nodes[id.index()], vec![u32::MAX; self.arena.state_count()]);
        let order =
            attraction_order(self.arena, node.label, &self.truth[node.left.index()], &self.truth[node.right.index()]);
        order.into_iter().zip(0..).for_each(|(state, rank)| ranks[state.index()] = rank);
        ranks
    }
}
