//! All solutions of one step's constraints.
//!
//! Goals are reduced until only guesses are left. A guess is one operand of a disjunction, or a value
//! for a variable that something has asked for. A solution is a *cube*: the variables that nothing has
//! asked for keep their whole sets of values. Inputs that nothing has asked for stay unchosen.
//!
//! A goal without a value may be one that a guard protects. It counts as met, but makes the solutions that follow
//! *suspect*: for those, the constraints are evaluated as wholes, and only a fault there is an error.

use super::budget::Abort;
use super::evaluate::{Evaluator, Stuck};
use super::propagate::{Goal, Propagator, Reduced};
use crate::base::{Meter, StopReason};
use crate::lang::interval::of_indices;
use crate::lang::{Defect, ExprId, System, VarId};
use crate::model::Misses;

/// The ways to meet a disjunction of at most this many are kept from overlapping, where all solutions are wanted.
const DISJOINT_WAYS: usize = 8;
/// A range with more values is halved, and a half is dropped if no value in it can meet the goals.
const FEW_VALUES: u64 = 8;
/// The most guesses for the successors of one state.
const MAX_GUESSES: usize = 50_000_000;

/// The work that a search for one solution may do for each guess that it is allowed.
const WORK_PER_GUESS: u64 = 5_000;

/// Ranges of indices into a domain: ascending, and with gaps between them.
pub(super) type Indices = Vec<(u64, u64)>;

pub(super) type Sink<'s> = dyn FnMut(&Solver, Misses) -> Result<(), Abort> + 's;

/// Whether some goals have a solution.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    None,
    Found,
    /// The guesses have run out.
    Unknown,
}

pub(super) struct Solver<'a> {
    pub system: &'a System,
    step: Propagator<'a>,
    pub meter: Meter,
    kept: &'a [VarId],
    is_suspect: bool,
    /// For each variable, whether its rule has given a value outside its domain.
    pub has_overflowed: Vec<bool>,
    /// For each kept variable that has been reached unchosen, its values.
    sets: Vec<Indices>,
    values: Vec<(i64, i64)>,
    guesses: usize,
    max_guesses: usize,
    /// In a search for one solution, the meter's reading at which it gives up.
    pub max_work: Option<u64>,
}

impl<'a> Solver<'a> {
    pub fn new(system: &'a System, kept: &'a [VarId], meter: Meter) -> Self {
        Self {
            system,
            step: Propagator::new(system),
            meter,
            kept,
            is_suspect: false,
            has_overflowed: vec![false; system.variables.len()],
            sets: vec![Vec::new(); kept.len()],
            values: Vec::new(),
            guesses: 0,
            max_guesses: MAX_GUESSES,
            max_work: None,
        }
    }

    /// From now on, the solutions are the successors of the state with these indices.
    pub fn enter(&mut self, indices: impl Iterator<Item = u64>) {
        for (variable, index) in self.kept.iter().zip(indices) {
            self.step.evaluator.now[variable.index()] = self.system.variables[variable.index()].domain.value(index);
        }
        self.step.evaluator.enter_state();
        (self.step.is_initial, self.guesses) = (false, 0);
    }

    /// Hands each solution to the sink, with the fairness constraints that it misses. Some may come twice.
    pub fn solve(&mut self, sink: &mut Sink) -> Result<(), Abort> {
        self.search(self.constraints().iter().rev().map(|&constraint| (constraint, 1)).collect(), sink)?;
        Ok(self.meter.tick(100 + 10 * std::mem::take(&mut self.step.evaluator.steps))?)
    }

    /// Looks for one solution of the goals, in a system without rules or constraints. Its choices then stand.
    pub fn find(&mut self, goals: Vec<Goal>, max_guesses: usize) -> Result<Answer, StopReason> {
        self.step.evaluator.backtrack(0);
        (self.guesses, self.max_guesses, self.is_suspect) = (0, max_guesses, false);
        self.max_work = Some(self.meter.work() + WORK_PER_GUESS * max_guesses as u64);
        let mut is_found = false;
        let end = self.search(goals, &mut |_, _| {
            is_found = true;
            Err(StopReason::Cancelled.into())
        });
        match end {
            Ok(()) => Ok(Answer::None),
            Err(_) if is_found => Ok(Answer::Found),
            Err(Abort::Stopped(reason)) => Err(reason),
            Err(_) => Ok(Answer::Unknown),
        }
    }

