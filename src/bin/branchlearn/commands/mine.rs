//! `mine`: properties of good models, with no faulty ones to go by.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use branchlearn::{Formula, Initial, Mined, Miner, MiningProgress, Property, Sample, Side};
use serde_json::{Value, json};

use crate::args::{Input, InputFormat, Limits, Shape};
use crate::exit::{Exit, Failure};
use crate::explanation::Account;
use crate::output::{print_json, print_lines};
use crate::present::{Style, object, stop_json};
use crate::supervise::Grace;
use crate::terminal::Progress;

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn mine examples/lock/good.smv --count 5 --syntax nusmv
  branchlearn mine examples/coffee/good.dot --explain
  branchlearn mine examples/lock/good.smv --sketch 'AG (a.state = critical -> AF ?)'")]
pub struct Args {
    /// Models that behave well: files, folders of them, or one sample file
    #[arg(value_name = "MODEL", required = true)]
    models: Vec<PathBuf>,

    /// List at most K properties
    #[arg(long, value_name = "K", default_value = "10")]
    count: NonZeroUsize,

    /// Show a mutant that each property catches, and the path on which it fails
    #[arg(long)]
    explain: bool,

    /// What the mutants are drawn from
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// The threads to work on [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    #[command(flatten)]
    format: InputFormat,

    #[command(flatten)]
    shape: Shape,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    style: Style,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let supervisor = args.limits.supervisor();
    let options = supervisor.limit(args.shape.options()?).threads(args.threads.map_or(0, NonZeroUsize::get));
    let shared: Arc<Mutex<MiningProgress>> = Arc::default();
    let (observed, waiting) = (shared.clone(), supervisor.clone());
    let miner = Miner::new(&options).count(args.count.get()).seed(args.seed).on_progress(move |progress| {
        *observed.lock().unwrap_or_else(PoisonError::into_inner) = progress;
        waiting.allow(if progress.mutants > 0 { Grace::Long } else { Grace::Short });
    });
    let (input, shape) = (Input::of_models(&args.models, &args.format), args.shape.clone());
    let work = move || -> Result<_, Failure> {
        let sample = input.load(|reader| reader.options(&options))?;
        shape.vet_sketch(&sample)?;
        if sample.side(Side::Negative).next().is_some() {
            log::warn!("the sample's negatives are not used; `learn` finds a formula that rejects them");
        }
        let models = Sample::new(sample.side(Side::Positive).cloned(), [])?;
        if models.iter().len() == 0 {
            return Err(Failure::Usage("there is no good model to mine".into()));
        }
        Ok((miner.run(&models)?, models))
    };
    let progress = Progress::line();
    let result = supervisor.run(work, || {
        let MiningProgress { candidates, mutants, .. } = *shared.lock().unwrap_or_else(PoisonError::into_inner);
        progress.update(
            0,
            &format!(
                "{:.0} s: {candidates} candidates checked, {mutants} mutants tried",
                supervisor.started.elapsed().as_secs_f64()
            ),
        );
    });
    drop(progress);
    let (mined, sample) = match result {
        Ok(done) => done?,
        Err(reason) => return args.style.print_stop(reason, json!({"status": "stopped", "properties": []})),
    };
    if args.style.json {
        print_json(&json(&args, &mined, &sample)?)
    } else {
        print_lines(&lines(&args, &mined, &sample)?)
    }?;
    Ok(if mined.stopped.is_some() { Exit::Stopped } else { Exit::from(!mined.properties.is_empty()) })
}

fn account(property: &Property) -> Result<Account, Failure> {
    Account::new(&property.formula, &Sample::new([], [property.mutant.structure()])?, Initial::All)
}

fn lines(args: &Args, mined: &Mined, sample: &Sample) -> Result<Vec<String>, Failure> {
    let (style, formulas) =
        (&args.style, mined.properties.iter().map(|property| property.formula.clone()).collect::<Vec<Formula>>());
    let share = |count: usize| match 100.0 * count as f64 / mined.mutants as f64 {
        share if share < 9.95 && count > 0 => format!("{:.1}%", share.max(0.1)),
        share => format!("{share:.0}%"),
    };
    let mut lines = Vec::new();
    if formulas.is_empty() {
        let what = if args.shape.has_sketch() { "fillings of the sketch" } else { "candidates" };
        let note = match mined.candidates {
            0 => format!("there are no {what}: no allowed proposition ever changes, or too few operators are allowed"),
            count => format!("each of the {count} {what} that were tried fails, or is hollow"),
        };
        lines.extend(mined.stopped.is_none().then(|| style.note(&note)));
    } else {
        let list = style.render_list(&formulas, sample)?;
        lines.extend(list.opening);
        for (place, (property, text)) in mined.properties.iter().zip(list.formulas).enumerate() {
            let new = if place == 0 {
                String::new()
            } else {
                format!(", and {} that all above accept", share(property.newly_rejects))
            };
            let mut remarks = vec![
                property.formula.to_english(),
                format!("Rejects {} of the mutants{new}.", share(property.rejects)),
            ];
            if args.explain {
                remarks.push(format!(
                    "It catches this one of {}: {}.",
                    property.mutant.model(),
                    property.mutant.description()
                ));
                remarks.extend(account(property)?.first_path(&property.mutant.relabelled_states()));
            }
            lines.extend([text].into_iter().chain(remarks.iter().map(|remark| style.note(&format!("    {remark}")))));
        }
        lines.extend(list.closing.into_iter().chain(style.renaming_lines(&list.renamed)));
        lines.push(style.note(&format!("{} of {} mutants survive this list", mined.survivors, mined.mutants)));
    }
    lines.extend(mined.stopped.map(|reason| style.note(&format!("stopped: {reason}"))));
    Ok(lines)
}

fn json(args: &Args, mined: &Mined, sample: &Sample) -> Result<Value, Failure> {
    let entry = |property: &Property| -> Result<Value, Failure> {
        let mut fields = args.style.formula_json(Some(&property.formula), sample)?;
        let Property { rejects, newly_rejects, mutant, .. } = property;
        let share = *rejects as f64 / mined.mutants as f64;
        fields.extend(object(json!({"english": property.formula.to_english(), "rejects": rejects, "newly_rejects": newly_rejects, "share": share})));
        if args.explain {
            let explanations = account(property)?.json().remove("explanations");
            fields.insert(
                "mutant".into(),
                json!({"model": mutant.model(), "description": mutant.description(), "relabelled_states": mutant.relabelled_states(), "explanations": explanations}),
            );
        }
        Ok(fields.into())
    };
    let properties = mined.properties.iter().map(entry).collect::<Result<Vec<_>, _>>()?;
    let status = if mined.stopped.is_some() {
        "stopped"
    } else if properties.is_empty() {
        "none"
    } else {
        "mined"
    };
    let Mined { candidates, mutants, survivors, .. } = mined;
    let fields = json!({"status": status, "properties": properties, "candidates": candidates, "mutants": mutants, "survivors": survivors});
    Ok(object(fields).into_iter().chain(mined.stopped.into_iter().flat_map(stop_json)).collect())
}
