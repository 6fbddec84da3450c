//! Runs a command's work on a thread of its own, so that a stop is always prompt.
//!
//! The library stops by itself within moments. Where it cannot, as while a pipe has nothing to
//! read, the work is abandoned and the command reports what it had been told so far.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use branchlearn::{CancelHandle, Exploration, Options, StopReason};

use crate::terminal::Progress;
use crate::{memory, signals};

const TICK: Duration = Duration::from_millis(10);
/// Runs shorter than this show no progress, and longer ones show it this often.
const QUIET_START: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(50);

/// How far the model that is being explored has got, if there is one.
static EXPLORATION: Mutex<Option<String>> = Mutex::new(None);

pub fn note_exploration(Exploration { name, states, waiting, .. }: Exploration) {
    let text = (waiting > 0).then(|| format!("{name}: {states} states so far, {waiting} of them still to explore"));
    if waiting == 0 {
        log::info!("{name}: {states} states are reachable");
    }
    *EXPLORATION.lock().unwrap_or_else(PoisonError::into_inner) = text;
}

fn exploration() -> Option<String> {
    EXPLORATION.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

/// How long the work has to end by itself after a stop.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grace {
    /// It has nothing to save, as while it reads.
    #[default]
    None,
    /// It heeds the limits itself, and has reported what it has.
    Short,
    /// It has a formula to finish, which takes time in the size of the sample.
    Long,
}

impl Grace {
    /// For a search whose precheck has said yes.
    pub fn with_formula(is_known: bool) -> Self {
        if is_known { Self::Short } else { Self::Long }
    }

    fn duration(self) -> Duration {
        Duration::from_millis([0, 400, 60_000][self as usize])
    }
}

#[derive(Debug, Clone)]
pub struct Supervisor {
    pub started: Instant,
    deadline: Option<Instant>,
    memory_limit: u64,
    cancel: CancelHandle,
    grace: Arc<Mutex<Grace>>,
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
            grace: Arc::default(),
        }
    }

    /// The options, under this run's limits.
    pub fn limit(&self, options: Options) -> Options {
        let options = options.cancel_handle(self.cancel.clone()).memory_limit(self.memory_limit);
        self.deadline.into_iter().fold(options, Options::deadline)
    }

    /// Says how long the work would need if it were stopped now.
    pub fn allow(&self, grace: Grace) {
        *self.grace.lock().unwrap_or_else(PoisonError::into_inner) = grace;
    }

    /// Fails if a signal has been caught or the time is up.
    pub fn check(&self) -> Result<(), StopReason> {
        if signals::is_interrupted() {
            self.cancel.cancel();
            return Err(StopReason::Cancelled);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) { Err(StopReason::Timeout) } else { Ok(()) }
    }

    /// Calls `tick` regularly once the work has taken a while. An error means that it was abandoned.
    pub fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        mut tick: impl FnMut(),
    ) -> Result<T, StopReason> {
        let _watch = signals::Watch::start();
        let (sender, receiver) = channel();
        let worker = std::thread::spawn(move || {
            memory::reserve_heap();
            sender.send(work())
        });
        let (mut stop, mut grace, mut next_tick) = (None, Grace::None, self.started + QUIET_START);
        let mut exploring: Option<Progress> = None;
        loop {
            match receiver.recv_timeout(TICK) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(worker.join().err().unwrap_or(Box::new(())))
                }
            }
            let now = Instant::now();
            let reason =
                self.check().err().or_else(|| (memory::resident() > self.memory_limit).then_some(StopReason::Memory));
            stop = stop.or(reason.map(|reason| (reason, now)));
            if let Some((reason, since)) = stop {
                grace = grace.max(*self.grace.lock().unwrap_or_else(PoisonError::into_inner));
                if now - since >= grace.duration() {
                    if let Some(text) = exploration() {
                        log::warn!(
                            "{text}; --propositions or --ignore can leave variables out, and smaller ranges help"
                        );
                    }
                    return Err(reason);
                }
            }
            if now >= next_tick {
                next_tick = now + REDRAW;
                match exploration() {
                    Some(text) => exploring.get_or_insert_with(Progress::line).update(0, &text),
                    None => {
                        exploring = None;
                        tick();
                    }
                }
            }
        }
    }
}
