//! A population, and how its work is shared among the neighbourhoods.

use fastrand::Rng;

use super::candidate::Candidate;
use super::edit::Position;
use super::expansion::Job;
use super::neighbourhood::NEIGHBOURHOODS;
use super::population::{Population, Scored};
use super::working_set::WorkingSet;
use crate::base::MEGAWORK;
use crate::synth::reduce::Problem;

/// A round has enough jobs for a few threads however long they are, and for many if they are short.
const LEAST_JOBS: usize = 8;
const MOST_JOBS: usize = 256;
/// What a job is taken to cost until one has run.
const TYPICAL_JOB: u64 = 20 * MEGAWORK;

#[derive(Debug, Clone, Copy, Default)]
struct Account {
    work: u64,
    jobs: u64,
}

#[derive(Debug)]
pub(super) struct Island {
    pub population: Population,
    /// Candidates that are still to be scored.
    pub newcomers: Vec<Candidate>,
    /// For each member of the working set, whether it counts.
    pub is_open: Vec<bool>,
    /// By neighbourhood.
    accounts: [Account; NEIGHBOURHOODS.len()],
    /// Its work when the front of its population last moved.
    improved_at: u64,
}

impl Island {
    pub fn new(population: Population, newcomers: Vec<Candidate>, set: &WorkingSet) -> Self {
        Self {
            population,
            newcomers,
            is_open: vec![true; set.members.len()],
            accounts: Default::default(),
            improved_at: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.accounts.iter().map(|account| account.work).sum()
    }

    /// The work since the front of its population last moved.
    pub fn idle_work(&self) -> u64 {
        self.work() - self.improved_at
    }

    /// The neighbourhoods, the one that is furthest behind its equal share first.
    pub fn neighbourhoods(&self, states: usize) -> [usize; NEIGHBOURHOODS.len()] {
        let mut order = std::array::from_fn(|index| index);
        order.sort_by_key(|&index| self.accounts[index].work + NEIGHBOURHOODS[index].delay * states as u64);
        order
    }

    /// Takes candidates from their queues, for a round of about `budget`.
    pub fn jobs(
        &mut self,
        problem: &Problem,
        neighbourhood: usize,
        max_size: usize,
        budget: u64,
        rng: &mut Rng,
    ) -> Vec<Job> {
        let Account { work, jobs } = self.accounts[neighbourhood];
        let wanted = (budget / work.checked_div(jobs).unwrap_or(TYPICAL_JOB).max(1)).min(MOST_JOBS as u64) as usize;
        let mut jobs = Vec::new();
        while jobs.len() < wanted.max(LEAST_JOBS)
            && let Some(candidate) = self.population.take(neighbourhood, max_size)
        {
            let mut positions = Position::all(problem, &candidate);
            for index in 1..positions.len() {
                positions.swap(index, rng.u64(..=index as u64) as usize);
            }
            let shares = positions.len().div_ceil(NEIGHBOURHOODS[neighbourhood].positions).max(1);
            for positions in positions.chunks(positions.len().div_ceil(shares).max(1)) {
                let (candidate, positions) = (candidate.clone(), positions.to_vec());
                jobs.push(Job { candidate, neighbourhood, positions, seed: rng.u64(..) });
            }
        }
        // Threads finish together if they take the long jobs first.
        jobs.sort_by_key(|job| std::cmp::Reverse(job.positions.len() * job.candidate.size()));
        jobs
    }

    /// Books a round, and admits its results. Returns those that have moved the front.
    pub fn merge(&mut self, jobs: &[Job], work: u64, results: &[Scored]) -> Vec<Scored> {
        if let Some(job) = jobs.first() {
            self.accounts[job.neighbourhood].work += work;
            self.accounts[job.neighbourhood].jobs += jobs.len() as u64;
        }
        self.newcomers.clear();
        let better: Vec<Scored> = results.iter().filter(|scored| self.population.admit(scored)).cloned().collect();
        if !better.is_empty() {
            self.improved_at = self.work();
        }
        better
    }
}
