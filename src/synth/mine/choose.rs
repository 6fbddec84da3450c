//! The list: greedily, by how many more mutants each candidate rejects.
//!
//! Candidates from sampled runs have all been model-checked before, and tested for vacuity.

use super::mutant::MutantSet;
use super::strongest::strongest;
use crate::base::Meter;
use crate::logic::{Dag, Formula};
use crate::model::PropId;
use crate::synth::candidates::Catalogue;
use crate::synth::candidates::copies::MOST_COPIES;
use crate::synth::candidates::encoding::restates_encoding;
use crate::synth::candidates::family::{Candidate, Kind};

/// A kind's gains are divided by this power of the mutants that it has yet to reject, so that no kind crowds out the others.
const BALANCE: f32 = 0.55;
/// The power of its gain that a candidate's appeal is multiplied by. Faults in rare situations matter more than their number says.
const GAIN: f32 = 0.4;
/// What a mutant counts for once a property of the same kind rejects it. It keeps a property from being
/// passed over only because one about something else happens to catch the same faults.
const REJECTED: f32 = 0.05;
/// What is left of a candidate's score with each listed property of its kind, and if it only rejects what other kinds do.
const SAME_KIND: f32 = 0.9;
const NOTHING_NEW: f32 = 0.5;
/// The share of a kind's rejected mutants that it no longer has to reject. It is below 1, so that the last few are not overrated.
const SETTLED: f32 = 0.9;
/// What so many models share is seldom a detail of one design. All properties then count as one kind, and appeal counts for little.
const MANY_MODELS: usize = 16;
const APPEAL_AMONG_MANY: f32 = 0.3;
/// A property may take the place of one that it implies if it has at least this share of its appeal.
const DISPLACES: f32 = 0.8;
/// The properties that are chosen at least. A later one may take the place of an earlier one.
const LEAST_CHOSEN: usize = 20;

pub(super) struct Choice {
    pub formula: Formula,
    /// The mutants that it rejects.
    pub rejected: MutantSet,
    /// The candidate that it was chosen for, and all of which it is the conjunction.
    candidate: usize,
    pub members: Vec<usize>,
}

pub(super) struct Chooser<'a> {
    catalogue: &'a Catalogue<'a>,
    candidates: &'a [Candidate],
    /// For each candidate, the mutants that it rejects.
    rejected: &'a [MutantSet],
    /// The candidates that say the same of different copies of a component, and the group of each candidate.
    groups: Vec<Vec<usize>>,
    group_of: Vec<usize>,
    /// For each group, the mutants that it rejects.
    joint: Vec<MutantSet>,
}

impl<'a> Chooser<'a> {
    pub fn new(catalogue: &'a Catalogue, candidates: &'a [Candidate], rejected: &'a [MutantSet]) -> Self {
        let (groups, mut group_of) = (catalogue.groups(candidates), vec![0; candidates.len()]);
        for (place, group) in groups.iter().enumerate() {
            group.iter().for_each(|&number| group_of[number] = place);
        }
        let union = |group: &Vec<usize>| {
            group.iter().fold(rejected[group[0]].clone(), |all, &number| all.union(&rejected[number]))
        };
        Self { catalogue, candidates, rejected, joint: groups.iter().map(union).collect(), groups, group_of }
    }

