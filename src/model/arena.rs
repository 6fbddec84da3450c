//! The moves of a game, without names or labels.
//!
//! Every state has a *row*: a non-empty table of successors, one for each move. States may share a
//! row. That keeps an edge-labelled system linear in size, as all edges into one node become states
//! with the same successors.

use std::sync::OnceLock;

use smallvec::{SmallVec, smallvec};

use super::{AgentId, Coalition, Jagged, RowId, StateId, StateSet};

/// An agent with at least two actions in a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Chooser {
    pub agent: AgentId,
    pub actions: usize,
}

/// Who picks the move in a row.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Control<'a> {
    /// One agent does. A row of one move has an arbitrary owner.
    Owner(AgentId),
    /// Several do at once, listed in agent order. A move's index is their actions in mixed radix,
    /// with the first chooser as the lowest digit.
    Joint(&'a [Chooser]),
}

impl<'a> Control<'a> {
    pub fn of(choosers: &'a [Chooser]) -> Self {
        match choosers {
            [] => Self::Owner(AgentId::new(0)),
            [only] => Self::Owner(only.agent),
            _ => Self::Joint(choosers),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Row<'a> {
    pub control: Control<'a>,
    pub targets: &'a [StateId],
}

impl Row<'_> {
    /// The agents that have a choice here.
    pub fn choosers(&self) -> Coalition {
        match self.control {
            _ if self.targets.len() == 1 => Coalition::EMPTY,
            Control::Owner(agent) => Coalition::EMPTY.with(agent),
            Control::Joint(choosers) => choosers.iter().map(|chooser| chooser.agent).collect(),
        }
    }

    /// The coalition's part in a move: the first move in which its members act the same.
    #[inline]
    pub fn choice(&self, index: usize, coalition: Coalition) -> usize {
        match self.control {
            Control::Owner(agent) if coalition.contains(agent) => index,
            Control::Owner(_) => 0,
            Control::Joint(choosers) => {
                let (mut choice, mut stride) = (0, 1);
                for chooser in choosers {
                    if coalition.contains(chooser.agent) {
                        choice += index / stride % chooser.actions * stride;
                    }
                    stride *= chooser.actions;
                }
                choice
            }
        }
    }

    /// The number of ways in which the coalition can act.
    #[inline]
    pub fn choice_count(&self, coalition: Coalition) -> usize {
        match self.control {
            Control::Owner(agent) if coalition.contains(agent) => self.targets.len(),
            Control::Owner(_) => 1,
            Control::Joint(choosers) => {
                choosers.iter().filter(|chooser| coalition.contains(chooser.agent)).map(|c| c.actions).product()
            }
        }
    }

    /// For each way in which the coalition can act, the moves that the others can make of it.
    pub fn choices(&self, coalition: Coalition) -> Vec<SmallVec<[usize; 4]>> {
        let mut choices = vec![SmallVec::new(); self.targets.len()];
        for index in 0..self.targets.len() {
            choices[self.choice(index, coalition)].push(index);
        }
        choices.retain(|moves| !moves.is_empty());
        choices
    }

    /// Whether the coalition can make sure that the next state is `good`.
    #[inline]
    pub fn can_force(&self, coalition: Coalition, good: impl Fn(StateId) -> bool) -> bool {
        match self.control {
            Control::Owner(agent) if coalition.contains(agent) => self.targets.iter().any(|&target| good(target)),
            Control::Owner(_) => self.targets.iter().all(|&target| good(target)),
            Control::Joint(_) => {
                let mut spoiled: SmallVec<[bool; 64]> = smallvec![false; self.targets.len()];
                for (index, _) in self.targets.iter().enumerate().filter(|&(_, &target)| !good(target)) {
                    spoiled[self.choice(index, coalition)] = true;
                }
                spoiled.iter().filter(|&&spoiled| spoiled).count() < self.choice_count(coalition)
            }
        }
    }
}

#[derive(Debug, Clone, Copy)]
enum StoredControl {
    Owner(AgentId),
    Joint(u32),
}

/// The fairness constraints that a move does not meet, one bit each. See [`fairness`](super::fairness).
pub(crate) type Misses = u64;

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
    /// For each move, up to the last that misses anything.
    misses: Vec<Misses>,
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
        !self.misses.is_empty()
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
