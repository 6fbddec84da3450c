//! The public face of mining, and the order of its steps.

use std::sync::Arc;

use super::choose::{Choice, Chooser};
use super::mutant::{Mutant, MutantId, MutantSet};
use super::mutator::Mutator;
use super::query;
use super::strongest::{strongest, without_idle_literals};
use super::suspicious::{Suspicion, suspicions};
use crate::base::{MEGAWORK, Meter, Observer, StopReason, map_in_order};
use crate::logic::Formula;
use crate::model::{Initial, Sample, Side};
use crate::synth::candidates::alphabet::Alphabet;
use crate::synth::candidates::collect::{Collector, Measures, shortlist};
use crate::synth::candidates::family::{Candidate, Kind};
use crate::synth::candidates::part::Literal;
use crate::synth::candidates::score::Scorer;
use crate::synth::candidates::{Catalogue, Variant, shapes};
use crate::synth::learner::{Error, Options};
use crate::synth::reduce::Task;

/// Mutants are drawn in rounds until there are the most, or at least so many and so much work is spent.
const MOST_MUTANTS: usize = 4000;
const ENOUGH: [(usize, u64); 2] = [(96, 4000 * MEGAWORK), (24, 30_000 * MEGAWORK)];
/// A stop loses its round, so those on a large model are short.
const ROUNDS: [usize; 2] = [32, 4];
const LARGE_FIXPOINT: usize = 20 * MEGAWORK as usize;
/// The work of confirming on the whole models what their sampled runs suggest.
const WORK_FOR_CONFIRMING: u64 = 6000 * MEGAWORK;
const DEFAULT_COUNT: usize = 10;
/// The most nodes of a sketch, written out.
const MAX_SKETCH: usize = 200;

/// A formula that holds in all the models.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Property {
    /// It has been model-checked on the models as they were given.
    pub formula: Formula,
    /// If it says the same of several copies of a component, its part for each. It is their conjunction.
    pub copies: Vec<Variant>,
    /// How many of the mutants it rejects.
    pub rejects: usize,
    /// How many of those no earlier property rejects.
    pub newly_rejects: usize,
    /// One of the mutants that it rejects: a new one, if there is any.
    pub mutant: Mutant,
}

/// What [`Miner::run`] has found.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Mined {
    /// The best first. None is a tautology or vacuous, and none implies another.
    pub properties: Vec<Property>,
    /// What holds too, but looks like a slip: a value that is never taken, or a property of one copy that its twins lack.
    pub suspicious: Vec<Suspicion>,
    /// How many candidates were checked on the models.
    pub candidates: usize,
    /// How many mutants the best of those were tried on.
    pub mutants: usize,
    /// How many mutants no property rejects. Some of them behave just as their model does.
    pub survivors: usize,
    /// Why it ended early, if it did. The list is then the best for the mutants that were tried.
    pub stopped: Option<StopReason>,
}

/// How far [`Miner::run`] has got.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MiningProgress {
    /// The candidates that have been checked on the models.
    pub candidates: usize,
    /// The mutants that have been tried.
    pub mutants: usize,
}

/// Finds a short list of properties that hold in good models, with no faulty ones to go by.
///
/// ```
/// use branchlearn::{Miner, Options, Reader};
///
/// let sample = Reader::new().sample("examples/lock/good.smv")?;
/// let mined = Miner::new(&Options::new()).count(3).run(&sample)?;
/// assert_eq!(mined.properties.len(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Miner {
    options: Options,
    count: usize,
    seed: u64,
    observer: Observer<dyn Fn(MiningProgress) + Send + Sync>,
}

/// What is known so far. A stop leaves it usable.
#[derive(Default)]
struct Evidence {
    progress: MiningProgress,
    suspicious: Vec<Suspicion>,
    candidates: Vec<Candidate>,
    /// For each candidate, the numbers of the mutants that it rejects.
    rejected: Vec<MutantSet>,
}

