//! Why agents do not know something: states that they take for the actual one.

use hashbrown::HashMap;

use super::Trace;
use crate::logic::Knowledge;
use crate::model::{Arena, Coalition, Move, Outlook, StateId, StateSet};

/// A reachable state that some agents cannot tell from another one.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct LookAlike {
    /// The agents that see the same in both, even if they pool what they see.
    pub agents: Vec<String>,
    /// A shortest path to it, from an initial state.
    pub path: Trace,
}

/// The groups whose pooled views make up the steps of a chain of look-alikes.
pub(crate) fn observers(knowledge: Knowledge, group: Coalition) -> Vec<Coalition> {
    match knowledge {
        Knowledge::Distributed => vec![group],
        _ => group.members().map(|agent| Coalition::EMPTY.with(agent)).collect(),
    }
}

/// Breadth first, the fewest steps from a root to a goal, each with what it came from. `None` if there is no way.
fn shortest<T: Copy>(
    roots: &[StateId],
    mut steps: impl FnMut(StateId) -> Vec<(StateId, T)>,
    is_goal: impl Fn(StateId) -> bool,
) -> Option<Vec<(StateId, T, StateId)>> {
    let mut origins: HashMap<StateId, Option<(StateId, T)>> = roots.iter().map(|&root| (root, None)).collect();
    let (mut queue, mut next) = (roots.to_vec(), 0);
    while !is_goal(*queue.get(next)?) {
        for (target, how) in steps(queue[next]) {
            if origins.try_insert(target, Some((queue[next], how))).is_ok() {
                queue.push(target);
            }
        }
        next += 1;
    }
    let step_into = |state: StateId| origins[&state].map(|(source, how)| (source, how, state));
    let mut way: Vec<_> = std::iter::successors(step_into(queue[next]), |step| step_into(step.0)).collect();
    way.reverse();
    Some(way)
}

/// A shortest chain from a state to one outside the set, each link with those who cannot tell it from the one before.
pub(super) fn chain(
    arena: &Arena,
    observers: &[Coalition],
    start: StateId,
    set: &StateSet,
) -> Vec<(Coalition, StateId)> {
    let views = observers.iter().filter_map(|&who| Some((who, arena.views.classes(Outlook::Pooled(who))?)));
    let mut views: Vec<_> = views.map(|(who, classes)| (who, classes, StateSet::empty(arena.state_count()))).collect();
    let steps = |state: StateId| {
        let mut steps = Vec::new();
        for (who, classes, seen) in &mut views {
            if seen.insert(classes.leader(state)) {
                steps.extend(classes.alike(state).map(|other| (other, *who)));
            }
        }
        steps
    };
    let way = shortest(&[start], steps, |state| !set.contains(state));
    way.into_iter().flatten().map(|(_, who, state)| (who, state)).collect()
}

/// The moves of a shortest path to a state.
pub(super) fn way_to(arena: &Arena, initial: &[StateId], goal: StateId) -> Vec<Move> {
    let steps = |state: StateId| arena.moves(state).targets.iter().copied().zip(0..).collect();
    shortest(initial, steps, |state| state == goal)
        .into_iter()
        .flatten()
        .map(|(state, index, _)| (state, index))
        .collect()
}
