//! The properties that catch the survivors.

use super::trials::{Mutant, Survivors};
use crate::base::{Listener, Meter, Names, StopReason};
use crate::lang::{Model, ReadErrorKind};
use crate::logic::{Formula, Syntax};
use crate::model::{Language, Sample, Structure};
use crate::report::{AuditReport, MinedProperty, MutantOutcome, RequestError, Writer};
use crate::synth::diff::{Suggestion, suggest};
use crate::synth::learner::Error;
use crate::tasks::{Request, Status};
use crate::verify::audit::Baseline;
use crate::verify::check::{Named, holds_at};

pub(super) const DEFAULT_COUNT: usize = 10;

/// The places of the formulas that fail in a structure.
fn failing(formulas: &[&Formula], structure: &Structure, meter: &mut Meter) -> Result<Vec<usize>, StopReason> {
    let mut failing = Vec::new();
    for (place, &formula) in formulas.iter().enumerate() {
        let Ok(dag) = formula.bind(structure.players()) else { continue };
        let verdicts = holds_at(&Named { structure, formula }, &dag, structure.initial(), meter)?;
        failing.extend(verdicts.contains(&false).then_some(place));
    }
    Ok(failing)
}

impl Request {
    pub(super) fn suggest_for(
        &self,
        model: &Model,
        baseline: &Baseline,
        mutants: &[Mutant],
        Survivors { mut kept, dropped }: Survivors,
        report: &mut AuditReport,
    ) -> Result<(), RequestError> {
        let count = self.count.unwrap_or(DEFAULT_COUNT);
        let Some(good) = baseline.structure().filter(|_| count > 0 && !kept.is_empty()) else { return Ok(()) };
        self.tell(Status::Stage("looking for suggestions"));
        // One of the user's own may be over other names, and would take the model's away from all formulas.
        kept.retain(|(_, own)| {
            own.agents() == good.agents() && good.propositions().all(|name| own.has_proposition(name))
        });
        let (numbers, faulty): (Vec<usize>, Vec<Structure>) = kept.into_iter().unzip();
        let is_smv = model.language() == Language::Smv;
        // Only the model's own groups have names that a formula in ISPL can use.
        let fragment = if is_smv { self.options.fragment.clone() } else { self.options.fragment.clone().groups() };
        let options = self.options.clone().fragment(fragment);
        let mut found = suggest(good, &faulty, count, &options)?;
        if found.stopped.is_none() {
            match Listener::mute(|| found.learn_more(count, &options)) {
                Err(Error::Stopped(reason)) => found.stopped = Some(reason),
                other => other?,
            }
        }
        let formulas: Vec<&Formula> = found.list.iter().map(|suggestion| &suggestion.formula).collect();
        for (place, suggestion) in found.list.iter().enumerate() {
            for &caught in &suggestion.catches {
                report.mutants[mutants[numbers[caught]].place].caught_by_suggestions.push(place);
            }
        }

        let (dropped, names): (Vec<&Mutant>, Names) = (
            dropped.into_iter().map(|number| &mutants[number]).filter(|_| !formulas.is_empty()).collect(),
            formulas.iter().flat_map(|formula| formula.propositions()).collect(),
        );
        let results = self.each_mutant(&dropped, |mutant, meter| {
            match mutant.compile(model).and_then(|mutant| baseline.survivor(&mutant, &names)) {
                Ok(structure) => failing(&formulas, &structure, meter),
                Err(error) => {
                    if let ReadErrorKind::Stopped(reason) = error.kind() {
                        Err(*reason)
                    } else {
                        Ok(Vec::new())
                    }
                }
            }
        });
        let stop = found.stopped.or(results.iter().find_map(|result| result.as_ref().err().copied()));
        for (mutant, result) in dropped.iter().zip(results) {
            report.mutants[mutant.place].caught_by_suggestions = result.unwrap_or_default();
        }

        self.list_suggestions(is_smv, &found.list, &found.models, report)?;
        stop.map_or(Ok(()), |reason| Err(reason.into()))
    }

    /// The mutants must say already which of them they are caught by. The first of the `models` is the good one.
    pub(super) fn list_suggestions(
        &self,
        is_smv: bool,
        suggestions: &[Suggestion],
        models: &Sample,
        report: &mut AuditReport,
    ) -> Result<(), RequestError> {
        let formulas: Vec<&Formula> = suggestions.iter().map(|suggestion| &suggestion.formula).collect();
        let writer = self.clone().syntax(if is_smv { Syntax::NuSmv } else { Syntax::Mcmas });
        let (list, frame) = writer.write_all(&formulas, &Sample::new([models.get(0).clone()], [])?)?;
        let survivors = || report.mutants.iter().filter(|mutant| mutant.outcome == MutantOutcome::Survived);
        let writer = Writer { syntax: writer.syntax, sample: models };
        for (place, (written, suggestion)) in list.into_iter().zip(suggestions).enumerate() {
            let rejects = survivors().filter(|own| own.caught_by_suggestions.contains(&place)).count();
            let newly_rejects = survivors().filter(|own| own.caught_by_suggestions.first() == Some(&place)).count();
            let (english, share) = (written.formula.to_english(), rejects as f64 / survivors().count() as f64);
            let copies = writer.write_copies(&suggestion.copies)?;
            let property = MinedProperty { written, english, copies, rejects, newly_rejects, share, mutant: None };
            report.suggestions.push(property);
        }
        report.frame = frame;
        Ok(())
    }
}
