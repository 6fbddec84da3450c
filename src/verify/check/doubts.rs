//! Verdicts that are right, but may not mean what their reader takes them to.

use super::mcmas::mcmas_verdict;
use super::strict::{evaluate_strictly, is_strategic};
use super::{Named, holds_at};
use crate::base::{Meter, StopReason, Warning, WarningKind, quoted_list};
use crate::logic::{Dag, Formula, Op};
use crate::model::{Initial, Sample, Structure};
use crate::verify::symbolic::Whole;

/// The formula's values at the initial states under the [stricter reading](super::strict), if that can matter.
fn strict_values(model: &Named, dag: &Dag, meter: &mut Meter) -> Result<Option<Vec<bool>>, StopReason> {
    let structure = model.structure;
    if structure.features().is_monotone() || !dag.nodes().iter().any(|node| is_strategic(structure.arena(), node.label))
    {
        return Ok(None);
    }
    let value = evaluate_strictly(model, dag, meter)?;
    Ok(Some(structure.initial().iter().map(|&state| value.contains(state)).collect()))
}

/// A verdict that `ours` gives an example, and `strict` does not. Both are the values at the initial states.
fn changed_verdict(ours: &[bool], strict: &[bool], initial: Initial) -> Option<bool> {
    if initial == Initial::Each {
        return ours.iter().zip(strict).find(|(ours, strict)| ours != strict).map(|(&ours, _)| ours);
    }
    let verdict =
        |values: &[bool]| if initial == Initial::Any { values.contains(&true) } else { !values.contains(&false) };
    Some(verdict(ours)).filter(|&ours| ours != verdict(strict))
}

/// Whether the stricter reading would change the verdict on some example.
pub(crate) fn rests_on_vacuous_win(
    formula: &Formula,
    sample: &Sample,
    initial: Initial,
    meter: &mut Meter,
) -> Result<bool, StopReason> {
    let Ok(dag) = formula.bind(sample.players()) else { return Ok(false) };
    for (_, structure) in sample.iter() {
        let model = Named { structure, formula };
        let Some(strict) = strict_values(&model, &dag, meter)? else { continue };
        let ours = holds_at(&model, &dag, structure.initial(), meter)?;
        if changed_verdict(&ours, &strict, initial).is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Warns, in the same words for all formulas, if a coalition has an agent that does not see everything.
pub(crate) fn warn_of_hidden_state(formula: &Formula, sample: &Sample) {
    let is_blinkered = |op: Op, structure: &Structure| {
        let is_blind = |agent| {
            Whole::of(structure).map_or(structure.arena().views.of(agent).is_some(), |whole| whole.hides_from(agent))
        };
        let Op::Temporal(_, coalition) = op else { return false };
        coalition.len() <= structure.agents().len() && coalition.members().any(is_blind)
    };
    let Some(dag) = formula.bind(sample.players()).ok().filter(|_| formula.has_coalitions()) else { return };
    if sample.iter().any(|(_, structure)| dag.nodes().iter().any(|node| is_blinkered(node.label, structure))) {
        let message = "strategies assume perfect information, but an agent of a coalition does not see the whole state, \
            so `mcmas -uniform` may disagree";
        Warning::new(WarningKind::OtherTool, message).emit();
    }
}

/// Warns of each structure whose verdict rests on a vacuous win, and of each to which MCMAS would give another.
pub(crate) fn warn_of_doubts(
    formula: &Formula,
    sample: &Sample,
    initial: Initial,
    meter: &mut Meter,
) -> Result<(), StopReason> {
    // A formula that does not fit the sample has no verdicts.
    let Ok(dag) = formula.bind(sample.players()) else { return Ok(()) };
    warn_of_hidden_state(formula, sample);
    for (_, structure) in sample.iter() {
        if structure.unlisted().is_some() {
            if formula.has_coalitions() && !structure.features().is_monotone() {
                let how = vacuous_ways(structure);
                let message =
                    format!("a coalition may win by {how}; the symbolic back end does not tell where one does");
                Warning::new(WarningKind::VacuousWin, message).about(structure.name()).emit();
            }
            continue;
        }
        let model = Named { structure, formula };
        let strict = strict_values(&model, &dag, meter)?;
        let theirs = mcmas_verdict(formula, structure, sample.players(), meter)?;
        if strict.is_none() && theirs.is_none() {
            continue;
        }
        let values = holds_at(&model, &dag, structure.initial(), meter)?;
        if let Some(holds) = strict.and_then(|strict| changed_verdict(&values, &strict, initial)) {
            let (verdict, how) = (if holds { "holds" } else { "fails" }, vacuous_ways(structure));
            let message = format!("`{formula}` {verdict} only because a coalition wins by {how}");
            Warning::new(WarningKind::VacuousWin, message).about(structure.name()).emit();
        }
        let ours = !values.contains(&false);
        if theirs == Some(!ours) {
            let why = match structure.leaks() {
                Some(_) => "it departs from the textbook under fairness",
                None => "it lets no coalition reach a goal that holds in no state",
            };
            let message = format!("MCMAS would find `{formula}` {}, as {why}", !ours);
            Warning::new(WarningKind::OtherTool, message).about(structure.name()).emit();
        }
    }
    Ok(())
}

fn vacuous_ways(structure: &Structure) -> String {
    let how = if structure.features().fair_play { "leaving no fair path" } else { "a choice that has no successor" };
    match structure.overflowing() {
        [] => how.into(),
        names => format!("{how} (a step can take {} out of range)", quoted_list(names)),
    }
}
