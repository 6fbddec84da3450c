//! Scores the edits of one candidate, a block of terms at a time, and keeps the best of each size.
//!
//! The result, and the work that it takes, depend on nothing but the [`Job`] and the [`Context`].

use std::ops::Range;

use fastrand::Rng;

use super::bank::{Bank, Block};
use super::candidate::{Candidate, is_alias};
use super::demands::Demands;
use super::edit::{Freedom, Position, Template, edited};
use super::growth::Remainder;
use super::neighbourhood::NEIGHBOURHOODS;
use super::operators::Operators;
use super::own_terms::{OwnTerm, own_terms};
use super::path::Path;
use super::population::{Population, Scored};
use super::scorer::Scorer;
use super::shortlist::Shortlist;
use super::working_set::WorkingSet;
use crate::base::{Meter, StopReason};
use crate::logic::Op;
use crate::synth::reduce::Problem;
use crate::synth::vector::{
    InstructionSet, LANES, Lanes, Vectorised, WORK_PER_STEP, Words, dispatch, lanes_of, set_lane,
};

/// What making an edit costs for each node, and what looking at a lane's score costs.
const EDIT_WORK: usize = 150;
const LANE_WORK: usize = 60;

pub(super) struct Context<'a> {
    pub problem: &'a Problem,
    pub operators: &'a Operators,
    pub set: &'a WorkingSet,
    /// For each of its members, whether it counts.
    pub is_open: &'a [bool],
    pub bank: &'a Bank,
    pub population: &'a Population,
    /// No larger candidate is wanted.
    pub max_size: usize,
    pub instruction_set: InstructionSet,
}

/// Some edits of a candidate. With no positions, it is only scored.
#[derive(Debug)]
pub(super) struct Job {
    pub candidate: Candidate,
    pub neighbourhood: usize,
    pub positions: Vec<Position>,
    pub seed: u64,
}

impl Job {
    pub fn scoring(candidate: Candidate) -> Self {
        Self { candidate, neighbourhood: 0, positions: Vec::new(), seed: 0 }
    }
}

/// The best results of a job.
pub(super) fn expand(context: &Context, job: &Job, meter: &mut Meter) -> Result<Vec<Scored>, StopReason> {
    dispatch(Expansion { context, job, meter }, context.instruction_set)
}

struct Expansion<'a> {
    context: &'a Context<'a>,
    job: &'a Job,
    meter: &'a mut Meter,
}

/// A block of terms.
#[derive(Clone, Copy)]
enum Terms<'a> {
    Own(&'a [OwnTerm], &'a [Words]),
    Bank(&'a Block),
}

/// One vector of edits.
struct Attempt<'a> {
    position: Position,
    template: Template,
    terms: Terms<'a>,
    remainder: &'a Remainder<'a>,
}

impl Vectorised for Expansion<'_> {
    type Output = Result<Vec<Scored>, StopReason>;

    #[inline(always)]
    fn run<V: Lanes>(mut self) -> Self::Output {
        let (&Context { problem, operators, set, bank, population, max_size, .. }, job) = (self.context, self.job);
        let (candidate, neighbourhood) = (&job.candidate, &NEIGHBOURHOODS[job.neighbourhood]);
        let own = match job.neighbourhood {
            0 | 1 if !job.positions.is_empty() => own_terms(problem, operators, candidate, &job.positions),
            _ => Vec::new(),
        };
        let mut scorer = Scorer::<V>::new(problem, set, neighbourhood.blocks / 8 + 1, self.meter.clone());
        let before = scorer.work();
        let own_values = scorer.evaluate(candidate, &own, self.context.is_open)?;
        let mut blocks: Vec<Terms> =
            own.chunks(LANES).zip(&own_values).map(|(terms, values)| Terms::Own(terms, values)).collect();
        // These are tried whatever they cost: every leaf, and what the population has found useful.
        let leaf_blocks = problem.leaves.len().div_ceil(LANES);
        let certain = blocks.len() + 1 + leaf_blocks;
        let banked = bank.blocks.iter().take(neighbourhood.bank_blocks(leaf_blocks, set.states));
        blocks.extend([&bank.library].into_iter().chain(banked).map(Terms::Bank));

        let mut shortlist = Shortlist::new(population, candidate.size(), scorer.score, max_size, job.neighbourhood);
        let templates = neighbourhood.templates(operators, &mut Rng::with_seed(job.seed));
        let whole = Remainder::new(candidate, None);
        for &position in &job.positions {
            let rest = Remainder::new(candidate, Some(position));
            let replacing =
                scorer.demands(&Path::new(candidate, position, Template::default(), problem.explorers()))?;
            for &template in &templates {
                let (remainder, is_plain) =
                    (if template.join.is_some() { &whole } else { &rest }, template == Template::default());
                if (position.freedom != Freedom::Formula && !is_plain)
                    || replacing.settled.errors >= shortlist.limit(remainder.size + template.size()..usize::MAX)
                {
                    continue;
                }
                self.meter.tick(500 + 20 * candidate.nodes().len())?;
                let path = Path::new(candidate, position, template, problem.explorers());
                let narrowed;
                let demands = if is_plain {
                    &replacing
                } else {
                    narrowed = scorer.demands_within(&path, template, &replacing, position.node)?;
                    &narrowed
                };
                let until = scorer.work() + neighbourhood.steps * set.states as u64;
                for (place, &terms) in blocks.iter().enumerate() {
                    if place >= certain && scorer.work() > until {
                        break;
                    }
                    let attempt = Attempt { position, template, terms, remainder };
                    let (limit, lanes) = (shortlist.limit(self.sizes(&attempt)), attempt.lanes());
                    if demands.settled.errors >= limit || lanes == Words::default() {
                        continue;
                    }
                    let values = match terms {
                        Terms::Own(_, values) => values,
                        Terms::Bank(block) => &block.values,
                    };
                    let alive = scorer.race(&path, demands, values, V::from_words(lanes), limit)?;
                    if !alive.is_empty() {
                        self.collect(&attempt, &mut scorer, demands, alive.words(), &mut shortlist)?;
                    }
                }
            }
        }
        self.meter.count(WORK_PER_STEP * (scorer.work() - before));
        Ok(match job.positions.is_empty() {
            true => vec![Scored { candidate: candidate.clone(), score: scorer.score }],
            false => shortlist.finish(),
        })
    }
}

