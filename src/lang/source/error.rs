//! What can go wrong with a file.

use std::{fmt, io};

use crate::base::made_visible;
use crate::base::{Advice, StopReason};
use crate::model::ModelError;

/// The cause of a [`ReadError`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadErrorKind {
    /// The file cannot be read.
    #[error(transparent)]
    Io(io::Error),
    /// The text is not in its format.
    #[error("{0}")]
    Syntax(String),
    /// The text is, but what it describes is not well formed.
    #[error(transparent)]
    Model(ModelError),
    /// The model has more states or moves than may be explored. The text has its size so far, and
    /// [`ReadError::advice`] what to do.
    #[error("{0}")]
    TooLarge(String),
    /// A limit ended the exploration.
    #[error(transparent)]
    Stopped(StopReason),
}

/// What a reader can give as a cause. Unlike `From`, this adds nothing to the public API.
pub(crate) trait IntoKind {
    fn kind(self) -> ReadErrorKind;
}

impl IntoKind for ReadErrorKind {
    fn kind(self) -> ReadErrorKind {
        self
    }
}

impl IntoKind for String {
    fn kind(self) -> ReadErrorKind {
        ReadErrorKind::Syntax(self)
    }
}

impl IntoKind for &str {
    fn kind(self) -> ReadErrorKind {
        ReadErrorKind::Syntax(self.to_owned())
    }
}

impl IntoKind for io::Error {
    fn kind(self) -> ReadErrorKind {
        ReadErrorKind::Io(self)
    }
}

impl IntoKind for ModelError {
    fn kind(self) -> ReadErrorKind {
        ReadErrorKind::Model(self)
    }
}

/// Why a file was not read. `Display` gives the file, the line, the cause, the advice and the
/// line's text. The alternate form, `{:#}`, leaves the advice out.
#[derive(Debug)]
pub struct ReadError(Box<Details>);

#[derive(Debug)]
struct Details {
    file: String,
    /// The number and the text.
    line: Option<(usize, String)>,
    kind: ReadErrorKind,
    advice: Vec<Advice>,
}

impl ReadError {
    pub(crate) fn new(file: &str, line: Option<(usize, String)>, cause: impl IntoKind) -> Self {
        Self(Box::new(Details { file: file.to_owned(), line, kind: cause.kind(), advice: Vec::new() }))
    }

    pub(crate) fn advise(mut self, advice: impl IntoIterator<Item = Advice>) -> Self {
        self.0.advice.extend(advice);
        self
    }

    /// For a model that has no text.
    pub(crate) fn without_line(mut self) -> Self {
        self.0.line = None;
        self
    }

    /// The settings that would help.
    pub fn advice(&self) -> &[Advice] {
        &self.0.advice
    }

    /// The file's name.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line at fault, counted from 1, if one is.
    pub fn line(&self) -> Option<usize> {
        self.0.line.as_ref().map(|line| line.0)
    }

    /// The cause.
    pub fn kind(&self) -> &ReadErrorKind {
        &self.0.kind
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { file, line, kind, advice } = &*self.0;
        let kind = made_visible(&kind.to_string());
        match line {
            Some((number, _)) => write!(f, "{file}:{number}: {kind}"),
            None => write!(f, "{file}: {kind}"),
        }?;
        let shown = if f.alternate() { &[] } else { &advice[..] };
        shown.iter().try_for_each(|advice| write!(f, "; {advice}"))?;
        line.iter().filter(|line| !line.1.is_empty()).try_for_each(|(number, text)| write!(f, "\n{number:>6} | {text}"))
    }
}

impl std::error::Error for ReadError {}
