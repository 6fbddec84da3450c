//! Source texts, and the modelling languages that compile to a system of variables and constraints.

mod claim;
mod cursor;
pub(crate) mod ispl;
mod model;
mod mutation;
pub(crate) mod smv;
mod source;
mod specification;
mod system;

pub(crate) use claim::{Claim, Connective, Gate, Gates, Linear};
pub(crate) use cursor::Span;
pub(crate) use model::Front;
pub use model::Model;
pub(crate) use mutation::Mutation;
pub use mutation::MutationKind;
pub(crate) use source::Source;
pub use source::{ReadError, ReadErrorKind};
pub use specification::{Specification, SpecificationKind};
pub(crate) use system::shapes::Shapes;
pub(crate) use system::{
    Atom, Binary, Defect, Errors, ExprId, Exprs, LabelTable, MAX_DEPTH, Operator, Player, Rule, System, VarId,
    Variable, interval, selected,
};
