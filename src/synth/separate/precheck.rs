//! Whether the examples can be met by some set of the quotient's states.
//!
//! Full CTL and ATL can define every such set, so for them this decides separability, and a "no"
//! holds for every fragment.
//!
//! The examples of one side are *firm*: all of their states need the wanted value. Those of the
//! other side need only one, so they are in conflict when the firm side claims them all. With
//! errors allowed, each conflict is resolved by giving up its example, or every firm example at one
//! of its states. That choice is NP-hard in general, so it is searched, apart for each group of
//! conflicts that share firm examples. With single initial states each group is one conflict.

use hashbrown::HashMap;

use super::{Cause, Obstacle};
use crate::base::{Meter, StopReason};
use crate::model::StateId;
use crate::synth::reduce::Problem;

/// A formula that holds at `yes` and fails at `no` is consistent.
#[derive(Debug, Clone)]
pub(crate) struct Split {
    pub yes: Vec<StateId>,
    pub no: Vec<StateId>,
}

/// Also tells the problem whether it rests on fairness or knowledge, in which case a yes proves nothing.
pub(crate) fn precheck(problem: &mut Problem, meter: &mut Meter) -> Result<Result<Split, Obstacle>, StopReason> {
    let quotient = &problem.quotient;
    if problem.is_doomed {
        return Ok(Err(Obstacle { cause: Cause::Vacuous, examples: Vec::new() }));
    } else if problem.arena().has_fairness() || !problem.arena().views.is_empty() {
        let plain = split_classes(problem, &|state| quotient.block_after(quotient.last_plain_round, state), meter)?;
        if plain.is_ok() {
            return Ok(plain);
        }
        problem.is_beyond_next = true;
    }
    split_classes(problem, &|state| state.index() as u32, meter)
}

/// Whether the examples can be met by some union of these classes of states.
pub(super) fn split_classes(
    problem: &Problem,
    class: &dyn Fn(StateId) -> u32,
    meter: &mut Meter,
) -> Result<Result<Split, Obstacle>, StopReason> {
    let examples = &problem.examples;
    // The side that is not firm, or either if all examples have one state.
    let loose =
        examples.iter().find(|example| example.states.len() > 1).is_some_and(|example| example.wanted != example.every);
    let mut claims: HashMap<u32, Vec<usize>> = HashMap::new();
    for (index, example) in examples.iter().enumerate().filter(|(_, example)| example.wanted != loose) {
        example.states.iter().for_each(|&state| claims.entry(class(state)).or_default().push(index));
    }
    let in_conflict = |&index: &usize| {
        examples[index].wanted == loose
            && examples[index].states.iter().all(|&state| claims.contains_key(&class(state)))
    };
    let conflicts: Vec<usize> = (0..examples.len()).filter(in_conflict).collect();

    let mut search = Search { problem, class, claims: &claims, given_up: vec![0; examples.len()] };
    let mut spare = problem.max_errors;
    for group in search.groups(&conflicts) {
        match search.resolve(&group, spare, meter)? {
            Some(errors) => spare -= errors,
            None => {
                let cause = if problem.max_errors == 0 { Cause::Indistinguishable } else { Cause::TooManyErrors };
                let twins = examples[group[0]].states.iter().map(|&state| claims[&class(state)][0]);
                return Ok(Err(Obstacle { cause, examples: twins.chain([group[0]]).collect() }));
            }
        }
    }

    let kept = |index: &usize| search.given_up[*index] == 0;
    let is_claimed = |state: &StateId| claims.get(&class(*state)).is_some_and(|claims| claims.iter().any(kept));
    let mut split = Split { yes: Vec::new(), no: Vec::new() };
    for example in (0..examples.len()).filter(kept).map(|index| &examples[index]) {
        let states = if example.wanted { &mut split.yes } else { &mut split.no };
        match example.wanted == loose {
            true => states.extend(example.states.iter().find(|state| !is_claimed(state))),
            false => states.extend(&example.states),
        }
    }
    for states in [&mut split.yes, &mut split.no] {
        states.sort_unstable();
        states.dedup();
    }
    Ok(Ok(split))
}

struct Search<'a> {
    problem: &'a Problem,
    class: &'a dyn Fn(StateId) -> u32,
    /// For each class, the firm examples that have a state in it.
    claims: &'a HashMap<u32, Vec<usize>>,
    /// For each example, how many of the current choices give it up.
    given_up: Vec<usize>,
}

impl Search<'_> {
    fn groups(&self, conflicts: &[usize]) -> Vec<Vec<usize>> {
        let mut leaders: Vec<usize> = (0..self.given_up.len()).collect();
        let find = |leaders: &mut [usize], mut index: usize| {
            while leaders[index] != index {
                leaders[index] = leaders[leaders[index]];
                index = leaders[index];
            }
            index
        };
        for &conflict in conflicts {
            for &firm in
                self.problem.examples[conflict].states.iter().flat_map(|&state| &self.claims[&(self.class)(state)])
            {
                let (a, b) = (find(&mut leaders, conflict), find(&mut leaders, firm));
                leaders[a.max(b)] = a.min(b);
            }
        }
        let mut keyed: Vec<(usize, usize)> =
            conflicts.iter().map(|&conflict| (find(&mut leaders, conflict), conflict)).collect();
        keyed.sort_unstable();
        keyed.chunk_by(|a, b| a.0 == b.0).map(|group| group.iter().map(|entry| entry.1).collect()).collect()
    }

    /// Makes or undoes a choice, and returns the errors that this adds or removes. Choice 0 gives
    /// up the conflict's example, and choice i frees its i-th state.
    fn toggle(&mut self, conflict: usize, choice: usize, make: bool) -> usize {
        let own = [conflict];
        let losers = choice
            .checked_sub(1)
            .map_or(&own[..], |state| &self.claims[&(self.class)(self.problem.examples[conflict].states[state])]);
        let mut errors = 0;
        for &loser in losers {
            let before = self.given_up[loser];
            self.given_up[loser] = if make { before + 1 } else { before - 1 };
            errors += if before.min(self.given_up[loser]) == 0 { self.problem.weights[loser] } else { 0 };
        }
        errors
    }

    /// Makes the cheapest choices for a group, by branch and bound, if they cost at most `spare`.
    fn resolve(&mut self, group: &[usize], spare: usize, meter: &mut Meter) -> Result<Option<usize>, StopReason> {
        let mut best: Option<(usize, Vec<usize>)> = None;
        let (mut choices, mut errors, mut next) = (Vec::new(), 0, 0);
        loop {
            meter.tick(50)?;
            let promising = best.as_ref().map_or(errors <= spare, |best| errors < best.0);
            match group.get(choices.len()) {
                None if promising => best = Some((errors, choices.clone())),
                Some(&conflict) if promising && next <= self.problem.examples[conflict].states.len() => {
                    errors += self.toggle(conflict, next, true);
                    choices.push(std::mem::take(&mut next));
                }
                _ => {
                    let Some(last) = choices.pop() else { break };
                    errors -= self.toggle(group[choices.len()], last, false);
                    next = last + 1;
                }
            }
        }
        Ok(best.map(|(_, choices)| {
            group.iter().zip(choices).map(|(&conflict, choice)| self.toggle(conflict, choice, true)).sum()
        }))
    }
}
