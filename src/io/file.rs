//! The bytes of a file or a stream, within the limits. A pipe with nothing to read does not hold up a stop.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::foreign::Foreign;
use super::kind::extension;
use crate::base::{Limits, Meter};
use crate::lang::{ReadError, ReadErrorKind, Source};
use crate::model::ModelError;

const MAX_FILE_BYTES: usize = 2_000_000_000;
/// The most bytes of a file that are read between two looks at the limits, and the same for a pipe.
const PIECE: u64 = 8 << 20;
const PIPE_PIECE: usize = 1 << 16;

pub(super) fn list(folder: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
    let mut files = entries.map_err(|error| ReadError::new(&folder.display().to_string(), None, error))?;
    files.sort();
    Ok(files)
}

/// A pipe, a terminal or a device. A read gives up after a moment, as `WouldBlock`.
struct Pipe<F>(F);

#[cfg(unix)]
impl<F: std::os::fd::AsFd> Read for Pipe<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        const MOMENT: Timespec = Timespec { tv_sec: 0, tv_nsec: 10_000_000 };
        match poll(&mut [PollFd::new(&self.0, PollFlags::IN)], Some(&MOMENT))? {
            0 => Err(io::ErrorKind::WouldBlock.into()),
            _ => Ok(rustix::io::read(&self.0, buffer)?),
        }
    }
}

#[cfg(not(unix))]
impl<F: Read> Read for Pipe<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

pub(super) fn read_stdin(limits: &Limits) -> Result<Source, ReadError> {
    read_stream("<stdin>", Pipe(io::stdin()), None, limits)
}

pub(super) fn read_file(path: &Path, limits: &Limits) -> Result<Source, ReadError> {
    let (name, mut options) = (path.display().to_string(), File::options());
    // Opening a named pipe would otherwise wait for its writer.
    #[cfg(target_os = "linux")]
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, rustix::fs::OFlags::NONBLOCK.bits() as i32);
    let file = options.read(true).open(path).map_err(|error| ReadError::new(&name, None, error))?;
    match file.metadata().ok().filter(fs::Metadata::is_file) {
        Some(metadata) => read_stream(&name, file, Some(usize::try_from(metadata.len()).unwrap_or(usize::MAX)), limits),
        None => read_stream(&name, Pipe(file), None, limits),
    }
}

/// `length` is that of a plain file.
pub(super) fn read_stream(
    name: &str,
    mut input: impl Read,
    length: Option<usize>,
    limits: &Limits,
) -> Result<Source, ReadError> {
    let check = |length| {
        ModelError::check_limit(length, MAX_FILE_BYTES, "bytes in a file")
            .map_err(|error| ReadError::new(name, None, error))
    };
    check(length.unwrap_or(0))?;
    let (mut bytes, mut meter) =
        (Vec::with_capacity(length.map_or(PIPE_PIECE, |length| length + 1)), Meter::new(limits));
    loop {
        let piece = if length.is_some() { PIECE } else { PIPE_PIECE as u64 };
        match input.by_ref().take(piece).read_to_end(&mut bytes) {
            Ok(read) if (read as u64) < piece => break,
            Err(error) if error.kind() != io::ErrorKind::WouldBlock => return Err(ReadError::new(name, None, error)),
            _ => check(bytes.len())?,
        }
        meter.poll().map_err(|reason| ReadError::new(name, None, ReadErrorKind::Stopped(reason)))?;
    }
    check(bytes.len())?;
    // A binary format is known by its extension alone.
    let foreign = Foreign::by_extension(&extension(Path::new(name)));
    let source = Source::new(name, bytes);
    let source =
        source.map_err(|error| foreign.map_or(error, |foreign| ReadError::new(name, None, foreign.message())))?;
    Ok(source.within(limits))
}
