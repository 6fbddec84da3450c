//! The candidates that wait to be expanded: a queue for each size and neighbourhood.
//!
//! Sizes are served in turn, so the search follows the whole front of size against errors, and
//! cannot overfit early.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use hashbrown::{HashMap, HashSet};

use super::candidate::Candidate;
use super::neighbourhood::NEIGHBOURHOODS;
use super::score::Score;

const QUEUE_LENGTH: usize = 64;
/// What has been seen is forgotten at this many candidates, to bound the memory.
const MAX_SEEN: usize = 1 << 20;

#[derive(Debug, Clone)]
pub(super) struct Scored {
    pub candidate: Candidate,
    pub score: Score,
}

#[derive(Debug, Default)]
struct Queue {
    /// By rank, and then by hash.
    waiting: BTreeMap<(usize, u64), Scored>,
    /// When it is next due, on its neighbourhood's clock.
    due: u64,
}

#[derive(Debug, Default)]
struct Level {
    queues: [Queue; NEIGHBOURHOODS.len()],
    best: Option<Scored>,
}

#[derive(Debug)]
pub(super) struct Population {
    /// By size.
    levels: Vec<Level>,
    clocks: [u64; NEIGHBOURHOODS.len()],
    seen: HashSet<u64>,
    /// For each signature, the least size that has had it.
    least_sizes: HashMap<u64, usize>,
    /// How many candidates of each signature and size have been admitted.
    copies: HashMap<(u64, usize), usize>,
    max_errors: usize,
    /// The errors of a formula that gets everything wrong.
    pub weight: usize,
}

fn hash(candidate: &Candidate) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(candidate)
}

impl Population {
    pub fn new(max_errors: usize, weight: usize) -> Self {
        Self {
            levels: Vec::new(),
            clocks: [0; _],
            seen: HashSet::new(),
            least_sizes: HashMap::new(),
            copies: HashMap::new(),
            max_errors,
            weight,
        }
    }

    pub fn tolerates(&self, score: Score) -> bool {
        score.errors <= self.max_errors
    }

    pub fn has_seen(&self, candidate: &Candidate) -> bool {
        self.seen.contains(&hash(candidate))
    }

    /// The lower, the sooner a candidate is expanded: its errors, and more if others with the same
    /// verdicts have come before it.
    pub fn rank(&self, size: usize, score: Score) -> usize {
        if self.fewest_errors(size) > score.errors {
            return score.errors;
        }
        let excess = self.least_sizes.get(&score.signature).map_or(0, |&least| size.saturating_sub(least));
        let copies = self.copies.get(&(score.signature, size)).copied().unwrap_or(0);
        score.errors + (copies + 4 * excess) * (1 + score.errors / 16)
    }

    /// A candidate of this size with no lower a rank would not be admitted.
    pub fn rank_to_beat(&self, size: usize) -> usize {
        let waiting = self.levels.get(size).map(|level| &level.queues[0].waiting);
        let last = waiting.filter(|waiting| waiting.len() >= QUEUE_LENGTH).and_then(BTreeMap::last_key_value);
        last.map_or(usize::MAX, |((rank, _), _)| *rank)
    }

    /// The fewest errors of any candidate up to this size.
    pub fn fewest_errors(&self, size: usize) -> usize {
        let best = self.levels.iter().take(size + 1).flat_map(|level| &level.best);
        best.map(|best| best.score.errors).min().unwrap_or(self.weight + 1)
    }

    /// Returns whether it makes fewer errors than all others up to its size.
    pub fn admit(&mut self, scored: &Scored) -> bool {
        let (size, score, hash) = (scored.candidate.size(), scored.score, hash(&scored.candidate));
        if self.seen.len() >= MAX_SEEN {
            (self.seen, self.least_sizes, self.copies) = Default::default();
        }
        if !self.seen.insert(hash) {
            return false;
        }
        let (rank, is_best) = (self.rank(size, score), score.errors < self.fewest_errors(size));
        *self.copies.entry((score.signature, size)).or_default() += 1;
        self.least_sizes.entry(score.signature).and_modify(|least| *least = size.min(*least)).or_insert(size);
        if self.levels.len() <= size {
            self.levels.resize_with(size + 1, Level::default);
        }
        if is_best {
            self.levels[size].best = Some(scored.clone());
        }
        self.enqueue(0, (rank, hash), scored.clone());
        is_best
    }

    fn enqueue(&mut self, neighbourhood: usize, key: (usize, u64), scored: Scored) {
        let waiting = &mut self.levels[scored.candidate.size()].queues[neighbourhood].waiting;
        waiting.insert(key, scored);
        if waiting.len() > QUEUE_LENGTH {
            waiting.pop_last();
        }
    }

    /// The candidates that make fewer errors than all smaller ones, by size.
    pub fn front(&self) -> impl Iterator<Item = &Scored> {
        let mut fewest = usize::MAX;
        self.levels.iter().flat_map(|level| &level.best).filter(move |best| {
            let is_better = best.score.errors < fewest;
            fewest = fewest.min(best.score.errors);
            is_better
        })
    }

    /// The size beyond which nodes mend less than an error each: there the front only memorises.
    fn knee(&self) -> usize {
        let cost = |best: &&Scored| best.candidate.size() + best.score.errors.saturating_sub(self.max_errors);
        self.front().min_by_key(cost).map_or(1, |best| best.candidate.size())
    }

    /// The largest size that is served. Growing far beyond the front would lead nowhere.
    fn reach(&self, max_size: usize) -> usize {
        max_size.min(self.front().last().map_or(1, |best| best.candidate.size()) + 2)
    }

    pub fn has_waiting(&self, neighbourhood: usize, max_size: usize) -> bool {
        self.levels.iter().take(self.reach(max_size) + 1).any(|level| !level.queues[neighbourhood].waiting.is_empty())
    }

    /// The next candidate for this neighbourhood, which then waits for the next wider one.
    pub fn take(&mut self, neighbourhood: usize, max_size: usize) -> Option<Candidate> {
        let (knee, clock) = (self.knee(), self.clocks[neighbourhood]);
        let reach = self.reach(max_size);
        let queues = self.levels.iter_mut().map(|level| &mut level.queues[neighbourhood]).enumerate();
        let waiting = queues.take(reach + 1).filter(|(_, queue)| !queue.waiting.is_empty());
        let (size, queue) = waiting.min_by_key(|(size, queue)| (queue.due.max(clock), size.abs_diff(knee)))?;
        let beyond = size.saturating_sub(knee + 2).min(reach.saturating_sub(size + 2)) as u64;
        self.clocks[neighbourhood] = queue.due.max(clock);
        queue.due = self.clocks[neighbourhood] + (size as u64 + 8) * (8 + beyond * beyond);
        let (key, scored) = queue.waiting.pop_first()?;
        if neighbourhood + 1 < NEIGHBOURHOODS.len() {
            self.enqueue(neighbourhood + 1, key, scored.clone());
        }
        Some(scored.candidate)
    }
}