impl Attempt<'_> {
    /// The lanes whose terms may stand at the position.
    fn lanes(&self) -> Words {
        let mut lanes = Words::default();
        match (self.terms, self.position.freedom) {
            (Terms::Own(..), Freedom::Proposition) | (Terms::Bank(_), Freedom::Coalition) => {}
            (Terms::Own(terms, _), freedom) => {
                let wanted = (freedom == Freedom::Coalition).then_some(self.position.node);
                let fitting = terms.iter().enumerate().filter(|(_, term)| term.relabels == wanted);
                fitting.for_each(|(lane, _)| set_lane(&mut lanes, lane));
            }
            (Terms::Bank(block), Freedom::Formula) if block.footprints.len() == LANES => lanes.fill(u64::MAX),
            (Terms::Bank(block), freedom) => {
                for (lane, term) in block.footprints.iter().enumerate() {
                    if freedom == Freedom::Formula || term.operators == 0 && matches!(term.leaves[0], Op::Prop(_)) {
                        set_lane(&mut lanes, lane);
                    }
                }
            }
        }
        lanes
    }
}

impl Expansion<'_> {
    /// The sizes that the edits may lead to.
    fn sizes(&self, attempt: &Attempt) -> Range<usize> {
        let least = attempt.remainder.size + attempt.template.size();
        match attempt.terms {
            Terms::Own(..) => least..self.job.candidate.size() + attempt.template.size() + 2,
            Terms::Bank(block) => least + block.added_sizes.start..least + block.added_sizes.end,
        }
    }

    /// Offers the edits that have stayed within the limit, fewest errors first.
    #[inline(always)]
    fn collect<V: Lanes>(
        &mut self,
        attempt: &Attempt,
        scorer: &mut Scorer<V>,
        demands: &Demands,
        alive: Words,
        shortlist: &mut Shortlist,
    ) -> Result<(), StopReason> {
        let (Context { problem, bank, .. }, candidate) = (self.context, &self.job.candidate);
        let Attempt { position, template, terms, remainder } = *attempt;
        let mut survivors: Vec<(usize, usize, usize)> = Vec::new();
        for lane in lanes_of(alive) {
            let size = template.size()
                + match terms {
                    Terms::Own(terms, _) => remainder.with_own_term(terms[lane].node),
                    Terms::Bank(block) => remainder.with_bank_term(&block.footprints[lane]),
                };
            let errors = scorer.errors(lane);
            if errors < shortlist.limit(size..size + 1) {
                survivors.push((errors, size, lane));
            }
        }
        self.meter.tick(LANE_WORK * (lanes_of(alive).count() / 3 + survivors.len()))?;
        if survivors.is_empty() {
            return Ok(());
        }
        survivors.sort_unstable();
        scorer.take_signatures(demands);
        for (errors, size, lane) in survivors {
            if errors >= shortlist.limit(size..size + 1) {
                continue;
            }
            let score = scorer.score_of(lane);
            if !shortlist.wants(size, score) {
                continue;
            }
            self.meter.tick(EDIT_WORK * candidate.nodes().len())?;
            let child = edited(problem, candidate, position, template, |pool| match terms {
                Terms::Own(terms, _) => match terms[lane].node {
                    node if is_alias(node) => node.left,
                    node => pool.add(node),
                },
                Terms::Bank(block) => pool.import(&bank.formula(block, lane)),
            });
            if let Some(candidate) = child {
                shortlist.offer(Scored { candidate, score });
            }
        }
        Ok(())
    }
}
