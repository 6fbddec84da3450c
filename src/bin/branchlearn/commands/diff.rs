//! `diff`: what a change to a model has broken, and what it has gained.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use branchlearn::Input;
use branchlearn::report::DiffStatus;

use crate::args::{InputFormat, Limits, Shape, Style, Threads};
use crate::console::Console;
use crate::exit::{Exit, Failure};

#[derive(Debug, Clone, clap::Args)]
#[command(
    mut_arg("sketch", |sketch| sketch.hide(true)),
    after_help = "\
Examples:
  branchlearn diff examples/lock/good.smv examples/lock/faulty.smv
  branchlearn diff examples/coffee/good.dot examples/coffee/greedy.dot --count 1
  branchlearn diff examples/bridge/good.ispl examples/bridge/faulty.ispl --syntax mcmas

Exit codes: 0 equivalent, 1 different, 2 bad input or usage, 3 stopped."
)]
pub struct Args {
    /// The model before the change
    old: PathBuf,

    /// The model after it
    new: PathBuf,

    /// List at most K guarantees that are lost, and K that are gained
    #[arg(long, value_name = "K", default_value = "5")]
    count: NonZeroUsize,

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
    let Args { old, new, count, threads, format, shape, limits, style } = args;
    let request = shape.sketched(console.request(limits.apply(threads.apply(shape.options()?))))?;
    let request = request.reader(format.reader()).syntax(style.syntax()).count(count.get());
    let (old, new) = (Input::file(old), Input::file(new));
    let report = console.run(|| request.diff(&old, &new))?;
    console.print(&report)?;
    Ok(if report.status == DiffStatus::Stopped {
        Exit::Stopped
    } else {
        Exit::from(report.status == DiffStatus::Equivalent)
    })
}
