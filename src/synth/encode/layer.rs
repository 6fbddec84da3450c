//! The syntax of one node.
//!
//! A node that `exists` has exactly one kind. An operator selects one earlier node on the `left`
//! and one on the `right`, the same one if it is unary. A temporal operator's coalition is the
//! agents whose `members` variable is true, so coalitions are never enumerated. An operator of knowledge
//! is selected with its agents. A leaf selects one
//! of `leaves`: `false`, `true`, and then the propositions.
//!
//! Where negation is free, it is no kind of node. An operator then reads each operand with a sign, and so does the root.

use super::coalition;
use crate::logic::{Label, Node, NodeId, Op, Slot, Temporal};
use crate::model::{AgentId, Coalition, PropId};
use crate::synth::reduce::{Problem, knowledge};
use crate::synth::sat::{ClauseSink, Clauses, Lit, Valuation};

pub(super) struct Layer {
    pub exists: Lit,
    pub leaf: Lit,
    pub not: Lit,
    pub and: Lit,
    pub or: Lit,
    pub implies: Lit,
    temporal: [Lit; 6],
    /// Each operator of knowledge, sorted, and whether it is any of them.
    pub knowledge: Vec<(Op, Lit)>,
    pub knows: Lit,
    /// `F` or `U`.
    pub least: Lit,
    /// `G`, `W` or `R`.
    pub greatest: Lit,
    /// `W` or `R`.
    pub weak: Lit,
    /// `U`, `W` or `R`.
    pub guarded: Lit,
    /// Least or greatest.
    pub fixpoint: Lit,
    pub members: Vec<Lit>,
    /// The last member, in a game that has nature.
    pub nature: Lit,
    /// Like `left`, but all false unless the operator is binary.
    pub binary_left: Vec<Lit>,
    pub left: Vec<Lit>,
    pub right: Vec<Lit>,
    /// Whether it negates its left operand, its right one, and either of them.
    pub signs: [Lit; 2],
    pub signed: Lit,
    /// Whether the formula is the negation of this node, if that is the root.
    pub negated_root: Lit,
    leaves: Vec<Lit>,
    /// For each leaf: whether the node is that leaf or an earlier one.
    up_to: Vec<Lit>,
    /// For each earlier node: whether an operand is that node or a later one.
    pub reaches: Vec<Lit>,
    /// Whether the node has to be in the fragment. Without a sketch, it always has.
    pub free: Lit,
    /// Whether a sketch dictates the node, so that it cannot be rewritten.
    pub pinned: Lit,
    /// For each node of the sketch, whether it is this one.
    pub slots: Vec<Lit>,
    /// For each of those, whether it is the negation of its layer. That is the same in all layers.
    pub slot_signs: Vec<Lit>,
}

fn leaf_at(index: usize) -> Op {
    index.checked_sub(2).map_or(Op::Const(index == 1), |prop| Op::Prop(PropId::new(prop)))
}

