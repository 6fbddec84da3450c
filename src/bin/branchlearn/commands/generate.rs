//! `generate`: a random sample that a formula splits.

use std::ops::RangeInclusive;

use branchlearn::{Format, Generator, Options, Request, StructureKind};
use clap::ValueEnum;

use super::convert::{Target, format_for};
use crate::args::{FormulaArgument, Limits};
use crate::console::Console;
use crate::exit::{Exit, Failure};
use crate::output::Destination;

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Kind {
    Kripke,
    TurnBased,
    Concurrent,
}

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn generate 'AG (p -> AF q)' --examples 40 --states 5..20 --seed 7 --output response.sp
  branchlearn generate '<<0>>G (p -> <<1,2>>F q)' --kind concurrent --agents 3 --near-miss")]
pub struct Args {
    /// The formula that splits the structures, or @FILE to read it from a file
    #[arg(allow_hyphen_values = true)]
    formula: FormulaArgument,

    /// The number of examples, half on each side
    #[arg(long, value_name = "N", default_value_t = 20)]
    examples: usize,

    /// The number of positives, in place of half the examples
    #[arg(long, value_name = "N")]
    positives: Option<usize>,

    /// The number of negatives, in place of half the examples
    #[arg(long, value_name = "N")]
    negatives: Option<usize>,

    /// The states of each structure: a number, or a range with both ends included
    #[arg(long, value_name = "N|MIN..MAX", default_value = "5..10", value_parser = parse_range)]
    states: RangeInclusive<usize>,

    /// The initial states of each structure
    #[arg(long, value_name = "N", default_value_t = 1)]
    initial_states: usize,

    /// The number of propositions [default: the formula's]
    #[arg(long, value_name = "N")]
    propositions: Option<usize>,

    /// The number of agents [default: the formula's, and at least 2]
    #[arg(long, value_name = "N")]
    agents: Option<usize>,

    /// The kind of structure [default: turn-based if there are coalitions or agents, else kripke]
    #[arg(long)]
    kind: Option<Kind>,

    /// Make each negative from a positive, by changing one label or one move
    #[arg(long)]
    near_miss: bool,

    /// The seed of the random numbers
    #[arg(long, default_value_t = 0)]
    seed: u64,

    /// The format to write [default: by the output's extension, or else sp]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Target>,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    destination: Destination,
}

fn parse_range(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (low, high) = text.split_once("..").or(text.split_once('-')).unwrap_or((text, text));
    let range = low.parse().ok().zip(high.trim_start_matches('=').parse().ok()).filter(|(low, high)| low <= high);
    range.map(|(low, high)| low..=high).ok_or("expected a number, or a range such as 5..20")
}

pub fn run(args: Args, console: &Console) -> Result<Exit, Failure> {
    let (format, deadline) = (format_for(args.to, &args.destination, Format::Sp)?, args.limits.deadline());
    let mut generator = Generator::new(&Request::formula(&args.formula.read()?)?)
        .examples(args.positives.unwrap_or(args.examples.div_ceil(2)), args.negatives.unwrap_or(args.examples / 2))
        .states(args.states.clone())
        .initial_states(args.initial_states)
        .near_misses(args.near_miss)
        .seed(args.seed);
    generator = args.propositions.into_iter().fold(generator, Generator::propositions);
    generator = args.agents.into_iter().fold(generator, Generator::agents);
    let kind = args.kind.map(|kind| match kind {
        Kind::Kripke => StructureKind::Kripke,
        Kind::TurnBased => StructureKind::TurnBased,
        Kind::Concurrent => StructureKind::Concurrent,
    });
    let generator = kind.into_iter().fold(generator, Generator::kind);
    let request = console.request(args.limits.apply(Options::new()));
    args.destination
        .write_text(deadline, &console.run(|| request.generate(&generator, format))?.content)
        .map(|()| Exit::Yes)
}