    /// It ends early once no candidate rejects a mutant that the list accepts, but for a query, where all are answers.
    pub fn choose(&self, count: usize) -> Vec<Choice> {
        let Some(none) = self.rejected.first().map(|first| first.difference(first)) else { return Vec::new() };
        let mut open: Vec<usize> =
            (0..self.candidates.len()).filter(|&number| !self.rejected[number].is_empty()).collect();
        if self.catalogue.alphabet.task.sketch.is_some() {
            open = self.answers(open);
        }
        let by_kind = |numbers: &mut dyn Iterator<Item = usize>| {
            let mut sets = [(); Kind::COUNT].map(|()| none.clone());
            numbers.for_each(|number| {
                sets[self.kind(number) as usize] = sets[self.kind(number) as usize].union(&self.rejected[number])
            });
            sets
        };
        let within_reach = by_kind(&mut open.iter().copied()).map(|set| set.len() as f32);
        let mut list: Vec<Choice> = Vec::new();
        while list.len() < count.max(LEAST_CHOSEN) {
            let covered = by_kind(&mut list.iter().flat_map(|choice| choice.members.iter().copied()));
            let by_any = covered.iter().fold(none.clone(), |all, set| all.union(set));
            let is_useful = |number: usize, covered: &MutantSet| {
                self.kind(number) == Kind::Query || !self.rejected[number].is_subset(covered)
            };
            open.retain(|&number| is_useful(number, &covered[self.kind(number) as usize]));
            if !open.iter().any(|&number| is_useful(number, &by_any)) {
                break;
            }
            let scales: [f32; Kind::COUNT] =
                std::array::from_fn(|kind| (within_reach[kind] - SETTLED * covered[kind].len() as f32).powf(-BALANCE));
            let score = |number: usize| {
                let own = if self.kind(number) == Kind::Query {
                    &self.rejected[number]
                } else {
                    &self.joint[self.group_of[number]]
                };
                let kind = self.kind(number) as usize;
                let known = own.intersection_len(&covered[kind]) as f32;
                let new = own.len() as f32 - known;
                let discount =
                    |listed: &Choice| if self.kind(listed.candidate) == self.kind(number) { SAME_KIND } else { 1.0 };
                let novelty =
                    list.iter().map(discount).product::<f32>() * if own.is_subset(&by_any) { NOTHING_NEW } else { 1.0 };
                let appeal = self.appeal(number);
                (if self.has_many_models() { appeal.powf(APPEAL_AMONG_MANY) } else { appeal })
                    * scales[kind]
                    * novelty
                    * (new + (REJECTED * known).min(new)).powf(GAIN)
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
            let family = &self.catalogue.families[candidates[0].family];
            let counts = |place: usize| !self.is_encoding(numbers[place]);
            let places =
                Meter::without_limits(|meter| strongest(self.catalogue.alphabet, family, &candidates, counts, meter));
            places.into_iter().map(|place| numbers[place]).collect::<Vec<_>>()
        };
        numbers.chunk_by(|&a, &b| self.candidates[a].family == self.candidates[b].family).flat_map(of_family).collect()
    }

    /// That the outputs of two copies of a component exclude each other is worth saying, even if no state plays a part in it.
    fn is_encoding(&self, number: usize) -> bool {
        let props: Vec<_> = self.props(number).collect();
        let are_rivals = |pair @ [a, b]: [PropId; 2]| {
            pair.iter().all(|&prop| self.catalogue.variables.of(prop).is_derived)
                && self.catalogue.copies.are_twins(a, b)
                && self.catalogue.alphabet.extent(a).intersection_len(self.catalogue.alphabet.extent(b)) == 0
        };
        !props.try_into().is_ok_and(are_rivals)
            && restates_encoding(self.catalogue.alphabet.task, &self.spelled(number))
    }

    fn appeal(&self, number: usize) -> f32 {
        self.candidates[number].appeal * self.kind(number).urgency()
    }

    fn kind(&self, number: usize) -> Kind {
        let kind = self.catalogue.families[self.candidates[number].family].kind;
        if self.has_many_models() && kind != Kind::Query { Kind::Invariant } else { kind }
    }

    fn has_many_models(&self) -> bool {
        self.catalogue.alphabet.task.sample.iter().len() >= MANY_MODELS
    }

    /// Whether the outer ones speak of every variable that the inner ones do.
    fn is_within(&self, inner: &[usize], outer: &[usize]) -> bool {
        let props = |&number: &usize| self.props(number);
        let is_in_outer =
            |prop| outer.iter().flat_map(props).any(|other| self.catalogue.variables.is_same(prop, other));
        inner.iter().flat_map(props).all(is_in_outer)
    }

    fn props(&self, number: usize) -> impl Iterator<Item = PropId> {
        let candidate = &self.candidates[number];
        self.catalogue.families[candidate.family].literals(candidate).map(|literal| literal.prop)
    }

    fn spelled(&self, number: usize) -> Dag {
        self.catalogue.spelled(&self.candidates[number])
    }

    fn is_vacuous(&self, number: usize) -> bool {
        let (dag, models) = (self.spelled(number), &self.catalogue.alphabet.models);
        let is_vacuous = || Meter::without_limits(|meter| self.catalogue.is_vacuous(&dag, models, meter));
        self.is_encoding(number) || (!self.catalogue.is_sampled() && is_vacuous())
    }

    /// The candidate together with the same of all other copies. The answers to a query keep to its sketch.
    fn among_all_copies(&self, number: usize) -> Option<(Vec<usize>, Dag)> {
        let mut batches = self.groups[self.group_of[number]].chunks(MOST_COPIES);
        let mut members = batches.find(|batch| batch.contains(&number) && self.kind(number) != Kind::Query)?.to_vec();
        members.retain(|&other| other == number || !self.is_vacuous(other));
        let dag = self.catalogue.spelled_together(members.iter().map(|&member| self.candidates[member]))?;
        Some((members, dag))
    }

    /// Lists the candidate, unless it is vacuous. It takes the place of those about the same things that it may imply.
    fn admit(&self, number: usize, list: &mut Vec<Choice>) -> bool {
        let rejected_by = |members: &[usize]| {
            members.iter().fold(self.rejected[number].clone(), |all, &member| all.union(&self.rejected[member]))
        };
        let has_room = |members: &[usize]| {
            let own = rejected_by(members);
            list.iter().all(|listed| {
                !own.is_subset(&listed.rejected)
                    && (!listed.rejected.is_subset(&own)
                        || (self.is_within(&listed.members, members)
                            && self.appeal(number) >= DISPLACES * self.appeal(listed.candidate)))
            })
        };
        if !has_room(&[number]) || self.is_vacuous(number) {
            return false;
        }
        // Copies that each need another value of one variable exclude each other. If that is listed, one stands for all.
        let can_stand_alone = self.catalogue.setting(&self.candidates[number]).is_some()
            && list.iter().all(|listed| self.group_of[listed.candidate] != self.group_of[number]);
        let (members, dag) = match self.among_all_copies(number) {
            Some(all) if has_room(&all.0) => all,
            Some(_) if !can_stand_alone => return false,
            _ => (vec![number], self.spelled(number)),
        };
        let (formula, rejected) = (self.catalogue.named(&dag), rejected_by(&members));
        let holds = self.catalogue.is_sampled()
            || Meter::without_limits(|meter| self.catalogue.holds(&dag, &self.catalogue.alphabet.models, meter));
        assert!(holds, "`{formula}` was mined, and the model checker refutes it");
        let is_covered = |listed: &Choice| listed.rejected.is_subset(&rejected);
        let place = list.iter().position(is_covered).unwrap_or(list.len());
        list.retain(|listed| !is_covered(listed));
        list.insert(place, Choice { formula, rejected, candidate: number, members });
        true
    }
}
