//! The symbolic back end: sets of states as binary decision diagrams.
//!
//! A [`Machine`] is a model in that form. The rest of the crate meets it as a structure that has few of the model's
//! states and stands for the [`Whole`], which must be asked for every verdict.

mod bdd;
mod branching;
mod census;
mod choice;
mod compare;
mod encode;
mod evidence;
mod excerpt;
mod game;
mod graph;
mod knowledge;
mod layout;
mod linear;
mod machine;
mod number;
mod order;
mod relation;
mod rules;
mod whole;

pub(crate) use bdd::Bdd;
pub(crate) use census::saturated;
pub(crate) use choice::Found;
pub(crate) use machine::Machine;
pub(crate) use whole::Whole;
