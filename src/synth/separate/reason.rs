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
    /// Every consistent formula is like one that was already returned: see
    /// [`alternatives`](crate::IncrementalLearner::alternatives).
    Exhausted,
    /// The culprits have no initial state, or none with a fair path, so no formula gives them the verdict that they need.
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

/// Why no formula is consistent with a sample. `Display` gives it in a few lines at most, and so shortens long names and lists.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reason {
    /// What stands in the way.
    pub cause: Cause,
    /// Structures that no formula gets all right.
    pub culprits: Vec<Culprit>,
    /// What their files have that no formula sees, and that they may well differ in, such as "probabilities".
    pub ignored: Vec<String>,
    /// Whether the sample or the sketch says more of the cause.
    detail: Option<Detail>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Detail {
    /// None of the culprits has an initial state.
    NoInitialState,
    /// Alternatives differ in what fills a sketch.
    Fillings,
}

/// The unseen part that knowledge would show.
pub(crate) const OBSERVATIONS: &str = "what agents observe";

/// What reading a structure's file has left out, and what it hides from its agents unless formulas speak of that.
pub(crate) fn unseen_parts(structure: &Structure, has_knowledge: bool) -> impl Iterator<Item = &'static str> {
    let summary = structure.summary();
    let is_explicit = summary.format == Some("tra");
    let has_rates = is_explicit || matches!(summary.dialect, Some("prism" | "storm"));
    let is_stochastic = matches!(summary.dialect, Some("markov-chain" | "mdp" | "stochastic-mealy"));
    let may_hide =
        !structure.arena().views.is_empty() || (structure.unlisted().is_some() && !structure.agents().is_empty());
    let parts = [
        (has_rates || is_stochastic || structure.has_distributions(), "probabilities"),
        (has_rates, "rates"),
        (has_rates && !summary.is_edge_labelled, "actions"),
        (summary.has_hidden_actions, "hidden actions"),
        (!has_knowledge && may_hide, OBSERVATIONS),
    ];
    parts.into_iter().filter_map(|(is_unseen, part)| is_unseen.then_some(part))
}

impl Reason {
    /// That the fragment has no proposition to go by.
    pub(crate) fn of_fragment() -> Self {
        Self { cause: Cause::Fragment, culprits: Vec::new(), ignored: Vec::new(), detail: None }
    }

    /// A positive and a negative have the same states and steps.
    pub(crate) fn of_twins(twins: [&Structure; 2], has_knowledge: bool) -> Self {
        let culprit =
            |(own, side): (&Structure, Side)| Culprit { name: own.name().to_owned(), side, states: Vec::new() };
        let culprits = twins.into_iter().zip([Side::Positive, Side::Negative]).map(culprit).collect();
        let ignored = unseen_parts(twins[0], has_knowledge).map(String::from).collect();
        Self { cause: Cause::Indistinguishable, culprits, ignored, detail: None }
    }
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
            let has_no_start = task.doomed().all(|(_, structure)| structure.summary().initial_states == 0);
            return Reason {
                cause: self.cause,
                culprits: task.doomed().map(culprit).collect(),
                ignored: Vec::new(),
                detail: has_no_start.then_some(Detail::NoInitialState),
            };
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
        let mut ignored: Vec<String> = Vec::new();
        for part in examples.iter().flat_map(|example| {
            unseen_parts(task.sample.get(structure_of(example)), !task.grammar.knowledge.is_empty())
        }) {
            if !ignored.iter().any(|known| known == part) {
                ignored.push(part.to_owned());
            }
        }
        Reason {
            ignored,
            detail: (self.cause == Cause::Exhausted && task.sketch.is_some()).then_some(Detail::Fillings),
            cause: if is_hidden { Cause::Fragment } else { self.cause },
            culprits: examples.chunk_by(|a, b| structure_of(a) == structure_of(b)).map(culprit).collect(),
        }
    }
}

/// The characters that a structure's name may take, the states of one, and all structures of a side. With these, a
/// whole reason fits on five lines of a terminal.
const NAME_ROOM: usize = 52;
const STATES_ROOM: usize = 40;
const SIDE_ROOM: usize = 100;
/// The most items of any list.
const SHOWN: usize = 4;

/// The text without its middle, if it is too long. Names mostly differ near one of their ends.
fn elided(text: &str, room: usize) -> String {
    const GAP: &str = "...";
    let (length, head) = (text.chars().count(), room / 3);
    if length <= room {
        return text.to_owned();
    }
    text.chars().take(head).chain(GAP.chars()).chain(text.chars().skip(length + head + GAP.len() - room)).collect()
}

/// The first item, as many more as there is room for, and how many are left out.
fn abridged<T>(items: &[T], room: usize, spell: impl Fn(&T) -> String) -> String {
    let mut shown: Vec<String> = items.iter().take(SHOWN).map(spell).collect();
    while shown.len() > 1 && shown.join(", ").chars().count() > room {
        shown.pop();
    }
    match items.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

impl Reason {
    fn side(&self, side: Side) -> String {
        let culprits: Vec<&Culprit> = self.culprits.iter().filter(|culprit| culprit.side == side).collect();
        abridged(&culprits, SIDE_ROOM, |Culprit { name, states, .. }| {
            let plural = if states.len() == 1 { "" } else { "s" };
            let states = abridged(states, STATES_ROOM, |state| elided(state, STATES_ROOM));
            format!("{} (state{plural} {states})", elided(name, NAME_ROOM))
        })
    }

    fn obstacle(&self) -> String {
        let (positives, negatives) = (self.side(Side::Positive), self.side(Side::Negative));
        let pair = format!("the negative {negatives} from the positive {positives}");
        let subject = match (self.cause, self.detail) {
            (Cause::Indistinguishable, _) => return format!("no formula tells {pair}"),
            (Cause::TooManyErrors, _) => {
                return format!("every formula makes more errors than are allowed; for one, none tells {pair}");
            }
            (Cause::Exhausted, Some(Detail::Fillings)) => {
                return "every other consistent formula fills the sketch with parts that are true in the same states \
                        as those of one found"
                    .into();
            }
            (Cause::Exhausted, _) => {
                return "every other consistent formula is true in the same states as one of those found".into();
            }
            (Cause::Vacuous, detail) => {
                let names = abridged(&self.culprits, 2 * SIDE_ROOM, |culprit| elided(&culprit.name, NAME_ROOM));
                let lack = match detail {
                    Some(Detail::NoInitialState) => "there is no initial state",
                    _ => "no initial state has a fair path",
                };
                return format!("{lack}, so every formula is wrong on {names}");
            }
            (Cause::Fragment, _) => "no formula of the fragment",
            (Cause::Sketch, _) => "no completion of the sketch",
        };
        match (positives.is_empty(), negatives.is_empty()) {
            (false, false) => format!("{subject} accepts {positives} and rejects {negatives}"),
            (false, true) => format!("{subject} accepts {positives}"),
            (true, false) => format!("{subject} rejects {negatives}"),
            (true, true) => format!("{subject} exists"),
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.obstacle())?;
        if self.ignored.is_empty() { Ok(()) } else { write!(f, " (ignored: {})", self.ignored.join(", ")) }
    }
}
