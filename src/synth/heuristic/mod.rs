//! Looks for a consistent formula, without proving that none is smaller.
//!
//! The local search finds formulas that explain a sample. The constructor builds one in polynomial
//! time that merely memorises it, for a stop to return and for the local search to start from.

mod construct;
mod cover;
mod front;
mod landmark;
mod local;
mod shrink;
mod splitter;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use construct::{Constructor, has_few_examples};
pub(crate) use front::Front;
pub(crate) use local::{LocalSearch, is_admissible, is_redundant};
