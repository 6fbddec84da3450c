//! From the user's sample to the smallest problem with the same answers.
//!
//! The paper's Distinguish relation is the complement of an equivalence, so it is computed by
//! refining a partition. The blocks become the states of the quotient, on which all engines work.

mod effectivity;
mod excerpt;
mod excluded;
mod literals;
mod problem;
mod quotient;
mod refine;
mod share;
mod task;
#[cfg(test)]
mod tests;
mod twins;

pub(crate) use excerpt::Excerpt;
pub(crate) use excluded::{Excluded, Filler, Identity, Places};
pub(crate) use problem::{Example, ExampleGroup, MAX_COALITIONS, Problem};
pub(crate) use quotient::{Quotient, Reduction};
pub(crate) use share::{Place, Shares};
pub(crate) use task::{Task, knowledge};
pub(crate) use twins::Twins;
