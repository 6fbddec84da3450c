//! The order in which structures are tried: those that have been refuting candidates come first.

use crate::synth::reduce::Problem;

#[derive(Debug)]
pub(super) struct Ranking {
    /// For each group, how often it has lately dealt the last blow.
    scores: Vec<u64>,
    /// The positive groups and the negative ones, each from small to large.
    sides: [Vec<usize>; 2],
    /// The two sides in turn: a formula that one side lets through is often a near-constant.
    pub order: Vec<usize>,
}

impl Ranking {
    pub fn new(problem: &Problem) -> Self {
        let mut by_size: Vec<usize> = (0..problem.groups.len()).collect();
        by_size.sort_by_key(|&group| problem.groups[group].size);
        let (positive, negative) =
            by_size.into_iter().partition(|&group| problem.examples[problem.groups[group].examples.start].wanted);
        let mut ranking =
            Self { scores: vec![0; problem.groups.len()], sides: [positive, negative], order: Vec::new() };
        ranking.update(problem, []);
        ranking
    }

    /// The ranking for a sample that has gained examples. Those were given for a reason, so they come first.
    pub fn follow(&self, problem: &Problem) -> Self {
        let (mut ranking, best) = (Self::new(problem), self.scores.iter().copied().max().unwrap_or(0));
        let scores = self.scores.iter().copied().chain(std::iter::repeat(best));
        ranking.update(problem, (0..problem.groups.len()).zip(scores));
        ranking
    }

    pub fn update(&mut self, problem: &Problem, refutations: impl IntoIterator<Item = (usize, u64)>) {
        self.scores.iter_mut().for_each(|score| *score -= *score / 8);
        refutations.into_iter().for_each(|(group, count)| self.scores[group] += count);
        let [positive, negative] = self.sides.each_ref().map(|side| {
            let (mut scored, rest): (Vec<usize>, Vec<usize>) = side.iter().partition(|&&group| self.scores[group] > 0);
            scored.sort_by_key(|&group| {
                std::cmp::Reverse((self.scores[group] << 16) / (problem.groups[group].size as u64 + 8))
            });
            [scored, rest].concat()
        });
        let turn = |place: usize| [positive.get(place), negative.get(place)];
        self.order = (0..positive.len().max(negative.len())).flat_map(turn).flatten().copied().collect();
    }

    /// The groups that have refuted anything, the best first.
    pub fn refuters(&self) -> impl Iterator<Item = usize> {
        self.order.iter().copied().filter(|&group| self.scores[group] > 0)
    }
}

/// One batch's own order. It starts as the ranking's, and a group that refutes moves up.
pub(super) struct BatchOrder {
    pub groups: Vec<usize>,
    swaps: Vec<(usize, usize)>,
    /// For each group, how many roots it has finished off; and the groups that have any.
    counts: Vec<u64>,
    refuters: Vec<usize>,
}

impl BatchOrder {
    pub fn new(order: &[usize]) -> Self {
        Self { groups: order.to_vec(), swaps: Vec::new(), counts: vec![0; order.len()], refuters: Vec::new() }
    }

    #[inline]
    pub fn credit(&mut self, place: usize) {
        let group = self.groups[place];
        if self.counts[group] == 0 {
            self.refuters.push(group);
        }
        self.counts[group] += 1;
        if place > 3 {
            self.groups.swap(place, place / 2);
            self.swaps.push((place, place / 2));
        }
    }

    /// Goes back to the ranking's order, and returns the counts.
    pub fn reset(&mut self) -> Vec<(usize, u64)> {
        self.swaps.drain(..).rev().for_each(|(a, b)| self.groups.swap(a, b));
        self.refuters.drain(..).map(|group| (group, std::mem::take(&mut self.counts[group]))).collect()
    }
}
