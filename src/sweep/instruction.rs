//! Nodes in the compact form, and the order, in which they are enumerated.

use std::ops::Range;

use crate::logic::{Node, NodeId, Op};
use crate::reduce::Problem;

/// A node: its later operand, its earlier one, and what it does with them. A leaf has both 0.
///
/// Listing a DAG by always taking the least node whose operands are listed makes the instructions
/// strictly ascend, so only ascending programs are enumerated.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Instruction {
    pub high: u16,
    pub low: u16,
    pub symbol: u32,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Symbol {
    pub op: Op,
    /// Whether the later operand is the left one.
    pub swapped: bool,
}

/// The leaves, then the operators over one node, then those over two.
#[derive(Debug)]
pub(super) struct Symbols {
    list: Vec<Symbol>,
    pub leaves: Range<u32>,
    /// The unary operators, and `x -> x` where a constant can be of use.
    pub single: Range<u32>,
    pub double: Range<u32>,
    /// Whether `!a | b` and `!a -> b` can be written as each other without the `!`.
    pub absorbs_not: bool,
}

impl Symbols {
    pub fn new(problem: &Problem) -> Self {
        let (alphabet, grammar) = (problem.alphabet(), &problem.grammar);
        let plain = |&op: &Op| Symbol { op, swapped: false };
        let mut list: Vec<Symbol> = problem.leaves.iter().map(plain).collect();
        let leaves = 0..list.len() as u32;
        list.extend(alphabet.unary.iter().map(plain));
        list.extend([Op::Implies].iter().filter(|&&op| problem.needs_constants && grammar.allows(op)).map(plain));
        let single = leaves.end..list.len() as u32;
        for op in &alphabet.binary {
            list.push(plain(op));
            list.extend((!matches!(op, Op::And | Op::Or)).then_some(Symbol { op: *op, swapped: true }));
        }
        let absorbs_not = grammar.allows(Op::Or) && grammar.allows(Op::Implies);
        Self { double: single.end..list.len() as u32, list, leaves, single, absorbs_not }
    }

    pub fn operator_count(&self) -> usize {
        self.single.len() + self.double.len()
    }

    #[inline(always)]
    pub fn is_leaf(&self, instruction: Instruction) -> bool {
        instruction.symbol < self.leaves.end
    }

    #[inline(always)]
    pub fn node(&self, instruction: Instruction) -> Node {
        let Symbol { op, swapped } = self.list[instruction.symbol as usize];
        let (left, right) =
            if swapped { (instruction.high, instruction.low) } else { (instruction.low, instruction.high) };
        Node { label: op, left: NodeId::new(left.into()), right: NodeId::new(right.into()) }
    }

    /// The symbols of operators over these two nodes.
    #[inline(always)]
    pub fn over(&self, high: u16, low: u16) -> Range<u32> {
        if high == low { self.single.clone() } else { self.double.clone() }
    }
}
