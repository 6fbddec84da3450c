//! The learning problem on the quotient: examples without duplicates, and the leaves and
//! operators worth trying.

use std::ops::Range;
use std::sync::OnceLock;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::{Quotient, Task};
use crate::logic::{Dag, Grammar, Label, Negation, Op, Slot, Temporal};
use crate::model::{Arena, Coalition, Initial, Sample, Side, StateId, StateSet};

/// An operator with more coalitions than this is not enumerated in full.
pub(crate) const MAX_COALITIONS: usize = 1 << 16;

/// A demand on the formula's value at some initial states.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Example {
    /// Sorted and distinct.
    pub states: SmallVec<[StateId; 2]>,
    pub wanted: bool,
    /// Whether every state must have the wanted value, or just one. True for a single state.
    pub every: bool,
}

impl Example {
    pub fn is_met(&self, holds: impl Fn(StateId) -> bool) -> bool {
        let mut states = self.states.iter().map(|&state| holds(state) == self.wanted);
        if self.every { states.all(|right| right) } else { states.any(|right| right) }
    }
}

/// The examples that one structure brought. They are evaluated together.
#[derive(Debug, Clone)]
pub(crate) struct ExampleGroup {
    pub structure: usize,
    pub examples: Range<usize>,
    /// The structure's states and moves: a bound on those that the examples reach.
    pub size: usize,
}

/// The fragment's operators, each temporal one once for every coalition.
#[derive(Debug)]
pub(crate) struct Alphabet {
    pub unary: Vec<Op>,
    pub binary: Vec<Op>,
    /// False if there are too many coalitions to list.
    pub is_whole: bool,
}

#[derive(Debug)]
pub(crate) struct Problem {
    pub(super) sample: Sample,
    pub quotient: Quotient,
    pub examples: Vec<Example>,
    /// For each example, the errors that getting it wrong counts for.
    pub weights: Vec<usize>,
    pub groups: Vec<ExampleGroup>,
    pub max_errors: usize,
    /// Whether the structures without an initial state cost too many errors by themselves.
    pub is_doomed: bool,
    pub grammar: Grammar,
    pub sketch: Option<Dag<Slot>>,
    /// Whether a formula can have negations, and none of them counts in its size.
    pub has_free_negation: bool,
    /// The leaves that the learner may pick, sorted. Of propositions that hold in the same states,
    /// one stands for all.
    pub leaves: Vec<Op>,
    /// Whether a smallest formula can have a subformula with the same value in every state.
    pub needs_constants: bool,
    /// Whether one of the propositions that the learner may pick holds nowhere.
    pub has_false_proposition: bool,
    /// The agents that are worth having in a coalition.
    pub choosers: Coalition,
    /// At a dead end any agent differs from none, so one of those without a choice stands for them all.
    stand_in: Coalition,
    /// Whether the precheck has found that nothing but fairness or knowledge can tell the examples apart.
    pub is_beyond_next: bool,
    alphabet: OnceLock<Alphabet>,
}

fn stand_in(arena: &Arena, choosers: Coalition, grammar: &Grammar) -> Coalition {
    let idle = Coalition::everyone(grammar.own_agents()).toggled(choosers).members().next();
    idle.filter(|_| arena.branching_rows().any(|row| arena.row(row).is_dead_end())).into_iter().collect()
}

impl Problem {
    pub fn new(task: &Task, quotient: Quotient) -> Self {
        let (mut examples, mut weights, mut groups) = (Vec::new(), Vec::new(), Vec::new());
        let mut known: HashMap<Example, usize> = HashMap::new();
        for (index, (side, structure)) in task.sample.iter().enumerate() {
            let first = examples.len();
            let every = task.initial.needs_every_state(side);
            // Where no error is allowed, a demand on every state is as good as one on each.
            let apart = task.initial == Initial::Each || (every && task.max_errors == 0);
            let initial = &quotient.initial[index];
            for states in initial.chunks(if apart { 1 } else { initial.len().max(1) }) {
                let mut states = SmallVec::from_slice(states);
                states.sort_unstable();
                states.dedup();
                let example = Example { every: every || states.len() == 1, states, wanted: side.wanted() };
                let place = *known.entry(example).or_insert_with_key(|example| {
                    examples.push(example.clone());
                    weights.push(0);
                    examples.len() - 1
                });
                weights[place] += 1;
            }
            if examples.len() > first {
                groups.push(ExampleGroup {
                    structure: index,
                    examples: first..examples.len(),
                    size: structure.arena().size(),
                });
            }
        }

        let is_empty = |side| task.sample.side(side).next().is_none();
        let has_demand = |wanted| examples.iter().any(|example: &Example| example.wanted == wanted);
        let constant = if is_empty(Side::Negative) { Some(true) } else { is_empty(Side::Positive).then_some(false) };
        let needs_constants = !has_demand(true)
            || !has_demand(false)
            || task.max_errors > 0
            || task.sketch.is_some()
            || !task.grammar.folds_constants();
        let mut extents = HashSet::new();
        let props = task.allowed_propositions().filter(|&prop| {
            let extent = quotient.extent(prop);
            let useful = needs_constants || (1..quotient.arena.state_count()).contains(&extent.len());
            // A sketch's own propositions come first and all stay: each can be shared for free.
            useful && (extents.insert(extent) || task.is_in_sketch(prop))
        });
        let leaves = constant.map(Op::Const).into_iter().chain(props.map(Op::Prop)).collect();
        drop(extents);
        let choosers = quotient.arena.choosers();
        let stand_in = stand_in(&quotient.arena, choosers, &task.grammar);

        Self {
            has_false_proposition: task.allowed_propositions().any(|prop| quotient.extent(prop).is_empty()),
            choosers: choosers.toggled(stand_in),
            stand_in,
            sample: task.sample.clone(),
            quotient,
            examples,
            weights,
            groups,
            max_errors: task.spare_errors().unwrap_or(0),
            is_doomed: task.spare_errors().is_none(),
            grammar: task.grammar.clone(),
            sketch: task.sketch.clone(),
            has_free_negation: task.negation == Negation::Free
                && (task.grammar.allows(Op::Not) || task.sketch.is_some()),
            leaves,
            needs_constants,
            is_beyond_next: false,
            alphabet: OnceLock::new(),
        }
    }

