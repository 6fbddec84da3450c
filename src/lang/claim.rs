//! What a specification says, in one form for every logic that can be decided.
//!
//! A [`Claim`] has a part for each occurrence of a subformula in the text, so that one of them can be replaced
//! alone. Written out as [`Gates`], it has only the plain operators, and each distinct subformula once.

use std::ops::Range;

use smallvec::SmallVec;

use super::{ExprId, Span};
use crate::base::Names;
use crate::logic::{Dag, DagBuilder, Formula, FormulaBuilder, Label, Node, NodeId, Op, Quantifier, Temporal};
use crate::model::PropId;

/// An operator of LTL.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Linear {
    Next,
    Finally,
    Globally,
    Until,
    Release,
    /// False at the first step.
    Yesterday,
    /// True at the first step.
    WeakYesterday,
    Once,
    Historically,
    Since,
    Triggered,
}

impl Linear {
    const LETTERS: [(Self, &str); 11] = [
        (Self::Next, "X"),
        (Self::Finally, "F"),
        (Self::Globally, "G"),
        (Self::Until, "U"),
        (Self::Release, "V"),
        (Self::Yesterday, "Y"),
        (Self::WeakYesterday, "Z"),
        (Self::Once, "O"),
        (Self::Historically, "H"),
        (Self::Since, "S"),
        (Self::Triggered, "T"),
    ];

    pub fn letter(self) -> &'static str {
        Self::LETTERS[self as usize].1
    }

    pub fn from_letter(letter: &str) -> Option<Self> {
        Self::LETTERS.into_iter().find(|entry| entry.1 == letter).map(|entry| entry.0)
    }

    pub fn is_binary(self) -> bool {
        matches!(self, Self::Until | Self::Release | Self::Since | Self::Triggered)
    }

    pub fn is_past(self) -> bool {
        !matches!(self, Self::Next | Self::Finally | Self::Globally | Self::Until | Self::Release)
    }

    /// For one that can be bounded: the operator that takes one of its steps, and what joins the steps.
    pub fn unrolled(self) -> Option<(Self, Op<Quantifier>)> {
        match self {
            Self::Finally => Some((Self::Next, Op::Or)),
            Self::Globally => Some((Self::Next, Op::And)),
            Self::Once => Some((Self::Yesterday, Op::Or)),
            // In NuSMV, it fails where a step lies before the start.
            Self::Historically => Some((Self::Yesterday, Op::And)),
            _ => None,
        }
    }
}

/// The first and the last step of a bounded operator.
pub(crate) type Bounds = Option<(usize, usize)>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    /// An operator of CTL or ATL. A proposition is an atom of the claim, by its number.
    Op(Op<Quantifier>),
    Linear(Linear),
    /// A sketch's hole, by its number.
    Hole(usize),
}

impl Label for Gate {
    fn arity(self) -> usize {
        match self {
            Self::Op(op) => op.arity(),
            Self::Linear(linear) => 1 + usize::from(linear.is_binary()),
            Self::Hole(_) => 0,
        }
    }
}

pub(crate) type Gates = Dag<Gate>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Connective {
    /// `&` and `|` have any number of operands.
    Plain(Gate),
    /// With its first and its last step.
    Bounded(Gate, usize, usize),
    Iff,
    Xor,
    /// Conditions and results in turn, and a last result for when no condition holds.
    Case,
}

impl Connective {
    pub fn of(op: Op<Quantifier>) -> Self {
        Self::Plain(Gate::Op(op))
    }

