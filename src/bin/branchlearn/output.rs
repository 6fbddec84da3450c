//! Where results go: standard output, or a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use branchlearn::StopReason;
use serde_json::Value;

use crate::exit::Failure;
use crate::signals;
use crate::supervise::Supervisor;
use crate::terminal::{above_progress, printable};

/// A reader that has gone away wanted no more, which is no failure.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match above_progress(|| write(&mut stdout).and_then(|()| stdout.flush())) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::Io("standard output".into(), error)),
        _ => Ok(()),
    }
}

pub fn print_lines(lines: &[String]) -> Result<(), Failure> {
    to_stdout(|out| lines.iter().try_for_each(|line| writeln!(out, "{}", printable(line))))
}

pub fn print_json(value: &Value) -> Result<(), Failure> {
    // JSON may have the control characters from U+007F on raw, but a terminal would obey them.
    let escaped =
        |c: char| if c.is_control() && c >= '\u{7F}' { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() };
    let text = format!("{value:#}\n");
    let text =
        if text.contains(|c| ('\u{7F}'..='\u{9F}').contains(&c)) { text.chars().map(escaped).collect() } else { text };
    to_stdout(|out| out.write_all(text.as_bytes()))
}

/// Writes a piece at a time, and fails at a stop.
struct Supervised<'a, W> {
    file: W,
    supervisor: &'a Supervisor,
}

impl<W: Write> Write for Supervised<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.supervisor.check().map_err(io::Error::other)?;
        self.file.write(&bytes[..bytes.len().min(1 << 20)])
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

    pub fn write_text(&self, supervisor: &Supervisor, text: &str) -> Result<(), Failure> {
        self.write(supervisor, |out| out.write_all(text.as_bytes()))
    }

    pub fn write(
        &self,
        supervisor: &Supervisor,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let Some(path) = self.path() else { return to_stdout(write) };
        self.write_file(path, supervisor, write).map_err(|error| match error.kind() {
            ErrorKind::Other => error.downcast::<StopReason>().map_or_else(Failure::io(path), Failure::Stopped),
            ErrorKind::AlreadyExists => Failure::Exists(path.to_owned()),
            // The temporary file's name would only confuse.
            ErrorKind::NotFound => Failure::Io(path.to_owned(), io::Error::other("its folder does not exist")),
            _ => Failure::Io(path.to_owned(), error),
        })
    }

    fn write_file(
        &self,
        path: &Path,
        supervisor: &Supervisor,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let existing = fs::metadata(path).ok();
        // A device or a pipe has no contents to lose, and must not be replaced by a file.
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return write(&mut File::options().write(true).open(path)?);
        }
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // A stop must come back here, so that the temporary file is removed.
        let _watch = signals::Watch::start();
        let mut temporary =
            tempfile::Builder::new().prefix(".branchlearn").make_in(folder, |name| File::create_new(name))?;
        write(&mut Supervised { file: &mut temporary, supervisor })?;
        existing.map(|metadata| temporary.as_file().set_permissions(metadata.permissions())).transpose()?;
        temporary.as_file().sync_all()?;
        supervisor.check().map_err(io::Error::other)?;
        if self.force { temporary.persist(&path) } else { temporary.persist_noclobber(&path) }
            .map(drop)
            .map_err(|failure| failure.error)
    }
}
