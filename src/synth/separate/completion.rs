//! Whether a sketch can be completed.
//!
//! Each node has a lower and an upper bound on the states where it holds. All operators are
//! monotone or antitone, so bounds on the holes give bounds on the root, and those can already
//! contradict the examples. The holes are then filled by backtracking: from the closure, or block by block.

use super::blocks::Blocks;
use super::closure::Closure;
use crate::base::{Halt, Meter};
use crate::logic::{Dag, DagBuilder, Node, NodeId, Op, Slot};
use crate::model::{Coalition, StateId, StateSet};
use crate::synth::reduce::{Example, Excluded, Filler, Identity, MAX_COALITIONS, Problem};
use crate::verify::check::{apply, apply_cost};

/// The states where a node surely holds, and those where it may, indexed by "may".
type Bounds = [StateSet; 2];

pub(super) enum Completion {
    Found(Dag),
    /// There is none, and these examples alone show it, if any are listed.
    Impossible(Vec<usize>),
    Unknown,
}

/// One thing to decide about a node.
enum Open<'a> {
    /// Which of so many things fills it.
    Pick(usize, usize),
    /// Whether it holds in these states, which go together.
    Holds(usize, &'a [StateId]),
}

pub(super) struct Completer<'a> {
    problem: &'a Problem,
    sketch: &'a Dag<Slot>,
    closure: &'a Closure,
    excluded: &'a Excluded,
    coalitions: Vec<Coalition>,
    /// For each node, bounds that every consistent completion respects.
    known: Vec<Bounds>,
    /// For each open node that is filled: a set of the closure, or one of `coalitions`.
    filled: Vec<Option<usize>>,
}

impl<'a> Completer<'a> {
    pub fn new(problem: &'a Problem, sketch: &'a Dag<Slot>, closure: &'a Closure, excluded: &'a Excluded) -> Self {
        let anything = [false, true].map(|value| StateSet::constant(problem.arena().state_count(), value));
        let coalitions = match sketch.nodes().iter().any(|node| matches!(node.label, Slot::AnyCoalition(..))) {
            true => problem.grammar.open_coalitions(problem.choosers).take(MAX_COALITIONS + 1).collect(),
            false => Vec::new(),
        };
        Self {
            problem,
            sketch,
            closure,
            excluded,
            coalitions,
            known: vec![anything; sketch.len()],
            filled: vec![None; sketch.len()],
        }
    }

    /// Looks for a contradiction that holds whatever the holes may be filled with, by trying each
    /// value of each node at each state, and then their combinations.
    pub fn refute(&mut self, meter: &mut Meter) -> Result<Completion, Halt> {
        loop {
            let bounds = self.bounds(meter)?;
            if !self.is_possible(&bounds) {
                let root = &bounds[self.sketch.root().index()];
                let unmet =
                    (0..self.problem.examples.len()).filter(|&index| !may_meet(&self.problem.examples[index], root));
                return Ok(Completion::Impossible(unmet.take(self.problem.max_errors.saturating_add(1)).collect()));
            }
            self.known = bounds;
            let mut narrowed = false;
            for index in (0..self.sketch.len()).rev() {
                let open = self.known[index][1].difference(&self.known[index][0]);
                for state in open.iter() {
                    let single = StateSet::of(self.problem.arena().state_count(), [state]);
                    let [lower, upper] = self.known[index].clone();
                    let cases = [[lower.clone(), upper.difference(&single)], [lower.union(&single), upper.clone()]];
                    let mut possible = Vec::new();
                    for case in cases {
                        self.known[index] = case.clone();
                        let bounds = self.bounds(meter);
                        self.known[index] = [lower.clone(), upper.clone()];
                        possible.extend(self.is_possible(&bounds?).then_some(case));
                    }
                    match (possible.pop(), possible.is_empty()) {
                        (None, _) => return Ok(Completion::Impossible(Vec::new())),
                        (Some(only), true) => (self.known[index], narrowed) = (only, true),
                        _ => {}
                    }
                }
            }
            if !narrowed {
                return self.branch(meter);
            }
        }
    }

    /// Nodes whose values decide the root's, `<<?>>` aside: the lowest one that has all holes below
    /// it, or the holes themselves if that is the root.
    fn cut(&self) -> Vec<NodeId> {
        let is_hole = |id: &NodeId| matches!(self.sketch[*id].label, Slot::Hole { .. });
        let mut is_open: Vec<bool> = Vec::new();
        for id in self.sketch.ids() {
            is_open.push(is_hole(&id) || self.sketch[id].operands().any(|operand| is_open[operand.index()]));
        }
        let only_open_operand = |id: &NodeId| {
            let mut open = self.sketch[*id].operands().filter(|operand| is_open[operand.index()]);
            open.next().filter(|&first| open.all(|other| other == first))
        };
        let lowest = std::iter::successors(only_open_operand(&self.sketch.root()), only_open_operand).last();
        lowest.map_or_else(|| self.sketch.ids().filter(is_hole).collect(), |id| vec![id])
    }

