//! `inspect`: what was understood of a sample.

use std::collections::BTreeMap;

use super::spelling::warn_of_lookalikes;
use super::{Input, Request};
use crate::model::{Side, Structure};
use crate::report::{InspectReport, InspectedProposition, InspectedStructure, RequestError};

impl Request {
    /// Says what was understood of each model, and on which side each proposition occurs.
    pub fn inspect(&self, input: &Input) -> Result<InspectReport, RequestError> {
        let (sample, warnings) = self.gather(|| self.load_as_is(input).inspect(warn_of_lookalikes))?;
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
        let structure = |(side, structure): (Side, &Structure)| InspectedStructure {
            name: structure.name().to_owned(),
            side,
            summary: structure.summary(),
            kripke_states: structure.state_count(),
            propositions: structure.propositions().map(String::from).collect(),
        };
        Ok(InspectReport {
            agents: sample.agents().to_vec(),
            structures: sample.iter().map(structure).collect(),
            propositions: counts.into_iter().map(proposition).collect(),
            warnings,
        })
    }
}
