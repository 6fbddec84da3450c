//! A minimal formula, or the best one known when the search ended.

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Serialize, Serializer};

use super::written::{OrNulls, note, or_nulls};
use super::{Account, Answer, Ending, Frame};
use crate::base::{Advice, Warning};
use crate::logic::{Negation, Syntax};
use crate::synth::learner::{SizeStats, Stats};
use crate::synth::sat::solver_signature;
use crate::synth::separate::Reason;

/// How a search has ended.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LearnStatus {
    /// The formula is consistent, and no smaller one is.
    Minimal,
    /// The formula is consistent, and a quick search has stopped improving on it.
    Consistent,
    /// No formula of any size is consistent.
    NotSeparable,
    /// No formula up to the largest size allowed is consistent.
    SizeLimit,
    /// One shard has done its share. The shards' checkpoints together give the answer.
    ShardDone,
    /// A limit was reached.
    #[default]
    Stopped,
}

/// A consistent formula.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Alternative {
    /// The formula, and what it gets wrong if errors are allowed.
    #[serde(flatten)]
    pub answer: Answer,
    /// Why it has its verdicts, if that was asked.
    #[serde(flatten)]
    pub account: Option<Account>,
    /// Whether it is proven that no smaller one is consistent.
    pub minimal: bool,
    /// In a list of alternatives, whether it stays consistent when a part gives way to one of its operands.
    pub redundant: bool,
    #[serde(skip)]
    pub(crate) syntax: Syntax,
}

impl Alternative {
    fn write_with(&self, f: &mut Formatter<'_>, remark: impl Display) -> fmt::Result {
        self.answer.write_with(
            f,
            format_args!("size {}{}{remark}", self.answer.written.size, self.answer.negation.remark()),
        )?;
        self.account.iter().try_for_each(|account| note(f, self.syntax, format_args!("\n{account}")))
    }
}

impl Display for Alternative {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let minimal = if self.minimal { ", minimal" } else { "" };
        let redundant = if self.redundant { ", redundant: a part can be dropped" } else { "" };
        self.write_with(f, format_args!("{minimal}{redundant}"))
    }
}

/// A formula that may get more examples wrong than is allowed.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Approximate {
    /// The formula, and the structures that it gets wrong.
    #[serde(flatten)]
    pub answer: Answer,
    /// The number of examples that it gets wrong.
    pub errors: usize,
}

/// What one shard has shown of its own share.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct ShardResult {
    /// Which it is, such as `2/8`.
    pub shard: String,
    /// The least size that is not ruled out in its share.
    pub lower_bound: usize,
}

/// The report of `learn`.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct LearnReport {
    /// How the search has ended.
    pub status: LearnStatus,
    /// The minimal formula, or else the smallest consistent one known.
    #[serde(flatten, serialize_with = "or_nulls")]
    #[schemars(with = "OrNulls<Alternative>")]
    pub best: Option<Alternative>,
    /// The least size that is not ruled out, unless all are.
    pub lower_bound: Option<usize>,
    /// What a negation adds to each of the sizes.
    pub negation: Negation,
    /// If only one share was searched, what is known of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<ShardResult>,
    /// Why there is no formula, or the stop.
    #[serde(flatten)]
    pub ending: Option<Ending>,
    /// Whether the best formula only memorises the sample.
    pub memorises: bool,
    /// If it does, or there is none yet: the best small formula.
    pub approximation: Option<Approximate>,
    /// If it was asked for, the best formula found for each size. Each makes fewer errors than the one before.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub front: Option<Vec<Approximate>>,
    /// If a count was given, the smallest formulas in order of size.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub formulas: Option<Vec<Alternative>>,
    /// If a count was given, whether there are no more of any size.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exhausted: Option<bool>,
    /// What the search has cost, and the time of the whole call.
    #[serde(serialize_with = "timed")]
    #[schemars(with = "StatsView")]
    pub stats: (Stats, Duration),
    /// The settings that may give a more useful answer.
    pub advice: Vec<Advice>,
    /// The warnings.
    pub warnings: Vec<Warning>,
    /// The size that was open at the end. In a list, it may be beyond the minimal one.
    #[serde(skip)]
    pub(crate) open_size: usize,
    /// Why a list that has formulas has fewer than were asked for, if there are no more.
    #[serde(skip)]
    pub(crate) exhaustion: Option<Reason>,
    #[serde(skip)]
    pub(crate) is_list_cut: bool,
    #[serde(skip)]
    pub(crate) frame: Frame,
}

