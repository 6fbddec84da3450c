//! What becomes of a faulty version of a model: whether a specification catches it, or no formula could.
//!
//! Each module here uses only those listed above it. All of it must run on the deep stack.

mod changes;
mod sameness;
mod subject;

mod trial;

pub(crate) use trial::{Baseline, Fate, Trial};
