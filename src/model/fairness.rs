//! Fair cycles, and the part of an arena from which one can be reached.
//!
//! Each move has the set of constraints that it *misses*, and a path is fair unless it misses one from
//! some point on. So an arena without fairness misses nothing, and structures with different constraints
//! can share an arena. Under fairness, each state of a finished arena has a fair path.

use hashbrown::HashMap;

use super::{Arena, Misses, RowId, Rules, StateId, StateSet};
use crate::base::components;

/// A fair path is in one of the states, or takes one of the moves, again and again. Both are sorted.
#[derive(Debug, Default)]
pub(crate) struct Constraint {
    pub states: Vec<StateId>,
    pub moves: Vec<(StateId, StateId)>,
}

impl Constraint {
    /// The constraints of an arena.
    pub(super) fn all_of(arena: &Arena) -> Vec<Self> {
        let bits = (0..Misses::BITS).map(|place| 1 << place);
        let constraint = |bit: Misses| {
            let mut constraint = Self::default();
            for state in arena.states() {
                let met = arena.fair_moves(arena.row_of(state)).filter(|(_, misses)| misses & bit == 0);
                match met.clone().count() == arena.moves(state).targets.len() {
                    true => constraint.states.push(state),
                    false => constraint.moves.extend(met.map(|(target, _)| (state, target))),
                }
            }
            constraint
        };
        let all = arena.constraints();
        // A constraint that every move meets still makes a game one with fairness.
        let all = if all == 0 { arena.has_fair_play().into() } else { all };
        bits.filter(|bit| all & bit != 0).map(constraint).collect()
    }

    /// Those of the constraints that a move does not meet.
    #[inline]
    pub(super) fn missed(constraints: &[Self], source: StateId, target: StateId) -> Misses {
        let is_missed = |each: &Self| {
            each.states.binary_search(&source).is_err() && each.moves.binary_search(&(source, target)).is_err()
        };
        constraints.iter().rev().fold(0, |misses, constraint| misses << 1 | Misses::from(is_missed(constraint)))
    }
}

/// A move: its source, and its index there.
pub(crate) type Move = (StateId, usize);

/// The strongly connected components of a part of an arena.
pub(crate) struct Cycles<'a> {
    arena: &'a Arena,
    component: Vec<u32>,
    /// For each component, what all moves within it miss. `None` if it has none.
    missed: Vec<Option<Misses>>,
}

impl<'a> Cycles<'a> {
    pub fn within(arena: &'a Arena, inside: impl Fn(StateId) -> bool) -> Self {
        Self::over_moves(arena, inside, |_| true)
    }

    fn over_moves(arena: &'a Arena, inside: impl Fn(StateId) -> bool, is_taken: impl Fn(Misses) -> bool) -> Self {
        let edge = |state: usize, index: usize| {
            let row = inside(StateId::new(state)).then(|| arena.row_of(StateId::new(state)))?;
            let target = *arena.row(row).targets.get(index)?;
            Some((inside(target) && is_taken(arena.misses(row, index))).then_some(target.index()))
        };
        let (component, count) = components(arena.state_count(), edge);
        let mut missed = vec![None; count];
        for state in arena.states().filter(|&state| inside(state)) {
            let own = component[state.index()];
            for (target, misses) in arena.fair_moves(arena.row_of(state)) {
                if component[target.index()] == own && is_taken(misses) {
                    *missed[own as usize].get_or_insert(misses) &= misses;
                }
            }
        }
        Self { arena, component, missed }
    }

    /// Whether a fair cycle goes through the state.
    pub fn is_fair(&self, state: StateId) -> bool {
        self.missed[self.component[state.index()] as usize] == Some(0)
    }

    /// A short fair cycle from a state that [`is_fair`](Self::is_fair). It may pass a state more than once.
    pub fn fair_cycle(&self, start: StateId) -> Vec<Move> {
        let arena = self.arena;
        let inside = |state: StateId| self.component[state.index()] == self.component[start.index()];
        let (mut cycle, mut at, mut missed): (Vec<Move>, _, _) = (Vec::new(), start, Misses::MAX);
        while missed != 0 || at != start {
            let is_goal = |target, misses: Misses| if missed == 0 { target == start } else { missed & !misses != 0 };
            for (state, index) in shortest_path(arena, at, inside, is_goal).expect("the component has a fair cycle") {
                (at, missed) = (arena.moves(state).targets[index], missed & arena.misses(arena.row_of(state), index));
                cycle.push((state, index));
            }
        }
        cycle
    }
}

