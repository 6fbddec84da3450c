//! One file for each command.

mod audit;
mod batch;
mod check;
mod convert;
mod diff;
mod draw;
mod encode;
mod generate;
mod inspect;
mod learn;
mod manual;
mod mine;
mod separable;

use crate::console::Console;
use crate::exit::{Exit, Failure};

// Only the command that runs has its flags built.
#[derive(clap::Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Find a smallest formula that accepts the positives and rejects the negatives
    Learn(learn::Args),
    /// Say what a change to a model has broken: the guarantees lost, and those gained
    Diff(diff::Args),
    /// List properties that hold in good models, with no faulty ones to go by
    Mine(mine::Args),
    /// Grade a model's specifications by the faults that they catch, and suggest what they lack
    Audit(audit::Args),
    /// Give a formula's verdict on each structure, or check a model's own specifications
    Check(check::Args),
    /// Decide whether any formula is consistent, and give one
    Separable(separable::Args),
    /// Show what was understood of a sample
    Inspect(inspect::Args),
    /// Write any input as JSON or .sp
    Convert(convert::Args),
    /// Make a random sample that a formula splits
    Generate(generate::Args),
    /// Write one size's SAT problem as DIMACS, or decode a solver's answer
    Encode(encode::Args),
    /// Draw a structure as DOT or SVG, with a formula's verdicts
    Draw(draw::Args),
    /// Learn from many samples, across the cores
    Batch(batch::Args),
    /// Print a completion script for a shell
    Completions(manual::Completions),
    /// Print the man page
    #[command(after_help = "Example:\n  branchlearn man > branchlearn.1")]
    Man,
    /// Print the JSON Schema of the JSON format, or of what --json prints
    Schema(manual::Schema),
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit, Failure> {
        match self {
            Self::Learn(args) => learn::run(args, console),
            Self::Diff(args) => diff::run(args, console),
            Self::Mine(args) => mine::run(args, console),
            Self::Audit(args) => audit::run(args, console),
            Self::Check(args) => check::run(args, console),
            Self::Separable(args) => separable::run(args, console),
            Self::Inspect(args) => inspect::run(args, console),
            Self::Convert(args) => convert::run(args, console),
            Self::Generate(args) => generate::run(args, console),
            Self::Encode(args) => encode::run(args, console),
            Self::Draw(args) => draw::run(args, console),
            Self::Batch(args) => batch::run(args, console),
            Self::Completions(args) => manual::completions(&args),
            Self::Man => manual::man_page(),
            Self::Schema(args) => manual::schema(&args),
        }
    }
}
