//! A positive and a negative that have the same moves, and differ only in some labels.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::Problem;
use crate::base::{Meter, StopReason};
use crate::model::{PropId, Side, StateId};

/// Of the structures with the same moves, each negative is compared with at most this many positives.
const RIVALS: usize = 64;

/// A formula that has the same value at the two states of each pair gets one of the two structures wrong.
#[derive(Debug)]
pub(crate) struct Twins {
    /// The initial states of both.
    pub roots: Vec<StateId>,
    /// Each state as the positive has it and as the negative has it, unless those are one.
    pub pairs: Vec<[StateId; 2]>,
    /// The propositions in which they differ, each with its value in the positive. Sorted and distinct.
    pub flips: SmallVec<[(PropId, bool); 4]>,
}

/// Two structures by their numbers, the positive first, and the labels that differ.
struct Likeness {
    structures: [usize; 2],
    flips: SmallVec<[(PropId, bool); 4]>,
}

impl Problem {
    /// At most `count` of them: those with few differences, about as many propositions as possible. With errors
    /// allowed, no structure is in two.
    pub fn twins(&self, count: usize, meter: &mut Meter) -> Result<Vec<Twins>, StopReason> {
        let mut nearest = Vec::new();
        for [positives, negatives] in self.families(meter)? {
            let mut likenesses = Vec::new();
            for (place, &negative) in negatives.iter().enumerate() {
                let rivals = positives.iter().cycle().skip(place % positives.len().max(1));
                for &positive in rivals.take(positives.len().min(RIVALS)) {
                    meter.tick(10 * self.quotient.classes[negative].len())?;
                    likenesses.push(self.likeness([positive, negative]));
                }
            }
            likenesses.sort_by_key(|likeness| likeness.flips.len());
            let mut seen = HashSet::new();
            likenesses.retain(|likeness| likeness.structures.map(|structure| seen.insert(structure)).contains(&true));
            nearest.append(&mut likenesses);
        }
        nearest.sort_by_key(|likeness| likeness.flips.len());

        let (mut repeats, mut taken) = (HashMap::new(), HashSet::new());
        let mut ranked = Vec::new();
        for Likeness { structures, mut flips } in nearest {
            if self.max_errors == 0 || structures.iter().all(|structure| !taken.contains(structure)) {
                taken.extend(structures);
                let distance = flips.len();
                flips.sort_unstable();
                flips.dedup();
                let repeats = repeats.entry(flips.clone()).and_modify(|repeats| *repeats += 1).or_insert(1usize);
                ranked.push((repeats.saturating_mul(distance.saturating_pow(3)), structures, flips));
            }
        }
        ranked.sort_unstable();
        let twins = |(_, structures, flips): (usize, [usize; 2], _)| Twins {
            flips,
            roots: structures.iter().flat_map(|&structure| &self.quotient.initial[structure]).copied().collect(),
            pairs: self.pairs(structures).collect(),
        };
        Ok(ranked.into_iter().take(count).map(twins).collect())
    }

    /// The positives and the negatives that have the same moves and initial states.
    fn families(&self, meter: &mut Meter) -> Result<Vec<[Vec<usize>; 2]>, StopReason> {
        let (mut families, mut firsts) = (Vec::<[Vec<usize>; 2]>::new(), HashMap::new());
        for (number, (side, structure)) in self.sample.iter().enumerate() {
            let (arena, initial) = (structure.arena(), structure.initial());
            meter.tick(100 + 4 * arena.size())?;
            let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one((arena.all_targets(), initial));
            let (first, family) = *firsts.entry(hash).or_insert_with(|| {
                families.push(Default::default());
                (structure, families.len() - 1)
            });
            if !initial.is_empty() && first.initial() == initial && first.arena().has_moves_of(arena) {
                families[family][usize::from(side == Side::Negative)].push(number);
            }
        }
        Ok(families)
    }

    fn pairs(&self, structures: [usize; 2]) -> impl Iterator<Item = [StateId; 2]> {
        let [ours, theirs] = structures.map(|structure| &self.quotient.classes[structure]);
        ours.iter().zip(theirs).filter(|(ours, theirs)| ours != theirs).map(|(&ours, &theirs)| [ours, theirs])
    }

    fn likeness(&self, structures: [usize; 2]) -> Likeness {
        let mut flips = SmallVec::new();
        for [a, b] in self.pairs(structures).map(|pair| pair.map(|state| self.quotient.label(state))) {
            for (ours, theirs, value) in [(a, b, true), (b, a, false)] {
                flips.extend(ours.iter().filter(|prop| theirs.binary_search(prop).is_err()).map(|&prop| (prop, value)));
            }
        }
        Likeness { structures, flips }
    }
}
