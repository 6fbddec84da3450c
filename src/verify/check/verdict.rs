//! A formula's verdict on each structure of a sample.

use super::{Labelling, holds_at};
use crate::base::{Meter, StopReason};
use crate::logic::{Dag, Formula, FormulaError};
use crate::model::{Arena, Initial, PropId, Sample, Side, StateId, StateSet, Structure};
use crate::verify::symbolic::Whole;

/// A structure, seen through a formula's numbering of propositions.
pub(crate) struct Named<'a> {
    pub structure: &'a Structure,
    pub formula: &'a Formula,
}

impl Labelling for Named<'_> {
    fn arena(&self) -> &Arena {
        self.structure.arena()
    }

    fn states_with(&self, prop: PropId) -> StateSet {
        self.structure.states_with(self.formula.proposition(prop))
    }

    fn has(&self, state: StateId, prop: PropId) -> bool {
        let name = self.formula.proposition(prop);
        self.structure.label(state).iter().any(|&own| self.structure.proposition(own) == name)
    }
}

/// What a formula says of one structure.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The structure's name.
    pub name: String,
    /// Its side of the sample.
    pub side: Side,
    /// Whether the formula accepts it. Under [`Initial::Each`], a negative counts as accepted as
    /// soon as one of its initial states is.
    pub accepted: bool,
    /// The examples that the formula gets wrong here: 0 or 1, except under [`Initial::Each`].
    pub errors: usize,
    /// The initial states at which the formula does not say what the side asks for.
    pub contrary_states: Vec<String>,
}

/// What a formula says of a sample.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// One verdict for each structure, in the sample's order.
    pub verdicts: Vec<Verdict>,
}

impl Report {
    /// The number of examples that the formula gets wrong.
    pub fn errors(&self) -> usize {
        self.verdicts.iter().map(|verdict| verdict.errors).sum()
    }

    /// Whether it accepts every positive and rejects every negative.
    pub fn is_consistent(&self) -> bool {
        self.errors() == 0
    }
}

/// Model-checks a formula on every structure of a sample.
///
/// A proposition that a structure does not have is false there. An agent that it does not have is
/// an error.
pub fn check(formula: &Formula, sample: &Sample, initial: Initial) -> Result<Report, FormulaError> {
    let dag = formula.bind(sample.players())?;
    Ok(Meter::without_limits(|meter| check_metered(formula, &dag, sample, initial, meter)))
}

/// `dag` is `formula` bound to the sample's agents.
pub(crate) fn check_metered(
    formula: &Formula,
    dag: &Dag,
    sample: &Sample,
    initial: Initial,
    meter: &mut Meter,
) -> Result<Report, StopReason> {
    let verdict = |(side, structure): (Side, &Structure)| {
        if let Some(whole) = Whole::of(structure) {
            return whole.verdict(formula, side, initial, meter);
        }
        let holds = holds_at(&Named { structure, formula }, dag, structure.initial(), meter)?;
        let contrary = structure.initial().iter().zip(&holds).filter(|&(_, &holds)| holds != side.wanted());
        let contrary_states: Vec<String> =
            contrary.map(|(&state, _)| structure.state_name(state).into_owned()).collect();
        let wrong = match initial.needs_every_state(side) {
            true => !contrary_states.is_empty(),
            false => contrary_states.len() == holds.len(),
        };
        Ok(Verdict {
            name: structure.name().to_owned(),
            side,
            accepted: side.wanted() != wrong,
            errors: if initial == Initial::Each { contrary_states.len() } else { usize::from(wrong) },
            contrary_states,
        })
    };
    Ok(Report { verdicts: sample.iter().map(verdict).collect::<Result<_, StopReason>>()? })
}
