//! Making a structure, state by state.

mod builder;
mod draft;
mod joint;

pub use builder::StructureBuilder;
pub(crate) use draft::Draft;
pub(crate) use joint::{Actions, IDLE, JointId};
