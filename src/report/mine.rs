//! Properties of good models.

use std::fmt::{self, Display, Formatter};

use schemars::JsonSchema;
use serde::Serialize;

use super::written::note;
use super::{Ending, Evidence, ForCopy, Frame, Written};
use crate::base::Warning;
use crate::logic::Syntax;

/// How mining has ended.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MineStatus {
    /// There are properties.
    Mined,
    /// There are none.
    None,
    /// A limit was reached. The list is the best for the mutants that were tried.
    #[default]
    Stopped,
}

/// A faulty version of a model, which a property rejects.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct CaughtMutant {
    /// The model that it was made from.
    pub model: String,
    /// The fault, in English.
    pub description: String,
    /// The states whose propositions the fault changes.
    pub relabelled_states: Vec<String>,
    /// The paths on which the property fails.
    pub explanations: Vec<Evidence>,
}

/// A formula that holds in all the models.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct MinedProperty {
    /// The formula.
    #[serde(flatten)]
    pub written: Written,
    /// The same as a sentence.
    pub english: String,
    /// If it says the same of several copies of a component, its part for each. It is their conjunction.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub copies: Vec<ForCopy>,
    /// How many of the mutants it rejects.
    pub rejects: usize,
    /// How many of those no earlier property rejects.
    pub newly_rejects: usize,
    /// The share of the mutants that it rejects, from 0 to 1.
    pub share: f64,
    /// One of them, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mutant: Option<CaughtMutant>,
}

/// Something that holds in the models, and that their author may not have meant.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Suspect {
    /// What holds.
    #[serde(flatten)]
    pub written: Written,
    /// The same as a sentence.
    pub english: String,
    /// Why that is odd.
    pub reason: String,
}

/// The report of `mine`.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct MineReport {
    /// How it has ended.
    pub status: MineStatus,
    /// The properties, the best first.
    pub properties: Vec<MinedProperty>,
    /// What looks like a slip: a value that is never taken, or a property of one copy that its twins lack.
    pub suspicious: Vec<Suspect>,
    /// How many candidates were checked on the models.
    pub candidates: usize,
    /// How many mutants the best of those were tried on.
    pub mutants: usize,
    /// How many mutants no property rejects.
    pub survivors: usize,
    /// The stop, if there was one.
    #[serde(flatten)]
    pub ending: Option<Ending>,
    /// The warnings.
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub(crate) has_sketch: bool,
    #[serde(skip)]
    pub(crate) frame: Frame,
}

impl MineReport {
    fn share(&self, count: usize) -> String {
        match 100.0 * count as f64 / self.mutants as f64 {
            share if share < 9.95 && count > 0 => format!("{:.1}%", share.max(0.1)),
            share => format!("{share:.0}%"),
        }
    }

    fn write_property(&self, f: &mut Formatter<'_>, place: usize, property: &MinedProperty) -> fmt::Result {
        let new = (place > 0).then(|| format!(", and {} that all above accept", self.share(property.newly_rejects)));
        let rejects = format!("Rejects {} of the mutants{}.", self.share(property.rejects), new.unwrap_or_default());
        let (first, others) = property
            .copies
            .split_first()
            .map_or((&property.written, &[][..]), |(first, others)| (&first.written, others));
        let mut remarks = vec![first.formula.to_english()];
        remarks.extend(
            ForCopy::list(others).map(|copies| format!("The same holds for {copies}.")).into_iter().chain([rejects]),
        );
        if let Some(CaughtMutant { model, description, relabelled_states, explanations }) = &property.mutant {
            remarks.push(format!("It catches this one of {model}: {description}."));
            remarks.extend(explanations.iter().take(1).flat_map(|evidence| evidence.path_lines(relabelled_states)));
        }
        // What is pasted into a model must speak of all copies.
        let is_pasted = matches!(self.frame.syntax, Syntax::NuSmv | Syntax::Mcmas | Syntax::Latex);
        if is_pasted { &property.written } else { first }.fmt(f)?;
        remarks.iter().try_for_each(|remark| note(f, self.frame.syntax, format_args!("    {remark}")))
    }
}

impl Display for MineReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut properties = self.properties.iter().enumerate();
        self.frame
            .around(f, |f| properties.try_for_each(|(place, property)| self.write_property(f, place, property)))?;
        if !self.suspicious.is_empty() {
            note(f, self.frame.syntax, "Suspicious:")?;
        }
        for Suspect { written, reason, .. } in &self.suspicious {
            note(f, self.frame.syntax, format_args!("    {}\n        {reason}", written.formula))?;
        }
        let what = if self.has_sketch { "fillings of the sketch" } else { "candidates" };
        let summary = match (self.status, self.candidates) {
            (MineStatus::None, 0) => Some(format!(
                "there are no {what}: no allowed proposition ever changes, or too few operators are allowed"
            )),
            (MineStatus::None, count) => {
                Some(format!("each of the {count} {what} that were tried fails, or is vacuous"))
            }
            _ if self.properties.is_empty() => None,
            _ => Some(format!("{} of {} mutants survive this list", self.survivors, self.mutants)),
        };
        let mut lines = summary.into_iter().chain(self.ending.as_ref().map(Ending::to_string));
        lines.try_for_each(|line| note(f, self.frame.syntax, line))
    }
}
