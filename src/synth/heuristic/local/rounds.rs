//! The search, in rounds that threads share.
//!
//! A round's jobs are chosen by counted work, read the population as it was before the round, and
//! are merged in order. So nothing depends on timing or on the number of threads.
//!
//! The main island grows formulas from a leaf. Beside it, a *descent* shrinks one constructed formula
//! at a time, through consistent formulas only. The [`Assembly`] has an island for one part at a time.

use fastrand::Rng;

use super::assembly::{Assembly, Errand, Step};
use super::bank::Bank;
use super::candidate::{Candidate, is_admissible};
use super::expansion::{Context, Job, expand};
use super::island::Island;
use super::neighbourhood::NEIGHBOURHOODS;
use super::operators::Operators;
use super::population::{Population, Scored};
use super::working_set::WorkingSet;
use crate::base::map_in_order;
use crate::base::{Meter, StopReason};
use crate::logic::Dag;
use crate::synth::heuristic::construct::has_few_examples;
use crate::synth::heuristic::front::{Front, Point};
use crate::synth::reduce::{Excluded, Problem};
use crate::synth::vector::{InstructionSet, LANES, Words};
use crate::verify::check::evaluate;

/// No larger formula is edited.
const MAX_SIZE: usize = 200;
/// What the bank may take, and what one thread may take for a candidate's values. Under a memory
/// limit, each gets at most an eighth of that.
const MAX_BYTES: u64 = 160 << 20;
/// How many sizes beyond the best consistent formula's are searched, as the way to a smaller one
/// may lead over a larger.
const DETOUR: usize = 2;
/// How many fillings of a sketch, picked at random, the main island starts from.
const RANDOM_STARTS: usize = 16;
/// The library is brought up to date once the search has done this many times the work of that.
const LIBRARY_INTERVAL: u64 = 16;
/// The most blocks that the bank gains before one round, so that no round is very long.
const BANK_STEP: usize = 32;
/// A descent ends after this much work for each state without a smaller formula.
const DESCENT_PATIENCE: u64 = 50_000;
/// The main island's work and the descents', in proportion: with few examples, and with many.
const SHARES: [(u64, u64); 2] = [(1, 4), (8, 1)];
/// The assembly starts after this much work for each state. Short formulas are found by then.
const ASSEMBLY_START: u64 = 10_000;
/// Its work and all the rest, in proportion: while it shows no promise, and while it does.
const ASSEMBLY_SHARES: [(u64, u64); 2] = [(1, 8), (3, 1)];
/// The first search for a part ends after this much work for each state without a better one, and each further one has twice that.
const PART_PATIENCE: u64 = 20_000;
/// The nodes that one such search may add.
const PART_GROWTH: usize = 8;

/// A search for a part that is under way.
#[derive(Debug)]
struct PartSearch {
    island: Island,
    max_size: usize,
    earlier: u32,
}

#[derive(Debug)]
pub(crate) struct LocalSearch {
    operators: Operators,
    set: WorkingSet,
    bank: Bank,
    main: Island,
    descent: Option<Island>,
    /// Whether that has started from the assembly's formula. It then goes before the main island.
    is_polishing: bool,
    assembly: Option<Assembly>,
    part: Option<PartSearch>,
    main_work: u64,
    descent_work: u64,
    /// The work that the assembly is owed.
    assembly_credit: i64,
    /// If a front has moved since the library was made: from what work on it may be made anew.
    library_due: u64,
    library_is_stale: bool,
    max_vectors: usize,
    rng: Rng,
    threads: usize,
    /// The best vectors that it may use.
    pub(super) instruction_set: InstructionSet,
}

