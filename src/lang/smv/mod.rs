//! NuSMV's language: text, syntax tree, flat names, typed expressions, and last a system for the explorer.
//!
//! All of it recurses over expressions, and must run on a deep stack.

mod assemble;
mod ast;
mod atoms;
mod expression;
mod flatten;
mod formula;
mod lexer;
mod lower;
mod mutations;
mod operators;
mod parser;
mod print;
mod processes;
mod program;
mod words;

pub(super) use lexer::tokens;
pub(super) use mutations::{add_specifications, mutate};
pub(super) use program::compile;
pub(crate) use program::{Namer, Program, WRAPS};
