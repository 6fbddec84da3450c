//! What ends a computation early: a deadline, a cancel handle, a memory bound, a work allowance.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Why a computation ended without an answer. None of these says anything about the sample.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// The deadline passed.
    Timeout,
    /// The [`CancelHandle`] was triggered.
    Cancelled,
    /// The process reached the memory limit.
    Memory,
}

impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "time ran out",
            Self::Cancelled => "interrupted",
            Self::Memory => "the memory limit was reached",
        })
    }
}

impl std::error::Error for StopReason {}

/// Stops a running search from another thread. Clones share one flag.
#[derive(Debug, Clone, Default)]
pub struct CancelHandle(Arc<AtomicBool>);

impl CancelHandle {
    /// A handle that has not been triggered.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every search that uses this handle, and later ones until [`reset`](Self::reset).
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets searches run again.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Limits {
    pub deadline: Option<Instant>,
    pub cancel: Option<CancelHandle>,
    /// A bound on the resident bytes of the whole process, which is all that can see the solver's.
    pub memory: Option<u64>,
}

/// Why a metered computation returned before it was done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Halt {
    Stopped(StopReason),
    /// Its allowance of work is spent. Unlike a stop, this happens at the same point in every run.
    OutOfWork,
}

impl From<StopReason> for Halt {
    fn from(reason: StopReason) -> Self {
        Self::Stopped(reason)
    }
}

/// A million units of work. Work is counted in units of roughly a nanosecond, and never read from a clock, so that
/// decisions based on it are reproducible.
pub(crate) const MEGAWORK: u64 = 1_000_000;

const POLL_INTERVAL: u64 = MEGAWORK / 10;
const MEMORY_INTERVAL: Duration = Duration::from_millis(5);

/// Counts one thread's work, and looks at the limits every so often.
#[derive(Debug, Clone)]
pub(crate) struct Meter {
    limits: Limits,
    work: u64,
    next_poll: u64,
    memory_read: Option<Instant>,
    allowance: u64,
}

impl Meter {
    pub fn new(limits: &Limits) -> Self {
        Self { limits: limits.clone(), work: 0, next_poll: POLL_INTERVAL, memory_read: None, allowance: u64::MAX }
    }

    /// Runs a computation that nothing can stop.
    pub fn without_limits<T>(run: impl FnOnce(&mut Self) -> Result<T, StopReason>) -> T {
        run(&mut Self::new(&Limits::default())).expect("there is no limit to reach")
    }

    /// The same, but counts its work here.
    pub fn regardless<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T, StopReason>) -> T {
        let (result, work) = Self::without_limits(|meter| Ok((run(meter)?, meter.work)));
        self.count(work);
        result
    }

    pub fn set_limits(&mut self, limits: &Limits) {
        self.limits = limits.clone();
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// Lets [`spend`](Self::spend) succeed for this much more work.
    pub fn allow(&mut self, work: u64) -> &mut Self {
        self.allowance = self.work.saturating_add(work);
        self
    }

    /// Counts work that must be finished unless the user's limits end it.
    #[inline]
    pub fn tick(&mut self, work: usize) -> Result<(), StopReason> {
        self.work += work as u64;
        if self.work < self.next_poll {
            return Ok(());
        }
        self.poll()
    }

    /// Counts work that is done, without looking at the limits.
    pub fn count(&mut self, work: u64) {
        self.work += work;
    }

    /// Counts optional work, which also ends with the allowance.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.tick(work)?;
        if self.work > self.allowance { Err(Halt::OutOfWork) } else { Ok(()) }
    }

    /// Looks at the limits now.
    #[cold]
    pub fn poll(&mut self) -> Result<(), StopReason> {
        if self.limits.cancel.as_ref().is_some_and(|handle| handle.0.load(Ordering::Relaxed)) {
            return Err(StopReason::Cancelled);
        }
        let now = Instant::now();
        if self.limits.deadline.is_some_and(|deadline| now >= deadline) {
            return Err(StopReason::Timeout);
        }
        if let Some(limit) = self.limits.memory
            && self.memory_read.is_none_or(|read| now - read >= MEMORY_INTERVAL)
        {
            if memory_stats::memory_stats().is_some_and(|used| used.physical_mem as u64 > limit) {
                return Err(StopReason::Memory);
            }
            self.memory_read = Some(now);
        }
        self.next_poll = self.work + POLL_INTERVAL;
        Ok(())
    }
}

/// Turns "out of work" into `None`, and keeps a real stop as the error.
pub(crate) fn within_allowance<T>(result: Result<T, Halt>) -> Result<Option<T>, StopReason> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Halt::OutOfWork) => Ok(None),
        Err(Halt::Stopped(reason)) => Err(reason),
    }
}
