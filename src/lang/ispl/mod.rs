//! MCMAS's language ISPL: text, syntax tree, and a system with agents for the explorer.
//!
//! All of it recurses over expressions, and must run on the explorer's deep stack.

mod ast;
mod compile;
mod formula;
mod fraction;
mod parser;
mod term;
mod tokens;

pub(crate) use compile::{Model, compile};
