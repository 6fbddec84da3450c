//! NuSMV's language: text, syntax tree, flat names, typed expressions, and last a system for the explorer.
//!
//! All of it recurses over expressions, and must run on the explorer's deep stack.

mod assemble;
mod ast;
mod atoms;
mod expression;
mod flatten;
mod formula;
mod lexer;
mod lower;
mod model;
mod operators;
mod parser;
mod print;
mod words;

pub(crate) use model::Model;
pub(crate) use parser::parse;
