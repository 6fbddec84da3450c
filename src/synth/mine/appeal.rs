//! How much a reader cares for a candidate, by its parts and their names.

use super::alphabet::Alphabet;
use super::family::Kind;
use super::part::{Literal, Part, Scope};
use super::variables::{Variables, comparison};
use crate::model::PropId;

/// What is left with each literal beyond the second, with a conjunction as the goal, and with a literal that only
/// rules out one of many values.
const LONGER: f32 = 0.3;
const COMPOUND_GOAL: f32 = 0.15;
const VAGUE: f32 = 0.45;
/// The gain of an invariant between two copies of a component: of any, of an exclusion, and of a mutual one.
const SIBLINGS: [f32; 3] = [1.5, 4.0, 5.0];
/// That of a flag that never changes, such as an error.
const CONSTANT: f32 = 3.0;
/// That of speaking of a single component.
const LOCAL: f32 = 1.4;

/// `None` for an invariant that may only restate the encoding.
pub(super) fn of_parts(
    alphabet: &Alphabet,
    variables: &Variables,
    kind: Kind,
    scope: Scope,
    filling: &[Part],
) -> Option<f32> {
    let literals = scope.literals().chain(filling.iter().flat_map(|part| part.literals()));
    let clarity = |literal: Literal| match variables.of(literal.prop).is_binary() {
        _ if literal.is_positive => 1.0,
        true => 0.85,
        false => VAGUE,
    };
    let Some(goal) = literals.clone().last() else { return Some(1.0) };
    let component = |literal: Literal| {
        let name = &variables.of(literal.prop).name;
        name.rsplit_once('.').map_or(name.as_str(), |(component, _)| component)
    };
    let repeats = usize::from(filling.len() == 2 && scope == Scope::Whenever(filling[0]));
    let length = LONGER.powi((literals.clone().count() - repeats).saturating_sub(2) as i32);
    if kind == Kind::Query {
        return Some(length * literals.map(|literal| if literal.is_positive { 1.0 } else { 0.7 }).product::<f32>());
    }
    let locality = if literals.clone().all(|literal| component(literal) == component(goal)) { LOCAL } else { 1.0 };
    if kind != Kind::Invariant {
        let compound = if matches!(filling, [Part::Both(..)]) { COMPOUND_GOAL } else { 1.0 };
        // What must not come first is the natural left side of a precedence.
        let is_precedence = scope == Scope::Initially && filling.len() == 2;
        return Some(length * locality * compound * literals.skip(is_precedence.into()).map(clarity).product::<f32>());
    }
    if scope == Scope::Always {
        return Some(if variables.of(goal.prop).is_binary() { CONSTANT } else { 1.0 });
    } else if scope.literals().any(|literal| variables.are_entangled(literal.prop, goal.prop))
        || literals.clone().all(|literal| variables.is_same(literal.prop, goal.prop))
    {
        return None;
    }
    // An exclusion is written without negations inside.
    let is_exclusion =
        variables.plainly(goal.negated()).is_positive && scope.literals().all(|literal| literal.is_positive);
    let value = |prop: PropId| comparison(alphabet.name(prop)).map(|(_, _, value)| value);
    let are_siblings =
        scope.literals().all(|literal| are_copies(&variables.of(literal.prop).name, &variables.of(goal.prop).name));
    let is_mutual = is_exclusion
        && scope.literals().all(|literal| value(literal.prop) == value(variables.plainly(goal.negated()).prop));
    let kinship = if are_siblings { SIBLINGS[usize::from(is_exclusion) + usize::from(is_mutual)] } else { locality };
    Some(length * kinship * if is_exclusion { 1.0 } else { literals.map(clarity).product() })
}

/// A name without its digits, and without the instance that it belongs to.
pub(super) fn stem(name: &str) -> impl Iterator<Item = char> {
    name.split_once('.').map_or(name, |(_, rest)| rest).chars().filter(|c| !c.is_ascii_digit())
}

/// Whether two variables are the same one in different copies of a component.
pub(super) fn are_copies(a: &str, b: &str) -> bool {
    stem(a).eq(stem(b)) && a.chars().filter(char::is_ascii_alphabetic).count() > 1
}
