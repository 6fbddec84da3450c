//! `encode`: one size's SAT problem for any solver, and that solver's answer as a formula.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use branchlearn::{Cnf, Error};
use serde_json::json;

use crate::args::{Input, Limits, Question, read_text};
use crate::exit::{Exit, Failure};
use crate::output::{Destination, print_json, print_lines};
use crate::present::{Style, object};

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn encode examples/mutex.sp --size 5 --output mutex.cnf
  cadical mutex.cnf > mutex.out
  branchlearn encode examples/mutex.sp --size 5 --decode mutex.out")]
pub struct Args {
    #[command(flatten)]
    input: Input,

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

pub fn run(args: Args) -> Result<Exit, Failure> {
    let Args { input, size, decode, question, limits, destination, style } = args;
    if decode.is_none() && (style.json || !style.is_native()) {
        return Err(Failure::Usage("--json and --syntax go with --decode; the clauses are always DIMACS".into()));
    }
    destination.check()?;
    let supervisor = limits.supervisor();
    let options = supervisor.limit(question.options()?);
    let work = move || -> Result<_, Failure> {
        let answer = decode.map(|path| read_text(&path).map(|text| (path, text))).transpose()?;
        let sample = input.load_to_learn(&question)?;
        Ok((Cnf::new(&sample, &options, size.get())?, sample, answer))
    };
    let (cnf, sample, answer) = supervisor.run(work, || {})??;
    let Some((path, text)) = answer else {
        return destination.write(&supervisor, |out| cnf.write_dimacs(out)).map(|()| Exit::Yes);
    };

    let solution = cnf.decode(&text).map_err(|error| match error {
        Error::SolverOutput { line: Some(line), message, .. } => {
            Failure::Usage(format!("{}:{line}: {message}", path.display()))
        }
        other => Failure::Usage(format!("{}: {other}", path.display())),
    })?;
    if style.json {
        let mut fields = object(json!({"satisfiable": solution.is_some()}));
        fields.extend(style.solution_json(solution.as_ref(), &sample)?);
        print_json(&fields.into())?;
    } else if let Some(solution) = &solution {
        print_lines(&style.solution_lines(
            solution,
            &sample,
            &format!("size {}, checked on the sample", solution.formula.size()),
        )?)?;
    } else {
        print_lines(&[style.note(&format!("no formula up to size {size}, says the solver"))])?;
    }
    Ok(solution.is_some().into())
}
