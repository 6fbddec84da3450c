//! Mutual exclusion among all copies of a component, which is one property however many pairs it has.

use super::alphabet::Alphabet;
use super::appeal::{are_copies, stem};
use super::family::{Candidate, Family, Kind};
use super::part::{Part, Scope};
use super::variables::Variables;
use crate::model::PropId;

/// The most pairs in one property: those of six copies.
pub(super) const MOST_PAIRS: usize = 15;

pub(super) fn are_of_two_copies(variables: &Variables, props: [PropId; 2]) -> bool {
    let [own, other] = props.map(|prop| &variables.of(prop).name);
    own != other && are_copies(own, other)
}

/// That propositions about two copies of a variable never hold together.
pub(super) struct Exclusion {
    /// In ascending order.
    pub pair: [PropId; 2],
    /// What it shares with the same exclusion between other copies.
    pub pattern: [String; 2],
}

impl Exclusion {
    pub fn of(alphabet: &Alphabet, variables: &Variables, family: &Family, candidate: &Candidate) -> Option<Self> {
        let (Kind::Invariant, Scope::Whenever(Part::One(condition)), &[Part::One(goal)]) =
            (family.kind, candidate.scope, &family.fillings[candidate.filling][..])
        else {
            return None;
        };
        let mut pair = [condition.prop, goal.prop];
        pair.sort_unstable();
        let mut pattern = pair.map(|prop| {
            let name = alphabet.name(prop);
            let (subject, rest) = name.split_at(name.find(' ').unwrap_or(name.len()));
            stem(subject).chain(rest.chars()).collect::<String>()
        });
        pattern.sort_unstable();
        (condition.is_positive && !goal.is_positive && are_of_two_copies(variables, pair))
            .then_some(Self { pair, pattern })
    }
}
