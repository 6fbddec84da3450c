//! Small formulas with distinct values, for edits to draw on. They are stored transposed, in
//! *blocks* of one lane for each, and the simpler ones come first.

use std::ops::Range;

use fastrand::Rng;
use hashbrown::HashSet;
use smallvec::SmallVec;

use super::operators::Operators;
use super::working_set::WorkingSet;
use crate::base::map_in_order;
use crate::base::{Meter, StopReason};
use crate::logic::{Dag, DagBuilder, Label, Node, NodeId, Op};
use crate::synth::reduce::Problem;
use crate::synth::vector::{
    InstructionSet, Kernel, LANES, Lanes, MixedNode, Vectorised, WORK_PER_STEP, Words, dispatch, has_lane,
};

/// The blocks of new formulas that are evaluated between two looks at what they have added.
const BLOCKS_AT_ONCE: usize = 8;
/// A level with more formulas than this is sampled.
const MAX_LEVEL: usize = 1 << 19;
/// No formula of the bank is larger than this as a tree. Only a weak fragment gets that far.
const MAX_TREE_SIZE: usize = 12;
/// The sizes of the parts that the library takes. Smaller ones come early in the bank anyway.
const LIBRARY_SIZES: std::ops::RangeInclusive<usize> = 3..=12;

/// What a formula of the bank adds to the size of another.
#[derive(Debug, Clone, Default)]
pub(super) struct Footprint {
    pub operators: usize,
    pub leaves: SmallVec<[Op; 3]>,
}

#[derive(Debug, Default)]
pub(super) struct Block {
    formulas: Vec<NodeId>,
    pub footprints: Vec<Footprint>,
    /// One vector for each state of the working set.
    pub values: Vec<Words>,
    /// The sizes that its formulas can add to another.
    pub added_sizes: Range<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Bank {
    pool: DagBuilder,
    /// The formulas of all levels.
    entries: Vec<NodeId>,
    pub blocks: Vec<Block>,
    /// Parts of good candidates, the latest first. An edit that uses one is a crossover.
    pub library: Block,
    fingerprints: HashSet<u64>,
    /// For each tree size from 1, where its entries begin.
    level_starts: Vec<usize>,
    /// What is left to try of the latest level, last first.
    untried: Vec<Node>,
}

impl Bank {
    pub fn formula(&self, block: &Block, lane: usize) -> Dag {
        self.pool.extract(block.formulas[lane])
    }

    /// Puts the parts of these formulas, and their negations, first in the library.
    pub fn remember<'a>(
        &mut self,
        formulas: impl Iterator<Item = &'a [Node]>,
        problem: &Problem,
        set: &WorkingSet,
        meter: &mut Meter,
    ) -> Result<(), StopReason> {
        let mut parts: Vec<NodeId> = Vec::new();
        for nodes in formulas {
            let mut ids: Vec<NodeId> = Vec::new();
            for node in nodes {
                let id = self.pool.add(node.relinked(|operand| ids[operand.index()]));
                ids.push(id);
                if LIBRARY_SIZES.contains(&self.program_of(self.pool.node(id)).len()) {
                    parts.push(id);
                    if node.label != Op::Not && problem.grammar.allows(Op::Not) {
                        parts.push(self.pool.add(Node::unary(Op::Not, id)));
                    }
                }
            }
        }
        parts.extend(&self.library.formulas);
        let mut seen = HashSet::new();
        parts.retain(|&id| seen.insert(id));
        parts.truncate(LANES);
        if !parts.is_empty() {
            self.library = self.block(&parts, problem, set, meter)?;
        }
        Ok(())
    }

