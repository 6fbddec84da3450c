//! One mutant's fate, and what is known of the model beforehand.

use std::sync::OnceLock;

use super::changes::{Changes, cone};
use super::sameness::is_same;
use super::subject::{Vocabulary, labelled, offered};
use crate::base::{MEGAWORK, Meter, Names, StopReason, Warning, WarningKind};
use crate::lang::{Model, ReadError, ReadErrorKind, Shapes, System, VarId};
use crate::model::{Explored, Initial, Language, Structure};
use crate::verify::explore::{Backend, Explorer, Need};
use crate::verify::specs::SpecChecker;
use crate::verify::symbolic::{Found, Whole};

/// A mutant may be so many times as large as its model, and may always have so many states.
const GROWTH: usize = 16;
const LEAST_LIMIT: usize = 10_000;
/// With the variables that its specifications do not need, a model may have so many states in any case.
const LEAST_WHOLE_LIMIT: usize = 100_000;
/// The work of making the diagrams of a mutant, or of a model with those variables.
const WORK_FOR_DIAGRAMS: u64 = 2000 * MEGAWORK;

#[derive(Debug)]
pub(crate) enum Fate {
    /// With the numbers of the specifications that fail.
    Caught(Vec<usize>),
    /// With what suggestions are to tell from the model, unless that is too large.
    Survived(Option<Structure>),
    Equivalent,
    Invalid(String),
    Stopped(String),
}

#[derive(Debug)]
pub(crate) struct Trial {
    pub fate: Fate,
    /// The variables whose rules the mutant changes.
    pub touched: Vec<VarId>,
}

/// Why a trial has ended before its time.
enum Ended {
    With(Fate),
    Stop(StopReason),
}

impl From<StopReason> for Ended {
    fn from(reason: StopReason) -> Self {
        Self::Stop(reason)
    }
}

impl From<ReadError> for Ended {
    fn from(error: ReadError) -> Self {
        match error.kind() {
            ReadErrorKind::Stopped(reason) => Self::Stop(*reason),
            ReadErrorKind::TooLarge(cause) => Self::With(Fate::Stopped(cause.clone())),
            cause => Self::With(Fate::Invalid(cause.to_string())),
        }
    }
}

fn if_it_fits<T>(result: Result<T, ReadError>) -> Result<Option<T>, ReadError> {
    match result {
        Err(error) if matches!(error.kind(), ReadErrorKind::TooLarge(_)) => Ok(None),
        other => other.map(Some),
    }
}

/// The least state limit under which a structure like this one can be explored.
fn cost(structure: &Structure) -> usize {
    structure.summary().states.max(structure.arena().move_count() / Explorer::MOVES_PER_STATE)
}

/// A structure that stands for a system, from an explorer with the symbolic back end.
fn unlisted(explorer: &Explorer, model: &Model, system: System) -> Result<Option<Structure>, ReadError> {
    let found = if_it_fits(explorer.find(vec![(model, system)], &[]))?.and_then(|mut found| found.pop());
    Ok(found.and_then(|found| if let Found::Symbolic(structure) = found { Some(structure) } else { None }))
}

pub(crate) struct Baseline {
    model: Model,
    /// The specifications that hold, each with its place among the decidable ones.
    judges: Vec<(usize, usize)>,
    /// For each variable, whether the specifications were checked with it.
    is_checked: Vec<bool>,
    /// With the user's limit, and with the one that comes from the model's cost.
    explorers: [Explorer; 2],
    shapes: Shapes,
    vocabulary: Option<(Vocabulary, Shapes)>,
    /// The variables whose assignments NuSMV would refuse in the model itself.
    refused: Vec<VarId>,
    propositions: Names,
    /// With all variables, unless that is too large.
    whole: Option<Explored>,
    revealed: OnceLock<Option<Explored>>,
    structure: Option<Structure>,
}

