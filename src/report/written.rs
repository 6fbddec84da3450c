//! What most reports have: formulas in the syntax that was asked for, and why the work ended.

use std::fmt::{self, Display, Formatter};

use schemars::JsonSchema;
use serde::{Serialize, Serializer};

use super::json::{stop_cause, viewed_as};
use crate::base::StopReason;
use crate::logic::{Formula, FormulaError, Negation, Rendered, RenderedList, Syntax};
use crate::model::{Sample, Side};
use crate::synth::candidates::Variant;
use crate::synth::separate::{Cause, Culprit, Reason};
use crate::verify::check::Verdict;

/// A name that a syntax does not allow.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Renaming {
    /// The name in the model.
    pub from: String,
    /// The one that stands for it.
    pub to: String,
}

fn renamings(renamed: Vec<(String, String)>) -> Vec<Renaming> {
    renamed.into_iter().map(|(from, to)| Renaming { from, to }).collect()
}

/// A formula, with its text in the syntax that was asked for.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Written {
    /// The formula itself.
    #[serde(skip)]
    pub formula: Formula,
    /// Its text, whole by itself.
    #[serde(rename = "formula")]
    pub text: String,
    /// Its number of distinct subformulas.
    pub size: usize,
    /// The names that the text had to change.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub renamed: Vec<Renaming>,
    /// What a reader of the text should know, such as the form that it stands for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(skip)]
    syntax: Syntax,
    /// What stands for the text within a [`Frame`].
    #[serde(skip)]
    line: Option<String>,
}

impl Written {
    /// Its text as one of a list.
    pub(super) fn line(&self) -> &str {
        self.line.as_ref().unwrap_or(&self.text)
    }
}

/// The text, and as comments the notes and the names that were changed.
impl Display for Written {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.line())?;
        self.notes.iter().try_for_each(|text| note(f, self.syntax, text))?;
        write_renamed(f, self.syntax, if self.line.is_some() { &[] } else { &self.renamed })
    }
}

/// A property as it reads for one copy of a component.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct ForCopy {
    /// The copies that it speaks of, such as `c0 and c2`.
    pub of: String,
    /// The property.
    #[serde(flatten)]
    pub written: Written,
}

impl ForCopy {
    /// The first few, by their names.
    pub(super) fn list(copies: &[Self]) -> Option<String> {
        const NAMED: usize = 5;
        let separator = if copies.iter().any(|copy| copy.of.contains(' ')) { "; " } else { ", " };
        let named = copies.iter().take(NAMED).map(|copy| copy.of.as_str()).collect::<Vec<_>>().join(separator);
        let more =
            copies.len().checked_sub(NAMED).filter(|&more| more > 0).map(|more| format!("{separator}and {more} more"));
        (!copies.is_empty()).then(|| named + &more.unwrap_or_default())
    }
}

/// A line that is no formula.
pub(super) fn note(f: &mut Formatter<'_>, syntax: Syntax, text: impl Display) -> fmt::Result {
    writeln!(f, "{}", syntax.comment(&text.to_string()))
}

fn write_renamed(f: &mut Formatter<'_>, syntax: Syntax, renamed: &[Renaming]) -> fmt::Result {
    renamed.iter().try_for_each(|Renaming { from, to }| note(f, syntax, format_args!("{to} stands for {from:?}")))
}

/// What goes around several formulas, so that they paste into one file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Frame {
    pub syntax: Syntax,
    opening: Vec<String>,
    closing: Vec<String>,
    renamed: Vec<Renaming>,
}

impl Frame {
    pub fn empty(syntax: Syntax) -> Self {
        Self { syntax, ..Self::default() }
    }

    pub(super) fn around(
        &self,
        f: &mut Formatter<'_>,
        body: impl FnOnce(&mut Formatter<'_>) -> fmt::Result,
    ) -> fmt::Result {
        self.opening.iter().try_for_each(|line| writeln!(f, "{line}"))?;
        body(f)?;
        self.closing.iter().try_for_each(|line| writeln!(f, "{line}"))?;
        write_renamed(f, self.syntax, &self.renamed)
    }
}

/// Writes formulas about one sample.
#[derive(Clone, Copy)]
pub(crate) struct Writer<'a> {
    pub syntax: Syntax,
    pub sample: &'a Sample,
}