    /// The fault of a value or a set under the choices that stand, with the least value for any other variable.
    pub fn fault_in(&mut self, id: ExprId) -> Option<&'a Defect> {
        loop {
            match self.step.evaluator.members(id, &mut Vec::new()).err()? {
                Stuck::Fault(number) => return Some(&self.system.exprs.defects[number as usize]),
                Stuck::Needs(own) => {
                    self.step.evaluator.choose(own, self.system.variables[own.index()].domain.value(0))
                }
            }
        }
    }

    /// The members of a set of single numbers that depends on the state alone, and has no fault.
    pub fn members(&mut self, id: ExprId) -> impl Iterator<Item = usize> {
        self.values.clear();
        _ = self.step.evaluator.members(id, &mut self.values);
        self.values.iter().map(|&(value, _)| value as usize)
    }

    /// The solution's values for the kept variable at this place: one index, or else a set.
    #[inline]
    pub fn solution(&self, place: usize) -> Result<u64, &Indices> {
        let variable = self.kept[place];
        match (self.step.evaluator.chosen(variable), &self.sets[place][..]) {
            (Some(value), _) => Ok(self.system.variables[variable.index()].domain.index(value).unwrap_or(0)),
            (None, &[(first, last)]) if first == last => Ok(first),
            _ => Err(&self.sets[place]),
        }
    }

    pub fn evaluator(&self) -> &Evaluator<'a> {
        &self.step.evaluator
    }

    fn constraints(&self) -> &'a [ExprId] {
        if self.step.is_initial { &self.system.initial } else { &self.system.step }
    }

    /// The value of an expression of the state alone.
    pub fn holds(&mut self, expr: ExprId) -> Result<bool, Abort> {
        match self.step.evaluator.value(expr) {
            Err(Stuck::Fault(number)) => Err(self.fault(number)),
            value => Ok(value == Ok(1)),
        }
    }

    fn fault(&self, number: u32) -> Abort {
        self.defect(self.system.exprs.defects[number as usize].clone())
    }

    /// Says in which state it has come to light.
    fn defect(&self, defect: Defect) -> Abort {
        let shown = if self.step.is_initial { &[] } else { self.kept };
        Abort::Defect(self.step.evaluator.placed(defect, self.system, shown))
    }

    fn count_guess(&mut self) -> Result<(), Abort> {
        self.guesses += 1;
        if self.guesses > self.max_guesses || self.max_work.is_some_and(|most| self.meter.work() > most) {
            return Err(Abort::TooWide(format!(
                "it takes over {MAX_GUESSES} guesses to solve the constraints of one step"
            )));
        }
        Ok(self.meter.tick(30 + 10 * std::mem::take(&mut self.step.evaluator.steps))?)
    }

    /// The last of the goals is the first to be looked at.
    fn search(&mut self, mut pending: Vec<Goal>, sink: &mut Sink) -> Result<(), Abort> {
        let (level, mut open, mut needed) = (self.step.evaluator.level(), Vec::new(), None);
        let (mut settled, was_suspect) = (level, self.is_suspect);
        while let Some(goal) = pending.pop() {
            match self.step.reduce(goal, &mut pending) {
                Reduced::Done => {}
                Reduced::Faulty => self.is_suspect = true,
                Reduced::Failed => {
                    self.step.evaluator.backtrack(level);
                    self.is_suspect = was_suspect;
                    return Ok(());
                }
                Reduced::Open(variable) => {
                    open.push(goal);
                    needed = needed.or(Some(variable));
                }
            }
            if pending.is_empty()
                && std::mem::replace(&mut settled, self.step.evaluator.level()) < self.step.evaluator.level()
            {
                pending.extend(open.drain(..).rev());
                needed = None;
            }
        }
        open.reverse();
        match needed {
            None if self.is_suspect => self.verify(sink)?,
            None => self.complete(0, sink)?,
            Some(variable) => self.guess(open, variable, sink)?,
        }
        self.step.evaluator.backtrack(level);
        self.is_suspect = was_suspect;
        Ok(())
    }

    /// Goes on with the choices for which all constraints are true.
    fn verify(&mut self, sink: &mut Sink) -> Result<(), Abort> {
        let (mut needed, mut fault) = (None, None);
        for &constraint in self.constraints() {
            match self.step.evaluator.value(constraint) {
                Ok(0) => return Ok(()),
                Ok(_) => {}
                Err(Stuck::Needs(variable)) => needed = needed.or(Some(variable)),
                Err(Stuck::Fault(number)) => fault = fault.or(Some(number)),
            }
        }
        match (needed, fault) {
            (Some(variable), _) => self.branch(variable, &[], &mut |solver| solver.verify(sink)),
            (None, Some(number)) => Err(self.fault(number)),
            (None, None) => self.complete(0, sink),
        }
    }

    /// The last of the goals needs the variable.
    fn guess(&mut self, mut goals: Vec<Goal>, variable: VarId, sink: &mut Sink) -> Result<(), Abort> {
        let Some(ways) = self.step.ways(goals[goals.len() - 1]).filter(|_| self.step.rule(variable).is_none()) else {
            return self.branch(variable, &goals, &mut |solver| solver.search(goals.clone(), sink));
        };
        goals.pop();
        for &(way, wanted) in &ways {
            self.count_guess()?;
            self.search([&goals[..], &[(way, wanted)]].concat(), sink)?;
            goals.extend((ways.len() <= DISJOINT_WAYS && self.max_work.is_none()).then_some((way, wanted ^ 1)));
        }
        Ok(())
    }

    /// Goes on with each value of the variable, or of one that its rule needs first.
    fn branch(
        &mut self,
        mut variable: VarId,
        goals: &[Goal],
        then: &mut dyn FnMut(&mut Self) -> Result<(), Abort>,
    ) -> Result<(), Abort> {
        let (mut indices, mut waiting) = (Indices::new(), 0);
        while let Some(needed) = self.options(variable, &mut indices)? {
            (variable, waiting) = (needed, waiting + 1);
            if waiting > self.system.variables.len() {
                let blame = self.step.rule(variable).and_then(|rule| rule.blame);
                return Err(Abort::Defect(self.system.variables[variable.index()].circular(blame)));
            }
        }
        let (domain, level) = (&self.system.variables[variable.index()].domain, self.step.evaluator.level());
        indices.reverse();
        while let Some((first, last)) = indices.pop() {
            if last - first >= FEW_VALUES && !goals.is_empty() {
                self.count_guess()?;
                let (narrowed, middle) = ((variable, of_indices(domain, (first, last))), first.midpoint(last));
                if !self.step.intervals.rule_out(&mut self.step.evaluator, goals, Some(narrowed)) {
                    indices.extend([(middle + 1, last), (first, middle)]);
                }
                continue;
            }
            for index in first..=last {
                self.count_guess()?;
                self.step.evaluator.choose(variable, domain.value(index));
                then(self)?;
                self.step.evaluator.backtrack(level);
            }
        }
        Ok(())
    }

    /// Finds the values that a variable's rule allows, unless that needs another variable.
    #[inline]
    pub fn options(&mut self, variable: VarId, indices: &mut Indices) -> Result<Option<VarId>, Abort> {
        let declared = &self.system.variables[variable.index()];
        indices.clear();
        let Some(rule) = self.step.rule(variable) else {
            indices.push((0, declared.domain.last_index()));
            return Ok(None);
        };
        self.values.clear();
        match self.step.evaluator.members(rule.values, &mut self.values) {
            Ok(()) => {}
            Err(Stuck::Needs(needed)) => return Ok(Some(needed)),
            Err(Stuck::Fault(number)) => return Err(self.fault(number)),
        }
        for &(least, greatest) in &self.values {
            let found = match least == greatest {
                true => declared.domain.index(least).map(|index| (index, index)),
                false => declared.domain.indices_between((least, greatest)),
            };
            if rule.blame.is_some() && found.is_none_or(|(first, last)| last - first != greatest.abs_diff(least)) {
                return Err(self.defect(declared.overflow(rule.blame)));
            }
            match found {
                Some(found) => indices.push(found),
                None => self.has_overflowed[variable.index()] = true,
            }
        }
        if indices.len() > 1 {
            indices.sort_unstable();
            indices.dedup_by(|later, kept| {
                let touches = later.0 <= kept.1.saturating_add(1);
                kept.1 = if touches { kept.1.max(later.1) } else { kept.1 };
                touches
            });
        }
        Ok(None)
    }

    /// With all goals met, finds the values of the kept variables from this place on.
    fn complete(&mut self, from: usize, sink: &mut Sink) -> Result<(), Abort> {
        for place in from..self.kept.len() {
            if self.step.evaluator.chosen(self.kept[place]).is_none() {
                let mut indices = std::mem::take(&mut self.sets[place]);
                let needed = self.options(self.kept[place], &mut indices);
                self.sets[place] = indices;
                if let Some(needed) = needed? {
                    return self.branch(needed, &[], &mut |solver| solver.complete(place, sink));
                } else if self.sets[place].is_empty() {
                    return Ok(());
                }
            }
        }
        let (fairness, mut misses) = (if self.step.is_initial { &[] } else { &self.system.fairness[..] }, 0);
        for (number, &constraint) in fairness.iter().enumerate() {
            match self.step.evaluator.value(constraint) {
                Ok(value) => misses |= Misses::from(value == 0) << number,
                Err(Stuck::Needs(needed)) => {
                    return self.branch(needed, &[], &mut |solver| solver.complete(usize::MAX, sink));
                }
                Err(Stuck::Fault(number)) => return Err(self.fault(number)),
            }
        }
        sink(self, misses)
    }
}
