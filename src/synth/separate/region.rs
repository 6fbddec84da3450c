//! The search for an operator that splits a block, when it is applied to unions of blocks.
//!
//! Single blocks and their complements mostly do. To show that nothing does, blocks are put into the operands or kept
//! out, one by one. The operators are monotone, so that bounds their value, and a branch ends once the bounds agree.

use hashbrown::HashMap;

use crate::base::{Halt, Jagged, Meter};
use crate::logic::{Label, Op, Temporal};
use crate::model::{Arena, Coalition, StateId, StateSet};
use crate::synth::reduce::Problem;
use crate::verify::check::{apply_cost, apply_temporal, is_bound_by_fairness};

/// For the left operand and the right one, whether each block is in it, as far as that is decided.
type Assignment = [Vec<Option<bool>>; 2];

/// An arena with a partition of its states.
pub(super) struct Region<'a> {
    arena: &'a Arena,
    block_of: Vec<usize>,
    blocks: Jagged<StateId>,
}

impl<'a> Region<'a> {
    /// States with equal `classes` are one block.
    pub fn new(arena: &'a Arena, classes: impl Iterator<Item = u32>) -> Self {
        let mut numbers: HashMap<u32, usize> = HashMap::new();
        let number = |class| {
            let next = numbers.len();
            *numbers.entry(class).or_insert(next)
        };
        let block_of: Vec<usize> = classes.map(number).collect();
        let blocks = Jagged::group(numbers.len(), block_of.iter().copied().zip(arena.states()));
        Self { arena, block_of, blocks }
    }

    /// An operator of the fragment with its operands, whose value splits a block. `None` if there is none.
    pub fn splitter(&self, problem: &Problem, meter: &mut Meter) -> Result<Option<(Op, Vec<StateSet>)>, Halt> {
        if self.blocks.len() == self.block_of.len() {
            return Ok(None);
        }
        let (alphabet, grammar) = (problem.alphabet(), &problem.grammar);
        let has_next = |coalition| grammar.allows(Op::Temporal(Temporal::Next, coalition));
        let is_exists = |coalition| coalition == grammar.everyone() || coalition == problem.explorers();
        // Unless fairness binds it, a fixpoint is `X` over and over, and splits nothing where that does not.
        let follows_from_next = |coalition| {
            has_next(coalition)
                || (coalition == Coalition::EMPTY && has_next(grammar.everyone()))
                || (is_exists(coalition) && has_next(Coalition::EMPTY))
        };
        let needed = |&op: &Op| match op {
            Op::Temporal(temporal, coalition) => {
                let is_covered =
                    op.is_fixpoint() && !is_bound_by_fairness(self.arena, op) && follows_from_next(coalition);
                (!is_covered).then_some((temporal, coalition))
            }
            _ => None,
        };
        let operators: Vec<_> = alphabet.unary.iter().chain(&alphabet.binary).filter_map(needed).collect();

        // Knowledge distributes over intersections.
        for &op in &grammar.knowledge {
            for block in 0..self.blocks.len() {
                meter.spend(apply_cost(self.arena, op) + 10 * self.block_of.len())?;
                let others = StateSet::of(self.block_of.len(), self.blocks[block].iter().copied()).complement();
                if self.is_split_by(&self.arena.views.known(op.outlooks(), &others)) {
                    return Ok(Some((op, vec![others])));
                }
            }
        }
        for &(temporal, coalition) in operators.iter().filter(|(temporal, _)| !temporal.is_binary()) {
            for block in 0..self.blocks.len() {
                let single = StateSet::of(self.block_of.len(), self.blocks[block].iter().copied());
                for set in [single.complement(), single].into_iter().rev() {
                    if self.is_split_by(&self.value(temporal, coalition, [&set, &set], meter)?) {
                        return Ok(Some((Op::Temporal(temporal, coalition), vec![set])));
                    }
                }
            }
        }
        // `EX` and `EF` distribute over unions, and their duals over intersections.
        let distributes = |&(temporal, coalition): &(Temporal, Coalition)| match temporal {
            Temporal::Next => coalition == Coalition::EMPTY || is_exists(coalition),
            Temporal::Finally => {
                is_exists(coalition) && !is_bound_by_fairness(self.arena, Op::Temporal(temporal, coalition))
            }
            Temporal::Globally => coalition == Coalition::EMPTY,
            _ => false,
        };
        for (temporal, coalition) in operators.into_iter().filter(|operator| !distributes(operator)) {
            for block in (0..self.blocks.len()).filter(|&block| self.blocks[block].len() > 1) {
                if let Some(operands) = self.search(temporal, coalition, block, meter)? {
                    let op = Op::Temporal(temporal, coalition);
                    return Ok(Some((op, operands[2 - op.arity()..].to_vec())));
                }
            }
        }
        Ok(None)
    }

