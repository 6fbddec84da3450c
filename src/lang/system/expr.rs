//! Expressions over 64-bit integers, each stored once. False is 0 and true is 1.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::Defect;
use crate::base::{Jagged, index_type};

/// The deepest that expressions may be nested.
pub(crate) const MAX_DEPTH: usize = 10_000;

index_type!(
    /// An expression of an [`Exprs`]. Its operands have lower numbers.
    ExprId
);
index_type!(
    /// A variable or an input of a [`System`](super::System).
    VarId
);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Equal,
    /// `Equal` on Booleans.
    Iff,
    Less,
    Add,
    Subtract,
    Multiply,
    /// Towards zero. This and the next three give 0 for a divisor of 0.
    Divide,
    Remainder,
    DivideUnsigned,
    RemainderUnsigned,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
}

impl Binary {
    #[inline]
    pub(crate) fn apply(self, a: i64, b: i64) -> i64 {
        let shift = || u32::try_from(b).unwrap_or(u32::MAX);
        match self {
            Self::Equal | Self::Iff => (a == b).into(),
            Self::Less => (a < b).into(),
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::Multiply => a.wrapping_mul(b),
            Self::Divide | Self::Remainder | Self::DivideUnsigned | Self::RemainderUnsigned if b == 0 => 0,
            Self::Divide => a.wrapping_div(b),
            Self::Remainder => a.wrapping_rem(b),
            Self::DivideUnsigned => (a as u64 / b as u64) as i64,
            Self::RemainderUnsigned => (a as u64 % b as u64) as i64,
            Self::BitAnd => a & b,
            Self::BitOr => a | b,
            Self::BitXor => a ^ b,
            Self::ShiftLeft => a.checked_shl(shift()).unwrap_or(0),
            Self::ShiftRight => a >> shift().min(63),
            Self::ShiftRightUnsigned => (a as u64).checked_shr(shift()).unwrap_or(0) as i64,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Const(i64),
    Now(VarId),
    /// What a step gives a variable, or an input.
    Next(VarId),
    NowIs(VarId, i64),
    NextIs(VarId, i64),
    /// Has no value. The number is that of its [`Defect`].
    Fault(u32),
    /// Its operand, or false where that has no value.
    OrFalse,
    Not,
    And,
    Or,
    Binary(Binary),
    /// Conditions and results in turn, and a last result for when no condition holds.
    Case,
    /// An index, a result for each index from this one on, and a last result for all others.
    Switch(i64),
    /// A set, as are the next two, and a `Case` or `Switch` with a set for a result.
    Range(i64, i64),
    Union,
}

impl Operator {
    /// The variable that it reads itself.
    pub fn variable(self) -> Option<VarId> {
        match self {
            Self::Now(read) | Self::Next(read) | Self::NowIs(read, _) | Self::NextIs(read, _) => Some(read),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Traits {
    pub reads_next: bool,
    pub reads_input: bool,
    pub is_set: bool,
    /// Whether it adds up values that a step chooses.
    pub has_sum: bool,
    /// Whether it may lack a value somewhere.
    pub may_fault: bool,
    pub depth: u32,
    /// The most parts of a set that one evaluation visits.
    pub breadth: u32,
}

impl Traits {
    /// Whether its value can depend on more than the current state.
    #[inline]
    pub fn is_dynamic(self) -> bool {
        self.reads_next || self.reads_input
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Exprs {
    operators: Vec<Operator>,
    operands: Jagged<ExprId>,
    traits: Vec<Traits>,
    ids: HashMap<(Operator, SmallVec<[ExprId; 4]>), ExprId>,
    pub(crate) defects: Vec<Defect>,
    /// The results of `primed`, and of `is_subset`.
    pub(crate) primes: HashMap<ExprId, ExprId>,
    pub(crate) subsets: HashMap<[ExprId; 2], ExprId>,
}

impl Exprs {
    pub fn len(&self) -> usize {
        self.operators.len()
    }

    #[inline]
    pub(crate) fn operator(&self, id: ExprId) -> Operator {
        self.operators[id.index()]
    }

    #[inline]
    pub(crate) fn operands(&self, id: ExprId) -> &[ExprId] {
        &self.operands[id.index()]
    }

    #[inline]
    pub fn traits(&self, id: ExprId) -> Traits {
        self.traits[id.index()]
    }

    /// Whether more can be built on it.
    pub fn is_shallow(&self, id: ExprId) -> bool {
        self.traits(id).depth as usize <= MAX_DEPTH
    }

    pub fn as_constant(&self, id: ExprId) -> Option<i64> {
        if let Operator::Const(value) = self.operator(id) { Some(value) } else { None }
    }

    /// `own` has the traits that do not come from its operands.
    pub(crate) fn add(&mut self, operator: Operator, operands: &[ExprId], own: Traits) -> ExprId {
        *self.ids.entry((operator, operands.into())).or_insert_with(|| {
            let inherit = |all: Traits, part: Traits| Traits {
                reads_next: all.reads_next || part.reads_next,
                reads_input: all.reads_input || part.reads_input,
                is_set: all.is_set || part.is_set,
                has_sum: all.has_sum || part.has_sum,
                may_fault: all.may_fault || (part.may_fault && operator != Operator::OrFalse),
                depth: all.depth.max(part.depth + 1),
                breadth: match operator {
                    Operator::Union => all.breadth.saturating_add(part.breadth.max(1)),
                    _ => all.breadth.max(part.breadth),
                },
            };
            let has_sum = matches!(operator, Operator::Binary(Binary::Add | Binary::Subtract))
                && operands.iter().all(|operand| self.traits[operand.index()].is_dynamic());
            let own = Traits { has_sum, may_fault: matches!(operator, Operator::Fault(_)), ..own };
            self.traits.push(operands.iter().map(|operand| self.traits[operand.index()]).fold(own, inherit));
            self.operators.push(operator);
            self.operands.push(operands.iter().copied());
            ExprId::new(self.operators.len() - 1)
        })
    }

    /// The constants among the results of a `case` or the members of a set, and whether there are no others.
    pub fn constant_results(&self, id: ExprId) -> (Vec<i64>, bool) {
        let (mut constants, mut is_all, mut pending, mut seen) = (Vec::new(), true, vec![id], HashSet::new());
        while let Some(id) = pending.pop() {
            match (self.operator(id), self.operands(id)) {
                _ if !seen.insert(id) => {}
                (Operator::Const(value), _) => constants.push(value),
                (Operator::Fault(_), _) => {}
                (Operator::Case, operands) => pending.extend(operands.chunks(2).rev().map(|arm| arm[arm.len() - 1])),
                (Operator::Switch(_), [_, results @ ..]) | (Operator::Union, results) => {
                    pending.extend(results.iter().rev())
                }
                _ => is_all = false,
            }
        }
        (constants, is_all)
    }

    /// The variables and inputs that these expressions name.
    pub fn variables_read(&self, mut pending: Vec<ExprId>) -> BTreeSet<VarId> {
        let (mut read, mut seen) = (BTreeSet::new(), HashSet::new());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                read.extend(self.operator(id).variable());
                pending.extend(self.operands(id));
            }
        }
        read
    }

    /// Each variable that is compared with a constant, with that constant.
    pub fn comparisons(&self) -> impl Iterator<Item = (VarId, i64)> {
        (0..self.len()).map(ExprId::new).filter_map(|id| match (self.operator(id), self.operands(id)) {
            (Operator::NowIs(variable, value) | Operator::NextIs(variable, value), _) => Some((variable, value)),
            (Operator::Binary(Binary::Less), &[a, b]) => match (self.operator(a), self.operator(b)) {
                (Operator::Now(variable), Operator::Const(value))
                | (Operator::Const(value), Operator::Now(variable)) => Some((variable, value)),
                _ => None,
            },
            _ => None,
        })
    }
}
