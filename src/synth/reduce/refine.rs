//! The Distinguish fixpoint, by partition refinement.
//!
//! After round r, two states share a block exactly if no formula with at most r nested `X` tells
//! them apart: the complement of the paper's `R_r`. Round 0 splits by labels. Each later round
//! splits the rows by what they can force, and then the states by their rows.
//!
//! A round looks only at the rows with a successor that has just changed block. Rows of one block
//! were equal before, so where one agent chooses, a row's key is just what changed: the blocks that
//! it gained and lost. A long row finds those from counts, without being read. So Kripke
//! structures and turn-based games take O(m log² n), long chains and hubs included.
//!
//! Under fairness, further rounds follow in which a row's key also has what its moves miss. States that
//! stay together then still agree on every formula, but those that come apart need not differ on any.
//! In a game with fairness that goes for what coalitions can force too, so the first rounds see only successors.
//!
//! Last come the rounds of knowledge, in which a state's key is the blocks of those that look like it.

use std::ops::Range;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::effectivity::{Effectivity, Powers, numbered};
use crate::base::{Meter, StopReason};
use crate::base::{Partition, Touched};
use crate::model::{AgentId, Arena, Chooser, Control, Misses, RowId, StateId, merge_moves};

/// Rows with more moves than this keep counts.
const SHORT_ROW: usize = if cfg!(test) { 2 } else { 32 };

/// Key words that no block, agent or form has.
const NOBODY: u32 = u32::MAX;
const SEVERAL: u32 = u32::MAX - 1;
const SEPARATOR: u32 = u32::MAX - 2;

/// A row's powers, with its choosers and what the ranks stand for.
struct Forces {
    powers: Powers,
    choosers: SmallVec<[Chooser; 2]>,
    outcomes: SmallVec<[u32; 16]>,
}

impl Forces {
    fn relevant(&self) -> impl Iterator<Item = AgentId> {
        self.powers.relevant.members().map(|place| self.choosers[place.index()].agent)
    }
}

/// A refinement in progress. A stop leaves it ready to go on.
#[derive(Debug)]
pub(super) struct Refinement {
    pub states: Partition,
    pub rows: Partition,
    round: u32,
    /// The first round that heeds fairness, once it has begun.
    pub first_fair_round: Option<u32>,
    /// The same for what agents see.
    pub first_view_round: Option<u32>,
    /// For this round: each move into a state that changed block, as its row and that block, sorted.
    arrivals: Vec<(RowId, u32)>,
    arrivals_done: usize,
    /// The rows keyed so far: their block, a hash of the key, where the key is in `keys`, the row.
    keyed: Vec<(u32, u32, Range<usize>, RowId)>,
    keys: Vec<u32>,
    /// For each long row, its moves into each block, and under [`NOBODY`] the number of blocks.
    counts: HashMap<(RowId, u32), u32>,
    effectivity: Effectivity,
    touched: Vec<Touched>,
    moved: Vec<u32>,
}

impl Refinement {
    /// States have equal `label_classes` exactly if they have equal labels.
    pub fn new(arena: &Arena, label_classes: &[u32]) -> Self {
        let touch = |(&key, element)| Touched { block: 0, key, element };
        let mut refinement = Self {
            states: Partition::new(arena.state_count()),
            rows: Partition::new(arena.row_count()),
            round: 0,
            first_fair_round: None,
            first_view_round: None,
            arrivals: Vec::new(),
            arrivals_done: 0,
            keyed: Vec::new(),
            keys: Vec::new(),
            counts: HashMap::new(),
            effectivity: Effectivity::default(),
            touched: label_classes.iter().zip(0..).map(touch).collect(),
            moved: Vec::new(),
        };
        refinement.split_states(arena);
        // These differ from the others, wherever their moves lead.
        let is_apart = |&row: &RowId| {
            if arena.has_fair_play() { arena.row(row).targets.is_empty() } else { arena.row(row).has_gap() }
        };
        refinement.arrivals.extend(arena.branching_rows().filter(is_apart).map(|row| (row, 0)));
        refinement.sort_arrivals();
        refinement
    }

    pub fn run(&mut self, arena: &Arena, meter: &mut Meter) -> Result<(), StopReason> {
        while !self.arrivals.is_empty() || self.turn_to_fairness(arena) || self.split_by_views(arena, meter)? {
            while let Some(&(row, _)) = self.arrivals.get(self.arrivals_done) {
                let count = self.arrivals[self.arrivals_done..].iter().take_while(|arrival| arrival.0 == row).count();
                meter.tick(100 * count)?;
                match self.first_fair_round {
                    Some(_) => self.key_fairly(arena, row, meter)?,
                    None => self.key_row(arena, row, self.arrivals_done..self.arrivals_done + count, meter)?,
                }
                self.arrivals_done += count;
            }
            self.split_rows(arena);
            self.split_states(arena);
        }
        Ok(())
    }

