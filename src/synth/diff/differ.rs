//! The order of the steps: states that no formula sees, the authors' specifications, the usual shapes, and the learner.

use schemars::JsonSchema;
use serde::Serialize;

use super::breach::{Breach, Loss};
use super::counterexample::Counterexample;
use super::fallback::{enumerated, learned};
use super::rank::{Entry, Ranker};
use super::stuck::Stuck;
use crate::base::{Meter, StopReason};
use crate::logic::Formula;
use crate::model::{Initial, Sample, Structure};
use crate::synth::candidates::alphabet::Alphabet;
use crate::synth::candidates::copies::Variant;
use crate::synth::candidates::{Catalogue, shapes, with_exact_values, with_relations};
use crate::synth::learner::{Error, Options};
use crate::synth::reduce::Task;
use crate::verify::check::Named;
use crate::verify::symbolic::Whole;

/// Where a guarantee comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Origin {
    /// One of the two files states it.
    Specification,
    /// It has one of the shapes that people write.
    Shape,
    /// No such shape tells the models apart, and the learner found it.
    Learner,
}

/// A formula that holds in one model and fails in the other. The model checker has confirmed both.
#[derive(Debug, Clone)]
pub(crate) struct Finding {
    pub formula: Formula,
    pub origin: Origin,
    pub copies: Vec<Variant>,
    pub consequences: Vec<Formula>,
    pub counterexample: Counterexample,
}

/// Each pair has first what is lost, which is about the new model's faults, and then what is gained.
#[derive(Debug, Clone, Default)]
pub(crate) struct Difference {
    /// The old model and the new, with all propositions that the findings have.
    pub models: Sample,
    pub findings: [Vec<Finding>; 2],
    pub stuck: [Option<Stuck>; 2],
    /// The variables whose values were too many to be told apart one by one.
    pub coarse: Vec<String>,
    pub candidates: usize,
    /// Whether a lack of findings proves nothing even so, as the models are not listed.
    pub is_open: bool,
    /// Without a stop, a lack of findings proves that the fragment has no formula that tells the models apart.
    pub stopped: Option<StopReason>,
}

pub(crate) struct Differ<'a> {
    /// Of these, the fragment, the threads and the limits apply.
    pub options: &'a Options,
    /// The most findings on each side. Specifications are listed even beyond that.
    pub counts: [usize; 2],
    /// The authors' specifications that are lost, and those that are gained.
    pub stated: [Vec<Formula>; 2],
    /// Hears how many candidates have been checked.
    pub tell: &'a dyn Fn(usize),
}

/// The model in which a finding of this side holds, and the one in which it fails.
fn sides(models: &Sample, side: usize) -> [&Structure; 2] {
    [models.get(side), models.get(1 - side)]
}

impl Differ<'_> {
    pub fn run(&self, old: &Structure, new: &Structure) -> Result<Difference, Error> {
        let mut difference =
            Difference { models: Sample::new([old.clone(), new.clone()], [])?, ..Difference::default() };
        match self.fill(&mut difference, &mut Meter::new(&self.options.limits)) {
            Err(Error::Stopped(reason)) => Ok(Difference { stopped: Some(reason), ..difference }),
            result => result.map(|()| difference),
        }
    }

    fn fill(&self, difference: &mut Difference, meter: &mut Meter) -> Result<(), Error> {
        let Difference { models, findings, stuck, coarse, candidates, is_open, .. } = difference;
        let mut lists = [Vec::new(), Vec::new()];
        for side in [0, 1] {
            let [good, faulty] = sides(models, side);
            stuck[side] = Stuck::of(faulty, good, meter)?;
            for formula in &self.stated[side] {
                let (dag, model) = (formula.bind(faulty.players())?, Named { structure: faulty, formula });
                let loss = Loss::new(faulty, vec![Breach::new(faulty, &model, &dag, meter)?]);
                lists[side].push(Entry {
                    formula: formula.clone(),
                    copies: Vec::new(),
                    consequences: Vec::new(),
                    loss,
                    appeal: f32::INFINITY,
                });
                findings[side].push(finding(formula, Origin::Specification, [faulty, good], meter)?);
            }
        }
        if models.iter().any(|(_, model)| model.initial().is_empty()) {
            return Ok(());
        }

        let is_sampled = models.iter().any(|(_, model)| model.unlisted().is_some());
        if is_sampled && Whole::are_same(sides(models, 0), true, meter)? {
            return Ok(());
        }
        *is_open = is_sampled;
        *models = with_relations(models, &self.options.fragment, meter)?;
        let task = Task::new(models, &self.options.fragment.clone().for_mining(), None, Initial::All, 0)?;
        let alphabet = Alphabet::new(&task, meter)?;
        let catalogue = Catalogue::new(&alphabet, shapes::families, meter)?;
        for (side, mut list) in lists.into_iter().enumerate() {
            if is_sampled && self.counts[side] == 0 {
                continue;
            }
            let ranker = Ranker { catalogue: &catalogue, good: side, threads: self.options.thread_count() };
            let tell = |tried| {
                *candidates += tried;
                (self.tell)(*candidates);
            };
            let mut found = ranker.candidates(tell, meter)?;
            // That something can now happen is the same news as that it is no longer ruled out.
            found.retain(|candidate| side == 0 || findings[0].is_empty() || !ranker.is_mere_possibility(candidate));
            ranker.extend(&mut list, &found, self.counts[side], meter)?;
            let [good, faulty] = sides(models, side);
            for (place, Entry { formula, copies, consequences, .. }) in list.into_iter().enumerate() {
                if place == findings[side].len() {
                    findings[side].push(finding(&formula, Origin::Shape, [faulty, good], meter)?);
                }
                (findings[side][place].copies, findings[side][place].consequences) = (copies, consequences);
            }
        }

        if findings.iter().all(Vec::is_empty) && !self.counts.contains(&0) {
            if !is_sampled {
                (*models, *coarse) = with_exact_values(models, &self.options.fragment, meter)?;
            }
            for side in [0, 1] {
                let [good, faulty] = sides(models, side);
                if let Some(formula) = if is_sampled { enumerated } else { learned }([good, faulty], self.options)? {
                    findings[side].push(finding(&formula, Origin::Learner, [faulty, good], meter)?);
                }
            }
        }
        Ok(())
    }
}

fn finding(formula: &Formula, origin: Origin, models: [&Structure; 2], meter: &mut Meter) -> Result<Finding, Error> {
    let counterexample = Counterexample::of(formula, &formula.bind(models[0].players())?, models, meter)?;
    Ok(Finding { formula: formula.clone(), origin, copies: Vec::new(), consequences: Vec::new(), counterexample })
}
