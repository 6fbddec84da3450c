//! The sets that a fragment with `!` and `&` can define, which are the unions of the blocks of a partition.
//!
//! The leaves make the first blocks, and any operator on unions of blocks may split them. Each split is made by a
//! formula, so every union has one. Once nothing splits a block among the states that some examples reach, no formula
//! does. So a conflict is decided on its own structures, however large the rest of the sample is.

use super::precheck::split_classes;
use super::region::Region;
use super::writer::Writer;
use super::{Cause, Decision, Obstacle};
use crate::base::{Halt, Jagged, Meter};
use crate::logic::{Dag, Node, NodeId, Op};
use crate::model::{StateId, StateSet};
use crate::synth::reduce::{Excerpt, Problem};
use crate::verify::check::{apply, apply_cost};

/// A formula of the writer's, and where it holds.
type Term = (NodeId, StateSet);

/// A halt leaves it ready to go on.
#[derive(Debug)]
pub(super) struct Blocks {
    /// For each state, its block.
    block_of: Vec<u32>,
    count: usize,
    /// The formulas that have split a block.
    splitters: Vec<Term>,
    writer: Writer,
    leaves_done: usize,
    /// Whether nothing splits a block anywhere.
    pub is_stable: bool,
}

impl Blocks {
    /// `None` unless the fragment's sets are such unions.
    pub fn new(problem: &Problem) -> Option<Self> {
        let grammar = &problem.grammar;
        let is_boolean = grammar.allows(Op::Not) && grammar.has_lattice() && !problem.leaves.is_empty();
        (is_boolean && problem.alphabet().is_whole).then(|| Self {
            block_of: vec![0; problem.arena().state_count()],
            count: 1,
            splitters: Vec::new(),
            writer: Writer::new(grammar),
            leaves_done: 0,
            is_stable: false,
        })
    }

    /// What its formulas' values take in memory.
    pub fn bytes(&self) -> usize {
        self.splitters.first().map_or(0, |(_, value)| self.splitters.len() * value.bytes())
    }

    /// The states of each block.
    pub fn members(&self) -> Jagged<StateId> {
        let states = self.block_of.iter().enumerate();
        Jagged::group(self.count, states.map(|(state, &block)| (block as usize, StateId::new(state))))
    }

    /// Whether some formula is consistent. Blocks are split only where a conflict calls for it.
    pub fn decide(&mut self, problem: &Problem, meter: &mut Meter) -> Result<Decision, Halt> {
        // With errors allowed, no one conflict is an obstacle.
        if problem.max_errors > 0 {
            self.stabilise(problem, meter)?;
        }
        self.split_by_leaves(problem, meter)?;
        loop {
            meter.spend(20 * problem.arena().size() + 200 * problem.examples.len())?;
            match split_classes(problem, &|state| self.block_of[state.index()], meter)? {
                Ok(split) => {
                    let [yes, no] = [split.yes, split.no].map(|states| StateSet::of(self.block_of.len(), states));
                    return Ok(Decision::Yes(self.formula(problem, yes, &no, meter)?));
                }
                Err(_) if problem.max_errors > 0 => {
                    return Ok(Decision::No(Obstacle::everywhere(Cause::Fragment, problem)));
                }
                Err(Obstacle { examples, .. }) => {
                    if !self.split_within(problem, &Excerpt::whole(problem).narrowed(&examples), meter)? {
                        return Ok(Decision::No(Obstacle { cause: Cause::Fragment, examples }));
                    }
                }
            }
        }
    }

    /// Splits blocks until their unions are all that the fragment can define.
    pub fn stabilise(&mut self, problem: &Problem, meter: &mut Meter) -> Result<(), Halt> {
        self.split_by_leaves(problem, meter)?;
        while !self.is_stable {
            meter.spend(20 * problem.arena().size())?;
            self.is_stable = !self.split_within(problem, &Excerpt::whole(problem), meter)?;
        }
        Ok(())
    }

