//! The sweep from size to size, and from one version of the sample to the next.

use std::sync::OnceLock;

use super::census::Census;
use super::equivalence::Equivalence;
use super::forecast::Forecast;
use super::instruction::Instruction;
use super::pass::Pass;
use super::pattern::Pattern;
use super::prefixes::Tools;
use super::ranking::Ranking;
use super::space::Space;
use super::walker::Walker;
use super::worker::Context;
use crate::base::{MEGAWORK, Meter, StopReason};
use crate::logic::{Dag, Grammar, Node, NodeId, Op, Slot};
use crate::model::{Coalition, StateSet};
use crate::synth::reduce::{Excluded, Place, Problem, Shares};
use crate::synth::support::{Screen, Support};
use crate::synth::vector::{InstructionSet, LANES, Subgraph};
use crate::verify::check::{apply, apply_cost};

/// Once this share of a size is swept, the work so far says more about the rest than the sizes before do.
const TELLING_SHARE: f64 = 0.01;
/// To bring its place up to date, it has to run batches with empty lanes. That comes after this part of a size's work so
/// far, within these limits.
const MARK_PART: u64 = 8;
const MARK_INTERVAL: (u64, u64) = (if cfg!(test) { 1 } else { 2000 * MEGAWORK }, 60_000 * MEGAWORK);

#[derive(Debug)]
pub(crate) enum RoundEnd {
    Found(Dag),
    /// No formula of this size is consistent.
    Exhausted,
    Unfinished,
}

/// Settings that change no answer's size. Tests vary them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tuning {
    /// The best vectors that it may use.
    pub instruction_set: InstructionSet,
    /// The part of a size's work that pruning by value may spend at each depth without any return.
    pub pruning_credit: f64,
    /// A prefix is made longer until there are this many, if not as many as suit the size.
    pub least_prefixes: Option<usize>,
}

/// How far the sweep of one size has got.
#[derive(Debug, Default)]
struct OpenSize {
    size: usize,
    /// The space that is being swept. Those before it are done.
    space: usize,
    pass: Option<Pass>,
    /// The prefix up to which an earlier process has swept that space.
    after: Vec<Instruction>,
    /// The work at which its place was last brought up to date.
    marked_at: u64,
    work: u64,
    share_done: f64,
    /// Whether it has passed over consistent formulas, as they were excluded.
    has_exclusions: bool,
}

#[derive(Debug)]
pub(crate) struct Sweep {
    /// One for each pattern of the sketch.
    spaces: Vec<(Space, Census)>,
    /// The number of programs of some sizes, in each space.
    programs: Vec<(usize, Vec<f64>)>,
    subgraphs: Vec<OnceLock<Subgraph>>,
    ranking: Ranking,
    equivalence: Equivalence,
    /// Made for the first size that is worth it, if the sample has twins.
    screen: Option<Option<Screen>>,
    /// The work that a program has taken lately, if it was not pruned.
    rate: Option<f64>,
    forecast: Forecast,
    open: OpenSize,
    /// Only if it has to be able to say where it is.
    shares: Option<Shares>,
    threads: usize,
    pub(super) tuning: Tuning,
}

impl Sweep {
    /// The largest size that it can number the nodes of.
    pub const MAX_SIZE: usize = u16::MAX as usize - 1;

    /// `None` if there are too many coalitions, or too many ways to match the sketch, or there is one and negation is free.
    pub fn new(problem: &Problem, threads: usize) -> Option<Self> {
        let patterns = Pattern::all(problem.sketch.as_ref(), &problem.grammar, problem.choosers)
            .filter(|_| problem.alphabet().is_whole && !(problem.has_free_negation && problem.sketch.is_some()))?;
        let spaces =
            [false, true].into_iter().take(1 + usize::from(problem.has_free_negation)).flat_map(|negates_root| {
                patterns.iter().map(move |pattern| Space::new(problem, pattern.clone(), negates_root))
            });
        let with_census = |space: Space| {
            let census = Census::new(&space);
            (space, census)
        };
        let ranking = Ranking::new(problem);
        Some(Self {
            spaces: spaces.map(with_census).collect(),
            programs: Vec::new(),
            subgraphs: problem.groups.iter().map(|_| OnceLock::new()).collect(),
            forecast: Forecast::new(problem, &ranking.order),
            ranking,
            equivalence: Equivalence::default(),
            screen: None,
            rate: None,
            open: OpenSize::default(),
            shares: None,
            threads,
            tuning: Tuning { instruction_set: InstructionSet::BEST, pruning_credit: 1.0 / 512.0, least_prefixes: None },
        })
    }

