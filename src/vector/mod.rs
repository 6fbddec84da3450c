//! Evaluating many formulas at once: one vector for each state, and one lane for each formula.

mod dispatch;
mod kernel;
mod lanes;
mod mixed;
mod subgraph;

pub(crate) use dispatch::{Vectorised, dispatch};
pub(crate) use kernel::{Kernel, connective};
pub(crate) use lanes::{LANES, Lanes, Words, set_lane};
pub(crate) use mixed::MixedNode;
pub(crate) use subgraph::{Numbering, Subgraph};
