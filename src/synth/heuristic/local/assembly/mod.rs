//! Long formulas, as junctions of parts that are found one at a time.
//!
//! A conjunct of a consistent formula accepts every positive, and a disjunct rejects every negative. Such parts are
//! collected from the bank, and the examples are covered with them. Then each part in turn is improved by a search of its
//! own, on the examples that the others leave open.

mod clauses;
mod parts;

use clauses::Clauses;
use parts::{ExampleId, Junction, Stock};

use super::bank::Bank;
use super::operators::Operators;
use super::working_set::WorkingSet;
use crate::base::{Meter, StopReason};
use crate::logic::{Dag, Op};
use crate::synth::heuristic::front::Point;
use crate::synth::reduce::Problem;

/// The searches for clauses: the blocks of the bank, the literals of a premise, and how often each part has had a
/// search of its own before. The first tries both junctions, and decides between them.
const STAGES: [(usize, usize, u32); 4] = [(4, 1, 0), (8, 2, 0), (48, 1, 1), (256, 1, 2)];
/// The operators that the first stage puts over a clause, and the later ones.
const OUTERS: [usize; 2] = [16, 2];
/// With fewer parts than this, a formula is found as well by editing it whole.
const LEAST_PARTS: usize = 3;

/// A search for one part.
pub(super) struct Errand {
    pub starts: Vec<Dag>,
    /// For each member of the working set, whether it counts.
    pub is_open: Vec<bool>,
    /// How many there have been for this part.
    pub earlier: u32,
}

/// What is to be done next.
pub(super) enum Step {
    /// A search for clauses, for which the bank should have this many blocks.
    Clauses(usize),
    Part(Errand),
}

#[derive(Debug)]
pub(super) struct Assembly {
    stock: Stock,
    stage: usize,
    /// The searches for a part that is still missing.
    fresh_searches: u32,
    /// The least [`Point::cost`] of its formulas.
    cost: usize,
}

impl Assembly {
    /// `None` if the question has no room for junctions.
    pub fn new(problem: &Problem) -> Option<Self> {
        let stock = Stock::new(Junction::Conjunction);
        (problem.sketch.is_none() && problem.grammar.has_lattice() && !problem.leaves.is_empty()).then_some(Self {
            stock,
            stage: 0,
            fresh_searches: 0,
            cost: usize::MAX,
        })
    }

    /// Whether it has several parts, and is not far behind a formula of this cost.
    pub fn is_promising(&self, best_cost: usize) -> bool {
        self.stage < 2 || (self.stock.core >= LEAST_PARTS && self.cost <= best_cost + best_cost / 2)
    }

    /// The part whose turn it is, or `None` for one that is missing, and the searches that it has had.
    fn due(&self) -> (Option<usize>, u32) {
        let Stock { parts, cover, core, .. } = &self.stock;
        let kin = |place: usize| cover.iter().filter(|&&other| parts[place].is_akin(&parts[other])).count();
        let due =
            cover[..*core].iter().copied().min_by_key(|&place| (parts[place].searches, std::cmp::Reverse(kin(place))));
        match due.filter(|&place| parts[place].searches <= self.fresh_searches) {
            Some(place) => (due, parts[place].searches),
            None => (None, self.fresh_searches),
        }
    }

    pub fn next(&mut self, problem: &Problem, set: &WorkingSet) -> Step {
        let (due, earlier) = self.due();
        if let Some(&(blocks, ..)) = STAGES.get(self.stage).filter(|stage| stage.2 <= earlier) {
            return Step::Clauses(blocks);
        }
        *due.map_or(&mut self.fresh_searches, |place| &mut self.stock.parts[place].searches) += 1;
        let Stock { parts, cover, core, .. } = &self.stock;
        // Every other search for a part may take over from those that are akin to it.
        let is_own = |other: usize| {
            due.is_some_and(|place| place == other || (earlier % 2 == 0 && parts[place].is_akin(&parts[other])))
        };
        let decided = self.stock.decided_by(cover[..*core].iter().copied().filter(|&other| !is_own(other)), problem);
        let is_open = set.members.iter().map(|member| {
            (0..member.subgraph.tests.len()).any(|test| !decided.contains(ExampleId::new(member.first_example + test)))
        });
        let starts =
            cover.iter().enumerate().filter(|&(rank, &other)| is_own(other) || (due.is_none() && rank >= *core));
        Step::Part(Errand {
            starts: starts.map(|(_, &other)| parts[other].dag.clone()).collect(),
            is_open: is_open.collect(),
            earlier,
        })
    }

