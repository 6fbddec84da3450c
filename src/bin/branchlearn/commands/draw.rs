//! `draw`: a structure as a picture.

use std::num::NonZeroUsize;

use branchlearn::{Options, Picture};
use clap::ValueEnum;

use crate::args::{FormulaArgument, InputArgs, Limits, Reading};
use crate::console::Console;
use crate::exit::{Exit, Failure};
use crate::output::Destination;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Target {
    Dot,
    Svg,
}

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn draw examples/arbiter.sp --formula 'AG (req -> AF grant)' --output why.svg
  branchlearn draw examples/train_gate.json --structure 2 --to dot")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// Mark where this formula holds, and the path that explains its verdict
    #[arg(long, allow_hyphen_values = true)]
    formula: Option<FormulaArgument>,

    /// The structure of a sample to draw: its name, the end of it, or its number from 1
    /// [default: the first that the formula rejects, or else the first]
    #[arg(long, value_name = "NAME|N")]
    structure: Option<String>,

    /// Draw only the N states nearest to the path [default: 20, or all for DOT without a formula]
    #[arg(long, value_name = "N")]
    max_states: Option<NonZeroUsize>,

    #[command(flatten)]
    reading: Reading,

    /// The format to write [default: by the output's extension, or else dot]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Target>,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    destination: Destination,
}

pub fn run(args: Args, console: &Console) -> Result<Exit, Failure> {
    let Args { input, formula, structure, max_states, reading, to, limits, destination } = args;
    destination.check()?;
    if to.is_none() && destination.has_extension(&["png", "pdf", "jpg", "jpeg", "gif", "eps"]) {
        return Err(Failure::Usage("only DOT and SVG can be drawn: name the file .dot or .svg".into()));
    }
    let (mut picture, deadline) = (Picture::default(), limits.deadline());
    picture.formula = formula.map(|formula| formula.read()).transpose()?;
    (picture.structure, picture.max_states) = (structure, max_states.map(NonZeroUsize::get));
    picture.is_svg = to.map_or(destination.has_extension(&["svg"]), |to| to == Target::Svg);
    let request =
        console.request(limits.apply(Options::new().initial(reading.initial()))).reader(input.format.reader());
    destination
        .write_text(deadline, &console.run(|| request.draw(&input.input(), &picture))?.content)
        .map(|()| Exit::Yes)
}
