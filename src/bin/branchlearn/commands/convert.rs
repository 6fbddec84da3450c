//! `convert`: any input as JSON or `.sp`.

use branchlearn::Sample;
use clap::ValueEnum;

use crate::args::{Input, Limits, Narrowing};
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
    input: Input,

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

/// Makes a sample within the limits, and writes it in the format asked for, or that of the file's extension, or else `default`.
pub fn write_sample(
    make: impl FnOnce() -> Result<Sample, Failure> + Send + 'static,
    to: Option<Target>,
    default: Target,
    limits: &Limits,
    destination: &Destination,
) -> Result<Exit, Failure> {
    destination.check()?;
    let target = match to {
        Some(target) => target,
        None if destination.has_extension(&["json"]) => Target::Json,
        None if destination.has_extension(&["sp", "str", "cgs"]) => Target::Sp,
        None if destination.path().and_then(branchlearn::Format::from_path).is_some() => {
            return Err(Failure::Usage("only JSON and .sp can be written here; `draw` writes DOT".into()));
        }
        None => default,
    };
    let supervisor = limits.supervisor();
    let work = move || -> Result<String, Failure> {
        let sample = make()?;
        Ok(if target == Target::Json { sample.to_json() } else { sample.to_sp()? })
    };
    destination.write_text(&supervisor, &supervisor.run(work, || {})??)?;
    Ok(Exit::Yes)
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let Args { input, narrowing, to, limits, destination } = args;
    write_sample(move || narrowing.load(&input), to, Target::Json, &limits, &destination)
}
