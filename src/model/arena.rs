//! The moves of a game, without names or labels.
//!
//! Every state has a *row*: its successors, one for each move. States may share a
//! row. That keeps an edge-labelled system linear in size, as all edges into one node become states
//! with the same successors.

use std::sync::OnceLock;

use smallvec::SmallVec;

use super::{AgentId, Branching, Chooser, Coalition, Control, Row, RowId, Rules, StateId, StateSet, Views};
use crate::base::Jagged;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum StoredControl {
    Owner(AgentId),
    Joint(u32),
    Branching(u32),
}

/// The fairness constraints that a move does not meet, one bit each. See [`fairness`](super::fairness).
pub(crate) type Misses = u64;

/// The moves of one joint action, with what each misses.
pub(crate) type Outcomes = SmallVec<[(StateId, Misses); 1]>;

/// The arena backwards.
#[derive(Debug, Clone)]
pub(crate) struct Reverse {
    /// For each state, the rows that lead to it, with the index of the move.
    pub moves_into: Jagged<(RowId, u32)>,
    /// For each row, the states that have it.
    pub states_of: Jagged<StateId>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Arena {
    row_of: Vec<RowId>,
    targets: Jagged<StateId>,
    controls: Vec<StoredControl>,
    choosers: Jagged<Chooser>,
    branchings: Vec<Branching>,
    /// Those of any branching row, and fair if one is.
    rules: Rules,
    /// For each move, up to the last that misses anything.
    misses: Vec<Misses>,
    pub views: Views,
    reverse: OnceLock<Reverse>,
}

impl Arena {
    pub fn with_capacity(states: usize, moves: usize) -> Self {
        Self {
            row_of: Vec::with_capacity(states),
            targets: Jagged::with_capacity(states, moves),
            controls: Vec::with_capacity(states),
            ..Self::default()
        }
    }

    pub fn push_state(&mut self, row: RowId) {
        self.row_of.push(row);
    }

    pub fn push_row(&mut self, control: Control, targets: impl IntoIterator<Item = StateId>) -> RowId {
        self.targets.push(targets);
        self.controls.push(match control {
            Control::Owner(agent) => StoredControl::Owner(agent),
            Control::Joint(choosers) => {
                self.choosers.push(choosers.iter().copied());
                StoredControl::Joint(self.choosers.len() as u32 - 1)
            }
            Control::Branching(branching) => {
                self.rules = Rules { is_fair: self.rules.is_fair || branching.rules.is_fair, ..branching.rules };
                self.branchings.push(branching.clone());
                StoredControl::Branching(self.branchings.len() as u32 - 1)
            }
        });
        RowId::new(self.controls.len() - 1)
    }

    /// The same, with what each move misses.
    pub fn push_fair_row(&mut self, control: Control, moves: impl Iterator<Item = (StateId, Misses)>) -> RowId {
        let (mut misses, first) = (std::mem::take(&mut self.misses), self.move_count());
        let targets = moves.enumerate().map(|(index, (target, missed))| {
            if missed != 0 {
                misses.resize(first + index, 0);
                misses.push(missed);
            }
            target
        });
        let row = self.push_row(control, targets);
        self.misses = misses;
        row
    }

    /// Adds a row by its cells. It is a branching one only if it has to be.
    pub fn push_cells(&mut self, choosers: &[Chooser], cells: &[Outcomes], rules: Rules) -> RowId {
        let moves = cells.iter().flatten().copied();
        if !rules.is_fair && !cells.is_empty() && cells.iter().all(|cell| cell.len() == 1) {
            return self.push_fair_row(Control::of(choosers), moves);
        }
        let end = |end: &mut u32, cell: &Outcomes| {
            *end += cell.len() as u32;
            Some(*end)
        };
        let branching = Branching { choosers: choosers.into(), ends: cells.iter().scan(0, end).collect(), rules };
        self.push_fair_row(Control::Branching(&branching), moves)
    }

    /// A row's cells, with each move changed or left out.
    pub fn cells(&self, row: RowId, change: impl Fn(StateId, Misses) -> Option<(StateId, Misses)>) -> Vec<Outcomes> {
        let targets = self.row(row).targets;
        let cell = |moves: std::ops::Range<usize>| {
            let mut moves = moves.filter_map(|index| change(targets[index], self.misses(row, index))).collect();
            super::merge_moves(&mut moves);
            moves.into_iter().collect()
        };
        self.row(row).cells().map(cell).collect()
    }

    /// Adds a row of another arena, with other numbers for its targets.
    pub fn copy_row(&mut self, other: &Self, row: RowId, number: impl Fn(StateId) -> StateId) -> RowId {
        let Row { control, targets } = other.row(row);
        match other.has_fairness() {
            true => self.push_fair_row(control, other.fair_moves(row).map(|(target, misses)| (number(target), misses))),
            false => self.push_row(control, targets.iter().map(|&target| number(target))),
        }
    }

