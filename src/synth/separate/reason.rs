//! Why no formula is consistent, in the user's own names.

use std::fmt;

use hashbrown::HashSet;

use crate::model::{Side, Structure};
use crate::synth::reduce::{Problem, Task};

/// The kind of a [`Reason`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// No CTL or ATL formula at all tells the culprits apart.
    Indistinguishable,
    /// Such conflicts force more errors than are allowed. The culprits are one of them.
    TooManyErrors,
    /// Some formula may do, but none of the fragment.
    Fragment,
    /// Nothing completes the sketch.
    Sketch,
    /// Every consistent formula is true in the same states as one that was already returned.
    Exhausted,
    /// The culprits have no initial state with a fair path, so no formula gives them the verdict that they need.
    Vacuous,
}

/// A structure that takes part in a conflict.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Culprit {
    /// The structure's name.
    pub name: String,
    /// Its side of the sample.
    pub side: Side,
    /// The initial states concerned.
    pub states: Vec<String>,
}

/// Why no formula is consistent with a sample. `Display` gives it as a sentence.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reason {
    /// What stands in the way.
    pub cause: Cause,
    /// Structures that no formula gets all right.
    pub culprits: Vec<Culprit>,
}

/// A [`Reason`] in the problem's numbering.
#[derive(Debug, Clone)]
pub(crate) struct Obstacle {
    pub cause: Cause,
    pub examples: Vec<usize>,
}

impl Obstacle {
    /// Blames all examples, for want of a smaller conflict.
    pub fn everywhere(cause: Cause, problem: &Problem) -> Self {
        Self { cause, examples: (0..problem.examples.len()).collect() }
    }

    pub fn named(&self, task: &Task, problem: &Problem) -> Reason {
        let mut examples = self.examples.clone();
        examples.sort_unstable();
        let structure_of = |example: &usize| problem.group_of(*example).structure;
        if self.cause == Cause::Vacuous {
            let culprit = |(side, structure): (_, &Structure)| Culprit {
                name: structure.name().to_owned(),
                side,
                states: Vec::new(),
            };
            return Reason { cause: self.cause, culprits: task.doomed().map(culprit).collect() };
        }
        let culprit = |examples: &[usize]| {
            let (index, wanted) = (structure_of(&examples[0]), problem.examples[examples[0]].wanted);
            let structure = task.sample.get(index);
            let classes: HashSet<_> = examples.iter().flat_map(|&example| &problem.examples[example].states).collect();
            let states = structure
                .initial()
                .iter()
                .zip(&problem.quotient.initial[index])
                .filter(|(_, class)| classes.contains(class));
            Culprit {
                name: structure.name().to_owned(),
                side: if wanted { Side::Positive } else { Side::Negative },
                states: states.map(|(&state, _)| structure.state_name(state).into_owned()).collect(),
            }
        };
        let is_hidden = self.cause == Cause::Indistinguishable && task.hides_propositions();
        Reason {
            cause: if is_hidden { Cause::Fragment } else { self.cause },
            culprits: examples.chunk_by(|a, b| structure_of(a) == structure_of(b)).map(culprit).collect(),
        }
    }
}

/// The first few items, and how many more there are.
fn abridged(items: impl Iterator<Item = String>) -> String {
    const SHOWN: usize = 4;
    let items: Vec<String> = items.collect();
    let shown = items[..items.len().min(SHOWN)].join(", ");
    if items.len() > SHOWN { format!("{shown} and {} more", items.len() - SHOWN) } else { shown }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |side| {
            abridged(self.culprits.iter().filter(|culprit| culprit.side == side).map(|culprit| {
                let plural = if culprit.states.len() == 1 { "" } else { "s" };
                format!("{} (state{plural} {})", culprit.name, abridged(culprit.states.iter().cloned()))
            }))
        };
        let (positives, negatives) = (list(Side::Positive), list(Side::Negative));
        let subject = match self.cause {
            Cause::Indistinguishable => {
                return write!(f, "no formula tells the negative {negatives} from the positive {positives}");
            }
            Cause::TooManyErrors => {
                return write!(
                    f,
                    "every formula makes more errors than are allowed; for one, none tells the negative {negatives} from the positive {positives}"
                );
            }
            Cause::Exhausted => {
                return f.write_str("every other consistent formula is true in the same states as one of those found");
            }
            Cause::Vacuous => {
                let names = abridged(self.culprits.iter().map(|culprit| culprit.name.clone()));
                return write!(f, "no initial state has a fair path, so every formula is wrong on {names}");
            }
            Cause::Fragment => "no formula of the fragment",
            Cause::Sketch => "no completion of the sketch",
        };
        match (positives.is_empty(), negatives.is_empty()) {
            (false, false) => write!(f, "{subject} accepts {positives} and rejects {negatives}"),
            (false, true) => write!(f, "{subject} accepts {positives}"),
            (true, false) => write!(f, "{subject} rejects {negatives}"),
            (true, true) => write!(f, "{subject} exists"),
        }
    }
}
