//! Finding the conditions.
//!
//! Sets of leaves that meet all conditions so far are tried, the smallest first, as those have the most
//! DAGs. A set that leaves examples in conflict is grown for as long as it still does, by halves of the
//! other leaves. Those that are left out make the next condition.

use super::conflicts::conflicting;
use super::{LeafFilter, Support};
use crate::base::{Meter, StopReason};
use crate::logic::{Op, Slot};
use crate::model::PropId;
use crate::synth::reduce::{Excerpt, Problem};

/// A set of propositions that does not suffice, while it is grown.
#[derive(Debug)]
struct Growth {
    visible: Vec<bool>,
    /// The examples that it leaves in conflict.
    excerpt: Excerpt,
    /// Groups of propositions that are still to be tried.
    untried: Vec<Vec<PropId>>,
    left_out: Vec<PropId>,
}

/// For one version of the sample. A stop leaves it ready to go on.
#[derive(Debug)]
pub(crate) struct SupportSearch {
    filter: LeafFilter,
    whole: Option<Excerpt>,
    /// The set to try next, or a start of it. It is to have `count` leaves.
    set: Vec<usize>,
    count: usize,
    /// For each leaf, the sets known to suffice that end in it.
    sufficient: Vec<Vec<Vec<usize>>>,
    growth: Option<Growth>,
}

impl SupportSearch {
    pub fn new(problem: &Problem, support: &Support) -> Self {
        Self {
            filter: LeafFilter::new(support, &problem.leaves),
            whole: None,
            set: Vec::new(),
            count: 0,
            sufficient: vec![Vec::new(); problem.leaves.len()],
            growth: None,
        }
    }

    /// About the work of trying one set.
    pub fn cost(problem: &Problem) -> u64 {
        10_000 + 250 * problem.arena().size() as u64
    }

    /// Whether it has tried all that matters for this size. A DAG has at most one more leaf than
    /// operators, and the precheck has tried the set of all leaves.
    pub fn is_done(&self, support: &Support, size: usize) -> bool {
        support.is_full() || (self.growth.is_none() && self.count >= self.sufficient.len().min(size.div_ceil(2) + 1))
    }

    /// Tries one set of propositions. Returns whether that was of use.
    pub fn advance(&mut self, problem: &Problem, support: &mut Support, meter: &mut Meter) -> Result<bool, StopReason> {
        if self.growth.is_some() {
            return self.grow(problem, support, meter).map(|()| true);
        }
        if !self.complete_set(meter)? {
            return Ok(true);
        }
        // A sketch's propositions are in every formula.
        let fixed = problem.sketch.iter().flat_map(|sketch| sketch.nodes()).filter_map(|node| match node.label {
            Slot::Fixed(op) => Some(op),
            _ => None,
        });
        let mut visible = vec![false; problem.quotient.proposition_count()];
        let chosen = self.set.iter().map(|&leaf| problem.leaves[leaf]);
        fixed.chain(chosen).filter_map(proposition).for_each(|prop| visible[prop.index()] = true);

        let whole = self.whole.get_or_insert_with(|| Excerpt::whole(problem));
        let classes = whole.classes(&problem.quotient, &visible, meter)?;
        if let Some(examples) = conflicting(&whole.examples, &classes, problem.max_errors) {
            let others = problem.leaves.iter().copied().filter_map(proposition).filter(|prop| !visible[prop.index()]);
            let (mut untried, mut left_out) = (Vec::new(), Vec::new());
            halve(others.collect(), &mut untried, &mut left_out);
            self.growth = Some(Growth { visible, excerpt: whole.narrowed(&examples), untried, left_out });
        } else if let Some(&last) = self.set.last() {
            self.sufficient[last].push(self.set.clone());
        } else {
            self.count = self.sufficient.len();
        }
        Ok(self.growth.is_some())
    }

    /// Moves on to the least set of `count` leaves that is worth trying. If there is none, it raises
    /// the count and returns false.
    fn complete_set(&mut self, meter: &mut Meter) -> Result<bool, StopReason> {
        loop {
            meter.tick(30)?;
            let (set, leaves) = (&mut self.set, self.sufficient.len());
            let has_sufficient_part = |last: &usize| {
                self.sufficient[*last].iter().any(|part| part.iter().all(|leaf| set.binary_search(leaf).is_ok()))
            };
            let is_open = set.last().is_none_or(|last| *last < leaves && !has_sufficient_part(last))
                && self.filter.admits(set.iter().copied(), self.count - set.len());
            if is_open && set.len() == self.count {
                return Ok(true);
            } else if is_open {
                set.push(set.last().map_or(0, |last| last + 1));
                continue;
            }
            set.pop_if(|last| *last >= leaves);
            let Some(last) = set.last_mut() else {
                self.count += 1;
                return Ok(false);
            };
            *last += 1;
        }
    }

    fn grow(&mut self, problem: &Problem, support: &mut Support, meter: &mut Meter) -> Result<(), StopReason> {
        let Some(growth) = &mut self.growth else { return Ok(()) };
        let Some(group) = growth.untried.last() else {
            // A leaf stands for all propositions that hold in the same states, which may yet come apart.
            let extent = |prop: PropId| problem.quotient.extent(prop);
            let is_left_out = |&prop: &PropId| growth.left_out.iter().any(|&leaf| extent(leaf) == extent(prop));
            support.add((0..growth.visible.len()).map(PropId::new).filter(is_left_out).collect());
            (self.filter, self.growth) = (LeafFilter::new(support, &problem.leaves), None);
            return meter.tick(20 * problem.leaves.len() * support.conditions().len());
        };
        let mut visible = growth.visible.clone();
        group.iter().for_each(|prop| visible[prop.index()] = true);
        let classes = growth.excerpt.classes(&problem.quotient, &visible, meter)?;
        let group = growth.untried.pop().unwrap_or_default();
        match conflicting(&growth.excerpt.examples, &classes, problem.max_errors) {
            Some(examples) => (growth.visible, growth.excerpt) = (visible, growth.excerpt.narrowed(&examples)),
            None => halve(group, &mut growth.untried, &mut growth.left_out),
        }
        Ok(())
    }
}

/// Deals with a group that cannot be added as a whole.
fn halve(mut group: Vec<PropId>, untried: &mut Vec<Vec<PropId>>, left_out: &mut Vec<PropId>) {
    if group.len() <= 1 {
        left_out.append(&mut group);
    } else {
        untried.extend([group.split_off(group.len() / 2), group]);
    }
}

fn proposition(op: Op) -> Option<PropId> {
    if let Op::Prop(prop) = op { Some(prop) } else { None }
}
