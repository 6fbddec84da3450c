//! The propositional encoding, grown a layer at a time.
//!
//! Layer i is node i of the formula: its syntax, and its value at each encoded state. None of that
//! depends on the final size, so it is written once. Only "layer n is the root" does, and those
//! clauses sit behind an activation literal. `docs/method.md` has the whole picture.

mod coalition;
mod cost;
mod decode;
mod encoder;
mod fairness;
mod knowledge;
mod layer;
mod lemma;
mod loops;
mod polarity;
mod pre;
mod refutation;
mod repair;
mod runs;
mod semantics;
mod sketch;
mod symmetry;
mod unrolled;

pub(crate) use encoder::Encoder;
pub use encoder::Encoding;
pub(crate) use runs::{Fact, Runs};
