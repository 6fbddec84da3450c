//! The parts that are worth trying in some models.

use hashbrown::HashSet;

use super::alphabet::Alphabet;
use super::part::{Literal, Part};
use super::variables::Variables;
use crate::base::{Meter, StopReason};
use crate::logic::{Grammar, Op};

/// Variables with fewer values than this come before those with more.
const FEW_VALUES: usize = 8;
/// The most literals and pairs of them, which bound the time on a model with many propositions.
const MAX_LITERALS: usize = 2000;
const MAX_PAIRS: usize = 20_000;
/// The bits that the pairs' sets of letters may take in all.
const MAX_PAIR_BITS: usize = 300_000_000;

/// Each list has the plainest parts first, and only such as the fragment can write.
pub(crate) struct Pool {
    /// Those that hold in all letters.
    pub constant: Vec<Part>,
    /// Those that hold in some letters, and not in all.
    pub literals: Vec<Part>,
    /// One of those for each set of letters.
    pub distinct: Vec<Part>,
    /// Conjunctions, each with a set of letters of its own.
    pub both: Vec<Part>,
    /// Disjunctions of two values of one variable.
    pub either: Vec<Part>,
    /// Literals of two variables that never hold together. Only a query needs them.
    exclusive: Vec<(Literal, Literal)>,
}

/// All pairs of a list, those of its earlier items first.
pub(crate) fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items.iter().enumerate().flat_map(|(place, &later)| items[..place].iter().map(move |&earlier| (earlier, later)))
}

impl Pool {
    pub fn new(alphabet: &Alphabet, variables: &Variables, meter: &mut Meter) -> Result<Self, StopReason> {
        let grammar = &alphabet.task.grammar;
        let signed = alphabet
            .task
            .allowed_propositions()
            .flat_map(|prop| [true, false].map(|is_positive| Literal { prop, is_positive }));
        let mut all: Vec<Literal> = signed
            .filter(|&literal| {
                variables.plainly(literal) == literal && (literal.is_positive || grammar.allows(Op::Not))
            })
            .collect();
        all.sort_by_key(|&literal| {
            let variable = variables.of(literal.prop);
            let is_alias = !alphabet.name(literal.prop).starts_with(&variable.name);
            (
                !literal.is_positive && !variable.is_binary(),
                variable.is_derived || is_alias,
                variable.props.len() / FEW_VALUES,
            )
        });
        all.truncate(MAX_LITERALS);
        meter.tick(all.len() * alphabet.letters.len() / 8)?;
        let extent = |literal: &Literal| Part::One(*literal).extent(alphabet);
        let (mut literals, mut constant): (Vec<Literal>, Vec<Literal>) =
            all.iter().partition(|literal| alphabet.is_proper(&extent(literal)));
        constant.retain(|literal| !extent(literal).is_empty());
        let mut meanings = HashSet::new();
        literals.retain(|literal| meanings.insert((&variables.of(literal.prop).name, extent(literal))));
        let mut seen = HashSet::new();
        let distinct: Vec<Literal> = literals.iter().copied().filter(|literal| seen.insert(extent(literal))).collect();

        let limit = MAX_PAIRS.min(MAX_PAIR_BITS / alphabet.letters.len().max(1));
        let mut novel = |parts: &mut dyn Iterator<Item = Part>| {
            let is_novel = |part: &Part| {
                Some(part.extent(alphabet)).is_some_and(|extent| alphabet.is_proper(&extent) && seen.insert(extent))
            };
            let kept: Vec<Part> = parts.take(4 * limit).filter(is_novel).take(limit).collect();
            meter.tick(kept.len() * (100 + alphabet.letters.len() / 8)).map(|()| kept)
        };
        let are_values =
            |&(a, b): &(Literal, Literal)| a.is_positive && b.is_positive && variables.is_same(a.prop, b.prop);
        let either = novel(
            &mut pairs(&distinct)
                .filter(are_values)
                .filter(|_| grammar.allows(Op::Or))
                .map(|(a, b)| Part::Either(a, b)),
        )?;
        let can_join = |literal: Literal| alphabet.task.sketch.is_some() || !variables.is_relation(literal.prop);
        let both = novel(
            &mut pairs(&distinct)
                .filter(|&(a, b)| grammar.allows(Op::And) && can_join(a) && can_join(b))
                .map(|(a, b)| Part::Both(a, b)),
        )?;
        let excludes = |&(a, b): &(Literal, Literal)| {
            !variables.is_same(a.prop, b.prop) && Part::Both(a, b).extent(alphabet).is_empty()
        };
        let wanted = if alphabet.task.sketch.is_some() { limit } else { 0 };
        let exclusive = pairs(&literals).take(4 * wanted).filter(excludes).take(wanted).collect();
        let [constant, literals, distinct] =
            [constant, literals, distinct].map(|list| list.into_iter().map(Part::One).collect());
        Ok(Self { constant, literals, distinct, both, either, exclusive })
    }

    /// The parts that have this value in all letters.
    pub fn fixed(&self, grammar: &Grammar, value: bool) -> Vec<Part> {
        let constant = self.constant.iter().flat_map(|part| part.literals());
        let literals = constant.map(|literal| Part::One(if value { literal } else { literal.negated() }));
        let pairs = self.exclusive.iter().filter(|_| grammar.allows(if value { Op::Or } else { Op::And }));
        let pairs = pairs.map(|&(a, b)| if value { Part::Either(a.negated(), b.negated()) } else { Part::Both(a, b) });
        let can_write = |part: &Part| grammar.allows(Op::Not) || part.literals().all(|literal| literal.is_positive);
        literals.chain(pairs).filter(can_write).collect()
    }
}
