//! The public face of mining, and the order of its steps.

use std::fmt;
use std::sync::Arc;

use super::alphabet::Alphabet;
use super::choose::{Choice, Chooser};
use super::collect::{Collector, shortlist};
use super::family::{Candidate, Family};
use super::mutants::{Mutant, Mutator};
use super::pool::Pool;
use super::score::Scorer;
use super::strongest::{strongest, without_idle_literals};
use super::variables::Variables;
use super::{query, shapes};
use crate::base::map_in_order;
use crate::base::{MEGAWORK, Meter, StopReason};
use crate::logic::Formula;
use crate::model::{Initial, Sample, Side, StateId, StateSet};
use crate::synth::learner::{Error, Options};
use crate::synth::reduce::Task;
use crate::synth::vector::LANES;

/// Mutants are drawn in rounds until there are the most, or at least so many and so much work is spent.
const MOST_MUTANTS: usize = 4000;
const ENOUGH: [(usize, u64); 2] = [(96, 4000 * MEGAWORK), (24, 30_000 * MEGAWORK)];
/// A stop loses its round, so those on a large model are short.
const ROUNDS: [usize; 2] = [32, 4];
const LARGE_FIXPOINT: usize = 20 * MEGAWORK as usize;
/// The most nodes of a sketch, written out.
const MAX_SKETCH: usize = 200;

/// A formula that holds in all the models.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Property {
    /// It has been model-checked on the models as they were given.
    pub formula: Formula,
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
#[derive(Clone)]
#[must_use]
pub struct Miner {
    options: Options,
    count: usize,
    seed: u64,
    observer: Option<Arc<dyn Fn(MiningProgress) + Send + Sync>>,
}

impl fmt::Debug for Miner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Miner")
            .field("options", &self.options)
            .field("count", &self.count)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}

/// What is known so far. A stop leaves it usable.
#[derive(Default)]
struct Evidence {
    progress: MiningProgress,
    families: Vec<Family>,
    candidates: Vec<Candidate>,
    /// For each candidate, the numbers of the mutants that it rejects.
    rejected: Vec<StateSet>,
}

impl Miner {
    /// Of the options, the fragment, the sketch, the threads and the limits apply. With the default operators, `W` is used too.
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), count: 10, seed: 0, observer: None }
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
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// Mines the sample's positives. A property holds in all their initial states.
    pub fn run(&self, sample: &Sample) -> Result<Mined, Error> {
        let (options, models) = (&self.options, Sample::new(sample.side(Side::Positive).cloned(), [])?);
        let task =
            Task::new(&models, &options.fragment.clone().for_mining(), options.sketch.as_ref(), Initial::All, 0)?;
        if task.sketch.as_ref().is_some_and(|sketch| sketch.tree_size() > MAX_SKETCH) {
            return Err(Error::LargeSketch { limit: MAX_SKETCH });
        }
        let mut meter = Meter::new(&options.limits);
        let alphabet = match Alphabet::new(&task, &mut meter) {
            Ok(alphabet) => alphabet,
            Err(reason) => return Ok(Mined { stopped: Some(reason), ..Mined::default() }),
        };
        let variables = Variables::new(&alphabet);
        let (mutator, mut evidence) = (Mutator::new(&alphabet, &variables, self.seed), Evidence::default());
        let stopped = self.gather(&alphabet, &variables, &mutator, &mut evidence, &mut meter).err();

        let Evidence { progress: MiningProgress { candidates: tried, mutants }, families, candidates, rejected } =
            &evidence;
        let chooser =
            Chooser { task: &task, alphabet: &alphabet, families, candidates, rejected, variables: &variables };
        let mut covered = StateSet::empty(MOST_MUTANTS);
        let property = |Choice { formula, rejected: own, .. }| {
            let new = own.difference(&covered);
            covered = covered.union(&own);
            let mutant = mutator.draw(new.iter().chain(own.iter()).next()?.index())?.mutant;
            Some(Property { formula, rejects: own.len(), newly_rejects: new.len(), mutant })
        };
        let properties = chooser.choose(self.count).into_iter().filter_map(property).collect();
        Ok(Mined { properties, candidates: *tried, mutants: *mutants, survivors: mutants - covered.len(), stopped })
    }

    fn gather(
        &self,
        alphabet: &Alphabet,
        variables: &Variables,
        mutator: &Mutator,
        evidence: &mut Evidence,
        meter: &mut Meter,
    ) -> Result<(), StopReason> {
        let Evidence { progress, families, candidates, rejected } = evidence;
        let (threads, notify) =
            (self.options.thread_count(), |progress| self.observer.iter().for_each(|observer| observer(progress)));
        let (pool, sketch) = (Pool::new(alphabet, variables, meter)?, alphabet.task.sketch.as_ref());
        *families = sketch.map_or_else(
            || shapes::families(alphabet, variables, &pool),
            |sketch| query::families(alphabet, &pool, sketch),
        );
        let collector = Collector::new(alphabet, variables, &pool);
        let vectors =
            (shapes::affordable(alphabet, 20 * families.len().max(1)) * alphabet.models.len() / LANES).clamp(1, 4);
        let mut holding = Vec::new();
        for (number, family) in families.iter().enumerate() {
            let (tried, mut found) = collector.collect(families, number, threads, meter)?;
            if sketch.is_some() {
                without_idle_literals(family, &mut found);
                let counts = |place: usize| variables.are_independent(family.literals(&found[place]));
                found = strongest(alphabet, family, &found, counts, meter)?.iter().map(|&place| found[place]).collect();
            }
            holding.extend(shortlist(family, variables, found, vectors));
            progress.candidates += tried;
            notify(*progress);
        }
        log::info!(
            "{} candidates checked; {} of those that hold go on to the mutants",
            progress.candidates,
            holding.len()
        );

        let scorer = Scorer::new(alphabet, families, &holding, &collector.views, meter)?;
        (*rejected, *candidates) = (vec![StateSet::empty(MOST_MUTANTS); holding.len()], holding);
        let start = meter.work();
        for round in
            (0..MOST_MUTANTS).collect::<Vec<_>>().chunks(ROUNDS[usize::from(alphabet.fixpoint_cost() > LARGE_FIXPOINT)])
        {
            if candidates.is_empty()
                || ENOUGH.iter().any(|&(least, work)| round[0] >= least && meter.work() - start > work)
            {
                break;
            }
            let try_one = |&number: &usize, meter: &mut Meter| {
                mutator.draw(number).map(|fault| scorer.refuted(&fault, meter)).transpose()
            };
            for (&number, refuted) in round.iter().zip(map_in_order(round, threads, meter, try_one)?) {
                refuted.iter().flatten().for_each(|&candidate| _ = rejected[candidate].insert(StateId::new(number)));
                progress.mutants += usize::from(refuted.is_some());
            }
            notify(*progress);
        }
        Ok(())
    }
}
