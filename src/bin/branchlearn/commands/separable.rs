//! `separable`: whether any formula of the fragment is consistent.

use branchlearn::{Sample, Separability, StopReason, separable};
use serde_json::json;

use crate::args::{Input, Limits, Question};
use crate::exit::{Exit, Failure};
use crate::output::{print_json, print_lines};
use crate::present::{Style, object, reason_json, stop_json};
use crate::supervise::Grace;
use crate::terminal::Progress;

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn separable examples/mutex.sp
  branchlearn separable examples/mutex.sp --operators 'EF,&' --timeout 60")]
pub struct Args {
    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    question: Question,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    style: Style,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let Args { input, question, limits, style } = args;
    let supervisor = limits.supervisor();
    let waiting = supervisor.clone();
    let options = supervisor.limit(question.options()?).on_progress(move |_| waiting.allow(Grace::Long));
    let work = move || -> Result<_, Failure> {
        let sample = input.load_to_learn(&question)?;
        Ok((separable(&sample, &options)?, sample))
    };
    let progress = Progress::line();
    let answer = supervisor
        .run(work, || progress.update(0, &format!("{:.0} s: deciding", supervisor.started.elapsed().as_secs_f64())));
    drop(progress);
    let (answer, sample) = answer.unwrap_or_else(|reason| Ok((Separability::Stopped(reason), Sample::default())))?;

    let (verdict, solution, details, text) = match &answer {
        Separability::Yes(solution) => (
            Some(true),
            Some(solution),
            object(json!({})),
            format!("separable, by this formula of size {}", solution.formula.size()),
        ),
        Separability::No(reason) => (Some(false), None, reason_json(reason), format!("not separable: {reason}")),
        other => {
            let reason = if let Separability::Stopped(reason) = other { *reason } else { StopReason::Cancelled };
            (None, None, stop_json(reason), format!("stopped: {reason}"))
        }
    };
    if style.json {
        let mut fields = object(json!({"separable": verdict}));
        fields.extend(style.solution_json(solution, &sample)?.into_iter().chain(details));
        print_json(&fields.into())?;
    } else {
        print_lines(
            &solution.map_or_else(
                || Ok(vec![style.note(&text)]),
                |solution| style.solution_lines(solution, &sample, &text),
            )?,
        )?;
    }
    Ok(verdict.map_or(Exit::Stopped, Exit::from))
}
