//! How a command ends.

use std::io;
use std::path::PathBuf;

use branchlearn::Advice;
use branchlearn::report::RequestError;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Yes = 0,
    No = 1,
    BadInput = 2,
    Stopped = 3,
}

impl From<bool> for Exit {
    fn from(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Request(RequestError),
    #[error("{}: {}", .0.display(), .1)]
    Io(PathBuf, io::Error),
    #[error("{} exists: use --force to replace it", .0.display())]
    Exists(PathBuf),
    /// Arguments that do not make sense, with the reason in full.
    #[error("{0}")]
    Usage(String),
}

impl<E: Into<RequestError>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Request(error.into())
    }
}

impl Failure {
    pub fn io(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        |error| Self::Io(path.into(), error)
    }

    pub fn advice(&self) -> &[Advice] {
        if let Self::Request(error) = self { error.advice() } else { &[] }
    }

    pub fn exit(&self) -> Exit {
        if let Self::Request(RequestError::Stopped(_)) = self { Exit::Stopped } else { Exit::BadInput }
    }
}
