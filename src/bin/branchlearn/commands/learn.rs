//! `learn`: a minimal formula, or the best one known when a limit is reached.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use branchlearn::report::LearnStatus;
use branchlearn::{Request, Status, Syntax};

use crate::args::{InputArgs, Keeper, Learning, LongProof, Style};
use crate::console::Console;
use crate::exit::{Exit, Failure};
use crate::output::{print_json, print_text};
use crate::terminal::hint;

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn learn examples/mutex.sp --explain
  branchlearn learn examples/arbiter.sp --sketch 'AG (? -> AF ?)'
  branchlearn learn examples/mutex.sp --quick --front
  branchlearn learn examples/train_gate.json --coalitions '{},{gate}' --timeout 60 --json")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// List the K smallest formulas, no two of them true in the same states; with a sketch, no two with the same meaning in its holes
    #[arg(long, value_name = "K", conflicts_with_all = ["quick", "front"])]
    count: Option<NonZeroUsize>,

    /// With --count, skip each formula that stays consistent when a part gives way to one of its operands
    #[arg(long, requires = "count")]
    irredundant: bool,

    /// Also list the best formula found for each size, with the number of examples that it gets wrong
    #[arg(long)]
    front: bool,

    /// Say the formula in English, and show the paths and strategies behind its verdicts
    #[arg(long)]
    explain: bool,

    #[command(flatten)]
    learning: Learning,

    #[command(flatten)]
    long_proof: LongProof,

    #[command(flatten)]
    style: Style,
}

/// Prints each alternative as it is found, and keeps the text that it has `printed`.
fn printing(request: Request, console: &Console, printed: &Arc<Mutex<String>>) -> Request {
    let (console, printed) = (console.clone(), Arc::clone(printed));
    request.on_status(move |status| {
        console.hear(status);
        if let Status::Found(found) = status {
            let mut printed = printed.lock().unwrap_or_else(PoisonError::into_inner);
            let text = format!("{}{found}", if printed.is_empty() { "" } else { "\n" });
            // A failure to print recurs at the end.
            if print_text(&text).is_ok() {
                printed.push_str(&text);
            }
        }
    })
}

fn keeping(request: Request, console: &Console, keeper: &Keeper) -> Request {
    let (console, keeper) = (console.clone(), keeper.clone());
    request.on_status(move |status| match status {
        Status::Checkpoint(checkpoint) => keeper.keep(checkpoint),
        other => console.hear(other),
    })
}

pub fn run(args: Args, console: &Console) -> Result<Exit, Failure> {
    let Args { input, count, irredundant, front, explain, learning, long_proof, style } = args;
    let (syntax, printed) = (style.syntax(), Arc::default());
    let request = console.request(learning.limits.apply(learning.options()?)).reader(input.format.reader());
    let request = learning.question.shape.sketched(request)?.syntax(syntax).explain(explain).front(front).before_exit();
    let request = count.map(NonZeroUsize::get).into_iter().fold(request, Request::count).irredundant(irredundant);
    // For MCMAS, the formulas are one block that starts with the groups of all.
    let is_printing = count.is_some() && !style.json && syntax != Syntax::Mcmas;
    let (request, keeper) = long_proof.apply(request)?;
    let request = if is_printing { printing(request, console, &printed) } else { keeping(request, console, &keeper) };
    let report = console.run(|| request.learn(&input.input()));
    let (kept, report) = (keeper.write(Duration::ZERO), report?);
    if style.json {
        print_json(&report)?;
    } else {
        let (text, printed) = (report.to_string(), printed.lock().unwrap_or_else(PoisonError::into_inner));
        print_text(text.strip_prefix(&*printed).unwrap_or(&text))?;
        let mut flags = report.advice.iter().filter_map(|advice| console.flag_for(advice));
        flags.try_for_each(|flag| print_text(&(syntax.comment(&flag) + "\n")))?;
    }
    if let Some([old, new]) = input.pair().filter(|_| report.best.is_some()) {
        hint(&format!("`branchlearn diff {} {}` lists the guarantees that differ", old.display(), new.display()));
    }
    kept?;
    Ok(match report.status {
        LearnStatus::Minimal | LearnStatus::Consistent | LearnStatus::ShardDone => Exit::Yes,
        LearnStatus::Stopped => Exit::Stopped,
        _ => Exit::No,
    })
}
