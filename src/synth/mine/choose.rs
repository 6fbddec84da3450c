//! The list: greedily, by how many more mutants each candidate rejects.

use hashbrown::HashMap;

use super::alphabet::Alphabet;
use super::encoding::restates_encoding;
use super::exclusions::{Exclusion, MOST_PAIRS, are_of_two_copies};
use super::family::{Candidate, Family, Kind};
use super::spell::{spell, spell_exclusions};
use super::strongest::strongest;
use super::vacuity::hollowed;
use super::variables::Variables;
use crate::base::Meter;
use crate::base::Names;
use crate::logic::{Dag, Formula};
use crate::model::{Initial, PropId, StateSet};
use crate::synth::reduce::Task;
use crate::verify::check::check_metered;

/// A kind's gains are divided by this power of the mutants that it has yet to reject, so that no kind crowds out the others.
const BALANCE: f32 = 0.55;
/// The power of its gain that a candidate's appeal is multiplied by. Faults in rare situations matter more than their number says.
const GAIN: f32 = 0.7;
/// What a mutant counts for once a property of the same kind rejects it. It keeps a property from being
/// passed over only because one about something else happens to catch the same faults.
const REJECTED: f32 = 0.05;
/// What is left of a candidate's score with each listed property of its kind, and with each that says the same of other copies of a component.
const SAME_KIND: f32 = 0.9;
const SAME_PATTERN: f32 = 0.7;
/// What so many models share is seldom a detail of one design. All properties then count as one kind, and appeal counts for little.
const MANY_MODELS: usize = 16;
/// The properties that are chosen at least. A later one may take the place of an earlier one.
const LEAST_CHOSEN: usize = 20;

pub(super) struct Choice {
    pub formula: Formula,
    /// The mutants that it rejects.
    pub rejected: StateSet,
    /// The candidate that it was chosen for, and all of which it is the conjunction.
    candidate: usize,
    members: Vec<usize>,
}

pub(super) struct Chooser<'a> {
    pub task: &'a Task,
    pub alphabet: &'a Alphabet<'a>,
    pub families: &'a [Family],
    pub candidates: &'a [Candidate],
    /// For each candidate, the mutants that it rejects, by their numbers.
    pub rejected: &'a [StateSet],
    pub variables: &'a Variables,
}

