//! What is known of one coalition, where a larger one need not be able to do more.
//!
//! Loop clauses rest on that, so with dead ends or a game's fairness there are these plainer ones instead.

use super::coalition::exactly;
use super::layer::Layer;
use super::semantics::Cell;
use crate::logic::{Node, Op, Temporal};
use crate::model::{Arena, Coalition, StateId, StateSet};
use crate::synth::sat::{ClauseSink, Clauses, Lit};
use crate::verify::check::unfair_states;

/// An operator's values on some states are a monotone function of its operands there, and of its values
/// where their moves lead. So wherever those inputs agree with one true verdict, that follows.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Lemma {
    temporal: Temporal,
    coalition: Coalition,
    value: bool,
    states: Vec<StateId>,
    /// Where the left operand, the right one and the operator itself must have that value.
    premises: [Vec<StateId>; 3],
}

impl Lemma {
    /// For a temporal node with these true values of its operands and itself. The states must be expanded, and agree in the last.
    pub fn new(arena: &Arena, node: Node, truth: [&StateSet; 3], mut states: Vec<StateId>) -> Option<Self> {
        let (Op::Temporal(temporal, coalition), value) = (node.label, truth[2].contains(*states.first()?)) else {
            return None;
        };
        states.sort_unstable();
        let mut targets: Vec<StateId> = states.iter().flat_map(|&state| arena.moves(state).targets).copied().collect();
        targets.sort_unstable();
        targets.dedup();
        let mut premises = match temporal {
            Temporal::Next => [Vec::new(), targets, Vec::new()],
            _ => {
                targets.retain(|target| states.binary_search(target).is_err());
                [if node.operands().count() == 2 { states.clone() } else { Vec::new() }, states.clone(), targets]
            }
        };
        premises
            .iter_mut()
            .zip(truth)
            .for_each(|(states, truth)| states.retain(|&state| truth.contains(state) == value));
        Some(Self { temporal, coalition, value, states, premises })
    }

    pub fn add_to(&self, clauses: &mut Clauses<impl ClauseSink>, layer: &Layer, cell: impl Fn(StateId) -> Cell) {
        let mut conditions: Vec<Lit> =
            exactly(&layer.members, self.coalition).chain([layer.temporal(self.temporal)]).collect();
        for (input, states) in self.premises.iter().enumerate() {
            conditions.extend(
                states
                    .iter()
                    .map(|&state| cell(state))
                    .map(|cell| [cell.left, cell.right, cell.value][input].is(self.value)),
            );
        }
        let follows = clauses.fresh();
        clauses.require(&conditions, [follows]);
        self.states.iter().for_each(|&state| clauses.require(&[follows], [cell(state).value.is(self.value)]));
    }
}

/// Where a coalition can leave no fair path. So can a larger one, and elsewhere a smaller one cannot.
pub(super) struct Excuse {
    pub coalition: Coalition,
    /// The other agents that have a choice.
    others: Coalition,
    unfair: StateSet,
    /// The states that there were.
    pub universe: usize,
}

impl Excuse {
    pub fn new(arena: &Arena, coalition: Coalition) -> Self {
        let (others, universe) =
            (arena.choosers().members().filter(|&agent| !coalition.contains(agent)).collect(), arena.state_count());
        Self {
            coalition,
            others,
            unfair: unfair_states(arena, coalition).unwrap_or_else(|| StateSet::empty(universe)),
            universe,
        }
    }

    pub fn add_to(&self, clauses: &mut Clauses<impl ClauseSink>, layer: &Layer, state: StateId, cell: &Cell) {
        let members = |coalition: Coalition| coalition.members().map(|agent| layer.members[agent.index()]);
        match state.index() < self.universe {
            true if self.unfair.contains(state) => {
                clauses.require(&members(self.coalition).collect::<Vec<_>>(), [layer.nature, cell.excused]);
            }
            true => clauses.require(&[cell.excused], members(self.others)),
            false => {}
        }
    }
}
