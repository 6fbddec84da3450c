//! Of a query's answers, those that say the most.

use hashbrown::HashSet;

use super::query::hole_signs;
use crate::base::{Meter, StopReason};
use crate::synth::candidates::alphabet::{Alphabet, LetterSet};
use crate::synth::candidates::family::{Candidate, Family};
use crate::synth::candidates::part::Part;
use crate::synth::candidates::template::Filling;

/// The most answers that others are compared with.
const MAX_STRONGEST: usize = 2000;

/// Drops the candidates that also hold without one of a part's two literals.
pub(super) fn without_idle_literals(family: &Family, candidates: &mut Vec<Candidate>) {
    let signs = hole_signs(&family.template);
    let holding: HashSet<&Filling> = candidates.iter().map(|candidate| &family.fillings[candidate.filling]).collect();
    candidates.retain(|candidate| {
        let filling = &family.fillings[candidate.filling];
        !filling.iter().enumerate().any(|(hole, part)| {
            matches!((part, signs[hole]), (Part::Both(..), Some(false)) | (Part::Either(..), Some(true)))
                && part.literals().any(|literal| {
                    let mut shorter = filling.clone();
                    shorter[hole] = Part::One(literal);
                    holding.contains(&shorter)
                })
        })
    });
}

/// The places of those candidates that no other one outdoes in these models. Only one that `counts` can outdo
/// another, or a vacuous answer would hide the real ones.
pub(super) fn strongest(
    alphabet: &Alphabet,
    family: &Family,
    candidates: &[Candidate],
    counts: impl Fn(usize) -> bool,
    meter: &mut Meter,
) -> Result<Vec<usize>, StopReason> {
    let signs = hole_signs(&family.template);
    let oriented = |place: usize| -> Vec<LetterSet> {
        let extents = family.fillings[candidates[place].filling].iter().map(|part| part.extent(alphabet));
        extents
            .zip(&signs)
            .map(|(extent, sign)| if *sign == Some(false) { extent.complement() } else { extent })
            .collect()
    };
    let size = |extents: &[LetterSet]| extents.iter().map(LetterSet::len).sum::<usize>();
    let mut order: Vec<usize> = (0..candidates.len()).collect();
    order.sort_by_cached_key(|&place| size(&oriented(place)));
    let (mut kept, mut strong): (_, Vec<(Vec<LetterSet>, usize)>) = (Vec::new(), Vec::new());
    for place in order {
        meter.tick(200 + 20 * strong.len())?;
        let own = oriented(place);
        let own_size = size(&own);
        let is_stronger = |(other, size): &(Vec<LetterSet>, usize)| {
            let mut parts = other.iter().zip(&own).zip(&signs);
            *size < own_size
                && parts.all(|((other, own), sign)| if sign.is_some() { other.is_subset(own) } else { other == own })
        };
        if strong.len() < MAX_STRONGEST && !strong.iter().any(is_stronger) {
            kept.push(place);
            strong.extend(counts(place).then_some((own, own_size)));
        }
    }
    Ok(kept)
}
