//! From a system of variables and constraints to its reachable states.
//!
//! The readers of modelling languages compile to a [`System`](crate::lang::System). Successors are found by solving its
//! constraints, and variables that may take several values independently are never branched on.
//! Evaluation recurses over expressions, so their depth is limited, and it runs on a deep stack.

mod budget;
mod definitions;
mod evaluate;
mod explorer;
mod game;
mod inputs;
mod interval;
mod kripke;
mod left_out;
mod propagate;
mod refusals;
mod solve;
mod states;

pub(crate) use budget::{Abort, Need};
pub use budget::{Backend, Exploration};
pub(crate) use definitions::Unruled;
pub(crate) use evaluate::error_at;
pub(crate) use explorer::{Explorer, warn_of_compassion};
pub(crate) use game::views;
pub(crate) use left_out::check_left_out;
pub(crate) use states::warn_of_no_value;