impl LocalSearch {
    pub fn new(problem: &Problem, memory_limit: Option<u64>, threads: usize) -> Self {
        let (set, mut rng) = (WorkingSet::new(problem), Rng::with_seed(0));
        let starts = if problem.sketch.is_some() { RANDOM_STARTS } else { 1 };
        let starts = (0..starts).flat_map(|_| Candidate::random(problem, &mut rng)).collect();
        Self {
            operators: Operators::new(problem),
            bank: Bank::default(),
            main: Island::new(Population::new(problem.max_errors, set.weight()), starts, &set),
            descent: None,
            assembly: Assembly::new(problem).filter(|_| !has_few_examples(problem)),
            part: None,
            is_polishing: false,
            assembly_credit: -((ASSEMBLY_START * ASSEMBLY_SHARES[1].0 * set.states as u64) as i64),
            main_work: 0,
            descent_work: 0,
            library_due: 0,
            library_is_stale: false,
            max_vectors: MAX_BYTES.min(memory_limit.map_or(u64::MAX, |limit| limit / 8)) as usize / size_of::<Words>(),
            set,
            rng,
            threads,
            instruction_set: InstructionSet::BEST,
        }
    }

    /// The states that one pass evaluates, which all its work is in proportion to.
    pub fn states(&self) -> usize {
        self.set.states
    }

    /// The largest candidate that there is room for.
    fn max_size(&self) -> usize {
        let states = self.set.members.iter().map(|member| member.subgraph.state_count()).max();
        states.map_or(0, |states| MAX_SIZE.min(self.max_vectors / states))
    }

    fn candidate(&self, problem: &Problem, dag: &Dag) -> Option<Candidate> {
        (dag.len() <= self.max_size()).then(|| Candidate::from_formula(problem, dag))?
    }

    /// Lets the main island start from this formula too. It must have the sketch's shape.
    pub fn seed(&mut self, problem: &Problem, dag: &Dag) {
        self.main.newcomers.extend(self.candidate(problem, dag));
    }

    pub fn is_descending(&self) -> bool {
        self.descent.is_some()
    }

    /// Starts a descent from this consistent formula.
    pub fn descend_from(&mut self, problem: &Problem, dag: &Dag) {
        let population = Population::new(problem.max_errors, problem.max_errors.min(self.set.weight()));
        self.is_polishing = false;
        self.descent = self.candidate(problem, dag).map(|start| Island::new(population, vec![start], &self.set));
    }

    /// Runs one round of about `budget`, and adds its best formulas to the front. Only sizes up to
    /// about `wanted` are searched. Returns whether there was anything left to try.
    pub fn advance(
        &mut self,
        problem: &Problem,
        wanted: usize,
        excluded: &Excluded,
        front: &mut Front,
        budget: u64,
        meter: &mut Meter,
    ) -> Result<bool, StopReason> {
        if self.max_size() == 0 {
            return Ok(false);
        }
        let cost = front.knee(problem.max_errors).map_or(0, |knee| knee.cost(problem.max_errors));
        let is_promising = self.assembly.as_ref().is_some_and(|assembly| assembly.is_promising(cost));
        let (before, (own, others)) = (meter.work(), ASSEMBLY_SHARES[usize::from(is_promising)]);
        if self.assembly_credit > 0 && self.assembly.is_some() && excluded.is_empty() {
            self.assemble(problem, front, budget, meter)?;
            self.assembly_credit -= (meter.work() - before) as i64;
            return Ok(true);
        }
        let has_more = self.edit(problem, wanted, excluded, front, budget, meter)?;
        self.assembly_credit += ((meter.work() - before) * own / others) as i64;
        Ok(has_more)
    }

