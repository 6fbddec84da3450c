//! What has to be evaluated again after an edit: the new part, and the nodes above it.

use smallvec::SmallVec;

use super::candidate::{Candidate, is_alias};
use super::edit::{Position, Template};
use super::working_set::Member;
use crate::base::StopReason;
use crate::logic::{Node, NodeId, Op, Temporal};
use crate::model::Coalition;
use crate::synth::vector::{Kernel, Lanes, Words, connective};

/// Where a step finds an operand.
#[derive(Debug, Clone, Copy)]
enum Operand {
    /// A node of the candidate that the edit does not change.
    Unchanged(NodeId),
    Register(usize),
}

/// How much of a step's value is needed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Extent {
    Everywhere,
    /// At the states that the examples speak of.
    Roots,
}

#[derive(Debug, Clone, Copy)]
struct Operation {
    op: Op,
    operands: [Operand; 2],
    register: usize,
    extent: Extent,
}

/// A program from the term, which is in register 0, to the root.
#[derive(Debug)]
pub(super) struct Path {
    steps: Vec<Operation>,
    registers: usize,
    /// Whether the root is monotone in the term, antitone, or neither.
    pub polarity: Option<bool>,
    explorers: Coalition,
}

impl Path {
    pub fn new(candidate: &Candidate, position: Position, template: Template, explorers: Coalition) -> Self {
        // The changed nodes are numbered on from the candidate's, and the first of them is the term.
        let term = candidate.nodes().len();
        let mut changed: Vec<Node> = vec![Node::leaf(Op::Const(false))];
        let mut add = |node: Node| {
            changed.push(node);
            NodeId::new(term + changed.len() - 1)
        };
        let new = template.write(position.node, NodeId::new(term), &mut add);

        // For each node: what it has become, and whether the new part is below it in either polarity.
        let mut images: Vec<(NodeId, [bool; 2])> = Vec::with_capacity(term);
        for (index, &node) in candidate.nodes().iter().enumerate() {
            let (id, here) = (NodeId::new(index), (new, [false, true]));
            if node.operands().next().is_none() {
                images.push((id, [false; 2]));
                continue;
            }
            let [at_left, at_right] = position.holds_operands(id, node);
            let (left, mut from_left) = if at_left { here } else { images[node.left.index()] };
            let (right, mut from_right) = if at_right { here } else { images[node.right.index()] };
            if matches!(node.label, Op::Not | Op::Implies) {
                from_left.reverse();
            }
            if node.label == Op::Not {
                from_right.reverse();
            }
            let polarities = [from_left[0] || from_right[0], from_left[1] || from_right[1]];
            images.push(match polarities {
                [false, false] => (id, polarities),
                _ if is_alias(node) && left == right => (left, polarities),
                _ => (add(Node { label: node.label, left, right }), polarities),
            });
        }
        let [negative, positive] = if position.node.index() + 1 == term { [false, true] } else { images[term - 1].1 };
        let mut path = Self::allocate(&changed, term, explorers);
        path.polarity = (negative != positive).then_some(positive != template.negates());
        path
    }

    /// Gives each changed node a register that is free by then.
    fn allocate(changed: &[Node], term: usize, explorers: Coalition) -> Self {
        let place = |id: NodeId| id.index().checked_sub(term);
        let (mut last_use, mut extents) = (vec![0; changed.len()], vec![Extent::Roots; changed.len()]);
        for (index, node) in changed.iter().enumerate().rev() {
            for operand in node.operands().filter_map(place) {
                last_use[operand] = last_use[operand].max(index);
                if node.label.is_modal() || extents[index] == Extent::Everywhere {
                    extents[operand] = Extent::Everywhere;
                }
            }
        }
        let mut path = Self { steps: Vec::new(), registers: 1, polarity: None, explorers };
        let (mut registers, mut free): (Vec<usize>, SmallVec<[usize; 4]>) = (vec![0], SmallVec::new());
        for (index, node) in changed.iter().enumerate().skip(1) {
            let operand = |id| place(id).map_or(Operand::Unchanged(id), |place| Operand::Register(registers[place]));
            let operands = [operand(node.left), operand(node.right)];
            let register = free.pop().unwrap_or(path.registers);
            path.registers = path.registers.max(register + 1);
            path.steps.push(Operation { op: node.label, operands, register, extent: extents[index] });
            registers.push(register);
            for operand in node.operands().filter_map(place).filter(|&operand| last_use[operand] == index) {
                if !free.contains(&registers[operand]) {
                    free.push(registers[operand]);
                }
            }
        }
        path
    }
}