    fn value(
        &self,
        temporal: Temporal,
        coalition: Coalition,
        [left, right]: [&StateSet; 2],
        meter: &mut Meter,
    ) -> Result<StateSet, Halt> {
        meter.spend(apply_cost(self.arena, Op::Temporal(temporal, coalition)) + 10 * self.block_of.len())?;
        Ok(apply_temporal(self.arena, temporal, coalition, left, right))
    }

    fn is_split_by(&self, set: &StateSet) -> bool {
        let first = |state: StateId| self.blocks[self.block_of[state.index()]][0];
        self.arena.states().any(|state| set.contains(state) != set.contains(first(state)))
    }

    /// Operands on which the operator splits some block. `None` if there are none on which it splits this one.
    fn search(
        &self,
        temporal: Temporal,
        coalition: Coalition,
        block: usize,
        meter: &mut Meter,
    ) -> Result<Option<[StateSet; 2]>, Halt> {
        let mut assignment: Assignment = [(); 2].map(|()| vec![None; self.blocks.len()]);
        let mut trail: Vec<(usize, usize)> = Vec::new();
        loop {
            let mut bounds = Vec::new();
            for undecided in [false, true] {
                let operands = assignment.each_ref().map(|blocks| {
                    let has = |state: StateId| blocks[self.block_of[state.index()]].unwrap_or(undecided);
                    StateSet::from_fn(self.block_of.len(), has)
                });
                let value = self.value(temporal, coalition, operands.each_ref(), meter)?;
                if self.is_split_by(&value) {
                    return Ok(Some(operands));
                }
                bounds.push(value);
            }
            let open = bounds[1].difference(&bounds[0]);
            if open.contains(self.blocks[block][0]) {
                let (side, next) = self.decision(temporal, block, &open, &assignment);
                assignment[side][next] = Some(false);
                trail.push((side, next));
                continue;
            }
            loop {
                let Some(&(side, last)) = trail.last() else { return Ok(None) };
                assignment[side][last] = (assignment[side][last] == Some(false)).then_some(true);
                if assignment[side][last].is_some() {
                    break;
                }
                trail.pop();
            }
        }
    }

    /// The operand and the block to decide next: the nearest on which the `open` value of this block depends.
    fn decision(&self, temporal: Temporal, block: usize, open: &StateSet, assignment: &Assignment) -> (usize, usize) {
        let undecided = |state: StateId| {
            let block = self.block_of[state.index()];
            let Some(right) = assignment[1][block] else { return Some((1, block)) };
            let reads_left = temporal.is_settled(false, right) != temporal.is_settled(true, right);
            (reads_left && assignment[0][block].is_none()).then_some((0, block))
        };
        let successors = |state: &StateId| self.arena.moves(*state).targets.iter().copied();
        let mut near: Vec<StateId> = match temporal {
            Temporal::Next => self.blocks[block].iter().flat_map(successors).collect(),
            _ => self.blocks[block].to_vec(),
        };
        let (mut seen, mut next) = (StateSet::of(self.block_of.len(), near.iter().copied()), 0);
        while let Some(&state) = near.get(next) {
            if let Some(decision) = undecided(state) {
                return decision;
            }
            near.extend(successors(&state).filter(|&target| open.contains(target) && seen.insert(target)));
            next += 1;
        }
        let sides = (0..2).rev().flat_map(|side| (0..self.blocks.len()).map(move |block| (side, block)));
        { sides }.find(|&(side, block)| assignment[side][block].is_none()).expect("the bounds differ")
    }
}
