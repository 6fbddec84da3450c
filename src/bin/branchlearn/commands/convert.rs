//! `convert`: any input as JSON or `.sp`.

use branchlearn::Format;
use clap::ValueEnum;

use crate::args::{InputArgs, Limits, Narrowing};
use crate::console::Console;
use crate::exit::{Exit, Failure};
use crate::output::Destination;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Target {
    Json,
    Sp,
}

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn convert examples/mutex.sp --output mutex.json
  branchlearn convert examples/coffee/good.dot --to sp")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    narrowing: Narrowing,

    /// The format to write [default: by the output's extension, or else json]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Target>,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    destination: Destination,
}

/// The format that was asked for, or that of the file's extension, or else `default`.
pub fn format_for(to: Option<Target>, destination: &Destination, default: Format) -> Result<Format, Failure> {
    destination.check()?;
    match (to, destination.path().and_then(Format::from_path)) {
        (Some(Target::Json), _) => Ok(Format::Json),
        (Some(Target::Sp), _) => Ok(Format::Sp),
        (None, Some(format @ (Format::Json | Format::Sp))) => Ok(format),
        (None, Some(_)) => Err(Failure::Usage("only JSON and .sp can be written here; `draw` writes DOT".into())),
        (None, None) => Ok(default),
    }
}

pub fn run(Args { input, narrowing, to, limits, destination }: Args, console: &Console) -> Result<Exit, Failure> {
    let (format, deadline) = (format_for(to, &destination, Format::Json)?, limits.deadline());
    let request = console.request(limits.apply(narrowing.options())).reader(input.format.reader());
    destination
        .write_text(deadline, &console.run(|| request.convert(&input.input(), format))?.content)
        .map(|()| Exit::Yes)
}
