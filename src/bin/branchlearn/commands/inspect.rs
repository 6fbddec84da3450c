//! `inspect`: what was understood of a sample.

use crate::args::{InputArgs, Limits, Narrowing};
use crate::console::Console;
use crate::exit::{Exit, Failure};

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn inspect examples/train_gate.json
  branchlearn inspect examples/coffee/good.dot --json")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    narrowing: Narrowing,

    #[command(flatten)]
    limits: Limits,

    /// Print the result as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub fn run(Args { input, narrowing, limits, .. }: Args, console: &Console) -> Result<Exit, Failure> {
    let request = console.request(limits.apply(narrowing.options())).reader(input.format.reader());
    console.print(&console.run(|| request.inspect(&input.input()))?).map(|()| Exit::Yes)
}
