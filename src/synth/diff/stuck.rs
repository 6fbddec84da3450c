//! States that no formula sees. As in NuSMV, a state counts only if a fair path goes on from it for ever.

use hashbrown::HashSet;
use schemars::JsonSchema;
use serde::Serialize;

use super::counterexample::{Counterexample, CounterexampleStep};
use crate::base::{Meter, StopReason};
use crate::model::{StateId, Structure, Unseen};
use crate::verify::symbolic::{Machine, Whole, saturated};

/// Reachable states in which one model gets stuck, and the other does not.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Stuck {
    /// Whether they have no successor. If not, they only have no fair path.
    pub is_deadlock: bool,
    /// How many there are.
    pub states: usize,
    /// In how many states the other model gets stuck in the same way.
    pub states_in_other: usize,
    /// Whether no initial state has a fair path, so that every formula holds.
    pub is_total: bool,
    /// A shortest path to one of them.
    pub path: Counterexample,
}

impl Stuck {
    /// Deadlocks come before unfair states. Two states are the same if they agree on the variables that both models have.
    pub(super) fn of(own: &Structure, other: &Structure, meter: &mut Meter) -> Result<Option<Self>, StopReason> {
        let (is_total, path) = (own.initial().is_empty(), Counterexample::default());
        let is_alone = is_total && !other.initial().is_empty();
        let unlisted = |own: &Machine, other: &Machine| {
            [true, false].into_iter().find_map(|is_deadlock| {
                let (states, theirs) = (own.stuck(is_deadlock), other.stuck(is_deadlock));
                let new = if is_alone { states } else { states.minus(&own.like(other, &theirs)) };
                let step = |(number, changes)| CounterexampleStep { number, changes, ..Default::default() };
                let steps = (!new.is_empty()).then(|| own.way_to(&new))?.into_iter().enumerate().map(step).collect();
                let [states, states_in_other] = [own.count(&new), other.count(&theirs)].map(|count| saturated(&count));
                let path = Counterexample { steps, ..Counterexample::default() }.without_repeats();
                Some(Self { is_deadlock, states, states_in_other, is_total, path })
            })
        };
        if let Some(stuck) = Whole::with_both([own, other], meter, unlisted)?.flatten() {
            return Ok(Some(stuck));
        }
        let Some(unseen) = own.unseen() else {
            return Ok(is_alone.then_some(Self { is_deadlock: false, states: 0, states_in_other: 0, is_total, path }));
        };
        let variables = |model: &Structure| -> HashSet<String> {
            let values = model.unseen().map(|unseen| unseen.values(unseen.states[0].0));
            values.into_iter().flatten().map(|entry| entry.0).collect()
        };
        let shared = &variables(own) & &variables(other);
        let key = |unseen: &Unseen, state: StateId| {
            let mut values = unseen.values(state);
            values.retain(|entry| shared.contains(&entry.0));
            values.sort_unstable();
            values
        };
        for is_deadlock in [true, false] {
            let of_kind = |unseen: &Unseen| -> Vec<StateId> {
                unseen.states.iter().filter(|entry| entry.1 == is_deadlock).map(|entry| entry.0).collect()
            };
            let (mut known, mut new) = (HashSet::new(), Vec::new());
            let theirs = other.unseen().map(of_kind).unwrap_or_default();
            for (&state, unseen) in theirs.iter().zip(other.unseen().into_iter().cycle()) {
                meter.tick(200 * (1 + shared.len()))?;
                known.insert(key(unseen, state));
            }
            for state in of_kind(unseen) {
                meter.tick(200 * (1 + shared.len()))?;
                let is_new = known.is_empty() || is_alone || !known.contains(&key(unseen, state));
                new.extend(is_new.then_some(state));
            }
            let Some(&nearest) = new.first() else { continue };
            let step = |(number, state): (usize, StateId)| {
                let changes = unseen.values(state);
                CounterexampleStep {
                    number,
                    state: changes.is_empty().then(|| unseen.name(state)),
                    changes,
                    ..Default::default()
                }
            };
            let steps = unseen.path(nearest).into_iter().enumerate().map(step).collect();
            let path = Counterexample { steps, ..path }.without_repeats();
            return Ok(Some(Self { is_deadlock, states: new.len(), states_in_other: theirs.len(), is_total, path }));
        }
        Ok(None)
    }
}
