//! Whether any formula is consistent at all.

mod blocks;
mod closure;
mod completion;
mod decider;
mod precheck;
mod reason;
mod region;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use closure::{Closure, Growth};
pub(crate) use decider::{Decider, Decision, is_in_doubt, size_bound};
pub(crate) use precheck::{Split, precheck};
pub(crate) use reason::Obstacle;
pub use reason::{Cause, Culprit, Reason};
pub(crate) use reason::{OBSERVATIONS, unseen_parts};
pub(crate) use writer::Writer;