    /// One step of the assembly, whose formulas the other islands take over.
    fn assemble(
        &mut self,
        problem: &Problem,
        front: &mut Front,
        budget: u64,
        meter: &mut Meter,
    ) -> Result<(), StopReason> {
        let patience = |part: &PartSearch| (PART_PATIENCE * self.set.states as u64) << part.earlier.min(16);
        let mut has_ended = false;
        if let Some((max_size, patience)) = self.part.as_ref().map(|part| (part.max_size, patience(part))) {
            has_ended = self.round(problem, Which::Part, max_size, budget.min(patience / 4), meter)?.is_none()
                || self.part.as_ref().is_some_and(|part| part.island.idle_work() > patience);
        }
        let Self { assembly: Some(assembly), operators, set, bank, .. } = self else { return Ok(()) };
        let points = match &self.part {
            Some(_) if !has_ended => return Ok(()),
            Some(part) => {
                let found = part.island.population.front().map(|best| best.candidate.formula(problem));
                let points = assembly.collect_parts(found, part.earlier, problem, meter)?;
                self.part = None;
                points
            }
            None => match assembly.next(problem, set) {
                Step::Clauses(blocks) => {
                    let (before, blocks) = (bank.blocks.len(), blocks.min(self.max_vectors / set.states));
                    bank.grow(blocks.min(before + BANK_STEP).max(1), (problem, operators, set), self.threads, meter)?;
                    if (before + 1..blocks).contains(&bank.blocks.len()) {
                        return Ok(());
                    }
                    assembly.collect_clauses((problem, operators, set), bank, self.threads, meter)?
                }
                Step::Part(Errand { starts, is_open, earlier }) => {
                    let max_size = PART_GROWTH + starts.iter().map(Dag::len).max().unwrap_or(PART_GROWTH / 2);
                    let leaf = Candidate::random(problem, &mut self.rng);
                    let starts = starts.iter().flat_map(|dag| self.candidate(problem, dag)).chain(leaf).collect();
                    let mut island = Island::new(Population::new(0, self.set.weight()), starts, &self.set);
                    island.is_open = is_open;
                    self.part = Some(PartSearch { island, max_size, earlier });
                    return Ok(());
                }
            },
        };
        for Point { dag, errors } in points {
            if front.wants(dag.len(), errors) && is_admissible(problem, &dag) {
                self.seed(problem, &dag);
                if errors <= problem.max_errors {
                    self.descend_from(problem, &dag);
                    self.is_polishing = true;
                }
                front.add(dag, errors);
            }
        }
        Ok(())
    }

    /// A round of the main island, or of the descent.
    fn edit(
        &mut self,
        problem: &Problem,
        wanted: usize,
        excluded: &Excluded,
        front: &mut Front,
        budget: u64,
        meter: &mut Meter,
    ) -> Result<bool, StopReason> {
        self.update_library(problem, meter)?;
        let (main_share, descent_share) = SHARES[usize::from(!has_few_examples(problem))];
        let descends = self.is_polishing || self.descent_work * main_share <= self.main_work * descent_share;
        let mut results = None;
        if descends {
            results = self.descend(problem, budget, meter)?;
        }
        if results.is_none() {
            let before = meter.work();
            results = self.round(problem, Which::Main, wanted.saturating_add(DETOUR), budget, meter)?;
            self.main_work += meter.work() - before;
        }
        if results.is_none() && !descends {
            results = self.descend(problem, budget, meter)?;
        }
        let Some(Round { better, all }) = results else { return Ok(false) };
        self.library_is_stale |= !better.is_empty();
        // With formulas excluded, one that is no better than those is of use too.
        let others = all.iter().filter(|scored| !excluded.is_empty() && scored.score.errors <= problem.max_errors);
        meter.regardless(|meter| self.report(problem, better.iter().chain(others), excluded, front, meter));
        Ok(true)
    }

    /// A round of the descent, whose gains the main island takes over.
    fn descend(&mut self, problem: &Problem, budget: u64, meter: &mut Meter) -> Result<Option<Round>, StopReason> {
        let Some(descent) = &self.descent else { return Ok(None) };
        let smallest = descent.population.front().next().map_or(MAX_SIZE, |best| best.candidate.size());
        let (before, patience) = (meter.work(), DESCENT_PATIENCE * self.set.states as u64);
        let round = self.round(problem, Which::Descent, smallest + 1, budget.min(patience / 4), meter)?;
        self.descent_work += meter.work() - before;
        self.descent.take_if(|descent| round.is_none() || descent.idle_work() > patience);
        round.iter().flat_map(|round| &round.better).for_each(|scored| _ = self.main.population.admit(scored));
        Ok(round)
    }

