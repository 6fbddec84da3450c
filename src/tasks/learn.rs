//! `learn`: a minimal formula, or the best one known when a limit is reached.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::input::is_unlisted;
use super::status::roughly;
use super::{Input, Request, Status};
use crate::base::{Advice, Listener};
use crate::logic::Syntax;
use crate::model::{Language, Sample};
use crate::report::{Alternative, Approximate, Ending, Frame, LearnReport, LearnStatus, RequestError, ShardResult};
use crate::synth::learner::{Approximation, Checkpoint, IncrementalLearner, Options, Outcome, Progress, Solution};
use crate::synth::learner::{Separability, separable};
use crate::synth::separate::Cause;
use crate::synth::separate::OBSERVATIONS;

/// The log hears of no shorter forecast.
const LEAST_LOGGED_FORECAST: Duration = Duration::from_secs(5);

/// Logs the first forecast for a size, and those that are much better or worse than the one that was `logged` last.
fn log_forecast(Progress { lower_bound, time_left, .. }: Progress, logged: &mut Option<Duration>) {
    let Some(time) = time_left else { return *logged = None };
    if time >= LEAST_LOGGED_FORECAST
        && !logged.is_some_and(|logged| (logged / 2..logged.saturating_mul(2)).contains(&time))
    {
        log::info!("size {lower_bound}: needs {}", roughly(time));
        *logged = Some(time);
    }
}

fn advice(report: &LearnReport, sample: &Sample) -> Vec<Advice> {
    let may_lack_atoms = sample.has_language(Language::Smv)
        && matches!(&report.ending, Some(Ending::NotSeparable(reason)) if reason.cause != Cause::Vacuous);
    let atoms = Advice::new("atoms", "adds propositions such as 'x = 300' to those that `inspect` lists");
    let has_redundant = report.formulas.iter().flatten().any(|formula| formula.redundant);
    let irredundant = Advice::new("irredundant", "skips the redundant formulas");
    may_lack_atoms.then_some(atoms).into_iter().chain(has_redundant.then_some(irredundant)).collect()
}

impl Request {
    /// Finds a smallest formula that accepts the positives and rejects the negatives, or with a [`count`](Self::count), several.
    pub fn learn(&self, input: &Input) -> Result<LearnReport, RequestError> {
        let started = Instant::now();
        let mut report = LearnReport {
            lower_bound: Some(1),
            open_size: 1,
            negation: self.options.negation,
            front: self.has_front.then(Vec::new),
            formulas: self.count.map(|_| Vec::new()),
            exhausted: self.count.map(|_| false),
            frame: Frame::empty(self.syntax),
            ..LearnReport::default()
        };
        let (stop, warnings) = self.gather_until_stop(|| {
            let sample = self.load_to_learn(input, self.need_to_learn())?;
            if is_unlisted(&sample)? {
                self.search_unlisted(&sample, &mut report)
            } else {
                self.search(&sample, &mut report)
            }
        })?;
        report.stats.1 = started.elapsed();
        Ok(LearnReport { ending: stop.map(Ending::Stopped).or(report.ending), warnings, ..report })
    }

    fn search(&self, sample: &Sample, report: &mut LearnReport) -> Result<(), RequestError> {
        let (tell, logged) = (self.teller(), Mutex::new(None));
        let mut options = self.options.clone();
        let latest = Arc::new(Mutex::new(self.first_checkpoint(sample, &mut options)?));
        let (kept, has_checkpoints) = (Arc::clone(&latest), self.has_checkpoints);
        let options = options.also_observing(move |progress| {
            if let Some(checkpoint) = &mut *kept.lock().unwrap_or_else(PoisonError::into_inner) {
                *checkpoint = checkpoint.advanced(progress);
                if has_checkpoints {
                    tell(Status::Checkpoint(checkpoint));
                }
            }
            log_forecast(progress, &mut logged.lock().unwrap_or_else(PoisonError::into_inner));
            tell(Status::Searching(progress));
        });
        let mut learner = IncrementalLearner::new(sample, &options)?;
        self.tell(Status::Stage("precheck"));
        let minimal_size = match self.count {
            Some(count) => self.list(&mut learner, count, sample, report)?,
            None => self.conclude(learner.run(), sample, report)?,
        };
        self.sum_up(&mut learner, minimal_size, sample, report)?;
        if let Some((shard, checkpoint)) =
            self.shard.zip(latest.lock().unwrap_or_else(PoisonError::into_inner).as_ref())
        {
            report.confine(
                ShardResult { shard: shard.to_string(), lower_bound: report.open_size },
                checkpoint.lower_bound(),
            );
        }
        self.discard((learner, sample.clone()));
        Ok(())
    }

