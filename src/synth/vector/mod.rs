//! Evaluating many formulas at once: one vector for each state, and one lane for each formula.

mod dispatch;
mod errors;
mod fairness;
mod kernel;
mod lanes;
mod mixed;
mod registers;
mod subgraph;

#[cfg(test)]
pub(crate) use dispatch::test_each_instruction_set;
pub(crate) use dispatch::{InstructionSet, Vectorised, dispatch};
pub(crate) use errors::Errors;
pub(crate) use kernel::{Kernel, WORK_PER_STEP, connective};
pub(crate) use lanes::{LANES, Lanes, Words, has_lane, lanes_of, set_lane, transposed};
pub(crate) use mixed::MixedNode;
pub(crate) use subgraph::{Numbering, Subgraph};