    /// Carries out [`Step::Clauses`]. Returns the new formulas.
    pub fn collect_clauses(
        &mut self,
        (problem, operators, set): (&Problem, &Operators, &WorkingSet),
        bank: &Bank,
        threads: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Point>, StopReason> {
        let (blocks, literals, _) = STAGES[self.stage];
        let collect = |stock: &mut Stock, outers: &[Option<Op>], meter: &mut Meter| {
            for &outer in outers {
                let search = Clauses { problem, set, junction: stock.junction, outer };
                let champions = search.champions((bank, blocks), literals, threads, meter)?;
                // Many operators have much the same parts.
                let kept = champions.len() * OUTERS[1] / outers.len().max(OUTERS[1]) + 1;
                champions.into_iter().take(kept).try_for_each(|dag| stock.add(dag, 0, problem, meter))?;
            }
            stock.choose(problem, meter)
        };
        let junction = self.stock.junction;
        if self.stage == 0 {
            for junction in [Junction::Conjunction, Junction::Disjunction] {
                let leaders = operators.unary.iter().copied().filter(|&op| junction.is_led_by(op)).take(OUTERS[0]);
                let mut stock = Stock::new(junction);
                collect(&mut stock, &[None].into_iter().chain(leaders.map(Some)).collect::<Vec<_>>(), meter)?;
                let cost =
                    Self::formulas(&stock, problem, meter)?.iter().map(|point| point.cost(problem.max_errors)).min();
                if let Some(cost) = cost.filter(|&cost| cost < self.cost) {
                    (self.stock, self.cost) = (stock, cost);
                }
            }
        } else {
            let root = |&place: &usize| self.stock.parts[place].dag.nodes().last().map(|root| root.label);
            let mut outers: Vec<Option<Op>> = Vec::new();
            for outer in self.stock.cover.iter().map(root).map(|root| root.filter(|&op| junction.is_led_by(op))) {
                outers.extend((outers.len() < OUTERS[1] && !outers.contains(&outer)).then_some(outer));
            }
            collect(&mut self.stock, &outers, meter)?;
        }
        self.stage += 1;
        self.take_stock(problem, meter)
    }

    /// Takes what an [`Errand`] has found. Returns the new formulas.
    pub fn collect_parts(
        &mut self,
        found: impl Iterator<Item = Dag>,
        earlier: u32,
        problem: &Problem,
        meter: &mut Meter,
    ) -> Result<Vec<Point>, StopReason> {
        found.into_iter().try_for_each(|dag| self.stock.add(dag, earlier + 1, problem, meter))?;
        if self.stock.choose(problem, meter)? { self.take_stock(problem, meter) } else { Ok(Vec::new()) }
    }

    fn take_stock(&mut self, problem: &Problem, meter: &mut Meter) -> Result<Vec<Point>, StopReason> {
        let points = Self::formulas(&self.stock, problem, meter)?;
        self.cost = points.iter().map(|point| point.cost(problem.max_errors)).fold(self.cost, usize::min);
        for point in &points {
            log::debug!(
                "parts of the {:?} make {} nodes with {} errors",
                self.stock.junction,
                point.dag.len(),
                point.errors
            );
        }
        Ok(points)
    }

    /// Those of the core, and of the whole cover.
    fn formulas(stock: &Stock, problem: &Problem, meter: &mut Meter) -> Result<Vec<Point>, StopReason> {
        let mut counts = vec![stock.core, stock.cover.len()];
        counts.dedup();
        counts.into_iter().filter(|&count| count > 0).map(|count| stock.formula(count, problem, meter)).collect()
    }
}
