//! `check --specs`: the verdicts on a model's own specifications.

use std::path::{Path, PathBuf};

use branchlearn::{Sample, Specification, check};
use serde_json::{Value, json};

use super::Args;
use crate::exit::{Exit, Failure};
use crate::explanation::Account;
use crate::output::{print_json, print_lines};
use crate::present::{object, warn_of_mcmas};

struct Checked {
    text: String,
    /// `None` if it is not in CTL or ATL.
    holds: Option<bool>,
    account: Option<Account>,
}

fn work(args: &Args, path: &Path) -> Result<Vec<Checked>, Failure> {
    let (model, specifications) = args.input.reader().specifications(path)?;
    let (sample, initial) = (Sample::new([model], [])?, args.reading.initial());
    let checked = |Specification { text, formula, .. }| {
        let report = formula.as_ref().map(|formula| check(formula, &sample, initial)).transpose()?;
        formula.iter().try_for_each(|formula| warn_of_mcmas(formula, &sample))?;
        let account = formula.filter(|_| args.explain).map(|formula| Account::new(&formula, &sample, initial));
        Ok(Checked { text, holds: report.map(|report| report.is_consistent()), account: account.transpose()? })
    };
    specifications.into_iter().map(checked).collect()
}

pub fn run(args: Args, path: PathBuf) -> Result<Exit, Failure> {
    let style = args.style.clone();
    let specs = match args.limits.supervisor().run(move || work(&args, &path), || {}) {
        Ok(specs) => specs?,
        Err(reason) => return style.print_stop(reason, json!({"consistent": null, "specs": []})),
    };
    let count = |holds| specs.iter().filter(|spec| spec.holds == holds).count();
    let (holding, failing) = (count(Some(true)), count(Some(false)));
    if style.json {
        let entry = |spec: &Checked| -> Value {
            let fields = object(json!({"text": spec.text, "holds": spec.holds}));
            fields.into_iter().chain(spec.account.iter().flat_map(Account::json)).collect()
        };
        print_json(&json!({"consistent": failing == 0, "specs": specs.iter().map(entry).collect::<Value>()}))?;
    } else {
        let mut lines = Vec::new();
        for Checked { text, holds, account } in &specs {
            lines.push(format!("{:<7} {text}", holds.map_or("skipped", |holds| if holds { "holds" } else { "FAILS" })));
            lines.extend(account.iter().flat_map(|account| [account.lines(), vec![String::new()]].concat()));
        }
        lines.push(format!("{holding} of {} hold", holding + failing));
        print_lines(&lines)?;
    }
    Ok((failing == 0).into())
}
