//! One arena for a whole sample, with a state for each class that no formula can split.
//!
//! Redirecting every move to one representative of its target's class keeps all ATL verdicts.
//! States and rows are numbered by first occurrence in the sample, so when structures are added,
//! those that were there keep their numbers and moves. The live solver relies on that.

use std::ops::Range;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::Task;
use super::effectivity::{numbered, without_idle_agents};
use super::refine::Refinement;
use crate::base::Jagged;
use crate::base::Origin;
use crate::base::{Meter, StopReason};
use crate::model::{Arena, Control, Outcomes, PropId, RowId, StateId, StateSet, Structure, Views, merge_moves};
use crate::verify::check::Labelling;

#[derive(Debug)]
pub(crate) struct Quotient {
    pub arena: Arena,
    /// For each state, the propositions that hold there and that a formula may mention, sorted.
    labels: Jagged<PropId>,
    /// The same by proposition.
    extents: Jagged<StateId>,
    /// For each structure, the class of each of its initial states.
    pub initial: Jagged<StateId>,
    /// For each structure, the class of each state that it reaches, in order.
    pub classes: Jagged<StateId>,
    /// For each state, its block in the refinement.
    blocks: Vec<u32>,
    lineage: Vec<Origin>,
    /// The last round whose splits some formula of `X` shows. Later ones go by fairness or knowledge.
    pub last_plain_round: u32,
}

impl Quotient {
    pub fn label(&self, state: StateId) -> &[PropId] {
        &self.labels[state.index()]
    }

    pub fn proposition_count(&self) -> usize {
        self.extents.len()
    }

    pub fn extent(&self, prop: PropId) -> &[StateId] {
        &self.extents[prop.index()]
    }

    /// The block that a state was in after a round of the refinement.
    pub fn block_after(&self, round: u32, state: StateId) -> u32 {
        let mut block = self.blocks[state.index()];
        while self.lineage[block as usize].round > round {
            block = self.lineage[block as usize].parent;
        }
        block
    }

    /// The round that told two different states apart.
    pub fn split_round(&self, a: StateId, b: StateId) -> u32 {
        let (mut a, mut b, mut round) = (self.blocks[a.index()], self.blocks[b.index()], 0);
        while a != b {
            let younger = self.lineage[a.max(b) as usize];
            (a, b, round) = (a.min(b), younger.parent, younger.round);
        }
        round
    }

    /// For a state that is not among `others`, the round that told it from the last of them.
    pub fn rounds_to_leave(&self, others: &[StateId]) -> impl Fn(StateId) -> u32 {
        // The blocks that a state has been in, the latest first, each with the round in which it left.
        let stays = |state: StateId| {
            std::iter::successors(Some((self.blocks[state.index()], u32::MAX)), |&(block, _)| {
                let origin = self.lineage[block as usize];
                (block > 0).then_some((origin.parent, origin.round))
            })
        };
        let mut emptied: HashMap<u32, u32> = HashMap::new();
        for (block, left) in others.iter().flat_map(|&other| stays(other)) {
            emptied.entry(block).and_modify(|round| *round = left.max(*round)).or_insert(left);
        }
        move |state| stays(state).find_map(|(block, left)| Some(left.min(*emptied.get(&block)?))).unwrap_or(0)
    }
}

impl Labelling for Quotient {
    fn arena(&self) -> &Arena {
        &self.arena
    }

    fn states_with(&self, prop: PropId) -> StateSet {
        StateSet::of(self.arena.state_count(), self.extent(prop).iter().copied())
    }

    fn has(&self, state: StateId, prop: PropId) -> bool {
        self.label(state).binary_search(&prop).is_ok()
    }
}

/// A quotient being computed. A stop leaves it ready to go on.
#[derive(Debug, Default)]
pub(crate) struct Reduction {
    /// The reachable parts of the structures taken in so far, side by side.
    union: Arena,
    initial: Jagged<StateId>,
    /// For each structure, its states in the union.
    parts: Vec<Range<usize>>,
    label_classes: Vec<u32>,
    class_ids: HashMap<SmallVec<[PropId; 4]>, u32>,
    class_labels: Jagged<PropId>,
    refinement: Option<Refinement>,
}

impl Reduction {
    pub fn run(&mut self, task: &Task, meter: &mut Meter) -> Result<Quotient, StopReason> {
        if self.parts.is_empty() {
            self.union.views = Views::blank(&task.outlooks());
        }
        for (_, structure) in task.sample.iter().skip(self.initial.len()) {
            meter.tick(
                30 * (structure.arena().size() + self.union.views.partitions().len() * structure.state_count()),
            )?;
            self.take_in(structure, task);
        }
        let mut refinement =
            self.refinement.take().unwrap_or_else(|| Refinement::new(&self.union, &self.label_classes));
        if let Err(reason) = refinement.run(&self.union, meter) {
            self.refinement = Some(refinement);
            return Err(reason);
        }
        Ok(self.collapse(refinement, task.propositions.len()))
    }