    pub fn temporal(gate: Gate, bounds: Bounds) -> Self {
        bounds.map_or(Self::Plain(gate), |(first, last)| Self::Bounded(gate, first, last))
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Part {
    pub connective: Connective,
    /// Parts with lower numbers.
    pub operands: SmallVec<[usize; 2]>,
    pub span: Span,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Claim {
    /// The last is the whole.
    pub parts: Vec<Part>,
    pub atoms: Names,
    /// For each atom, its expression in the model's system. Empty for a formula that is no model's.
    pub meanings: Vec<ExprId>,
    /// What the coalitions are sets of.
    pub agents: Vec<String>,
    /// Each with its name, and whether it takes only a proposition.
    pub holes: Vec<(String, bool)>,
}

impl Claim {
    pub fn constant(value: bool) -> Self {
        let mut claim = Self::default();
        claim.push(Connective::of(Op::Const(value)), &[], Span::default());
        claim
    }

    /// One of its parts alone, under these unary operators, the innermost first.
    pub fn part_under(&self, part: usize, gates: impl IntoIterator<Item = Gate>) -> Self {
        let mut claim = self.clone();
        claim.parts.truncate(part + 1);
        gates.into_iter().fold(part, |inner, gate| claim.push(Connective::Plain(gate), &[inner], Span::default()));
        claim
    }

    /// The numbers of a part and of all within it.
    pub fn extent(&self, part: usize) -> Range<usize> {
        let firsts = std::iter::successors(Some(part), |&own| self.parts[own].operands.first().copied());
        firsts.last().unwrap_or(part)..part + 1
    }

    /// Returns the part's number.
    pub(super) fn push(&mut self, connective: Connective, operands: &[usize], span: Span) -> usize {
        self.parts.push(Part { connective, operands: operands.into(), span });
        self.parts.len() - 1
    }

    pub(super) fn push_atom(&mut self, name: &str, span: Span) -> usize {
        let prop = PropId::new(self.atoms.intern(name));
        self.push(Connective::of(Op::Prop(prop)), &[], span)
    }

    /// With `replaced`, the part of that number is that constant.
    pub fn gates(&self, replaced: Option<(usize, bool)>) -> Gates {
        let (mut writer, mut ids) = (Writer::default(), Vec::<NodeId>::new());
        for (number, part) in self.parts.iter().enumerate() {
            let operands: SmallVec<[NodeId; 2]> = part.operands.iter().map(|&operand| ids[operand]).collect();
            ids.push(match replaced.filter(|replaced| replaced.0 == number) {
                Some((_, value)) => writer.write(Connective::of(Op::Const(value)), &[]),
                None => writer.write(part.connective, &operands),
            });
        }
        writer.0.extract(ids[ids.len() - 1])
    }

    /// The gates as a formula, unless one is an operator of LTL.
    pub fn formula(&self, gates: &Gates) -> Option<Formula> {
        self.build(gates).map(|(builder, root)| builder.formula(root))
    }

    pub(super) fn build(&self, gates: &Gates) -> Option<(FormulaBuilder, NodeId)> {
        let (mut builder, mut ids) = (FormulaBuilder::default(), Vec::<NodeId>::new());
        builder.agents.clone_from(&self.agents);
        for node in gates.nodes() {
            ids.push(match node.label {
                Gate::Linear(_) => return None,
                Gate::Hole(number) => builder.hole(&self.holes[number].0, self.holes[number].1),
                Gate::Op(Op::Const(value)) => builder.constant(value),
                Gate::Op(Op::Prop(prop)) => builder.proposition(self.atoms.name(prop.index())),
                Gate::Op(op) => builder.binary(op, ids[node.left.index()], ids[node.right.index()]),
            });
        }
        Some((builder, ids.pop()?))
    }
}

#[derive(Default)]
struct Writer(DagBuilder<Gate>);

impl Writer {
    fn op(&mut self, op: Op<Quantifier>, left: NodeId, right: NodeId) -> NodeId {
        self.0.add(Node { label: Gate::Op(op), left, right })
    }

    fn choose(&mut self, condition: NodeId, yes: NodeId, no: NodeId) -> NodeId {
        let cases = [self.op(Op::Implies, condition, yes), self.op(Op::Or, condition, no)];
        self.op(Op::And, cases[0], cases[1])
    }

    fn write(&mut self, connective: Connective, operands: &[NodeId]) -> NodeId {
        let [left, right] = [operands.first(), operands.last()].map(|operand| operand.copied().unwrap_or_default());
        match connective {
            Connective::Plain(Gate::Op(op @ (Op::And | Op::Or))) => {
                operands[1..].iter().fold(left, |all, &operand| self.op(op, all, operand))
            }
            Connective::Plain(label) => self.0.add(Node { label, left, right }),
            Connective::Bounded(gate, first, last) => self.unroll(gate, (first, last), [left, right]),
            Connective::Iff | Connective::Xor => {
                let negated = self.op(Op::Not, right, right);
                let (yes, no) = if connective == Connective::Iff { (right, negated) } else { (negated, right) };
                self.choose(left, yes, no)
            }
            Connective::Case => {
                operands.chunks_exact(2).rev().fold(right, |rest, arm| self.choose(arm[0], arm[1], rest))
            }
        }
    }

    fn unroll(&mut self, gate: Gate, (first, last): (usize, usize), [left, right]: [NodeId; 2]) -> NodeId {
        let (step, join) = match gate {
            Gate::Op(Op::Temporal(temporal, quantifier)) => (
                Gate::Op(Op::Temporal(Temporal::Next, quantifier)),
                if temporal == Temporal::Globally { Op::And } else { Op::Or },
            ),
            Gate::Linear(linear) => linear.unrolled().map_or((gate, Op::Or), |(step, join)| (Gate::Linear(step), join)),
            _ => (gate, Op::Or),
        };
        (0..last).rev().fold(right, |later, number| {
            let next = self.0.add(Node::unary(step, later));
            let onward = if gate.arity() == 2 { self.op(Op::And, left, next) } else { next };
            if number < first { onward } else { self.op(join, right, onward) }
        })
    }
}
