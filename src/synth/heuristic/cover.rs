//! A consistent formula from few splitters, chosen greedily.
//!
//! The result is a decision list, `t1 | (c2 & (t3 | ...))`. Each `t` is a conjunction that accepts
//! some of the remaining positive states and no remaining negative, and each `c` a disjunction that
//! does the reverse. No splitter is negated, so any fragment with `&` and `|` will do. Splitters
//! come from the closure and, where none of those helps, from the refinement's history.

use fastrand::Rng;
use hashbrown::{HashMap, HashSet};

use super::landmark::by_landmark;
use super::splitter::Splitters;
use crate::base::{Halt, Meter};
use crate::logic::{NodeId, Op};
use crate::model::{StateId, StateSet};
use crate::synth::reduce::Problem;
use crate::synth::separate::{Closure, Writer};
use crate::verify::check::holds_at;

/// A state, and the verdict that it needs.
#[derive(Debug, Clone, Copy)]
pub(super) struct Point {
    pub state: StateId,
    pub wanted: bool,
}

#[derive(Clone, Copy)]
enum Source {
    Closure(usize),
    Written(NodeId),
}

struct Splitter {
    source: Source,
    /// The nodes that using it adds, roughly.
    cost: usize,
    /// The points at which it holds.
    holds: StateSet,
}

/// Splitters that all have one value on some points of a side, and not on any of the other side.
struct Term {
    value: bool,
    splitters: Vec<usize>,
    covered: StateSet,
}

/// A decision list in the making. Sets of points are indexed by place in `points`.
struct List<'a> {
    points: &'a [Point],
    pool: Vec<Splitter>,
}

pub(super) struct Coverer<'a> {
    problem: &'a Problem,
    closure: &'a Closure,
    /// How many sets of the closure it draws on, and those that are part of the formula by now.
    bank: usize,
    written: HashMap<usize, NodeId>,
    pub writer: Writer,
    history: Option<Splitters<'a>>,
    /// If landmarks are to be used: among how many to pick, and with what.
    pub landmarks: Option<(usize, &'a mut Rng)>,
}

impl<'a> Coverer<'a> {
    pub fn new(problem: &'a Problem, closure: &'a Closure, bank: usize) -> Self {
        Self {
            problem,
            closure,
            bank: bank.min(closure.values().len()),
            written: HashMap::new(),
            writer: Writer::new(&problem.grammar),
            history: problem.is_complete().then(|| Splitters::new(problem)),
            landmarks: None,
        }
    }

    /// Gives `None` if the splitters at hand do not suffice, which cannot happen in a complete
    /// fragment. The points must be of both sides.
    pub fn decision_list(&mut self, points: &[Point], meter: &mut Meter) -> Result<Option<NodeId>, Halt> {
        let (mut list, mut seen) = (List { points, pool: Vec::new() }, HashSet::new());
        for (entry, value) in self.closure.values()[..self.bank].iter().enumerate() {
            meter.spend(50 + 2 * points.len())?;
            let holds = StateSet::from_fn(points.len(), |point| value.contains(points[point.index()].state));
            if seen.insert(holds.clone()) {
                let cost = if self.written.contains_key(&entry) { 0 } else { self.closure.tree_size(entry) };
                list.pool.push(Splitter { source: Source::Closure(entry), cost, holds });
            }
        }
        let yes = StateSet::from_fn(points.len(), |point| points[point.index()].wanted);
        let mut remaining = [yes.complement(), yes];

        let mut rules: Vec<(bool, NodeId)> = Vec::new();
        while remaining.iter().all(|points| !points.is_empty()) {
            let terms =
                [self.term(&mut list, false, &remaining, meter)?, self.term(&mut list, true, &remaining, meter)?];
            let worth = |term: &Term| {
                let cost: usize = term.splitters.iter().map(|&splitter| list.pool[splitter].cost + 1).sum();
                term.covered.len() as f64 / (remaining[usize::from(term.value)].len() * cost) as f64
            };
            let Some(term) = terms.into_iter().flatten().max_by(|a, b| worth(a).total_cmp(&worth(b))) else {
                return Ok(None);
            };
            let write = |&splitter: &usize| {
                list.pool[splitter].cost = 0;
                self.write(list.pool[splitter].source)
            };
            let operands: Vec<NodeId> = term.splitters.iter().map(write).collect();
            rules.push((term.value, self.writer.join_all(if term.value { Op::And } else { Op::Or }, &operands)));
            remaining[usize::from(term.value)] = remaining[usize::from(term.value)].difference(&term.covered);
        }
        let join =
            |(_, rest), (value, term)| (value, self.writer.join(if value { Op::Or } else { Op::And }, term, rest));
        Ok(rules.into_iter().rev().reduce(join).map(|(_, root)| root))
    }

