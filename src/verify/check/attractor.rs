//! Where one side can force its way into a set.

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use crate::model::{Arena, Coalition, Control, Misses, Row, RowId, StateId, StateSet};

/// Where the coalition can force its way to `goal` within `guard`, and those states by distance.
pub(super) fn until(
    arena: &Arena,
    coalition: Coalition,
    guard: Option<&StateSet>,
    goal: &StateSet,
) -> (StateSet, Vec<StateId>) {
    attract(arena, coalition, true, guard, goal.clone())
}

/// Where the coalition cannot stay within `safe` for as long as it is within `guard`, and those states by distance.
pub(super) fn escape(
    arena: &Arena,
    coalition: Coalition,
    guard: Option<&StateSet>,
    safe: &StateSet,
) -> (StateSet, Vec<StateId>) {
    attract(arena, coalition, false, guard, safe.complement())
}

/// Grows `set` backwards. A row joins once one of the coalition's choices leads only into the set
/// or, when `for_coalition` is false, once each of its choices can be answered by a move into it.
///
/// Each move is looked at once, when its target joins.
fn attract(
    arena: &Arena,
    coalition: Coalition,
    for_coalition: bool,
    guard: Option<&StateSet>,
    mut set: StateSet,
) -> (StateSet, Vec<StateId>) {
    const JOINED: u32 = u32::MAX;
    let reverse = arena.reverse();
    // For each row, the moves or choices that have counted towards its joining.
    let mut progress: SmallVec<[u32; 64]> = smallvec![0; arena.row_count()];
    // For each choice of a row with several choosers, its moves that lead into the set.
    let mut hits: Vec<u32> = Vec::new();
    let mut order = Vec::with_capacity(arena.state_count());
    order.extend(set.iter());
    let mut tallies: HashMap<RowId, Tally> = HashMap::new();
    let mut join = |row: RowId, order: &mut Vec<StateId>| {
        let states = reverse.states_of[row.index()].iter();
        order.extend(states.filter(|&&state| guard.is_none_or(|guard| guard.contains(state)) && set.insert(state)));
    };
    // Where there is no move to take, a row may join without one.
    for row in
        arena.branching_rows().filter(|&row| arena.row(row).can_force(coalition, |_| !for_coalition) == for_coalition)
    {
        progress[row.index()] = JOINED;
        join(row, &mut order);
    }
    let mut next = 0;
    while let Some(target) = order.get(next) {
        next += 1;
        for &(row_id, index) in &reverse.moves_into[target.index()] {
            let progress = &mut progress[row_id.index()];
            if *progress == JOINED {
                continue;
            }
            let row = arena.row(row_id);
            let joins = match row.control {
                Control::Owner(owner) => {
                    *progress += 1;
                    coalition.contains(owner) == for_coalition || *progress as usize == row.targets.len()
                }
                Control::Branching(_) => tallies
                    .entry(row_id)
                    .or_insert_with(|| Tally::new(row, coalition))
                    .joins(index as usize, for_coalition),
                Control::Joint(choosers) => {
                    hits.resize(arena.move_count(), 0);
                    let hits = &mut hits[arena.first_move(row_id) + row.choice(index as usize, coalition)];
                    *hits += 1;
                    *progress += u32::from(*hits == 1);
                    let own = choosers.iter().filter(|chooser| coalition.contains(chooser.agent));
                    let choices: usize = own.map(|chooser| chooser.actions).product();
                    if for_coalition {
                        *hits as usize * choices == row.targets.len()
                    } else {
                        *progress as usize == choices
                    }
                }
            };
            if joins {
                *progress = JOINED;
                join(row_id, &mut order);
            }
        }
    }
    (set, order)
}

/// The choices of a branching row, and how many moves of each do not lead into the set yet.
struct Tally {
    choice_of: Vec<usize>,
    /// With all of its moves.
    outside: Vec<(usize, usize)>,
    untouched: usize,
}

impl Tally {
    fn new(row: Row, coalition: Coalition) -> Self {
        let (choices, mut choice_of) = (row.choices(coalition), vec![0; row.targets.len()]);
        for (number, choice) in choices.iter().enumerate() {
            choice.moves.iter().for_each(|&index| choice_of[index] = number);
        }
        Self {
            choice_of,
            outside: choices.iter().map(|choice| (choice.moves.len(), choice.moves.len())).collect(),
            untouched: choices.len(),
        }
    }

