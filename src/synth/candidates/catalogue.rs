//! All that is known of the candidates for some models, before any is checked.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::alphabet::{Alphabet, Lettered};
use super::appeal::Appeal;
use super::clause::{Clause, disjuncts};
use super::copies::{Copies, Variant};
use super::family::{Candidate, Family, Kind};
use super::part::{Literal, Part, Scope};
use super::pool::Pool;
use super::spell::{conjunction, spell};
use super::template::View;
use super::vacuity::with_constants;
use super::variables::{Variables, subject};
use crate::base::{Meter, StopReason};
use crate::logic::{Dag, Formula};
use crate::verify::check::holds_at;
use crate::verify::symbolic::Whole;

pub(crate) struct Catalogue<'a> {
    pub alphabet: &'a Alphabet<'a>,
    pub variables: Variables,
    pub copies: Copies,
    appeal: Appeal,
    pub pool: Pool,
    pub families: Vec<Family>,
    /// One for each of the alphabet's models.
    pub views: Vec<View>,
}

impl<'a> Catalogue<'a> {
    pub fn new(
        alphabet: &'a Alphabet,
        families: impl FnOnce(&Alphabet, &Variables, &Pool) -> Vec<Family>,
        meter: &mut Meter,
    ) -> Result<Self, StopReason> {
        let (variables, copies) = (Variables::new(alphabet), Copies::new(alphabet));
        let (pool, appeal) = (Pool::new(alphabet, &variables, meter)?, Appeal::new(alphabet, &variables, &copies));
        let families = families(alphabet, &variables, &pool);
        Ok(Self { alphabet, variables, copies, appeal, pool, families, views: View::of_models(alphabet) })
    }

    pub fn family(&self, candidate: &Candidate) -> &Family {
        &self.families[candidate.family]
    }

    pub(super) fn appeal(&self, kind: Kind, scope: Scope, filling: &[Part]) -> Option<f32> {
        self.appeal.of(&self.variables, &self.copies, kind, scope, filling)
    }

    /// Those of an invariant are its clause's, so that all ways to write it have the same.
    pub fn literals(&self, candidate: &Candidate) -> SmallVec<[Literal; 3]> {
        let family = self.family(candidate);
        match family.fillings[candidate.filling][..] {
            [goal] if family.kind == Kind::Invariant => disjuncts(&self.variables, candidate.scope, goal),
            _ => family.literals(candidate).collect(),
        }
    }

    /// The places of the candidates, in groups that say the same of different copies of a component. The groups are in the
    /// order of their first candidates, and each is in that of the copies.
    pub fn groups(&self, candidates: &[Candidate]) -> Vec<Vec<usize>> {
        let (mut groups, mut numbers): (Vec<Vec<usize>>, _) = (Vec::new(), HashMap::new());
        for (place, candidate) in candidates.iter().enumerate() {
            let is_clause = self.family(candidate).kind == Kind::Invariant;
            let scope = (!is_clause).then(|| (candidate.scope == Scope::Initially, candidate.scope.literals().count()));
            let is_either = matches!(self.family(candidate).fillings[candidate.filling][..], [Part::Either(..)]);
            let mut literals = self.literals(candidate);
            if let Some(place) = self.setting(candidate) {
                literals[place].prop = self.variables.of(literals[place].prop).props[0];
            }
            let pattern = self.copies.pattern(&literals, is_clause);
            let number = *numbers.entry((candidate.family, scope, is_either, pattern)).or_insert(groups.len());
            groups.resize_with(groups.len().max(number + 1), Vec::new);
            groups[number].push(place);
        }
        groups.iter_mut().for_each(|group| group.sort_by_cached_key(|&place| self.literals(&candidates[place])));
        groups
    }

