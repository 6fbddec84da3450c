//! What a search has cost so far.

use std::fmt;
use std::time::Duration;

/// What decided a size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SettledBy {
    /// The SAT solver.
    Sat,
    /// The sweep.
    Sweep,
    /// Neither: a formula of this size was already known, or it turned out that none of any size
    /// exists.
    Bound,
}

/// The work on one size.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SizeStats {
    /// The size.
    pub size: usize,
    /// `None` while the size is open.
    pub settled_by: Option<SettledBy>,
    /// The solver's variables, those of earlier sizes included.
    pub variables: usize,
    /// The clauses given to the solver, those of earlier sizes included.
    pub clauses: usize,
    /// The examples that the solver has been told of so far.
    pub examples_encoded: usize,
    /// The states of the quotient that it has been told of so far.
    pub states_encoded: usize,
    /// The calls to the solver for this size.
    pub solver_calls: usize,
    /// The time spent on this size.
    pub time: Duration,
}

/// The work of a whole search.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The states of all structures.
    pub states: usize,
    /// The states that are left once indistinguishable ones are merged.
    pub quotient_states: usize,
    /// The examples that are left once duplicates are merged.
    pub examples: usize,
    /// The clause layers in the solver: one for each node index.
    pub layers: usize,
    /// The time spent on the precheck and the quotient.
    pub precheck_time: Duration,
    /// The sizes in the order tried. One recurs if it is taken up again, after new examples or for
    /// another alternative.
    pub sizes: Vec<SizeStats>,
}

impl fmt::Display for SizeStats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = match self.settled_by {
            Some(SettledBy::Sat) => "settled by the solver",
            Some(SettledBy::Sweep) => "settled by the sweep",
            Some(SettledBy::Bound) => "settled by a bound",
            None => "still open",
        };
        let Self { size, time, solver_calls, examples_encoded, states_encoded, variables, clauses, .. } = self;
        write!(
            f,
            "size {size}: {state} after {time:.2?} ({solver_calls} solver calls; {examples_encoded} examples, \
             {states_encoded} states, {variables} variables and {clauses} clauses encoded)"
        )
    }
}
