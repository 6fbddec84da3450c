//! The verdicts on a model's own specifications, in every logic that can be decided.

mod checker;
mod invariant;
mod linear;
mod symbolic;
mod tableau;
#[cfg(test)]
mod tests;
mod vacuity;
mod view;

pub(crate) use checker::{SpecChecker, SpecVerdict};
pub(crate) use vacuity::Vacuity;
