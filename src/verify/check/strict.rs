//! A stricter reading of coalitions, under which no win is vacuous.
//!
//! A coalition wins by a choice that has no successor, and under fairness by leaving no fair path. Here its
//! strategy must always leave a successor, and a fair way to go on. `A` and `E` mean what they always do.

use super::attractor::{escape, until};
use super::semantics::Fixpoint;
use super::{Labelling, apply, apply_cost};
use crate::base::{Meter, StopReason};
use crate::logic::{Dag, NodeId, Op, Temporal};
use crate::model::{AgentId, Arena, Chooser, Coalition, Cycles, Misses, Outcomes, Rules, StateId, StateSet};

/// In an arena of [`Choices`], the first agent stands for the coalition, and nature for all others.
const OWN: AgentId = AgentId::new(0);
const OTHERS: AgentId = AgentId::new(1);

/// The work of building an arena of choices and searching it, for each state and move.
const CHOICE_COST: usize = 100;

/// Whether the operator is that of a coalition of agents.
pub(super) fn is_strategic(arena: &Arena, op: Op) -> bool {
    matches!(op, Op::Temporal(_, coalition) if coalition != Coalition::EMPTY && !arena.is_exists(coalition))
}

/// The states in which a formula holds under this reading.
pub(super) fn evaluate_strictly(model: &impl Labelling, dag: &Dag, meter: &mut Meter) -> Result<StateSet, StopReason> {
    let (arena, none) = (model.arena(), StateSet::default());
    let mut values: Vec<StateSet> = Vec::with_capacity(dag.len());
    for node in dag.nodes() {
        let operand = |id: NodeId| values.get(id.index()).unwrap_or(&none);
        let (left, right) = (operand(node.left), operand(node.right));
        meter.tick(apply_cost(arena, node.label))?;
        values.push(match node.label {
            Op::Temporal(temporal, coalition) if is_strategic(arena, node.label) => {
                Choices { arena, coalition }.wins(temporal, left, right, meter)?
            }
            op => apply(model, op, left, right),
        });
    }
    Ok(values.pop().unwrap_or_default())
}

/// The choices of a coalition that have a successor.
struct Choices<'a> {
    arena: &'a Arena,
    coalition: Coalition,
}

impl Choices<'_> {
    /// The game of those whose moves are all `allowed`.
    fn game(&self, allowed: impl Fn(StateId, Misses) -> bool, meter: &mut Meter) -> Result<Arena, StopReason> {
        let mut game = Arena::default();
        for id in self.arena.rows() {
            let row = self.arena.row(id);
            meter.tick(CHOICE_COST * (1 + row.targets.len()))?;
            let outcome = |&index: &usize| (row.targets[index], self.arena.misses(id, index));
            let mut cells: Vec<Outcomes> =
                row.choices(self.coalition).iter().map(|choice| choice.moves.iter().map(outcome).collect()).collect();
            cells.retain(|cell| !cell.is_empty() && cell.iter().all(|&(target, misses)| allowed(target, misses)));
            let chooser = (cells.len() > 1).then_some(Chooser { agent: OWN, actions: cells.len() });
            game.push_cells(chooser.as_slice(), &cells, Rules { nature: OTHERS, is_fair: false });
        }
        self.arena.states().for_each(|state| game.push_state(self.arena.row_of(state)));
        Ok(game)
    }

    fn wins(
        &self,
        temporal: Temporal,
        left: &StateSet,
        right: &StateSet,
        meter: &mut Meter,
    ) -> Result<StateSet, StopReason> {
        let states = self.arena.state_count();
        if temporal == Temporal::Next {
            let game = self.game(|target, _| right.contains(target), meter)?;
            return Ok(StateSet::from_fn(states, |state| !game.moves(state).is_dead_end()));
        }
        let Fixpoint { is_greatest, seed, guard } = Fixpoint::new(temporal, left, right);
        let guard = guard.map_or_else(|| StateSet::constant(states, true), |guard| guard.into_owned());
        if is_greatest {
            return self.trap(seed.intersection(&guard), &seed.difference(&guard), None, meter);
        }
        let (game, mut won) = (self.game(|_, _| true, meter)?, seed.into_owned());
        let all = self.arena.constraints();
        loop {
            won = until(&game, Coalition::EMPTY.with(OWN), Some(&guard), &won).0;
            let before = won.len();
            for constraint in (0..Misses::BITS).map(|place| 1 << place).filter(|constraint| all & constraint != 0) {
                won = self.trap(guard.difference(&won), &won, Some(constraint), meter)?;
            }
            if won.len() == before {
                return Ok(won);
            }
        }
    }

    /// The `ends`, and the most states of `inside` that the coalition can keep to until it is at one. All the while an
    /// end must stay within reach, or a fair cycle. With a constraint, each move that stays inside must miss it.
    fn trap(
        &self,
        mut inside: StateSet,
        ends: &StateSet,
        missed: Option<Misses>,
        meter: &mut Meter,
    ) -> Result<StateSet, StopReason> {
        let own = Coalition::EMPTY.with(OWN);
        loop {
            let stays = |target, misses| inside.contains(target) && missed.is_none_or(|missed| misses & missed != 0);
            let game = self.game(|target, misses| ends.contains(target) || stays(target, misses), meter)?;
            let cycles = Cycles::within(&game, |state| inside.contains(state));
            let hopes = StateSet::from_fn(game.state_count(), |state| ends.contains(state) || cycles.is_fair(state));
            let hopeful = until(&game, own.with(OTHERS), Some(&inside), &hopes).0;
            if inside.is_subset(&hopeful) {
                return Ok(hopeful);
            }
            inside = inside.difference(&escape(&game, own, Some(&inside), &hopeful).0);
        }
    }
}
