//! The processes that learn. Each takes one sample at a time, so that a sample which ends its process
//! costs nothing but its own result.
//!
//! A worker is this program with the same arguments. It reads an [`Assignment`] from each line of its
//! input, and answers each with a line that has a [`Reply`].

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Stdio};
use std::sync::mpsc::channel;
use std::time::Instant;

use branchlearn::report::Ending;
use branchlearn::{Input, StopReason};
use serde::{Deserialize, Serialize};

use super::args::Args;
use super::record::Record;
use crate::args::Limits;
use crate::console::Console;
use crate::exit::{Exit, Failure};
use crate::{invocation, memory};

/// The variable that makes `batch` a worker.
const ROLE: &str = "BRANCHLEARN_BATCH_WORKER";

#[derive(Debug, Serialize, Deserialize)]
pub struct Assignment {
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
    /// Whether the worker ends, to give back its memory.
    is_last: bool,
}

pub fn is_worker() -> bool {
    std::env::var_os(ROLE).is_some()
}

/// A worker's whole life.
pub fn serve(args: &Args, console: &Console) -> Result<Exit, Failure> {
    let (sender, assignments) = channel();
    std::thread::spawn(move || {
        let lines = io::stdin().lines().map_while(Result::ok);
        lines
            .map_while(|line| serde_json::from_str::<Assignment>(&line).ok())
            .for_each(|assignment| _ = sender.send(assignment));
        // The batch has ended, or has been killed.
        std::process::exit(0);
    });
    for assignment in assignments {
        let reply = answer(args, assignment, console)?;
        let line = serde_json::to_string(&reply).map_err(|error| Failure::Usage(error.to_string()))? + "\n";
        if io::stdout().write_all(line.as_bytes()).is_err() || reply.is_last {
            break;
        }
    }
    Ok(Exit::Yes)
}

fn answer(args: &Args, assignment: Assignment, console: &Console) -> Result<Reply, Failure> {
    let (started, learning, path) = (Instant::now(), &args.learning, PathBuf::from(assignment.path));
    let limits = Limits { memory_limit: Some(assignment.memory_limit), ..learning.limits };
    learning.question.shape.set_sketch_text(assignment.sketch);
    let request = console.request(limits.apply(learning.options()?.threads(assignment.threads)));
    let request = learning.question.shape.sketched(request)?.reader(args.format.reader());
    let attempt = AssertUnwindSafe(|| {
        request.learn(&Input::file(&path)).map_err(|error| console.advised(&error, error.advice()))
    });
    let result = console.run_with(|| catch_unwind(attempt), |_| {});
    let (record, stop) = match result.unwrap_or_else(|_| Err("an internal error; please report it".to_owned())) {
        Ok(report) => {
            let stop = if let Some(Ending::Stopped(reason)) = report.ending { Some(reason) } else { None };
            (Record::of(&path, &report, &args.describe()), stop)
        }
        Err(message) => {
            let reason = message.lines().next().map(String::from);
            (Record::failed(&path, "error", reason, started.elapsed(), &args.describe()), None)
        }
    };
    let ran_out_of_memory = stop == Some(StopReason::Memory);
    let is_last = ran_out_of_memory || (stop.is_some() && memory::resident() > assignment.memory_limit / 4);
    // An interrupted sample has no result, so that it is taken up again.
    Ok(Reply { record: (stop != Some(StopReason::Cancelled)).then_some(record), ran_out_of_memory, is_last })
}

/// A worker, seen from the batch. It is started when it is needed.
#[derive(Default)]
pub struct Worker(Option<Process>);

struct Process {
    child: Child,
    assignments: ChildStdin,
    replies: BufReader<ChildStdout>,
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Process {
    fn start() -> io::Result<Self> {
        let mut child = invocation::again()?.env(ROLE, "1").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (assignments, replies) = child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(Self { child, assignments, replies: BufReader::new(replies) })
    }
}

impl Worker {
    /// The reply, or else how the worker has died.
    pub fn ask(&mut self, assignment: &Assignment) -> io::Result<Result<Reply, String>> {
        let mut process = self.0.take().map_or_else(Process::start, Ok)?;
        let mut line = String::new();
        let sent = process.assignments.write_all((serde_json::to_string(assignment)? + "\n").as_bytes());
        let reply = sent
            .and_then(|()| process.replies.read_line(&mut line))
            .ok()
            .and_then(|_| serde_json::from_str::<Reply>(&line).ok());
        let Some(reply) = reply else { return Ok(Err(process.child.wait()?.to_string())) };
        self.0 = (!reply.is_last).then_some(process);
        Ok(Ok(reply))
    }
}
