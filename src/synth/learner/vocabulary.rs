//! What new examples change for a search that is under way.

use crate::logic::Op;
use crate::model::Coalition;
use crate::synth::reduce::{Problem, Task};

/// What the learner could pick from, for one version of the sample.
pub(super) struct Vocabulary {
    /// The leaves, the choosers, and the number of propositions: what the solver's gate stands for.
    alphabet: (Vec<Op>, Coalition, usize),
    allowed_propositions: usize,
    /// Whether a new proposition, which is false in all those states, could have helped there.
    /// With a sketch it may, by being one that the sketch has and that is now free to share.
    misses_false: bool,
}

impl Vocabulary {
    pub fn new(task: &Task, problem: &Problem) -> Self {
        Self {
            alphabet: (problem.leaves.clone(), problem.choosers, task.propositions.len()),
            allowed_propositions: task.allowed_propositions().count(),
            misses_false: problem.sketch.is_some() || (problem.needs_constants && !problem.has_false_proposition),
        }
    }

    pub fn has_alphabet_of(&self, old: &Self) -> bool {
        self.alphabet == old.alphabet
    }

    /// Whether a size that was ruled out with the `old` vocabulary may have a formula with this one.
    pub fn reopens_sizes(&self, old: &Self) -> bool {
        old.misses_false && self.allowed_propositions > old.allowed_propositions
    }
}
