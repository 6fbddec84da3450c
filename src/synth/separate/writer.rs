//! Formulas in the operators of a fragment.

use crate::logic::{DagBuilder, Grammar, Node, NodeId, Op, Temporal};
use crate::model::Coalition;

/// Writes `!`, `&`, `|` and `X` with the operators that a fragment has.
#[derive(Debug)]
pub(crate) struct Writer {
    grammar: Grammar,
    pub nodes: DagBuilder,
}

impl Writer {
    pub fn new(grammar: &Grammar) -> Self {
        Self { grammar: grammar.clone(), nodes: DagBuilder::default() }
    }

    pub fn not(&mut self, operand: NodeId) -> NodeId {
        match self.nodes.node(operand) {
            Node { label: Op::Not, left, .. } => left,
            _ => self.nodes.add(Node::unary(Op::Not, operand)),
        }
    }

    /// `label` is `&` or `|`.
    pub fn join(&mut self, label: Op, left: NodeId, right: NodeId) -> NodeId {
        if left == right {
            left
        } else if self.grammar.allows(label) {
            self.nodes.add(Node { label, left, right })
        } else if label == Op::Or && self.grammar.allows(Op::Implies) {
            let left = self.not(left);
            self.nodes.add(Node { label: Op::Implies, left, right })
        } else {
            let (left, right) = (self.not(left), self.not(right));
            let dual = self.join(if label == Op::And { Op::Or } else { Op::And }, left, right);
            self.not(dual)
        }
    }

    pub fn implies(&mut self, left: NodeId, right: NodeId) -> NodeId {
        if self.grammar.allows(Op::Implies) {
            return self.nodes.add(Node { label: Op::Implies, left, right });
        }
        let left = self.not(left);
        self.join(Op::Or, left, right)
    }

    /// A formula with this value everywhere, made of any leaf.
    pub fn constant(&mut self, value: bool, leaf: Op) -> NodeId {
        let leaf = self.nodes.add(Node::leaf(leaf));
        let negated = self.nodes.add(Node::unary(Op::Not, leaf));
        self.join(if value { Op::Or } else { Op::And }, leaf, negated)
    }

    pub fn join_all(&mut self, label: Op, operands: &[NodeId]) -> NodeId {
        operands[1..].iter().fold(operands[0], |left, &right| self.join(label, left, right))
    }

    /// `EF goal`, or its negation, if the fragment has `EF` or `AG`.
    pub fn reachable(&mut self, goal: NodeId, is_wanted: bool) -> Option<NodeId> {
        let finally = Op::Temporal(Temporal::Finally, self.grammar.everyone());
        let globally = Op::Temporal(Temporal::Globally, Coalition::EMPTY);
        let label = if is_wanted { [finally, globally] } else { [globally, finally] };
        let label = label.into_iter().find(|&op| self.grammar.allows(op))?;
        let operand = if label == finally { goal } else { self.not(goal) };
        let formula = self.nodes.add(Node::unary(label, operand));
        Some(if (label == finally) == is_wanted { formula } else { self.not(formula) })
    }

    pub fn next(&mut self, coalition: Coalition, operand: NodeId) -> NodeId {
        let label = Op::Temporal(Temporal::Next, coalition);
        if self.grammar.allows(label) {
            return self.nodes.add(Node::unary(label, operand));
        }
        // A complete fragment lacks a coalition only where there is one agent, and has its dual.
        let other = if coalition == Coalition::EMPTY { self.grammar.everyone() } else { Coalition::EMPTY };
        let negated = self.not(operand);
        let dual = self.nodes.add(Node::unary(Op::Temporal(Temporal::Next, other), negated));
        self.not(dual)
    }
}