    fn take_in(&mut self, structure: &Structure, task: &Task) {
        let arena = structure.arena();
        let props: Vec<Option<PropId>> = structure.propositions().map(|name| task.visible(name)).collect();
        let initial = structure.initial();
        // Reachable states keep their order, which is usually kinder to the cache than any other.
        let reachable = StateSet::of(arena.state_count(), arena.reachable(initial));
        let mut renumbered = vec![StateId::default(); arena.state_count()];
        for (state, number) in reachable.iter().zip(self.union.state_count()..) {
            renumbered[state.index()] = StateId::new(number);
        }
        self.parts.push(self.union.state_count()..self.union.state_count() + reachable.len());
        self.union.views.append(&arena.views, &reachable);
        let mut rows: Vec<Option<RowId>> = vec![None; arena.row_count()];
        for state in reachable.iter() {
            let row = *rows[arena.row_of(state).index()].get_or_insert_with(|| {
                self.union.copy_row(arena, arena.row_of(state), |target| renumbered[target.index()])
            });
            self.union.push_state(row);
            let mut label: SmallVec<[PropId; 4]> =
                structure.label(state).iter().filter_map(|prop| props[prop.index()]).collect();
            label.sort_unstable();
            self.label_classes.push(*self.class_ids.entry(label).or_insert_with_key(|label| {
                self.class_labels.push(label.iter().copied().chain(task.negations_at(label)));
                self.class_labels.len() as u32 - 1
            }));
        }
        self.initial.push(initial.iter().map(|state| renumbered[state.index()]));
    }

    fn collapse(&self, refinement: Refinement, propositions: usize) -> Quotient {
        let mut numbers: Vec<Option<StateId>> = vec![None; refinement.states.block_count()];
        let mut representatives = Vec::new();
        let number = |state: StateId| {
            *numbers[refinement.states.block(state.index()) as usize].get_or_insert_with(|| {
                representatives.push(state);
                StateId::new(representatives.len() - 1)
            })
        };
        let classes: Vec<StateId> = self.union.states().map(number).collect();

        let moves = representatives.iter().map(|&state| self.union.moves(state).targets.len()).sum::<usize>();
        let mut arena = Arena::with_capacity(representatives.len(), moves.min(self.union.move_count()));
        let (mut labels, mut initial) = (Jagged::default(), Jagged::default());
        let mut rows: Vec<Option<RowId>> = vec![None; refinement.rows.block_count()];
        for &state in &representatives {
            let row =
                *rows[refinement.rows.block(self.union.row_of(state).index()) as usize].get_or_insert_with(|| {
                    let row = self.union.moves(state);
                    if let Some(branching) = row.branching() {
                        let cells = self
                            .union
                            .cells(self.union.row_of(state), |target, misses| Some((classes[target.index()], misses)));
                        let (distinct, table) = numbered(&cells);
                        let (choosers, table) = without_idle_agents(&branching.choosers, &table);
                        let cells: Vec<Outcomes> =
                            table.iter().map(|number| distinct[number.index()].clone()).collect();
                        return arena.push_cells(&choosers, &cells, branching.rules);
                    } else if self.union.has_fairness() && !self.union.has_fair_play() {
                        let moves = self.union.fair_moves(self.union.row_of(state));
                        let mut moves = moves.map(|(target, misses)| (classes[target.index()], misses)).collect();
                        merge_moves(&mut moves);
                        return arena.push_fair_row(row.control, moves.into_iter());
                    }
                    let mut targets: SmallVec<[StateId; 16]> =
                        row.targets.iter().map(|target| classes[target.index()]).collect();
                    let (mut control, kept);
                    control = row.control;
                    if let Control::Joint(choosers) = control {
                        (kept, targets) = without_idle_agents(choosers, &targets);
                        control = Control::of(&kept);
                    }
                    if let Control::Owner(_) = control {
                        targets.sort_unstable();
                        targets.dedup();
                    }
                    arena.push_row(control, targets)
                });
            arena.push_state(row);
            labels.push(self.class_labels[self.label_classes[state.index()] as usize].iter().copied());
        }
        arena.views = self.union.views.collapsed(&classes, &representatives);
        let mut by_structure = Jagged::with_capacity(self.parts.len(), classes.len());
        for (structure, part) in self.parts.iter().enumerate() {
            by_structure.push(classes[part.clone()].iter().copied());
            initial.push(self.initial[structure].iter().map(|state| classes[state.index()]));
        }
        let holds = arena
            .states()
            .flat_map(|state| labels[state.index()].iter().map(move |prop: &PropId| (prop.index(), state)));
        Quotient {
            extents: Jagged::group(propositions, holds),
            blocks: representatives.iter().map(|state| refinement.states.block(state.index())).collect(),
            last_plain_round: refinement
                .first_fair_round
                .or(refinement.first_view_round)
                .map_or(u32::MAX, |round| round - 1),
            lineage: refinement.states.lineage,
            arena,
            labels,
            initial,
            classes: by_structure,
        }
    }
}
