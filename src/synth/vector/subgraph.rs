//! The part of the quotient that one structure's examples reach, laid out for the kernels.

use std::mem::replace;
use std::ops::Range;

use smallvec::SmallVec;

use super::lanes::Lanes;
use crate::base::Jagged;
use crate::model::{Arena, Branching, Chooser, Control, Misses, RowId, StateId, Views};
use crate::synth::reduce::{ExampleGroup, Problem};

#[derive(Debug, Clone)]
pub(crate) struct SubgraphRow {
    /// Most rows have one or two moves. A single one is here twice.
    pub first_two: [u32; 2],
    /// All targets of a joint row, and those after the first two of any other.
    pub more: Range<u32>,
    /// The states that have this row.
    pub states: Range<u32>,
    /// The owner, or for a joint row its table.
    pub control: u32,
    /// Whether it is joint or branching.
    pub is_joint: bool,
}

/// Who chooses in a row that has no owner.
#[derive(Debug)]
pub(crate) enum Table {
    Joint(SmallVec<[Chooser; 2]>),
    Branching(Branching),
}

/// An example, over the subgraph's states.
#[derive(Debug)]
pub(crate) struct Test {
    pub states: SmallVec<[u32; 2]>,
    pub wanted: bool,
    pub every: bool,
    pub weight: usize,
}

impl Test {
    /// The lanes that get it right, given the root's value at each state.
    #[inline(always)]
    pub fn met<V: Lanes>(&self, values: &[V]) -> V {
        self.met_with(values, false)
    }

    /// The same, if the root may be the negation of those values.
    #[inline(always)]
    pub fn met_with<V: Lanes>(&self, values: &[V], is_negated: bool) -> V {
        let flip = V::splat(self.wanted == is_negated);
        let mut met = values[self.states[0] as usize] ^ flip;
        for &state in &self.states[1..] {
            let right = values[state as usize] ^ flip;
            met = if self.every { met & right } else { met | right };
        }
        met
    }
}

/// Rows come in depth-first post-order, so one pass carries a value back along any path without
/// a cycle.
#[derive(Debug, Default)]
pub(crate) struct Subgraph {
    pub rows: Vec<SubgraphRow>,
    pub targets: Vec<u32>,
    pub tables: Vec<Table>,
    /// Whether it is a game with fairness.
    pub has_fair_play: bool,
    /// The fairness constraints that some move misses. If there are any: each row's moves, with what they miss.
    pub constraints: Misses,
    pub fair_moves: Jagged<(u32, Misses)>,
    pub row_of: Vec<u32>,
    pub views: Views,
    /// For each state, its number in the quotient.
    pub originals: Vec<StateId>,
    pub tests: Vec<Test>,
    /// The states that the tests read.
    pub roots: Vec<u32>,
    /// The work of one pass over the rows.
    pub pass_cost: usize,
}

/// Scratch space for making subgraphs, so that each costs time in its own size and not the quotient's.
#[derive(Debug, Default)]
pub(crate) struct Numbering {
    /// For each state and each row: zero, or its place in the subgraph being made, counted from 1.
    states: Vec<u32>,
    rows: Vec<u32>,
}

impl Subgraph {
    pub fn new(problem: &Problem, group: &ExampleGroup, numbering: &mut Numbering) -> Self {
        let mut subgraph = Self::reached(problem.arena(), &problem.roots(group), group.size / 2, numbering);
        let mut roots = subgraph.roots.iter().copied();
        let test = |index: usize| {
            let example = &problem.examples[index];
            let states = roots.by_ref().take(example.states.len()).collect();
            Test { states, wanted: example.wanted, every: example.every, weight: problem.weights[index] }
        };
        subgraph.tests = group.examples.clone().map(test).collect();
        subgraph
    }

    /// What is in sight of these states, which is some `capacity` states. It has no tests.
    pub fn reached(arena: &Arena, roots: &[StateId], capacity: usize, numbering: &mut Numbering) -> Self {
        if numbering.states.is_empty() {
            *numbering = Numbering { states: vec![0; arena.state_count()], rows: vec![0; arena.row_count()] };
        }
        let (mut states, mut order): (Vec<StateId>, Vec<RowId>) =
            (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        let others = if arena.views.is_empty() { Vec::new() } else { arena.in_sight(roots) };
        let mut stack: Vec<(Option<RowId>, &[StateId])> = vec![(None, &others), (None, roots)];
        while let Some((row, targets)) = stack.pop() {
            let Some((&state, rest)) = targets.split_first() else {
                order.extend(row);
                continue;
            };
            stack.push((row, rest));
            if replace(&mut numbering.states[state.index()], 1) == 0 {
                states.push(state);
                if replace(&mut numbering.rows[arena.row_of(state).index()], 1) == 0 {
                    stack.push((Some(arena.row_of(state)), arena.moves(state).targets));
                }
            }
        }
        order.iter().zip(1..).for_each(|(row, place)| numbering.rows[row.index()] = place);
        let members = Jagged::group(
            order.len(),
            states.iter().map(|&state| (numbering.rows[arena.row_of(state).index()] as usize - 1, state)),
        );
        members.items().iter().zip(1..).for_each(|(state, place)| numbering.states[state.index()] = place);
        let number = |state: &StateId| numbering.states[state.index()] - 1;

        let mut subgraph =
            Self { rows: Vec::with_capacity(order.len()), originals: members.items().to_vec(), ..Self::default() };
        subgraph.row_of =
            members.items().iter().map(|&state| numbering.rows[arena.row_of(state).index()] - 1).collect();
        for (place, &id) in order.iter().enumerate() {
            let (row, states) = (arena.row(id), members.range(place));
            let targets: SmallVec<[u32; 8]> = row.targets.iter().map(number).collect();
            let (control, is_joint) = match row.control {
                Control::Owner(owner) => (owner.index(), false),
                _ => {
                    subgraph.has_fair_play |= row.branching().is_some_and(|branching| branching.rules.is_fair);
                    subgraph.tables.push(
                        row.branching().cloned().map_or_else(|| Table::Joint(row.chooser_list()), Table::Branching),
                    );
                    subgraph.pass_cost += 2 * row.choosers().len() * row.cells().count();
                    (subgraph.tables.len() - 1, true)
                }
            };
            if arena.has_fairness() {
                subgraph.fair_moves.push(arena.fair_moves(id).map(|(target, misses)| (number(&target), misses)));
                subgraph.constraints |= subgraph.fair_moves[place].iter().fold(0, |all, (_, misses)| all | misses);
            }
            let start = subgraph.targets.len() as u32;
            subgraph.targets.extend(targets.iter().skip(if is_joint { 0 } else { 2 }));
            subgraph.pass_cost += 1 + targets.len() / 2 + states.len();
            subgraph.rows.push(SubgraphRow {
                first_two: if is_joint { [0; 2] } else { [targets[0], targets[1 % targets.len()]] },
                more: start..subgraph.targets.len() as u32,
                states: states.start as u32..states.end as u32,
                control: control as u32,
                is_joint,
            });
        }
        subgraph.views = arena.views.selected(&subgraph.originals);
        subgraph.roots = roots.iter().map(number).collect();
        states.iter().for_each(|state| numbering.states[state.index()] = 0);
        order.iter().for_each(|row| numbering.rows[row.index()] = 0);
        subgraph
    }

    pub fn state_count(&self) -> usize {
        self.row_of.len()
    }
}
