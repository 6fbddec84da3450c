//! Some examples with the states that they reach, to be reduced again with fewer propositions in sight.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::refine::Refinement;
use super::{Example, Problem, Quotient};
use crate::base::{Meter, StopReason};
use crate::model::{Arena, PropId, RowId, StateId};

#[derive(Debug)]
pub(crate) struct Excerpt {
    pub arena: Arena,
    /// For each state, its number in the quotient.
    pub originals: Vec<StateId>,
    /// Each with its weight.
    pub examples: Vec<(Example, usize)>,
}

impl Excerpt {
    pub fn whole(problem: &Problem) -> Self {
        Self {
            arena: problem.arena().clone(),
            originals: problem.arena().states().collect(),
            examples: problem.examples.iter().cloned().zip(problem.weights.iter().copied()).collect(),
        }
    }

    /// Just these of its examples.
    pub fn narrowed(&self, kept: &[usize]) -> Self {
        let roots: Vec<StateId> = kept.iter().flat_map(|&index| self.examples[index].0.states.clone()).collect();
        let states = self.arena.in_sight(&roots);
        let mut numbers = vec![StateId::default(); self.arena.state_count()];
        states.iter().enumerate().for_each(|(number, state)| numbers[state.index()] = StateId::new(number));
        let number = |state: &StateId| numbers[state.index()];

        let (mut arena, mut rows) = (Arena::default(), vec![None::<RowId>; self.arena.row_count()]);
        for &state in &states {
            let row = *rows[self.arena.row_of(state).index()]
                .get_or_insert_with(|| arena.copy_row(&self.arena, self.arena.row_of(state), |target| number(&target)));
            arena.push_state(row);
        }
        arena.views = self.arena.views.selected(&states);
        let example = |&index: &usize| {
            let (example, weight) = &self.examples[index];
            (Example { states: example.states.iter().map(number).collect(), ..*example }, *weight)
        };
        Self {
            arena,
            originals: states.iter().map(|state| self.originals[state.index()]).collect(),
            examples: kept.iter().map(example).collect(),
        }
    }

    /// For each state, its class. No formula over the `visible` propositions splits a class.
    pub fn classes(&self, quotient: &Quotient, visible: &[bool], meter: &mut Meter) -> Result<Vec<u32>, StopReason> {
        meter.tick(2000 + 20 * self.arena.size())?;
        let mut labels: HashMap<SmallVec<[PropId; 4]>, u32> = HashMap::new();
        let label_class = |&state: &StateId| {
            let label = quotient.label(state).iter().copied().filter(|prop| visible[prop.index()]).collect();
            let next = labels.len() as u32;
            *labels.entry(label).or_insert(next)
        };
        let mut refinement = Refinement::new(&self.arena, &self.originals.iter().map(label_class).collect::<Vec<_>>());
        refinement.run(&self.arena, meter)?;
        Ok((0..self.originals.len()).map(|state| refinement.states.block(state)).collect())
    }
}
