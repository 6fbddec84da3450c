//! Listing the mutants, and trying them on all threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::Faults;
use crate::base::{Listener, Meter, Names, StopReason, map_in_order, on_deep_stack};
use crate::lang::{Model, Mutation, MutationKind, ReadError};
use crate::model::Structure;
use crate::report::{AuditReport, AuditedMutant, MutantOutcome, RequestError};
use crate::tasks::{Request, Status};
use crate::verify::audit::{Baseline, Fate, Trial};

/// The mutants that are tried before the structures of their survivors are kept or dropped.
const BATCH: usize = 256;
/// The states and moves of all structures that are kept. Suggestions are chosen by those.
const KEPT_SIZE: usize = 4_000_000;

/// A faulty version, and its place in the report.
pub(super) struct Mutant {
    pub place: usize,
    mutation: Mutation,
}

impl Mutant {
    /// With the model's specifications.
    pub fn compile(&self, model: &Model) -> Result<Model, ReadError> {
        let mutant = model.mutated(&self.mutation)?;
        if self.is_generated() { Ok(mutant) } else { mutant.with_specifications_of(model) }
    }

    fn is_generated(&self) -> bool {
        self.mutation.kind != MutationKind::File
    }
}

/// The survivors, by their places among the mutants that were tried.
#[derive(Default)]
pub(super) struct Survivors {
    pub kept: Vec<(usize, Structure)>,
    /// Those for whose structures there was no room.
    pub dropped: Vec<usize>,
}

impl Request {
    /// Adds the mutants to the report, and returns them in the order in which to try them: the user's own, and then
    /// the others at random, so that any first part is a fair sample.
    pub(super) fn list_mutants(
        &self,
        model: &Model,
        faults: &Faults,
        report: &mut AuditReport,
    ) -> Result<Vec<Mutant>, RequestError> {
        let mut drawn: Vec<(usize, Mutation)> = model.mutations()?.into_iter().enumerate().collect();
        fastrand::Rng::with_seed(self.seed).shuffle(&mut drawn);
        report.counts.not_drawn = drawn.len().saturating_sub(faults.max_mutants);
        drawn.truncate(faults.max_mutants);
        let mut mutants: Vec<Mutant> = drawn.into_iter().map(|(place, mutation)| Mutant { place, mutation }).collect();
        let line_ends: Vec<usize> = model.text().match_indices('\n').map(|(offset, _)| offset).collect();
        let open = |mutation: &Mutation| {
            AuditedMutant::open(model.text(), mutation, 1 + line_ends.partition_point(|&end| end < mutation.span.start))
        };
        let mut in_order: Vec<&mut Mutant> = mutants.iter_mut().collect();
        in_order.sort_unstable_by_key(|mutant| mutant.place);
        for mutant in in_order {
            mutant.place = report.mutants.len();
            report.mutants.push(open(&mutant.mutation));
        }
        for (number, input) in faults.own.iter().enumerate() {
            let (name, text) = self.text_of(input)?;
            let mutation = Mutation::between(model.text(), &text);
            report.mutants.push(AuditedMutant { file: Some(name), ..open(&mutation) });
            mutants.insert(number, Mutant { place: report.mutants.len() - 1, mutation });
        }
        Ok(mutants)
    }

    /// Does some work on each mutant, on all threads and without its warnings. After a stop, what is done is still returned.
    pub(super) fn each_mutant<T: Send>(
        &self,
        mutants: &[&Mutant],
        work: impl Fn(&Mutant, &mut Meter) -> Result<T, StopReason> + Sync,
    ) -> Vec<Result<T, StopReason>> {
        let (next, threads) = (AtomicUsize::new(0), vec![(); self.options.thread_count().min(mutants.len())]);
        let share = |_: &(), meter: &mut Meter| {
            let mut results = Vec::new();
            let mut run = || {
                while let place = next.fetch_add(1, Ordering::Relaxed)
                    && let Some(mutant) = mutants.get(place)
                {
                    results.push((place, meter.poll().and_then(|()| work(mutant, meter))));
                }
            };
            // A thread that gets no stack leaves its share to the calling one, which has its own.
            _ = on_deep_stack(|| Listener::mute(&mut run));
            Ok(results)
        };
        let shares = map_in_order(&threads, threads.len(), &mut self.meter(), share).unwrap_or_default();
        let mut results: Vec<_> = shares.into_iter().flatten().collect();
        results.sort_unstable_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }

