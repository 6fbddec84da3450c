//! The conditions, and the sets of leaves that meet them.

use fastrand::Rng;

use crate::logic::Op;
use crate::model::PropId;

/// One bit for each condition.
type Mask = [u128; 4];

const MAX_CONDITIONS: usize = 8 * size_of::<Mask>();

/// Sets of leaves are counted by drawing at most this many.
const DRAWS: usize = 1024;

/// Sets of propositions, of each of which every consistent formula mentions one. The list only grows,
/// and stays true when examples are added.
#[derive(Debug, Default)]
pub(crate) struct Support {
    conditions: Vec<Vec<PropId>>,
}

impl Support {
    /// Each is sorted.
    pub fn conditions(&self) -> &[Vec<PropId>] {
        &self.conditions
    }

    pub(super) fn is_full(&self) -> bool {
        self.conditions.len() == MAX_CONDITIONS
    }

    pub(super) fn add(&mut self, mut condition: Vec<PropId>) {
        condition.sort_unstable();
        self.conditions.push(condition);
    }
}

/// The conditions over one list of leaves, which go by their places in it.
#[derive(Debug, Clone)]
pub(crate) struct LeafFilter {
    conditions: usize,
    /// For each leaf, the conditions that it meets.
    meets: Vec<Mask>,
    /// For each place, the conditions that a leaf from there on meets.
    meets_from: Vec<Mask>,
    all: Mask,
    /// Conditions of which no leaf meets two.
    disjoint: Mask,
    /// The leaves that are alone in meeting a condition.
    necessary: Vec<usize>,
}

fn union(a: Mask, b: Mask) -> Mask {
    std::array::from_fn(|word| a[word] | b[word])
}

fn without(a: Mask, b: Mask) -> Mask {
    std::array::from_fn(|word| a[word] & !b[word])
}

impl LeafFilter {
    pub fn new(support: &Support, leaves: &[Op]) -> Self {
        let members = |condition: &Vec<PropId>| -> Vec<usize> {
            let is_member = |leaf: Op| matches!(leaf, Op::Prop(prop) if condition.binary_search(&prop).is_ok());
            (0..leaves.len()).filter(|&place| is_member(leaves[place])).collect()
        };
        let mut conditions: Vec<Vec<usize>> = support.conditions.iter().map(members).collect();
        conditions.sort_by_key(Vec::len);
        let (mut meets, mut is_taken) = (vec![Mask::default(); leaves.len()], vec![false; leaves.len()]);
        let (mut all, mut disjoint, mut necessary) = (Mask::default(), Mask::default(), Vec::new());
        for (index, members) in conditions.iter().enumerate() {
            let (word, bit) = (index / 128, 1 << (index % 128));
            all[word] |= bit;
            members.iter().for_each(|&leaf| meets[leaf][word] |= bit);
            if members.iter().all(|&leaf| !is_taken[leaf]) {
                disjoint[word] |= bit;
                members.iter().for_each(|&leaf| is_taken[leaf] = true);
                necessary.extend(members.iter().filter(|_| members.len() == 1));
            }
        }
        let mut meets_from = vec![Mask::default(); leaves.len() + 1];
        for place in (0..leaves.len()).rev() {
            meets_from[place] = union(meets[place], meets_from[place + 1]);
        }
        Self { conditions: conditions.len(), meets, meets_from, all, disjoint, necessary }
    }

    /// Whether it has all of the support's conditions.
    pub fn is_current(&self, support: &Support) -> bool {
        self.conditions == support.conditions.len()
    }

    /// Whether the `chosen` leaves, which ascend, and up to `more` later ones may meet every condition.
    /// The answer is exact if `more` is 0.
    #[inline]
    pub fn admits(&self, chosen: impl Iterator<Item = usize>, more: usize) -> bool {
        if self.conditions == 0 {
            return true;
        }
        let (unmet, next) = chosen.fold((self.all, 0), |(unmet, _), leaf| (without(unmet, self.meets[leaf]), leaf + 1));
        let within_reach = if more == 0 { Mask::default() } else { self.meets_from[next] };
        let needed: u32 =
            unmet.iter().zip(self.disjoint).map(|(unmet, disjoint)| (unmet & disjoint).count_ones()).sum();
        without(unmet, within_reach) == Mask::default() && needed as usize <= more
    }

    /// About how many sets of `count` leaves it admits.
    pub fn set_count(&self, count: usize) -> f64 {
        let mut others: Vec<usize> = (0..self.meets.len()).filter(|leaf| !self.necessary.contains(leaf)).collect();
        let Some(open) = count.checked_sub(self.necessary.len()).filter(|&open| open <= others.len()) else {
            return 0.0;
        };
        let sets = (0..open).fold(1.0, |sets, taken| sets * (others.len() - taken) as f64 / (taken + 1) as f64);
        let unmet = self.necessary.iter().fold(self.all, |unmet, &leaf| without(unmet, self.meets[leaf]));
        if unmet == Mask::default() {
            return sets;
        }
        let (mut rng, draws) = (Rng::with_seed(0), DRAWS.min(16 * sets.min(1e6) as usize));
        let is_admitted = |_: &usize| {
            let left = (0..open).fold(unmet, |unmet, place| {
                let pick = rng.u64(place as u64..others.len() as u64) as usize;
                others.swap(place, pick);
                without(unmet, self.meets[others[place]])
            });
            left == Mask::default()
        };
        sets * (0..draws).filter(is_admitted).count() as f64 / draws as f64
    }
}
