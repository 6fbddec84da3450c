//! A decoded file, which can say where in it a piece of its text is.

mod decode;
mod error;

use std::sync::atomic::{AtomicUsize, Ordering};

use decode::{Decoded, decode};
use error::IntoKind;
pub use error::{ReadError, ReadErrorKind};

use crate::base::{Limits, Meter, Warning, WarningKind, excerpt};
use crate::model::{Sample, Side, Structure};

/// The entries of a file that are read between two looks at the limits.
const ENTRIES_PER_POLL: usize = 1 << 14;

pub(crate) struct Source {
    pub name: String,
    pub text: String,
    limits: Limits,
    entries: AtomicUsize,
}

impl Source {
    pub fn new(name: &str, bytes: Vec<u8>) -> Result<Self, ReadError> {
        let Decoded { text, stray_line } = decode(bytes).map_err(|cause| ReadError::new(name, None, cause))?;
        if let Some(line) = stray_line {
            let warning =
                Warning::new(WarningKind::Guess, "the file is UTF-8, but a byte here is not, and is read as Latin-1");
            Warning { line: Some(line), ..warning.about(name) }.emit();
        }
        Ok(Self { name: name.to_owned(), text, limits: Limits::default(), entries: AtomicUsize::new(0) })
    }

    pub fn within(self, limits: &Limits) -> Self {
        Self { limits: limits.clone(), ..self }
    }

    /// Counts a line or another entry that is read, and fails at a stop. One thread reads a file.
    #[inline]
    pub fn tick(&self) -> Result<(), ReadError> {
        let entries = self.entries.load(Ordering::Relaxed) + 1;
        self.entries.store(entries, Ordering::Relaxed);
        if entries.is_multiple_of(ENTRIES_PER_POLL) { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&self) -> Result<(), ReadError> {
        Meter::new(&self.limits)
            .poll()
            .map_err(|reason| ReadError::new(&self.name, None, ReadErrorKind::Stopped(reason)))
    }

    /// The line that a byte is on, counted from 1.
    pub fn line_at(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    pub fn warning_at(&self, offset: usize, kind: WarningKind, message: impl Into<String>) -> Warning {
        Warning { line: Some(self.line_at(offset)), ..Warning::new(kind, message).about(&self.name) }
    }

    /// An error at `part`, which is a slice of the text.
    #[cold]
    pub fn error(&self, part: &str, cause: impl IntoKind) -> ReadError {
        self.error_at(self.offset(part), cause)
    }

    pub fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr())
    }

    #[cold]
    pub fn error_at(&self, offset: usize, cause: impl IntoKind) -> ReadError {
        let offset = offset.min(self.text.trim_end().len());
        ReadError::new(
            &self.name,
            Some((self.line_at(offset), excerpt(&self.text, offset).concat().trim().to_owned())),
            cause,
        )
    }

    /// What to call the `number`-th structure of a side, in a file that has several.
    pub fn structure_name(&self, side: Side, number: usize) -> String {
        format!("{}#{}-{number}", self.name, if side == Side::Positive { "positive" } else { "negative" })
    }

    /// The sample of a file with one model.
    pub fn single(&self, structure: Structure) -> Result<Sample, ReadError> {
        Sample::new([structure], []).map_err(|error| self.error_at(0, error))
    }
}
