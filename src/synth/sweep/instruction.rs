//! Nodes in the compact form, and the order, in which they are enumerated.

use std::ops::Range;

use super::pattern::Pattern;
use crate::logic::{Label, Node, NodeId, Op};
use crate::model::Features;
use crate::synth::reduce::Problem;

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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Symbol {
    pub op: Op,
    /// Whether the later operand is the left one.
    pub swapped: bool,
    /// Whether it negates its left operand, and its right. Only where negation is free.
    pub signs: [bool; 2],
    /// The variable of the sketch's pattern that it stands for, if any.
    pub pinned: Option<u8>,
    /// Whether the learner could have picked it by itself.
    pub is_in_fragment: bool,
}

/// The ways to negate some of two operands.
const SIGNS: [[bool; 2]; 3] = [[true, false], [false, true], [true, true]];

/// The leaves, then the operators over one node, then those over two. Pinned leaves come first, and
/// pinned operators last.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Symbols {
    list: Vec<Symbol>,
    pub leaves: Range<u32>,
    /// The unary operators, `x -> x` where a constant can be of use, and `x U x` where it is more than `x`.
    pub single: Range<u32>,
    pub double: Range<u32>,
    pub pinned_leaves: usize,
    /// Where the pinned ones start in `single` and in `double`.
    first_pinned: [u32; 2],
    /// Whether `!a | b` and `!a -> b` can be written as each other without the `!`.
    pub absorbs_not: bool,
    /// The nodes that an instruction stands for. Where negation is free, its own is followed by the negation of that.
    pub stride: usize,
    pub features: Features,
}

impl Symbols {
    pub fn new(problem: &Problem, pattern: &Pattern) -> Self {
        let (alphabet, grammar) = (problem.alphabet(), &problem.grammar);
        let free = |&op: &Op| Symbol { op, swapped: false, signs: [false; 2], pinned: None, is_in_fragment: true };
        let pinned = |arity: usize| {
            let ops =
                (0..).zip(&pattern.pinned).flat_map(|(variable, node)| node.ops.iter().map(move |&op| (variable, op)));
            ops.filter(move |(_, op)| op.arity() == arity).map(|(variable, op)| {
                let is_in_fragment = if op.arity() == 0 { problem.leaves.contains(&op) } else { grammar.allows(op) };
                Symbol { op, swapped: false, signs: [false; 2], pinned: Some(variable), is_in_fragment }
            })
        };
        let both_ways = |symbol: Symbol| [symbol, Symbol { swapped: true, ..symbol }];
        // A sketch that is just `?:prop` leaves room for nothing else.
        let is_open = !(pattern.pinned.is_empty() && pattern.holes == [true]);

        let mut list: Vec<Symbol> = pinned(0).collect();
        let pinned_leaves = list.len();
        let is_own_leaf =
            |op: &&Op| (is_open || matches!(op, Op::Prop(_))) && pinned(0).all(|symbol| symbol.op != **op);
        list.extend(problem.leaves.iter().filter(is_own_leaf).map(free));
        let leaves = 0..list.len() as u32;

        let truth = [Op::Implies].iter().filter(|&&op| problem.needs_constants && grammar.allows(op));
        let doubled = alphabet.binary.iter().filter(|op| op.is_fixpoint() && grammar.features.fair_play);
        let has_signs = problem.has_free_negation;
        let unary = alphabet.unary.iter().filter(|&&op| !(has_signs && op == Op::Not));
        list.extend(unary.clone().chain(truth).chain(doubled.clone()).filter(|_| is_open).map(free));
        let needs_signs = |op: &&Op| has_signs && !grammar.has_duals(**op);
        let signed =
            |symbol: Symbol, signs: &'static [[bool; 2]]| signs.iter().map(move |&signs| Symbol { signs, ..symbol });
        list.extend(unary.chain(doubled).filter(needs_signs).map(free).flat_map(|symbol| signed(symbol, &[[true; 2]])));
        list.extend(
            alphabet.binary.iter().filter(needs_signs).map(free).flat_map(|symbol| signed(symbol, &SIGNS[..2])),
        );
        let first_pinned_single = list.len() as u32;
        list.extend(pinned(1).chain(pinned(2)));
        let single = leaves.end..list.len() as u32;

        let binary = alphabet.binary.iter().filter(|_| is_open).map(free).flat_map(both_ways);
        let binary = binary.filter(|symbol| !(symbol.swapped && matches!(symbol.op, Op::And | Op::Or)));
        list.extend(binary.clone());
        list.extend(binary.filter(|symbol| needs_signs(&&symbol.op)).flat_map(|symbol| signed(symbol, &SIGNS)));
        let first_pinned = [first_pinned_single, list.len() as u32];
        list.extend(pinned(2).flat_map(both_ways));
        let absorbs_not = grammar.allows(Op::Or) && grammar.allows(Op::Implies) && !has_signs;
        Self {
            double: single.end..list.len() as u32,
            list,
            leaves,
            single,
            pinned_leaves,
            first_pinned,
            absorbs_not,
            stride: 1 + usize::from(has_signs),
            features: grammar.features,
        }
    }

    #[inline(always)]
    pub fn get(&self, instruction: Instruction) -> Symbol {
        self.list[instruction.symbol as usize]
    }

    pub fn leaf_ops(&self) -> Vec<Op> {
        self.list[..self.leaves.len()].iter().map(|symbol| symbol.op).collect()
    }

    /// Whether the first node of every program can be an operand of a free node.
    #[inline(always)]
    pub fn starts_free(&self) -> bool {
        self.list[0].is_in_fragment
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
        let Symbol { op, swapped, signs, .. } = self.get(instruction);
        let (left, right) =
            if swapped { (instruction.high, instruction.low) } else { (instruction.low, instruction.high) };
        let id = |operand: u16, sign: bool| NodeId::new(self.stride * usize::from(operand) + usize::from(sign));
        Node { label: op, left: id(left, signs[0]), right: id(right, signs[1]) }
    }

    /// The place of the instruction that a node belongs to, and whether it is the negation of that.
    #[inline(always)]
    pub fn place_of(&self, id: NodeId) -> (usize, bool) {
        (id.index() >> (self.stride - 1), id.index() & (self.stride - 1) == 1)
    }

    /// A node of a program, given the own node of each instruction.
    #[inline(always)]
    pub fn node_at(&self, id: NodeId, own: impl FnOnce(usize) -> Node) -> Node {
        match self.place_of(id) {
            (_, true) => Node::unary(Op::Not, NodeId::new(id.index() - 1)),
            (place, false) => own(place),
        }
    }

    /// The symbols of operators over these two nodes.
    #[inline(always)]
    pub fn over(&self, high: u16, low: u16) -> Range<u32> {
        if high == low { self.single.clone() } else { self.double.clone() }
    }

    /// The same, split into the free ones and the pinned ones.
    #[inline(always)]
    pub fn split_over(&self, high: u16, low: u16) -> [Range<u32>; 2] {
        let (all, split) = (self.over(high, low), self.first_pinned[usize::from(high != low)]);
        [all.start..split, split..all.end]
    }
}