impl Layer {
    /// The layer above `below` others.
    pub fn new(clauses: &mut Clauses<impl ClauseSink>, problem: &Problem, below: usize) -> Self {
        let (grammar, sketched) = (&problem.grammar, problem.sketch.is_some());
        let mut kind = |possible: bool| if below > 0 && possible { clauses.fresh() } else { Lit::FALSE };
        let [not, and, or, implies] = [Op::Not, Op::And, Op::Or, Op::Implies]
            .map(|op| kind((sketched || grammar.allows(op)) && !(op == Op::Not && problem.has_free_negation)));
        let temporal = Temporal::ALL.map(|temporal| {
            let mut slots = problem.sketch.iter().flat_map(|sketch| sketch.nodes()).map(|node| node.label);
            let is_sketched = slots.any(|slot| matches!(slot, Slot::Fixed(Op::Temporal(own, _)) | Slot::AnyCoalition(own, _) if own == temporal));
            kind(is_sketched || grammar.explicit_coalitions(temporal).is_none_or(|list| !list.is_empty()))
        });
        let knowledge: Vec<(Op, Lit)> =
            knowledge(grammar, problem.sketch.as_ref()).into_iter().map(|op| (op, kind(true))).collect();
        let selectors: Vec<Lit> = knowledge.iter().map(|entry| entry.1).collect();
        clauses.at_most_one(&selectors);
        let knows = clauses.any(&selectors);
        let [next, finally, globally, until, weak_until, release] = temporal;
        let (leaf, members) = (clauses.fresh(), clauses.fresh_many(grammar.agents()));
        let (left, right) = (clauses.fresh_many(below), clauses.fresh_many(below));

        let kinds = [leaf, not, and, or, implies, next, finally, globally, until, weak_until, release, knows];
        clauses.at_most_one(&kinds);
        let (exists, operator) = (clauses.any(&kinds), clauses.any(&kinds[1..]));
        for operands in [&left, &right] {
            clauses.at_most_one(operands);
            clauses.require(&[operator], operands.iter().copied());
            operands.iter().for_each(|&operand| clauses.require(&[operand], [operator]));
        }
        let unary = clauses.any(&[not, next, finally, globally, knows]);
        left.iter().zip(&right).for_each(|(&left, &right)| clauses.equal_if(unary, left, right));
        members.iter().for_each(|&member| clauses.require(&[member], temporal));
        let nature = members.get(grammar.own_agents()).copied().unwrap_or(Lit::FALSE);
        members.iter().for_each(|&member| clauses.require(&[nature], [member]));

        let [left_sign, right_sign, negated_root] =
            [(); 3].map(|()| if problem.has_free_negation { clauses.fresh() } else { Lit::FALSE });
        let signed = if problem.has_free_negation { clauses.any(&[left_sign, right_sign]) } else { Lit::FALSE };
        clauses.require(&[signed], [operator]);
        clauses.forbid(&[unary, left_sign]);

        let weak = clauses.any(&[weak_until, release]);
        let layer = Self {
            weak,
            greatest: clauses.any(&[globally, weak]),
            guarded: clauses.any(&[until, weak]),
            least: clauses.any(&[finally, until]),
            fixpoint: clauses.any(&[finally, until, globally, weak]),
            binary_left: left.iter().map(|&left| !clauses.any(&[!left, unary])).collect(),
            free: if sketched { clauses.fresh() } else { Lit::TRUE },
            pinned: if sketched { clauses.fresh() } else { Lit::FALSE },
            leaves: Vec::new(),
            up_to: Vec::new(),
            reaches: Vec::new(),
            slots: Vec::new(),
            slot_signs: Vec::new(),
            signs: [left_sign, right_sign],
            signed,
            negated_root,
            exists,
            leaf,
            not,
            and,
            or,
            implies,
            temporal,
            knowledge,
            knows,
            members,
            nature,
            left,
            right,
        };
        for op in [Op::Not, Op::And, Op::Or, Op::Implies].into_iter().filter(|&op| !grammar.allows(op)) {
            clauses.forbid(&[layer.free, layer.kind(op)]);
            clauses.forbid(&[layer.free, signed, Lit::TRUE.is(op == Op::Not)]);
        }
        layer
            .knowledge
            .iter()
            .filter(|entry| !grammar.allows(entry.0))
            .for_each(|entry| clauses.forbid(&[layer.free, entry.1]));
        for temporal in Temporal::ALL {
            let conditions = [layer.free, layer.temporal(temporal)];
            coalition::restrict(clauses, &conditions, &layer.members, grammar.explicit_coalitions(temporal), grammar);
        }
        layer
    }

    /// The nodes that each layer stands for.
    pub fn stride(&self) -> usize {
        1 + usize::from(self.negated_root != Lit::FALSE)
    }

    pub fn temporal(&self, temporal: Temporal) -> Lit {
        self.temporal[temporal as usize]
    }

    pub fn operator_kinds(&self) -> [Lit; 11] {
        let [next, finally, globally, until, weak_until, release] = self.temporal;
        [globally, finally, next, self.knows, self.not, until, weak_until, release, self.implies, self.and, self.or]
    }

