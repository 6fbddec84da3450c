//! The verdicts on a model's own specifications, in every logic that can be decided.

mod checker;
mod invariant;
mod view;

pub(crate) use checker::{SpecChecker, SpecVerdict};
