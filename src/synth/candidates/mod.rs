//! Properties of the shapes that people write, and which of them hold in some models.
//!
//! Mining and diffing both start from a [`Catalogue`]. Each module here uses only those listed above it.

mod relations;

pub(super) mod alphabet;
pub(super) mod encoding;

pub(super) mod part;
pub(super) mod variables;

mod clause;
pub(super) mod copies;
pub(super) mod pool;
pub(super) mod template;

pub(super) mod family;

mod appeal;
pub(super) mod shapes;
pub(super) mod vacuity;

pub(super) mod spell;

mod catalogue;

pub(super) mod collect;
pub(super) mod score;

pub(super) use catalogue::Catalogue;
pub use copies::Variant;
pub(crate) use relations::{with_exact_values, with_relations};
