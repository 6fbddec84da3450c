//! `learn`: a minimal formula, or the best one known when a limit is reached.

mod args;
mod report;
mod state;

use std::num::NonZeroUsize;
use std::time::Duration;

use branchlearn::{IncrementalLearner, Options, Outcome, Step};

use crate::exit::{Exit, Failure};
use crate::output::print_json;
use crate::supervise::{Grace, Supervisor};
use crate::terminal::Progress;
pub use args::Args;
use report::{print_approximations, print_ending, print_found};
use state::{Ending, Found, Phase, Shared, State, roughly};

pub fn run(args: Args) -> Result<Exit, Failure> {
    let supervisor = args.limits.supervisor();
    let shared = Shared::default();
    let options = supervisor.limit(args.search.apply(args.question.options()?));
    let work = {
        let (args, shared, supervisor) = (args.clone(), shared.clone(), supervisor.clone());
        move || search(&args, options, &shared, supervisor)
    };
    let (progress, mut printed) = (Progress::line(), 0);
    let ending = supervisor.run(work, || {
        let state = shared.lock();
        // Alternatives appear as they are found. A failure to print them recurs at the end.
        if !args.style.json && print_found(&args, &state, printed).is_ok() {
            printed = state.found.len();
        }
        progress.update(0, &format!("{:.0} s: {}", supervisor.started.elapsed().as_secs_f64(), state.progress()));
    });
    drop(progress);
    let ending = ending.unwrap_or_else(|reason| Ok(Ending::Stopped(reason)))?;

    let state = std::mem::take(&mut *shared.lock());
    let (status, exit) = match (&ending, state.minimal_size.is_none()) {
        (Ending::Stopped(_), _) => ("stopped", Exit::Stopped),
        (Ending::Stalled, _) => ("consistent", Exit::Yes),
        (Ending::NoMore(_), true) => ("not_separable", Exit::No),
        (Ending::SizeLimit, true) => ("size_limit", Exit::No),
        _ => ("minimal", Exit::Yes),
    };
    if args.style.json {
        print_json(&report::json(&args, &state, &ending, status, supervisor.started.elapsed().as_secs_f64())?)?;
    } else {
        print_found(&args, &state, printed)?;
        print_ending(&args, &state, &ending)?;
        print_approximations(&args, &state)?;
    }
    // The process is about to end, and freeing a large sample would only delay that.
    std::mem::forget(state);
    Ok(exit)
}

fn search(args: &Args, options: Options, shared: &Shared, supervisor: Supervisor) -> Result<Ending, Failure> {
    let sample = args.input.load_to_learn(&args.question)?;
    let (observed, waiting) = (shared.clone(), supervisor.clone());
    let options = options.on_progress(move |progress| {
        let mut state = observed.lock();
        if state.phase == Phase::Precheck {
            state.phase = Phase::Searching;
            log::info!("searching; Ctrl-C stops and keeps the best formula");
        }
        // A log hears of the first forecast for a size, and of those that are much better or worse.
        let is_news = |time: &Duration| {
            let is_close = |logged: Duration| (logged / 2..logged.saturating_mul(2)).contains(time);
            time.as_secs() >= 5 && !state.logged_time_left.is_some_and(is_close)
        };
        if let Some(time) = progress.time_left.filter(is_news) {
            log::info!("size {}: needs {}", progress.lower_bound, roughly(time));
            state.logged_time_left = Some(time);
        } else if progress.time_left.is_none() {
            state.logged_time_left = None;
        }
        (state.lower_bound, state.best) = (Some(progress.lower_bound), progress.best.cloned());
        state.time_left = progress.time_left;
        waiting.allow(Grace::with_formula(progress.best.is_some()));
    });
    let mut learner = std::mem::ManuallyDrop::new(IncrementalLearner::new(&sample, &options)?);
    *shared.lock() = State { sample, phase: Phase::Precheck, ..State::default() };

    supervisor.allow(Grace::Short);
    let ending = match args.count {
        Some(count) => list(&mut learner, count, args.irredundant, shared),
        None => match learner.run() {
            Outcome::Minimal(solution) => {
                let mut state = shared.lock();
                state.minimal_size = Some(solution.formula.size());
                state.found.push(Found { solution, is_redundant: false });
                Ending::Enough
            }
            Outcome::Consistent { .. } => Ending::Stalled,
            Outcome::NotSeparable(reason) => Ending::NoMore(reason),
            Outcome::Stopped { reason, .. } => Ending::Stopped(reason),
            _ => Ending::SizeLimit,
        },
    };
    supervisor.allow(Grace::Long);
    let is_open = {
        let mut state = shared.lock();
        (state.phase, state.stats) = (Phase::Finishing, learner.stats().clone());
        matches!(ending, Ending::Stopped(_) | Ending::Stalled) && state.found.is_empty()
    };
    let front = if args.front { learner.front() } else { Vec::new() };
    let approximation = is_open.then(|| learner.approximation()).flatten();
    let mut state = shared.lock();
    (state.front, state.approximation) = (front, approximation);
    Ok(ending)
}

/// Finds up to `count` alternatives.
fn list(learner: &mut IncrementalLearner, count: NonZeroUsize, irredundant: bool, shared: &Shared) -> Ending {
    while shared.lock().found.len() < count.get() {
        let next = learner.alternatives().next();
        shared.lock().stats = learner.stats().clone();
        match next {
            Some(Ok(solution)) => {
                let (is_redundant, mut state) = (learner.is_best_redundant(), shared.lock());
                state.minimal_size.get_or_insert(solution.formula.size());
                state.found.extend((!(is_redundant && irredundant)).then_some(Found { solution, is_redundant }));
            }
            Some(Err(reason)) => return Ending::Stopped(reason),
            None => {
                return match learner.next_size() {
                    Step::NotSeparable(reason) => Ending::NoMore(reason),
                    Step::Stopped(reason) => Ending::Stopped(reason),
                    _ => Ending::SizeLimit,
                };
            }
        }
    }
    Ending::Enough
}