    /// Whether the sketch is within its limits.
    pub fn can_fill(sketch: &Dag<Slot>, grammar: &Grammar, choosers: Coalition) -> bool {
        Pattern::all(Some(sketch), grammar, choosers).is_some()
    }

    /// Goes on from where the sweep of the same sample, but for its latest examples, has got.
    pub fn inherit(&mut self, earlier: Self, problem: &Problem) {
        (self.ranking, self.forecast) = (earlier.ranking.follow(problem), earlier.forecast);
        let mut pairs = self.spaces.iter().zip(&earlier.spaces).map(|(now, before)| (&now.0, &before.0));
        let is_same = pairs.all(|(now, before)| now.symbols == before.symbols && now.pattern == before.pattern);
        if is_same && self.spaces.len() == earlier.spaces.len() && !earlier.open.has_exclusions {
            self.open = earlier.open;
            if let Some(pass) = &mut self.open.pass {
                self.ranking.update(problem, pass.close_round());
                pass.rewind(&self.spaces[self.open.space].0);
            }
        }
    }

    /// Takes over from another process, and from now on keeps its own [`place`](Self::place) up to date.
    pub fn resume(&mut self, size: usize, place: &Place, shares: &Shares) {
        let after = place.prefix.iter().map(|&(high, low, symbol)| Instruction { high, low, symbol }).collect();
        self.open = OpenSize { size, space: place.passes.min(self.spaces.len()), after, ..OpenSize::default() };
        self.shares = Some(shares.clone());
    }

    /// How far it has got in this size.
    pub fn place(&self, size: usize) -> Place {
        let prefix = self.open.pass.as_ref().map_or(&self.open.after, |pass| &pass.batches.swept.checkpoint);
        let prefix = prefix.iter().map(|&Instruction { high, low, symbol }| (high, low, symbol)).collect();
        if self.open.size == size {
            Place { passes: self.open.space, prefix, cubes: Vec::new() }
        } else {
            Place::default()
        }
    }

    /// From now on, leaves out the programs whose leaves do not meet these conditions.
    pub fn narrow(&mut self, support: &Support) {
        for (space, _) in &mut self.spaces {
            if space.narrow(support) {
                self.programs.clear();
            }
        }
    }

    /// The groups that have refuted candidates, the best first.
    pub fn refuters(&self) -> impl Iterator<Item = usize> {
        self.ranking.refuters()
    }

    fn programs(&mut self, size: usize) -> &[f64] {
        let place = self.programs.iter().position(|known| known.0 == size).unwrap_or_else(|| {
            let size_at_most = size.min(Self::MAX_SIZE);
            let part = self.shares.as_ref().map_or(1.0, |shares| shares.part(size));
            let counts = self.spaces.iter_mut().map(|(space, census)| part * census.programs(space, size_at_most));
            self.programs.push((size, counts.collect()));
            self.programs.len() - 1
        });
        &self.programs[place].1
    }

    /// The work to expect for all of a size: to within a factor of five or so, and better once it is under way.
    pub fn estimate(&mut self, size: usize) -> u64 {
        if self.open.size == size && self.open.share_done > TELLING_SHARE {
            return (self.open.work as f64 / self.open.share_done) as u64;
        }
        let programs = self.programs(size).iter().sum();
        self.forecast.work(programs) as u64
    }

    /// The part of that which is still to do.
    pub fn remaining(&mut self, size: usize) -> u64 {
        let share_done = if self.open.size == size { self.open.share_done } else { 0.0 };
        (self.estimate(size) as f64 * (1.0 - share_done)) as u64
    }

    /// Runs one more round for a size, and charges its work to the meter.
    pub fn advance(
        &mut self,
        problem: &Problem,
        size: usize,
        excluded: &Excluded,
        meter: &mut Meter,
    ) -> Result<RoundEnd, StopReason> {
        if size == 1 {
            return self.first_leaf(problem, excluded, meter);
        }
        if self.open.size != size {
            self.open = OpenSize { size, ..OpenSize::default() };
        }
        self.open.has_exclusions |= !excluded.is_empty();
        let programs: f64 = self.programs(size).iter().sum();
        if self.open.space == self.spaces.len() {
            log::debug!(
                "size {size}: the sweep took {} work for {programs:.0} programs, forecast {}",
                self.open.work,
                self.forecast.work(programs)
            );
            self.forecast.record(programs, self.open.work);
            return Ok(RoundEnd::Exhausted);
        }
        let before = meter.work();
        let found = self.run_round(problem, programs, excluded, meter);
        self.open.work += meter.work() - before;
        Ok(found?.map_or(RoundEnd::Unfinished, RoundEnd::Found))
    }