    #[inline]
    pub fn has_fairness(&self) -> bool {
        !self.misses.is_empty() || self.rules.is_fair
    }

    /// Whether it has a game with fairness.
    #[inline]
    pub fn has_fair_play(&self) -> bool {
        self.rules.is_fair
    }

    /// Whether a coalition is `E`, where fairness or a branching row could tell.
    #[inline]
    pub fn is_exists(&self, coalition: Coalition) -> bool {
        coalition.contains(self.rules.nature)
    }

    pub fn branching_rows(&self) -> impl Iterator<Item = RowId> {
        self.rows().take_while(|_| !self.branchings.is_empty()).filter(|&row| self.row(row).branching().is_some())
    }

    /// The constraints that some move misses.
    pub fn constraints(&self) -> Misses {
        self.misses.iter().fold(0, |all, misses| all | misses)
    }

    #[inline]
    pub fn misses(&self, row: RowId, index: usize) -> Misses {
        self.misses.get(self.first_move(row) + index).copied().unwrap_or(0)
    }

    /// A row's targets, each with what the move misses.
    #[inline]
    pub fn fair_moves(&self, row: RowId) -> impl Iterator<Item = (StateId, Misses)> + Clone {
        let misses = self.misses.get(self.first_move(row)..).unwrap_or_default();
        self.targets[row.index()].iter().copied().zip(misses.iter().copied().chain(std::iter::repeat(0)))
    }

    pub fn state_count(&self) -> usize {
        self.row_of.len()
    }

    pub fn row_count(&self) -> usize {
        self.controls.len()
    }

    /// The targets of all rows, end to end.
    pub fn all_targets(&self) -> &[StateId] {
        self.targets.items()
    }

    /// Whether the two are the same game, state by state and move by move.
    pub fn has_moves_of(&self, other: &Self) -> bool {
        let Self { row_of, targets, controls, choosers, branchings, rules, misses, views, reverse: _ } = other;
        self.views == *views
            && (
                &self.row_of,
                &self.targets,
                &self.controls,
                &self.choosers,
                &self.branchings,
                &self.rules,
                &self.misses,
            ) == (row_of, targets, controls, choosers, branchings, rules, misses)
    }

    pub fn move_count(&self) -> usize {
        self.targets.items().len()
    }

    /// States plus moves: what one pass over the arena touches.
    pub fn size(&self) -> usize {
        self.state_count() + self.move_count()
    }

    pub fn states(&self) -> impl Iterator<Item = StateId> + Clone + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    pub fn rows(&self) -> impl Iterator<Item = RowId> + Clone + use<> {
        (0..self.row_count()).map(RowId::new)
    }

    #[inline]
    pub fn row_of(&self, state: StateId) -> RowId {
        self.row_of[state.index()]
    }

    #[inline]
    pub fn row(&self, row: RowId) -> Row<'_> {
        let control = match self.controls[row.index()] {
            StoredControl::Owner(agent) => Control::Owner(agent),
            StoredControl::Joint(list) => Control::Joint(&self.choosers[list as usize]),
            StoredControl::Branching(index) => Control::Branching(&self.branchings[index as usize]),
        };
        Row { control, targets: &self.targets[row.index()] }
    }

    #[inline]
    pub fn moves(&self, state: StateId) -> Row<'_> {
        self.row(self.row_of(state))
    }

    /// Where the row's moves start among all moves of the arena.
    #[inline]
    pub fn first_move(&self, row: RowId) -> usize {
        self.targets.range(row.index()).start
    }

    /// The agents that have a choice somewhere.
    pub fn choosers(&self) -> Coalition {
        self.rows().flat_map(|row| self.row(row).choosers().members()).collect()
    }

    /// Built on first use, so the arena must be complete by then.
    pub fn reverse(&self) -> &Reverse {
        self.reverse.get_or_init(|| {
            let moves = self.rows().flat_map(|row| {
                let targets = self.targets[row.index()].iter().enumerate();
                targets.map(move |(index, target)| (target.index(), (row, index as u32)))
            });
            Reverse {
                moves_into: Jagged::group(self.state_count(), moves),
                states_of: Jagged::group(self.row_count(), self.states().map(|s| (self.row_of(s).index(), s))),
            }
        })
    }

    /// The states reachable from `roots`, nearest first.
    pub fn reachable(&self, roots: &[StateId]) -> Vec<StateId> {
        let mut seen = StateSet::empty(self.state_count());
        let mut seen_rows = vec![false; self.row_count()];
        let mut order: Vec<StateId> = roots.iter().copied().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&state) = order.get(next) {
            next += 1;
            if !std::mem::replace(&mut seen_rows[self.row_of(state).index()], true) {
                order.extend(self.moves(state).targets.iter().filter(|&&target| seen.insert(target)));
            }
        }
        order
    }
}