impl Chooser<'_> {
    /// It ends early once no candidate rejects a mutant that the list accepts, but for a query, where all are answers.
    pub fn choose(&self, count: usize) -> Vec<Choice> {
        let Some(none) = self.rejected.first().map(|first| first.difference(first)) else { return Vec::new() };
        let mut open: Vec<usize> =
            (0..self.candidates.len()).filter(|&number| !self.rejected[number].is_empty()).collect();
        if self.task.sketch.is_some() {
            open = self.answers(open);
        }
        let by_kind = |numbers: &mut dyn Iterator<Item = usize>| {
            let mut sets = [(); 4].map(|()| none.clone());
            numbers.for_each(|number| {
                sets[self.kind(number) as usize] = sets[self.kind(number) as usize].union(&self.rejected[number])
            });
            sets
        };
        let within_reach = by_kind(&mut open.iter().copied()).map(|set| set.len() as f32);
        let (mut list, patterns): (Vec<Choice>, _) = (Vec::new(), self.patterns());
        while list.len() < count.max(LEAST_CHOSEN) {
            let covered = by_kind(&mut list.iter().flat_map(|choice| choice.members.iter().copied()));
            let by_any = covered.iter().fold(none.clone(), |all, set| all.union(set));
            let is_useful = |number: usize, covered: &StateSet| {
                self.kind(number) == Kind::Query || !self.rejected[number].is_subset(covered)
            };
            open.retain(|&number| is_useful(number, &covered[self.kind(number) as usize]));
            if !open.iter().any(|&number| is_useful(number, &by_any)) {
                break;
            }
            let scales: [f32; 4] =
                std::array::from_fn(|kind| (within_reach[kind] - 0.9 * covered[kind].len() as f32).powf(-BALANCE));
            let score = |number: usize| {
                let (own, kind) = (&self.rejected[number], self.kind(number) as usize);
                let known = own.intersection_len(&covered[kind]) as f32;
                let new = own.len() as f32 - known;
                let discount = |listed: &Choice| match patterns[listed.candidate] == patterns[number] {
                    true => SAME_PATTERN,
                    false if self.kind(listed.candidate) == self.kind(number) => SAME_KIND,
                    false => 1.0,
                };
                let novelty =
                    list.iter().map(discount).product::<f32>() * if own.is_subset(&by_any) { 0.5 } else { 1.0 };
                let appeal = self.candidates[number].appeal;
                (if self.has_many_models() { appeal.powf(0.3) } else { appeal })
                    * scales[kind]
                    * novelty
                    * (new + (REJECTED * known).min(new + 0.1)).powf(GAIN)
            };
            let mut ranked: Vec<(f32, usize)> = open.iter().map(|&number| (score(number), number)).collect();
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            let Some(place) = ranked.iter().position(|&(_, number)| self.admit(number, &mut list)) else { break };
            open = ranked[place + 1..].iter().map(|entry| entry.1).collect();
        }
        list.truncate(count);
        list
    }

    /// The strongest of a query's candidates. Those of one family must be next to each other.
    fn answers(&self, numbers: Vec<usize>) -> Vec<usize> {
        let of_family = |numbers: &[usize]| {
            let candidates: Vec<Candidate> = numbers.iter().map(|&number| self.candidates[number]).collect();
            let family = &self.families[candidates[0].family];
            let counts = |place: usize| !self.is_encoding(numbers[place]);
            let places = Meter::without_limits(|meter| strongest(self.alphabet, family, &candidates, counts, meter));
            places.into_iter().map(|place| numbers[place]).collect::<Vec<_>>()
        };
        numbers.chunk_by(|&a, &b| self.candidates[a].family == self.candidates[b].family).flat_map(of_family).collect()
    }

    /// That the outputs of two copies of a component exclude each other is worth saying, even if no state plays a part in it.
    fn is_encoding(&self, number: usize) -> bool {
        let props: Vec<_> = self.props(number).collect();
        let are_rivals = |pair @ [a, b]: [PropId; 2]| {
            pair.iter().all(|&prop| self.variables.of(prop).is_derived)
                && are_of_two_copies(self.variables, pair)
                && self.alphabet.extent(a).intersection_len(self.alphabet.extent(b)) == 0
        };
        !props.try_into().is_ok_and(are_rivals) && restates_encoding(self.task, &self.spelled(number))
    }

    /// For each candidate, a number that it shares with those that differ only in the digits of their variables' names.
    fn patterns(&self) -> Vec<usize> {
        let (mut stems, mut numbers) = (Names::default(), HashMap::new());
        let stem = |name: &str| {
            let (variable, rest) = name.split_at(name.find(' ').unwrap_or(name.len()));
            stems.intern(&(variable.replace(|c: char| c.is_ascii_digit(), "") + rest))
        };
        let stems: Vec<usize> = self.task.propositions.iter().map(stem).collect();
        let number = |candidate: &Candidate| {
            let literals = self.families[candidate.family].literals(candidate);
            let (pattern, fresh): (Vec<_>, _) =
                (literals.map(|literal| (stems[literal.prop.index()], literal.is_positive)).collect(), numbers.len());
            *numbers.entry((candidate.family, pattern)).or_insert(fresh)
        };
        self.candidates.iter().map(number).collect()
    }

    fn kind(&self, number: usize) -> Kind {
        let kind = self.families[self.candidates[number].family].kind;
        if self.has_many_models() && kind != Kind::Query { Kind::Invariant } else { kind }
    }

    fn has_many_models(&self) -> bool {
        self.task.sample.iter().len() >= MANY_MODELS
    }

    /// Whether the outer ones speak of every variable that the inner ones do.
    fn is_within(&self, inner: &[usize], outer: &[usize]) -> bool {
        let props = |&number: &usize| self.props(number);
        let is_in_outer = |prop| outer.iter().flat_map(props).any(|other| self.variables.is_same(prop, other));
        inner.iter().flat_map(props).all(is_in_outer)
    }

    fn props(&self, number: usize) -> impl Iterator<Item = PropId> {
        let candidate = &self.candidates[number];
        self.families[candidate.family].literals(candidate).map(|literal| literal.prop)
    }

    fn spelled(&self, number: usize) -> Dag {
        spell(&self.task.grammar, &self.families[self.candidates[number].family], &self.candidates[number])
    }

    fn is_hollow(&self, number: usize) -> bool {
        self.is_encoding(number) || hollowed(&self.spelled(number)).any(|hollow| self.holds(&hollow))
    }

    /// An exclusion between two copies of a component, together with the same between all others.
    fn among_all_copies(&self, number: usize) -> Option<(Vec<usize>, Dag)> {
        let exclusion = |number: usize| {
            let candidate = &self.candidates[number];
            Exclusion::of(self.alphabet, self.variables, &self.families[candidate.family], candidate)
        };
        let pattern = exclusion(number)?.pattern;
        let pair_of = |other| exclusion(other).filter(|own| own.pattern == pattern).map(|own| (own.pair, other));
        let mut all: Vec<_> = (0..self.candidates.len()).filter_map(pair_of).collect();
        if !(2..=MOST_PAIRS).contains(&all.len()) {
            return None;
        }
        all.retain(|&(_, other)| other == number || !self.is_hollow(other));
        all.sort_unstable();
        let (pairs, members): (Vec<_>, _) = all.into_iter().unzip();
        Some((members, spell_exclusions(&self.task.grammar, &pairs)?))
    }

    /// Lists the candidate, unless it is hollow. It takes the place of those about the same things that it may imply.
    fn admit(&self, number: usize, list: &mut Vec<Choice>) -> bool {
        let rejected_by = |members: &[usize]| {
            members.iter().fold(self.rejected[number].clone(), |all, &member| all.union(&self.rejected[member]))
        };
        let has_room = |members: &[usize]| {
            let own = rejected_by(members);
            list.iter().all(|listed| {
                !own.is_subset(&listed.rejected)
                    && (!listed.rejected.is_subset(&own) || self.is_within(&listed.members, members))
            })
        };
        if !has_room(&[number]) || self.is_hollow(number) {
            return false;
        }
        let joint = self.among_all_copies(number).filter(|(members, _)| has_room(members));
        let (members, dag) = joint.unwrap_or_else(|| (vec![number], self.spelled(number)));
        let (formula, rejected) = (self.named(&dag), rejected_by(&members));
        assert!(self.holds(&dag), "`{formula}` was mined, and the model checker refutes it");
        let is_covered = |listed: &Choice| listed.rejected.is_subset(&rejected);
        let place = list.iter().position(is_covered).unwrap_or(list.len());
        list.retain(|listed| !is_covered(listed));
        list.insert(place, Choice { formula, rejected, candidate: number, members });
        true
    }

    fn named(&self, dag: &Dag) -> Formula {
        Formula::from_dag(dag, &self.task.propositions, self.task.sample.players())
    }

    /// On the models as they were given.
    fn holds(&self, dag: &Dag) -> bool {
        let (formula, sample) = (self.named(dag), &self.task.sample);
        let bound = formula.bind(sample.players()).expect("its agents are the sample's");
        Meter::without_limits(|meter| check_metered(&formula, &bound, sample, Initial::All, meter)).is_consistent()
    }
}
