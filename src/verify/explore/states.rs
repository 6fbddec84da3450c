//! The states found so far, with their labels, within the limits.

use std::hash::BuildHasher;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::budget::{Abort, Budget, Exploration};
use super::definitions::Unruled;
use super::solve::{Indices, Solver};
use crate::base::{Jagged, Names, Warning, WarningKind};
use crate::lang::{LabelTable, System, VarId};
use crate::model::{PropId, StateId, Valuations};

/// The moves that may be stored, for each state of the limit.
pub(super) const MOVES_PER_STATE: usize = 50;
const REPORT_INTERVAL: Duration = Duration::from_millis(50);

/// Solutions, one after the other. Each has the least state of its cube, packed; a tag; and the number of
/// its variables with several values. Each of those has its place, its number of ranges, and their ends.
#[derive(Debug, Default)]
pub(super) struct Cubes {
    pub words: Vec<u64>,
    /// The states in all of them, or the greatest number.
    pub size: u64,
}

pub(super) struct States<'a> {
    budget: &'a Budget<'a>,
    valuations: Valuations,
    variables: usize,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
    label_table: LabelTable,
    labels: Jagged<PropId>,
    label: Vec<usize>,
    /// For each atom, whether it has lacked a value somewhere.
    is_faulty: Vec<bool>,
    packed: Vec<u64>,
    moves: usize,
    reported: Instant,
}

impl<'a> States<'a> {
    pub fn new(system: &System, kept: &[VarId], label_table: LabelTable, budget: &'a Budget) -> Self {
        let declared = kept.iter().map(|variable| &system.variables[variable.index()]);
        Self {
            budget,
            valuations: Valuations::new(
                declared.map(|variable| (variable.name.clone(), variable.domain.clone())),
                system.monitors,
            ),
            variables: kept.len(),
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            label_table,
            labels: Jagged::default(),
            label: Vec::new(),
            is_faulty: vec![false; system.atoms.len()],
            packed: Vec::new(),
            moves: 0,
            reported: Instant::now(),
        }
    }

    /// Takes the solver to the next state that is waiting, if there is one, and labels it.
    pub fn advance(&mut self, solver: &mut Solver) -> Result<bool, Abort> {
        let (state, found) = (self.labels.len(), self.valuations.len());
        if state == found || (state % 64 == 0 && self.reported.elapsed() > REPORT_INTERVAL) {
            let report = Exploration { name: self.budget.name, states: found, waiting: found - state };
            self.budget.observer.notify(|observer| observer(report));
            self.reported = Instant::now();
        }
        if state == found {
            return Ok(false);
        }
        solver.enter(self.valuations.indices(state));
        solver.system.checks.iter().try_for_each(|&check| solver.holds(check).map(drop))?;
        for &number in &self.label_table.others {
            let atom = &solver.system.atoms[number];
            match solver.holds(atom.holds) {
                Ok(holds) => self.label.extend(holds.then_some(number)),
                Err(_) if atom.is_optional => self.is_faulty[number] = true,
                Err(abort) => return Err(abort),
            }
        }
        if let Some(listed) = self.label_table.listed {
            self.label.extend(solver.members(listed));
            self.label.sort_unstable();
        }
        self.labels.push(self.label.drain(..).map(PropId::new));
        Ok(true)
    }

    /// Adds the solver's solution to the cubes.
    pub fn record(&mut self, solver: &Solver, tag: u64, cubes: &mut Cubes) {
        let mut sets: smallvec::SmallVec<[(usize, &Indices); 8]> = smallvec::SmallVec::new();
        let least = |place| {
            solver.solution(place).unwrap_or_else(|set| {
                sets.push((place, set));
                set[0].0
            })
        };
        self.valuations.pack((0..self.variables).map(least), &mut self.packed);
        cubes.words.extend_from_slice(&self.packed);
        cubes.words.extend([tag, sets.len() as u64]);
        let mut size = 1u64;
        for (place, set) in sets {
            cubes.words.extend([place as u64, set.len() as u64]);
            set.iter().for_each(|&(first, last)| cubes.words.extend([first, last]));
            size = size.saturating_mul(
                set.iter().fold(0u64, |sum, (first, last)| sum.saturating_add(last - first).saturating_add(1)),
            );
        }
        cubes.size = cubes.size.saturating_add(size);
    }

