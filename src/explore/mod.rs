//! From a system of variables and constraints to its reachable states.
//!
//! The readers of modelling languages compile to a [`System`]. Successors are found by solving its
//! constraints, and variables that may take several values independently are never branched on.
//! Evaluation recurses over expressions, so their depth is limited, and it runs [`on_deep_stack`].

mod build;
mod definitions;
mod evaluate;
mod expr;
mod game;
mod inputs;
mod kripke;
mod propagate;
mod solve;
mod span;
mod states;
mod system;

pub(crate) use expr::{Binary, ExprId, Exprs, MAX_DEPTH, VarId};
pub(crate) use game::{Player, explore_game};
pub(crate) use kripke::explore;
pub use states::Exploration;
pub(crate) use states::{Abort, Budget, DEFAULT_STATE_LIMIT, Observer};
pub(crate) use system::{Atom, Defect, Rule, System};

/// Only the part that is used takes memory.
const STACK_BYTES: usize = 512 << 20;

/// Runs work that recurses as deep as [`MAX_DEPTH`].
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
