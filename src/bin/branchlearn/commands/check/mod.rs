//! `check`: a formula's verdict on each structure.

mod specs;

use std::path::PathBuf;

use branchlearn::{Formula, Report, Sample, check};
use serde_json::{Value, json};

use crate::args::{FormulaText, Input, Limits, Reading};
use crate::exit::{Exit, Failure};
use crate::explanation::Account;
use crate::output::{print_json, print_lines};
use crate::present::{Style, object, side_name, verdict_json, verdict_word, warn_of_mcmas};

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
    formula: Option<FormulaText>,

    /// Check the specifications that this model's own file has
    #[arg(long, value_name = "MODEL", conflicts_with_all = ["formula", "sample", "positive", "negative", "syntax"])]
    specs: Option<PathBuf>,

    #[command(flatten)]
    input: Input,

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

struct Checked {
    formula: Formula,
    sample: Sample,
    report: Report,
    account: Option<Account>,
}

fn work(args: &Args) -> Result<Checked, Failure> {
    let text = args.formula.as_ref().ok_or_else(|| Failure::Usage("give a formula, or --specs".into()))?;
    let formula = text.parse("the formula", Formula::from_smv)?;
    let (sample, initial) = (args.input.load(|reader| reader.formula(&formula))?, args.reading.initial());
    text.vet::<Formula>("the formula", formula.propositions(), &sample)?;
    let report = check(&formula, &sample, initial)?;
    let account = args.explain.then(|| Account::new(&formula, &sample, initial)).transpose()?;
    Ok(Checked { formula, sample, report, account })
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    if let Some(path) = args.specs.clone() {
        return specs::run(args, path);
    }
    let style = args.style.clone();
    let Checked { formula, sample, report, account } = match args.limits.supervisor().run(move || work(&args), || {}) {
        Ok(checked) => checked?,
        Err(reason) => return style.print_stop(reason, json!({"consistent": null, "structures": []})),
    };

    if style.json {
        let mut fields = object(json!({"consistent": report.is_consistent(), "errors": report.errors()}));
        fields.extend(style.formula_json(Some(&formula), &sample)?);
        fields.insert("structures".into(), report.verdicts.iter().map(verdict_json).collect::<Value>());
        fields.extend(account.iter().flat_map(Account::json));
        print_json(&fields.into())?;
    } else {
        let mut lines = Vec::new();
        for verdict in &report.verdicts {
            let mark = if verdict.errors == 0 { "ok   " } else { "WRONG" };
            lines.push(format!("{mark} {} {} {}", side_name(verdict.side), verdict_word(verdict), verdict.name));
        }
        lines.push(match report.verdicts.iter().filter(|verdict| verdict.errors > 0).count() {
            0 => "consistent".to_owned(),
            wrong => format!("not consistent: wrong on {wrong} of {}", report.verdicts.len()),
        });
        lines.extend(account.iter().flat_map(Account::lines));
        match style.is_native() {
            true => warn_of_mcmas(&formula, &sample)?,
            false => print_lines(&style.formula_lines(&formula, &sample)?)?,
        }
        print_lines(&lines.iter().map(|line| style.note(line)).collect::<Vec<_>>())?;
    }
    Ok(report.is_consistent().into())
}