    /// Grows to this many blocks, as far as there are formulas. A stop loses nothing.
    pub fn grow(
        &mut self,
        blocks: usize,
        (problem, operators, set): (&Problem, &Operators, &WorkingSet),
        threads: usize,
        meter: &mut Meter,
    ) -> Result<(), StopReason> {
        while self.entries.len() < blocks * LANES && self.find_untried(problem, operators) {
            let missing = (blocks * LANES - self.entries.len()).div_ceil(LANES);
            let rest = self.untried.len().saturating_sub(missing.min(BLOCKS_AT_ONCE) * LANES);
            let nodes: Vec<Node> = self.untried[rest..].iter().rev().copied().collect();
            let batches: Vec<&[Node]> = nodes.chunks(LANES).collect();
            let prints = map_in_order(&batches, threads, meter, |batch, meter| {
                Ok(fingerprints(&self.evaluate(batch, problem, set, meter)?))
            })?;
            self.untried.truncate(rest);
            for (&node, print) in nodes.iter().zip(prints.iter().flatten()) {
                if self.fingerprints.insert(*print) {
                    self.entries.push(self.pool.add(node));
                }
            }
        }
        let new: Vec<&[NodeId]> = self.entries.chunks(LANES).take(blocks).skip(self.blocks.len()).collect();
        let new = map_in_order(&new, threads, meter, |formulas, meter| self.block(formulas, problem, set, meter))?;
        self.blocks.extend(new);
        Ok(())
    }

    fn block(
        &self,
        formulas: &[NodeId],
        problem: &Problem,
        set: &WorkingSet,
        meter: &mut Meter,
    ) -> Result<Block, StopReason> {
        let nodes: Vec<Node> = formulas.iter().map(|&id| self.pool.node(id)).collect();
        let footprint = |&root: &Node| {
            let program = self.program_of(root);
            let leaves: SmallVec<_> = program.iter().map(|node| node.label).filter(|op| op.arity() == 0).collect();
            Footprint { operators: program.len() - leaves.len(), leaves }
        };
        let footprints: Vec<Footprint> = nodes.iter().map(footprint).collect();
        let least = footprints.iter().map(|term| term.operators).min().unwrap_or(0);
        let most = footprints.iter().map(|term| term.operators + term.leaves.len()).max().unwrap_or(0);
        let values = self.evaluate(&nodes, problem, set, meter)?;
        Ok(Block { formulas: formulas.to_vec(), footprints, values, added_sizes: least..most + 1 })
    }

    /// A node over the pool, after all those below it. Operands are places in the list.
    fn program_of(&self, root: Node) -> SmallVec<[Node; 8]> {
        let mut ids: SmallVec<[NodeId; 8]> = root.operands().collect();
        let mut next = 0;
        while let Some(&id) = ids.get(next) {
            for operand in self.pool.node(id).operands() {
                if !ids.contains(&operand) {
                    ids.push(operand);
                }
            }
            next += 1;
        }
        ids.sort_unstable();
        ids.dedup();
        let place = |id: NodeId| NodeId::new(ids.partition_point(|&other| other < id));
        ids.iter().map(|&id| self.pool.node(id)).chain([root]).map(|node| node.relinked(place)).collect()
    }

    /// The values of up to a block of nodes over the pool.
    fn evaluate(
        &self,
        nodes: &[Node],
        problem: &Problem,
        set: &WorkingSet,
        meter: &mut Meter,
    ) -> Result<Vec<Words>, StopReason> {
        let programs: Vec<_> = nodes.iter().map(|&node| self.program_of(node)).collect();
        let length = programs.iter().map(SmallVec::len).max().unwrap_or(1);
        // Shorter programs are padded in front, so that all roots are last.
        let layer = |index: usize| {
            let node = |program: &SmallVec<[Node; 8]>| match index.checked_sub(length - program.len()) {
                Some(place) => program[place].relinked(|id| NodeId::new(id.index() + length - program.len())),
                None => Node::leaf(Op::Const(false)),
            };
            MixedNode::new(problem.grammar.agents(), programs.iter().map(node))
        };
        dispatch(Programs { layers: (0..length).map(layer).collect(), problem, set, meter }, InstructionSet::BEST)
    }