    /// Tries all values that the cut's bounds leave open, state by state.
    fn branch(&mut self, meter: &mut Meter) -> Result<Completion, Halt> {
        let open_states = |id: NodeId| {
            let [lower, upper] = &self.known[id.index()];
            upper.difference(lower).iter().map(|state| (id.index(), [state])).collect::<Vec<_>>()
        };
        let bits: Vec<(usize, [StateId; 1])> = self.cut().into_iter().flat_map(open_states).collect();
        let open: Vec<Open> = bits.iter().map(|(index, state)| Open::Holds(*index, state)).collect();
        Ok(self.search(&open, meter)?.map_or(Completion::Impossible(Vec::new()), |_| Completion::Unknown))
    }

    /// The open coalitions and `?:prop`s, and then the other holes. The closure must have all its leaves.
    fn open_nodes(&self) -> (Vec<Open<'static>>, Vec<usize>) {
        let leaves = (0..self.closure.values().len()).take_while(|&entry| self.closure.tree_size(entry) == 1).count();
        let (mut picks, mut holes) = (Vec::new(), Vec::new());
        for (index, node) in self.sketch.nodes().iter().enumerate() {
            match node.label {
                Slot::Fixed(_) => {}
                Slot::AnyCoalition(..) => picks.push(Open::Pick(index, self.coalitions.len())),
                Slot::Hole { only_proposition: true, .. } => picks.push(Open::Pick(index, leaves)),
                Slot::Hole { .. } => holes.push(index),
            }
        }
        (picks, holes)
    }

    /// What it means that no filling has been found.
    fn failure(&self, is_exhaustive: bool) -> Completion {
        let is_proof = is_exhaustive && self.coalitions.len() <= MAX_COALITIONS;
        if is_proof { Completion::Impossible(Vec::new()) } else { Completion::Unknown }
    }

    /// Tries every filling from the closure. `is_complete` says whether that has every set.
    pub fn fill(&mut self, is_complete: bool, meter: &mut Meter) -> Result<Completion, Halt> {
        let (mut open, holes) = self.open_nodes();
        open.extend(holes.iter().map(|&index| Open::Pick(index, self.closure.values().len())));
        Ok(match self.search(&open, meter)? {
            Some(_) => Completion::Found(self.formula(&[])),
            None => self.failure(is_complete || holes.is_empty()),
        })
    }

    /// Tries every union of blocks in each hole.
    pub fn fill_with_unions(&mut self, blocks: &mut Blocks, meter: &mut Meter) -> Result<Completion, Halt> {
        let ((picks, holes), members) = (self.open_nodes(), blocks.members());
        let mut open: Vec<Open> = picks;
        for block in 0..members.len() {
            open.extend(holes.iter().map(|&index| Open::Holds(index, &members[block])));
        }
        let Some(bounds) = self.search(&open, meter)? else { return Ok(self.failure(blocks.is_stable)) };
        let mut parts = vec![None; self.sketch.len()];
        for index in holes {
            let value = &bounds[index][0];
            parts[index] =
                Some(blocks.formula(self.problem, value.clone(), &value.complement(), meter.allow(u64::MAX))?);
        }
        Ok(Completion::Found(self.formula(&parts)))
    }

    /// The bounds after the first way to decide all that is open without a contradiction. Its picks stay `filled`.
    fn search(&mut self, open: &[Open], meter: &mut Meter) -> Result<Option<Vec<Bounds>>, Halt> {
        let (known, universe) = (self.known.clone(), self.problem.arena().state_count());
        let mut options: Vec<usize> = Vec::new();
        loop {
            meter.spend(10 * options.len() + self.sketch.len() * (20 + universe / 16))?;
            let mut decided = vec![[(); 2].map(|()| StateSet::empty(universe)); known.len()];
            self.filled.fill(None);
            for (open, &option) in open.iter().zip(&options) {
                match *open {
                    Open::Pick(index, _) => self.filled[index] = Some(option),
                    Open::Holds(index, states) => {
                        states.iter().for_each(|&state| _ = decided[index][option].insert(state))
                    }
                }
            }
            for ([lower, upper], [fails, holds]) in self.known.iter_mut().zip(&decided) {
                (*lower, *upper) = (lower.union(holds), upper.difference(fails));
            }
            let bounds = self.bounds(meter);
            self.known.clone_from(&known);
            let bounds = bounds?;
            let mut next = if self.is_possible(&bounds) && self.respects_kinds() { Some(0) } else { None };
            if next.is_some() && options.len() == open.len() {
                return Ok(Some(bounds));
            }
            // The next option of the deepest decision that has one left.
            let count = |open: &Open| if let Open::Pick(_, count) = *open { count } else { 2 };
            while next.is_none_or(|option| option == count(&open[options.len()])) {
                let Some(last) = options.pop() else { return Ok(None) };
                next = Some(last + 1);
            }
            options.extend(next);
        }
    }

