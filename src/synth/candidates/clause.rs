//! A disjunction of literals, as a person would write it: `motor = moving -> door = closed`.

use smallvec::SmallVec;

use super::part::{Literal, Part, Scope};
use super::variables::Variables;

/// If all premises hold, so does some conclusion. Without a conclusion, the premises exclude each other.
pub(crate) struct Clause {
    pub premises: SmallVec<[Literal; 3]>,
    pub conclusions: SmallVec<[Literal; 3]>,
}

/// The literals of an invariant, of which one must hold. All ways to write it give the same list.
pub(super) fn disjuncts(variables: &Variables, scope: Scope, goal: Part) -> SmallVec<[Literal; 3]> {
    let literals = scope.literals().map(Literal::negated).chain(goal.literals());
    let mut literals: SmallVec<[Literal; 3]> = literals.map(|literal| variables.plainly(literal)).collect();
    literals.sort_unstable();
    literals
}

impl Clause {
    /// A variable with two values can stand on either side. It is a premise if that names its more eventful value.
    pub fn new(variables: &Variables, disjuncts: &[Literal]) -> Self {
        let opposite = |literal: Literal| variables.plainly(literal.negated());
        let can_cross = |literal: &Literal| opposite(*literal).is_positive;
        let (mut premises, mut conclusions) = (SmallVec::<[Literal; 3]>::new(), SmallVec::<[Literal; 3]>::new());
        for &literal in disjuncts {
            let other = opposite(literal);
            let is_eventful =
                other.is_positive && disjuncts.len() > 1 && variables.is_more_eventful(other.prop, literal.prop);
            if !literal.is_positive || is_eventful { premises.push(other) } else { conclusions.push(literal) }
        }
        if premises.is_empty() && conclusions.len() > 1 {
            let is_value = |literal: &Literal| !variables.of(literal.prop).is_binary();
            let place = conclusions.iter().position(can_cross).or_else(|| conclusions.iter().position(is_value));
            premises.extend(place.map(|place| opposite(conclusions.remove(place))));
        } else if conclusions.is_empty()
            && !premises.iter().all(|other| variables.are_alike(premises[0].prop, other.prop))
        {
            let place = premises.iter().rposition(can_cross);
            conclusions.extend(place.map(|place| opposite(premises.remove(place))));
        }
        Self { premises, conclusions }
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> + Clone {
        self.premises.iter().chain(&self.conclusions).copied()
    }
}