fn round_size(alphabet: &Alphabet) -> usize {
    ROUNDS[usize::from(alphabet.fixpoint_cost() > LARGE_FIXPOINT)]
}

/// The most appealing invariants, one for each mutant of the first round. Few random faults break a mutual exclusion, and
/// what rejects no mutant cannot be listed.
fn aims(catalogue: &Catalogue, candidates: &[Candidate]) -> Vec<Vec<Literal>> {
    let mut invariants: Vec<Candidate> =
        candidates.iter().copied().filter(|own| catalogue.family(own).kind == Kind::Invariant).collect();
    invariants.sort_by(|a, b| b.appeal.total_cmp(&a.appeal));
    invariants
        .iter()
        .take(round_size(catalogue.alphabet))
        .map(|invariant| catalogue.literals(invariant).to_vec())
        .collect()
}

/// Keeps those of one family's candidates that hold in the whole models and are not vacuous there, as far as its share of
/// the work goes.
fn confirm(
    catalogue: &Catalogue,
    found: Vec<Candidate>,
    kept: &mut Vec<Candidate>,
    meter: &mut Meter,
) -> Result<(), StopReason> {
    let (models, end) =
        (&catalogue.alphabet.models, meter.work() + WORK_FOR_CONFIRMING / catalogue.families.len() as u64);
    for candidate in found {
        let dag = catalogue.spelled(&candidate);
        if meter.work() > end {
            break;
        } else if catalogue.holds(&dag, models, meter)? && !catalogue.is_vacuous(&dag, models, meter)? {
            kept.push(candidate);
        }
    }
    Ok(())
}

