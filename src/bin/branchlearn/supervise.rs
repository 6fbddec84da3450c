//! Runs a command's work on a thread of its own, so that a stop is always prompt.
//!
//! The library stops by itself within moments. Where it cannot, as while a pipe has nothing to
//! read, the work is abandoned and the command reports what it had been told so far.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use branchlearn::{CancelHandle, Options, StopReason};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::memory;

const TICK: Duration = Duration::from_millis(20);
/// How long the work has to end by itself after a stop.
const GRACE: Duration = Duration::from_millis(400);
/// The same while it is known to be finishing a formula, which takes time in the size of the sample.
const LONG_GRACE: Duration = Duration::from_secs(60);
/// Runs shorter than this show no progress.
const QUIET_START: Duration = Duration::from_millis(400);

#[derive(Debug, Clone)]
pub struct Supervisor {
    pub started: Instant,
    deadline: Option<Instant>,
    memory_limit: u64,
    cancel: CancelHandle,
    awaits_formula: Arc<AtomicBool>,
}

impl Supervisor {
    pub fn new(timeout: Option<Duration>, memory_limit: Option<u64>) -> Self {
        let started = Instant::now();
        let deadline = timeout.and_then(|timeout| started.checked_add(timeout));
        Self {
            started,
            deadline,
            memory_limit: memory_limit.unwrap_or_else(memory::default_limit),
            cancel: CancelHandle::new(),
            awaits_formula: Arc::default(),
        }
    }

    /// The options, under this run's limits.
    pub fn limit(&self, options: Options) -> Options {
        let options = options.cancel_handle(self.cancel.clone()).memory_limit(self.memory_limit);
        self.deadline.into_iter().fold(options, Options::deadline)
    }

    /// The same, but leaves it to the work to heed the memory limit.
    pub fn without_memory_watch(&self) -> Self {
        Self { memory_limit: u64::MAX, ..self.clone() }
    }

    /// Says whether the work would have a formula to finish if it were stopped now.
    pub fn wait_for_formula(&self, is_awaited: bool) {
        self.awaits_formula.store(is_awaited, Ordering::Relaxed);
    }

    /// Calls `tick` regularly once the work has taken a while. An error means that it was abandoned.
    pub fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        mut tick: impl FnMut(),
    ) -> Result<T, StopReason> {
        let [interrupted, finished] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        for signal in [SIGINT, SIGTERM] {
            // Repeated signals count as one, as `timeout` sends two. If a handler cannot be set, the
            // signal ends the process as usual.
            let _ = signal_hook::flag::register_conditional_default(signal, Arc::clone(&finished));
            let _ = signal_hook::flag::register(signal, Arc::clone(&interrupted));
        }
        let (sender, receiver) = channel();
        let worker = std::thread::spawn(move || sender.send(work()));
        let mut stop: Option<(StopReason, Instant)> = None;
        let mut grace = GRACE;
        let result = loop {
            match receiver.recv_timeout(TICK) {
                Ok(result) => break Ok(result),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(worker.join().err().unwrap_or(Box::new(())))
                }
            }
            let now = Instant::now();
            if interrupted.load(Ordering::Relaxed) {
                self.cancel.cancel();
                stop.get_or_insert((StopReason::Cancelled, now));
            } else if self.deadline.is_some_and(|deadline| now >= deadline) {
                stop.get_or_insert((StopReason::Timeout, now));
            } else if memory::resident() > self.memory_limit {
                stop.get_or_insert((StopReason::Memory, now));
            }
            if stop.is_some() && self.awaits_formula.load(Ordering::Relaxed) {
                grace = LONG_GRACE;
            }
            match stop {
                Some((reason, since)) if now - since > grace => break Err(reason),
                _ if now - self.started > QUIET_START => tick(),
                _ => {}
            }
        };
        // Nothing watches for a signal from here on, so the next one must take its usual course.
        finished.store(true, Ordering::Relaxed);
        result
    }
}
