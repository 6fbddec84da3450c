//! The guarantees of the usual shapes that one model has and another lacks: the most telling first, and each fact once.

use std::collections::BTreeSet;

use super::breach::{Breach, Loss};
use crate::base::{MEGAWORK, Meter, StopReason};
use crate::logic::{Dag, Formula, Op, Temporal};
use crate::synth::candidates::Catalogue;
use crate::synth::candidates::collect::{Collector, Measures, shortlist};
use crate::synth::candidates::copies::{MOST_COPIES, Variant};
use crate::synth::candidates::family::{Candidate, Kind};
use crate::synth::candidates::part::Scope;
use crate::synth::candidates::variables::subject;

/// An invariant that few states break is the deepest consequence of a fault. One that all break counts for so many times less.
const SHALLOW: f32 = 8.0;
/// What is left of a score with each listed guarantee of the same shape, so that the list has several.
const SAME_SHAPE: f32 = 0.5;
/// Nothing is listed that scores less than this share of the best.
const WORTH_LISTING: f32 = 0.03;
/// What only fails after a listed guarantee is folded under it if it has less than this share of its appeal. Otherwise it may be the real harm.
const AFTERMATH: f32 = 0.8;
/// The consequences that are named under one entry.
const MOST_CONSEQUENCES: usize = 3;
/// The candidates that are model-checked, at most, and the work after which only an empty list goes on.
const MOST_EXAMINED: usize = 300;
const WORK_FOR_EXAMINING: u64 = 800 * MEGAWORK;
/// The work of confirming what sampled runs suggest, and the copies of one candidate that are tried for a true one.
const WORK_FOR_CONFIRMING: u64 = 1500 * MEGAWORK;
const MOST_REFUTED: usize = 3;

fn telling(Measures { kind, appeal, rarity, damage, .. }: Measures) -> f32 {
    appeal * kind.urgency() * if kind == Kind::Invariant { 1.0 / (1.0 + (SHALLOW - 1.0) * damage) } else { rarity }
}

/// One fact.
pub(super) struct Entry {
    pub formula: Formula,
    /// The same of other copies of a component.
    pub copies: Vec<Variant>,
    pub consequences: Vec<Formula>,
    pub loss: Loss,
    /// That of a specification is infinite.
    pub appeal: f32,
}

fn names(formula: &Formula) -> BTreeSet<&str> {
    formula.propositions().collect()
}

/// Whether two formulas are the same but for the numbers that they compare with.
fn differ_in_numbers(ours: &Formula, theirs: &Formula) -> bool {
    let outline = |formula: &Formula| {
        let number = |name| subject(name).1.strip_prefix(" = ").is_some_and(|value| value.parse::<i64>().is_ok());
        let numbers = formula.propositions().filter(|name| number(name));
        numbers.fold(formula.to_string(), |text, name| text.replace(&format!("\"{name}\""), subject(name).0))
    };
    outline(ours) == outline(theirs)
}

impl Entry {
    /// Whether another loss follows from this one. That two are broken in the same states may be chance, unless they share a variable.
    fn accounts_for(&self, formula: &Formula, breach: &Breach, appeal: f32) -> bool {
        let subjects = |formula| Formula::propositions(formula).map(|name| subject(name).0);
        let own = || [&self.formula].into_iter().chain(self.copies.iter().map(|copy| &copy.formula)).flat_map(subjects);
        let is_related = subjects(formula).any(|other| own().any(|own| own == other));
        (is_related && (self.loss.entails(breach) || differ_in_numbers(&self.formula, formula)))
            || (appeal < AFTERMATH * self.appeal && self.loss.precedes(breach))
    }
}

/// Looks at one direction: what holds in the catalogue's model `good`, and fails in the other.
pub(super) struct Ranker<'a> {
    pub catalogue: &'a Catalogue<'a>,
    pub good: usize,
    pub threads: usize,
}

