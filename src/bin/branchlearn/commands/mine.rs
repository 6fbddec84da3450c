//! `mine`: properties of good models, with no faulty ones to go by.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use branchlearn::Input;
use branchlearn::report::MineStatus;

use crate::args::{InputFormat, Limits, Shape, Style, Threads};
use crate::console::Console;
use crate::exit::{Exit, Failure};

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn mine examples/lock/good.smv --count 5 --syntax nusmv
  branchlearn mine examples/coffee/good.dot --explain
  branchlearn mine examples/lock/good.smv --sketch 'AG (a.state = critical -> AF ?)'")]
pub struct Args {
    /// Models that behave well: files, folders of them, or one sample file
    #[arg(value_name = "MODEL", required = true)]
    models: Vec<PathBuf>,

    /// List at most K properties
    #[arg(long, value_name = "K", default_value = "10")]
    count: NonZeroUsize,

    /// Show a mutant that each property catches, and the path on which it fails
    #[arg(long)]
    explain: bool,

    /// What the mutants are drawn from
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    format: InputFormat,

    #[command(flatten)]
    shape: Shape,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    style: Style,
}

pub fn run(args: Args, console: &Console) -> Result<Exit, Failure> {
    let Args { models, count, explain, seed, threads, format, shape, limits, style } = args;
    let request = shape.sketched(console.request(limits.apply(threads.apply(shape.options()?))))?;
    let request = request.reader(format.reader()).syntax(style.syntax()).explain(explain).count(count.get()).seed(seed);
    let input = match &models[..] {
        [only] if !only.is_dir() => Input::file(only),
        _ => Input::sides(&models, [""; 0]),
    };
    let report = console.run(|| request.mine(&input))?;
    console.print(&report)?;
    Ok(if report.status == MineStatus::Stopped {
        Exit::Stopped
    } else {
        Exit::from(report.status == MineStatus::Mined)
    })
}