    /// Lists the states of the cubes, each with its cube's tag, and empties them.
    pub fn expand(&mut self, cubes: &mut Cubes, targets: &mut Vec<(StateId, u64)>) -> Result<(), Abort> {
        if cubes.size > self.budget.states.saturating_mul(MOVES_PER_STATE) as u64 {
            let (what, digits) =
                (if self.labels.len() == 0 { "initial states" } else { "moves from one state" }, cubes.size.ilog10());
            return Err(self.too_large(&format!("it has 10^{digits} {what} or more")));
        }
        let mut words = &mut cubes.words[..];
        while !words.is_empty() {
            let (packed, rest) = words.split_at_mut(self.packed.len());
            let (tag, count) = (rest[0], rest[1] as usize);
            let length = 2 + (0..count).fold(0, |length, _| length + 2 + 2 * rest[length + 3] as usize);
            self.fill(packed, &rest[2..length], &mut |state| targets.push((state, tag)))?;
            words = &mut rest[length..];
        }
        cubes.words.clear();
        cubes.size = 0;
        Ok(())
    }

    fn fill(&mut self, packed: &mut [u64], sets: &[u64], found: &mut impl FnMut(StateId)) -> Result<(), Abort> {
        let [place, ranges, rest @ ..] = sets else { return self.intern(packed).map(found) };
        let (ranges, rest) = rest.split_at(2 * *ranges as usize);
        for index in ranges.chunks_exact(2).flat_map(|range| range[0]..=range[1]) {
            self.valuations.set(packed, *place as usize, index);
            self.fill(packed, rest, found)?;
        }
        Ok(())
    }

    #[inline]
    fn intern(&mut self, packed: &[u64]) -> Result<StateId, Abort> {
        let (hash, valuations) = (self.hasher.hash_one(packed), &mut self.valuations);
        if let Some(&known) = self.table.find(hash, |&known| valuations.packed(known as usize).iter().eq(packed)) {
            return Ok(StateId::new(known as usize));
        }
        let state = valuations.len();
        if state == self.budget.states {
            return Err(self.too_large(&format!("it has over {state} states")));
        }
        valuations.push(packed);
        self.table.insert_unique(hash, state as u32, |&known| self.hasher.hash_one(valuations.packed(known as usize)));
        Ok(StateId::new(state))
    }

    /// Takes note of moves that are stored.
    pub fn count_moves(&mut self, moves: usize, solver: &mut Solver) -> Result<(), Abort> {
        let limit = self.budget.states.saturating_mul(MOVES_PER_STATE);
        self.moves += moves;
        if self.moves > limit {
            return Err(self.too_large(&format!("it has over {limit} moves")));
        }
        if self.budget.work.is_some_and(|most| solver.meter.work() > most) {
            return Err(self.too_large("it takes too long to list"));
        }
        Ok(solver.meter.tick(30 * moves)?)
    }

    fn too_large(&self, cause: &str) -> Abort {
        let (found, done) = (self.valuations.len(), self.labels.len().saturating_sub(1));
        let so_far = format!(" (so far {found} states are found, and {done} explored with {} moves)", self.moves);
        Abort::TooLarge(format!("{cause}{}", if done > 0 { &so_far } else { "" }))
    }

    /// The valuations, the propositions and the labels.
    pub fn finish(self, system: System) -> (Valuations, Names, Jagged<PropId>) {
        let (mut names, mut labels) = (Names::default(), self.labels);
        let mut numbers = Vec::new();
        for (atom, &is_faulty) in system.atoms.iter().zip(&self.is_faulty) {
            if is_faulty {
                warn_of_no_value(self.budget.name, &atom.name);
            }
            numbers.push((!is_faulty).then(|| PropId::new(names.intern(&atom.name))));
        }
        if self.is_faulty.contains(&true) {
            let all = std::mem::take(&mut labels);
            (0..all.len()).for_each(|state| labels.push(all[state].iter().filter_map(|prop| numbers[prop.index()])));
        }
        (self.valuations.defining(Arc::new(Unruled::new(system))), names, labels)
    }
}

pub(crate) fn warn_of_no_value(model: &str, atom: &str) {
    let message = format!("`{atom}` has no value in some reachable state, so no formula mentions it");
    Warning::new(WarningKind::Ignored, message).about(model).emit();
}
