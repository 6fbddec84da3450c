//! `draw`: a structure as a picture.

use std::num::NonZeroUsize;

use branchlearn::{Drawing, Formula, Reader, Sample, Structure, check};
use clap::ValueEnum;

use crate::args::{FormulaText, Input, Limits, Reading};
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
    input: Input,

    /// Mark where this formula holds, and the path that explains its verdict
    #[arg(long, allow_hyphen_values = true)]
    formula: Option<FormulaText>,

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

pub fn run(args: Args) -> Result<Exit, Failure> {
    args.destination.check()?;
    if args.to.is_none() && args.destination.has_extension(&["png", "pdf", "jpg", "jpeg", "gif", "eps"]) {
        return Err(Failure::Usage("only DOT and SVG can be drawn: name the file .dot or .svg".into()));
    }
    let (supervisor, destination) = (args.limits.supervisor(), args.destination.clone());
    destination.write_text(&supervisor, &supervisor.run(move || picture(&args), || {})??)?;
    Ok(Exit::Yes)
}

fn picture(args: &Args) -> Result<String, Failure> {
    let formula: Option<Formula> =
        args.formula.as_ref().map(|text| text.parse("the formula", Formula::from_smv)).transpose()?;
    let sample = args.input.load(|reader| formula.iter().fold(reader, Reader::formula))?;
    let mut drawing = Drawing::new(choose(args, &sample, formula.as_ref())?);
    if let Some((formula, text)) = formula.as_ref().zip(args.formula.as_ref()) {
        text.vet::<Formula>("the formula", formula.propositions(), &sample)?;
        drawing = drawing.formula(formula, args.reading.initial())?;
    }
    let drawing = args.max_states.map(NonZeroUsize::get).into_iter().fold(drawing, Drawing::max_states);
    let is_svg = args.to.map_or(args.destination.has_extension(&["svg"]), |to| to == Target::Svg);
    Ok(if is_svg { drawing.to_svg() } else { drawing.to_dot() })
}

fn choose<'a>(args: &Args, sample: &'a Sample, formula: Option<&Formula>) -> Result<&'a Structure, Failure> {
    let structures: Vec<&Structure> = sample.iter().map(|(_, structure)| structure).collect();
    let index = match (&args.structure, formula) {
        (Some(wanted), _) => (structures.iter().position(|structure| structure.name() == wanted)).or_else(|| {
            wanted.parse::<usize>().map_or_else(
                |_| structures.iter().position(|structure| structure.name().ends_with(wanted)),
                |number| number.checked_sub(1),
            )
        }),
        (None, Some(formula)) => check(formula, sample, args.reading.initial())?
            .verdicts
            .iter()
            .position(|verdict| !verdict.accepted)
            .or(Some(0)),
        (None, None) => Some(0),
    };
    let chosen = index.and_then(|index| structures.get(index)).ok_or_else(|| {
        let names: Vec<&str> = structures.iter().take(5).map(|structure| structure.name()).collect();
        Failure::Usage(format!(
            "there is no such structure: the sample has {}, starting with {}",
            structures.len(),
            names.join(", ")
        ))
    })?;
    if args.structure.is_none() && structures.len() > 1 {
        log::warn!("drawing {}, of {} structures; --structure picks another", chosen.name(), structures.len());
    }
    Ok(chosen)
}
