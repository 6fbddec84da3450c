//! Decides what the precheck leaves open, a slice of work at a time: whether a fragment that is not
//! complete, or a sketch, has a consistent formula.

use super::blocks::Blocks;
use super::closure::{Closure, Growth};
use super::completion::{Completer, Completion};
use super::{Cause, Obstacle};
use crate::base::{Halt, Meter, StopReason, within_allowance};
use crate::logic::{Dag, Slot};
use crate::model::StateSet;
use crate::synth::reduce::{Excluded, Filler, Problem};

/// What the closure may take if there is no memory limit to go by.
const CLOSURE_BYTES: u64 = 2 << 30;

/// The blocks mostly decide where the closure cannot, so they get this many times its effort.
const BLOCKS_FACTOR: u64 = 4;

pub(crate) enum Decision {
    /// This formula is consistent.
    Yes(Dag),
    No(Obstacle),
    Open,
}

/// Whether the precheck's yes leaves open that every consistent formula is among the `excluded`.
pub(crate) fn is_in_doubt(problem: &Problem, excluded: &Excluded) -> bool {
    !problem.is_complete() || problem.leaves.is_empty() || problem.sketch.is_some() || !excluded.is_empty()
}

/// A size by which a consistent formula must have been found, if there is one: the paper's 2^|Q|,
/// as a smallest formula has no two nodes with the same value.
pub(crate) fn size_bound(problem: &Problem) -> usize {
    let sets = 1usize.checked_shl(problem.arena().state_count().min(64) as u32).unwrap_or(usize::MAX);
    let Some(sketch) = &problem.sketch else { return sets };
    let has_hole = sketch.nodes().iter().any(|node| matches!(node.label, Slot::Hole { only_proposition: false, .. }));
    if has_hole { sets.saturating_add(sketch.len()) } else { sketch.len() }
}

#[derive(Debug)]
pub(crate) struct Decider {
    closure: Closure,
    /// Made at the first turn, if the fragment has them.
    blocks: Option<Blocks>,
    /// How the closure last ended, if it did.
    ending: Option<Growth>,
    /// How many of its sets are known not to be an answer.
    rejected: usize,
    max_bytes: usize,
}

impl Decider {
    /// Its closure may take half of the memory limit.
    pub fn new(memory_limit: Option<u64>) -> Self {
        let max_bytes = usize::try_from(memory_limit.map_or(CLOSURE_BYTES, |limit| limit / 2)).unwrap_or(usize::MAX);
        Self { closure: Closure::default(), blocks: None, ending: None, rejected: 0, max_bytes }
    }

    /// Whether the closure has had to give up.
    pub fn is_stuck(&self) -> bool {
        self.ending == Some(Growth::Stuck)
    }

    /// Spends a few times `effort`.
    pub fn advance(
        &mut self,
        problem: &Problem,
        excluded: &Excluded,
        effort: u64,
        meter: &mut Meter,
    ) -> Result<Decision, StopReason> {
        self.blocks = self.blocks.take().or_else(|| Blocks::new(problem));
        match &problem.sketch {
            Some(sketch) => self.complete(problem, sketch, excluded, effort, meter),
            None => self.separate(problem, excluded, effort, meter),
        }
    }

    fn separate(
        &mut self,
        problem: &Problem,
        excluded: &Excluded,
        effort: u64,
        meter: &mut Meter,
    ) -> Result<Decision, StopReason> {
        let mut decision = None;
        if let Some(blocks) =
            self.blocks.as_mut().filter(|blocks| excluded.is_empty() && blocks.bytes() < self.max_bytes)
        {
            decision = within_allowance(blocks.decide(problem, meter.allow(effort.saturating_mul(BLOCKS_FACTOR))))?;
        }
        if let Some(no @ Decision::No(_)) = decision {
            return Ok(no);
        }
        // The closure's formulas are smaller. A stop recurs at the next look at the limits, so it need not cost one.
        Ok(match (within_allowance(self.scan(problem, excluded, meter.allow(effort))), decision) {
            (Ok(Some(Some(entry))), _) => Decision::Yes(self.closure.formula(entry)),
            (_, Some(yes)) => yes,
            (Err(reason), _) => return Err(reason),
            _ if self.ending == Some(Growth::Complete) => Decision::No(self.obstacle(problem)),
            _ => Decision::Open,
        })
    }

