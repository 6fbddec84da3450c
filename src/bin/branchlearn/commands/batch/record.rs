//! One sample's result, as one line of JSON or CSV.

use std::io;
use std::path::Path;
use std::time::Duration;

use branchlearn::report::{Ending, LearnReport};
use serde::{Deserialize, Serialize};

use crate::terminal::printable;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Layout {
    /// JSON Lines
    Jsonl,
    /// CSV with a header
    Csv,
}

pub const CSV_HEADER: &str = "file,status,formula,size,lower_bound,seconds,reason,options\n";

/// Later releases must go on reading files of these.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub file: String,
    status: String,
    formula: Option<String>,
    size: Option<usize>,
    lower_bound: Option<usize>,
    seconds: f64,
    reason: Option<String>,
    /// The flags that say what was asked, so that a resumed run cannot mix two questions.
    pub options: String,
}

/// A record is one line, so a kill can only ever cut the last one short.
pub fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n")
}

/// A byte that is not UTF-8 is written as `\xe8`, so that no two files have one name.
pub fn file_name(path: &Path) -> String {
    let chunks = path.strip_prefix(".").unwrap_or(path).as_os_str().as_encoded_bytes().utf8_chunks();
    one_line(&chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect::<String>())
}

/// What release 0.1.0 called the file: it has U+FFFD for every such byte.
pub fn lossy_file_name(path: &Path) -> String {
    one_line(&path.strip_prefix(".").unwrap_or(path).to_string_lossy())
}

impl Record {
    /// One with no formula and no bound.
    pub fn failed(path: &Path, status: &str, reason: Option<String>, time: Duration, options: &str) -> Self {
        Self {
            file: file_name(path),
            status: status.to_owned(),
            formula: None,
            size: None,
            lower_bound: (status == "stopped").then_some(1),
            seconds: time.as_micros() as f64 / 1e6,
            reason: reason.as_deref().map(one_line),
            options: one_line(options),
        }
    }

    pub fn of(path: &Path, report: &LearnReport, options: &str) -> Self {
        let status = serde_json::to_value(report.status).unwrap_or_default();
        let reason = report.ending.as_ref().map(Ending::reason);
        let written = report.best.as_ref().map(|best| &best.answer.written);
        Self {
            formula: written.map(|written| written.text.clone()),
            size: written.map(|written| written.size),
            lower_bound: report.lower_bound,
            ..Self::failed(path, status.as_str().unwrap_or_default(), reason, report.stats.1, options)
        }
    }

    pub fn is_error(&self) -> bool {
        self.status == "error"
    }

    fn map_text(mut self, change: impl Fn(&mut String)) -> Self {
        [&mut self.file, &mut self.options]
            .into_iter()
            .chain(&mut self.formula)
            .chain(&mut self.reason)
            .for_each(change);
        self
    }

    pub fn to_line(&self, layout: Layout) -> io::Result<Vec<u8>> {
        if layout == Layout::Jsonl {
            return Ok((serde_json::to_string(self)? + "\n").into_bytes());
        }
        // An apostrophe keeps a spreadsheet from running a cell as a formula.
        let guarded = self.clone().map_text(|text| {
            if text.trim_start().starts_with(['=', '+', '-', '@', '\'']) || text.starts_with('\t') {
                text.insert(0, '\'');
            }
        });
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        writer.serialize(guarded)?;
        writer.into_inner().map_err(csv::IntoInnerError::into_error)
    }

    pub fn from_line(line: &[u8], layout: Layout) -> Option<Self> {
        if layout == Layout::Jsonl {
            return serde_json::from_slice(line).ok();
        }
        let guarded: Self =
            csv::ReaderBuilder::new().has_headers(false).from_reader(line).deserialize().next()?.ok()?;
        Some(guarded.map_text(|text| *text = text.strip_prefix('\'').unwrap_or(text).to_owned()))
    }
}
