//! Sorts prefixes into batches whose lanes can all be continued in the same ways.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::instruction::{Instruction, Symbols};
use super::walker::Walker;
use crate::limits::{Meter, StopReason};
use crate::vector::LANES;

/// Batches that are still filling are sent off once there are this many.
const MAX_OPEN: usize = 1024;

/// Up to [`LANES`] prefixes with the same unused nodes, and the same operands in their last node.
#[derive(Debug, Default)]
pub(super) struct Batch {
    length: usize,
    instructions: Vec<Instruction>,
    /// The unused nodes, and the last node's later operand. The fewer and the earlier, the more
    /// ways there are to go on, and threads finish together if they take the long batches first.
    pub constraints: (usize, u16),
}

impl Batch {
    pub fn prefixes(&self) -> std::slice::Chunks<'_, Instruction> {
        self.instructions.chunks(self.length)
    }

    pub fn prefix_length(&self) -> usize {
        self.length
    }
}

/// Gives the batches of one size, always in the same order.
#[derive(Debug)]
pub(super) struct Batches {
    size: usize,
    length: usize,
    starts: std::vec::IntoIter<Vec<Instruction>>,
    walker: Option<Walker>,
    open: Vec<Batch>,
    places: HashMap<SmallVec<[u16; 12]>, usize>,
    /// The previous prefix's last operands, and its place in `open`.
    latest: Option<((u16, u16), usize)>,
    closed: Vec<Batch>,
}

impl Batches {
    pub fn new(size: usize, length: usize, starts: Vec<Vec<Instruction>>) -> Self {
        Self {
            size,
            length,
            starts: starts.into_iter(),
            walker: None,
            open: Vec::new(),
            places: HashMap::new(),
            latest: None,
            closed: Vec::new(),
        }
    }

    pub fn next(&mut self, symbols: &Symbols, meter: &mut Meter) -> Result<Option<Batch>, StopReason> {
        while self.closed.is_empty() {
            meter.tick(30)?;
            let Some(changed) = self.walker.as_mut().and_then(|walker| walker.advance(symbols, self.length)) else {
                self.latest = None;
                self.walker = self.starts.next().map(|start| Walker::new(symbols, self.size, &start));
                if self.walker.is_none() {
                    self.close_all();
                    break;
                }
                continue;
            };
            self.file(symbols, changed);
            if self.open.len() > MAX_OPEN {
                self.close_all();
            }
        }
        Ok(self.closed.pop())
    }

    /// Puts the walker's prefix, which is new from place `changed` on, into its batch.
    fn file(&mut self, symbols: &Symbols, changed: usize) {
        let Some(walker) = &self.walker else { return };
        let last = walker.instructions[self.length - 1];
        // A leaf has no operands, and must not be taken for an operator on node 0.
        let operands = if symbols.is_leaf(last) { (0, 1) } else { (last.high, last.low) };
        let place = match self.latest {
            Some((same, place)) if same == operands && changed + 1 == self.length => place,
            _ => *self.places.entry(walker.unused_nodes().chain([operands.0, operands.1]).collect()).or_insert_with(
                || {
                    self.open.push(Batch::default());
                    self.open.len() - 1
                },
            ),
        };
        self.latest = Some((operands, place));
        let batch = &mut self.open[place];
        if batch.instructions.is_empty() {
            (batch.length, batch.constraints) = (self.length, (walker.unused_nodes().count(), last.high));
        }
        batch.instructions.extend_from_slice(&walker.instructions);
        if batch.instructions.len() == LANES * self.length {
            self.closed.push(std::mem::take(batch));
        }
    }

    fn close_all(&mut self) {
        self.closed.extend(self.open.drain(..).rev().filter(|batch| !batch.instructions.is_empty()));
        self.places.clear();
        self.latest = None;
    }
}
