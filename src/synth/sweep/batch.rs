//! Sorts prefixes into batches whose lanes can all be continued in the same ways.

use std::cmp::Reverse;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::instruction::Instruction;
use super::prefixes::{Prefixes, Tools};
use super::space::Space;
use super::swept::Swept;
use crate::base::{Halt, Meter};
use crate::synth::vector::LANES;

/// Batches that are still filling are sent off once there are this many.
const MAX_OPEN: usize = 1024;

/// Up to [`LANES`] prefixes with as many leaves, the same unused nodes, the same operands in their last node, and
/// the same parts of a sketch.
#[derive(Debug, Default)]
pub(super) struct Batch {
    length: usize,
    instructions: Vec<Instruction>,
    /// Its place in a round. Formulas with more leaves read better, so they come first. Then the fewer the
    /// unused nodes and the earlier the last node's later operand, the more ways there are to go on, and
    /// threads finish together if they take the long batches first.
    pub rank: (Reverse<usize>, usize, u16),
    /// About how many ways there are.
    completions: f64,
}

impl Batch {
    pub fn prefixes(&self) -> std::slice::Chunks<'_, Instruction> {
        self.instructions.chunks(self.length)
    }

    pub fn prefix_length(&self) -> usize {
        self.length
    }

    /// About how many programs start with its prefixes.
    pub fn programs(&self) -> f64 {
        self.completions * self.prefixes().len() as f64
    }
}

/// Gives the batches of one size, always in the same order.
#[derive(Debug)]
pub(super) struct Batches {
    size: usize,
    length: usize,
    pub prefixes: Prefixes,
    pub swept: Swept,
    open: Vec<Batch>,
    places: HashMap<SmallVec<[u16; 12]>, usize>,
    closed: Vec<Batch>,
    /// The batches that have been given out and have not come back.
    out: usize,
}

impl Batches {
    pub fn new(space: &Space, size: usize, length: usize, after: Vec<Instruction>) -> Self {
        Self::beyond(space, size, length, Swept::up_to(after))
    }

    fn beyond(space: &Space, size: usize, length: usize, swept: Swept) -> Self {
        let prefixes = Prefixes::new(space, size, length, swept.checkpoint.clone());
        Self { size, length, prefixes, swept, open: Vec::new(), places: HashMap::new(), closed: Vec::new(), out: 0 }
    }

    /// Starts over for a sample that has gained examples, but for the batches that have come back.
    pub fn rewind(&mut self, space: &Space) {
        self.swept.rewind(self.length);
        *self = Self::beyond(space, self.size, self.length, std::mem::take(&mut self.swept));
    }

    /// Whether all have been given out, and have come back.
    pub fn is_done(&self) -> bool {
        self.prefixes.is_finished && self.closed.is_empty() && self.out == 0
    }

    /// Takes back a batch that has no consistent formula.
    pub fn finish(&mut self, batch: Batch) {
        self.out -= 1;
        self.swept.add(batch.instructions);
    }

    /// `None` at the end, and for as long as it waits for batches to come back.
    pub fn next(&mut self, tools: &mut Tools, meter: &mut Meter) -> Result<Option<Batch>, Halt> {
        // The previous prefix's last operands, and its place in `open`.
        let mut latest = None;
        while self.closed.is_empty() {
            let program = &self.prefixes.walker.instructions;
            if self.swept.is_full() && program.len() == self.length {
                if self.out == 0 && self.open.is_empty() {
                    self.swept.cover_all_up_to(program);
                } else {
                    self.close_all();
                    if self.out > 0 {
                        break;
                    }
                    latest = None;
                    continue;
                }
            }
            meter.tick(30)?;
            let Some(changed) = self.prefixes.advance(tools, meter)? else {
                self.close_all();
                break;
            };
            latest.take_if(|_| changed + 1 < self.length);
            if !self.swept.has(&self.prefixes.walker.instructions) {
                latest = Some(self.file(tools, latest));
            }
            if self.open.len() > MAX_OPEN {
                self.close_all();
                latest = None;
            }
        }
        self.out += usize::from(!self.closed.is_empty());
        Ok(self.closed.pop())
    }

    /// Puts the walker's prefix into its batch. `latest` is what this returned for an earlier prefix
    /// that differs only in its last node.
    fn file(&mut self, tools: &mut Tools, latest: Option<((u16, u16), usize)>) -> ((u16, u16), usize) {
        let walker = &self.prefixes.walker;
        let last = walker.instructions[self.length - 1];
        // A leaf has no operands, and must not be taken for an operator on node 0.
        let operands = if tools.space.symbols.is_leaf(last) { (0, 1) } else { (last.high, last.low) };
        let leaves = walker.instructions.partition_point(|&node| tools.space.symbols.is_leaf(node));
        let place = match latest {
            Some((same, place)) if same == operands && walker.matching.is_none() => place,
            _ => {
                let matched = walker.matching.iter().flat_map(|matching| matching.shape());
                let shape =
                    matched.chain(walker.unused_nodes()).chain([operands.0, operands.1, leaves as u16]).collect();
                *self.places.entry(shape).or_insert_with(|| {
                    self.open.push(Batch::default());
                    self.open.len() - 1
                })
            }
        };
        let batch = &mut self.open[place];
        if batch.instructions.is_empty() {
            (batch.length, batch.rank) = (self.length, (Reverse(leaves), walker.unused_nodes().count(), last.high));
            batch.completions = tools.census.completions(tools.space, walker, self.size);
        }
        batch.instructions.extend_from_slice(&walker.instructions);
        if batch.instructions.len() == LANES * self.length {
            self.closed.push(std::mem::take(batch));
        }
        (operands, place)
    }

    fn close_all(&mut self) {
        self.closed.extend(self.open.drain(..).rev().filter(|batch| !batch.instructions.is_empty()));
        self.closed.sort_by_key(|batch| Reverse(batch.rank));
        self.places.clear();
    }
}