    /// Counts a move, and returns whether the row joins.
    fn joins(&mut self, index: usize, for_coalition: bool) -> bool {
        let (outside, all) = &mut self.outside[self.choice_of[index]];
        self.untouched -= usize::from(outside == all);
        *outside -= 1;
        if for_coalition { *outside == 0 } else { self.untouched == 0 }
    }
}

/// Where a coalition can make every fair path reach a goal within a guard, and how.
///
/// States join in stages. From each, the coalition can force a move to an earlier stage, or one within the
/// stage that misses the stage's constraint. So a path that stays out of the goal is not fair.
pub(super) struct FairAttractor {
    pub set: StateSet,
    stages: Vec<(u32, Misses)>,
}

impl FairAttractor {
    pub fn new(arena: &Arena, coalition: Coalition, guard: Option<&StateSet>, goal: &StateSet) -> Self {
        let (mut this, mut stage) = (Self { set: goal.clone(), stages: vec![(0, 0); arena.state_count()] }, 0);
        let all = arena.constraints();
        loop {
            for state in until(arena, coalition, guard, &this.set).1 {
                if this.set.insert(state) {
                    stage += 1;
                    this.stages[state.index()] = (stage, 0);
                }
            }
            let before = this.set.len();
            for constraint in (0..Misses::BITS).map(|place| 1 << place).filter(|constraint| all & constraint != 0) {
                stage += 1;
                for state in this.trap(arena, coalition, guard, constraint) {
                    this.set.insert(state);
                    this.stages[state.index()] = (stage, constraint);
                }
            }
            if this.set.len() == before {
                return this;
            }
        }
    }

    /// The other states in which the coalition can keep missing the constraint until it reaches the set.
    fn trap(&self, arena: &Arena, coalition: Coalition, guard: Option<&StateSet>, constraint: Misses) -> Vec<StateId> {
        let is_open = |state| !self.set.contains(state) && guard.is_none_or(|guard| guard.contains(state));
        let (mut inside, reverse): (Vec<bool>, _) = (arena.states().map(is_open).collect(), arena.reverse());
        let (mut pending, mut is_pending): (Vec<StateId>, _) =
            (arena.states().filter(|&state| is_open(state)).collect(), inside.clone());
        while let Some(state) = pending.pop() {
            let (row, id) = (arena.moves(state), arena.row_of(state));
            let stays = |index: usize| {
                self.set.contains(row.targets[index])
                    || (inside[row.targets[index].index()] && arena.misses(id, index) & constraint != 0)
            };
            is_pending[state.index()] = false;
            if !row.can_force_move(coalition, stays) {
                inside[state.index()] = false;
                let sources =
                    reverse.moves_into[state.index()].iter().flat_map(|(row, _)| &reverse.states_of[row.index()]);
                pending.extend(sources.filter(|source| {
                    inside[source.index()] && !std::mem::replace(&mut is_pending[source.index()], true)
                }));
            }
        }
        arena.states().filter(|state| inside[state.index()]).collect()
    }

    /// Whether a move out of the set's state keeps to the strategy.
    pub fn allows(&self, arena: &Arena, state: StateId, index: usize) -> bool {
        let target = arena.moves(state).targets[index];
        let ((stage, constraint), (onward, _)) = (self.stages[state.index()], self.stages[target.index()]);
        self.set.contains(target)
            && (onward < stage || (onward == stage && arena.misses(arena.row_of(state), index) & constraint != 0))
    }

    /// Where the coalition can leave no fair path at all. `None` unless it is one of agents, in a game with fairness.
    pub fn of_unfairness(arena: &Arena, coalition: Coalition) -> Option<Self> {
        (arena.has_fair_play() && coalition != Coalition::EMPTY && !arena.is_exists(coalition)).then(|| {
            let is_fair = |state| arena.moves(state).branching().is_some_and(|branching| branching.rules.is_fair);
            Self::new(
                arena,
                coalition,
                Some(&StateSet::from_fn(arena.state_count(), is_fair)),
                &StateSet::empty(arena.state_count()),
            )
        })
    }
}