    /// Gives each mutant its outcome, and names the variables that nothing constrains.
    pub(super) fn try_all(
        &self,
        model: &Model,
        baseline: &Baseline,
        mutants: &[Mutant],
        report: &mut AuditReport,
    ) -> Result<Survivors, RequestError> {
        let (mut survivors, mut kept_size, done) = (Survivors::default(), 0, AtomicUsize::new(0));
        let mut touches = vec![Touches::default(); model.system().variables.len()];
        let all: Vec<&Mutant> = mutants.iter().collect();
        for (first, batch) in (0..).step_by(BATCH).zip(all.chunks(BATCH)) {
            let trials = self.each_mutant(batch, |mutant, meter| {
                let done = done.fetch_add(1, Ordering::Relaxed);
                self.tell(Status::Counting { things: "mutants", done, total: mutants.len() });
                baseline.try_mutant(mutant.compile(model), mutant.is_generated(), meter)
            });
            let stop = trials.iter().find_map(|trial| trial.as_ref().err().copied());
            for (number, trial) in (first..).zip(trials) {
                let (Ok(Trial { fate, touched }), entry) = (trial, &mut report.mutants[mutants[number].place]) else {
                    continue;
                };
                for variable in touched {
                    touches[variable.index()].has_caught |= matches!(fate, Fate::Caught(_));
                    touches[variable.index()].has_survivor |= matches!(fate, Fate::Survived(_));
                }
                match entry.settle(fate) {
                    Some(structure) if kept_size < KEPT_SIZE => {
                        kept_size += structure.arena().size();
                        survivors.kept.push((number, structure));
                    }
                    Some(_) => survivors.dropped.push(number),
                    None => {}
                }
            }
            stop.map_or(Ok(()), Err)?;
        }
        report.unconstrained = unconstrained(model, baseline, &touches, report);
        Ok(survivors)
    }
}

impl AuditedMutant {
    /// Returns a survivor's structure.
    fn settle(&mut self, fate: Fate) -> Option<Structure> {
        match fate {
            Fate::Caught(specs) => (self.outcome, self.caught_by) = (MutantOutcome::Caught, specs),
            Fate::Equivalent => self.outcome = MutantOutcome::Equivalent,
            Fate::Invalid(reason) => (self.outcome, self.reason) = (MutantOutcome::Invalid, Some(reason)),
            Fate::Stopped(reason) => (self.outcome, self.reason) = (MutantOutcome::Stopped, Some(reason)),
            Fate::Survived(structure) => {
                self.outcome = MutantOutcome::Survived;
                return structure;
            }
        }
        None
    }
}

/// What became of the mutants that change a variable's rules.
#[derive(Clone, Copy, Default)]
struct Touches {
    has_caught: bool,
    has_survivor: bool,
}

fn unconstrained(model: &Model, baseline: &Baseline, touches: &[Touches], report: &AuditReport) -> Vec<String> {
    let holding = (0..report.specs.len()).filter(|&index| report.specs[index].checked.holds == Some(true));
    let (read, cone): (Names, _) = (holding.flat_map(|index| model.variables_of(index)).collect(), baseline.cone());
    let (in_state, variables): (Names, _) = (model.variables().collect(), &model.system().variables);
    let is_free = |&index: &usize| {
        let (name, Touches { has_caught, has_survivor }) = (&variables[index].name, touches[index]);
        in_state.find(name).is_some() && (!cone[index] || (read.find(name).is_none() && has_survivor && !has_caught))
    };
    (0..variables.len()).filter(is_free).map(|index| variables[index].name.clone()).collect()
}
