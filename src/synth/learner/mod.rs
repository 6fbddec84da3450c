//! The learner. [`run`] has the method, and each module here uses only those listed above it.

mod stats;

mod answer;

mod options;

mod schedule;

mod engines;

mod bounds;
mod checkpoint;
mod earned;
mod plain;

mod portfolio;
mod vocabulary;

mod run;

mod export;
mod incremental;
mod separable;
#[cfg(test)]
mod tests;

pub use answer::{Approximation, Error, Outcome, Progress, Solution, Step};
pub use checkpoint::{Checkpoint, Shard};
pub use export::Cnf;
pub use incremental::{Alternatives, IncrementalLearner, learn};
pub use options::{Engine, Options};
pub use separable::{Separability, separable};
pub use stats::{SettledBy, SizeStats, Stats};