/// Runs paths on one member of the working set at a time.
pub(super) struct Machine<V> {
    pub kernel: Kernel<V>,
    /// For each node of the candidate, where it holds in the working set.
    pub unchanged: Vec<Vec<bool>>,
    registers: Vec<Vec<V>>,
    /// The values of unchanged operands, in every lane.
    spread: [Vec<V>; 2],
}

impl<V: Lanes> Machine<V> {
    #[inline(always)]
    pub fn new(kernel: Kernel<V>) -> Self {
        Self { kernel, unchanged: Vec::new(), registers: Vec::new(), spread: [Vec::new(), Vec::new()] }
    }

    /// Makes room for a path on members of up to this many states.
    #[inline(always)]
    pub fn reserve(&mut self, path: &Path, states: usize) {
        self.registers.resize(self.registers.len().max(path.registers), Vec::new());
        for register in self.registers.iter_mut().chain(&mut self.spread) {
            register.resize(states, V::splat(false));
        }
    }

    /// The root's values at the member's roots, exact in the lanes of `care`. `term` has the term's
    /// values on the member.
    #[inline(always)]
    pub fn run(&mut self, path: &Path, member: &Member, term: &[Words], care: V) -> Result<&[V], StopReason> {
        V::outlined(
            #[inline(always)]
            || -> Result<(), StopReason> {
                let (subgraph, states) = (&member.subgraph, term.len());
                for (value, &words) in self.registers[0].iter_mut().zip(term) {
                    *value = V::from_words(words);
                }
                for step in &path.steps {
                    for (spread, operand) in self.spread.iter_mut().zip(step.operands) {
                        if let Operand::Unchanged(node) = operand {
                            for (value, &holds) in spread.iter_mut().zip(member.part(&self.unchanged[node.index()])) {
                                *value = V::splat(holds);
                            }
                        }
                    }
                    let mut out = std::mem::take(&mut self.registers[step.register]);
                    let mut operands: [&[V]; 2] = [&self.spread[0][..states], &self.spread[1][..states]];
                    for (values, operand) in operands.iter_mut().zip(step.operands) {
                        if let Operand::Register(register) = operand {
                            *values = &self.registers[register][..states];
                        }
                    }
                    let [left, right] = operands;
                    match (step.op, step.extent, &subgraph.roots[..]) {
                        // A single root reaches every state of its subgraph, unless some are there as look-alikes.
                        (Op::Temporal(Temporal::Globally, Coalition::EMPTY), Extent::Roots, &[root])
                            if subgraph.views.is_empty() =>
                        {
                            let mut every = V::splat(true);
                            for &value in right {
                                every = every & value;
                            }
                            out[root as usize] = every;
                        }
                        (Op::Temporal(Temporal::Finally, coalition), Extent::Roots, &[root])
                            if path.explorers.is_subset(coalition) && subgraph.views.is_empty() =>
                        {
                            let mut some = V::splat(false);
                            for &value in right {
                                some = some | value;
                            }
                            out[root as usize] = some;
                        }
                        (op @ (Op::Temporal(..) | Op::Knows(..)), ..) | (op, Extent::Everywhere, _) => {
                            self.kernel.set_coalition_of(op);
                            self.kernel.uniform(subgraph, op, [left, right], care, &mut out[..states])?;
                        }
                        (op, Extent::Roots, roots) => {
                            for &root in roots {
                                out[root as usize] = connective(op, left[root as usize], right[root as usize]);
                            }
                        }
                    }
                    self.registers[step.register] = out;
                }
                self.kernel.meter.tick((1 + path.steps.len()) * (3 + states / 4))?;
                Ok(())
            },
        )?;
        Ok(&self.registers[path.steps.last().map_or(0, |step| step.register)])
    }
}
