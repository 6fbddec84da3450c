//! Every formula of one size, tried on the models' diagrams.
//!
//! Only its value at the initial states is computed for a candidate, and the full value only for what is an operand. One
//! that means the same as a proposition or as a part of itself is no operand, as that could take its place in any formula.

use hashbrown::HashSet;
use smallvec::SmallVec;

use crate::base::{Meter, StopReason};
use crate::logic::{Dag, Formula, Label, Node, NodeId, Op, Temporal};
use crate::model::{Coalition, Initial, Side};
use crate::synth::reduce::Task;
use crate::verify::symbolic::{Bdd, Machine, Whole, saturated};

/// With more coalitions than this, a formula beyond size 2 has only `A`, `E` and single agents.
const MOST_COALITIONS: usize = 32;
/// The formulas that can be kept as operands.
const MOST_KEPT: usize = 5_000_000;

/// A formula that is kept as an operand.
struct Entry {
    node: Node,
    /// Itself and all that it is made of.
    parts: SmallVec<[NodeId; 4]>,
    /// Its temporal operators, and its leaves.
    cost: (usize, usize),
    /// For each model, its value at the initial states and everywhere.
    values: SmallVec<[[Option<Bdd>; 2]; 2]>,
    is_needed: Option<bool>,
}

pub(super) struct Search<'a> {
    task: &'a Task,
    models: Vec<(Side, &'a Whole)>,
    /// The unary operators and the binary ones.
    operators: [Vec<Op>; 2],
    entries: Vec<Entry>,
    /// For each size from 1, where its entries end.
    ends: Vec<usize>,
    leaf_values: HashSet<Vec<Bdd>>,
    meter: Meter,
}

/// The operators that are tried, and the size up to which no formula of the fragment is missed.
fn operators(task: &Task) -> ([Vec<Op>; 2], usize) {
    let (grammar, mut exact_size) = (&task.grammar, usize::MAX);
    let mut ops = vec![Op::Not, Op::And, Op::Or, Op::Implies];
    for temporal in Temporal::ALL {
        let all = grammar.coalitions(temporal, Coalition::everyone(grammar.own_agents()));
        let is_listed = grammar.explicit_coalitions(temporal).is_some();
        let mut coalitions: Vec<Coalition> =
            all.take(if is_listed { usize::MAX } else { MOST_COALITIONS + 1 }).collect();
        let before = coalitions.len();
        if !grammar.features.is_monotone() {
            // A win for want of a successor or a fair path would go unnoticed.
            coalitions.retain(|&own| own == Coalition::EMPTY || own == grammar.everyone());
            exact_size = if coalitions.len() < before { 1 } else { exact_size };
        } else if !is_listed && before > MOST_COALITIONS {
            coalitions.retain(|&own| own.len() <= 1 || own == grammar.everyone());
            exact_size = 2;
        }
        ops.extend(coalitions.into_iter().map(|coalition| Op::Temporal(temporal, coalition)));
    }
    ops.extend(&grammar.knowledge);
    let of_arity = |arity| ops.iter().copied().filter(|&op| op.arity() == arity && grammar.allows(op)).collect();
    ([1, 2].map(of_arity), exact_size)
}

impl<'a> Search<'a> {
    /// With the size up to which it misses no formula.
    pub fn new(task: &'a Task, meter: Meter) -> (Self, usize) {
        let models = task.sample.iter().filter_map(|(side, structure)| Some((side, Whole::of(structure)?))).collect();
        let ((operators, exact_size), (entries, ends, leaf_values)) = (operators(task), Default::default());
        (Self { task, models, operators, entries, ends, leaf_values, meter }, exact_size)
    }

    fn entry(&self, id: NodeId) -> &Entry {
        &self.entries[id.index()]
    }

    fn of_size(&self, size: usize) -> impl Iterator<Item = NodeId> + Clone + use<> {
        (size.checked_sub(2).map_or(0, |before| self.ends[before])..self.ends[size - 1]).map(NodeId::new)
    }

    /// A node's value in one model: everywhere, or only at the initial states.
    fn compute(&mut self, node: Node, model: usize, is_full: bool) -> Result<Bdd, StopReason> {
        let needs_full = is_full || node.label.is_modal();
        let operands = node.operands().map(|operand| self.value(operand, model, needs_full));
        let (operands, names) = (operands.collect::<Result<SmallVec<[Bdd; 2]>, _>>()?, &self.task.propositions);
        self.models[model].1.with(&mut self.meter, |machine: &Machine| {
            let [left, right] = [operands.first(), operands.last()].map(|own| own.unwrap_or(&machine.live));
            let value = match node.label {
                Op::Prop(prop) => machine.atom(names.name(prop.index())),
                Op::Temporal(temporal, who) if !is_full => machine.at_start(temporal, who, left, right),
                op => machine.apply(op, left, right),
            };
            if is_full { value } else { value.and(&machine.initial) }
        })
    }

