//! Properties that hold in all of some models, ranked by the mutants of those models that they reject.
//!
//! Nothing that is listed is hollow, and mutants are the proof. One that a property rejects shows that it is no
//! tautology, and one that another property accepts shows that this does not imply it. Each module here uses
//! only those listed above it.

mod alphabet;
mod encoding;

mod part;
mod variables;

mod pool;
mod template;

mod family;
mod mutants;

mod appeal;
mod shapes;
mod vacuity;

mod exclusions;
mod query;

mod collect;
mod strongest;

mod score;
mod spell;

mod choose;

mod miner;
#[cfg(test)]
mod tests;

pub use miner::{Mined, Miner, MiningProgress, Property};
pub use mutants::Mutant;
