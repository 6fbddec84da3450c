//! Runs one batch: every way to finish its prefixes, against the examples.
//!
//! The outcome of a batch, its count of work included, depends on nothing but the batch and the
//! [`Context`]. That is why results do not depend on the number of threads.

use std::sync::OnceLock;

use super::batch::Batch;
use super::cache::Cache;
use super::instruction::Instruction;
use super::probes::{PROBES, Probes};
use super::ranking::BatchOrder;
use super::space::Space;
use super::suspects::suspects;
use super::walker::Walker;
use crate::base::{MEGAWORK, Meter, StopReason};
use crate::logic::{Dag, Node, NodeId, Op, Temporal};
use crate::synth::reduce::{Excluded, Problem};
use crate::synth::vector::{
    Errors, InstructionSet, Kernel, Lanes, MixedNode, Numbering, Subgraph, Vectorised, Words, connective, dispatch,
    lanes_of, set_lane,
};

/// What one batch may spend before it stops looking into the formulas that it [doubts](Excluded::doubts).
const DOUBT_WORK: u64 = 50 * MEGAWORK;

pub(super) struct Context<'a> {
    pub problem: &'a Problem,
    pub space: &'a Space,
    pub subgraphs: &'a [OnceLock<Subgraph>],
    pub order: &'a [usize],
    pub excluded: &'a Excluded,
    pub size: usize,
    pub instruction_set: InstructionSet,
    pub meter: &'a Meter,
}

impl<'a> Context<'a> {
    #[inline(always)]
    fn subgraph(&self, group: usize, numbering: &mut Numbering) -> &'a Subgraph {
        self.subgraphs[group].get_or_init(|| Subgraph::new(self.problem, &self.problem.groups[group], numbering))
    }
}

#[derive(Debug)]
pub(super) enum Outcome {
    Found(Dag),
    Exhausted {
        work: u64,
        /// For some groups, how many roots they finished off.
        refutations: Vec<(usize, u64)>,
    },
}

/// Hands out batches to a thread, and takes back their outcomes.
pub(super) trait Queue<'a> {
    fn exchange(&mut self, outcome: Option<Outcome>) -> Option<&'a Batch>;

    /// Whether an earlier batch than the current one has a formula.
    fn is_overtaken(&self) -> bool;
}

/// Works off the queue.
pub(super) fn run<'a>(context: &Context, queue: &mut dyn Queue<'a>) -> Result<(), StopReason> {
    dispatch(Assignment { context, queue }, context.instruction_set)
}

struct Assignment<'a, 'b> {
    context: &'a Context<'a>,
    queue: &'a mut dyn Queue<'b>,
}

impl Vectorised for Assignment<'_, '_> {
    type Output = Result<(), StopReason>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Self::Output {
        Worker::<V>::new(self.context).run(self.queue)
    }
}

struct Worker<'a, V> {
    context: &'a Context<'a>,
    kernel: Kernel<V>,
    cache: Cache<'a, V>,
    probes: Probes<V>,
    order: BatchOrder,
    /// The root's values on the subgraph being tested.
    scratch: Vec<V>,
    numbering: Numbering,
}

impl<'a, V: Lanes> Worker<'a, V> {
    #[inline(always)]
    fn new(context: &'a Context<'a>) -> Self {
        let (mut probes, mut numbering) = ([Vec::new(), Vec::new()], Numbering::default());
        // With errors allowed, no one example rules a candidate out. A sketch leaves few roots to rule out.
        // In a game with fairness, the operands at a state decide no temporal operator there.
        let wants_probes = context.problem.max_errors == 0
            && !context.problem.grammar.features.fair_play
            && context.space.pattern.pinned.is_empty();
        for &group in context.order.iter().take(if wants_probes { 2 * PROBES } else { 0 }) {
            for test in context.subgraph(group, &mut numbering).tests.iter().filter(|test| test.every) {
                probes[usize::from(test.wanted != context.space.negates_root)].push((group, test.states[0] as usize));
            }
        }
        Self {
            context,
            kernel: Kernel::new(context.problem.grammar.agents(), context.meter.clone()),
            cache: Cache::new(context.problem, context.size, context.space.symbols.stride),
            probes: Probes::new(probes, context.space.symbols.stride * (context.size - 1)),
            order: BatchOrder::new(context.order),
            scratch: Vec::new(),
            numbering,
        }
    }