    /// Whether the node has this label, the coalition of a temporal one aside.
    pub fn kind(&self, op: Op) -> Lit {
        match op {
            Op::Const(value) => self.leaves[usize::from(value)],
            Op::Prop(prop) => self.leaves[2 + prop.index()],
            Op::Not => self.not,
            Op::And => self.and,
            Op::Or => self.or,
            Op::Implies => self.implies,
            Op::Temporal(temporal, _) => self.temporal(temporal),
            Op::Knows(..) => self
                .knowledge
                .binary_search_by_key(&op, |entry| entry.0)
                .map_or(Lit::FALSE, |place| self.knowledge[place].1),
        }
    }

    /// Says which leaves and agents are worth picking, for as long as `gate` is assumed. More
    /// examples can change that, so it is the one part of the syntax that can be withdrawn.
    ///
    /// Leaves come before all operators, in ascending order.
    pub fn admit(
        &mut self,
        clauses: &mut Clauses<impl ClauseSink>,
        problem: &Problem,
        previous: Option<&Self>,
        gate: Lit,
    ) {
        for index in self.leaves.len()..2 + problem.quotient.proposition_count() {
            let (lit, earlier) = (clauses.fresh(), self.up_to.last().copied().unwrap_or(Lit::FALSE));
            clauses.forbid(&[lit, earlier]);
            clauses.require(&[lit], [self.leaf]);
            if let Some(previous) = previous {
                clauses.require(&[lit], index.checked_sub(1).map(|before| previous.up_to[before]));
            }
            self.up_to.push(clauses.any(&[lit, earlier]));
            self.leaves.push(lit);
        }
        clauses.require(&[gate, self.leaf], self.up_to.last().copied());
        for (index, &lit) in self.leaves.iter().enumerate() {
            if problem.leaves.binary_search(&leaf_at(index)).is_err() {
                clauses.forbid(&[gate, self.free, lit]);
            }
        }
        for temporal in
            Temporal::ALL.into_iter().filter(|&temporal| problem.grammar.explicit_coalitions(temporal).is_none())
        {
            for agent in Coalition::everyone(problem.grammar.own_agents())
                .members()
                .filter(|&agent| !problem.choosers.contains(agent))
            {
                clauses.forbid(&[
                    gate,
                    !self.pinned,
                    !self.nature,
                    self.temporal(temporal),
                    self.members[agent.index()],
                ]);
            }
        }
    }

    /// `None` if the model leaves the node out.
    pub fn decode(&self, model: &impl Valuation) -> Option<Node> {
        let chosen = |lits: &[Lit]| lits.iter().position(|&lit| model.value(lit));
        if model.value(self.leaf) {
            return Some(Node::leaf(leaf_at(chosen(&self.leaves)?)));
        }
        let coalition: Coalition =
            (0..self.members.len()).filter(|&agent| model.value(self.members[agent])).map(AgentId::new).collect();
        let temporal = Temporal::ALL.map(|temporal| Op::Temporal(temporal, coalition));
        let label = [Op::Not, Op::And, Op::Or, Op::Implies]
            .into_iter()
            .chain(temporal)
            .chain(self.knowledge.iter().map(|entry| entry.0))
            .find(|&op| model.value(self.kind(op)))?;
        let operand = |selectors: &[Lit], sign: Lit| {
            Some(NodeId::new(self.stride() * chosen(selectors)? + usize::from(model.value(sign))))
        };
        let right = operand(&self.right, self.signs[1])?;
        Some(Node { label, left: if label.arity() == 1 { right } else { operand(&self.left, self.signs[0])? }, right })
    }

    /// Literals that all hold exactly if the layer is this node.
    pub fn spell(&self, node: Node) -> Vec<Lit> {
        let mut lits = vec![self.kind(node.label)];
        if let Op::Temporal(_, coalition) = node.label {
            lits.extend(coalition::exactly(&self.members, coalition));
        }
        let sides = [(node.right, &self.right, self.signs[1]), (node.left, &self.left, self.signs[0])];
        for (operand, selectors, sign) in sides.into_iter().take(node.label.arity()) {
            lits.extend([selectors[operand.index() / self.stride()], sign.is(operand.index() % self.stride() == 1)]);
        }
        lits
    }
}
