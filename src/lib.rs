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
//! | do what a command does, and get its [`report`] | [`Request`], [`Input`] |
//! | say what a change broke, or grade a specification | [`Request::diff`], [`Request::audit`] |
//! | compile a model in SMV or ISPL | [`Model`] |
//! | get structures | [`Reader`], [`Structure::kripke`], [`Structure::game`], [`Automaton`], [`Generator`] |
//! | learn a formula | [`learn`], or [`IncrementalLearner`] to go size by size, add examples or list alternatives |
//! | mine properties from good models alone | [`Miner`] |
//! | say what to look for | [`Options`], [`Fragment`], [`Sketch`] |
//! | ask whether any formula exists | [`separable`] |
//! | check, explain and show a formula | [`check`], [`explain`], [`Drawing`], [`Formula::render`] |
//! | use another SAT solver | [`Cnf`], or the `ipasir` feature |
//!
//! The default feature `cli` builds the binary. Turn it off to leave out its dependencies.

// Each part uses only those above it.
mod base;

mod model;

mod logic;

mod lang;

mod verify;

mod io;

mod synth;

pub mod report;

mod tasks;

pub use base::{Advice, CancelHandle, StopReason, Warning, WarningKind, split_list};
pub use io::{Automaton, Drawing};
pub use io::{Dialect, Format, JSON_SCHEMA, Reader, WriteError};
pub use io::{GenerateError, Generator, StructureKind};
pub use lang::{Model, MutationKind, ReadError, ReadErrorKind, Specification, SpecificationKind};
pub use logic::{Formula, FormulaError, Fragment, Negation, Rendered, RenderedList, Sketch, Syntax};
pub use model::{Initial, Language, ModelError, Sample, Side, Structure, StructureBuilder, Summary};
pub use synth::candidates::Variant;
pub use synth::diff::{Counterexample, CounterexampleStep, Origin, Stuck};
pub use synth::encode::Encoding;
pub use synth::learner::{
    Alternatives, Approximation, Checkpoint, Cnf, Engine, Error, IncrementalLearner, Options, Outcome, Progress,
    Separability, SettledBy, Shard, SizeStats, Solution, Stats, Step, learn, separable,
};
pub use synth::mine::{Mined, Miner, MiningProgress, Mutant, Property, Suspicion};
pub use synth::sat::solver_signature;
pub use synth::separate::{Cause, Culprit, Reason};
pub use tasks::{Faults, Input, Picture, Request, Session, Status};
pub use verify::check::{
    Divergence, Explanation, LookAlike, PathStep, Report, RunStep, Strategy, StrategyMove, Trace, Verdict, check,
    check_as_mcmas, explain, shortest_divergence,
};
pub use verify::explore::{Backend, Exploration};

// The unit tests share the oracle of the integration tests, which names this crate.
#[cfg(test)]
extern crate self as branchlearn;
#[cfg(test)]
#[path = "../tests/oracle/mod.rs"]
mod oracle;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
