//! Candidates: a template with a filling, which must hold within a scope.

use super::part::{Literal, Scope};
use super::template::{Filling, Template};

/// What a property is about. Each kind has faults of its own to catch, and a good list has some of each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Invariant,
    Eventuality,
    Order,
    Query,
}

/// The candidates with one template.
pub(super) struct Family {
    pub kind: Kind,
    pub template: Template,
    /// Templates that say more. Where one of them holds with the same filling and scope, this one is no candidate.
    pub rivals: Vec<Template>,
    pub fillings: Vec<Filling>,
    /// How many of the fillings are also tried in scopes of two literals.
    pub plain: usize,
    /// How much a reader cares for it: initially, always, and whenever something holds. At 0 it is not tried.
    pub appeal: [f32; 3],
}

impl Family {
    pub fn literals(&self, candidate: &Candidate) -> impl Iterator<Item = Literal> + Clone {
        candidate.scope.literals().chain(self.fillings[candidate.filling].iter().flat_map(|part| part.literals()))
    }
}

/// One that holds in all models.
#[derive(Debug, Clone, Copy)]
pub(super) struct Candidate {
    pub family: usize,
    pub filling: usize,
    pub scope: Scope,
    /// What each mutant that it rejects counts for.
    pub appeal: f32,
    /// A guess at its rank, for when there are too many to try all on the mutants.
    pub promise: f32,
}
