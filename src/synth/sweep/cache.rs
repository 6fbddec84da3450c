//! The values of the current programs' nodes on each subgraph, computed when a test first needs them.

use crate::base::StopReason;
use crate::logic::{Node, NodeId, Op};
use crate::synth::reduce::Problem;
use crate::synth::vector::{Kernel, Lanes, MixedNode, Subgraph};

/// The values that are kept for one batch, unless a single structure needs more.
const MAX_BYTES: usize = 48 << 20;

/// The values of all nodes but the root on one subgraph, node by node.
struct Slot<V> {
    values: Vec<V>,
    states: usize,
    /// When they were last brought up to date.
    time: u64,
}

impl<V> Slot<V> {
    const EMPTY: Self = Self { values: Vec::new(), states: 0, time: 0 };
}

pub(super) struct Cache<'a, V> {
    problem: &'a Problem,
    prefix: Vec<MixedNode>,
    /// The nodes between the prefix and the root, which are the same in all lanes.
    pub middle: Vec<Node>,
    /// The lanes that have a prefix.
    pub lanes: V,
    /// One for each group.
    slots: Vec<Slot<V>>,
    /// The groups whose slots hold memory, and how much that is.
    filled: Vec<usize>,
    bytes: usize,
    /// The part that this batch has used. Only that may cause an eviction within the batch, or its
    /// work would depend on what the thread did before.
    batch_bytes: usize,
    clock: u64,
    /// For each node, when it last changed.
    changed: Vec<u64>,
    /// Two if each node is followed by its negation.
    stride: usize,
    scratch: Vec<V>,
}

impl<'a, V: Lanes> Cache<'a, V> {
    /// For programs of this size.
    #[inline(always)]
    pub fn new(problem: &'a Problem, size: usize, stride: usize) -> Self {
        Self {
            problem,
            prefix: Vec::new(),
            middle: Vec::new(),
            lanes: V::splat(false),
            slots: problem.groups.iter().map(|_| Slot::EMPTY).collect(),
            filled: Vec::new(),
            bytes: 0,
            batch_bytes: 0,
            clock: 0,
            changed: vec![0; size - 1],
            stride,
            scratch: Vec::new(),
        }
    }

    pub fn start_batch(&mut self, prefix: Vec<MixedNode>, lanes: V) {
        if self.bytes > MAX_BYTES {
            self.evict();
        }
        (self.prefix, self.lanes, self.batch_bytes) = (prefix, lanes, 0);
    }

    /// Moves to programs that are new from node `first` on, which is 0 at the start of a batch.
    #[inline(always)]
    pub fn advance(&mut self, first: usize, middle: impl Iterator<Item = Node>) {
        self.clock += 1;
        self.changed[first..].fill(self.clock);
        self.middle.clear();
        self.middle.extend(middle);
    }

    /// A node's values on a group that has been refreshed.
    #[inline(always)]
    pub fn values(&self, group: usize, node: NodeId) -> &[V] {
        let slot = &self.slots[group];
        &slot.values[node.index() * slot.states..][..slot.states]
    }

    fn evict(&mut self) {
        self.filled.drain(..).for_each(|group| self.slots[group] = Slot::EMPTY);
        (self.bytes, self.batch_bytes) = (0, 0);
    }

    /// Makes room for a group that this batch has not used yet.
    fn admit(&mut self, group: usize, states: usize) {
        let vectors = states * self.stride * self.changed.len();
        let bytes = vectors * size_of::<V>();
        if self.batch_bytes + bytes > MAX_BYTES {
            self.evict();
        }
        self.batch_bytes += bytes;
        if self.slots[group].values.is_empty() {
            self.slots[group] = Slot { values: vec![self.lanes; vectors], states, time: 0 };
            self.filled.push(group);
            self.bytes += bytes;
        }
    }

    /// Brings a group's values up to date.
    #[inline(always)]
    pub fn refresh(&mut self, group: usize, subgraph: &Subgraph, kernel: &mut Kernel<V>) -> Result<(), StopReason> {
        let (time, states) = (self.slots[group].time, subgraph.state_count());
        if time == self.clock {
            return Ok(());
        }
        if time < self.changed[0] {
            self.admit(group, states);
        }
        let slot = &mut self.slots[group];
        let mut first = self.changed.len() - 1;
        while first > 0 && self.changed[first - 1] > time {
            first -= 1;
        }
        for index in first..self.changed.len() {
            let (lower, rest) = slot.values.split_at_mut(index * self.stride * states);
            let (out, negation) = rest[..self.stride * states].split_at_mut(states);
            let leaf;
            let mixed = match index.checked_sub(self.prefix.len()).map(|place| self.middle[place]) {
                None => Some(&self.prefix[index]),
                Some(Node { label: label @ (Op::Const(_) | Op::Prop(_)), .. }) => {
                    leaf = MixedNode::leaf(label);
                    Some(&leaf)
                }
                Some(Node { label, left, right }) => {
                    let operands =
                        [&lower[left.index() * states..][..states], &lower[right.index() * states..][..states]];
                    kernel.set_coalition_of(label);
                    kernel.uniform(subgraph, label, operands, self.lanes, out)?;
                    None
                }
            };
            if let Some(mixed) = mixed {
                kernel.mixed(&self.problem.quotient, subgraph, mixed, lower, out, &mut self.scratch)?;
            }
            for (negation, value) in negation.iter_mut().zip(out) {
                *negation = value.not();
            }
        }
        slot.time = self.clock;
        Ok(())
    }
}
