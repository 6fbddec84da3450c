//! `batch`: many samples across the cores, with results that survive a kill.

mod args;
mod record;
mod result_file;
mod selection;
mod worker;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use branchlearn::StopReason;

use crate::console::Console;
use crate::exit::{Exit, Failure};
use crate::terminal::ProgressLine;
use crate::{memory, signals};
pub use args::Args;
use record::{Layout, Record};
use result_file::ResultFile;
use worker::{Assignment, Worker};

struct Batch {
    args: Args,
    sketch: Option<String>,
    cores: usize,
    memory_limit: u64,
    results: Mutex<ResultFile>,
}

pub fn run(args: Args, console: &Console) -> Result<Exit, Failure> {
    if worker::is_worker() {
        return worker::serve(&args, console);
    }
    let shape = &args.learning.question.shape;
    let sketch = shape.sketch_text()?;
    // Bad flags are refused once, and not by each worker.
    drop(shape.sketched(console.request(shape.options()?))?);

    let is_csv =
        args.output.as_ref().and_then(|path| path.extension()).is_some_and(|kind| kind.eq_ignore_ascii_case("csv"));
    let layout = args.to.unwrap_or(if is_csv { Layout::Csv } else { Layout::Jsonl });
    let mut pending = selection::samples(&args, &args.format.reader())?;
    let (results, earlier) = ResultFile::open(args.output.as_deref(), layout, &args.describe())?;
    let total = pending.len();
    selection::drop_done(&mut pending, &earlier);
    let done = total - pending.len();
    if done > 0 {
        log::warn!("resuming: {done} of {total} samples already have a result");
    }
    let batch = Batch {
        sketch,
        cores: std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
        memory_limit: args.learning.limits.memory_limit.unwrap_or_else(memory::default_limit),
        results: Mutex::new(results),
        args,
    };

    let work = || {
        let crowded_out = batch.work_off(&pending, batch.args.jobs.map_or(batch.cores, NonZeroUsize::get))?;
        batch.work_off(&crowded_out, 1)
    };
    let progress = ProgressLine::bar(total);
    console.run_with(work, |seconds| {
        // While this is held, no result can be half written.
        let results = batch.results();
        if signals::is_interrupted() {
            progress.clear();
            log::error!("stopped: {}", StopReason::Cancelled);
            // The workers end with their input.
            std::process::exit(Exit::Stopped as i32);
        }
        progress.update(done + results.written, &format!("{seconds:.0} s"));
    })?;
    drop(progress);
    let results = batch.results();
    let errors = results.errors + earlier.iter().filter(|record| record.is_error()).count();
    if errors > 0 {
        log::error!("{errors} of the samples could not be read or learned from; their results say why");
    }
    Ok(if errors > 0 { Exit::BadInput } else { Exit::Yes })
}

impl Batch {
    fn results(&self) -> MutexGuard<'_, ResultFile> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives each job an equal share of the memory. Returns the samples for which a share was too
    /// little, and which are to be tried alone.
    fn work_off(&self, samples: &[PathBuf], jobs: usize) -> Result<Vec<PathBuf>, Failure> {
        let (jobs, next) = (jobs.min(samples.len()).max(1), AtomicUsize::new(0));
        let job = || self.job(samples, &next, jobs).inspect_err(|_| next.store(samples.len(), Ordering::Relaxed));
        std::thread::scope(|scope| {
            let helpers: Vec<_> =
                (1..jobs).map_while(|_| std::thread::Builder::new().spawn_scoped(scope, job).ok()).collect();
            let own = job();
            let lists = helpers.into_iter().filter_map(|helper| helper.join().ok()).chain([own]);
            Ok(lists.collect::<Result<Vec<_>, _>>()?.concat())
        })
    }

    fn job(&self, samples: &[PathBuf], next: &AtomicUsize, jobs: usize) -> Result<Vec<PathBuf>, Failure> {
        let (mut worker, mut crowded_out) = (Worker::default(), Vec::new());
        let threads = self.args.learning.search.threads.threads.map_or((self.cores / jobs).max(1), NonZeroUsize::get);
        while let Some(path) = samples.get(next.fetch_add(1, Ordering::Relaxed)) {
            let (started, memory_limit) = (Instant::now(), self.memory_limit / jobs as u64);
            let assignment = Assignment { path: path.into(), memory_limit, threads, sketch: self.sketch.clone() };
            let (record, wants_memory) = match worker.ask(&assignment).map_err(Failure::io("a worker process"))? {
                Ok(reply) => (reply.record.ok_or(StopReason::Cancelled)?, reply.ran_out_of_memory),
                Err(_) if signals::is_interrupted() => return Err(StopReason::Cancelled.into()),
                Err(status) => {
                    let reason = format!("the process was ended ({status}), most likely for want of memory");
                    (Record::failed(path, "stopped", Some(reason), started.elapsed(), &self.args.describe()), true)
                }
            };
            if wants_memory && jobs > 1 {
                crowded_out.push(path.clone());
            } else if !self.results().add(&record)? {
                // No one is reading any more.
                next.store(samples.len(), Ordering::Relaxed);
                return Ok(Vec::new());
            }
        }
        Ok(crowded_out)
    }
}