    /// `None` if the island has no candidate left.
    fn round(
        &mut self,
        problem: &Problem,
        which: Which,
        max_size: usize,
        budget: u64,
        meter: &mut Meter,
    ) -> Result<Option<Round>, StopReason> {
        let max_size = max_size.min(self.max_size());
        let Self { operators, set, bank, rng, .. } = self;
        let island = match (which, &mut self.descent, &mut self.part) {
            (Which::Descent, Some(descent), _) => descent,
            (Which::Part, _, Some(part)) => &mut part.island,
            _ => &mut self.main,
        };
        let mut jobs: Vec<Job> = island.newcomers.iter().cloned().map(Job::scoring).collect();
        for neighbourhood in island.neighbourhoods(set.states) {
            if jobs.is_empty() && island.population.has_waiting(neighbourhood, max_size) {
                let blocks =
                    NEIGHBOURHOODS[neighbourhood].bank_blocks(problem.leaves.len().div_ceil(LANES), set.states);
                bank.grow(
                    blocks.min(self.max_vectors / set.states).min(bank.blocks.len() + BANK_STEP).max(1),
                    (problem, operators, set),
                    self.threads,
                    meter,
                )?;
                jobs = island.jobs(problem, neighbourhood, max_size, budget, rng);
            }
        }
        if jobs.is_empty() {
            return Ok(None);
        }
        let (population, before) = (&island.population, meter.work());
        let context = Context {
            problem,
            operators,
            set,
            is_open: &island.is_open,
            bank,
            population,
            max_size,
            instruction_set: self.instruction_set,
        };
        let results = map_in_order(&jobs, self.threads, meter, |job, meter| expand(&context, job, meter))?;
        let mut all: Vec<Scored> = results.into_iter().flatten().collect();
        all.sort_by_key(|scored| (scored.candidate.size(), scored.score.errors));
        meter.count(2000 * all.len() as u64);
        Ok(Some(Round { better: island.merge(&jobs, meter.work() - before, &all), all }))
    }

    fn update_library(&mut self, problem: &Problem, meter: &mut Meter) -> Result<(), StopReason> {
        let work = self.main_work + self.descent_work;
        if self.library_is_stale && work >= self.library_due {
            let (before, islands) = (meter.work(), self.descent.iter().chain([&self.main]));
            let best = islands.flat_map(|island| island.population.front()).map(|best| best.candidate.parts());
            self.bank.remember(best, problem, &self.set, meter)?;
            (self.library_is_stale, self.library_due) = (false, work + LIBRARY_INTERVAL * (meter.work() - before));
        }
        Ok(())
    }

    /// Adds candidates to the front, with their errors on the whole sample. If the working set is to
    /// blame that one of them seems consistent, it grows, and the search starts over from its front.
    fn report<'a>(
        &mut self,
        problem: &Problem,
        candidates: impl Iterator<Item = &'a Scored>,
        excluded: &Excluded,
        front: &mut Front,
        meter: &mut Meter,
    ) -> Result<(), StopReason> {
        let mut refuted = None;
        for Scored { candidate, score } in candidates {
            // More examples only add errors.
            if !front.wants(candidate.size(), score.errors) {
                continue;
            }
            let (dag, mut errors) = (candidate.formula(problem), score.errors);
            if !self.set.is_whole() || !excluded.is_empty() {
                let mut values = evaluate(&problem.quotient, dag.nodes(), meter)?;
                if excluded.contains(problem, dag.nodes(), &values) {
                    continue;
                }
                let value = values.swap_remove(dag.root().index());
                errors = problem.errors(&value);
                if errors > problem.max_errors && score.errors <= problem.max_errors {
                    refuted.get_or_insert(value);
                }
            }
            front.add(dag, errors);
        }
        if refuted.is_some_and(|value| self.set.add_counterexamples(problem, &value)) {
            let known = front.points().iter().flat_map(|point| self.candidate(problem, &point.dag));
            let starts = self.main.population.front().map(|best| best.candidate.clone()).chain(known).collect();
            self.main = Island::new(Population::new(problem.max_errors, self.set.weight()), starts, &self.set);
            (self.bank, self.descent, self.part) = (Bank::default(), None, None);
        }
        Ok(())
    }
}

#[derive(Debug, Clone, Copy)]
enum Which {
    Main,
    Descent,
    Part,
}

/// The results of a round.
struct Round {
    /// Those that have moved the island's front.
    better: Vec<Scored>,
    all: Vec<Scored>,
}
