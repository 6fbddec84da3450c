//! Candidates: a template with a filling, which must hold within a scope.

use super::part::{Literal, Scope};
use super::template::{Filling, Template};
use crate::logic::Op;

/// What a property is about. Each kind has faults of its own to catch, and a good list has some of each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Invariant,
    Eventuality,
    Order,
    Knowledge,
    Query,
}

impl Kind {
    pub const COUNT: usize = Self::Query as usize + 1;

    /// An invariant is the plainest news, then something that must or can happen, then what agents know, then the order of events.
    pub fn urgency(self) -> f32 {
        match self {
            Self::Invariant | Self::Query => 1.0,
            Self::Eventuality => 0.6,
            Self::Knowledge => 0.5,
            Self::Order => 0.25,
        }
    }
}

/// How much a reader cares for a template in each scope. At 0 it is not tried there.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weights {
    pub initially: f32,
    pub always: f32,
    pub whenever: f32,
}

impl Weights {
    pub const fn new(initially: f32, always: f32, whenever: f32) -> Self {
        Self { initially, always, whenever }
    }

    pub fn times(self, factor: f32) -> Self {
        Self::new(factor * self.initially, factor * self.always, factor * self.whenever)
    }

    pub fn of(self, scope: Scope) -> f32 {
        match scope {
            Scope::Initially => self.initially,
            Scope::Always => self.always,
            Scope::Whenever(_) => self.whenever,
        }
    }
}

/// The candidates with one template.
pub(crate) struct Family {
    pub kind: Kind,
    pub template: Template,
    /// Templates that say more. Where one of them holds with the same filling and scope, this one is no candidate.
    pub rivals: Vec<Template>,
    pub fillings: Vec<Filling>,
    /// How many of the fillings are also tried in scopes of two literals.
    pub plain: usize,
    pub appeal: Weights,
}

impl Family {
    /// The one at the top of its template.
    pub fn operator(&self) -> Op {
        self.template.0[self.template.0.root()].label
    }

    pub fn literals(&self, candidate: &Candidate) -> impl Iterator<Item = Literal> + Clone {
        candidate.scope.literals().chain(self.fillings[candidate.filling].iter().flat_map(|part| part.literals()))
    }
}

/// One that holds in all good models.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Candidate {
    pub family: usize,
    pub filling: usize,
    pub scope: Scope,
    /// How much a reader cares for it.
    pub appeal: f32,
    /// A guess at its rank, which decides where there are too many to keep.
    pub promise: f32,
}
