//! Nodes that no least program has, known by their values on the sample.
//!
//! This is the argument of [`rules`](super::rules) with truth vectors for syntax: a free node goes if
//! it equals a leaf, an earlier free node, or a smaller instruction over those. Where negation is free, a value
//! and its complement count as one.

use hashbrown::HashMap;

use super::instruction::Instruction;
use super::space::Space;
use super::walker::Walker;
use crate::base::{Meter, StopReason};
use crate::logic::{Node, NodeId, Op};
use crate::model::StateSet;
use crate::synth::reduce::Problem;
use crate::verify::check::{apply, apply_cost};

/// Beyond this, the values are forgotten and found again as they are needed.
const MAX_BYTES: usize = if cfg!(test) { 1 << 14 } else { 128 << 20 };

/// Truth vectors, each once, and which operation gave which. A value goes by its place in `sets`.
#[derive(Debug, Default)]
struct Values {
    sets: Vec<StateSet>,
    ids: HashMap<StateSet, NodeId>,
    /// With values for operands.
    results: HashMap<Node, NodeId>,
}

impl Values {
    fn of(&mut self, problem: &Problem, node: Node, meter: &mut Meter) -> Result<NodeId, StopReason> {
        meter.tick(30)?;
        if let Some(&id) = self.results.get(&node) {
            return Ok(id);
        }
        meter.tick(200 + apply_cost(problem.arena(), node.label))?;
        let none = StateSet::default();
        let operand = |id: NodeId| self.sets.get(id.index()).unwrap_or(&none);
        let set = apply(&problem.quotient, node.label, operand(node.left), operand(node.right));
        let id = *self.ids.entry(set).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            NodeId::new(self.sets.len() - 1)
        });
        self.results.insert(node, id);
        Ok(id)
    }

    /// The same, and its complement too if negation is free.
    fn both(&mut self, problem: &Problem, node: Node, meter: &mut Meter) -> Result<[NodeId; 2], StopReason> {
        let value = self.of(problem, node, meter)?;
        Ok([
            value,
            if problem.has_free_negation { self.of(problem, Node::unary(Op::Not, value), meter)? } else { value },
        ])
    }

    /// What stands for all that count as this node's value.
    fn class(&mut self, problem: &Problem, node: Node, meter: &mut Meter) -> Result<NodeId, StopReason> {
        self.both(problem, node, meter).map(|[value, complement]| value.min(complement))
    }

    fn bytes(&self) -> usize {
        self.sets.len() * (128 + 2 * self.sets.first().map_or(0, StateSet::bytes)) + 64 * self.results.len()
    }
}

/// The free instructions that have one node of the program as their later operand.
#[derive(Debug)]
struct Level {
    /// That node, and its values without and with a sign.
    node: Instruction,
    values: [NodeId; 2],
    /// Those that are the first to have their value, in order, each with it.
    firsts: Vec<(Instruction, NodeId)>,
}

/// For one version of the sample.
#[derive(Debug, Default)]
pub(super) struct Equivalence {
    values: Values,
    /// For the first nodes of the program that was last asked about.
    levels: Vec<Level>,
    /// For each value, whether a leaf or one of the levels' firsts has it. Empty until the leaves are in.
    is_taken: Vec<bool>,
}

impl Equivalence {
    /// About the most that it takes to prune this many instructions.
    pub fn cost(problem: &Problem, instructions: usize) -> usize {
        instructions * (200 + 4 * problem.arena().size())
    }

    /// Must be called when programs start to be read over another [`Space`].
    pub fn forget_program(&mut self) {
        self.levels.clear();
        self.is_taken.clear();
    }

    /// Drops those of the walker's next instructions that give way to something of the same value.
    pub fn prune(
        &mut self,
        problem: &Problem,
        space: &Space,
        walker: &Walker,
        next: &mut Vec<Instruction>,
        meter: &mut Meter,
    ) -> Result<(), StopReason> {
        let is_exempt = |next: Instruction| space.symbols.is_leaf(next) || space.symbols.get(next).pinned.is_some();
        let Some(last) = next.iter().rfind(|&&next| !is_exempt(next)) else { return Ok(()) };
        if self.values.bytes() > MAX_BYTES {
            *self = Self::default();
        }
        if self.is_taken.is_empty() {
            let constants = [Op::Const(false), Op::Const(true)].into_iter().filter(|_| !problem.needs_constants);
            let leaves = constants.chain(problem.leaves.iter().copied()).map(Node::leaf);
            for value in leaves.map(|leaf| self.values.class(problem, leaf, meter)).collect::<Result<Vec<_>, _>>()? {
                self.take(value);
            }
        }
        let shared =
            self.levels.iter().zip(&walker.instructions).take_while(|(level, node)| level.node == **node).count();
        for level in self.levels.drain(shared..) {
            level.firsts.iter().for_each(|(_, value)| self.is_taken[value.index()] = false);
        }
        while self.levels.len() <= last.high.into() {
            self.add_level(problem, space, walker, meter)?;
        }
        let firsts = |next: &Instruction| &self.levels[usize::from(next.high)].firsts;
        next.retain(|next| is_exempt(*next) || firsts(next).binary_search_by_key(next, |first| first.0).is_ok());
        Ok(())
    }

    fn add_level(
        &mut self,
        problem: &Problem,
        space: &Space,
        walker: &Walker,
        meter: &mut Meter,
    ) -> Result<(), StopReason> {
        let (high, node) = (self.levels.len() as u16, walker.instructions[self.levels.len()]);
        let known = |id: NodeId, own: [NodeId; 2]| {
            let (place, is_negated) = space.symbols.place_of(id);
            self.levels.get(place).map_or(own, |level| level.values)[usize::from(is_negated)]
        };
        let values =
            self.values.both(problem, space.symbols.node(node).relinked(|id| known(id, Default::default())), meter)?;
        let is_free = |node: u16| walker.matching.as_ref().is_none_or(|matching| matching.is_free(node));
        let mut firsts = Vec::new();
        for low in (0..=high).filter(|&low| is_free(high) && is_free(low)) {
            let [free, _] = space.symbols.split_over(high, low);
            for next in free.map(|symbol| Instruction { high, low, symbol }) {
                if !walker.is_redundant(space, next) {
                    let node = space.symbols.node(next).relinked(|id| known(id, values));
                    firsts.push((next, self.values.class(problem, node, meter)?));
                }
            }
        }
        firsts.retain(|&(_, value)| self.take(value));
        self.levels.push(Level { node, values, firsts });
        Ok(())
    }

    /// Returns whether the value was still to be had.
    fn take(&mut self, value: NodeId) -> bool {
        self.is_taken.resize(self.values.sets.len(), false);
        !std::mem::replace(&mut self.is_taken[value.index()], true)
    }
}