    fn run_round(
        &mut self,
        problem: &Problem,
        programs: f64,
        excluded: &Excluded,
        meter: &mut Meter,
    ) -> Result<Option<Dag>, StopReason> {
        let (size, expected) = (self.open.size, self.estimate(self.open.size));
        if self.screen.is_none() && self.tuning.pruning_credit * expected as f64 > problem.arena().size() as f64 {
            self.screen = Some(Screen::new(problem, meter)?);
        }
        let (space, census) = &mut self.spaces[self.open.space];
        let space = &*space;
        let (equivalence, screen) = (&mut self.equivalence, self.screen.as_mut().and_then(Option::as_mut));
        let rate = self.rate.unwrap_or(expected as f64 / programs.max(1.0));
        let credit = self.tuning.pruning_credit * expected.max(self.open.work).max(1) as f64;
        let shares = self.shares.as_ref().unwrap_or(const { &Shares { from: Vec::new() } });
        let mut tools = Tools { problem, space, shares, census, equivalence, screen, rate, credit };
        let pass = match &mut self.open.pass {
            Some(pass) => pass,
            none => {
                tools.equivalence.forget_program();
                // Each prefix costs scalar work, and each lane left empty costs its share of all suffixes.
                let balanced = ((programs.sqrt() / 2.0) as usize).clamp(LANES / 8, 32 * LANES);
                none.insert(Pass::new(
                    &mut tools,
                    size,
                    self.tuning.least_prefixes.unwrap_or(balanced),
                    self.open.after.clone(),
                    meter,
                )?)
            }
        };
        let interval = (self.open.work / MARK_PART).clamp(MARK_INTERVAL.0, MARK_INTERVAL.1);
        if self.shares.is_some() && self.open.work - self.open.marked_at >= interval {
            (pass.batches.swept.is_due, self.open.marked_at) = (true, self.open.work);
        }
        if !pass.fill_round(&mut tools, expected, meter)? {
            (self.open.space, self.open.pass, self.open.after) = (self.open.space + 1, None, Vec::new());
            return Ok(None);
        }

        let (subgraphs, order, instruction_set) = (&self.subgraphs, &self.ranking.order, self.tuning.instruction_set);
        let context =
            Context { problem, space, subgraphs, order, excluded, size, instruction_set, meter: &meter.clone() };
        if let Some(dag) = pass.run_round(&context, &mut tools, self.threads, expected, meter)? {
            return Ok(Some(dag));
        }
        let before = pass.work;
        self.ranking.update(problem, pass.close_round());
        let work = pass.work - before;
        if pass.programs > 0.0 {
            self.rate = Some(pass.work as f64 / pass.programs);
        }
        // Short sizes are not worth the count.
        if expected > 100 * MEGAWORK {
            let (share, index) = (pass.share_done(space, census), self.open.space);
            let counts = self.programs(size);
            let share_done = (counts[..index].iter().sum::<f64>() + share * counts[index]) / programs;
            self.open.share_done = self.open.share_done.max(share_done);
        }
        meter.tick(work as usize).map(|()| None)
    }

    fn first_leaf(&self, problem: &Problem, excluded: &Excluded, meter: &mut Meter) -> Result<RoundEnd, StopReason> {
        let none = StateSet::default();
        for (space, _) in &self.spaces {
            let mut walker = Walker::new(space, 1);
            while walker.advance(space, 1).is_some() {
                let leaf = space.symbols.node(walker.instructions[0]);
                meter.tick(apply_cost(problem.arena(), leaf.label))?;
                let value = apply(&problem.quotient, leaf.label, &none, &none);
                let (nodes, values) =
                    ([leaf, Node::unary(Op::Not, NodeId::new(0))], [value.clone(), value.complement()]);
                let nodes = &nodes[..=usize::from(space.negates_root)];
                if problem.is_consistent(&values[nodes.len() - 1]) && !excluded.contains(problem, nodes, &values) {
                    return Ok(RoundEnd::Found(Dag::from_nodes(nodes.iter().copied())));
                }
            }
        }
        Ok(RoundEnd::Exhausted)
    }
}