    /// Adds what the learner knows besides its answer.
    pub(super) fn sum_up(
        &self,
        learner: &mut IncrementalLearner,
        minimal_size: Option<usize>,
        sample: &Sample,
        report: &mut LearnReport,
    ) -> Result<(), RequestError> {
        self.tell(Status::Stage("finishing"));
        (report.open_size, report.stats.0) = (learner.lower_bound(), learner.stats().clone());
        report.lower_bound = minimal_size.or((report.status != LearnStatus::NotSeparable).then_some(report.open_size));
        let approximate = |Approximation { formula, errors, mistakes, .. }| -> Result<_, RequestError> {
            Ok(Approximate { answer: self.answer(&formula, mistakes, sample)?, errors })
        };
        if self.has_front {
            report.front = Some(learner.front().into_iter().map(approximate).collect::<Result<_, _>>()?);
        }
        if minimal_size.is_none() && matches!(report.status, LearnStatus::Stopped | LearnStatus::Consistent) {
            report.approximation = learner.approximation().map(approximate).transpose()?;
            report.memorises = report.best.is_some() && report.approximation.is_some();
        }
        report.advice = advice(report, sample);
        if matches!(&report.ending, Some(Ending::NotSeparable(reason)) if reason.ignored.iter().any(|part| part == OBSERVATIONS))
        {
            report.advice.extend(self.advice_on_knowledge(sample));
        }
        Ok(())
    }

    /// If the fragment would have a consistent formula with `K`.
    fn advice_on_knowledge(&self, sample: &Sample) -> Option<Advice> {
        let options = self.options.clone().fragment(self.options.fragment.clone().knowing());
        let helps = matches!(Listener::mute(|| separable(sample, &options)), Ok(Separability::Yes(_)));
        helps.then(|| Advice::new("operators", "can add knowledge, which tells them apart: try '!,&,|,->,X,F,G,U,K'"))
    }

    /// What is known before the search starts, if it has to do with checkpoints.
    fn first_checkpoint(&self, sample: &Sample, options: &mut Options) -> Result<Option<Checkpoint>, RequestError> {
        if !self.has_checkpoints && self.earlier.is_empty() {
            return Ok(None);
        } else if self.count.is_some() {
            return Err(RequestError::Input("a list of several formulas cannot have checkpoints".into(), Vec::new()));
        }
        let task = Listener::mute(|| options.task(sample))?;
        Ok(Some(Checkpoint::join(&self.earlier, self.shard, &task, options)?))
    }

    pub(super) fn alternative(
        &self,
        solution: Solution,
        minimal: bool,
        sample: &Sample,
    ) -> Result<Alternative, RequestError> {
        let explain = |meter: &mut _| self.account(&solution.formula, sample, meter);
        let account = if self.explains { self.afterwards("the explanation", explain)?.flatten() } else { None };
        let answer = self.answer(&solution.formula, solution.mistakes, sample)?;
        Ok(Alternative { answer, account, minimal, redundant: false, syntax: self.syntax })
    }

    /// Reports how a search for one formula has ended. Returns the minimal size, if that is known.
    pub(super) fn conclude(
        &self,
        outcome: Outcome,
        sample: &Sample,
        report: &mut LearnReport,
    ) -> Result<Option<usize>, RequestError> {
        let best;
        (report.status, best, report.ending) = match outcome {
            Outcome::Minimal(best) => (LearnStatus::Minimal, Some(best), None),
            Outcome::Consistent { best, .. } => (LearnStatus::Consistent, Some(best), None),
            Outcome::NotSeparable(reason) => (LearnStatus::NotSeparable, None, Some(Ending::NotSeparable(reason))),
            Outcome::SizeLimit { .. } => (LearnStatus::SizeLimit, None, None),
            Outcome::Stopped { reason, best, .. } => (LearnStatus::Stopped, best, Some(Ending::Stopped(reason))),
        };
        let is_minimal = report.status == LearnStatus::Minimal;
        report.best = best.map(|best| self.alternative(best, is_minimal, sample)).transpose()?;
        Ok(report.best.as_ref().filter(|_| is_minimal).map(|best| best.answer.written.size))
    }

    /// The same for up to `count` alternatives.
    fn list(
        &self,
        learner: &mut IncrementalLearner,
        count: usize,
        sample: &Sample,
        report: &mut LearnReport,
    ) -> Result<Option<usize>, RequestError> {
        let (mut list, mut minimal_size) = (Vec::new(), None);
        let end = loop {
            if list.len() >= count.max(1) {
                break None;
            }
            let solution = match learner.next_alternative() {
                Outcome::Minimal(solution) => solution,
                other => break Some(other),
            };
            let (size, redundant) = (solution.size, learner.is_best_redundant());
            let is_minimal = *minimal_size.get_or_insert(size) == size;
            if !(redundant && self.is_irredundant) {
                let found = Alternative { redundant, ..self.alternative(solution, is_minimal, sample)? };
                self.tell(Status::Found(&found));
                list.push(found);
            }
        };
        (report.status, report.best) = (LearnStatus::Minimal, list.first().cloned());
        report.exhausted = Some(matches!(end, Some(Outcome::NotSeparable(_))));
        match end {
            Some(outcome) if minimal_size.is_none() => _ = self.conclude(outcome, sample, report)?,
            Some(Outcome::NotSeparable(reason)) => report.exhaustion = Some(reason),
            Some(Outcome::Stopped { reason, .. }) => {
                (report.status, report.ending, report.is_list_cut) =
                    (LearnStatus::Stopped, Some(Ending::Stopped(reason)), true);
            }
            other => report.is_list_cut = other.is_some(),
        }
        // MCMAS reads one block of formulas. In the other syntaxes each is whole, as it was told.
        if self.syntax == Syntax::Mcmas {
            report.frame = self.frame(list.iter_mut().map(|found| &mut found.answer.written), sample)?;
        }
        report.formulas = Some(list);
        Ok(minimal_size)
    }
}