    /// Lists the next level if this one is used up. Returns whether there is anything to try.
    fn find_untried(&mut self, problem: &Problem, operators: &Operators) -> bool {
        while self.untried.is_empty() && self.level_starts.len() < MAX_TREE_SIZE {
            self.level_starts.push(self.entries.len());
            self.untried = match self.level_starts.len() {
                1 => problem.leaves.iter().map(|&leaf| Node::leaf(leaf)).collect(),
                size => self.level(size, operators),
            };
            self.untried.reverse();
        }
        !self.untried.is_empty()
    }

    /// The nodes over the pool that make a tree of this size. Connectives come first, as other edits
    /// can put a unary operator on top.
    fn level(&self, size: usize, operators: &Operators) -> Vec<Node> {
        let entries = |size: usize| self.level_starts[size - 1]..self.level_starts[size];
        let (connectives, untils) = operators.binary.split_at(operators.binary.partition_point(|op| !op.is_fixpoint()));
        let mut rng = Rng::with_seed(size as u64);
        let mut nodes = Vec::new();
        for ops in [connectives, &operators.unary, untils] {
            let splits = if ops.first().is_some_and(|op| op.arity() == 2) { 1..size - 1 } else { 0..1 };
            let share = MAX_LEVEL / (3 * splits.len().max(1));
            for left_size in splits {
                let rights = entries(size - 1 - left_size);
                let lefts = if left_size == 0 { 0..1 } else { entries(left_size) };
                let count = ops.len() * lefts.len() * rights.len();
                for number in 0..count.min(share) {
                    let pick = if count > share { rng.u64(..count as u64) as usize } else { number };
                    let (label, pair) = (ops[pick % ops.len()], pick / ops.len());
                    let right = self.entries[rights.start + pair % rights.len()];
                    let left = if left_size == 0 { right } else { self.entries[lefts.start + pair / rights.len()] };
                    if !matches!(label, Op::And | Op::Or) || left < right {
                        nodes.push(Node { label, left, right });
                    }
                }
            }
        }
        nodes
    }
}

/// One program for each lane, to be evaluated on the working set.
struct Programs<'a> {
    layers: Vec<MixedNode>,
    problem: &'a Problem,
    set: &'a WorkingSet,
    meter: &'a mut Meter,
}

impl Vectorised for Programs<'_> {
    type Output = Result<Vec<Words>, StopReason>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Self::Output {
        let mut kernel = Kernel::<V>::new(self.problem.grammar.agents(), self.meter.clone());
        let (mut values, mut scratch, mut roots) = (Vec::new(), Vec::new(), Vec::with_capacity(self.set.states));
        for member in &self.set.members {
            let states = member.subgraph.state_count();
            values.resize(self.layers.len() * states, V::splat(false));
            for (index, layer) in self.layers.iter().enumerate() {
                let (lower, rest) = values.split_at_mut(index * states);
                kernel.mixed(
                    &self.problem.quotient,
                    &member.subgraph,
                    layer,
                    lower,
                    &mut rest[..states],
                    &mut scratch,
                )?;
            }
            for value in &values[values.len() - states..] {
                roots.push(value.words());
            }
        }
        self.meter.count(WORK_PER_STEP * (kernel.meter.work() - self.meter.work()) + (400 * LANES) as u64);
        Ok(roots)
    }
}

/// For each lane, a hash of its bits: their remainder by x^64 + x^4 + x^3 + x + 1, taken in all
/// lanes at once. A collision only costs the bank a formula.
fn fingerprints(values: &[Words]) -> [u64; LANES] {
    let mut register = [Words::default(); 64];
    for (step, value) in values.iter().enumerate() {
        let carry = register[step % 64];
        register[step % 64] = std::array::from_fn(|word| carry[word] ^ value[word]);
        for tap in [1, 3, 4] {
            register[(step + 64 - tap) % 64].iter_mut().zip(carry).for_each(|(word, carry)| *word ^= carry);
        }
    }
    std::array::from_fn(|lane| register.iter().fold(0, |print, bit| print << 1 | u64::from(has_lane(bit, lane))))
}