impl Writer<'_> {
    pub fn write(self, formula: &Formula) -> Result<Written, FormulaError> {
        let Rendered { text, notes, renamed } = formula.render_for(self.syntax, self.sample)?;
        let (size, renamed) = (formula.size(), renamings(renamed));
        Ok(Written { formula: formula.clone(), text, size, renamed, notes, syntax: self.syntax, line: None })
    }

    pub fn write_copies(self, copies: &[Variant]) -> Result<Vec<ForCopy>, FormulaError> {
        copies.iter().map(|copy| Ok(ForCopy { of: copy.of.clone(), written: self.write(&copy.formula)? })).collect()
    }

    /// Makes the formulas lines of one list, with the same names in all.
    pub fn frame<'a>(self, list: impl IntoIterator<Item = &'a mut Written>) -> Result<Frame, FormulaError> {
        let mut list: Vec<&mut Written> = list.into_iter().collect();
        if list.is_empty() {
            return Ok(Frame::empty(self.syntax));
        }
        let formulas: Vec<Formula> = list.iter().map(|written| written.formula.clone()).collect();
        let RenderedList { opening, formulas, closing, renamed, .. } =
            Formula::render_list(&formulas, self.syntax, self.sample)?;
        list.iter_mut().zip(formulas).for_each(|(written, line)| written.line = Some(line));
        Ok(Frame { syntax: self.syntax, opening, closing, renamed: renamings(renamed) })
    }
}

/// A formula that has been model-checked on the sample as it was given.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Answer {
    /// The formula.
    #[serde(flatten)]
    pub written: Written,
    /// The structures that it gets wrong.
    pub mistakes: Vec<Verdict>,
    #[serde(skip)]
    pub(crate) negation: Negation,
}

impl Answer {
    pub(super) fn write_with(&self, f: &mut Formatter<'_>, remark: impl Display) -> fmt::Result {
        let syntax = self.written.syntax;
        write!(f, "{}", self.written)?;
        note(f, syntax, remark)?;
        self.mistakes.iter().try_for_each(|Verdict { name, side, accepted, contrary_states, .. }| {
            let (side, verdict, states) = (side_name(*side), verdict_word(*accepted), contrary_states.join(", "));
            note(f, syntax, format_args!("wrong on the {side} {name}, which is {verdict} (at {states})"))
        })
    }
}

pub(super) fn side_name(side: Side) -> &'static str {
    if side.wanted() { "positive" } else { "negative" }
}

pub(super) fn verdict_word(is_accepted: bool) -> &'static str {
    if is_accepted { "accepted" } else { "rejected" }
}

/// An answer whose fields are there even if it is missing.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum OrNulls<T> {
    Some(T),
    None { formula: (), size: (), mistakes: [(); 0] },
}

pub(super) fn or_nulls<T: Serialize, S: Serializer>(answer: &Option<T>, serializer: S) -> Result<S::Ok, S::Error> {
    answer.as_ref().map_or(OrNulls::None { formula: (), size: (), mistakes: [] }, OrNulls::Some).serialize(serializer)
}

/// Why the work ended without the answer that was asked for.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// There is no such formula.
    NotSeparable(Reason),
    /// A limit was reached.
    Stopped(StopReason),
}

impl Ending {
    /// The reason, without saying which kind of ending it is.
    pub fn reason(&self) -> String {
        match self {
            Self::NotSeparable(reason) => reason.to_string(),
            Self::Stopped(reason) => reason.to_string(),
        }
    }
}

impl Display for Ending {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", if let Self::Stopped(_) = self { "stopped" } else { "not separable" }, self.reason())
    }
}

#[derive(Serialize, JsonSchema)]
struct EndingView<'a> {
    /// Why the work ended, as a sentence.
    reason: String,
    /// `indistinguishable`, `too_many_errors`, `fragment`, `sketch` or `vacuous` if there is no formula, and
    /// `timeout`, `memory` or `interrupted` for a stop.
    cause: &'static str,
    /// The structures in conflict.
    #[serde(skip_serializing_if = "Option::is_none")]
    culprits: Option<&'a [Culprit]>,
    /// What the models have that no formula sees, such as probabilities.
    #[serde(skip_serializing_if = "Option::is_none")]
    ignored: Option<&'a [String]>,
}

viewed_as!(Ending, EndingView, |ending| match ending {
    Ending::Stopped(reason) =>
        EndingView { reason: reason.to_string(), cause: stop_cause(*reason), culprits: None, ignored: None },
    Ending::NotSeparable(reason) => {
        let cause = match reason.cause {
            Cause::Indistinguishable => "indistinguishable",
            Cause::TooManyErrors => "too_many_errors",
            Cause::Sketch => "sketch",
            Cause::Vacuous => "vacuous",
            Cause::Fragment | Cause::Exhausted => "fragment",
        };
        EndingView {
            reason: reason.to_string(),
            cause,
            culprits: Some(&reason.culprits),
            ignored: Some(&reason.ignored),
        }
    }
});

#[derive(Serialize, JsonSchema)]
struct CulpritView<'a> {
    name: &'a str,
    side: Side,
    /// The initial states concerned.
    states: &'a [String],
}

viewed_as!(Culprit, CulpritView, |Culprit { name, side, states }| CulpritView { name, side: *side, states });