    /// The leaf that fills a `?:prop`: a proposition with the value of this entry.
    fn proposition(&self, entry: usize) -> Option<Op> {
        let none = StateSet::default();
        let equal = |&leaf: &Op| {
            matches!(leaf, Op::Prop(_))
                && apply(&self.problem.quotient, leaf, &none, &none) == self.closure.values()[entry]
        };
        match self.closure.formula(entry).nodes()[0].label {
            Op::Const(_) => self.problem.leaves.iter().copied().find(equal),
            leaf => Some(leaf),
        }
    }

    fn respects_kinds(&self) -> bool {
        self.sketch.nodes().iter().zip(&self.filled).all(|(node, filled)| match (node.label, filled) {
            (Slot::Hole { only_proposition: true, .. }, Some(entry)) => self.proposition(*entry).is_some(),
            _ => true,
        })
    }

    fn bounds(&self, meter: &mut Meter) -> Result<Vec<Bounds>, Halt> {
        let mut bounds: Vec<Bounds> = Vec::with_capacity(self.sketch.len());
        let none = Bounds::default();
        for ((node, known), filled) in self.sketch.nodes().iter().zip(&self.known).zip(&self.filled) {
            let operand = |id: NodeId| bounds.get(id.index()).unwrap_or(&none);
            let (left, right) = (operand(node.left), operand(node.right));
            let mut bound = |may: usize| -> Result<StateSet, Halt> {
                let op = match (node.label, *filled) {
                    (Slot::Hole { .. }, Some(entry)) => return Ok(self.closure.values()[entry].clone()),
                    (Slot::Hole { .. }, None) => return Ok(known[may].clone()),
                    (Slot::Fixed(op), _) => op,
                    (Slot::AnyCoalition(temporal, _), Some(option)) => Op::Temporal(temporal, self.coalitions[option]),
                    (Slot::AnyCoalition(..), None) if !self.problem.grammar.features.is_monotone() => {
                        return Ok(known[may].clone());
                    }
                    (Slot::AnyCoalition(temporal, _), None) => {
                        Op::Temporal(temporal, [Coalition::EMPTY, self.problem.grammar.everyone()][may])
                    }
                };
                meter.spend(apply_cost(self.problem.arena(), op))?;
                let (left, right) = match op {
                    Op::Not => (&left[1 - may], &right[1 - may]),
                    Op::Implies => (&left[1 - may], &right[may]),
                    _ => (&left[may], &right[may]),
                };
                Ok(apply(&self.problem.quotient, op, left, right))
            };
            let narrowed = [bound(0)?.union(&known[0]), bound(1)?.intersection(&known[1])];
            bounds.push(narrowed);
        }
        meter.spend(100 * self.sketch.len() + 5 * self.problem.examples.len())?;
        Ok(bounds)
    }

    /// The identity of every completion within the bounds, if they all have the same.
    fn identity(&self, bounds: &[Bounds]) -> Option<Identity> {
        let mut identity = Vec::new();
        for ((node, [lower, upper]), filled) in self.sketch.nodes().iter().zip(bounds).zip(&self.filled) {
            identity.push(match node.label {
                Slot::Fixed(_) => continue,
                Slot::AnyCoalition(..) => Filler::Coalition(self.problem.telling_part(self.coalitions[(*filled)?])),
                Slot::Hole { .. } => (lower == upper).then(|| Filler::Part(lower.clone()))?,
            });
        }
        Some(identity)
    }

    fn is_possible(&self, bounds: &[Bounds]) -> bool {
        let is_excluded = |identity| self.excluded.identities.contains(&identity);
        bounds.iter().all(|[lower, upper]| lower.is_subset(upper))
            && self.problem.tolerates(|example| may_meet(example, &bounds[self.sketch.root().index()]))
            && (self.excluded.is_empty() || !self.identity(bounds).is_some_and(is_excluded))
    }

    /// `parts` has the formulas of the holes that are not filled from the closure.
    fn formula(&self, parts: &[Option<Dag>]) -> Dag {
        let mut builder = DagBuilder::default();
        let mut ids: Vec<NodeId> = Vec::new();
        for (node, filled) in self.sketch.nodes().iter().zip(&self.filled) {
            let option = filled.unwrap_or_default();
            let labelled =
                |label| Node { label, left: node.left, right: node.right }.relinked(|operand| ids[operand.index()]);
            ids.push(match node.label {
                Slot::Fixed(op) => builder.add(labelled(op)),
                Slot::AnyCoalition(temporal, _) => {
                    builder.add(labelled(Op::Temporal(temporal, self.coalitions[option])))
                }
                Slot::Hole { only_proposition, .. } => {
                    match (only_proposition.then(|| self.proposition(option)).flatten(), parts.get(ids.len())) {
                        (Some(leaf), _) => builder.add(Node::leaf(leaf)),
                        (_, Some(Some(part))) => builder.import(part),
                        _ => builder.import(&self.closure.formula(option)),
                    }
                }
            });
        }
        builder.extract(ids[self.sketch.root().index()])
    }
}

fn may_meet(example: &Example, root: &Bounds) -> bool {
    example.is_met(|state| root[usize::from(example.wanted)].contains(state))
}
