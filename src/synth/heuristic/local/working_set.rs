//! The examples that candidates are scored on: all of a small sample, or a part of a large one.

use fastrand::Rng;

use crate::model::StateSet;
use crate::synth::reduce::Problem;
use crate::synth::vector::{Numbering, Subgraph};

/// The first working set takes no more groups once it has this many, or this many states.
const FIRST_GROUPS: usize = 1024;
const FIRST_STATES: usize = 16_000;
/// It takes this many whatever their states, as fewer give no slope.
const LEAST_GROUPS: usize = 32;
/// A vector for each of more states than this would take too much memory.
const MAX_STATES: usize = 1 << 20;

/// One group of examples. Its states are numbered through the whole working set.
#[derive(Debug)]
pub(super) struct Member {
    pub subgraph: Subgraph,
    pub first_state: usize,
    /// The problem's number for its first test.
    pub first_example: usize,
}

impl Member {
    /// This member's part of a list with one item for each state of the working set.
    #[inline(always)]
    pub fn part<'a, T>(&self, all: &'a [T]) -> &'a [T] {
        &all[self.first_state..][..self.subgraph.state_count()]
    }
}

#[derive(Debug)]
pub(super) struct WorkingSet {
    pub members: Vec<Member>,
    pub states: usize,
    /// The groups that are left out. The last is the next to join.
    waiting: Vec<usize>,
}

impl WorkingSet {
    pub fn new(problem: &Problem) -> Self {
        let mut rng = Rng::with_seed(0);
        let mut sides = [Vec::new(), Vec::new()];
        for (index, group) in problem.groups.iter().enumerate() {
            sides[usize::from(problem.examples[group.examples.start].wanted)].push((rng.u64(..), index));
        }
        // The sides take turns, so that a rare one is not missed.
        let mut turns: Vec<(usize, usize)> = Vec::new();
        for mut side in sides {
            side.sort_unstable();
            turns.extend(side.into_iter().map(|(_, group)| group).enumerate());
        }
        turns.sort_unstable();
        let waiting = turns.into_iter().rev().map(|(_, group)| group).collect();
        let mut set = Self { members: Vec::new(), states: 0, waiting };
        set.admit(problem, |set| {
            set.members.len() < LEAST_GROUPS || (set.members.len() < FIRST_GROUPS && set.states < FIRST_STATES)
        });
        set
    }

    pub fn is_whole(&self) -> bool {
        self.waiting.is_empty()
    }

    /// The errors of a formula that gets everything wrong.
    pub fn weight(&self) -> usize {
        self.members.iter().flat_map(|member| &member.subgraph.tests).map(|test| test.weight).sum()
    }

    /// Grows by up to a half, with groups that a formula of this value gets wrong. Returns whether
    /// any has joined.
    pub fn add_counterexamples(&mut self, problem: &Problem, value: &StateSet) -> bool {
        let is_right = |&group: &usize| {
            let examples = &problem.examples[problem.groups[group].examples.clone()];
            examples.iter().all(|example| example.is_met(|state| value.contains(state)))
        };
        let (right, wrong): (Vec<usize>, Vec<usize>) = self.waiting.iter().copied().partition(is_right);
        let (before, stay) = (self.members.len(), right.len());
        self.waiting = [right, wrong].concat();
        self.admit(problem, |set| set.waiting.len() > stay && set.members.len() <= before + before / 2);
        self.members.len() > before
    }

    fn admit(&mut self, problem: &Problem, wants_more: impl Fn(&Self) -> bool) {
        let mut numbering = Numbering::default();
        while let Some(group) = self.waiting.last().map(|&group| &problem.groups[group]).filter(|_| wants_more(self)) {
            let subgraph = Subgraph::new(problem, group, &mut numbering);
            if self.states + subgraph.state_count() > MAX_STATES {
                break;
            }
            let first_state = self.states;
            self.states += subgraph.state_count();
            self.members.push(Member { subgraph, first_state, first_example: group.examples.start });
            self.waiting.pop();
        }
    }
}
