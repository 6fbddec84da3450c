//! Why a request has no report.

use schemars::JsonSchema;
use serde::Serialize;

use crate::base::{Advice, StopReason, Warning, excerpt};
use crate::io::GenerateError;
use crate::io::WriteError;
use crate::lang::{ReadError, ReadErrorKind};
use crate::logic::{Formula, FormulaError};
use crate::model::ModelError;
use crate::synth::learner::Error;

/// Why a [`Request`](crate::Request) has no report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RequestError {
    /// A file cannot be read.
    #[error(transparent)]
    Read(ReadError),
    /// The text of a formula or a sketch cannot be read.
    #[error("{subject}, {error}{}", pointer(text, error))]
    #[non_exhaustive]
    Syntax {
        /// `the formula` or `the sketch`.
        subject: &'static str,
        /// That text.
        text: String,
        /// What is wrong with it, and where.
        error: FormulaError,
    },
    /// Formulas were found that the syntax cannot express. They may have taken hours, so they are not lost.
    #[error("{error}{}", formulas.iter().map(|formula| format!("\n  {formula}")).collect::<String>())]
    #[non_exhaustive]
    Inexpressible {
        /// What the syntax lacks.
        error: FormulaError,
        /// The formulas.
        formulas: Vec<Formula>,
    },
    /// The question does not fit the sample.
    #[error(transparent)]
    Question(Error),
    /// The sample does not fit the format.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The sample cannot be generated.
    #[error(transparent)]
    Generate(GenerateError),
    /// The input is not of the kind that the call needs. With it come the settings that would help.
    #[error("{0}")]
    Input(String, Vec<Advice>),
    /// A limit ended work that has no partial result.
    #[error("stopped: {0}")]
    Stopped(#[from] StopReason),
}

/// The text around a syntax error, with a mark under it.
fn pointer(text: &str, error: &FormulaError) -> String {
    let FormulaError::Syntax { column, .. } = error else { return String::new() };
    let offset = text.char_indices().nth(column - 1).map_or(text.len(), |(offset, _)| offset);
    let [before, after] = excerpt(text, offset).map(|part| part.replace('\t', " "));
    format!("\n  {before}{after}\n  {}^", " ".repeat(before.chars().count()))
}

impl RequestError {
    /// The settings that would help.
    pub fn advice(&self) -> &[Advice] {
        match self {
            Self::Read(error) => error.advice(),
            Self::Input(_, advice) => advice,
            _ => &[],
        }
    }
}

impl From<ReadError> for RequestError {
    fn from(error: ReadError) -> Self {
        if let ReadErrorKind::Stopped(reason) = error.kind() { Self::Stopped(*reason) } else { Self::Read(error) }
    }
}

impl From<Error> for RequestError {
    fn from(error: Error) -> Self {
        if let Error::Stopped(reason) = error { Self::Stopped(reason) } else { Self::Question(error) }
    }
}

impl From<GenerateError> for RequestError {
    fn from(error: GenerateError) -> Self {
        if let GenerateError::Stopped(reason) = error { Self::Stopped(reason) } else { Self::Generate(error) }
    }
}

impl From<FormulaError> for RequestError {
    fn from(error: FormulaError) -> Self {
        Self::Question(error.into())
    }
}

impl From<ModelError> for RequestError {
    fn from(error: ModelError) -> Self {
        Self::Question(error.into())
    }
}

/// What an error is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be opened or read.
    Io,
    /// A file is not in its format, or what it describes is not well formed.
    Model,
    /// A model is too large to explore.
    TooLarge,
    /// A formula or a sketch cannot be read, does not fit the sample, or cannot be written in the syntax.
    Formula,
    /// A limit ended work that has no partial result.
    Stopped,
    /// Anything else that was asked for cannot be done.
    Usage,
}

/// An error as data.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct ErrorDetails {
    /// What it is about.
    pub kind: ErrorKind,
    /// The whole message, with its place.
    pub message: String,
    /// The file at fault, if one is.
    pub file: Option<String>,
    /// The line in that file, counted from 1.
    pub line: Option<usize>,
    /// The settings that would help.
    pub advice: Vec<Advice>,
}

/// What stands in for a report when there is an error.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct ErrorReport {
    /// Always `error`.
    status: &'static str,
    /// The error.
    pub error: ErrorDetails,
    /// The warnings before it.
    pub warnings: Vec<Warning>,
}

impl ErrorReport {
    /// The report of a [`RequestError`]. Any other error counts as one of usage.
    pub fn new(error: &(dyn std::error::Error + 'static), warnings: Vec<Warning>) -> Self {
        let (kind, read) = match error.downcast_ref() {
            Some(RequestError::Read(read)) => match read.kind() {
                ReadErrorKind::Io(_) => (ErrorKind::Io, Some(read)),
                ReadErrorKind::TooLarge(_) => (ErrorKind::TooLarge, Some(read)),
                _ => (ErrorKind::Model, Some(read)),
            },
            Some(RequestError::Question(Error::Model(_))) => (ErrorKind::Model, None),
            Some(
                RequestError::Syntax { .. }
                | RequestError::Inexpressible { .. }
                | RequestError::Question(Error::Formula(_)),
            ) => (ErrorKind::Formula, None),
            Some(RequestError::Stopped(_)) => (ErrorKind::Stopped, None),
            _ => (ErrorKind::Usage, None),
        };
        let error = ErrorDetails {
            kind,
            message: format!("{error:#}"),
            file: read.map(|read| read.file().to_owned()),
            line: read.and_then(ReadError::line),
            advice: error.downcast_ref().map(RequestError::advice).unwrap_or_default().to_vec(),
        };
        Self { status: "error", error, warnings }
    }
}
