//! The built-in solver.

use super::{ClauseSink, Lit, Solver, Valuation, Watch};
use crate::base::Halt;

pub(crate) struct Cadical(cadical::Solver<Watch>);

impl cadical::Callbacks for Watch {
    fn terminate(&mut self) -> bool {
        self.should_give_up()
    }
}

impl ClauseSink for Cadical {
    #[inline]
    fn add_clause(&mut self, clause: &[Lit]) {
        self.0.add_clause(clause.iter().map(|lit| lit.number()));
    }
}

impl Valuation for Cadical {
    fn value(&self, lit: Lit) -> bool {
        (self.0.value(lit.number().abs()) == Some(true)) == (lit.number() > 0)
    }
}

impl Solver for Cadical {
    fn new() -> Self {
        #[cfg(test)]
        super::SOLVERS_MADE.set(super::SOLVERS_MADE.get() + 1);
        // Clauses keep coming, so what inprocessing eliminates would only have to be put back.
        Self(cadical::Solver::with_config("plain").unwrap_or_default())
    }

    fn signature() -> String {
        cadical::Solver::<Watch>::new().signature().to_owned()
    }

    fn solve(&mut self, assumptions: &[Lit], watch: &mut Watch) -> Result<bool, Halt> {
        self.0.set_callbacks(Some(watch.clone()));
        let answer = self.0.solve_with(assumptions.iter().map(|lit| lit.number()));
        if let Some(used) = self.0.get_callbacks() {
            std::mem::swap(watch, used);
        }
        watch.conclude(answer)
    }
}