impl Baseline {
    /// `holding` has the specifications that the `checker` has confirmed.
    pub fn new(
        model: &Model,
        checker: Option<&SpecChecker>,
        holding: &[usize],
        explorer: &Explorer,
    ) -> Result<Self, ReadError> {
        let (system, specifications) = (model.system(), model.specifications());
        let checked = checker.map(SpecChecker::structure).filter(|_| !holding.is_empty());
        let names: Names = checked.iter().flat_map(|own| own.valuations()).flat_map(|own| own.variables()).collect();
        let is_checked: Vec<bool> =
            system.variables.iter().map(|own| own.is_input || names.find(&own.name).is_some()).collect();

        let all = labelled(model, &offered(model), true);
        let is_unlisted = checker.is_some_and(|own| own.structure().unlisted().is_some());
        let symbolic = |need| {
            let explorer = explorer.with_at_most(LEAST_LIMIT);
            Explorer { backend: Backend::Symbolic, need, most_work: Some(WORK_FOR_DIAGRAMS), ..explorer }
        };
        let sampled = is_unlisted.then(|| unlisted(&symbolic(Need::Search), model, all.clone())).transpose()?.flatten();
        let (whole, part) = match checked {
            _ if is_unlisted => (None, None),
            None => (Some(explorer.states(model, all, &[])?), None),
            Some(checked) => {
                let roomy = explorer.with_at_most((GROWTH * cost(checked)).max(LEAST_WHOLE_LIMIT));
                match if_it_fits(roomy.states(model, all.clone(), &[]))? {
                    Some(whole) => (Some(whole), None),
                    None => (None, if_it_fits(roomy.states(model, narrowed(all, &is_checked), &[]))?),
                }
            }
        };
        if whole.is_none() && sampled.is_none() {
            let message = "with all its variables the model is too large, so suggestions keep to those that the \
                specifications depend on, and some survivors may be equivalent";
            Warning::new(WarningKind::Ignored, message).about(model.name()).emit();
        }
        let structure = whole.clone().or(part).map(|own| Structure::explored(model.name(), model.language(), own));
        let limit = GROWTH.saturating_mul(structure.iter().chain(checked).map(cost).max().unwrap_or(0));
        let structure = structure.or(sampled);
        let rank = |index: usize| specifications[..index].iter().filter(|own| own.is_decidable()).count();
        let variables: Vec<VarId> = (0..system.variables.len()).map(VarId::new).collect();
        Ok(Self {
            model: model.clone(),
            judges: holding.iter().map(|&index| (index, rank(index))).collect(),
            is_checked,
            explorers: match is_unlisted {
                true => [Explorer { most_work: None, ..symbolic(Need::Verdicts) }, symbolic(Need::Verdicts)],
                false => [usize::MAX, limit.max(LEAST_LIMIT)]
                    .map(|limit| Explorer { backend: Backend::Explicit, ..explorer.with_at_most(limit) }),
            },
            shapes: Shapes::new(&system.exprs),
            vocabulary: Vocabulary::of(model).map(|own| (own.shapes(), own)).map(|(shapes, own)| (own, shapes)),
            refused: explorer.refusals(model, &variables)?.into_iter().map(|refusal| refusal.0).collect(),
            propositions: structure.iter().flat_map(Structure::propositions).collect(),
            whole,
            revealed: OnceLock::new(),
            structure,
        })
    }

    /// What suggestions must hold in.
    pub fn structure(&self) -> Option<&Structure> {
        self.structure.as_ref()
    }

    /// Whether the model and its mutants have the symbolic back end.
    pub fn is_unlisted(&self) -> bool {
        self.explorers[0].backend == Backend::Symbolic
    }

    /// A structure that stands for such a mutant with these propositions, unless it is too large.
    pub fn standing_for(
        &self,
        mutant: &Model,
        propositions: &Names,
        is_optional: bool,
    ) -> Result<Option<Structure>, ReadError> {
        unlisted(&self.explorers[1], mutant, labelled(mutant, propositions, is_optional))
    }

    /// For each variable, whether it can bear on a specification that holds.
    pub fn cone(&self) -> Vec<bool> {
        cone(&self.model, &self.judges.iter().map(|judge| judge.0).collect::<Vec<_>>())
    }

    /// The mutant must have the model's decidable specifications. One that `is_generated` has the derived limit.
    pub fn try_mutant(
        &self,
        mutant: Result<Model, ReadError>,
        is_generated: bool,
        meter: &mut Meter,
    ) -> Result<Trial, StopReason> {
        let mut touched = Vec::new();
        let fate = mutant.map_err(Ended::from).and_then(|mutant| {
            let changes = Changes::between(&self.model, &self.shapes, &mutant);
            touched = changes.iter().flat_map(Changes::variables).collect();
            let explorer = &self.explorers[usize::from(is_generated)];
            let suspects: Vec<VarId> = touched.iter().copied().filter(|own| !self.refused.contains(own)).collect();
            match explorer.refusals(&mutant, &suspects)?.pop() {
                Some((_, cause)) => Ok(Fate::Invalid(cause)),
                None => self.fate(&mutant, changes.as_ref(), explorer, meter),
            }
        });
        match fate {
            Ok(fate) | Err(Ended::With(fate)) => Ok(Trial { fate, touched }),
            Err(Ended::Stop(reason)) => Err(reason),
        }
    }

