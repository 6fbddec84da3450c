//! A structure with some of its labels and moves changed.

use std::borrow::Cow;

use super::fairness::FairPart;
use super::{Arena, Control, Outcomes, PropId, RowId, Rules, StateId, Structure, Views, merge_moves};
use crate::base::{Jagged, Names};

#[derive(Debug, Clone, Default)]
pub(crate) struct Edit {
    /// Sorted. These states lose some propositions, and gain others.
    pub relabelled: Vec<StateId>,
    pub lost: Vec<String>,
    pub gained: Vec<String>,
    /// States with their new cells. In a game they keep their number, and a plain one has one move.
    pub rows: Vec<(StateId, Vec<Outcomes>)>,
    /// What the agents then see.
    pub views: Option<Views>,
}

/// The moves that formulas see after an edit.
pub(crate) struct EditedMoves<'a> {
    pub arena: Cow<'a, Arena>,
    pub initial: Vec<StateId>,
    /// For each state, the number that it had.
    pub originals: Vec<StateId>,
}

impl Structure {
    fn edited_arena(&self, edit: &Edit) -> Arena {
        let (old, mut arena) = (self.arena(), Arena::with_capacity(self.state_count(), self.arena().move_count()));
        let mut edited: Vec<Option<&[Outcomes]>> = vec![None; old.state_count()];
        edit.rows.iter().for_each(|(state, cells)| edited[state.index()] = Some(cells));
        let mut copies: Vec<Option<RowId>> = vec![None; old.row_count()];
        for (state, cells) in old.states().zip(edited) {
            let (id, row) = (old.row_of(state), old.moves(state));
            let new = match cells {
                None => *copies[id.index()].get_or_insert_with(|| arena.copy_row(old, id, |target| target)),
                Some(cells) if self.agents().is_empty() => {
                    let mut moves = cells.iter().flatten().copied().collect();
                    merge_moves(&mut moves);
                    arena.push_fair_row(Control::of(&[]), moves.into_iter())
                }
                Some(cells) => arena.push_cells(
                    &row.chooser_list(),
                    cells,
                    row.branching().map_or_else(Rules::default, |branching| branching.rules),
                ),
            };
            arena.push_state(new);
        }
        arena.views = edit.views.as_ref().unwrap_or(&old.views).clone();
        arena.forget_unreachable(self.initial());
        arena
    }

    pub(crate) fn edited_moves(&self, edit: &Edit) -> EditedMoves<'_> {
        let (initial, originals) = (self.initial().to_vec(), self.arena().states().collect());
        if edit.rows.is_empty() && edit.views.is_none() {
            return EditedMoves { arena: Cow::Borrowed(self.arena()), initial, originals };
        } else if !self.arena().has_fairness() {
            return EditedMoves { arena: Cow::Owned(self.edited_arena(edit)), initial, originals };
        }
        let FairPart { arena, originals } = FairPart::of(&mut self.edited_arena(edit));
        let initial =
            initial.iter().filter_map(|state| originals.binary_search(state).ok().map(StateId::new)).collect();
        EditedMoves { arena: Cow::Owned(arena), initial, originals }
    }

    pub(crate) fn edited(&self, edit: &Edit) -> Self {
        let (mut propositions, mut labels): (Names, _) = (self.propositions().collect(), Jagged::default());
        for state in self.arena().states() {
            let mut label = self.label(state).to_vec();
            if edit.relabelled.binary_search(&state).is_ok() {
                label.retain(|&prop| !edit.lost.iter().any(|name| name == self.proposition(prop)));
                label.extend(edit.gained.iter().map(|name| PropId::new(propositions.intern(name))));
                label.sort_unstable();
            }
            labels.push(label);
        }
        let parts = self.parts_with(labels, self.edited_arena(edit));
        let parts = if self.arena().has_fairness() { parts.without_unfair_states() } else { parts };
        Self::new(&format!("a mutant of {}", self.name()), propositions, parts)
    }
}
