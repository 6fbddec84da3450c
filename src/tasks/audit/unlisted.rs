//! Suggestions for a model whose states are not listed: its mined properties are checked on each survivor.

use super::suggestions::DEFAULT_COUNT;
use super::trials::Mutant;
use crate::base::{Listener, Meter, Names, StopReason};
use crate::lang::{Model, ReadErrorKind};
use crate::model::{Language, Sample};
use crate::report::{AuditReport, MutantOutcome, RequestError};
use crate::synth::diff::Suggestion;
use crate::synth::mine::{Miner, Property};
use crate::tasks::{Request, Status};
use crate::verify::audit::Baseline;
use crate::verify::symbolic::Whole;

/// The properties that the suggestions are chosen from.
const MINED: usize = 30;

/// The places of the properties that fail in a mutant.
fn failing(
    baseline: &Baseline,
    mutant: &Model,
    properties: &[Property],
    meter: &mut Meter,
) -> Result<Vec<usize>, StopReason> {
    let names: Names = properties.iter().flat_map(|property| property.formula.propositions()).collect();
    let structure = baseline.standing_for(mutant, &names, false).or_else(|error| match error.kind() {
        ReadErrorKind::Stopped(reason) => Err(*reason),
        _ => Ok(None),
    })?;
    let Some((structure, whole)) = structure.as_ref().and_then(|own| Some((own, Whole::of(own)?))) else {
        return Ok(Vec::new());
    };
    let mut failing = Vec::new();
    for (place, Property { formula, .. }) in properties.iter().enumerate() {
        let is_readable = formula.propositions().all(|name| structure.has_proposition(name))
            && formula.bind(structure.players()).is_ok();
        failing.extend((is_readable && !whole.holds(formula, true, meter)?).then_some(place));
    }
    Ok(failing)
}

impl Request {
    pub(super) fn suggest_unlisted(
        &self,
        model: &Model,
        baseline: &Baseline,
        mutants: &[Mutant],
        report: &mut AuditReport,
    ) -> Result<(), RequestError> {
        let count = self.count.unwrap_or(DEFAULT_COUNT);
        let survivors: Vec<&Mutant> =
            mutants.iter().filter(|own| report.mutants[own.place].outcome == MutantOutcome::Survived).collect();
        let Some(good) = baseline.structure().filter(|_| count > 0 && !survivors.is_empty()) else { return Ok(()) };
        self.tell(Status::Stage("looking for suggestions"));
        let models = Sample::new([good.clone()], [])?;
        let mined = Listener::mute(|| Miner::new(&self.options).seed(self.seed).count(MINED).run(&models))?;
        let results = self.each_mutant(&survivors, |mutant, meter| {
            mutant.compile(model).map_or(Ok(Vec::new()), |mutant| failing(baseline, &mutant, &mined.properties, meter))
        });
        let stop = mined.stopped.or(results.iter().find_map(|result| result.as_ref().err().copied()));
        let caught = |place: usize| {
            (0..results.len()).filter(|&own| results[own].as_ref().is_ok_and(|own| own.contains(&place))).collect()
        };
        let (catches, mut list): (Vec<Vec<usize>>, _) = ((0..mined.properties.len()).map(caught).collect(), Vec::new());
        while list.len() < count {
            let is_new = |own: &&usize| report.mutants[survivors[**own].place].caught_by_suggestions.is_empty();
            let gain = |place: &usize| catches[*place].iter().filter(is_new).count();
            let Some(best) = (0..catches.len()).rev().max_by_key(gain).filter(|best| gain(best) > 0) else { break };
            catches[best]
                .iter()
                .for_each(|&own| report.mutants[survivors[own].place].caught_by_suggestions.push(list.len()));
            let Property { formula, copies, .. } = mined.properties[best].clone();
            list.push(Suggestion { formula, copies, catches: catches[best].clone() });
        }
        self.list_suggestions(model.language() == Language::Smv, &list, &models, report)?;
        stop.map_or(Ok(()), |reason| Err(reason.into()))
    }
}
