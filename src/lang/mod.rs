//! Source texts, and the modelling languages that compile to a system of variables and constraints.

pub(crate) mod ispl;
pub(crate) mod smv;
mod source;
mod system;

pub(crate) use source::Source;
pub use source::{ReadError, ReadErrorKind};
pub(crate) use system::{
    Atom, Binary, Defect, ExprId, Exprs, MAX_DEPTH, Operator, Player, Rule, System, VarId, Variable, selected,
};
