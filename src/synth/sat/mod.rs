//! Literals, clauses, and the solvers and files that take them.

#[cfg(not(feature = "ipasir"))]
mod cadical;
mod clauses;
mod dimacs;
#[cfg(feature = "ipasir")]
mod ipasir;

use std::num::NonZeroI32;
use std::ops::Not;

use crate::base::{Halt, Meter};

// Only one of the two is ever named, so only one is linked. Both define the IPASIR symbols.
#[cfg(not(feature = "ipasir"))]
pub(crate) use cadical::Cadical as Backend;
pub(crate) use clauses::{Clauses, Counter};
pub(crate) use dimacs::{Assignment, Dimacs};
#[cfg(feature = "ipasir")]
pub(crate) use ipasir::Ipasir as Backend;

/// The name and version of the SAT solver that is linked in, as it reports them.
pub fn solver_signature() -> String {
    Backend::signature()
}

/// A variable or its negation, numbered as in DIMACS.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Lit(NonZeroI32);

impl Lit {
    /// The literal if `value` is true, and otherwise its negation.
    #[inline]
    pub fn is(self, value: bool) -> Self {
        if value { self } else { !self }
    }

    fn number(self) -> i32 {
        self.0.get()
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(-self.0)
    }
}

pub(crate) trait ClauseSink {
    fn add_clause(&mut self, clause: &[Lit]);
}

pub(crate) trait Valuation {
    /// A variable that the model leaves open is false.
    fn value(&self, lit: Lit) -> bool;
}

/// An incremental solver. Its [`Valuation`] is valid from a satisfiable call until the next clause.
pub(crate) trait Solver: ClauseSink + Valuation + Send {
    fn new() -> Self;

    fn signature() -> String;

    /// Whether the clauses are satisfiable under the assumptions. A halt keeps what was learned.
    fn solve(&mut self, assumptions: &[Lit], watch: &mut Watch) -> Result<bool, Halt>;
}

/// Answers a solver's regular question whether it should give up. The questions come at the same
/// points in every run, so counting them is a reproducible measure of its work.
#[derive(Debug, Clone)]
pub(crate) struct Watch {
    pub meter: Meter,
    /// The first questions of a call come in quick succession, before conflicts slow the search.
    quick_questions: usize,
    work_per_question: usize,
    halt: Option<Halt>,
}

impl Watch {
    /// For one call on a formula of this size.
    pub fn new(meter: Meter, variables: usize, clauses: usize) -> Self {
        Self { meter, quick_questions: variables / 24, work_per_question: 50_000 + 12 * clauses, halt: None }
    }

    fn should_give_up(&mut self) -> bool {
        self.quick_questions = self.quick_questions.saturating_sub(1);
        let work = if self.quick_questions > 0 { self.work_per_question / 8 } else { self.work_per_question };
        self.halt =
            self.halt.or_else(|| self.meter.poll().map_err(Halt::from).and_then(|()| self.meter.spend(work)).err());
        self.halt.is_some()
    }

    /// The result of a call that ended with `answer`.
    fn conclude(&mut self, answer: Option<bool>) -> Result<bool, Halt> {
        answer.ok_or(self.halt.take().unwrap_or(Halt::OutOfWork))
    }
}

#[cfg(test)]
thread_local! {
    /// How many solvers this thread has made.
    pub(crate) static SOLVERS_MADE: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}
