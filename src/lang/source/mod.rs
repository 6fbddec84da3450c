//! A decoded file, which can say where in it a piece of its text is.

mod decode;
mod error;

use decode::{Decoded, decode};
use error::IntoKind;
pub use error::{ReadError, ReadErrorKind};

use crate::base::{Warning, WarningKind};
use crate::model::{Sample, Side, Structure};

/// How many characters of a line an error shows on each side of the fault.
const CONTEXT: usize = 100;

pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: &str, bytes: Vec<u8>) -> Result<Self, ReadError> {
        let Decoded { text, stray_line } = decode(bytes).map_err(|cause| ReadError::new(name, None, cause))?;
        if let Some(line) = stray_line {
            let warning =
                Warning::new(WarningKind::Guess, "the file is UTF-8, but a byte here is not, and is read as Latin-1");
            Warning { line: Some(line), ..warning.about(name) }.emit();
        }
        Ok(Self { name: name.to_owned(), text })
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
        let mut offset = offset.min(self.text.trim_end().len());
        while !self.text.is_char_boundary(offset) {
            offset -= 1;
        }
        let (before, after) = self.text.split_at(offset);
        let head = before.rsplit('\n').next().unwrap_or_default();
        let tail = after.split('\n').next().unwrap_or_default();
        let start = head.char_indices().nth_back(CONTEXT).map_or(0, |(place, _)| place);
        let end = tail.char_indices().nth(CONTEXT).map_or(tail.len(), |(place, _)| place);
        let dots = |cut: bool| if cut { "..." } else { "" };
        let shown = [dots(start > 0), &head[start..], &tail[..end], dots(end < tail.len())].concat();
        ReadError::new(&self.name, Some((before.matches('\n').count() + 1, shown.trim().to_owned())), cause)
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