impl Ranker<'_> {
    /// The most promising first. `tell` hears how many more candidates have been checked.
    pub fn candidates(&self, mut tell: impl FnMut(usize), meter: &mut Meter) -> Result<Vec<Candidate>, StopReason> {
        let (views, good) = (&self.catalogue.views, self.good);
        let collector = Collector::new(self.catalogue, &views[good..=good], &views[1 - good..=1 - good], telling);
        let mut all = Vec::new();
        for family in 0..self.catalogue.families.len() {
            let (tried, found) = collector.collect(family, self.threads, meter)?;
            all.extend(shortlist(self.catalogue, found, usize::MAX));
            tell(tried);
        }
        all.sort_by(|a, b| b.promise.total_cmp(&a.promise));
        Ok(all)
    }

    /// Whether it only says that something can happen, which the other model rules out by an invariant.
    pub fn is_mere_possibility(&self, candidate: &Candidate) -> bool {
        let (family, alphabet) = (self.catalogue.family(candidate), self.catalogue.alphabet);
        let is_possibility = family.operator() == Op::Temporal(Temporal::Finally, alphabet.task.grammar.everyone());
        let is_unreached = || {
            let goal = family.fillings[candidate.filling][0].extent(alphabet);
            !self.catalogue.views[1 - self.good].letters.iter().any(|&letter| goal.contains(letter))
        };
        is_possibility && candidate.scope == Scope::Initially && is_unreached()
    }

    /// Extends the list to `count` entries, and folds what follows from an entry under it.
    pub fn extend(
        &self,
        list: &mut Vec<Entry>,
        candidates: &[Candidate],
        count: usize,
        meter: &mut Meter,
    ) -> Result<(), StopReason> {
        let best = |group: &Vec<usize>| group.iter().map(|&place| candidates[place].promise).fold(0.0, f32::max);
        let mut open: Vec<(f32, Vec<usize>)> =
            self.catalogue.groups(candidates).into_iter().map(|group| (best(&group), group)).collect();
        let (start, mut least, mut examined) = (meter.work(), 0.0, 0);
        let budget = if self.catalogue.is_sampled() { WORK_FOR_CONFIRMING } else { WORK_FOR_EXAMINING };
        while !self.catalogue.is_sampled() || meter.work() - start < 2 * budget {
            let is_spent = examined >= MOST_EXAMINED || meter.work() - start > budget;
            let top = (0..open.len()).rev().max_by(|&a, &b| open[a].0.total_cmp(&open[b].0));
            let Some(top) = top.filter(|&top| open[top].0 >= least && (list.is_empty() || !is_spent)) else { break };
            let (score, group) = open.remove(top);
            meter.tick(10 * open.len())?;
            let mut members: Vec<&Candidate> = group.iter().map(|&place| &candidates[place]).collect();
            // A copy that the author speaks of stands for the others.
            members.sort_by(|a, b| b.appeal.total_cmp(&a.appeal));
            members.truncate(MOST_COPIES);
            let Some(first) = self.first_lost(&members, meter)? else { continue };
            (members, examined) = (members.split_off(first), examined + 1);
            let (dag, appeal) = (self.catalogue.spelled(members[0]), members[0].appeal);
            let (breach, formula) = (self.breach(&dag, meter)?, self.catalogue.named(&dag));
            let is_restated = |entry: &&mut Entry| {
                entry.copies.is_empty() && entry.loss.is_same(&breach) && names(&entry.formula) == names(&formula)
            };
            if let Some(entry) = list.iter_mut().find(is_restated) {
                // The author has said it, perhaps of one copy only.
                (entry.copies, entry.loss) = self.with_copies(&members, breach, meter)?;
                least = f32::max(least, WORTH_LISTING * score);
            } else if let Some(entry) = list.iter_mut().find(|entry| entry.accounts_for(&formula, &breach, appeal)) {
                if entry.consequences.len() < MOST_CONSEQUENCES && self.is_guarantee(&dag, meter)? {
                    entry.consequences.push(formula);
                }
                least = f32::max(least, WORTH_LISTING * score);
            } else if list.len() >= count {
                break;
            } else if self.is_guarantee(&dag, meter)? {
                let (copies, loss) = self.with_copies(&members, breach, meter)?;
                list.push(Entry { formula, copies, consequences: Vec::new(), loss, appeal });
                least = f32::max(least, WORTH_LISTING * score);
                let is_alike = |group: &[usize]| candidates[group[0]].family == members[0].family;
                open.iter_mut().filter(|entry| is_alike(&entry.1)).for_each(|entry| entry.0 *= SAME_SHAPE);
            }
        }
        Ok(())
    }

    /// Whether the whole models confirm what their sampled runs say, if those are all that was looked at.
    fn is_lost(&self, dag: &Dag, meter: &mut Meter) -> Result<bool, StopReason> {
        let (catalogue, models) = (self.catalogue, &self.catalogue.alphabet.models);
        let [good, faulty] = [self.good, 1 - self.good].map(|side| &models[side..=side]);
        Ok(!catalogue.is_sampled() || (catalogue.holds(dag, good, meter)? && !catalogue.holds(dag, faulty, meter)?))
    }

    fn first_lost(&self, members: &[&Candidate], meter: &mut Meter) -> Result<Option<usize>, StopReason> {
        for (place, member) in members.iter().enumerate().take(MOST_REFUTED) {
            if self.is_lost(&self.catalogue.spelled(member), meter)? {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// The same guarantee for the other members, given where the first is broken.
    fn with_copies(
        &self,
        members: &[&Candidate],
        breach: Breach,
        meter: &mut Meter,
    ) -> Result<(Vec<Variant>, Loss), StopReason> {
        let (mut breaches, mut kept) = (vec![breach], vec![*members[0]]);
        for &&member in &members[1..] {
            let dag = self.catalogue.spelled(&member);
            if self.is_lost(&dag, meter)? && self.is_guarantee(&dag, meter)? {
                breaches.push(self.breach(&dag, meter)?);
                kept.push(member);
            }
        }
        let faulty = self.catalogue.alphabet.models[1 - self.good].structure;
        Ok((self.catalogue.variants(&kept).into_iter().skip(1).collect(), Loss::new(faulty, breaches)))
    }

    fn breach(&self, dag: &Dag, meter: &mut Meter) -> Result<Breach, StopReason> {
        let alphabet = self.catalogue.alphabet;
        let faulty = &alphabet.models[1 - self.good];
        let breach = Breach::new(faulty.structure, &alphabet.labelling(faulty), dag, meter)?;
        assert!(
            !breach.states.is_empty(),
            "`{}` was found to be lost, and the model checker confirms it",
            self.catalogue.named(dag)
        );
        Ok(breach)
    }

    /// Whether every part of it matters in the good model.
    fn is_guarantee(&self, dag: &Dag, meter: &mut Meter) -> Result<bool, StopReason> {
        let good = &self.catalogue.alphabet.models[self.good..=self.good];
        assert!(
            self.catalogue.holds(dag, good, meter)?,
            "`{}` was found to hold, and the model checker refutes it",
            self.catalogue.named(dag)
        );
        Ok(!self.catalogue.is_vacuous(dag, good, meter)?)
    }
}