    /// A splitter that cuts the points in two, and where it holds. Of those that cut off at least
    /// an eighth, it is the one that sorts the sides best. The fragment must be complete.
    pub fn bisect(&mut self, points: &[Point], meter: &mut Meter) -> Result<(NodeId, Vec<bool>), Halt> {
        meter.spend(2 * self.bank * points.len())?;
        let (all, wanted) = (points.len(), points.iter().filter(|point| point.wanted).count());
        let merit = |value: &StateSet| {
            let inside = points.iter().filter(|point| value.contains(point.state));
            let (size, hits) = inside.fold((0, 0), |(size, hits), point| (size + 1, hits + usize::from(point.wanted)));
            (usize::min(size, all - size).min(all.div_ceil(8)), (hits * all).abs_diff(wanted * size))
        };
        let merits = self.closure.values()[..self.bank].iter().map(merit).enumerate();
        if let Some((entry, _)) = merits.rev().max_by_key(|entry| entry.1).filter(|(_, (cut_off, _))| *cut_off > 0) {
            let holds = points.iter().map(|point| self.closure.values()[entry].contains(point.state)).collect();
            return Ok((self.write(Source::Closure(entry)), holds));
        }
        let first =
            |wanted| points.iter().find(|point| point.wanted == wanted).map_or(points[0].state, |point| point.state);
        self.recall([first(true), first(false)], points, meter).map(|(node, _, holds)| (node, holds))
    }

    fn write(&mut self, source: Source) -> NodeId {
        match source {
            Source::Closure(entry) => {
                *self.written.entry(entry).or_insert_with(|| self.writer.nodes.import(&self.closure.formula(entry)))
            }
            Source::Written(node) => node,
        }
    }

    /// Adds the splitter with the most information gain for its cost, until the term is pure.
    fn term(
        &mut self,
        list: &mut List,
        value: bool,
        remaining: &[StateSet; 2],
        meter: &mut Meter,
    ) -> Result<Option<Term>, Halt> {
        let mut term = Term { value, splitters: Vec::new(), covered: remaining[usize::from(value)].clone() };
        let mut intruders = remaining[usize::from(!value)].clone();
        loop {
            let (Some(own), Some(intruder)) = (term.covered.iter().next(), intruders.iter().next()) else {
                return Ok(Some(term));
            };
            meter.spend(list.pool.len() * (30 + list.points.len() / 16))?;
            let (covered, intruding) = (term.covered.len(), intruders.len());
            let purity = |own: usize, others: usize| (own as f64 / (own + others) as f64).ln();
            let gain = |(index, splitter): (usize, &Splitter)| {
                let kept = |set: &StateSet, size: usize| match value {
                    true => set.intersection_len(&splitter.holds),
                    false => size - set.intersection_len(&splitter.holds),
                };
                let (own, others) = (kept(&term.covered, covered), kept(&intruders, intruding));
                (own > 0 && others < intruding).then(|| {
                    (
                        index,
                        own as f64 * (purity(own, others) - purity(covered, intruding)) / (splitter.cost + 2) as f64,
                    )
                })
            };
            let best = list.pool.iter().enumerate().rev().filter_map(gain).max_by(|a, b| a.1.total_cmp(&b.1));
            let chosen = match best {
                Some((index, _)) => index,
                None if self.history.is_none() => return Ok(None),
                None => {
                    let pair = if value { [own, intruder] } else { [intruder, own] };
                    let (node, cost, holds) =
                        self.recall(pair.map(|point| list.points[point.index()].state), list.points, meter)?;
                    let holds = StateSet::from_fn(holds.len(), |point| holds[point.index()]);
                    list.pool.push(Splitter { source: Source::Written(node), cost, holds });
                    list.pool.len() - 1
                }
            };
            let holds = &list.pool[chosen].holds;
            for set in [&mut term.covered, &mut intruders] {
                *set = if value { set.intersection(holds) } else { set.difference(holds) };
            }
            term.splitters.push(chosen);
        }
    }

    /// A splitter from the history that holds at one state and fails at another: its size, and
    /// whether it holds at each point.
    fn recall(
        &mut self,
        pair: [StateId; 2],
        points: &[Point],
        meter: &mut Meter,
    ) -> Result<(NodeId, usize, Vec<bool>), Halt> {
        let (history, writer) = (self.history.as_mut().expect("the fragment is complete"), &mut self.writer);
        let landmark = match &mut self.landmarks {
            Some((breadth, rng)) => by_landmark(self.problem, pair, (history, writer), (*breadth, rng), meter)?,
            None => None,
        };
        let node = landmark.map_or_else(|| history.between(pair[0], pair[1], writer, meter), Ok)?;
        let (dag, states) = (writer.nodes.extract(node), points.iter().map(|point| point.state).collect::<Vec<_>>());
        Ok((node, dag.len(), holds_at(&self.problem.quotient, &dag, &states, meter)?))
    }
}
