//! `audit`: which faults a model's specifications let through, and the properties that would catch them.

use std::path::{Path, PathBuf};

use branchlearn::report::AuditStatus;
use branchlearn::{Faults, Input, Options};

use crate::args::{InputFormat, Limits, Threads};
use crate::console::Console;
use crate::exit::{Exit, Failure};
use crate::output::Destination;
use crate::signals;

#[derive(Debug, Clone, clap::Args)]
#[command(mut_args(|flag| {
    let is_idle = ["dialect", "start", "hide", "atoms"].contains(&flag.get_id().as_str());
    flag.hide(is_idle)
}))]
#[command(after_help = "\
Examples:
  branchlearn audit examples/lock/good.smv
  branchlearn audit examples/lock/good.smv --mutants examples/lock/faulty.smv --fail-under 50
  branchlearn audit examples/bridge/good.ispl --html audit.html")]
pub struct Args {
    /// A model in SMV or ISPL
    #[arg(value_name = "MODEL")]
    model: PathBuf,

    /// Also try these faulty versions of the model, against its specifications
    #[arg(long, value_name = "FILE", num_args = 1..)]
    mutants: Vec<PathBuf>,

    /// Fail if the specifications catch less than this share of the mutants
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    fail_under: Option<f64>,

    /// Suggest at most K properties
    #[arg(long, value_name = "K", default_value_t = 10)]
    count: usize,

    /// Draw this many mutants, if the model has more
    #[arg(long, value_name = "N", default_value_t = 5000)]
    max_mutants: usize,

    /// What they are drawn by
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    format: InputFormat,

    #[command(flatten)]
    limits: Limits,

    /// List all survivors, say the suggestions in English, and show the paths on which specifications fail
    #[arg(long, help_heading = "Output")]
    explain: bool,

    /// Print the result as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,

    /// Also write a page with the source and its survivors
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    html: Option<PathBuf>,

    /// Replace the page if it exists
    #[arg(long, requires = "html", help_heading = "Output")]
    force: bool,
}

fn parse_percent(text: &str) -> Result<f64, &'static str> {
    let number = text.strip_suffix('%').unwrap_or(text).parse().ok();
    number.filter(|percent| (0.0..=100.0).contains(percent)).ok_or("expected a percentage from 0 to 100")
}

pub fn run(args: Args, console: &Console) -> Result<Exit, Failure> {
    let Args { model, mutants, fail_under, count, max_mutants, seed, threads, format, limits, explain, .. } = args;
    if args.html.as_deref() == Some(Path::new("-")) {
        return Err(Failure::Usage("--html takes a file, as the report goes to standard output".into()));
    }
    let page = args.html.map(|path| Destination::file(path, args.force));
    page.iter().try_for_each(Destination::check)?;
    let request = console.request(limits.apply(threads.apply(Options::new())));
    let request = request.reader(format.reader()).explain(explain).count(count).seed(seed).before_exit();
    let faults = Faults::new().max_mutants(max_mutants).files(mutants);
    let report = console.run(|| request.audit(&Input::file(model), &faults))?;
    match page {
        Some(_) if signals::is_interrupted() => log::warn!("the page is not written: interrupted"),
        Some(page) => page.write_text(None, &report.to_html())?,
        None => {}
    }
    console.print(&report)?;
    let missed = fail_under.filter(|&percent| percent > 0.0 && !report.reaches(percent));
    Ok(match (report.status, missed) {
        (AuditStatus::Stopped, _) => Exit::Stopped,
        (_, Some(percent)) => {
            log::warn!("the score does not reach {percent}%");
            Exit::No
        }
        (status, None) => Exit::from(status == AuditStatus::Audited),
    })
}
