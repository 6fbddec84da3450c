//! Where MCMAS 1.3 is known to depart from the textbook: under fairness, and for a goal that holds nowhere.

use super::attractor::{escape, until};
use super::strict::is_strategic;
use super::{Named, apply, apply_cost, unfair_states};
use crate::base::{Meter, StopReason};
use crate::logic::{Dag, Formula, FormulaError, NodeId, Op, Quantifier, Temporal};
use crate::model::{Coalition, Language, Players, Sample, StateSet, Structure};

/// For each structure, whether MCMAS would accept it, if that is known to be able to differ from what [`check`](crate::check)
/// says with [`Initial::All`](crate::Initial::All). It can for an ISPL model with a `Fairness` section, or with a
/// joint action that has no successor.
pub fn check_as_mcmas(formula: &Formula, sample: &Sample) -> Result<Vec<Option<bool>>, FormulaError> {
    formula.bind(sample.players())?;
    Ok(Meter::without_limits(|meter| {
        sample.iter().map(|(_, structure)| mcmas_verdict(formula, structure, sample.players(), meter)).collect()
    }))
}

/// The same for one structure, among the players of its sample.
pub(super) fn mcmas_verdict(
    formula: &Formula,
    structure: &Structure,
    players: Players,
    meter: &mut Meter,
) -> Result<Option<bool>, StopReason> {
    if structure.leaks().is_none() && !(structure.language() == Some(Language::Ispl) && structure.features().gaps) {
        return Ok(None);
    }
    let formula = &formula.without_weak(|who| who == Quantifier::Exists);
    let Ok(dag) = formula.bind(players) else { return Ok(None) };
    let value = evaluate(&Named { structure, formula }, &dag, meter)?;
    Ok(Some(structure.initial().iter().all(|&state| value.contains(state))))
}

fn evaluate(model: &Named, dag: &Dag, meter: &mut Meter) -> Result<StateSet, StopReason> {
    let leaks = model.structure.leaks();
    let (arena, exists) = (model.structure.arena(), Coalition::EXISTS);
    let (mut values, none): (Vec<StateSet>, _) = (Vec::new(), StateSet::default());
    // The states with a move out of the fair ones, or just those to where a proposition of `Fairness` holds.
    let exits = |name: Option<&str>| {
        let leads_there =
            |props: &[_]| name.is_none_or(|name| props.iter().any(|&prop| model.structure.proposition(prop) == name));
        let exits = leaks.iter().flat_map(|leaks| &leaks.exits);
        StateSet::of(arena.state_count(), exits.filter(|exit| leads_there(&exit.1)).map(|exit| exit.0))
    };
    for node in dag.nodes() {
        let operand = |id: NodeId| values.get(id.index()).unwrap_or(&none);
        let (left, right) = (operand(node.left), operand(node.right));
        meter.tick(apply_cost(arena, node.label))?;
        let textbook = apply(model, node.label, left, right);
        values.push(match (node.label, dag[node.right].label) {
            (Op::Temporal(Temporal::Finally | Temporal::Until, _), _)
                if leaks.is_none() && right.is_empty() && is_strategic(arena, node.label) =>
            {
                right.clone()
            }
            _ if leaks.is_none() => textbook,
            (Op::Temporal(temporal, coalition), goal) if coalition.len() > model.structure.agents().len() => {
                let seen = if let Op::Prop(prop) = goal {
                    exits(Some(model.formula.proposition(prop)))
                } else {
                    StateSet::empty(arena.state_count())
                };
                match temporal {
                    Temporal::Next => textbook.union(&seen),
                    Temporal::Finally => until(arena, exists, None, &right.union(&seen)).0,
                    Temporal::Until => until(arena, exists, Some(left), &right.union(&seen.intersection(left))).0,
                    _ => textbook,
                }
            }
            (Op::Temporal(Temporal::Until, Coalition::EMPTY), _) => {
                textbook.difference(&until(arena, exists, Some(&right.complement()), &exits(None).difference(right)).0)
            }
            (Op::Temporal(Temporal::Globally, coalition), _) => escape(arena, coalition, None, right).0.complement(),
            (Op::Temporal(Temporal::Until, coalition), _) => {
                let safe =
                    unfair_states(arena, coalition).iter().fold(left.union(right), |safe, unfair| safe.union(unfair));
                let lost = escape(arena, coalition, Some(&right.complement()), &safe).0;
                apply(model, Op::Temporal(Temporal::Finally, coalition), right, right).difference(&lost)
            }
            _ => textbook,
        });
    }
    Ok(values.pop().unwrap_or_default())
}
