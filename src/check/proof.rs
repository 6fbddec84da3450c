//! Why a verdict holds: the moves that prove it, and the facts about subformulas that it rests on.

use smallvec::SmallVec;

use super::semantics::{attraction_order, is_bound_by_fairness};
use super::{Labelling, evaluate};
use crate::limits::{Meter, StopReason};
use crate::logic::{Dag, NodeId, Op, Temporal};
use crate::model::{Arena, Coalition, StateId, StateSet};

/// A formula evaluated at every state of an arena.
pub(crate) struct Evaluation<'a> {
    pub arena: &'a Arena,
    pub dag: &'a Dag,
    pub values: Vec<StateSet>,
}

/// How to play so that one temporal subformula keeps its verdicts.
pub(super) struct Play<'a> {
    arena: &'a Arena,
    temporal: Temporal,
    pub coalition: Coalition,
    value: &'a StateSet,
    left: &'a StateSet,
    right: &'a StateSet,
    /// For the side that must reach a goal: how far each state is from it, as a rank.
    rank: Vec<u32>,
    is_bound_by_fairness: bool,
}

impl Play<'_> {
    /// Whether the verdict of a fixpoint at this state follows from its operands there alone.
    pub fn is_settled(&self, state: StateId) -> bool {
        match self.temporal {
            Temporal::Next => false,
            Temporal::Finally => self.right.contains(state),
            Temporal::Globally => !self.right.contains(state),
            Temporal::Until => self.right.contains(state) || !self.left.contains(state),
        }
    }

    /// At a state that is not settled. If the subformula holds: all moves of one winning choice.
    /// If not: for each of the coalition's choices, one answer that defeats it.
    pub fn moves(&self, state: StateId) -> SmallVec<[usize; 4]> {
        let row = self.arena.moves(state);
        let holds = self.value.contains(state);
        let successors = if self.temporal == Temporal::Next { self.right } else { self.value };
        if self.is_bound_by_fairness {
            // A fair path may need several moves out of one state.
            return (0..row.targets.len()).filter(|&index| successors.contains(row.targets[index]) == holds).collect();
        }
        let badness = |&index: &usize| {
            let target = row.targets[index];
            (successors.contains(target) != holds, self.rank.get(target.index()).copied())
        };
        let choices = row.choices(self.coalition).into_iter();
        if holds {
            choices.min_by_key(|moves| moves.iter().map(badness).max()).unwrap_or_default()
        } else {
            choices.filter_map(|moves| moves.into_iter().min_by_key(badness)).collect()
        }
    }
}

/// One proof of some verdicts of the root.
pub(crate) struct Proof {
    /// For each node, the states at which the proof uses its value.
    pub read: Vec<StateSet>,
    /// For each temporal node, the states at which the proof makes a move for it.
    pub played: Vec<Vec<StateId>>,
}

impl<'a> Evaluation<'a> {
    pub fn new(model: &'a impl Labelling, dag: &'a Dag, meter: &mut Meter) -> Result<Self, StopReason> {
        Ok(Self { arena: model.arena(), dag, values: evaluate(model, dag.nodes(), meter)? })
    }

    pub fn holds(&self, node: NodeId, state: StateId) -> bool {
        self.values[node.index()].contains(state)
    }

    /// `None` unless the node is temporal.
    pub(super) fn play(&self, id: NodeId) -> Option<Play<'_>> {
        let node = self.dag[id];
        let Op::Temporal(temporal, coalition) = node.label else { return None };
        let (left, right) = (&self.values[node.left.index()], &self.values[node.right.index()]);
        let order = attraction_order(self.arena, node.label, left, right);
        let mut rank = vec![u32::MAX; if order.is_empty() { 0 } else { self.arena.state_count() }];
        order.iter().zip(0..).for_each(|(state, place)| rank[state.index()] = place);
        Some(Play {
            arena: self.arena,
            temporal,
            coalition,
            value: &self.values[id.index()],
            left,
            right,
            rank,
            is_bound_by_fairness: is_bound_by_fairness(self.arena, node.label),
        })
    }

    /// The operands of a Boolean node that account for its value at a state.
    pub(super) fn deciding_operands(&self, id: NodeId, state: StateId) -> SmallVec<[NodeId; 2]> {
        let node = self.dag[id];
        // The values with which one operand decides alone.
        let (left, right) = match node.label {
            Op::And => (false, false),
            Op::Or => (true, true),
            Op::Implies => (false, true),
            _ => return node.operands().collect(),
        };
        let decisive =
            [(node.left, left), (node.right, right)].into_iter().find(|&(id, value)| self.holds(id, state) == value);
        decisive.map_or_else(|| node.operands().collect(), |(id, _)| [id].into_iter().collect())
    }

    /// Proves the root's verdicts at `states`. They stay the same if any nodes are replaced by
    /// formulas that agree with them on the states read.
    pub fn prove(&self, states: &[StateId]) -> Proof {
        let universe = self.arena.state_count();
        let mut proof =
            Proof { read: vec![StateSet::empty(universe); self.dag.len()], played: vec![Vec::new(); self.dag.len()] };
        proof.read[self.dag.root().index()] = StateSet::of(universe, states.iter().copied());
        for id in self.dag.ids().rev() {
            let node = self.dag[id];
            let mut seen = proof.read[id.index()].clone();
            let mut pending: Vec<StateId> = seen.iter().collect();
            let Some(play) = self.play(id) else {
                for state in pending {
                    self.deciding_operands(id, state)
                        .iter()
                        .for_each(|operand| _ = proof.read[operand.index()].insert(state));
                }
                continue;
            };
            while let Some(state) = pending.pop() {
                let holds = self.holds(id, state);
                if play.temporal != Temporal::Next {
                    // All fixpoints are monotone, so only operands that agree with the verdict matter.
                    for operand in node.operands().filter(|&operand| self.holds(operand, state) == holds) {
                        proof.read[operand.index()].insert(state);
                    }
                    if play.is_settled(state) {
                        continue;
                    }
                }
                proof.played[id.index()].push(state);
                for target in play.moves(state).into_iter().map(|index| self.arena.moves(state).targets[index]) {
                    if play.temporal == Temporal::Next {
                        proof.read[node.right.index()].insert(target);
                    } else if seen.insert(target) {
                        pending.push(target);
                    }
                }
            }
        }
        proof
    }
}