impl Miner {
    /// Of the options, the fragment, the sketch, the threads and the limits apply. With the default operators, `W` is used too.
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), count: DEFAULT_COUNT, seed: 0, observer: Observer::default() }
    }

    /// The most properties to list. The default is 10.
    pub fn count(self, count: usize) -> Self {
        Self { count, ..self }
    }

    /// What the mutants are drawn from. The same seed gives the same list on any number of threads, unless a limit is reached.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Calls `observer` now and then.
    pub fn on_progress(self, observer: impl Fn(MiningProgress) + Send + Sync + 'static) -> Self {
        Self { observer: Observer::new(Arc::new(observer)), ..self }
    }

    /// Mines the sample's positives. A property holds in all their initial states.
    pub fn run(&self, sample: &Sample) -> Result<Mined, Error> {
        let (options, models) = (&self.options, Sample::new(sample.side(Side::Positive).cloned(), [])?);
        let task =
            Task::new(&models, &options.fragment.clone().for_mining(), options.sketch.as_ref(), Initial::All, 0)?;
        if task.sketch.as_ref().is_some_and(|sketch| sketch.tree_size() > MAX_SKETCH) {
            return Err(Error::LargeSketch { limit: MAX_SKETCH });
        }
        let mined = self.mine(&task, &mut Meter::new(&options.limits));
        Ok(mined.unwrap_or_else(|reason| Mined { stopped: Some(reason), ..Mined::default() }))
    }

    fn mine(&self, task: &Task, meter: &mut Meter) -> Result<Mined, StopReason> {
        let alphabet = Alphabet::new(task, meter)?;
        let catalogue = match &task.sketch {
            Some(sketch) => {
                Catalogue::new(&alphabet, |alphabet, _, pool| query::families(alphabet, pool, sketch), meter)
            }
            None => Catalogue::new(&alphabet, shapes::families, meter),
        }?;
        let (mut mutator, mut evidence) =
            (Mutator::new(&alphabet, &catalogue.variables, self.seed), Evidence::default());
        let collected = self.collect(&catalogue, &mut evidence, meter);
        mutator.aims = aims(&catalogue, &evidence.candidates);
        let stopped = collected.and_then(|()| self.score(&catalogue, &mutator, &mut evidence, meter)).err();

        let Evidence { progress: MiningProgress { candidates: tried, mutants }, suspicious, candidates, rejected } =
            evidence;
        let mut covered = MutantSet::empty(MOST_MUTANTS);
        let property = |Choice { formula, rejected: own, members, .. }| {
            let new = own.difference(&covered);
            covered = covered.union(&own);
            let mutant = mutator.draw(new.iter().chain(own.iter()).next()?)?.mutant;
            let copies = catalogue.variants(&members.iter().map(|&member| candidates[member]).collect::<Vec<_>>());
            Some(Property { formula, copies, rejects: own.len(), newly_rejects: new.len(), mutant })
        };
        let chooser = Chooser::new(&catalogue, &candidates[..rejected.len()], &rejected);
        let properties = chooser.choose(self.count).into_iter().filter_map(property).collect();
        Ok(Mined { properties, suspicious, candidates: tried, mutants, survivors: mutants - covered.len(), stopped })
    }

    /// Finds the most promising of the candidates that hold.
    fn collect(&self, catalogue: &Catalogue, evidence: &mut Evidence, meter: &mut Meter) -> Result<(), StopReason> {
        let (Catalogue { alphabet, variables, families, views, .. }, Evidence { progress, candidates, .. }) =
            (catalogue, &mut *evidence);
        let collector = Collector::new(catalogue, views, &[], Measures::strength);
        for (number, family) in families.iter().enumerate() {
            let (tried, mut found) = collector.collect(number, self.options.thread_count(), meter)?;
            if alphabet.task.sketch.is_some() {
                without_idle_literals(family, &mut found);
                let counts = |place: usize| variables.are_independent(family.literals(&found[place]));
                found = strongest(alphabet, family, &found, counts, meter)?.iter().map(|&place| found[place]).collect();
            }
            let found = shortlist(catalogue, found, shapes::shortlisted_vectors(alphabet, families.len()));
            if catalogue.is_sampled() {
                confirm(catalogue, found, candidates, meter)?;
            } else {
                candidates.extend(found);
            }
            progress.candidates += tried;
            self.observer.notify(|observer| observer(*progress));
        }
        log::info!(
            "{} candidates checked; {} of those that hold go on to the mutants",
            progress.candidates,
            candidates.len()
        );
        if alphabet.task.sketch.is_none() {
            evidence.suspicious = suspicions(catalogue, candidates, meter)?;
        }
        Ok(())
    }

    /// Tries them on the mutants.
    fn score(
        &self,
        catalogue: &Catalogue,
        mutator: &Mutator,
        evidence: &mut Evidence,
        meter: &mut Meter,
    ) -> Result<(), StopReason> {
        let (alphabet, Evidence { progress, candidates, rejected, .. }) = (catalogue.alphabet, evidence);
        let scorer = Scorer::new(catalogue, candidates, &catalogue.views, meter)?;
        *rejected = vec![MutantSet::empty(MOST_MUTANTS); candidates.len()];
        let (start, numbers) = (meter.work(), (0..MOST_MUTANTS).map(MutantId::new).collect::<Vec<_>>());
        for round in numbers.chunks(round_size(alphabet)) {
            if candidates.is_empty()
                || ENOUGH.iter().any(|&(least, work)| round[0].index() >= least && meter.work() - start > work)
            {
                break;
            }
            let try_one = |&number: &MutantId, meter: &mut Meter| {
                let Some(drawn) = mutator.draw(number) else { return Ok(None) };
                scorer.refuted(&drawn.view(alphabet, meter)?, &drawn.relabelling, meter).map(Some)
            };
            for (&number, refuted) in
                round.iter().zip(map_in_order(round, self.options.thread_count(), meter, try_one)?)
            {
                refuted.iter().flatten().for_each(|&candidate| _ = rejected[candidate].insert(number));
                progress.mutants += usize::from(refuted.is_some());
            }
            self.observer.notify(|observer| observer(*progress));
        }
        Ok(())
    }
}
