//! The encoding as a file for another solver, and that solver's answer as a formula.

use std::io::{self, Write};

use super::{Error, Options, Solution};
use crate::base::{Meter, within_allowance};
use crate::logic::Dag;
use crate::model::Sample;
use crate::synth::encode::{Encoder, Encoding};
use crate::synth::reduce::{Problem, Reduction, Task};
use crate::synth::sat::{Assignment, Dimacs, Lit, Valuation};

/// The paper's propositional formula: satisfiable exactly if some formula of at most a given size
/// is consistent.
///
/// The same sample, options and size always give the same clauses, so an answer can be decoded by
/// a `Cnf` that is built anew.
pub struct Cnf {
    task: Task,
    encoder: Encoder<Dimacs>,
    /// The activation literal of each size.
    sizes: Vec<Lit>,
}

impl Cnf {
    /// Encodes the sample. Of the options, only the fragment, the reading of initial states, the
    /// sketch, the errors allowed and the limits matter.
    pub fn new(sample: &Sample, options: &Options, max_size: usize) -> Result<Self, Error> {
        let (task, mut meter) = (options.task(sample)?, Meter::new(&options.limits));
        let problem = Problem::new(&task, Reduction::default().run(&task, &mut meter)?);
        let mut encoder = Encoder::new(Dimacs::default(), Encoding::Unrolled, problem.max_errors);
        encoder.add_everything(&problem, &mut meter)?;
        let mut sizes = Vec::new();
        for size in 1..=max_size {
            meter.poll()?;
            sizes.push(encoder.open(&problem, size));
            within_allowance(encoder.write_pending(&problem, &mut meter))?;
        }
        let gate = encoder.gate();
        encoder.clauses.require(&[], [gate]);
        encoder.clauses.require(&[], sizes.iter().copied().filter(|_| !problem.is_doomed));
        Ok(Self { task, encoder, sizes })
    }

    /// Writes the clauses in the DIMACS format.
    pub fn write_dimacs(&self, mut out: impl Write) -> io::Result<()> {
        writeln!(
            out,
            "c branchlearn {}: is a formula of size at most {} consistent?",
            env!("CARGO_PKG_VERSION"),
            self.sizes.len()
        )?;
        self.encoder.clauses.sink.write(self.encoder.clauses.variables(), out)
    }

    /// Reads what a solver printed for these clauses, in the format of the SAT competitions or of
    /// MiniSat. `None` means that it found them unsatisfiable, which is taken on trust.
    pub fn decode(&self, solver_output: &str) -> Result<Option<Solution>, Error> {
        let parsed = Assignment::parse(solver_output)
            .map_err(|(line, message)| Error::SolverOutput { line: Some(line), message })?;
        let Some(model) = parsed else { return Ok(None) };
        let size = self
            .sizes
            .iter()
            .position(|&active| model.value(active))
            .filter(|_| self.encoder.clauses.sink.is_satisfied_by(&model));
        let dag = size.and_then(|index| self.encoder.decode(&model, index + 1)).map(Dag::from_nodes);
        let solution = dag.and_then(|dag| Meter::without_limits(|meter| Solution::checked(&dag, &self.task, meter)));
        let message =
            "this is not a model of the encoding: was it made from the same sample, options and size?".to_owned();
        solution.map(Some).ok_or(Error::SolverOutput { line: None, message })
    }
}

impl std::fmt::Debug for Cnf {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let clauses = &self.encoder.clauses;
        f.debug_struct("Cnf")
            .field("variables", &clauses.variables())
            .field("clauses", &clauses.count())
            .finish_non_exhaustive()
    }
}
