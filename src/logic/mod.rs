//! Formulas as DAGs, sketches and fragments, with their parser and printers.

mod atom;
mod builder;
mod dag;
mod english;
mod error;
mod formula;
mod fragment;
mod grammar;
mod knowledge;
mod lexer;
mod negation;
mod op;
mod parser;
mod print;
mod sketch;
mod syntax;
mod tree;

pub(crate) use atom::{Comparison, Relation, is_path, is_path_char};
pub(crate) use builder::FormulaBuilder;
pub(crate) use dag::{Dag, DagBuilder, Label, Node, NodeId};
pub use error::FormulaError;
pub use formula::Formula;
pub use fragment::Fragment;
pub(crate) use fragment::matches;
pub(crate) use grammar::Grammar;
pub(crate) use knowledge::Knowledge;
pub use negation::Negation;
pub(crate) use op::{Op, Quantifier, Temporal};
pub use sketch::Sketch;
pub(crate) use sketch::Slot;
pub use syntax::{Rendered, RenderedList, Syntax};
pub(crate) use syntax::{SMV_KEYWORDS, SMV_SECTIONS};
