//! What fills a candidate's holes: a literal, or a conjunction or disjunction of two.

use super::alphabet::{Alphabet, Letter, LetterSet};
use crate::model::PropId;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal {
    pub prop: PropId,
    pub is_positive: bool,
}

impl Literal {
    pub fn negated(self) -> Self {
        Self { is_positive: !self.is_positive, ..self }
    }

    fn extent(self, alphabet: &Alphabet) -> LetterSet {
        if self.is_positive { alphabet.extent(self.prop).clone() } else { alphabet.extent(self.prop).complement() }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    One(Literal),
    Both(Literal, Literal),
    Either(Literal, Literal),
}

impl Part {
    pub fn literals(self) -> impl Iterator<Item = Literal> + Clone {
        match self {
            Self::One(only) => [only, only].into_iter().take(1),
            Self::Both(first, second) | Self::Either(first, second) => [first, second].into_iter().take(2),
        }
    }

    pub fn holds(self, letter: &Letter) -> bool {
        let mut values = self.literals().map(|literal| letter.has(literal.prop) == literal.is_positive);
        if let Self::Either(..) = self { values.any(|holds| holds) } else { values.all(|holds| holds) }
    }

    pub fn extent(self, alphabet: &Alphabet) -> LetterSet {
        match self {
            Self::One(only) => only.extent(alphabet),
            Self::Both(first, second) => first.extent(alphabet).intersection(&second.extent(alphabet)),
            Self::Either(first, second) => first.extent(alphabet).union(&second.extent(alphabet)),
        }
    }
}

/// Where a candidate's body must hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Scope {
    Initially,
    Always,
    Whenever(Part),
}

impl Scope {
    pub fn literals(self) -> impl Iterator<Item = Literal> + Clone {
        (if let Self::Whenever(part) = self { Some(part) } else { None }).into_iter().flat_map(Part::literals)
    }

    pub fn holds(self, letter: &Letter) -> bool {
        match self {
            Self::Initially => letter.is_initial,
            Self::Always => true,
            Self::Whenever(part) => part.holds(letter),
        }
    }

    pub fn extent(self, alphabet: &Alphabet) -> LetterSet {
        match self {
            Self::Whenever(part) => part.extent(alphabet),
            _ => LetterSet::from_fn(alphabet.letters.len(), |letter| self.holds(&alphabet.letters[letter.index()])),
        }
    }
}
