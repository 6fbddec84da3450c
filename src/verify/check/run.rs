//! Runs of systems with labels on their edges, as the inputs and outputs that replay them.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use crate::model::{INTERNAL, StateId, Structure};

/// The search for a distinguishing run is exponential for nondeterministic systems, and ends once
/// it has followed this many moves.
const MAX_MOVES: usize = 5_000_000;

/// One visible step of a system with labels on its edges.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct RunStep {
    /// The input, or the action. It is empty for an edge with no label.
    pub input: String,
    /// The outputs, and whatever else holds after the step.
    pub outputs: Vec<String>,
}

impl RunStep {
    /// The step that leads to a state, if a visible one does.
    pub(super) fn arriving_at(structure: &Structure, state: StateId) -> Option<Self> {
        let label = structure.place(state).1.filter(|&label| label != INTERNAL)?;
        let mut names = structure.label_names(state);
        names.sort_unstable();
        let is_input = |name: &&str| name.strip_prefix("in:").is_some_and(|input| label.starts_with(input));
        // A sample may spell a multi-action in another order than the file does.
        let is_action =
            |name: &&str| *name == label || (label.contains('|') && name.split('|').all(|part| label.contains(part)));
        let input = match (names.iter().position(is_action), names.iter().position(is_input)) {
            (Some(place), _) => names.remove(place),
            (_, Some(place)) => &names.remove(place)["in:".len()..],
            _ => label,
        };
        let outputs = names.iter().map(|name| name.strip_prefix("out:").unwrap_or(name).to_owned()).collect();
        Some(Self { input: input.to_owned(), outputs })
    }
}

/// Inputs on which two systems can behave differently.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Divergence {
    /// The steps that both can take.
    pub common: Vec<RunStep>,
    /// The input that comes next.
    pub input: String,
    /// For each system, every list of outputs that it can answer with. It has none if it refuses the input.
    pub answers: [Vec<Vec<String>>; 2],
}

/// A shortest run that one of two systems with labels on their edges has and the other lacks.
///
/// `None` says that they have the same runs, or that they are too nondeterministic to find out.
pub fn shortest_divergence(first: &Structure, second: &Structure) -> Option<Divergence> {
    let systems = [first, second];
    let start = systems.map(|system| system.initial().to_vec());
    let mut seen: HashSet<[Vec<StateId>; 2]> = HashSet::from_iter([start.clone()]);
    // Where each system can be, and the entry and the step that led there.
    let mut queue: Vec<(_, Option<(usize, RunStep)>)> = vec![(start, None)];
    let (mut next, mut moves) = (0, 0);
    while next < queue.len() && moves < MAX_MOVES {
        let steps = [0, 1].map(|side| steps_from(systems[side], &queue[next].0[side], &mut moves));
        let is_unmatched = |step: &&RunStep| !steps.iter().all(|steps| steps.contains_key(*step));
        if let Some(RunStep { input, .. }) = steps.iter().flat_map(BTreeMap::keys).find(is_unmatched) {
            let answers = steps.each_ref().map(|steps| {
                steps.keys().filter(|step| step.input == *input).map(|step| step.outputs.clone()).collect()
            });
            let back = std::iter::successors(queue[next].1.as_ref(), |(earlier, _)| queue[*earlier].1.as_ref());
            let mut common: Vec<RunStep> = back.map(|(_, step)| step.clone()).collect();
            common.reverse();
            return Some(Divergence { common, input: input.clone(), answers });
        }
        let [ours, theirs] = steps;
        for ((step, ours), theirs) in ours.into_iter().zip(theirs.into_values()) {
            if seen.insert([ours.clone(), theirs.clone()]) {
                queue.push(([ours, theirs], Some((next, step))));
            }
        }
        next += 1;
    }
    None
}

/// Where each visible step leads from these states, after any internal ones.
fn steps_from(system: &Structure, states: &[StateId], moves: &mut usize) -> BTreeMap<RunStep, Vec<StateId>> {
    let mut steps: BTreeMap<RunStep, Vec<StateId>> = BTreeMap::new();
    let (mut pending, mut seen) = (states.to_vec(), HashSet::new());
    while let Some(state) = pending.pop() {
        *moves += system.arena().moves(state).targets.len();
        for &target in system.arena().moves(state).targets.iter().filter(|&&target| seen.insert(target)) {
            match RunStep::arriving_at(system, target) {
                Some(step) => steps.entry(step).or_default().push(target),
                None => pending.push(target),
            }
        }
    }
    steps.values_mut().for_each(|targets| targets.sort_unstable());
    steps
}
