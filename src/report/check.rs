//! A formula's verdict on each structure.

use std::fmt::{self, Display, Formatter};

use schemars::JsonSchema;
use serde::Serialize;

use super::written::{note, side_name, verdict_word};
use super::{Account, Ending, Written};
use crate::base::Warning;
use crate::logic::Syntax;
use crate::verify::check::Verdict;

/// The report of `check`.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct CheckReport {
    /// Whether the formula accepts every positive and rejects every negative. Unknown if a stop came first.
    pub consistent: Option<bool>,
    /// The number of examples that it gets wrong.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub errors: Option<usize>,
    /// The formula.
    #[serde(flatten)]
    pub formula: Option<Written>,
    /// Its verdict on each structure.
    pub structures: Vec<Verdict>,
    /// The structures without an initial state that has a path. Every formula holds in all initial states of those.
    pub pathless: Vec<String>,
    /// Why it has those verdicts, if that was asked.
    #[serde(flatten)]
    pub account: Option<Account>,
    /// The stop, if there was one.
    #[serde(flatten)]
    pub ending: Option<Ending>,
    /// The warnings.
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub(crate) syntax: Syntax,
}

impl Display for CheckReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.formula.iter().filter(|_| self.syntax != Syntax::Native).try_for_each(|formula| formula.fmt(f))?;
        for Verdict { name, side, accepted, errors, .. } in &self.structures {
            let mark = if *errors == 0 { "ok   " } else { "WRONG" };
            note(f, self.syntax, format_args!("{mark} {} {} {name}", side_name(*side), verdict_word(*accepted)))?;
        }
        let wrong = self.structures.iter().filter(|verdict| verdict.errors > 0).count();
        match self.consistent {
            Some(true) => note(f, self.syntax, "consistent")?,
            Some(false) => {
                note(f, self.syntax, format_args!("not consistent: wrong on {wrong} of {}", self.structures.len()))?
            }
            None => {}
        }
        self.account.iter().try_for_each(|account| note(f, self.syntax, format_args!("\n{account}")))?;
        self.ending.iter().try_for_each(|ending| note(f, self.syntax, ending))
    }
}
