//! The terminal's side of a request: its warnings, its progress, Ctrl-C, and its report.

use std::fmt::Display;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use branchlearn::report::ErrorReport;
use branchlearn::{Advice, CancelHandle, Options, Request, Status, Warning};
use clap::CommandFactory;
use serde::Serialize;

use crate::exit::Failure;
use crate::output::{print_json, print_text};
use crate::signals;
use crate::terminal::{ProgressLine, shows_progress};

/// How often to look for a signal.
const TICK: Duration = Duration::from_millis(10);
/// Runs shorter than this show no progress, and longer ones show it this often.
const QUIET_START: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(50);
/// After this long, one more Ctrl-C ends the process. Sooner ones count as the first, as `timeout` sends two.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Default)]
struct Heard {
    warnings: Vec<Warning>,
    progress: String,
}

#[derive(Clone)]
pub struct Console {
    command: Option<String>,
    pub is_json: bool,
    cancel: CancelHandle,
    heard: Arc<Mutex<Heard>>,
}

impl Console {
    pub fn new(command: Option<&str>, is_json: bool) -> Self {
        Self { command: command.map(String::from), is_json, cancel: CancelHandle::new(), heard: Arc::default() }
    }

    fn heard(&self) -> MutexGuard<'_, Heard> {
        self.heard.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A request that Ctrl-C stops, and whose warnings and progress are shown.
    pub fn request(&self, options: Options) -> Request {
        let console = self.clone();
        Request::new(&options.cancel_handle(self.cancel.clone())).on_status(move |status| console.hear(status))
    }

    pub fn hear(&self, status: Status) {
        if let Status::Warning(warning) = status {
            log::warn!("{}", self.advised(warning, &warning.advice));
            self.heard().warnings.extend(self.is_json.then(|| warning.clone()));
        } else if shows_progress() {
            self.heard().progress = status.to_string();
        }
    }

    /// The advice as a flag, if this command has that flag.
    pub fn flag_for(&self, Advice { setting, value, effect, .. }: &Advice) -> Option<String> {
        let (flag, mut command) = (setting.replace('_', "-"), crate::Cli::command());
        command.build();
        let mut flags = command.find_subcommand(self.command.as_deref()?)?.get_arguments();
        let value = value.as_ref().map(|value| format!(" {value}")).unwrap_or_default();
        flags.any(|own| own.get_long() == Some(&flag)).then(|| format!("--{flag}{value} {effect}"))
    }

    /// A message, with the advice that this command can follow.
    pub fn advised(&self, message: &impl Display, advice: &[Advice]) -> String {
        let flags = advice.iter().filter_map(|advice| self.flag_for(advice));
        flags.fold(format!("{message:#}"), |text, flag| format!("{text}; {flag}"))
    }

    /// Runs the work, while another thread shows its progress and turns a signal into a stop.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        let line = ProgressLine::spinner();
        self.run_with(work, |seconds| line.update(0, &format!("{seconds:.0} s: {}", self.heard().progress.clone())))
    }

    /// The same with another way to show progress, which gets the seconds so far.
    pub fn run_with<T>(&self, work: impl FnOnce() -> T, show: impl Fn(f64) + Sync) -> T {
        let (started, (running, ended), show) = (Instant::now(), channel::<()>(), &show);
        let mut watch = Some(signals::Watch::start());
        let supervise = move || {
            let (mut next_redraw, mut interrupted) = (QUIET_START, None);
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if signals::is_interrupted() {
                    self.cancel.cancel();
                    watch.take_if(|_| interrupted.get_or_insert_with(Instant::now).elapsed() > PATIENCE);
                }
                if started.elapsed() >= next_redraw || signals::is_interrupted() {
                    next_redraw = started.elapsed() + REDRAW;
                    show(started.elapsed().as_secs_f64());
                }
            }
        };
        std::thread::scope(|scope| {
            // Without that thread the work still runs, and a signal takes its usual course.
            let _ = std::thread::Builder::new().spawn_scoped(scope, supervise);
            let _running = running;
            work()
        })
    }

    pub fn print(&self, report: &(impl Display + Serialize)) -> Result<(), Failure> {
        if self.is_json { print_json(report) } else { print_text(&report.to_string()) }
    }

    /// If JSON was asked for, an error is JSON too.
    pub fn print_failure(&self, failure: &Failure) {
        let error: &dyn std::error::Error = if let Failure::Request(error) = failure { error } else { failure };
        if self.is_json {
            // If standard output is what has failed, the message on standard error has to do.
            let _ = print_json(&ErrorReport::new(error, std::mem::take(&mut self.heard().warnings)));
        }
    }
}
