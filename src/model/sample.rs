//! Samples: the structures to accept and the structures to reject.

use super::error::MAX_MOVES;
use super::spelling::Spelling;
use super::{Features, Language, MAX_STATES, ModelError, Players, Structure};
use crate::base::Names;

/// Which half of a sample a structure belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    /// The formula must accept it.
    Positive,
    /// The formula must reject it.
    Negative,
}

impl Side {
    /// The verdict that this side asks for.
    pub(crate) fn wanted(self) -> bool {
        self == Self::Positive
    }
}

/// How a structure with several initial states is judged.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Initial {
    /// It is accepted when all of them satisfy the formula.
    #[default]
    All,
    /// It is accepted when at least one does.
    Any,
    /// Each is an example of its own: all of a positive's must satisfy the formula, and none of
    /// a negative's.
    Each,
}

impl Initial {
    /// Whether a structure on this side needs the wanted verdict at every initial state, and not
    /// just at one.
    pub(crate) fn needs_every_state(self, side: Side) -> bool {
        match self {
            Self::All => side == Side::Positive,
            Self::Any => side == Side::Negative,
            Self::Each => true,
        }
    }
}

/// Positive and negative structures: all Kripke structures, or all games over the same agents.
#[derive(Debug, Clone, Default)]
pub struct Sample {
    structures: Vec<(Side, Structure)>,
    explored: Vec<usize>,
    features: Features,
    states: usize,
    moves: usize,
    spelling: Spelling,
    /// The formula that a generated sample was split by, as text. Only files care about it.
    pub(crate) planted: Option<String>,
}

impl Sample {
    /// A sample of these structures. [`Sample::default`] is the empty one.
    pub fn new(
        positive: impl IntoIterator<Item = Structure>,
        negative: impl IntoIterator<Item = Structure>,
    ) -> Result<Self, ModelError> {
        let mut sample = Self::default();
        positive.into_iter().try_for_each(|structure| sample.push(Side::Positive, structure))?;
        negative.into_iter().try_for_each(|structure| sample.push(Side::Negative, structure))?;
        Ok(sample)
    }

    /// Adds a structure, or leaves the sample as it was.
    ///
    /// Two kinds of proposition that come from labels on edges may be renamed. A multi-action `b|a`
    /// is spelled as an earlier `a|b` was. And once some model has a `deadlock` of its own, the one
    /// that stands for a dead end is `(deadlock)` in all.
    pub fn push(&mut self, side: Side, structure: Structure) -> Result<(), ModelError> {
        if let Some((_, first)) = self.structures.first()
            && first.agents() != structure.agents()
        {
            let kind = |structure: &Structure| match structure.agents() {
                [] => "a Kripke structure".to_owned(),
                agents => format!("a game over the agents {}", agents.join(", ")),
            };
            return Err(ModelError::Mismatch {
                name: structure.name().into(),
                found: kind(&structure),
                first: first.name().into(),
                expected: kind(first),
            });
        }
        let (states, moves) = (self.states + structure.state_count(), self.moves + structure.arena().move_count());
        ModelError::check_limit(states, MAX_STATES, "states")?;
        ModelError::check_limit(moves, MAX_MOVES, "transitions")?;
        (self.states, self.moves) = (states, moves);
        let renamed_sinks = self.renames_sinks();
        let structure = self.spelling.admit(structure);
        if self.renames_sinks() && !renamed_sinks {
            self.structures.iter_mut().for_each(|(_, earlier)| *earlier = self.spelling.respell(earlier.clone()));
        }
        self.features = self.features.union(structure.features());
        self.explored.extend(structure.language().map(|_| self.structures.len()));
        self.structures.push((side, structure));
        Ok(())
    }

    pub(crate) fn renames_sinks(&self) -> bool {
        self.spelling.renames_sinks()
    }

    pub(crate) fn in_format(mut self, format: &'static str) -> Self {
        self.structures.iter_mut().for_each(|(_, structure)| structure.set_format(format));
        self
    }

    /// The structures in the order in which they were added. Results refer to them by this order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Side, &Structure)> {
        self.structures.iter().map(|(side, structure)| (*side, structure))
    }

    /// The structures on one side.
    pub fn side(&self, side: Side) -> impl Iterator<Item = &Structure> {
        self.iter().filter(move |entry| entry.0 == side).map(|entry| entry.1)
    }

    /// The agents of its games, sorted. Kripke structures have none.
    pub fn agents(&self) -> &[String] {
        self.structures.first().map_or(&[], |(_, structure)| structure.agents())
    }

    pub(crate) fn features(&self) -> Features {
        self.features
    }

    pub(crate) fn players(&self) -> Players<'_> {
        let mut groups = self.iter().map(|(_, structure)| structure.groups());
        let shared = groups.next().filter(|&first| !first.is_empty() && groups.all(|other| other == first));
        Players { agents: self.agents(), groups: shared.unwrap_or_default(), has_nature: self.features.nature }
    }

    pub(crate) fn get(&self, index: usize) -> &Structure {
        &self.structures[index].1
    }

    /// Whether the proposition is one of a model in this language.
    pub(crate) fn has_own(&self, language: Language, name: &str) -> bool {
        self.explored().any(|structure| structure.language() == Some(language) && structure.has_proposition(name))
    }

    pub(crate) fn has_language(&self, language: Language) -> bool {
        self.explored().any(|structure| structure.language() == Some(language))
    }

    /// The structures that come from a modelling language.
    pub(crate) fn explored(&self) -> impl Iterator<Item = &Structure> {
        self.explored.iter().map(|&index| self.get(index))
    }

    /// All propositions, in order of first appearance.
    pub(crate) fn propositions(&self) -> Names {
        self.iter().flat_map(|(_, structure)| structure.propositions()).collect()
    }
}
