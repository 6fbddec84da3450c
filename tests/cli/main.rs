//! The real binary, as a user runs it.
//!
//! The ignored tests need the corpus or other programs, and fail without them. `.ci/run` runs them.

mod audit;
mod batch;
mod cases;
mod checkpoints;
mod commands;
mod corpus;
mod diff;
mod docs;
mod encode;
mod ispl;
mod knowledge;
mod languages;
mod mine;
mod reading;
mod released;
mod reports;
mod sandbox;
mod specifications;
mod stops;
mod symbolic;
