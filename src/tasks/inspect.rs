//! `inspect`: what was understood of a sample.

use std::collections::BTreeMap;

use super::spelling::warn_of_lookalikes;
use super::{Input, Request};
use crate::base::{MEGAWORK, StopReason};
use crate::model::{Side, Structure};
use crate::report::{Counts, InspectReport, InspectedProposition, InspectedStructure, RequestError};
use crate::verify::explore::{Backend, Need};
use crate::verify::symbolic::{Whole, saturated};

/// The work that counting the moves of a model may take, if they are not listed.
const WORK_FOR_MOVES: u64 = 3000 * MEGAWORK;

impl Request {
    fn inspected(&self, side: Side, structure: &Structure) -> Result<InspectedStructure, StopReason> {
        let (mut summary, mut kripke_states, whole) =
            (structure.summary(), structure.state_count(), Whole::of(structure));
        let (mut sizes, mut moves) = (
            [summary.states, summary.initial_states, summary.dead_ends].map(Into::into),
            Some(summary.transitions.into()),
        );
        if let Some(whole) = whole {
            (sizes, moves, kripke_states) = whole.with(&mut self.meter(), |own| {
                let sizes = [own.reached(), own.starts(), &own.dead_ends()].map(|set| own.count(set));
                (sizes, own.moves(WORK_FOR_MOVES), saturated(&own.count(&own.live)).max(1))
            })?;
            summary.transitions = moves.as_ref().map_or(usize::MAX, saturated);
        }
        let [states, initial_states, dead_ends] = sizes.map(|count| count.to_string());
        Ok(InspectedStructure {
            name: structure.name().to_owned(),
            side,
            summary,
            kripke_states,
            propositions: structure.propositions().map(String::from).collect(),
            backend: if whole.is_some() { Backend::Symbolic } else { Backend::Explicit },
            counts: Counts { states, transitions: moves.map(|count| count.to_string()), initial_states, dead_ends },
        })
    }

    /// Says what was understood of each model, and on which side each proposition occurs.
    pub fn inspect(&self, input: &Input) -> Result<InspectReport, RequestError> {
        let ((structures, sample), warnings) = self.gather(|| {
            let sample = self.load_as_is(input, Need::Evidence).inspect(warn_of_lookalikes)?;
            let structures = sample.iter().map(|(side, structure)| self.inspected(side, structure));
            Ok((structures.collect::<Result<_, _>>()?, sample))
        })?;
        let mut counts: BTreeMap<&str, [usize; 2]> = BTreeMap::new();
        for (side, structure) in sample.iter() {
            structure.propositions().for_each(|name| counts.entry(name).or_default()[side as usize] += 1);
        }
        let proposition = |(name, [positives, negatives]): (&str, [usize; 2])| {
            let side = match (positives, negatives) {
                (_, 0) => "positive",
                (0, _) => "negative",
                _ => "both",
            };
            InspectedProposition { name: name.to_owned(), side, positives, negatives }
        };
        Ok(InspectReport {
            agents: sample.agents().to_vec(),
            structures,
            propositions: counts.into_iter().map(proposition).collect(),
            warnings,
        })
    }
}
