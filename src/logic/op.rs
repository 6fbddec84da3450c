//! The operators of CTL and ATL, with those of knowledge.

use super::{Knowledge, Label};
use crate::model::{Coalition, Outlook, PropId};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Temporal {
    Next,
    Finally,
    Globally,
    Until,
    WeakUntil,
    Release,
}

impl Temporal {
    pub const ALL: [Self; 6] = [Self::Next, Self::Finally, Self::Globally, Self::Until, Self::WeakUntil, Self::Release];

    pub fn letter(self) -> char {
        ['X', 'F', 'G', 'U', 'W', 'R'][self as usize]
    }

    /// What stands between the operands of a binary one.
    pub fn infix(self) -> &'static str {
        ["", "", "", " U ", " W ", " R "][self as usize]
    }

    pub fn from_letter(letter: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|temporal| letter.chars().eq([temporal.letter()]))
    }

    /// `W` and `R` are no keywords: they are operators only where no name could stand.
    pub fn from_keyword(word: &str) -> Option<Self> {
        Self::from_letter(word).filter(|temporal| !temporal.is_weak())
    }

    /// Whether it is `W` or `R`.
    #[inline]
    pub fn is_weak(self) -> bool {
        matches!(self, Self::WeakUntil | Self::Release)
    }

    #[inline]
    pub fn is_binary(self) -> bool {
        self == Self::Until || self.is_weak()
    }

    /// Whether it holds of a path on which it is never settled.
    pub fn is_greatest(self) -> bool {
        self == Self::Globally || self.is_weak()
    }

    /// Whether these values of its operands at a state decide it there.
    pub fn is_settled(self, left: bool, right: bool) -> bool {
        match self {
            Self::Next => false,
            Self::Finally => right,
            Self::Globally => !right,
            Self::Until | Self::WeakUntil => right || !left,
            Self::Release => left || !right,
        }
    }
}

/// Who is behind a temporal operator, as a formula's text says it. Which [`Coalition`] that is
/// depends on the structure.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Quantifier {
    All,
    Exists,
    /// Agents of the formula's own table.
    Agents(Coalition),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Op<Q = Coalition> {
    Const(bool),
    Prop(PropId),
    Not,
    And,
    Or,
    Implies,
    Temporal(Temporal, Q),
    /// Of one or more agents.
    Knows(Knowledge, Q),
}

impl<Q> Op<Q> {
    /// The same operator over other tables of propositions and agents.
    pub fn translate<R>(self, prop: impl FnOnce(PropId) -> PropId, quantifier: impl FnOnce(Q) -> R) -> Op<R> {
        match self {
            Self::Const(value) => Op::Const(value),
            Self::Prop(id) => Op::Prop(prop(id)),
            Self::Not => Op::Not,
            Self::And => Op::And,
            Self::Or => Op::Or,
            Self::Implies => Op::Implies,
            Self::Temporal(temporal, who) => Op::Temporal(temporal, quantifier(who)),
            Self::Knows(knowledge, who) => Op::Knows(knowledge, quantifier(who)),
        }
    }

    /// Whether its value at a state depends on other states.
    #[inline]
    pub fn is_modal(&self) -> bool {
        matches!(self, Self::Temporal(..) | Self::Knows(..))
    }

    pub fn is_fixpoint(&self) -> bool {
        matches!(self, Self::Temporal(temporal, _) if *temporal != Temporal::Next)
    }
}

impl Op {
    /// An operator of knowledge holds at a state if its operand does at all that are alike under any of these. No other has any.
    #[inline]
    pub fn outlooks(self) -> impl Iterator<Item = Outlook> + Clone {
        let (joint, group) = match self {
            Self::Knows(Knowledge::Distributed, group) => (Some(Outlook::Pooled(group)), Coalition::EMPTY),
            Self::Knows(Knowledge::Common, group) if group.len() > 1 => {
                (Some(Outlook::Common(group)), Coalition::EMPTY)
            }
            Self::Knows(_, group) => (None, group),
            _ => (None, Coalition::EMPTY),
        };
        joint.into_iter().chain(group.members().map(Outlook::of))
    }
}

impl<Q: Copy + Eq + std::hash::Hash> Label for Op<Q> {
    #[inline]
    fn arity(self) -> usize {
        match self {
            Self::Const(_) | Self::Prop(_) => 0,
            Self::And | Self::Or | Self::Implies => 2,
            Self::Temporal(temporal, _) => 1 + usize::from(temporal.is_binary()),
            Self::Not | Self::Knows(..) => 1,
        }
    }
}