    #[inline(always)]
    fn run<'b>(&mut self, queue: &mut dyn Queue<'b>) -> Result<(), StopReason> {
        let mut outcome = None;
        while let Some(batch) = queue.exchange(outcome.take()) {
            let work_before = self.kernel.meter.work();
            self.kernel.meter.allow(DOUBT_WORK);
            let found = self.search(batch, queue)?;
            let exhausted =
                Outcome::Exhausted { work: self.kernel.meter.work() - work_before, refutations: self.order.reset() };
            outcome = found.map(Outcome::Found).or((!queue.is_overtaken()).then_some(exhausted));
        }
        Ok(())
    }

    /// The batch's first consistent formula. It gives up if the queue is overtaken.
    #[inline(always)]
    fn search<'b>(&mut self, batch: &Batch, queue: &dyn Queue<'b>) -> Result<Option<Dag>, StopReason> {
        let Context { problem, space, size, .. } = *self.context;
        let (symbols, length) = (&space.symbols, batch.prefix_length());
        let node = |index| {
            MixedNode::new(problem.grammar.agents(), batch.prefixes().map(|prefix| symbols.node(prefix[index])))
        };
        let mut lanes = Words::default();
        (0..batch.prefixes().len()).for_each(|lane| set_lane(&mut lanes, lane));
        self.cache.start_batch((0..length).map(node).collect(), V::from_words(lanes));
        let mut walker = Walker::for_all_like(
            space,
            size,
            batch.prefixes().min_by_key(|prefix| prefix[length - 1]).unwrap_or_default(),
        );

        let mut is_first = true;
        while let Some(changed) = walker.advance(space, size - 1).filter(|_| !queue.is_overtaken()) {
            let changed = if std::mem::take(&mut is_first) { 0 } else { changed };
            self.cache
                .advance(changed, walker.instructions[length..].iter().map(|&instruction| symbols.node(instruction)));
            self.probe(changed)?;

            // The root takes the last node, and the other unused one if there is one.
            let high = (size - 2) as u16;
            let first_unused = walker.unused_nodes().next().unwrap_or(high);
            for low in if first_unused == high { 0..=high } else { first_unused..=first_unused } {
                let open = walker.open(space, high, low);
                self.kernel.meter.tick(4 * open.len())?;
                for symbol in open {
                    let instruction = Instruction { high, low, symbol };
                    let root = symbols.node(instruction);
                    let alive = self.probes.survivors(root, self.cache.lanes);
                    if alive.is_empty() || !walker.allows(space, instruction) {
                        continue;
                    }
                    let alive = self.judge(root, alive)?;
                    if !alive.is_empty()
                        && let Some(dag) = self.first_that_counts(batch, root, alive)?
                    {
                        return Ok(Some(dag));
                    }
                }
            }
        }
        Ok(None)
    }

    /// A group's subgraph, with the cache up to date on it.
    #[inline(always)]
    fn visit(&mut self, group: usize) -> Result<&'a Subgraph, StopReason> {
        let subgraph = self.context.subgraph(group, &mut self.numbering);
        self.cache.refresh(group, subgraph, &mut self.kernel)?;
        Ok(subgraph)
    }

    /// Reads the nodes from `first` on at the probes.
    #[inline(always)]
    fn probe(&mut self, first: usize) -> Result<(), StopReason> {
        let stride = self.context.space.symbols.stride;
        for side in 0..2 {
            for probe in 0..self.probes.places[side].len() {
                let (group, state) = self.probes.places[side][probe];
                self.visit(group)?;
                for node in stride * first..stride * (self.context.size - 1) {
                    self.probes.record(node, side, probe, self.cache.values(group, NodeId::new(node))[state]);
                }
            }
        }
        Ok(())
    }

    /// The lanes of `alive` in which the root is consistent.
    #[inline(always)]
    fn judge(&mut self, root: Node, mut alive: V) -> Result<V, StopReason> {
        let mut errors = Errors::new(self.context.problem.max_errors);
        for place in 0..self.order.groups.len() {
            let group = self.order.groups[place];
            let subgraph = self.visit(group)?;
            self.evaluate_root(root, group, subgraph, alive)?;
            for test in &subgraph.tests {
                alive = alive.without(
                    errors
                        .add(alive.without(test.met_with(&self.scratch, self.context.space.negates_root)), test.weight),
                );
            }
            if alive.is_empty() {
                self.order.credit(place);
                break;
            }
        }
        Ok(alive)
    }

    /// Leaves the root's values at the subgraph's roots in `scratch`, exact in the lanes of `alive`.
    #[inline(always)]
    fn evaluate_root(&mut self, root: Node, group: usize, subgraph: &Subgraph, alive: V) -> Result<(), StopReason> {
        let states = subgraph.state_count();
        let (left, right) = (self.cache.values(group, root.left), self.cache.values(group, root.right));
        if self.scratch.len() < states {
            self.scratch.resize(states, V::splat(false));
        }
        self.kernel.set_coalition_of(root.label);
        if subgraph.has_fair_play
            || matches!(root.label, Op::Knows(..) | Op::Temporal(Temporal::WeakUntil | Temporal::Release, _))
        {
            return self.kernel.uniform(subgraph, root.label, [left, right], alive, &mut self.scratch[..states]);
        }
        // The lanes in which the operands at a root do not decide a fixpoint there.
        let mut open = V::splat(false);
        for &state in &subgraph.roots {
            let state = state as usize;
            self.scratch[state] = match root.label {
                Op::Temporal(Temporal::Next, _) => {
                    self.kernel.pre(subgraph, &subgraph.rows[subgraph.row_of[state] as usize], right)
                }
                Op::Temporal(temporal, _) => {
                    open = open
                        | match temporal {
                            Temporal::Until => left[state].without(right[state]),
                            Temporal::Globally => right[state],
                            _ => right[state].not(),
                        };
                    right[state]
                }
                op => connective(op, left[state], right[state]),
            };
        }
        match root.label {
            Op::Temporal(temporal, _) if !(open & alive).is_empty() => {
                self.kernel.temporal(subgraph, temporal, [left, right], open & alive, &mut self.scratch[..states])
            }
            _ => self.kernel.meter.tick(8 * subgraph.roots.len()),
        }
    }

    /// The first formula among the consistent lanes of `alive` that is not excluded.
    #[inline(always)]
    fn first_that_counts(&mut self, batch: &Batch, root: Node, mut alive: V) -> Result<Option<Dag>, StopReason> {
        let Context { problem, space, size, excluded, order, .. } = *self.context;
        let top = NodeId::new(space.symbols.stride * (size - 1) + usize::from(space.negates_root));
        let middle = self.cache.middle.clone();
        let own = |lane: usize, place: usize| match batch.prefixes().nth(lane).and_then(|prefix| prefix.get(place)) {
            Some(&instruction) => space.symbols.node(instruction),
            None => middle.get(place - batch.prefix_length()).copied().unwrap_or(root),
        };
        let node = |lane: usize, id: NodeId| space.symbols.node_at(id, |place| own(lane, place));
        // Each keeps the lanes that have agreed with it so far.
        let mut suspects = suspects(problem, excluded, alive.words(), top, &node);
        for &group in order {
            if suspects.is_empty() {
                break;
            }
            let subgraph = self.visit(group)?;
            self.scratch.resize(subgraph.state_count(), V::splat(false));
            let operands = [self.cache.values(group, root.left), self.cache.values(group, root.right)];
            self.kernel.set_coalition_of(root.label);
            self.kernel.uniform(subgraph, root.label, operands, alive, &mut self.scratch)?;
            for place in (0..suspects.len()).rev() {
                let mut lanes = V::from_words(suspects[place].lanes);
                for &(id, set) in &suspects[place].values {
                    let values = if id == top { &self.scratch } else { self.cache.values(group, id) };
                    for (&value, &state) in values.iter().zip(&subgraph.originals) {
                        lanes =
                            lanes.without(value ^ V::splat(set.contains(state) != (id == top && space.negates_root)));
                    }
                }
                suspects[place].lanes = lanes.words();
                if lanes.is_empty() {
                    suspects.swap_remove(place);
                }
            }
        }
        for suspect in suspects {
            alive = alive.without(V::from_words(suspect.lanes));
        }
        for lane in lanes_of(alive.words()) {
            let dag = Dag::from_nodes((0..=top.index()).map(|index| node(lane, NodeId::new(index))));
            if !excluded.doubts(&dag, &mut self.kernel.meter)? {
                return Ok(Some(dag));
            }
        }
        Ok(None)
    }
}
