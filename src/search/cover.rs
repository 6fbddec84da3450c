//! A consistent formula from few splitters, chosen greedily.
//!
//! The result is a decision list, `t1 | (c2 & (t3 | ...))`. Each `t` is a conjunction that accepts
//! some of the remaining positive states and no remaining negative, and each `c` a disjunction that
//! does the reverse. No splitter is negated, so any fragment with `&` and `|` will do. Splitters
//! come from the closure and, where none of those helps, from the refinement's history.

use hashbrown::HashSet;

use super::splitter::{Splitters, Writer};
use crate::check::holds_at;
use crate::limits::{Halt, Meter};
use crate::logic::{Dag, NodeId, Op};
use crate::model::{StateId, StateSet};
use crate::reduce::Problem;
use crate::separate::{Closure, Split};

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

struct Cover<'a> {
    problem: &'a Problem,
    /// The states of the split. Sets of points are indexed by place in this list.
    points: Vec<StateId>,
    pool: Vec<Splitter>,
    writer: Writer<'a>,
    history: Option<Splitters<'a>>,
}

/// Draws on the first `bank` sets of the closure. Gives `None` if the splitters at hand do not
/// suffice, which cannot happen in a complete fragment. Neither side of `split` may be empty.
pub(super) fn cover(
    problem: &Problem,
    split: &Split,
    closure: &Closure,
    bank: usize,
    meter: &mut Meter,
) -> Result<Option<Dag>, Halt> {
    let points = [&split.no[..], &split.yes].concat();
    let mut pool = Vec::new();
    let mut seen = HashSet::new();
    for (entry, value) in closure.values().iter().enumerate().take(bank) {
        meter.spend(50 + 2 * points.len())?;
        let holds = StateSet::from_fn(points.len(), |point| value.contains(points[point.index()]));
        if seen.insert(holds.clone()) {
            pool.push(Splitter { source: Source::Closure(entry), cost: closure.tree_size(entry), holds });
        }
    }
    let no = StateSet::from_fn(points.len(), |point| point.index() < split.no.len());
    let mut remaining = [no.clone(), no.complement()];
    let history = problem.grammar.is_complete().then(|| Splitters::new(problem));
    let mut cover = Cover { problem, points, pool, writer: Writer::new(&problem.grammar), history };

    let mut list: Vec<(bool, NodeId)> = Vec::new();
    while remaining.iter().all(|points| !points.is_empty()) {
        let terms = [cover.term(false, &remaining, meter)?, cover.term(true, &remaining, meter)?];
        let worth = |term: &Term| {
            let cost: usize = term.splitters.iter().map(|&splitter| cover.pool[splitter].cost + 1).sum();
            term.covered.len() as f64 / (remaining[usize::from(term.value)].len() * cost) as f64
        };
        let Some(term) = terms.into_iter().flatten().max_by(|a, b| worth(a).total_cmp(&worth(b))) else {
            return Ok(None);
        };
        let operands: Vec<NodeId> = term.splitters.iter().map(|&splitter| cover.write(splitter, closure)).collect();
        list.push((term.value, cover.writer.join_all(if term.value { Op::And } else { Op::Or }, &operands)));
        remaining[usize::from(term.value)] = remaining[usize::from(term.value)].difference(&term.covered);
    }
    let join = |(_, rest), (value, term)| (value, cover.writer.join(if value { Op::Or } else { Op::And }, term, rest));
    let root = list.into_iter().rev().reduce(join);
    Ok(root.map(|(_, root)| cover.writer.nodes.extract(root)))
}

impl Cover<'_> {
    fn write(&mut self, splitter: usize, closure: &Closure) -> NodeId {
        let splitter = &mut self.pool[splitter];
        let node = match splitter.source {
            Source::Closure(entry) => self.writer.nodes.import(&closure.formula(entry)),
            Source::Written(node) => node,
        };
        (splitter.source, splitter.cost) = (Source::Written(node), 0);
        node
    }

    /// Adds the splitter with the most information gain for its cost, until the term is pure.
    fn term(&mut self, value: bool, remaining: &[StateSet; 2], meter: &mut Meter) -> Result<Option<Term>, Halt> {
        let mut term = Term { value, splitters: Vec::new(), covered: remaining[usize::from(value)].clone() };
        let mut intruders = remaining[usize::from(!value)].clone();
        loop {
            let (Some(own), Some(intruder)) = (term.covered.iter().next(), intruders.iter().next()) else {
                return Ok(Some(term));
            };
            meter.spend(self.pool.len() * (30 + self.points.len() / 16))?;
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
            let best = self.pool.iter().enumerate().rev().filter_map(gain).max_by(|a, b| a.1.total_cmp(&b.1));
            let chosen = match best {
                Some((index, _)) => index,
                None if self.history.is_none() => return Ok(None),
                None if value => self.recall(own, intruder, meter)?,
                None => self.recall(intruder, own, meter)?,
            };
            let holds = &self.pool[chosen].holds;
            for set in [&mut term.covered, &mut intruders] {
                *set = if value { set.intersection(holds) } else { set.difference(holds) };
            }
            term.splitters.push(chosen);
        }
    }

    /// Adds the history's splitter for two points to the pool.
    fn recall(&mut self, yes: StateId, no: StateId, meter: &mut Meter) -> Result<usize, Halt> {
        let history = self.history.as_mut().expect("the fragment is complete");
        let node = history.between(self.points[yes.index()], self.points[no.index()], &mut self.writer, meter)?;
        let dag = self.writer.nodes.extract(node);
        let holds = holds_at(&self.problem.quotient, &dag, &self.points, meter)?;
        let holds = StateSet::from_fn(self.points.len(), |point| holds[point.index()]);
        self.pool.push(Splitter { source: Source::Written(node), cost: dag.len(), holds });
        Ok(self.pool.len() - 1)
    }
}
