//! The first few nodes of programs, pruned by their values on the sample.
//!
//! This is the argument of [`rules`](super::rules) with truth vectors for syntax: a node goes if it
//! equals a leaf, or any smaller instruction over the same earlier nodes. It costs a full evaluation
//! for each distinct node, so it goes only as deep as its budget allows.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};

use super::instruction::{Instruction, Symbols};
use super::walker::Walker;
use crate::check::{apply, apply_cost};
use crate::limits::{Halt, Meter, StopReason, within_allowance};
use crate::logic::{Node, NodeId, Op};
use crate::model::StateSet;
use crate::reduce::Problem;

const MAX_BYTES: usize = 64 << 20;
const MAX_STARTS: usize = 1 << 19;

/// Truth vectors, each once, and which operation gave which. They last from size to size.
#[derive(Debug, Default)]
pub(super) struct Values {
    sets: Vec<StateSet>,
    ids: HashMap<StateSet, NodeId>,
    /// With sets for operands.
    results: HashMap<Node, NodeId>,
}

impl Values {
    fn of(&mut self, problem: &Problem, node: Node, meter: &mut Meter) -> Result<NodeId, Halt> {
        meter.spend(40)?;
        if let Some(&id) = self.results.get(&node) {
            return Ok(id);
        }
        let none = StateSet::default();
        if 2 * self.sets.len() * self.sets.first().unwrap_or(&none).bytes() + 64 * self.results.len() > MAX_BYTES {
            return Err(Halt::OutOfWork);
        }
        meter.spend(200 + apply_cost(problem.arena(), node.label))?;
        let operand = |id: NodeId| self.sets.get(id.index()).unwrap_or(&none);
        let set = apply(&problem.quotient, node.label, operand(node.left), operand(node.right));
        let id = *self.ids.entry(set).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            NodeId::new(self.sets.len() - 1)
        });
        self.results.insert(node, id);
        Ok(id)
    }

    /// Starts of programs of `size` nodes, none longer than `length`, one of which every least
    /// program has. They are sorted.
    pub fn starts(
        &mut self,
        problem: &Problem,
        symbols: &Symbols,
        size: usize,
        length: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<Instruction>>, StopReason> {
        let mut starts = VecDeque::from([Vec::new()]);
        while let Some(start) = starts.front().filter(|start| start.len() < length && starts.len() < MAX_STARTS) {
            let Some(instructions) = within_allowance(self.continuations(problem, symbols, size, start, meter))? else {
                break;
            };
            let start = starts.pop_front().unwrap_or_default();
            starts.extend(instructions.into_iter().map(|instruction| [&start[..], &[instruction]].concat()));
        }
        starts.make_contiguous().sort_unstable();
        Ok(starts.into())
    }

    fn continuations(
        &mut self,
        problem: &Problem,
        symbols: &Symbols,
        size: usize,
        start: &[Instruction],
        meter: &mut Meter,
    ) -> Result<Vec<Instruction>, Halt> {
        let walker = Walker::new(symbols, size, start);
        let mut ids: Vec<NodeId> = Vec::new();
        for &instruction in start {
            ids.push(self.of(problem, symbols.node(instruction).relinked(|operand| ids[operand.index()]), meter)?);
        }
        let mut taken: HashSet<NodeId> = ids.iter().copied().collect();
        let constants = [Op::Const(false), Op::Const(true)].into_iter().filter(|_| !problem.needs_constants);
        for leaf in constants.chain(problem.leaves.iter().copied()) {
            taken.insert(self.of(problem, Node::leaf(leaf), meter)?);
        }

        let mut next = walker.successor(symbols, start.last().copied());
        let mut instructions = Vec::new();
        while let Some(leaf) = next.filter(|&instruction| symbols.is_leaf(instruction)) {
            instructions.push(leaf);
            next = walker.successor(symbols, next);
        }
        let pairs = (0..start.len() as u16).flat_map(|high| (0..=high).map(move |low| (high, low)));
        for instruction in
            pairs.flat_map(|(high, low)| symbols.over(high, low).map(move |symbol| Instruction { high, low, symbol }))
        {
            if next.is_none() {
                break;
            }
            if !walker.is_redundant(symbols, instruction) {
                let is_new = taken.insert(self.of(
                    problem,
                    symbols.node(instruction).relinked(|operand| ids[operand.index()]),
                    meter,
                )?);
                if next == Some(instruction) {
                    instructions.extend(is_new.then_some(instruction));
                    next = walker.successor(symbols, next);
                }
            }
        }
        Ok(instructions)
    }
}
