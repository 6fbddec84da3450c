//! What holds in one model and fails in another, the most telling first.
//!
//! Each module here uses only those listed above it.

mod breach;
mod counterexample;
mod fallback;
mod stuck;

mod rank;

mod differ;
mod suggest;

mod leftovers;

pub use counterexample::{Counterexample, CounterexampleStep};
pub use differ::Origin;
pub(crate) use differ::{Differ, Difference, Finding};
pub use stuck::Stuck;
pub(crate) use suggest::{Suggestion, suggest};
