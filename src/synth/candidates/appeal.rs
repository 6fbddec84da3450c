//! How much a reader cares for a candidate, by its parts and their names. Each reason is a factor.

use super::alphabet::Alphabet;
use super::clause::{Clause, disjuncts};
use super::copies::Copies;
use super::family::Kind;
use super::part::{Literal, Part, Scope};
use super::variables::{Variables, subject};
use crate::base::Names;
use crate::logic::{Comparison, is_path_char};
use crate::model::{PropId, StateId};

/// Requirements are short. This is what is left with each literal beyond the second, and with a conjunction as the goal.
const LONGER: f32 = 0.3;
const COMPOUND_GOAL: f32 = 0.15;
/// They say what is the case. This is left with a negated flag, and with a literal that only rules out one of many values.
const NEGATED: f32 = 0.8;
const VAGUE: f32 = 0.4;
/// They speak of named values more than of flags and numbers, and of variables more than of the wires between them.
const FLAG: f32 = 0.8;
const NUMBER: f32 = 0.6;
const WIRE: f32 = 0.7;
/// They speak of the values at which a variable stays, such as `green`, more than of those that it passes through, such as
/// `yellow`. This is the power of how long a value lasts, as a share of how long the others do.
const LASTING: f32 = 0.4;
/// The states, and the moves out of each, on which that is measured.
const SAMPLED: [usize; 2] = [2000, 16];
/// What an input does in the future is up to others. A relation is seldom part of more than an invariant.
const INPUT_GOAL: f32 = 0.4;
const TEMPORAL_RELATION: f32 = 0.15;
/// A literal that is said twice, as in `AG (a -> A[a U b])`, is half as bad as a new one.
const REPEATED: f32 = 0.6;
/// A name that the model defines and never reads is there to be observed. So is a dead end.
const OBSERVED: f32 = 2.0;
/// The author's own specifications mention the proposition, or at least its variable.
const MENTIONED: [f32; 2] = [2.0, 1.4];
/// An invariant of one literal says that something, such as an error, never happens.
const ALONE: f32 = 4.0;
/// An exclusion between variables of one type keeps rivals apart, most of all at the same value.
const RIVALS: f32 = 2.0;
const MUTUAL: f32 = 5.0;
/// A property of a single component is easier to grasp than one across several.
const LOCAL: f32 = 1.4;

/// What is known of a proposition.
#[derive(Default)]
struct Traits {
    interest: f32,
    component: usize,
    /// What it says of its variable, such as `= critical`.
    value: usize,
}

pub(super) struct Appeal(Vec<Traits>);

/// For each proposition, the steps for which it holds on average, if moves are taken at random. Twins have the same.
fn durations(alphabet: &Alphabet, copies: &Copies) -> Vec<f32> {
    let mut counts = vec![[0.0_f32; 2]; alphabet.task.propositions.len()];
    for model in &alphabet.models {
        let letter = |state: StateId| &alphabet.letters[model.letters[state.index()].index()];
        for &state in model.reachable.iter().step_by(1 + model.reachable.len() * alphabet.models.len() / SAMPLED[0]) {
            let targets = model.structure.arena().moves(state).targets;
            let targets = targets.iter().step_by((targets.len() / SAMPLED[1]) | 1);
            for &prop in &letter(state).props {
                let [visits, exits] = &mut counts[prop.index()];
                *visits += 1.0;
                *exits += targets.clone().filter(|&&target| !letter(target).has(prop)).count() as f32
                    / targets.len().max(1) as f32;
            }
        }
    }
    let duration = |prop: PropId| {
        let twins = copies.twins_of(prop).iter().copied().filter(|&twin| twin != prop).chain([prop]);
        let [visits, exits] =
            [0, 1].map(|place| 1.0 + twins.clone().map(|twin| counts[twin.index()][place]).map(f64::from).sum::<f64>());
        (visits / exits) as f32
    };
    (0..counts.len()).map(PropId::new).map(duration).collect()
}

/// Of the factors that apply.
fn product(factors: &[(bool, f32)]) -> f32 {
    factors.iter().filter(|factor| factor.0).map(|factor| factor.1).product()
}

