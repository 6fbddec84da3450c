//! Finds the smallest CTL or ATL formula that holds on some systems and fails on others, or proves
//! that there is none.
//!
//! ```
//! use branchlearn::{Options, Outcome, Sample, Structure, learn};
//!
//! // A server that always answers, and one that can keep a client waiting for ever.
//! let server = |name: &str| {
//!     Structure::kripke(name)
//!         .state("asked", ["request"])
//!         .state("answered", ["grant"])
//!         .initial("asked")
//!         .transition("asked", "answered")
//!         .transition("answered", "asked")
//! };
//! let good = server("good").build()?;
//! let bad = server("bad").transition("asked", "asked").build()?;
//!
//! let outcome = learn(&Sample::new([good], [bad])?, &Options::new())?;
//! let Outcome::Minimal(solution) = outcome else { panic!("the servers differ") };
//! assert_eq!(solution.formula.size(), 2);
//! println!("{}", solution.formula); // AX grant
//! # Ok::<(), branchlearn::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | get structures | [`Reader`], [`Structure::kripke`], [`Structure::game`], [`Generator`] |
//! | learn a formula | [`learn`], or [`IncrementalLearner`] to go size by size, add examples or list alternatives |
//! | mine properties from good models alone | [`Miner`] |
//! | say what to look for | [`Options`], [`Fragment`], [`Sketch`] |
//! | ask whether any formula exists | [`separable`] |
//! | check, explain and show a formula | [`check`], [`explain`], [`Drawing`], [`Formula::render`] |
//! | use another SAT solver | [`Cnf`], or the `ipasir` feature |
//!
//! The default feature `cli` builds the binary. Turn it off to leave out its dependencies.

// Each module uses only those above it.
mod limits;

mod threads;

mod model;

mod logic;

mod check;

mod explore;

mod ispl;
mod smv;

mod format;

mod reduce;

mod separate;

mod support;

mod sat;

mod encode;

mod vector;

mod sweep;

mod search;

mod learn;

mod draw;
mod generate;
mod mine;

pub use check::{
    Divergence, Explanation, PathStep, Report, RunStep, Strategy, StrategyMove, Trace, Verdict, check, check_as_mcmas,
    explain, shortest_divergence,
};
pub use draw::Drawing;
pub use encode::Encoding;
pub use explore::Exploration;
pub use format::{Dialect, Format, JSON_SCHEMA, ReadError, ReadErrorKind, Reader, WriteError};
pub use generate::{GenerateError, Generator, StructureKind};
pub use learn::{
    Alternatives, Approximation, Cnf, Engine, Error, IncrementalLearner, Options, Outcome, Progress, Separability,
    SettledBy, SizeStats, Solution, Stats, Step, learn, separable,
};
pub use limits::{CancelHandle, StopReason};
pub use logic::{Formula, FormulaError, Fragment, Rendered, RenderedList, Sketch, Specification, Syntax};
pub use mine::{Mined, Miner, MiningProgress, Mutant, Property};
pub use model::{Initial, ModelError, Sample, Side, Structure, StructureBuilder, Summary};
pub use sat::solver_signature;
pub use separate::{Cause, Culprit, Reason};

// The unit tests share the oracle of the integration tests, which names this crate.
#[cfg(test)]
extern crate self as branchlearn;
#[cfg(test)]
#[path = "../tests/oracle/mod.rs"]
mod oracle;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
