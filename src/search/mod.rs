//! Looks for a consistent formula, without proving that none is smaller.

mod construct;
mod cover;
mod shrink;
mod splitter;

pub(crate) use construct::construct;