    /// It recurses no deeper than the size of a formula that enumeration can reach.
    fn value(&mut self, id: NodeId, model: usize, is_full: bool) -> Result<Bdd, StopReason> {
        if let Some(known) = &self.entry(id).values[model][usize::from(is_full)] {
            return Ok(known.clone());
        }
        let value = self.compute(self.entry(id).node, model, is_full)?;
        Ok(self.entries[id.index()].values[model][usize::from(is_full)].insert(value).clone())
    }

    fn meaning(&mut self, id: NodeId) -> Result<Vec<Bdd>, StopReason> {
        let mut meaning = Vec::new();
        for model in 0..self.models.len() {
            let value = self.value(id, model, true)?;
            meaning.push(self.models[model].1.with(&mut self.meter, |machine| value.and(&machine.live))?);
        }
        Ok(meaning)
    }

    /// Whether a smallest formula can have it as an operand.
    fn is_needed(&mut self, id: NodeId) -> Result<bool, StopReason> {
        if let Some(known) = self.entry(id).is_needed {
            return Ok(known);
        }
        let meaning = self.meaning(id)?;
        let mut is_needed = !self.leaf_values.contains(&meaning);
        for part in self.entry(id).parts.clone().into_iter().filter(|&part| part != id) {
            is_needed = is_needed && self.meaning(part)? != meaning;
        }
        Ok(*self.entries[id.index()].is_needed.insert(is_needed))
    }

    fn is_consistent(&mut self, node: Node) -> Result<bool, StopReason> {
        self.are_consistent([node; 2])
    }