    fn split_by_leaves(&mut self, problem: &Problem, meter: &mut Meter) -> Result<(), Halt> {
        while let Some(&leaf) = problem.leaves.get(self.leaves_done) {
            meter.spend(100 + 10 * self.block_of.len())?;
            let (node, none) = (self.writer.nodes.add(Node::leaf(leaf)), StateSet::default());
            self.split_by((node, apply(&problem.quotient, leaf, &none, &none)));
            self.leaves_done += 1;
        }
        Ok(())
    }

    fn split_by(&mut self, term: Term) {
        let (mut parts, before) = (vec![[None; 2]; self.count], std::mem::take(&mut self.count));
        for (state, block) in self.block_of.iter_mut().enumerate() {
            let part = &mut parts[*block as usize][usize::from(term.1.contains(StateId::new(state)))];
            *block = *part.get_or_insert_with(|| {
                self.count += 1;
                self.count as u32 - 1
            });
        }
        self.count = self.count.max(before);
        self.splitters.extend((self.count > before).then_some(term));
    }

    /// Splits a block among the states of the excerpt, if anything does.
    fn split_within(&mut self, problem: &Problem, excerpt: &Excerpt, meter: &mut Meter) -> Result<bool, Halt> {
        let region = Region::new(&excerpt.arena, excerpt.originals.iter().map(|state| self.block_of[state.index()]));
        let Some((label, operands)) = region.splitter(problem, meter)? else { return Ok(false) };
        let universe = self.block_of.len();
        let lifted = |set: &StateSet| StateSet::of(universe, set.iter().map(|state| excerpt.originals[state.index()]));
        let mut terms = Vec::new();
        for set in &operands {
            terms.push(self.define(problem, lifted(set), &lifted(&set.complement()), meter)?);
        }
        let (left, right) = (&terms[0], &terms[terms.len() - 1]);
        meter.tick(apply_cost(problem.arena(), label))?;
        let node = self.writer.nodes.add(Node { label, left: left.0, right: right.0 });
        self.split_by((node, apply(&problem.quotient, label, &left.1, &right.1)));
        Ok(true)
    }

    /// A formula that holds at `yes` and fails at `no`, which must share no block.
    pub fn formula(&mut self, problem: &Problem, yes: StateSet, no: &StateSet, meter: &mut Meter) -> Result<Dag, Halt> {
        let root = self.define(problem, yes, no, meter)?.0;
        Ok(self.writer.nodes.extract(root))
    }

    /// The same as a disjunction of conjunctions, each of which takes the splitters that rule out most.
    fn define(&mut self, problem: &Problem, mut yes: StateSet, no: &StateSet, meter: &mut Meter) -> Result<Term, Halt> {
        let universe = self.block_of.len();
        if yes.is_empty() || no.is_empty() {
            let value = !yes.is_empty();
            return Ok((self.writer.constant(value, problem.leaves[0]), StateSet::constant(universe, value)));
        }
        let (mut cases, mut value) = (Vec::new(), StateSet::empty(universe));
        while let Some(state) = { yes.iter().next() } {
            let (mut literals, mut case) = (Vec::new(), StateSet::constant(universe, true));
            while !case.is_disjoint(no) {
                meter.spend(self.splitters.len() * (20 + universe / 16))?;
                let [wrong, right] = [no, &yes].map(|states| case.intersection(states));
                let kept = |states: &StateSet, set: &StateSet| match set.contains(state) {
                    true => states.intersection_len(set),
                    false => states.len() - states.intersection_len(set),
                };
                let best = self.splitters.iter().min_by_key(|(_, set)| (kept(&wrong, set), !kept(&right, set)));
                let (node, set) = best.expect("states of different blocks differ in a splitter");
                literals.push(if set.contains(state) { *node } else { self.writer.not(*node) });
                case = if set.contains(state) { case.intersection(set) } else { case.difference(set) };
            }
            cases.push(self.writer.join_all(Op::And, &literals));
            (yes, value) = (yes.difference(&case), value.union(&case));
        }
        Ok((self.writer.join_all(Op::Or, &cases), value))
    }
}
