//! `batch`: many samples across the cores, with results that survive a kill.

mod record;
mod result_file;
mod selection;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use branchlearn::{Options, Outcome, Reader, StopReason, learn};

use crate::args::{InputFormat, Limits, Question, Search};
use crate::exit::{Exit, Failure};
use crate::supervise::Supervisor;
use crate::terminal::Progress;
use record::{Layout, Record};
use result_file::ResultFile;

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
--timeout is for each sample, and --memory-limit for the whole process. The threads default to the
cores divided by the jobs.

Examples:
  branchlearn batch examples/mutex.sp examples/pennies.json --timeout 60 --output results.csv
  branchlearn batch examples/mutex.sp examples/pennies.json --shard 1/2 --output shard-1.jsonl")]
pub struct Args {
    /// Sample files, or folders of them
    #[arg(value_name = "PATH", required_unless_present = "list")]
    paths: Vec<PathBuf>,

    /// A file that names more of them, one on each line; - is standard input
    #[arg(long, value_name = "FILE")]
    list: Option<PathBuf>,

    /// Add each result to this file, and skip the samples that it already has
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The format to write [default: by the output's extension, or else jsonl]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Layout>,

    /// The samples to work on at once [default: all cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Do only the I-th of N shares of the samples. I counts from 0 or from 1: share N is share 0
    #[arg(long, value_name = "I/N")]
    shard: Option<selection::Shard>,

    #[command(flatten)]
    format: InputFormat,

    #[command(flatten)]
    question: Question,

    #[command(flatten)]
    search: Search,

    #[command(flatten)]
    limits: Limits,
}

struct Batch {
    pending: Vec<PathBuf>,
    next: AtomicUsize,
    results: Mutex<ResultFile>,
    reader: Reader,
    options: Options,
    timeout: Option<Duration>,
    question: String,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let (supervisor, reader) = (Supervisor::new(None, args.limits.memory_limit), args.format.reader());
    let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let jobs = args.jobs.map_or(cores, NonZeroUsize::get);
    let options = supervisor.limit(args.search.apply(args.question.options()?));
    let question = args
        .question
        .describe()
        .into_iter()
        .chain(args.search.max_size.map(|size| format!("max-size={size}")))
        .chain(args.search.quick.then(|| "quick".to_owned()))
        .collect::<Vec<_>>()
        .join(" ");

    let is_csv =
        args.output.as_ref().and_then(|path| path.extension()).is_some_and(|kind| kind.eq_ignore_ascii_case("csv"));
    let layout = args.to.unwrap_or(if is_csv { Layout::Csv } else { Layout::Jsonl });
    let mut pending = selection::samples(&args, &reader)?;
    let (results, earlier) = ResultFile::open(args.output.as_deref(), layout, &question)?;
    let total = pending.len();
    selection::drop_done(&mut pending, &earlier);
    if pending.len() < total {
        log::warn!("resuming: {} of {total} samples already have a result", total - pending.len());
    }
    let jobs = jobs.min(pending.len());
    let options = options.threads(args.search.threads.map_or((cores / jobs.max(1)).max(1), NonZeroUsize::get));
    let batch = Arc::new(Batch {
        pending,
        next: AtomicUsize::new(0),
        results: Mutex::new(results),
        reader,
        options,
        timeout: args.limits.timeout,
        question,
    });

    let work = {
        let batch = Arc::clone(&batch);
        move || {
            std::thread::scope(|scope| {
                let helpers: Vec<_> = (1..jobs)
                    .map_while(|_| std::thread::Builder::new().spawn_scoped(scope, || batch.work()).ok())
                    .collect();
                let own = batch.work();
                helpers.into_iter().filter_map(|helper| helper.join().ok()).fold(own, Result::and)
            })
        }
    };
    let progress = Progress::bar(total);
    let tick = || {
        progress.update(
            total - batch.pending.len() + batch.results().written,
            &format!("{:.0} s", supervisor.started.elapsed().as_secs_f64()),
        )
    };
    let ended = supervisor.without_memory_watch().run(work, tick);
    drop(progress);
    // While this is held, no result can be half written.
    let results = std::mem::ManuallyDrop::new(batch.results());
    ended??;
    let errors = results.errors + earlier.iter().filter(|record| record.is_error()).count();
    if errors > 0 {
        log::error!("{errors} of the samples could not be read or learned from; their results say why");
    }
    Ok(if errors > 0 { Exit::BadInput } else { Exit::Yes })
}

impl Batch {
    fn results(&self) -> std::sync::MutexGuard<'_, ResultFile> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self) -> Result<(), Failure> {
        while let Some(path) = self.pending.get(self.next.fetch_add(1, Ordering::Relaxed)) {
            let started = Instant::now();
            let deadline = self.timeout.and_then(|timeout| started.checked_add(timeout));
            let options = deadline.into_iter().fold(self.options.clone(), Options::deadline);
            let attempt = std::panic::AssertUnwindSafe(|| -> Result<Outcome, Failure> {
                Ok(learn(&self.reader.sample(path)?, &options)?)
            });
            let outcome = std::panic::catch_unwind(attempt)
                .unwrap_or_else(|_| Err(Failure::Usage("an internal error; please report it".into())));
            // An interrupted sample has no result, so that it is taken up again.
            if let Ok(Outcome::Stopped { reason: reason @ StopReason::Cancelled, .. }) = outcome {
                return Err(reason.into());
            }
            let record = Record::new(path, outcome, started.elapsed(), &self.question);
            let added = self.results().add(&record);
            if !matches!(added, Ok(true)) {
                self.next.store(self.pending.len(), Ordering::Relaxed);
                return added.map(drop);
            }
        }
        Ok(())
    }
}
