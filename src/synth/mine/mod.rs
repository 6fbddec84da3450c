//! Properties that hold in all of some models, ranked by the mutants of those models that they reject.
//!
//! Nothing that is listed is vacuous, and mutants are the proof. One that a property rejects shows that it is no
//! tautology, and one that another property accepts shows that this does not imply it. Each module here uses
//! only those listed above it.

mod mutant;
mod mutator;

mod query;
mod strongest;

mod choose;
mod suspicious;

mod miner;
#[cfg(test)]
mod tests;

pub use miner::{Mined, Miner, MiningProgress, Property};
pub use mutant::Mutant;
pub use suspicious::Suspicion;
