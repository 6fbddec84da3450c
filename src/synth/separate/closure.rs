//! The paper's closure: every set of states that a formula of the fragment can accept.
//!
//! Sets are found in order of the tree size of their formulas, and each keeps the first that gave
//! it. So a closure cut short is still a bank of the simplest properties of the sample. It is no
//! guide to minimal size, which counts shared subformulas once.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::base::{Halt, Meter};
use crate::logic::{Dag, DagBuilder, Node, NodeId, Op};
use crate::model::StateSet;
use crate::synth::reduce::Problem;
use crate::verify::check::{apply, apply_cost};

/// What an entry takes besides its set.
const ENTRY_OVERHEAD: usize = 160;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Growth {
    /// A set was added, as the last one.
    Added,
    /// There are no other sets.
    Complete,
    /// There may be others, but no room for them, or too many coalitions to try.
    Stuck,
}

/// The next formula to try: `op` over `left` and, for a binary one, the `right`-th set of the size
/// that is left. The operators are counted through the unary ones or through the binary ones.
#[derive(Debug, Default, Clone, Copy)]
struct Cursor {
    left: usize,
    right: usize,
    op: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Closure {
    formulas: DagBuilder,
    values: Vec<StateSet>,
    tree_sizes: Vec<usize>,
    index: HashTable<usize>,
    hasher: DefaultHashBuilder,
    /// For each finished tree size from 1, the number of sets up to it.
    level_ends: Vec<usize>,
    cursor: Cursor,
}

impl Closure {
    pub fn values(&self) -> &[StateSet] {
        &self.values
    }

    pub fn tree_size(&self, entry: usize) -> usize {
        self.tree_sizes[entry]
    }

    pub fn formula(&self, entry: usize) -> Dag {
        self.formulas.extract(NodeId::new(entry))
    }

    /// Looks for one more set. A halt leaves the closure ready to go on.
    pub fn grow(&mut self, problem: &Problem, max_bytes: usize, meter: &mut Meter) -> Result<Growth, Halt> {
        let none = StateSet::default();
        loop {
            if 1usize.checked_shl(problem.arena().state_count() as u32) == Some(self.values.len()) {
                return Ok(Growth::Complete);
            }
            if self.values.first().is_some_and(|set| self.values.len() * (set.bytes() + ENTRY_OVERHEAD) > max_bytes) {
                return Ok(Growth::Stuck);
            }
            let Some(node) = self.seek(problem, meter)? else {
                return Ok(if problem.alphabet().is_whole { Growth::Complete } else { Growth::Stuck });
            };
            meter.spend(60 + apply_cost(problem.arena(), node.label))?;
            self.cursor.op += 1;
            if matches!(node.label, Op::And | Op::Or) && node.left >= node.right {
                continue;
            }
            let operand = |id: NodeId| self.values.get(id.index()).unwrap_or(&none);
            let value = apply(&problem.quotient, node.label, operand(node.left), operand(node.right));
            let hash = self.hasher.hash_one(&value);
            if self.index.find(hash, |&entry| self.values[entry] == value).is_none() {
                self.values.push(value);
                self.index
                    .insert_unique(hash, self.values.len() - 1, |&entry| self.hasher.hash_one(&self.values[entry]));
                self.tree_sizes.push(self.level_ends.len() + 1);
                self.formulas.add(node);
                return Ok(Growth::Added);
            }
        }
    }

    fn level(&self, tree_size: usize) -> Range<usize> {
        tree_size.checked_sub(2).map_or(0, |before| self.level_ends[before])..self.level_ends[tree_size - 1]
    }

    /// Moves the cursor to a formula that exists, and returns it.
    fn seek(&mut self, problem: &Problem, meter: &mut Meter) -> Result<Option<Node>, Halt> {
        let alphabet = problem.alphabet();
        loop {
            let (size, Cursor { left, right, op }) = (self.level_ends.len() + 1, self.cursor);
            if size == 1 {
                if let Some(&leaf) = problem.leaves.get(op) {
                    return Ok(Some(Node::leaf(leaf)));
                }
            } else if left < self.level(size - 1).end {
                let (ops, rights) = match size - 1 - self.tree_sizes[left] {
                    0 => (&alphabet.unary, left..left + 1),
                    rest => (&alphabet.binary, self.level(rest)),
                };
                match ops.get(op) {
                    _ if right >= rights.len() || ops.is_empty() => {
                        self.cursor = Cursor { left: left + 1, right: 0, op: 0 }
                    }
                    None => self.cursor = Cursor { left, right: right + 1, op: 0 },
                    Some(&label) => {
                        return Ok(Some(Node {
                            label,
                            left: NodeId::new(left),
                            right: NodeId::new(rights.start + right),
                        }));
                    }
                }
                meter.spend(5)?;
                continue;
            }
            // Every operator has met every pair of sets once the two largest have been combined.
            if size > 2 * self.tree_sizes.last().unwrap_or(&0) {
                return Ok(None);
            }
            self.level_ends.push(self.values.len());
            let left = if alphabet.binary.is_empty() { self.level(size).start } else { 0 };
            self.cursor = Cursor { left, right: 0, op: 0 };
        }
    }
}
