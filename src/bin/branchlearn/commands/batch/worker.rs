//! The processes that learn. Each takes one sample at a time, so that a sample which runs over a
//! limit while it is read, or which ends its process, costs nothing but its own result.
//!
//! A worker is this program with the same arguments. It reads a [`Request`] from each line of its
//! input, and answers each with a line that has a [`Reply`].

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::channel;

use branchlearn::{Outcome, StopReason, learn};
use serde::{Deserialize, Serialize};

use super::args::Args;
use super::record::Record;
use crate::exit::{Exit, Failure};
use crate::memory;
use crate::supervise::{Grace, Supervisor};

/// The variable that makes `batch` a worker.
const ROLE: &str = "BRANCHLEARN_BATCH_WORKER";

#[derive(Debug, Serialize, Deserialize)]
pub struct Request {
    pub path: OsString,
    pub memory_limit: u64,
    pub threads: usize,
    /// The sketch's text, as its file may be a pipe that is empty by now.
    pub sketch: Option<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Reply {
    /// `None` if the worker was interrupted.
    pub record: Option<Record>,
    pub ran_out_of_memory: bool,
    /// Whether the worker ends, to give back its memory or be rid of work that it has abandoned.
    is_last: bool,
}

pub fn is_worker() -> bool {
    std::env::var_os(ROLE).is_some()
}

/// A worker's whole life.
pub fn serve(args: &Args) -> Result<Exit, Failure> {
    let (sender, requests) = channel();
    std::thread::spawn(move || {
        let lines = io::stdin().lines().map_while(Result::ok);
        lines
            .map_while(|line| serde_json::from_str::<Request>(&line).ok())
            .for_each(|request| _ = sender.send(request));
        // The batch has ended, or has been killed.
        std::process::exit(0);
    });
    for request in requests {
        let reply = answer(args, request)?;
        let line = serde_json::to_string(&reply).map_err(|error| Failure::Usage(error.to_string()))? + "\n";
        if io::stdout().write_all(line.as_bytes()).is_err() || reply.is_last {
            break;
        }
    }
    Ok(Exit::Yes)
}

fn answer(args: &Args, request: Request) -> Result<Reply, Failure> {
    let supervisor = Supervisor::new(args.limits.timeout, Some(request.memory_limit));
    let (path, question, waiting) =
        (PathBuf::from(request.path), args.question.with_sketch(request.sketch), supervisor.clone());
    let options = args.search.apply(question.options()?).threads(request.threads);
    let reader = args.format.reader().options(&options);
    let options = supervisor
        .limit(options)
        .on_progress(move |progress| waiting.allow(Grace::with_formula(progress.best.is_some())));
    let work = {
        let path = path.clone();
        let attempt = std::panic::AssertUnwindSafe(move || -> Result<Outcome, Failure> {
            let sample = reader.sample(path)?;
            question.shape.vet_sketch(&sample)?;
            Ok(learn(&sample, &options)?)
        });
        || {
            std::panic::catch_unwind(attempt)
                .unwrap_or_else(|_| Err(Failure::Usage("an internal error; please report it".into())))
        }
    };
    let result = supervisor.run(work, || {});
    let stop = match &result {
        Err(reason) | Ok(Ok(Outcome::Stopped { reason, .. })) => Some(*reason),
        _ => None,
    };
    let ran_out_of_memory = stop == Some(StopReason::Memory);
    let is_last =
        result.is_err() || ran_out_of_memory || (stop.is_some() && memory::resident() > request.memory_limit / 4);
    let outcome = result.unwrap_or_else(|reason| Err(reason.into()));
    let record = Record::new(&path, outcome, supervisor.started.elapsed(), &args.describe());
    // An interrupted sample has no result, so that it is taken up again.
    Ok(Reply { record: (stop != Some(StopReason::Cancelled)).then_some(record), ran_out_of_memory, is_last })
}

/// A worker, seen from the batch. It is started when it is needed.
#[derive(Default)]
pub struct Worker(Option<Process>);

struct Process {
    child: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Process {
    fn start() -> io::Result<Self> {
        // That link still works if the program's file is replaced during the run.
        let own = Path::new("/proc/self/exe");
        let mut command = Command::new(if own.exists() { own.to_owned() } else { std::env::current_exe()? });
        command.args(std::env::args_os().skip(1)).env(ROLE, "1").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn()?;
        let (requests, replies) = child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(Self { child, requests, replies: BufReader::new(replies) })
    }
}

impl Worker {
    /// The reply, or else how the worker has died.
    pub fn ask(&mut self, request: &Request) -> io::Result<Result<Reply, String>> {
        let mut process = self.0.take().map_or_else(Process::start, Ok)?;
        let mut line = String::new();
        let sent = process.requests.write_all((serde_json::to_string(request)? + "\n").as_bytes());
        let reply = sent
            .and_then(|()| process.replies.read_line(&mut line))
            .ok()
            .and_then(|_| serde_json::from_str::<Reply>(&line).ok());
        let Some(reply) = reply else { return Ok(Err(process.child.wait()?.to_string())) };
        self.0 = (!reply.is_last).then_some(process);
        Ok(Ok(reply))
    }
}
