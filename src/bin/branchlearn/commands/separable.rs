//! `separable`: whether any formula of the fragment is consistent.

use crate::args::{InputArgs, Limits, Question, Style};
use crate::console::Console;
use crate::exit::{Exit, Failure};

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn separable examples/mutex.sp
  branchlearn separable examples/mutex.sp --operators 'EF,&' --timeout 60")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    question: Question,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    style: Style,
}

pub fn run(Args { input, question, limits, style }: Args, console: &Console) -> Result<Exit, Failure> {
    let request = question.shape.sketched(console.request(limits.apply(question.options()?)))?;
    let report =
        console.run(|| request.reader(input.format.reader()).syntax(style.syntax()).separable(&input.input()))?;
    console.print(&report)?;
    Ok(report.separable.map_or(Exit::Stopped, Exit::from))
}