    /// For models of which the quotient has only a part. It then says nothing about which leaves and agents are of use.
    pub fn with_leaves(self, leaves: Vec<Op>) -> Self {
        Self { leaves, needs_constants: true, choosers: self.grammar.everyone(), ..self }
    }

    pub fn arena(&self) -> &Arena {
        &self.quotient.arena
    }

    /// The nodes of a formula that count.
    pub fn size(&self, dag: &Dag) -> usize {
        dag.nodes().iter().filter(|node| !(self.has_free_negation && node.label == Op::Not)).count()
    }

    /// Whether any two sets of states that the precheck has told apart are told apart by `!`, `&` and `X`,
    /// and the fragment has those.
    pub fn is_complete(&self) -> bool {
        self.grammar.is_complete() && !self.is_beyond_next
    }

    /// The least coalition that can take every path.
    pub fn explorers(&self) -> Coalition {
        if self.grammar.features.nature { self.grammar.everyone() } else { self.choosers }
    }

    /// The coalition without the agents that make no difference, unless the user has listed it.
    pub fn telling_part(&self, coalition: Coalition) -> Coalition {
        if self.grammar.listed_coalitions().is_some() || coalition.len() > self.grammar.own_agents() {
            return coalition;
        }
        match coalition.members().filter(|&agent| self.choosers.contains(agent)).collect() {
            Coalition::EMPTY if coalition != Coalition::EMPTY => self.stand_in,
            part => part,
        }
    }

    pub fn group_of(&self, example: usize) -> &ExampleGroup {
        &self.groups[self.groups.partition_point(|group| group.examples.end <= example)]
    }

    /// The states that a group's examples speak of.
    pub fn roots(&self, group: &ExampleGroup) -> Vec<StateId> {
        self.examples[group.examples.clone()].iter().flat_map(|example| example.states.iter().copied()).collect()
    }

    /// Whether the examples that are not `met` stay within the errors allowed.
    pub fn tolerates(&self, met: impl Fn(&Example) -> bool) -> bool {
        let mut wrong = self.examples.iter().zip(&self.weights).filter(|(example, _)| !met(example));
        wrong.try_fold(self.max_errors, |spare, (_, &weight)| spare.checked_sub(weight)).is_some()
    }

    /// Whether a formula that holds in just these states is consistent.
    pub fn is_consistent(&self, value: &StateSet) -> bool {
        self.tolerates(|example| example.is_met(|state| value.contains(state)))
    }

    /// The errors of a formula that holds in just these states.
    pub fn errors(&self, value: &StateSet) -> usize {
        let examples = self.examples.iter().zip(&self.weights);
        examples.filter(|(example, _)| !example.is_met(|state| value.contains(state))).map(|(_, weight)| weight).sum()
    }

    pub fn alphabet(&self) -> &Alphabet {
        self.alphabet.get_or_init(|| {
            let mut ops: Vec<Op> =
                [Op::Not, Op::And, Op::Or, Op::Implies].into_iter().filter(|&op| self.grammar.allows(op)).collect();
            let mut is_whole = true;
            for temporal in Temporal::ALL {
                let mut coalitions = self.grammar.coalitions(temporal, self.choosers);
                ops.extend(coalitions.by_ref().take(MAX_COALITIONS).map(|coalition| Op::Temporal(temporal, coalition)));
                is_whole &= coalitions.next().is_none();
            }
            ops.extend(&self.grammar.knowledge);
            let (unary, binary) = ops.into_iter().partition(|op| op.arity() == 1);
            Alphabet { unary, binary, is_whole }
        })
    }
}
