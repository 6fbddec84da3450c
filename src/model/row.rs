//! The moves of one state, and what each coalition can force there.
//!
//! A row is a table with one *cell* for each joint action. Mostly a cell is one move. In a branching row
//! it is any number of moves, and no coalition picks among them. *Nature* does: it is the agent after the
//! last, and the only coalition that has it is that of all, which stands for `E`. In a Kripke structure,
//! nature is the only agent.

use smallvec::{SmallVec, smallvec};

use super::{AgentId, Coalition, StateId};

/// An agent with at least two actions in a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Chooser {
    pub agent: AgentId,
    pub actions: usize,
}

/// What holds for all branching rows of a structure.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Rules {
    pub nature: AgentId,
    /// Whether it is a game with fairness. All its rows are then branching, and a coalition
    /// wins whatever it is after if it can leave no fair path.
    pub is_fair: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Branching {
    pub choosers: SmallVec<[Chooser; 2]>,
    /// Where the moves of each cell end. A dead end has no cell.
    pub ends: Vec<u32>,
    pub rules: Rules,
}

/// Who picks the move in a row.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Control<'a> {
    /// One agent does. A row of one move has an arbitrary owner.
    Owner(AgentId),
    /// Several do at once, listed in agent order. A cell's index is their actions in mixed radix,
    /// with the first chooser as the lowest digit.
    Joint(&'a [Chooser]),
    Branching(&'a Branching),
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

/// One way in which a coalition can act.
#[derive(Debug, Clone, Default)]
pub(crate) struct Choice {
    /// The first cell in which it acts so.
    pub cell: usize,
    /// The moves that the others can make of it.
    pub moves: SmallVec<[usize; 4]>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Row<'a> {
    pub control: Control<'a>,
    pub targets: &'a [StateId],
}

impl<'a> Row<'a> {
    pub fn branching(&self) -> Option<&'a Branching> {
        if let Control::Branching(branching) = self.control { Some(branching) } else { None }
    }

    /// The agents that have a choice here, with their numbers of actions.
    pub fn chooser_list(&self) -> SmallVec<[Chooser; 2]> {
        match self.control {
            Control::Owner(_) if self.targets.len() <= 1 => SmallVec::new(),
            Control::Owner(agent) => smallvec![Chooser { agent, actions: self.targets.len() }],
            Control::Joint(choosers) => choosers.into(),
            Control::Branching(branching) => branching.choosers.clone(),
        }
    }

    pub fn choosers(&self) -> Coalition {
        self.chooser_list().iter().map(|chooser| chooser.agent).collect()
    }

    /// The moves of each cell.
    pub fn cells(&self) -> impl Iterator<Item = std::ops::Range<usize>> + Clone + use<'a> {
        let ends = self.branching().map(|branching| &branching.ends[..]);
        let end = move |cell: usize| ends.map_or(cell + 1, |ends| ends[cell] as usize);
        (0..ends.map_or(self.targets.len(), <[_]>::len)).map(move |cell| cell.checked_sub(1).map_or(0, end)..end(cell))
    }

    pub fn cell_of(&self, index: usize) -> usize {
        self.branching().map_or(index, |branching| branching.ends.partition_point(|&end| end as usize <= index))
    }

    pub fn is_dead_end(&self) -> bool {
        self.cells().next().is_none()
    }

    /// Whether it is a dead end, or has a cell without a move.
    pub fn has_gap(&self) -> bool {
        self.branching().is_some() && (self.is_dead_end() || self.cells().any(|cell| cell.is_empty()))
    }

    /// The coalition's part in a cell: the first cell in which its members act the same.
    #[inline]
    pub fn choice(&self, cell: usize, coalition: Coalition) -> usize {
        let choosers = match self.control {
            Control::Owner(agent) => return if coalition.contains(agent) { cell } else { 0 },
            Control::Joint(choosers) => choosers,
            Control::Branching(branching) => &branching.choosers,
        };
        let (mut choice, mut stride) = (0, 1);
        for chooser in choosers {
            if coalition.contains(chooser.agent) {
                choice += cell / stride % chooser.actions * stride;
            }
            stride *= chooser.actions;
        }
        choice
    }

    /// At a dead end, only the empty coalition has a choice: that is `A`, which holds of no moves.
    pub fn choices(&self, coalition: Coalition) -> Vec<Choice> {
        if self.branching().is_some_and(|branching| coalition.contains(branching.rules.nature)) {
            return (0..self.targets.len())
                .map(|index| Choice { cell: self.cell_of(index), moves: smallvec![index] })
                .collect();
        } else if coalition == Coalition::EMPTY {
            return vec![Choice { cell: 0, moves: (0..self.targets.len()).collect() }];
        }
        let mut choices: Vec<Choice> =
            self.cells().enumerate().map(|(cell, _)| Choice { cell, ..Choice::default() }).collect();
        self.cells().enumerate().for_each(|(cell, moves)| choices[self.choice(cell, coalition)].moves.extend(moves));
        choices.retain(|choice| self.choice(choice.cell, coalition) == choice.cell);
        choices
    }

    /// Whether the coalition can make sure that the next state is `good`.
    #[inline]
    pub fn can_force(&self, coalition: Coalition, good: impl Fn(StateId) -> bool) -> bool {
        self.can_force_move(coalition, |index| good(self.targets[index]))
    }

    /// The same for the move that is taken, by its index.
    #[inline]
    pub fn can_force_move(&self, coalition: Coalition, good: impl Fn(usize) -> bool) -> bool {
        let mut moves = 0..self.targets.len();
        match self.control {
            Control::Owner(agent) if coalition.contains(agent) => moves.any(good),
            Control::Branching(branching) if coalition.contains(branching.rules.nature) => moves.any(good),
            Control::Owner(_) => moves.all(good),
            _ if coalition == Coalition::EMPTY => moves.all(good),
            _ => {
                let mut is_open: SmallVec<[bool; 64]> = SmallVec::new();
                for (cell, mut moves) in self.cells().enumerate() {
                    let choice = self.choice(cell, coalition);
                    is_open.push(choice == cell);
                    is_open[choice] = is_open[choice] && moves.all(&good);
                }
                is_open.contains(&true)
            }
        }
    }
}
