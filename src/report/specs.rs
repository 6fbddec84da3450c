//! The verdicts on a model's own specifications.

use std::fmt::{self, Display, Formatter};

use schemars::JsonSchema;
use serde::Serialize;

use super::{Account, Ending};
use crate::base::{Names, Warning};
use crate::lang::{Specification, SpecificationKind};

/// What has become of one specification.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SpecStatus {
    /// It holds.
    Holds,
    /// It fails.
    Fails,
    /// It is of a kind that cannot be checked.
    Skipped,
    /// A stop came first.
    Stopped,
}

/// A part of a specification that has no bearing on its verdict.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct VacuousPart {
    /// The part, as the model's text has it.
    pub text: String,
    /// The line on which it starts.
    pub line: usize,
    /// Why, such as "the premise `x = 3` is never true".
    pub reason: String,
    /// Whether the model never puts the part to the test, which is mostly a mistake. Otherwise the part is only
    /// superfluous, and something stronger holds.
    pub untested: bool,
}

impl Display for VacuousPart {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` could be anything: {}", self.text, self.reason)
    }
}

/// One specification, with its verdict.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct CheckedSpec {
    /// The specification in the model's syntax.
    pub text: String,
    /// Whether it holds. Unknown if it was skipped, or a stop came first.
    pub holds: Option<bool>,
    /// The same, with the cause where it is unknown.
    pub status: SpecStatus,
    /// Its logic.
    pub kind: SpecificationKind,
    /// The line on which it starts.
    pub line: usize,
    /// The name that the model gives it.
    pub name: Option<String>,
    /// Whether it holds with a part that could be anything. Only an audit and an explanation look for that.
    pub vacuous: Option<bool>,
    /// The largest of those parts.
    pub vacuous_parts: Vec<VacuousPart>,
    /// Why it has its verdict, if that was asked.
    #[serde(flatten)]
    pub account: Option<Account>,
}

impl CheckedSpec {
    /// One that has no verdict yet.
    pub(crate) fn open(specification: &Specification) -> Self {
        let status = if specification.is_decidable() { SpecStatus::Stopped } else { SpecStatus::Skipped };
        let Specification { text, kind, line, name, .. } = specification.clone();
        Self { text, holds: None, status, kind, line, name, vacuous: None, vacuous_parts: Vec::new(), account: None }
    }
}

impl Display for CheckedSpec {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mark = match self.status {
            SpecStatus::Holds => "holds",
            SpecStatus::Fails => "FAILS",
            SpecStatus::Skipped => "skipped",
            SpecStatus::Stopped => "stopped",
        };
        let name = self.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        writeln!(f, "{mark:<7} {name}{}", self.text)?;
        self.vacuous_parts.iter().try_for_each(|part| writeln!(f, "        vacuously, as {part}"))?;
        self.account.iter().try_for_each(|account| writeln!(f, "\n{account}\n"))
    }
}

/// What a model's specifications come to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SpecsStatus {
    /// All were checked, and hold.
    Passed,
    /// None fails, but some were skipped, or the model has no path for any to fail on.
    Incomplete,
    /// One fails.
    Failed,
    /// All were skipped, or there are none. The model was not explored.
    NothingChecked,
    /// A limit was reached.
    Stopped,
}

/// The report of `check --specs`.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct SpecsReport {
    /// What it comes to.
    pub status: SpecsStatus,
    /// Whether all that were checked hold. Unknown after a stop, or if none was.
    pub consistent: Option<bool>,
    /// The specifications. Of an SMV model, those in CTL come first.
    pub specs: Vec<CheckedSpec>,
    /// How many hold.
    pub holding: usize,
    /// How many fail.
    pub failing: usize,
    /// How many were skipped.
    pub skipped: usize,
    /// Whether no initial state has a fair path, so that all but invariants hold for want of one.
    pub pathless: bool,
    /// The stop, if there was one.
    #[serde(flatten)]
    pub ending: Option<Ending>,
    /// The warnings.
    pub warnings: Vec<Warning>,
}

impl SpecsReport {
    pub(crate) fn new(specs: Vec<CheckedSpec>, pathless: bool, ending: Option<Ending>, warnings: Vec<Warning>) -> Self {
        let count = |status| specs.iter().filter(|spec| spec.status == status).count();
        let [holding, failing, skipped] = [SpecStatus::Holds, SpecStatus::Fails, SpecStatus::Skipped].map(count);
        let (status, consistent) = match (holding, failing) {
            _ if ending.is_some() => (SpecsStatus::Stopped, None),
            (0, 0) => (SpecsStatus::NothingChecked, None),
            (_, 0) if skipped > 0 || pathless => (SpecsStatus::Incomplete, Some(true)),
            (_, 0) => (SpecsStatus::Passed, Some(true)),
            _ => (SpecsStatus::Failed, Some(false)),
        };
        Self { status, consistent, specs, holding, failing, skipped, pathless, ending, warnings }
    }
}

impl Display for SpecsReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.specs.iter().try_for_each(|spec| spec.fmt(f))?;
        let checked = self.holding + self.failing;
        let skipped = self.specs.iter().filter(|spec| spec.status == SpecStatus::Skipped);
        let kinds: Names = skipped.map(|spec| spec.kind.to_string()).collect();
        let open = self.specs.len() - checked - self.skipped;
        let vacuous = self.specs.iter().filter(|spec| spec.vacuous == Some(true)).count();
        let parts = [
            (self.specs.is_empty() && self.ending.is_none()).then(|| "the model has no specifications".to_owned()),
            (self.status == SpecsStatus::NothingChecked).then(|| "nothing was checked".to_owned()),
            (checked > 0).then(|| format!("{} of {checked} hold", self.holding)),
            (vacuous > 0).then(|| format!("{vacuous} vacuous")),
            self.pathless.then(|| "the model has no path for a formula to fail on".to_owned()),
            (self.skipped > 0)
                .then(|| format!("{} skipped ({})", self.skipped, kinds.iter().collect::<Vec<_>>().join(", "))),
            (open > 0).then(|| format!("{open} not decided")),
            self.ending.as_ref().map(Ending::to_string),
        ];
        writeln!(f, "{}", parts.into_iter().flatten().collect::<Vec<_>>().join("; "))
    }
}