    /// In an invariant such as `t1.pos = section -> point = normal`, the place of the shared variable's literal. Each copy
    /// may need another value of it.
    pub fn setting(&self, candidate: &Candidate) -> Option<usize> {
        let literals = Some(self.literals(candidate))
            .filter(|own| own.len() == 2 && self.family(candidate).kind == Kind::Invariant)?;
        let Clause { premises, conclusions } = Clause::new(&self.variables, &literals);
        let is_shared = |literal: &&Literal| {
            self.copies.copy_of(literal.prop).is_none() && self.variables.of(literal.prop).has_names()
        };
        let conclusion = conclusions
            .first()
            .filter(is_shared)
            .filter(|_| premises.iter().any(|own| self.copies.copy_of(own.prop).is_some()))?;
        literals.iter().position(|literal| literal == conclusion)
    }

    /// Each of a group as it reads for its copies, unless there is only one.
    pub fn variants(&self, group: &[Candidate]) -> Vec<Variant> {
        group.iter().filter(|_| group.len() > 1).map(|candidate| self.variant(candidate, &group[0])).collect()
    }

    fn variant(&self, candidate: &Candidate, first: &Candidate) -> Variant {
        let is_own =
            |literal: &&Literal| self.copies.copy_of(literal.prop).is_none() && !self.literals(first).contains(literal);
        let own = self
            .literals(candidate)
            .iter()
            .find(is_own)
            .map(|literal| format!(", with {}", self.alphabet.name(literal.prop)));
        let mut literals = self.literals(candidate);
        literals.retain(|literal| self.copies.copy_of(literal.prop).is_some());
        if self.family(candidate).kind == Kind::Invariant {
            literals.sort_by_key(|literal| (literal.is_positive, subject(self.alphabet.name(literal.prop)).1));
        }
        let is_first = |&(place, literal): &(usize, &Literal)| {
            literals[..place].iter().all(|other| self.copies.copy_of(other.prop) != self.copies.copy_of(literal.prop))
        };
        let name = |(_, literal): (usize, &Literal)| self.copies.owner(self.alphabet, literal.prop);
        let names: Vec<&str> = literals.iter().enumerate().filter(is_first).map(name).collect();
        Variant { of: names.join(" and ") + &own.unwrap_or_default(), formula: self.named(&self.spelled(candidate)) }
    }

    pub fn spelled(&self, candidate: &Candidate) -> Dag {
        let family = self.family(candidate);
        let literals =
            Some(self.literals(candidate)).filter(|literals| family.kind == Kind::Invariant && literals.len() > 1);
        let clause = literals.map(|literals| Clause::new(&self.variables, &literals));
        spell(&self.alphabet.task.grammar, family, candidate, clause)
    }

    /// That all of them hold, if the fragment can say so.
    pub fn spelled_together(&self, candidates: impl Iterator<Item = Candidate>) -> Option<Dag> {
        conjunction(
            &self.alphabet.task.grammar,
            &candidates.map(|candidate| self.spelled(&candidate)).collect::<Vec<_>>(),
        )
    }

    pub fn named(&self, dag: &Dag) -> Formula {
        Formula::from_dag(dag, &self.alphabet.task.propositions, self.alphabet.task.sample.players())
    }

    /// Whether it has only some runs of a model, so that what it finds there is still to be confirmed.
    pub fn is_sampled(&self) -> bool {
        self.alphabet.models.iter().any(|model| model.structure.unlisted().is_some())
    }

    /// Asks the model checker, about the whole of each model.
    pub fn holds(&self, dag: &Dag, models: &[Lettered], meter: &mut Meter) -> Result<bool, StopReason> {
        for model in models {
            let holds = match Whole::of(model.structure) {
                Some(whole) => whole.holds(&self.named(dag), true, meter)?,
                None => {
                    !holds_at(&self.alphabet.labelling(model), dag, model.structure.initial(), meter)?.contains(&false)
                }
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether it has a part that could be anything.
    pub fn is_vacuous(&self, dag: &Dag, models: &[Lettered], meter: &mut Meter) -> Result<bool, StopReason> {
        for stronger in with_constants(dag) {
            if self.holds(&stronger, models, meter)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
