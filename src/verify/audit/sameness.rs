//! Whether two explored models are the same in all that a formula can see.
//!
//! Formulas can name every variable, so two states are alike only if they have the same values. Bisimilar models thus
//! have the same graph, and no refinement is needed. Dead ends and unfair states count, since invariants see them.

use hashbrown::HashMap;

use crate::base::{Meter, StopReason, components};
use crate::model::{Arena, Explored, Misses, Outcomes, RowId, StateId, merge_moves};

/// The two must have the same variables and the same list of propositions.
pub(super) fn is_same(a: &Explored, b: &Explored, meter: &mut Meter) -> Result<bool, StopReason> {
    if (a.arena.state_count(), a.initial.len()) != (b.arena.state_count(), b.initial.len()) {
        return Ok(false);
    }
    meter.tick(50 * a.arena.state_count())?;
    let states: HashMap<&[u64], StateId> =
        a.arena.states().map(|own| (a.valuations.packed(own.index()), own)).collect();
    let twins: Option<Vec<StateId>> =
        b.arena.states().map(|own| states.get(b.valuations.packed(own.index())).copied()).collect();
    let Some(twins) = twins else { return Ok(false) };
    let mut initial: Vec<StateId> = b.initial.iter().map(|state| twins[state.index()]).collect();
    initial.sort_unstable();
    if initial != a.initial
        || a.arena.views.selected(&twins) != b.arena.views
        || !a.propositions.iter().eq(b.propositions.iter())
    {
        return Ok(false);
    }
    let mut paths = Paths { rows: vec![0; twins.len()], moves: Vec::new() };
    let mut compared: HashMap<[RowId; 2], usize> = HashMap::new();
    for (state, &twin) in b.arena.states().zip(&twins) {
        let rows = [a.arena.row_of(twin), b.arena.row_of(state)];
        let row = *compared.entry(rows).or_insert(paths.moves.len());
        paths.rows[twin.index()] = row;
        if a.labels[twin.index()] != b.labels[state.index()] {
            return Ok(false);
        } else if row == paths.moves.len() {
            meter.tick(50 * a.arena.row(rows[0]).targets.len())?;
            let (ours, theirs) = (Side(&a.arena, rows[0], None), Side(&b.arena, rows[1], Some(&twins)));
            let moves = [ours.moves(), theirs.moves()];
            let [targets, others] = moves.each_ref().map(|moves| moves.iter().map(|own| own.0));
            // Whether a game has fairness decides what a missing move means.
            let has_odd_gap = a.arena.has_fair_play() != b.arena.has_fair_play() && a.arena.row(rows[0]).has_gap();
            if !targets.eq(others) || has_odd_gap || (a.actions.is_some() && !ours.has_choices_of(&theirs)) {
                return Ok(false);
            }
            paths
                .moves
                .push(moves[0].iter().zip(&moves[1]).map(|(ours, theirs)| (ours.0, [ours.1, theirs.1])).collect());
        }
    }
    Ok(paths.is_as_fair(0, a.arena.constraints(), meter)? && paths.is_as_fair(1, b.arena.constraints(), meter)?)
}

/// A row, with the other model's numbers for its states if it is the second's.
struct Side<'a>(&'a Arena, RowId, Option<&'a [StateId]>);

impl Side<'_> {
    fn number(&self, state: StateId) -> StateId {
        self.2.map_or(state, |twins| twins[state.index()])
    }

    fn moves(&self) -> Vec<(StateId, Misses)> {
        let mut moves = self.0.fair_moves(self.1).map(|(target, misses)| (self.number(target), misses)).collect();
        merge_moves(&mut moves);
        moves
    }

    /// Whether the same agents choose among the same outcomes. Where only one does, their order is of no account.
    fn has_choices_of(&self, other: &Self) -> bool {
        let table = |side: &Self| {
            let choosers = side.0.row(side.1).chooser_list();
            let mut cells: Vec<Outcomes> = side.0.cells(side.1, |target, _| Some((side.number(target), 0)));
            if choosers.len() <= 1 {
                cells.sort_unstable();
            }
            (choosers, cells)
        };
        table(self) == table(other)
    }
}

/// One graph, in which each move has the constraints that it misses in either model.
struct Paths {
    /// For each state, its place in `moves`.
    rows: Vec<usize>,
    moves: Vec<Vec<(StateId, [Misses; 2])>>,
}

impl Paths {
    /// Whether each path that is fair in the other model meets the constraints of this one. It does unless the moves
    /// that miss one of those have a component that is fair in the other.
    fn is_as_fair(&self, side: usize, constraints: Misses, meter: &mut Meter) -> Result<bool, StopReason> {
        if self.moves.iter().flatten().all(|(_, misses)| misses[0] == misses[1]) {
            return Ok(true);
        }
        for bit in (0..Misses::BITS).map(|place| 1 << place).filter(|bit| constraints & bit != 0) {
            let edge = |state: usize, index: usize| {
                let (target, misses) = self.moves[self.rows[state]].get(index)?;
                Some((misses[side] & bit != 0).then_some(target.index()))
            };
            let (component, count) = components(self.rows.len(), edge);
            let mut missed = vec![Misses::MAX; count];
            for (state, &row) in self.rows.iter().enumerate() {
                meter.tick(20 * self.moves[row].len())?;
                for (target, misses) in &self.moves[row] {
                    if misses[side] & bit != 0 && component[target.index()] == component[state] {
                        missed[component[state] as usize] &= misses[1 - side];
                    }
                }
            }
            if missed.contains(&0) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