    /// Starts the rounds that heed fairness. Returns false if there are none, or they have been.
    fn turn_to_fairness(&mut self, arena: &Arena) -> bool {
        let is_due = arena.has_fairness() && self.first_fair_round.is_none();
        if is_due {
            self.first_fair_round = Some(self.round);
            self.arrivals.extend(arena.rows().map(|row| (row, 0)));
        }
        is_due
    }

    /// Makes one round with the first of the views that splits a block. Returns false if none does.
    fn split_by_views(&mut self, arena: &Arena, meter: &mut Meter) -> Result<bool, StopReason> {
        for classes in arena.views.partitions() {
            meter.tick(100 * arena.state_count())?;
            self.first_view_round.get_or_insert(self.round);
            let (mut keys, before) = (HashMap::new(), self.states.block_count());
            for first in arena.states().filter(|&state| classes.leader(state) == state) {
                let block = |state: StateId| self.states.block(state.index());
                let mut blocks: SmallVec<[u32; 4]> = classes.alike(first).map(block).collect();
                blocks.sort_unstable();
                blocks.dedup();
                let fresh = keys.len() as u32;
                let key = *keys.entry(blocks).or_insert(fresh);
                self.touched.extend(classes.alike(first).map(|state| Touched {
                    block: block(state),
                    key,
                    element: state.index() as u32,
                }));
            }
            self.split_states(arena);
            if self.states.block_count() > before {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn key_fairly(&mut self, arena: &Arena, row: RowId, meter: &mut Meter) -> Result<(), StopReason> {
        meter.tick(20 * arena.row(row).targets.len())?;
        if arena.has_fair_play() {
            let start = self.keys.len();
            self.keys.push(arena.row(row).branching().is_some_and(|branching| branching.rules.is_fair).into());
            let powers = self.powers_of_cells(arena, row, meter)?;
            self.key_by_powers(row, start, powers);
            return Ok(());
        }
        let block = |target: StateId| StateId::new(self.states.block(target.index()) as usize);
        let mut moves = arena.fair_moves(row).map(|(target, misses)| (block(target), misses)).collect();
        merge_moves(&mut moves);
        let start = self.keys.len();
        self.keys.extend(
            moves.iter().flat_map(|&(block, misses)| [block.index() as u32, misses as u32, (misses >> 32) as u32]),
        );
        self.finish_key(row, start);
        Ok(())
    }

    /// What can be forced in a row of any kind: its powers, its choosers, and the blocks that it leads to, each with
    /// what the move misses. `None` for a dead end.
    fn powers_of_cells(&mut self, arena: &Arena, row: RowId, meter: &mut Meter) -> Result<Option<Forces>, StopReason> {
        let cells =
            arena.cells(row, |target, misses| Some((StateId::new(self.states.block(target.index()) as usize), misses)));
        if cells.is_empty() {
            return Ok(None);
        }
        let ((distinct, table), choosers) = (numbered(&cells), arena.row(row).chooser_list());
        let mut outcomes: Vec<(StateId, Misses)> = distinct.iter().copied().flatten().copied().collect();
        outcomes.sort_unstable();
        outcomes.dedup();
        let rank = |outcome| StateId::new(outcomes.partition_point(|other| other < outcome));
        let ranked: Vec<Vec<StateId>> = distinct.iter().map(|cell| cell.iter().map(rank).collect()).collect();
        let powers = self.effectivity.powers(&choosers, &table, &ranked, meter)?;
        let marks = outcomes
            .iter()
            .filter(|_| self.first_fair_round.is_some())
            .flat_map(|&(_, misses)| [misses as u32, (misses >> 32) as u32]);
        let words = outcomes.iter().map(|(block, _)| block.index() as u32).chain(marks).collect();
        Ok(Some(Forces { powers, choosers, outcomes: words }))
    }

    fn key_by_powers(&mut self, row: RowId, start: usize, forces: Option<Forces>) {
        self.keys.push(SEVERAL);
        if let Some(forces) = forces {
            self.keys.push(forces.powers.form);
            self.keys.extend(forces.relevant().map(|agent| agent.index() as u32).chain([SEPARATOR]));
            self.keys.extend(forces.outcomes);
        }
        self.finish_key(row, start);
    }

    fn key_row(
        &mut self,
        arena: &Arena,
        id: RowId,
        arrivals: Range<usize>,
        meter: &mut Meter,
    ) -> Result<(), StopReason> {
        let mut row = arena.row(id);
        if arena.has_fair_play() && !row.targets.is_empty() {
            row.control = Control::of(&[]);
        }
        let forces = match row.control {
            Control::Branching(_) if !arena.has_fair_play() => self.powers_of_cells(arena, id, meter)?,
            _ => None,
        };
        if row.branching().is_some() && !forces.as_ref().is_some_and(|forces| forces.powers.is_turn_based) {
            self.key_by_powers(id, self.keys.len(), forces);
            return Ok(());
        }
        let arrivals = &self.arrivals[arrivals];
        let parent = |block: u32| self.states.lineage[block as usize].parent;
        let gained = arrivals.chunk_by(|a, b| a == b).map(|moves| (moves[0].1, moves.len() as u32));
        let mut lost: SmallVec<[u32; 8]> = SmallVec::new();
        let start = self.keys.len();

        let owner = match row.control {
            Control::Owner(owner) if row.targets.len() > SHORT_ROW => {
                let mut blocks = self.counts.get(&(id, NOBODY)).copied().unwrap_or(1);
                for (block, moves) in gained.clone() {
                    self.counts.insert((id, block), moves);
                    // Without an entry, this is the first block, which had all the moves.
                    let left = self.counts.remove(&(id, parent(block))).unwrap_or(row.targets.len() as u32) - moves;
                    if left == 0 {
                        lost.push(parent(block));
                    } else {
                        self.counts.insert((id, parent(block)), left);
                        blocks += 1;
                    }
                }
                self.counts.insert((id, NOBODY), blocks);
                Some(owner).filter(|_| blocks > 1)
            }
            control => {
                let table: SmallVec<[u32; 16]> =
                    row.targets.iter().map(|target| self.states.block(target.index())).collect();
                let mut blocks = table.clone();
                blocks.sort_unstable();
                blocks.dedup();
                lost.extend(
                    gained.clone().map(|(block, _)| parent(block)).filter(|old| blocks.binary_search(old).is_err()),
                );
                match control {
                    Control::Owner(owner) => Some(owner).filter(|_| blocks.len() > 1),
                    Control::Branching(_) => forces.and_then(|forces| forces.relevant().next()),
                    Control::Joint(choosers) => {
                        let rank = |block: &u32| StateId::new(blocks.partition_point(|other| other < block));
                        let ranks: SmallVec<[StateId; 16]> = table.iter().map(rank).collect();
                        let powers = self.effectivity.powers(choosers, &ranks, &[], meter)?;
                        let forces = Forces { powers, choosers: choosers.into(), outcomes: blocks };
                        if !powers.is_turn_based {
                            self.key_by_powers(id, start, Some(forces));
                            return Ok(());
                        }
                        forces.relevant().next()
                    }
                }
            }
        };
        lost.sort_unstable();
        lost.dedup();
        self.keys.push(owner.map_or(NOBODY, |owner: AgentId| owner.index() as u32));
        self.keys.extend(gained.map(|(block, _)| block).chain([SEPARATOR]).chain(lost));
        self.finish_key(id, start);
        Ok(())
    }

    fn finish_key(&mut self, row: RowId, start: usize) {
        let hash =
            self.keys[start..].iter().fold(0u32, |hash, &word| (hash.rotate_left(13) ^ word).wrapping_mul(0x9E37_79B1));
        self.keyed.push((self.rows.block(row.index()), hash, start..self.keys.len(), row));
    }

    /// Splits the rows by their keys, and touches the states of those that change block.
    fn split_rows(&mut self, arena: &Arena) {
        let key = |range: &Range<usize>| &self.keys[range.clone()];
        self.keyed.sort_unstable_by_key(|entry| u64::from(entry.0) << 32 | u64::from(entry.1));
        let mut number = 0;
        for alike in self.keyed.chunk_by_mut(|a, b| (a.0, a.1) == (b.0, b.1)) {
            alike.sort_unstable_by_key(|entry| key(&entry.2));
            for equal in alike.chunk_by(|a, b| key(&a.2) == key(&b.2)) {
                number += 1;
                self.touched.extend(equal.iter().map(|entry| Touched {
                    block: entry.0,
                    key: number,
                    element: entry.3.index() as u32,
                }));
            }
        }
        self.rows.split(&self.touched, self.round, &mut self.moved);
        self.keyed.clear();
        self.keys.clear();
        self.touched.clear();
        for row in self.moved.drain(..) {
            for state in &arena.reverse().states_of[row as usize] {
                let (block, key) = (self.states.block(state.index()), self.rows.block(row as usize));
                self.touched.push(Touched { block, key, element: state.index() as u32 });
            }
        }
    }

    /// Splits the touched states, and sets up the next round.
    fn split_states(&mut self, arena: &Arena) {
        self.touched.sort_unstable_by_key(|touched| u64::from(touched.block) << 32 | u64::from(touched.key));
        self.states.split(&self.touched, self.round, &mut self.moved);
        self.touched.clear();
        self.round += 1;
        self.arrivals.clear();
        self.arrivals_done = 0;
        for state in self.moved.drain(..) {
            let rows =
                arena.reverse().moves_into[state as usize].iter().filter(|(row, _)| !self.rows.is_alone(row.index()));
            self.arrivals.extend(rows.map(|&(row, _)| (row, self.states.block(state as usize))));
        }
        self.sort_arrivals();
    }

    fn sort_arrivals(&mut self) {
        self.arrivals.sort_unstable_by_key(|&(row, block)| (row.index() as u64) << 32 | u64::from(block));
    }
}
