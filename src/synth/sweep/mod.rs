//! Exact enumeration of all formula DAGs of one size, 512 at a time.
//!
//! A DAG is a straight-line program. Its first nodes, the *prefix*, differ from lane to lane of a
//! vector, and are evaluated once for a batch. Its last nodes are then enumerated for all lanes
//! together, with one vector operation for each move of a structure. Examples are evaluated only
//! while some lane is still alive, the best refuters first.
//!
//! Keeping one formula for each truth vector would not be exact: size counts shared subformulas
//! once, so a larger operand can make a smaller whole. A node is pruned only in favour of one that
//! can take its place in the same program.

mod batch;
mod cache;
mod census;
mod equivalence;
mod forecast;
mod instruction;
mod matching;
mod pass;
mod pattern;
mod prefixes;
mod probes;
mod ranking;
mod rules;
mod screening;
mod search;
mod space;
mod suspects;
mod swept;
#[cfg(test)]
mod tests;
mod walker;
mod worker;

pub(crate) use search::{RoundEnd, Sweep};
