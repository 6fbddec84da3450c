//! Where results go: standard output, or a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use branchlearn::StopReason;
use serde::Serialize;

use crate::exit::Failure;
use crate::signals;
use crate::terminal::{above_progress, printable};

/// A reader that has gone away wanted no more, which is no failure.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match above_progress(|| write(&mut stdout).and_then(|()| stdout.flush())) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::Io("standard output".into(), error)),
        _ => Ok(()),
    }
}

pub fn print_text(text: &str) -> Result<(), Failure> {
    to_stdout(|out| out.write_all(printable(text).as_bytes()))
}

pub fn print_json(report: &impl Serialize) -> Result<(), Failure> {
    // JSON may have the control characters from U+007F on raw, but a terminal would obey them.
    let escaped =
        |c: char| if c.is_control() && c >= '\u{7F}' { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() };
    let text = serde_json::to_string_pretty(report).map_err(|error| Failure::Usage(error.to_string()))? + "\n";
    let text =
        if text.contains(|c| ('\u{7F}'..='\u{9F}').contains(&c)) { text.chars().map(escaped).collect() } else { text };
    to_stdout(|out| out.write_all(text.as_bytes()))
}

/// The most bytes that are written between two looks for a stop.
const PIECE: usize = 1 << 20;

fn check_for_stop(deadline: Option<Instant>) -> io::Result<()> {
    match deadline {
        _ if signals::is_interrupted() => Err(io::Error::other(StopReason::Cancelled)),
        Some(deadline) if Instant::now() >= deadline => Err(io::Error::other(StopReason::Timeout)),
        _ => Ok(()),
    }
}

/// Writes a piece at a time, and fails at a stop.
struct Stoppable<W> {
    file: W,
    deadline: Option<Instant>,
}

impl<W: Write> Write for Stoppable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        check_for_stop(self.deadline)?;
        self.file.write(&bytes[..bytes.len().min(PIECE)])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Destination {
    /// Write to this file, and not to standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Replace the file if it exists
    #[arg(long, requires = "output")]
    force: bool,
}

impl Destination {
    pub fn file(path: PathBuf, force: bool) -> Self {
        Self { output: Some(path), force }
    }

    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new("-"))
    }

    pub fn has_extension(&self, extensions: &[&str]) -> bool {
        self.path()
            .and_then(Path::extension)
            .is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
    }

    /// Fails now if writing would later, for a file that is in the way.
    pub fn check(&self) -> Result<(), Failure> {
        match self.path() {
            Some(path) if !self.force && path.is_file() => Err(Failure::Exists(path.to_owned())),
            _ => Ok(()),
        }
    }

    pub fn write_text(&self, deadline: Option<Instant>, text: &str) -> Result<(), Failure> {
        self.write(deadline, |out| out.write_all(text.as_bytes()))
    }

    pub fn write(
        &self,
        deadline: Option<Instant>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let Some(path) = self.path() else { return to_stdout(write) };
        self.write_file(path, deadline, write).map_err(|error| match error.kind() {
            ErrorKind::Other => error.downcast::<StopReason>().map_or_else(Failure::io(path), Failure::from),
            ErrorKind::AlreadyExists => Failure::Exists(path.to_owned()),
            // The temporary file's name would only confuse.
            ErrorKind::NotFound => Failure::Io(path.to_owned(), io::Error::other("its folder does not exist")),
            _ => Failure::Io(path.to_owned(), error),
        })
    }

    fn write_file(
        &self,
        path: &Path,
        deadline: Option<Instant>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let existing = fs::metadata(path).ok();
        // A device or a pipe has no contents to lose, and must not be replaced by a file.
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return write(&mut File::options().write(true).open(path)?);
        }
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        // A stop must come back here, so that the temporary file is removed.
        let _watch = signals::Watch::start();
        let mut temporary = temporary_beside(&path)?;
        write(&mut Stoppable { file: &mut temporary, deadline })?;
        existing.map(|metadata| temporary.as_file().set_permissions(metadata.permissions())).transpose()?;
        temporary.as_file().sync_all()?;
        check_for_stop(deadline)?;
        if self.force { temporary.persist(&path) } else { temporary.persist_noclobber(&path) }
            .map(drop)
            .map_err(|failure| failure.error)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Fails now if a file could not be made there later.
pub fn check_folder(path: &Path) -> Result<(), Failure> {
    tempfile::tempfile_in(folder_of(path)).map(drop).map_err(Failure::io(path))
}

/// Replaces a small file whole, even after a stop.
pub fn replace_file(path: &Path, text: &str) -> Result<(), Failure> {
    let write = || {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let mut temporary = temporary_beside(&path)?;
        temporary.write_all(text.as_bytes())?;
        temporary.as_file().sync_all()?;
        temporary.persist(&path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(Failure::io(path))
}

fn temporary_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    tempfile::Builder::new().prefix(".branchlearn").make_in(folder_of(path), |name| File::create_new(name))
}
