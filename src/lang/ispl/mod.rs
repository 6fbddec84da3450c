//! MCMAS's language ISPL: text, syntax tree, and a system with agents for the explorer.
//!
//! All of it recurses over expressions, and must run on a deep stack.

mod ast;
mod compile;
mod formula;
mod fraction;
mod lexer;
mod mutations;
mod parser;
mod term;

pub(crate) use compile::Game;
pub(super) use compile::compile;
pub(super) use lexer::tokens;
pub(super) use mutations::{add_specifications, mutate};