/// The fewest moves into states `inside`, the last of which is a goal by its target and what it misses.
pub(crate) fn shortest_path(
    arena: &Arena,
    start: StateId,
    inside: impl Fn(StateId) -> bool,
    is_goal: impl Fn(StateId, Misses) -> bool,
) -> Option<Vec<Move>> {
    let (mut queue, mut next) = (vec![start], 0);
    let mut arrivals: HashMap<StateId, Move> = HashMap::new();
    while let Some(&state) = queue.get(next) {
        next += 1;
        for (index, (target, misses)) in
            arena.fair_moves(arena.row_of(state)).enumerate().filter(|(_, to)| inside(to.0))
        {
            if is_goal(target, misses) {
                let back = std::iter::successors(Some((state, index)), |(source, _)| arrivals.get(source).copied());
                return Some(back.collect::<Vec<_>>().into_iter().rev().collect());
            } else if target != start && arrivals.try_insert(target, (state, index)).is_ok() {
                queue.push(target);
            }
        }
    }
    None
}

/// What is left of an arena without the states that have no fair path, and the constraints that follow
/// from the others. A joint action that led only to such states stays, without a move.
pub(super) struct FairPart {
    pub arena: Arena,
    /// For each of its states, the number that it had.
    pub originals: Vec<StateId>,
}

impl FairPart {
    /// The arena is taken if all of it stays.
    pub fn of(arena: &mut Arena) -> Self {
        if !arena.has_fairness() && arena.rows().all(|row| !arena.row(row).targets.is_empty()) {
            return Self { originals: arena.states().collect(), arena: std::mem::take(arena) };
        }
        let arena = &*arena;
        let (cycles, reverse) = (Cycles::within(arena, |_| true), arena.reverse());
        let mut live = StateSet::from_fn(arena.state_count(), |state| cycles.is_fair(state));
        let (mut pending, mut is_seen): (Vec<StateId>, _) = (live.iter().collect(), vec![false; arena.row_count()]);
        while let Some(state) = pending.pop() {
            for (row, _) in &reverse.moves_into[state.index()] {
                if !std::mem::replace(&mut is_seen[row.index()], true) {
                    pending.extend(reverse.states_of[row.index()].iter().filter(|&&source| live.insert(source)));
                }
            }
        }
        let needed = needed_constraints(arena, &live);
        let renumbered =
            |misses: Misses| (0..).zip(&needed).fold(0, |all, (new, old)| all | (misses >> old & 1) << new);

        let originals: Vec<StateId> = live.iter().collect();
        let mut numbers = vec![StateId::default(); arena.state_count()];
        originals.iter().enumerate().for_each(|(number, state)| numbers[state.index()] = StateId::new(number));
        let (mut part, mut rows) = (Arena::default(), vec![None::<RowId>; arena.row_count()]);
        let kept =
            |target: StateId, misses| live.contains(target).then(|| (numbers[target.index()], renumbered(misses)));
        let loses_cell = |&state: &StateId| {
            arena.has_fair_play() && arena.cells(arena.row_of(state), kept).iter().any(|cell| cell.is_empty())
        };
        let is_fair = !needed.is_empty() || originals.iter().any(loses_cell);
        for &state in &originals {
            let (id, old) = (arena.row_of(state), arena.moves(state));
            let row = *rows[id.index()].get_or_insert_with(|| match old.branching() {
                Some(branching) => {
                    part.push_cells(&branching.choosers, &arena.cells(id, kept), Rules { is_fair, ..branching.rules })
                }
                None => part.push_fair_row(
                    old.control,
                    arena.fair_moves(id).filter_map(|(target, misses)| kept(target, misses)),
                ),
            });
            part.push_state(row);
        }
        part.views = arena.views.selected(&originals);
        Self { arena: part, originals }
    }
}

/// A constraint is needed if some cycle misses it and no other that is needed.
fn needed_constraints(arena: &Arena, live: &StateSet) -> Vec<u32> {
    let mut needed = arena.constraints();
    for bit in (0..Misses::BITS).rev().map(|constraint| 1 << constraint) {
        if needed & bit != 0 {
            let cycles = Cycles::over_moves(arena, |state| live.contains(state), |misses| misses & bit != 0);
            if !cycles.missed.iter().flatten().any(|missed| missed & needed == bit) {
                needed ^= bit;
            }
        }
    }
    (0..Misses::BITS).filter(|constraint| needed >> constraint & 1 == 1).collect()
}

/// Sorts moves by target, and makes one of those with the same. A path can take them in turn, so that one
/// misses only what all of them do.
pub(crate) fn merge_moves(moves: &mut Vec<(StateId, Misses)>) {
    moves.sort_unstable();
    moves.dedup_by(|later, kept| {
        kept.1 &= if later.0 == kept.0 { later.1 } else { Misses::MAX };
        later.0 == kept.0
    });
}
