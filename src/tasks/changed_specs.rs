//! The specifications of two versions of a model whose verdicts differ.

use super::specs::english;
use super::{Request, Status};
use crate::base::{Meter, Warning, WarningKind};
use crate::lang::{Model, ReadErrorKind, Specification, SpecificationKind};
use crate::logic::Formula;
use crate::model::{Language, Sample};
use crate::report::{Guarantee, RequestError, StatedAt, Statement};
use crate::synth::diff::{Counterexample, Origin};
use crate::verify::explore::Need;
use crate::verify::specs::SpecChecker;

/// Each pair has what is lost, and then what is gained.
#[derive(Default)]
pub(super) struct ChangedSpecs {
    /// Those that a formula says of the explored models.
    pub formulas: [Vec<(Formula, StatedAt)>; 2],
    pub others: [Vec<Guarantee>; 2],
    /// How many could not be checked on both models.
    pub unchecked: usize,
}

/// Which of a pair a specification with these verdicts belongs to.
fn side_of([old, new]: [bool; 2]) -> Option<usize> {
    (old != new).then_some(usize::from(new))
}

fn stated_at(model: &Model, specification: &Specification) -> StatedAt {
    let Specification { line, kind, name, .. } = specification.clone();
    StatedAt { file: model.name().to_owned(), line, kind, name }
}

impl Request {
    /// Checks those of either file on both. `sample` has the old model and the new, explored.
    pub(super) fn changed_specs(
        &self,
        models: &[Model; 2],
        sample: &Sample,
        changed: &mut ChangedSpecs,
    ) -> Result<(), RequestError> {
        let mut all: Vec<(&Specification, StatedAt)> = Vec::new();
        for model in models.iter().rev() {
            for specification in model.specifications() {
                let is_new = all.iter().all(|known| known.0 != specification);
                all.extend(is_new.then(|| (specification, stated_at(model, specification))));
            }
        }
        let (mut meter, mut open, total) = (self.meter(), Vec::new(), all.len());
        for (done, (specification, place)) in all.into_iter().enumerate() {
            self.tell(Status::Counting { things: "specifications", done, total });
            let is_smv = models[0].language() == Language::Smv;
            let is_allowed = specification.atoms().all(|name| self.options.fragment.allows_proposition(name, is_smv));
            let formula = specification.formula.as_ref().filter(|_| is_allowed);
            match formula
                .map(|formula| self.verdicts_on_both(formula, sample, &mut meter))
                .transpose()?
                .flatten()
                .zip(formula)
            {
                Some((verdicts, formula)) => side_of(verdicts)
                    .into_iter()
                    .for_each(|side| changed.formulas[side].push((formula.clone(), place.clone()))),
                None if is_allowed && specification.is_decidable() => open.push((specification.clone(), place)),
                None => changed.unchecked += 1,
            }
        }
        if !open.is_empty() {
            self.check_apart(models, sample, open, changed, &mut meter)?;
        }
        Ok(())
    }

    /// `None` if a model lacks one of its propositions or agents.
    fn verdicts_on_both(
        &self,
        formula: &Formula,
        sample: &Sample,
        meter: &mut Meter,
    ) -> Result<Option<[bool; 2]>, RequestError> {
        let is_known = |name| sample.iter().all(|(_, model)| model.has_proposition(name));
        if !formula.propositions().all(is_known) || formula.bind(sample.players()).is_err() {
            return Ok(None);
        }
        let verdicts = self.verdicts(formula, sample, meter)?;
        Ok(Some([verdicts[0].accepted, verdicts[1].accepted]))
    }

    /// For specifications that need an exploration of their own, such as those in LTL.
    fn check_apart(
        &self,
        models: &[Model; 2],
        sample: &Sample,
        mut open: Vec<(Specification, StatedAt)>,
        changed: &mut ChangedSpecs,
        meter: &mut Meter,
    ) -> Result<(), RequestError> {
        changed.unchecked += open.len();
        let mut checkers = Vec::new();
        for model in models {
            let readable = model.stating(open.iter().map(|entry| &entry.0))?;
            let mut verdicts = readable.specifications().iter().map(Specification::is_decidable);
            open.retain(|_| verdicts.next() == Some(true));
        }
        for model in models.iter().filter(|_| !open.is_empty()) {
            let model = model.stating(open.iter().map(|entry| &entry.0))?;
            match self.reading(|reader| Ok(SpecChecker::new(&model, &reader.needing(Need::Evidence).explorer)?)) {
                Err(RequestError::Read(error)) if !matches!(error.kind(), ReadErrorKind::Io(_)) => {
                    Warning::new(WarningKind::Ignored, format!("some specifications are not compared: {error}")).emit();
                    return Ok(());
                }
                checker => checkers.push(checker?),
            }
        }
        for (index, (specification, place)) in open.into_iter().enumerate() {
            let mut check = |side: usize, explains| checkers[side].check(index, self.options.initial, explains, meter);
            let (Some(old), Some(new)) = (check(0, false)?, check(1, false)?) else { continue };
            changed.unchecked -= 1;
            let Some(side) = side_of([old.holds, new.holds]) else { continue };
            let explanations = check(1 - side, true)?.into_iter().flat_map(|verdict| verdict.explanations);
            let trace =
                explanations.filter(|own| !own.holds).map(|own| own.trace).min_by_key(|trace| trace.steps.len());
            // An invariant mostly says the same as `AG`, and other losses can then be folded under it.
            let always = (specification.kind == SpecificationKind::Invariant)
                .then(|| Formula::from_smv(&format!("AG ({})", specification.text)));
            if let Some(Ok(formula)) = always
                && self.verdicts_on_both(&formula, sample, meter)?.and_then(side_of) == Some(side)
            {
                changed.formulas[side].push((formula, place));
                continue;
            }
            let (atoms, structures) =
                (specification.atoms().collect(), [1 - side, side].map(|side| checkers[side].structure()));
            let counterexample =
                trace.map(|trace| Counterexample::cut(&trace, &atoms, structures, meter)).transpose()?;
            changed.others[side].push(Guarantee {
                statement: as_stated(&specification, models[0].language()),
                english: english(&specification),
                origin: Origin::Specification,
                specification: Some(place),
                copies: Vec::new(),
                consequences: Vec::new(),
                counterexample: counterexample.unwrap_or_default(),
            });
        }
        Ok(())
    }
}

fn as_stated(specification: &Specification, language: Language) -> Statement {
    let keyword = match (language, specification.kind) {
        (Language::Smv, SpecificationKind::Invariant) => "INVARSPEC ",
        (Language::Smv, SpecificationKind::Ltl) => "LTLSPEC ",
        (Language::Smv, _) => "CTLSPEC ",
        _ => "",
    };
    let size = specification.claim.iter().flatten().map(|claim| claim.gates(None).len()).sum();
    Statement::Other { formula: format!("{keyword}{};", specification.text), size }
}
