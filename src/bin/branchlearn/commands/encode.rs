//! `encode`: one size's SAT problem for any solver, and that solver's answer as a formula.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use branchlearn::report::RequestError;
use branchlearn::{Error, Syntax};

use crate::args::{InputArgs, Limits, Question, Style};
use crate::console::Console;
use crate::exit::{Exit, Failure};
use crate::output::Destination;

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn encode examples/mutex.sp --size 5 --output mutex.cnf
  cadical mutex.cnf > mutex.out
  branchlearn encode examples/mutex.sp --size 5 --decode mutex.out")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// The clauses are satisfiable exactly if a formula of at most this size is consistent
    #[arg(long, value_name = "N")]
    size: NonZeroUsize,

    /// Read a solver's output (- for standard input) and print its formula. Give the sample, the
    /// size and the flags that the clauses were made with
    #[arg(long, value_name = "FILE", conflicts_with = "output")]
    decode: Option<PathBuf>,

    #[command(flatten)]
    question: Question,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    destination: Destination,

    #[command(flatten)]
    style: Style,
}

pub fn run(args: Args, console: &Console) -> Result<Exit, Failure> {
    let Args { input, size, decode, question, limits, destination, style } = args;
    if decode.is_none() && (style.json || style.syntax() != Syntax::Native) {
        return Err(Failure::Usage("--json and --syntax go with --decode; the clauses are always DIMACS".into()));
    }
    destination.check()?;
    let deadline = limits.deadline();
    let request = question.shape.sketched(console.request(limits.apply(question.options()?)))?;
    let (request, input) = (request.reader(input.format.reader()).syntax(style.syntax()), input.input());
    let Some(path) = decode else {
        let cnf = console.run(|| request.encode(&input, size.get()))?.content;
        return destination.write(deadline, |out| cnf.write_dimacs(out)).map(|()| Exit::Yes);
    };
    let decode = || request.decode(&input, size.get(), &request.text(&path)?);
    let report = console.run(decode).map_err(|error| match error {
        RequestError::Question(Error::SolverOutput { line, message, .. }) => {
            let line = line.map(|line| format!(":{line}")).unwrap_or_default();
            Failure::Usage(format!("{}{line}: {message}", path.display()))
        }
        other => other.into(),
    })?;
    console.print(&report).map(|()| report.satisfiable.into())
}