    fn fate(
        &self,
        mutant: &Model,
        changes: Option<&Changes>,
        explorer: &Explorer,
        meter: &mut Meter,
    ) -> Result<Fate, Ended> {
        let pathless = || Fate::Invalid("no fair path is left".to_owned());
        // In ISPL, any variable can end a path by leaving its range.
        let quiet = changes.filter(|own| {
            mutant.language() == Language::Smv && !own.has_constraints && !own.has_claims && own.initially.is_empty()
        });
        if quiet.is_some_and(|own| own.in_steps.is_empty())
            && self.differing(mutant).is_some_and(|own| own.1.is_empty())
        {
            return Ok(Fate::Equivalent);
        }
        let is_unseen = quiet.is_some_and(|own| own.in_steps.iter().all(|own| !self.is_checked[own.index()]));
        if !self.judges.is_empty() && !is_unseen {
            let checker = SpecChecker::new(mutant, explorer)?;
            if checker.structure().initial().is_empty() {
                return Ok(pathless());
            }
            let failing = self.failing(&checker, meter)?;
            if !failing.is_empty() {
                return Ok(Fate::Caught(failing));
            }
        }
        if self.is_unlisted() {
            let Some(model) = &self.structure else { return Ok(Fate::Survived(None)) };
            return Ok(match self.standing_for(mutant, &self.propositions, true)? {
                Some(own) if own.initial().is_empty() => pathless(),
                Some(own)
                    if changes.is_some()
                        && Whole::are_same([model, &own], true, meter)?
                        && self.has_same_terms(mutant, meter)? =>
                {
                    Fate::Equivalent
                }
                _ => Fate::Survived(None),
            });
        }
        let explored = match self.explore(mutant, &self.propositions, explorer) {
            // Only an exploration can show that it has a path.
            other if self.judges.is_empty() => other?,
            other => match if_it_fits(other)? {
                Some(explored) => explored,
                None => return Ok(Fate::Survived(None)),
            },
        };
        if let Some(whole) = self.whole.as_ref().filter(|_| changes.is_some())
            && is_same(whole, &explored, meter)?
            && self.has_same_terms(mutant, meter)?
        {
            return Ok(Fate::Equivalent);
        }
        let structure = Structure::explored(mutant.name(), mutant.language(), explored);
        Ok(if structure.initial().is_empty() { pathless() } else { Fate::Survived(Some(structure)) })
    }

    fn failing(&self, checker: &SpecChecker, meter: &mut Meter) -> Result<Vec<usize>, StopReason> {
        let specifications = checker.model().specifications();
        let decidable: Vec<usize> =
            (0..specifications.len()).filter(|&own| specifications[own].is_decidable()).collect();
        let mut failing = Vec::new();
        for &(index, rank) in &self.judges {
            let verdict = checker.check(decidable[rank], Initial::All, false, meter)?;
            failing.extend(verdict.is_some_and(|verdict| !verdict.holds).then_some(index));
        }
        Ok(failing)
    }

    fn explore(&self, mutant: &Model, propositions: &Names, explorer: &Explorer) -> Result<Explored, ReadError> {
        let system = labelled(mutant, propositions, false);
        explorer.states(mutant, System { is_narrowed: self.whole.is_none(), ..system }, &[])
    }

    /// A survivor with just these propositions, and only the variables that they depend on.
    pub fn survivor(&self, mutant: &Model, propositions: &Names) -> Result<Structure, ReadError> {
        let system =
            System { is_narrowed: mutant.language() == Language::Smv, ..labelled(mutant, propositions, false) };
        Ok(Structure::explored(mutant.name(), mutant.language(), self.explorers[1].states(mutant, system, &[])?))
    }

    fn differing(&self, mutant: &Model) -> Option<(Vocabulary, Vec<[crate::lang::ExprId; 2]>)> {
        let ((own, shapes), other) = (self.vocabulary.as_ref()?, Vocabulary::of(mutant)?);
        own.differing(shapes, &other).map(|pairs| (other, pairs))
    }

    /// For a mutant with the model's graph: whether it can be shown that each step has the same inputs, and each
    /// definition the same values.
    fn has_same_terms(&self, mutant: &Model, meter: &mut Meter) -> Result<bool, Ended> {
        let Some((own, _)) = &self.vocabulary else { return Ok(true) };
        let Some((other, pairs)) = self.differing(mutant) else { return Ok(false) };
        if pairs.is_empty() && mutant.system().variables.iter().all(|variable| !variable.is_input) {
            return Ok(true);
        }
        let explorer = &self.explorers[1];
        let revealed = self.revealed.get_or_init(|| explorer.states(&self.model, own.revealed(own, &[]), &[]).ok());
        // A stop may be why it is missing.
        meter.poll()?;
        let Some(revealed) = revealed else { return Ok(false) };
        let other = if_it_fits(explorer.states(mutant, other.revealed(own, &pairs), &[]))?;
        Ok(other.map_or(Ok(false), |other| is_same(revealed, &other, meter))?)
    }
}

/// The system with only the propositions that read no other variables than these.
fn narrowed(mut system: System, is_kept: &[bool]) -> System {
    let exprs = &system.exprs;
    system.atoms.retain(|atom| exprs.variables_read(vec![atom.holds]).iter().all(|read| is_kept[read.index()]));
    System { is_narrowed: true, ..system }
}
