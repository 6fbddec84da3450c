//! Why a verdict holds: the moves that prove it, and the facts about subformulas that it rests on.

use smallvec::SmallVec;

use super::attractor::FairAttractor;
use super::semantics::{attraction_order, is_bound_by_fairness};
use super::{Labelling, evaluate};
use crate::base::{Meter, StopReason};
use crate::logic::{Dag, NodeId, Op, Temporal};
use crate::model::{Arena, Choice, Coalition, StateId, StateSet};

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
    /// In a game with fairness: how the coalition leaves no fair path, and how it reaches its goal on all.
    unfairness: Option<FairAttractor>,
    winning: Option<FairAttractor>,
}

impl Play<'_> {
    /// Whether the coalition wins here by leaving no fair path.
    pub fn is_excused(&self, state: StateId) -> bool {
        self.unfairness.as_ref().is_some_and(|unfairness| unfairness.set.contains(state))
    }

    /// Whether the verdict of a fixpoint at this state follows from its operands there alone.
    pub fn is_settled(&self, state: StateId) -> bool {
        // A play that is to be unfair never ends.
        !self.is_excused(state) && self.temporal.is_settled(self.left.contains(state), self.right.contains(state))
    }

    /// How bad a move is for the side that is right at its source.
    fn badness(&self, state: StateId, index: usize) -> (bool, Option<u32>) {
        let (target, holds) = (self.arena.moves(state).targets[index], self.value.contains(state));
        let attractor = if self.is_excused(state) { &self.unfairness } else { &self.winning };
        match attractor.as_ref().filter(|_| holds) {
            Some(attractor) => (!attractor.allows(self.arena, state, index), None),
            None if self.temporal == Temporal::Next => {
                ((self.right.contains(target) || self.is_excused(target)) != holds, None)
            }
            None => (self.value.contains(target) != holds, self.rank.get(target.index()).copied()),
        }
    }

    /// A winning choice, at a state that is not settled and where the subformula holds.
    pub fn choice(&self, state: StateId) -> Choice {
        let choices = self.arena.moves(state).choices(self.coalition).into_iter();
        choices
            .min_by_key(|choice| choice.moves.iter().map(|&index| self.badness(state, index)).max())
            .unwrap_or_default()
    }

    /// At a state that is not settled. If the subformula holds: all moves of one winning choice.
    /// If not: for each of the coalition's choices, one answer that defeats it.
    pub fn moves(&self, state: StateId) -> SmallVec<[usize; 4]> {
        let (row, holds) = (self.arena.moves(state), self.value.contains(state));
        if self.is_bound_by_fairness && !(holds && self.winning.is_some()) {
            // A fair path may need several moves out of one state.
            (0..row.targets.len()).filter(|&index| !self.badness(state, index).0).collect()
        } else if holds {
            self.choice(state).moves
        } else {
            let answer = |choice: Choice| choice.moves.into_iter().min_by_key(|&index| self.badness(state, index));
            row.choices(self.coalition).into_iter().filter_map(answer).collect()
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
        let unfairness = FairAttractor::of_unfairness(self.arena, coalition);
        let seed = unfairness.as_ref().map_or_else(|| right.clone(), |unfairness| right.union(&unfairness.set));
        let winning = (unfairness.is_some() && is_bound_by_fairness(self.arena, node.label))
            .then(|| FairAttractor::new(self.arena, coalition, (temporal == Temporal::Until).then_some(left), &seed));
        let order = attraction_order(self.arena, node.label, left, &seed);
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
            unfairness,
            winning,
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
            if let Op::Knows(..) = node.label {
                let alike =
                    |states: StateSet| self.arena.views.known(node.label.outlooks(), &states.complement()).complement();
                let (value, operand) = (&self.values[id.index()], node.right.index());
                let read = alike(seen.difference(value))
                    .difference(&self.values[operand])
                    .union(&alike(seen.intersection(value)));
                proof.read[operand] = proof.read[operand].union(&read);
                continue;
            }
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
                    if play.temporal == Temporal::Next && !play.is_excused(target) {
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
