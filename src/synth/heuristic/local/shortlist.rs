//! The best few results of one job for each size.

use std::ops::Range;

use super::population::{Population, Scored};
use super::score::Score;

/// More would fill the population with the children of a few candidates.
const PLACES: usize = 3;

pub(super) struct Shortlist<'a> {
    population: &'a Population,
    /// For each size: the results with their ranks, the best first.
    entries: Vec<Vec<(usize, Scored)>>,
    /// For each size, the rank that a result has to beat.
    ranks: Vec<usize>,
    /// For each size, the errors that it has to beat.
    errors: Vec<usize>,
}

impl<'a> Shortlist<'a> {
    /// For the children of a candidate of this size and score.
    pub fn new(population: &'a Population, size: usize, score: Score, max_size: usize, neighbourhood: usize) -> Self {
        // Further nodes have to earn their place, or padding would crowd out all else.
        let errors = |other: usize| match other.cmp(&size) {
            std::cmp::Ordering::Greater => score.errors,
            _ if neighbourhood > 0 => score.errors.max(population.fewest_errors(other)).saturating_add(1),
            _ => usize::MAX,
        };
        let sizes = 0..=max_size.min(size + 16);
        Self {
            population,
            entries: sizes.clone().map(|_| Vec::new()).collect(),
            ranks: sizes.clone().map(|size| population.rank_to_beat(size)).collect(),
            errors: sizes.map(|size| errors(size).min(population.weight + 1)).collect(),
        }
    }

    /// No result of one of these sizes is wanted unless it has fewer errors than this.
    pub fn limit(&self, sizes: Range<usize>) -> usize {
        let limits = self.ranks.iter().zip(&self.errors).take(sizes.end).skip(sizes.start);
        limits.map(|(&rank, &errors)| rank.min(errors)).max().unwrap_or(0)
    }

    pub fn wants(&self, size: usize, score: Score) -> bool {
        let is_twin = |(_, other): &(usize, Scored)| other.score == score;
        score.errors < self.limit(size..size + 1)
            && self.population.rank(size, score) < self.ranks[size]
            && (self.population.tolerates(score) || !self.entries[size].iter().any(is_twin))
    }

    pub fn offer(&mut self, scored: Scored) {
        let size = scored.candidate.size();
        if !self.wants(size, scored.score)
            || self.population.has_seen(&scored.candidate)
            || self.entries[size].iter().any(|(_, other)| other.candidate == scored.candidate)
        {
            return;
        }
        let (rank, entries) = (self.population.rank(size, scored.score), &mut self.entries[size]);
        entries.insert(entries.partition_point(|entry| entry.0 <= rank), (rank, scored));
        entries.truncate(PLACES);
        if let Some(last) = entries.get(PLACES - 1) {
            self.ranks[size] = last.0;
        }
    }

    pub fn finish(self) -> Vec<Scored> {
        self.entries.into_iter().flatten().map(|entry| entry.1).collect()
    }
}
