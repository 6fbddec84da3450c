//! `check`: a formula's verdict on each structure, or those of a model's own specifications.

use std::path::PathBuf;

use branchlearn::report::SpecsStatus;
use branchlearn::{Input, Options};

use crate::args::{FormulaArgument, InputArgs, Limits, Reading, Style};
use crate::console::Console;
use crate::exit::{Exit, Failure};

#[derive(Debug, Clone, clap::Args)]
#[command(mut_arg("sample", |sample| sample.required_unless_present("specs")))]
#[command(after_help = "\
Examples:
  branchlearn check 'AG (req -> AF grant)' examples/arbiter.sp --explain
  branchlearn check '<<gate>>G !inside' examples/train_gate.json --json
  branchlearn check 'AG EF (a.state = critical)' examples/lock/good.smv
  branchlearn check --specs examples/lock/faulty.smv")]
pub struct Args {
    /// The formula, in the native syntax or in SMV's, or @FILE to read it from a file
    #[arg(allow_hyphen_values = true, required_unless_present = "specs")]
    formula: Option<FormulaArgument>,

    /// Check the specifications that this model's own file has
    #[arg(long, value_name = "MODEL", conflicts_with_all = ["formula", "sample", "positive", "negative", "syntax"])]
    specs: Option<PathBuf>,

    /// Also fail if a specification is skipped, or a model has no fair path for a formula to fail on
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    reading: Reading,

    /// Say the formula in English, and show the paths and strategies behind its verdicts
    #[arg(long)]
    explain: bool,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    style: Style,
}

pub fn run(args: Args, console: &Console) -> Result<Exit, Failure> {
    let Args { formula, specs, strict, input, reading, explain, limits, style } = args;
    let request = console.request(limits.apply(Options::new().initial(reading.initial())));
    let request = request.reader(input.format.reader()).syntax(style.syntax()).explain(explain).before_exit();
    if let Some(path) = specs {
        let report = console.run(|| request.check_specs(&Input::file(path)))?;
        console.print(&report)?;
        return Ok(match report.status {
            SpecsStatus::Passed => Exit::Yes,
            SpecsStatus::Incomplete => Exit::from(!strict),
            SpecsStatus::NothingChecked => Exit::BadInput,
            SpecsStatus::Stopped => Exit::Stopped,
            _ => Exit::No,
        });
    }
    let formula = formula.ok_or_else(|| Failure::Usage("give a formula, or --specs".into()))?.read()?;
    let report = console.run(|| request.check(formula, &input.input()))?;
    console.print(&report)?;
    Ok(match report.consistent.filter(|_| report.ending.is_none()) {
        Some(is_consistent) => Exit::from(is_consistent && (!strict || report.pathless.is_empty())),
        None => Exit::Stopped,
    })
}