    fn complete(
        &mut self,
        problem: &Problem,
        sketch: &Dag<Slot>,
        excluded: &Excluded,
        effort: u64,
        meter: &mut Meter,
    ) -> Result<Decision, StopReason> {
        let grown = within_allowance(self.grow_until(problem, meter.allow(effort), |_| false))?.is_some();
        let has_leaves =
            grown || self.closure.values().len().checked_sub(1).is_some_and(|last| self.closure.tree_size(last) > 1);
        let is_open =
            |completion: &Option<Completion>| has_leaves && matches!(completion, None | Some(Completion::Unknown));
        let mut completer = Completer::new(problem, sketch, &self.closure, excluded);
        let mut completion = within_allowance(completer.refute(meter.allow(effort)))?;
        if is_open(&completion) {
            completion = within_allowance(completer.fill(self.ending == Some(Growth::Complete), meter.allow(effort)))?;
        }
        if let Some(blocks) =
            self.blocks.as_mut().filter(|blocks| is_open(&completion) && blocks.bytes() < self.max_bytes)
        {
            within_allowance(blocks.stabilise(problem, meter.allow(effort.saturating_mul(BLOCKS_FACTOR))))?;
            completion = within_allowance(completer.fill_with_unions(blocks, meter.allow(effort)))?;
        }
        Ok(match completion {
            Some(Completion::Found(dag)) => Decision::Yes(dag),
            Some(Completion::Impossible(examples)) if examples.is_empty() => {
                Decision::No(Obstacle::everywhere(Cause::Sketch, problem))
            }
            Some(Completion::Impossible(examples)) => Decision::No(Obstacle { cause: Cause::Sketch, examples }),
            _ => Decision::Open,
        })
    }

    /// Grows the closure until it ends or a new set is `wanted`.
    fn grow_until(
        &mut self,
        problem: &Problem,
        meter: &mut Meter,
        wanted: impl Fn(&StateSet) -> bool,
    ) -> Result<(), Halt> {
        self.ending = None;
        loop {
            match self.closure.grow(problem, self.max_bytes, meter)? {
                Growth::Added if self.closure.values().last().is_some_and(&wanted) => return Ok(()),
                Growth::Added => {}
                ending => {
                    self.ending = Some(ending);
                    return Ok(());
                }
            }
        }
    }

    /// The first set of the closure that is an answer.
    fn scan(&mut self, problem: &Problem, excluded: &Excluded, meter: &mut Meter) -> Result<Option<usize>, Halt> {
        let wanted = |value: &StateSet| {
            problem.is_consistent(value) && !excluded.identities.contains(&vec![Filler::Part(value.clone())])
        };
        let first = |decider: &mut Self| {
            let unseen = &decider.closure.values()[decider.rejected..];
            decider.rejected += unseen.iter().take_while(|value| !wanted(value)).count();
            (decider.rejected < decider.closure.values().len()).then_some(decider.rejected)
        };
        if first(self).is_none() {
            self.grow_until(problem, meter, wanted)?;
        }
        Ok(first(self))
    }

    /// Few examples that no set of the complete closure meets together.
    fn obstacle(&self, problem: &Problem) -> Obstacle {
        if problem.max_errors > 0 {
            return Obstacle::everywhere(Cause::Fragment, problem);
        }
        let meets = |example: usize, value: &StateSet| problem.examples[example].is_met(|state| value.contains(state));
        let meet_all = |examples: &[usize]| {
            self.closure.values().iter().any(|value| examples.iter().all(|&example| meets(example, value)))
        };
        let mut examples: Vec<usize> = Vec::new();
        for value in self.closure.values() {
            if examples.iter().all(|&example| meets(example, value)) {
                examples.extend((0..problem.examples.len()).find(|&example| !meets(example, value)));
            }
        }
        for place in (0..examples.len()).rev() {
            let dropped = examples.remove(place);
            if meet_all(&examples) {
                examples.insert(place, dropped);
            }
        }
        // Where one example is beyond the fragment by itself, one of the other side shows what for.
        let lacks = |wanted| examples.iter().all(|&example| problem.examples[example].wanted != wanted);
        let others = [true, false].map(|wanted| {
            problem.examples.iter().position(|example| example.wanted == wanted).filter(|_| lacks(wanted))
        });
        examples.extend(others.into_iter().flatten());
        Obstacle { cause: Cause::Fragment, examples }
    }
}
