//! The file of results, which only ever grows by whole lines.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use super::record::{CSV_HEADER, Layout, Record, one_line};
use crate::exit::Failure;
use crate::terminal::above_progress;

pub struct ResultFile {
    /// `None` is standard output.
    file: Option<(PathBuf, File)>,
    layout: Layout,
    pub written: usize,
    pub errors: usize,
}

impl ResultFile {
    /// Returns it with the results that it already has, which must be for the same `options`.
    pub fn open(path: Option<&Path>, layout: Layout, options: &str) -> Result<(Self, Vec<Record>), Failure> {
        let mut results = Self { file: None, layout, written: 0, errors: 0 };
        let (mut records, mut length) = (Vec::new(), 0);
        if let Some(path) = path.filter(|&path| path != Path::new("-")) {
            let mut file =
                File::options().read(true).append(true).create(true).open(path).map_err(Failure::io(path))?;
            if file.metadata().is_ok_and(|metadata| metadata.is_file()) {
                (records, length) = resume(path, &mut file, layout, options)?;
            }
            results.file = Some((path.to_owned(), file));
        }
        if layout == Layout::Csv && length == 0 {
            results.append(CSV_HEADER.as_bytes())?;
        }
        Ok((results, records))
    }

    /// Returns whether anyone is still reading.
    pub fn add(&mut self, record: &Record) -> Result<bool, Failure> {
        self.written += 1;
        self.errors += usize::from(record.is_error());
        self.append(&record.to_line(self.layout).map_err(Failure::io(&record.file))?)
    }

    fn append(&mut self, line: &[u8]) -> Result<bool, Failure> {
        let (name, written) = match &mut self.file {
            Some((path, file)) => (path.as_path(), file.write_all(line)),
            None => (Path::new("standard output"), above_progress(|| io::stdout().write_all(line))),
        };
        match written {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::Io(name.to_owned(), error)),
            written => Ok(written.is_ok()),
        }
    }
}

/// Locks the file and reads its results. A last line that a kill has cut short is dropped, but
/// only from a file that is plainly one of results. Also returns the length that is left.
fn resume(path: &Path, file: &mut File, layout: Layout, options: &str) -> Result<(Vec<Record>, usize), Failure> {
    let refuse =
        |line: usize, cause: &str| Failure::Usage(format!("{}:{line}: {cause}; name another --output", path.display()));
    // Some cluster file systems have no locks, and there the run goes ahead without one.
    if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
        return Err(Failure::Usage(format!("{}: another batch is writing to this file", path.display())));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(Failure::io(path))?;
    let start = if layout == Layout::Csv { CSV_HEADER.trim_end() } else { "{\"file\":" }.as_bytes();
    let foreign = "this is not a result of `batch` in this format";
    if !start.starts_with(&bytes[..bytes.len().min(start.len())]) {
        return Err(refuse(1, foreign));
    }

    let length = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let lines =
        bytes[..length].split_inclusive(|&byte| byte == b'\n').zip(1..).skip(usize::from(layout == Layout::Csv));
    let mut records = Vec::new();
    for (line, number) in lines.filter(|(line, _)| !line.trim_ascii().is_empty()) {
        let record = Record::from_line(line, layout).ok_or_else(|| refuse(number, foreign))?;
        if record.options != one_line(options) {
            return Err(refuse(
                number,
                &format!(
                    "this result is for other options ({})",
                    if record.options.is_empty() { "the defaults" } else { &record.options }
                ),
            ));
        }
        records.push(record);
    }
    let is_other_json = serde_json::from_slice::<serde_json::Value>(&bytes[length..]).is_ok()
        && Record::from_line(&bytes[length..], layout).is_none();
    if is_other_json {
        return Err(refuse(records.len() + 1, foreign));
    }
    file.set_len(length as u64).map_err(Failure::io(path))?;
    Ok((records, length))
}
