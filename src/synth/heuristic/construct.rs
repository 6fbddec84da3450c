//! Builds a consistent formula of whatever size it takes.

use fastrand::Rng;

use super::cover::{Coverer, Point};
use super::shrink::shrink;
use super::tree::decision_tree;
use crate::base::{Halt, Meter, StopReason, within_allowance};
use crate::logic::{Dag, Node, Op};
use crate::synth::reduce::Problem;
use crate::synth::separate::{Closure, Growth, Split, Writer};
use crate::verify::check::holds_at;

/// What the closure may take, as it only serves to make a formula smaller.
const CLOSURE_BYTES: usize = 48 << 20;
/// A decision list always gets this many points, however little the effort.
const LEAST_LIST_POINTS: usize = 32;

/// With no more examples than this, their errors give the local search little slope. It then
/// depends on many constructed formulas to start from.
pub(crate) fn has_few_examples(problem: &Problem) -> bool {
    problem.groups.len() <= 24
}

#[derive(Debug)]
pub(crate) struct Constructor {
    split: Split,
    closure: Closure,
    /// A formula that gets most examples right. With many examples, only its errors are patched.
    pub hint: Option<Dag>,
    attempts: usize,
    rng: Rng,
}

impl Constructor {
    /// `None` if it could never build anything.
    pub fn new(problem: &Problem, split: Split) -> Option<Self> {
        (problem.sketch.is_none() && problem.grammar.has_lattice() && !problem.leaves.is_empty()).then(|| Self {
            split,
            closure: Closure::default(),
            hint: None,
            attempts: 0,
            rng: Rng::with_seed(0),
        })
    }

    /// Builds a formula with a few times `effort`, and another one at each call. In a complete
    /// fragment it always succeeds, and spends more if it must.
    pub fn construct(&mut self, problem: &Problem, effort: u64, meter: &mut Meter) -> Result<Option<Dag>, StopReason> {
        if self.split.yes.is_empty() || self.split.no.is_empty() {
            return Ok(constant(problem, self.split.no.is_empty()));
        }
        // Where it is called over and over, the first few calls make the closure large enough.
        if self.attempts < 4 || !has_few_examples(problem) {
            within_allowance(self.grow_closure(problem, meter.allow(effort)))?;
        }
        let allowance = if problem.is_complete() { u64::MAX } else { effort.saturating_mul(4) };
        let Some(mut dag) = within_allowance(self.cover(problem, effort, meter.allow(allowance)))?.flatten() else {
            return Ok(None);
        };
        self.attempts += 1;
        // A stop recurs at the next look at the limits, so it need not cost the formula.
        let _ = shrink(&mut dag, problem, &self.closure, meter.allow(effort));
        Ok(Some(dag))
    }

    fn grow_closure(&mut self, problem: &Problem, meter: &mut Meter) -> Result<(), Halt> {
        while self.closure.grow(problem, CLOSURE_BYTES, meter)? == Growth::Added {}
        Ok(())
    }

    fn cover(&mut self, problem: &Problem, effort: u64, meter: &mut Meter) -> Result<Option<Dag>, Halt> {
        let sides = [(&self.split.no, false), (&self.split.yes, true)];
        let points: Vec<Point> = sides
            .iter()
            .flat_map(|&(states, wanted)| states.iter().map(move |&state| Point { state, wanted }))
            .collect();
        let per_point = usize::try_from(effort).unwrap_or(usize::MAX) / points.len();
        let list_points = match problem.is_complete() {
            true => LEAST_LIST_POINTS.max(per_point / 200),
            false => usize::MAX,
        };
        // A list passes over its pool about once for every few points.
        let bank = per_point / (30 + list_points.min(points.len()) / 16);
        let mut coverer = Coverer::new(problem, &self.closure, bank.max(2 * problem.leaves.len()));
        if self.attempts > 0 && has_few_examples(problem) {
            coverer.landmarks = Some((self.attempts * self.attempts, &mut self.rng));
        }
        let mut first = None;
        if let Some(hint) = self.hint.as_ref().filter(|_| problem.is_complete() && !has_few_examples(problem)) {
            let states: Vec<_> = points.iter().map(|point| point.state).collect();
            first = Some((coverer.writer.nodes.import(hint), holds_at(&problem.quotient, hint, &states, meter)?));
        }
        let root = decision_tree(&mut coverer, points, first, list_points, meter)?;
        Ok(root.map(|root| coverer.writer.nodes.extract(root)))
    }
}

/// A formula with this value everywhere, if the fragment plainly has one.
fn constant(problem: &Problem, value: bool) -> Option<Dag> {
    let leaf = *problem.leaves.first()?;
    if leaf == Op::Const(value) {
        return Some(Dag::from_nodes([Node::leaf(leaf)]));
    }
    (problem.grammar.allows(Op::Not) && problem.grammar.has_lattice()).then(|| {
        let mut writer = Writer::new(&problem.grammar);
        let root = writer.constant(value, leaf);
        writer.nodes.extract(root)
    })
}
