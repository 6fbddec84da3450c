//! The size that an edit leads to, without making the edit.
//!
//! Only the leaves of a term from the bank are seen to be shared, so it can come out too large.

use super::bank::Footprint;
use super::candidate::{Candidate, is_alias};
use super::edit::Position;
use crate::logic::{Label, Node, NodeId, Op};

/// What is left of a candidate once the part at a position is gone, or is kept.
pub(super) struct Remainder<'a> {
    nodes: &'a [Node],
    is_kept: Vec<bool>,
    leaves: Vec<Op>,
    pub size: usize,
}

impl<'a> Remainder<'a> {
    pub fn new(candidate: &'a Candidate, without: Option<Position>) -> Self {
        let nodes = candidate.nodes();
        let mut is_kept = vec![false; nodes.len()];
        is_kept[nodes.len() - 1] = without.is_none_or(|position| position.node.index() + 1 < nodes.len());
        for (index, &node) in nodes.iter().enumerate().rev() {
            let cut = without.map_or([false; 2], |position| position.holds_operands(NodeId::new(index), node));
            for (operand, is_cut) in node.operands().zip(cut) {
                is_kept[operand.index()] |= is_kept[index] && !is_cut;
            }
        }
        let kept = nodes.iter().zip(&is_kept).filter(|entry| *entry.1).map(|entry| *entry.0);
        let leaves = kept.map(|node| node.label).filter(|op| op.arity() == 0).collect();
        let gone = nodes.iter().zip(&is_kept).filter(|&(&node, &is_kept)| !is_kept && !is_alias(node)).count();
        Self { nodes, is_kept, leaves, size: candidate.size().saturating_sub(gone) }
    }

    pub fn with_bank_term(&self, term: &Footprint) -> usize {
        self.size + term.operators + term.leaves.iter().filter(|leaf| !self.leaves.contains(leaf)).count()
    }

    pub fn with_own_term(&self, term: Node) -> usize {
        let mut revived: smallvec::SmallVec<[NodeId; 16]> = smallvec::SmallVec::new();
        let (mut next, mut node, mut size) = (0, term, self.size);
        loop {
            size += usize::from(!is_alias(node));
            for operand in node.operands() {
                if !self.is_kept[operand.index()] && !revived.contains(&operand) {
                    revived.push(operand);
                }
            }
            let Some(id) = revived.get(next) else { return size };
            (next, node) = (next + 1, self.nodes[id.index()]);
        }
    }
}