impl Appeal {
    pub fn new(alphabet: &Alphabet, variables: &Variables, copies: &Copies) -> Self {
        let stated = || alphabet.models.iter().flat_map(|model| model.structure.mentioned());
        let negated = stated().filter_map(|name| Some(Comparison::of(name)?.negated().to_string()));
        let mentioned: Names = stated().cloned().chain(negated).collect();
        let words: Names = mentioned.iter().flat_map(|name| name.split(|c| !is_path_char(c))).collect();
        let (mut components, mut values) = (Names::default(), Names::default());
        let durations = durations(alphabet, copies);
        let traits = |(prop, name): (usize, &str)| {
            if alphabet.task.visible(name).is_none() {
                return Traits::default();
            }
            let (variable, (subject, value)) = (variables.of(PropId::new(prop)), subject(name));
            let is_observed = alphabet.models.iter().any(|model| model.structure.is_observed(name));
            let taken = variable.props.iter().filter(|&&own| alphabet.is_proper(alphabet.extent(own)));
            let usual =
                taken.clone().map(|own| durations[own.index()].ln()).sum::<f32>() / taken.clone().count() as f32;
            let is_phase = !variable.is_binary() && taken.clone().any(|own| own.index() == prop);
            let factors = [
                (is_phase, (durations[prop] / usual.exp()).min(1.0).powf(LASTING)),
                (!is_observed && value.is_empty() && variable.is_binary(), FLAG),
                (is_observed, OBSERVED),
                (!is_observed && variable.is_derived && !variables.is_relation(PropId::new(prop)), WIRE),
                (value.starts_with(" = ") && value[" = ".len()..].parse::<i64>().is_ok(), NUMBER),
                (mentioned.find(name).is_some(), MENTIONED[0]),
                (mentioned.find(name).is_none() && words.find(subject).is_some(), MENTIONED[1]),
            ];
            Traits {
                interest: product(&factors),
                component: components.intern(variable.name.rsplit_once('.').map_or(&variable.name, |split| split.0)),
                value: values.intern(value),
            }
        };
        Self(alphabet.task.propositions.iter().enumerate().map(traits).collect())
    }

    /// `None` for what nobody would write, or what may only restate the encoding.
    pub fn of(
        &self,
        variables: &Variables,
        copies: &Copies,
        kind: Kind,
        scope: Scope,
        filling: &[Part],
    ) -> Option<f32> {
        let literals = scope.literals().chain(filling.iter().flat_map(|part| part.literals()));
        let Some(goal) = literals.clone().last() else {
            return Some(if kind == Kind::Query { 1.0 } else { ALONE * OBSERVED });
        };
        let repeats = usize::from(filling.len() == 2 && scope == Scope::Whenever(filling[0]));
        let length = LONGER.powi((literals.clone().count() - repeats).saturating_sub(2) as i32);
        if kind == Kind::Query {
            return Some(
                length * literals.map(|literal| if literal.is_positive { 1.0 } else { NEGATED }).product::<f32>(),
            );
        }
        let traits = |literal: Literal| &self.0[literal.prop.index()];
        let clarity = |literal: Literal| match (literal.is_positive, variables.of(literal.prop).is_binary()) {
            (true, _) => 1.0,
            (false, true) => NEGATED,
            (false, false) => VAGUE,
        };
        // A mean, so that more literals are never a gain.
        let interest = literals.clone().map(|literal| traits(literal).interest).product::<f32>();
        let interest = interest.powf((2.0 / literals.clone().count() as f32).min(1.0));
        let locality = if literals.clone().all(|literal| traits(literal).component == traits(goal).component) {
            LOCAL
        } else {
            1.0
        };
        let is_relation = |literal: Literal| variables.is_relation(literal.prop);
        if kind != Kind::Invariant {
            let compound = if matches!(filling, [Part::Both(..) | Part::Either(..)]) { COMPOUND_GOAL } else { 1.0 };
            // What must not come first is the natural left side of a precedence.
            let is_precedence = scope == Scope::Initially && filling.len() == 2;
            let clarity = literals.clone().skip(is_precedence.into()).map(clarity).product::<f32>();
            let factors = [
                (repeats > 0, REPEATED),
                (literals.clone().any(is_relation), TEMPORAL_RELATION),
                (variables.of(goal.prop).is_free && kind != Kind::Knowledge, INPUT_GOAL),
            ];
            return Some(length * interest * locality * compound * clarity * product(&factors));
        } else if scope == Scope::Always {
            return Some(ALONE * interest);
        } else if scope.literals().any(|literal| variables.are_entangled(literal.prop, goal.prop))
            || literals.clone().all(|literal| variables.is_same(literal.prop, goal.prop))
        {
            return None;
        }
        let clause = Clause::new(variables, &disjuncts(variables, scope, filling[0]));
        if clause.premises.iter().copied().any(is_relation) {
            return None;
        }
        let first = clause.literals().next()?;
        let is_alike = |other: Literal| {
            other == first || variables.are_alike(first.prop, other.prop) || copies.are_twins(first.prop, other.prop)
        };
        let is_mutual = clause.literals().all(|other| traits(other).value == traits(first).value);
        let form = match (clause.conclusions.is_empty(), clause.literals().all(is_alike)) {
            (true, true) => {
                if is_mutual {
                    MUTUAL
                } else {
                    RIVALS
                }
            }
            // It only rules out one of many values.
            (true, false) if clause.literals().any(|literal| !variables.of(literal.prop).is_binary()) => {
                VAGUE * locality
            }
            _ if clause.premises.is_empty() => NEGATED * locality,
            _ => locality,
        };
        Some(length * interest * form * clause.literals().map(clarity).product::<f32>())
    }
}
