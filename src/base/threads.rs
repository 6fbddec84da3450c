//! Sharing work among threads so that the result does not depend on their number.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::limits::{Meter, StopReason};
use super::warning::Listener;

/// Only the part that is used takes memory.
const DEEP_STACK_BYTES: usize = 512 << 20;

thread_local! {
    static HAS_DEEP_STACK: Cell<bool> = const { Cell::new(false) };
}

/// Runs work that recurses over the expressions of a modelling language. Within such work, it starts no thread.
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    if HAS_DEEP_STACK.get() {
        return Ok(work());
    }
    let listener = Listener::current();
    let run = || {
        HAS_DEEP_STACK.set(true);
        listener.during(work)
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(DEEP_STACK_BYTES).spawn_scoped(scope, run)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Runs `work` on this many threads, the calling one included. If the system has no more to give,
/// it runs on those that did start.
pub(crate) fn on_threads<T: Send>(threads: usize, work: impl Fn() -> T + Sync) -> Vec<T> {
    let listener = Listener::current();
    let help = || listener.clone().during(&work);
    std::thread::scope(|scope| {
        let helpers: Vec<_> =
            (1..threads).map_while(|_| std::thread::Builder::new().spawn_scoped(scope, help).ok()).collect();
        let own = work();
        let joined =
            helpers.into_iter().map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        joined.chain([own]).collect()
    })
}

/// The result of each job, in order. The work of all is charged to the meter.
pub(crate) fn map_in_order<J: Sync, T: Send>(
    jobs: &[J],
    threads: usize,
    meter: &mut Meter,
    run: impl Fn(&J, &mut Meter) -> Result<T, StopReason> + Sync,
) -> Result<Vec<T>, StopReason> {
    let next = AtomicUsize::new(0);
    let shares = on_threads(threads.min(jobs.len()), || {
        let (mut own, mut results) = (meter.clone(), Vec::new());
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(job) = jobs.get(index) else { return Ok((own.work() - meter.work(), results)) };
            results.push((index, run(job, &mut own)?));
        }
    });
    let (work, results): (Vec<u64>, Vec<_>) = shares.into_iter().collect::<Result<_, StopReason>>()?;
    meter.count(work.into_iter().sum());
    let mut results: Vec<(usize, T)> = results.into_iter().flatten().collect();
    results.sort_unstable_by_key(|result| result.0);
    Ok(results.into_iter().map(|result| result.1).collect())
}