/// What a search has cost.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Stats")]
struct StatsView<'a> {
    solver: String,
    seconds: f64,
    precheck_seconds: f64,
    states: usize,
    /// The states that are left once indistinguishable ones are merged.
    quotient_states: usize,
    examples: usize,
    /// The clause layers in the solver.
    layers: usize,
    sizes: &'a [SizeStats],
}

fn timed<S: Serializer>((stats, time): &(Stats, Duration), serializer: S) -> Result<S::Ok, S::Error> {
    let &Stats { states, quotient_states, examples, layers, precheck_time, ref sizes } = stats;
    let [seconds, precheck_seconds] = [time, &precheck_time].map(Duration::as_secs_f64);
    let solver = solver_signature().to_string();
    StatsView { solver, seconds, precheck_seconds, states, quotient_states, examples, layers, sizes }
        .serialize(serializer)
}

impl LearnReport {
    /// Takes back what a search of one share cannot claim. All shares together have none below `lower_bound`.
    pub(crate) fn confine(&mut self, result: ShardResult, lower_bound: usize) {
        let size = self.best.as_ref().map_or(result.lower_bound, |best| best.answer.written.size);
        if self.status != LearnStatus::NotSeparable && lower_bound < size {
            (self.open_size, self.lower_bound, self.shard) = (lower_bound, Some(lower_bound), Some(result));
            self.best.iter_mut().for_each(|best| best.minimal = false);
            if matches!(self.status, LearnStatus::Minimal | LearnStatus::SizeLimit) {
                self.status = LearnStatus::ShardDone;
            }
        }
    }

    fn write_formulas(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (syntax, open) = (self.frame.syntax, self.open_size);
        if let Some(formulas) = self.formulas.as_ref().filter(|formulas| !formulas.is_empty() || self.best.is_none()) {
            let gap = |place| if place > 0 { "\n" } else { "" };
            self.frame.around(f, |f| {
                formulas.iter().enumerate().try_for_each(|(place, formula)| write!(f, "{}{formula}", gap(place)))
            })?;
        }
        if let Some(ShardResult { shard, lower_bound }) = &self.shard {
            let stop = self.ending.as_ref().map(|stop| format!(" ({stop})")).unwrap_or_default();
            self.best.iter().try_for_each(|best| best.write_with(f, ", consistent"))?;
            return note(
                f,
                syntax,
                format_args!("shard {shard} has none below size {lower_bound}{stop}; join all shards for the answer"),
            );
        }
        let is_listing = self.formulas.as_ref().is_some_and(|formulas| !formulas.is_empty()) || self.is_list_cut;
        match (&self.best, &self.ending, &self.exhaustion) {
            (_, _, Some(reason)) => note(f, syntax, format_args!("\nno more: {reason}")),
            (_, Some(stop @ Ending::Stopped(_)), _) if is_listing => {
                note(f, syntax, format_args!("\nno more below size {open} ({stop})"))
            }
            _ if self.is_list_cut => note(f, syntax, format_args!("\nno more up to size {}", open - 1)),
            _ if is_listing => Ok(()),
            (Some(best), Some(stop), _) => best.write_with(f, format_args!("; none below {open} ({stop})")),
            (Some(best), None, _) if best.minimal => best.fmt(f),
            (Some(best), None, _) => best.write_with(f, format_args!(", consistent; none below {open}")),
            (None, Some(stop @ Ending::Stopped(_)), _) => {
                note(f, syntax, format_args!("no formula found yet; none below {open} ({stop})"))
            }
            (None, Some(ending), _) => note(f, syntax, ending),
            (None, None, _) => {
                note(f, syntax, format_args!("no formula up to size {}{}", open - 1, self.negation.remark()))
            }
        }
    }
}

/// The formulas that are not the answer are comments where the text is meant for another tool.
impl Display for LearnReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write_formulas(f)?;
        let mut note = |text: String| note(f, self.frame.syntax, text.trim_end());
        if let Some(Approximate { answer: Answer { written, .. }, errors }) = &self.approximation {
            let memorises = if self.memorises { "That formula only memorises the sample. " } else { "" };
            let (size, plural) = (written.size, if *errors == 1 { "" } else { "s" });
            note(format!(
                "\n{memorises}The best small formula has size {size}, and gets {errors} example{plural} wrong:"
            ))?;
            note(written.to_string())?;
        }
        for (place, Approximate { answer: Answer { written, .. }, errors }) in self.front.iter().flatten().enumerate() {
            let header = if place == 0 { "\nsize  errors  formula\n" } else { "" };
            note(format!(
                "{header}{:>4}  {errors:>6}  {}",
                written.size,
                written.to_string().replace('\n', "\n              ")
            ))?;
        }
        Ok(())
    }
}