    /// The same for one formula on the positives, and another on the negatives.
    fn are_consistent(&mut self, nodes: [Node; 2]) -> Result<bool, StopReason> {
        let (initial, mut errors) = (self.task.initial, 0usize);
        for model in 0..self.models.len() {
            let (side, whole) = self.models[model];
            let holding = self.compute(nodes[side as usize], model, false)?;
            errors = errors.saturating_add(whole.with(&mut self.meter, |machine| {
                let contrary = holding.signed(!side.wanted()).and(&machine.initial);
                match initial {
                    Initial::Each => saturated(&machine.count(&contrary)),
                    _ if initial.needs_every_state(side) => usize::from(!contrary.is_empty()),
                    _ => usize::from(contrary == machine.initial),
                }
            })?);
            if errors > self.task.max_errors {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn parts(&self, left: NodeId, right: NodeId) -> SmallVec<[NodeId; 4]> {
        let mut parts = self.entry(left).parts.clone();
        parts.extend(self.entry(right).parts.iter().copied().filter(|own| !self.entry(left).parts.contains(own)));
        parts
    }

    fn cost(&self, node: Node) -> (usize, usize) {
        let own = (usize::from(node.label.is_modal()), usize::from(node.label.arity() == 0));
        node.operands().map(|operand| self.entry(operand).cost).fold(own, |a, b| (a.0 + b.0, a.1 + b.1))
    }

    fn keep(&mut self, node: Node) {
        let mut parts = if node.label.arity() == 0 { SmallVec::new() } else { self.parts(node.left, node.right) };
        parts.push(NodeId::new(self.entries.len()));
        let values = self.models.iter().map(|_| [None, None]).collect();
        self.entries.push(Entry { node, parts, cost: self.cost(node), values, is_needed: None });
    }

    /// Offers each formula of the next size, until `visit` takes one.
    fn each(
        &mut self,
        mut visit: impl FnMut(&mut Self, Node) -> Result<bool, StopReason>,
    ) -> Result<Option<Node>, StopReason> {
        let (below, [unary, binary]) = (self.ends.len(), self.operators.clone());
        for left in (0..self.ends[below - 1]).map(NodeId::new) {
            let size = self.entry(left).parts.len();
            if self.entry(left).is_needed == Some(false) {
                continue;
            }
            let mut nodes: Vec<Node> =
                unary.iter().filter(|_| size == below).map(|&op| Node::unary(op, left)).collect();
            // The other operand is no later, and makes up the size with what the two do not share.
            let others: Vec<NodeId> = match below - size {
                0 => self.entry(left).parts.to_vec(),
                missing => {
                    (missing..=size).flat_map(|size| self.of_size(size)).take_while(|&own| own <= left).collect()
                }
            };
            self.meter.tick(20 * others.len())?;
            for right in others.into_iter().filter(|&right| self.parts(left, right).len() == below) {
                for &label in &binary {
                    let orders = if right == left || matches!(label, Op::And | Op::Or) { 1 } else { 2 };
                    nodes.extend(
                        [(left, right), (right, left)]
                            .map(|(left, right)| Node { label, left, right })
                            .into_iter()
                            .take(orders),
                    );
                }
            }
            for node in nodes {
                if visit(self, node)? {
                    return Ok(Some(node));
                }
            }
        }
        Ok(None)
    }

    /// The fixpoints that its verdict takes, and whether it has several leaves. Candidates are tried in that order.
    fn effort(&self, node: Node) -> usize {
        let is_free = [(Temporal::Globally, Coalition::EMPTY), (Temporal::Finally, self.task.grammar.everyone())];
        let (temporal, leaves) = self.cost(node);
        let is_free = is_free.iter().any(|&(temporal, who)| node.label == Op::Temporal(temporal, who));
        2 * (temporal - usize::from(is_free)).min(self.ends.len()) + usize::from(leaves > 1)
    }

    /// A consistent formula of the next size. `pause` hears the work so far, and may end the search.
    pub fn next_size(
        &mut self,
        mut pause: impl FnMut(u64) -> Result<bool, StopReason>,
    ) -> Result<Option<Node>, StopReason> {
        for effort in 0..2 * (self.ends.len() + 1) {
            let mut is_paused = false;
            let found = self.each(|this, node| {
                let mut is_open = this.effort(node) == effort;
                for operand in node.operands() {
                    // Without a fixpoint, the verdict costs less than that question.
                    let is_cheap = effort < 2 && this.entry(operand).is_needed.is_none();
                    is_open = is_open && (is_cheap || this.is_needed(operand)?);
                }
                is_paused = is_open && pause(this.meter.work())?;
                Ok(is_paused || (is_open && this.is_consistent(node)?))
            })?;
            if found.is_some() {
                return Ok(found.filter(|_| !is_paused));
            }
        }
        Ok(None)
    }

    /// A consistent formula of size 2 with any coalition. A larger coalition can force more, so each range of them is
    /// judged by its greatest on the positives, and by its least on the negatives.
    pub fn any_coalition(&mut self) -> Result<Option<Node>, StopReason> {
        let (grammar, leaves) = (&self.task.grammar, self.of_size(1));
        let is_open = |own: &Temporal| !own.is_binary() && grammar.explicit_coalitions(*own).is_none();
        for (temporal, leaf) in
            Temporal::ALL.into_iter().filter(is_open).flat_map(|own| leaves.clone().map(move |leaf| (own, leaf)))
        {
            let node = |coalition| Node::unary(Op::Temporal(temporal, coalition), leaf);
            let mut pending = vec![[Coalition::everyone(grammar.own_agents()), Coalition::EMPTY]];
            while let Some(range @ [most, least]) = pending.pop() {
                if !grammar.allows(node(least).label) || !self.are_consistent(range.map(node))? {
                    continue;
                } else if most == least {
                    return Ok(Some(node(least)));
                }
                // It splits on an agent that can only be on one side, if there is one.
                let mut halves = [range; 2];
                for agent in most.toggled(least).members() {
                    halves = [[most, least.with(agent)], [most.toggled(Coalition::EMPTY.with(agent)), least]];
                    if !self.are_consistent(halves[0].map(node))? || !self.are_consistent(halves[1].map(node))? {
                        break;
                    }
                }
                pending.extend(halves);
            }
        }
        Ok(None)
    }

    /// Keeps the size that has been tried last, for operands.
    pub fn keep_size(&mut self) -> Result<(), StopReason> {
        let too_many = self.each(|this, node| {
            if this.is_needed(node.left)? && this.is_needed(node.right)? {
                this.keep(node);
            }
            Ok(this.entries.len() > MOST_KEPT)
        })?;
        self.ends.push(self.entries.len());
        too_many.map_or(Ok(()), |_| Err(StopReason::Memory))
    }

    /// A consistent leaf. If there is none, they are the first operands.
    pub fn leaves(&mut self) -> Result<Option<Node>, StopReason> {
        let task = self.task;
        for (value, other) in [(true, Side::Negative), (false, Side::Positive)] {
            if task.sample.side(other).next().is_none() && self.is_consistent(Node::leaf(Op::Const(value)))? {
                return Ok(Some(Node::leaf(Op::Const(value))));
            }
        }
        // A constant is no leaf otherwise. Where it can be folded away, no operand need mean the same.
        let folds = task.grammar.folds_constants() && task.max_errors == 0;
        let constants = [Op::Const(true), Op::Const(false)].into_iter().filter(|_| folds);
        for node in constants.chain(task.allowed_propositions().map(Op::Prop)).map(Node::leaf) {
            let is_proposition = matches!(node.label, Op::Prop(_));
            if is_proposition && self.is_consistent(node)? {
                return Ok(Some(node));
            }
            self.keep(node);
            let id = NodeId::new(self.entries.len() - 1);
            let meaning = self.meaning(id)?;
            self.entries[id.index()].is_needed = Some(self.leaf_values.insert(meaning) && is_proposition);
        }
        self.ends.push(self.entries.len());
        Ok(None)
    }

    /// The leaves that a smallest formula can have, sorted.
    pub fn needed_leaves(&self) -> Vec<Op> {
        self.of_size(1)
            .map(|id| self.entry(id))
            .filter(|own| own.is_needed == Some(true))
            .map(|own| own.node.label)
            .collect()
    }

    pub fn formula(&self, root: Node) -> Formula {
        let mut parts = if root.label.arity() == 0 { SmallVec::new() } else { self.parts(root.left, root.right) };
        parts.sort_unstable();
        let place = |id| NodeId::new(parts.binary_search(&id).unwrap_or(0));
        let nodes = parts.iter().map(|&part| self.entry(part).node).chain([root]).map(|node| node.relinked(place));
        Formula::from_dag(&Dag::from_nodes(nodes), &self.task.propositions, self.task.sample.players())
    }
}
