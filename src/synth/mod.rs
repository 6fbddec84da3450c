//! Finding formulas. Each module uses only those listed above it.

mod reduce;

pub(crate) mod separate;

mod vector;

mod support;

pub(crate) mod sat;

pub(crate) mod encode;

mod sweep;

mod heuristic;

pub(crate) mod learner;

pub(crate) mod unlisted;

pub(crate) mod candidates;

pub(crate) mod diff;
pub(crate) mod mine;
