//! The files in which a proof outlives its process.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use branchlearn::{Checkpoint, Request, Shard};

use crate::exit::Failure;
use crate::output::replace_file;

/// The file is written no more often than this, and at the end.
const INTERVAL: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Long proofs")]
pub struct LongProof {
    /// Keep the search's progress in this file, and go on from it if it exists
    #[arg(long, value_name = "FILE", conflicts_with = "count")]
    pub checkpoint: Option<PathBuf>,

    /// Search only share I of N of each size, counted from 1
    #[arg(long, value_name = "I/N", requires = "checkpoint")]
    pub shard: Option<Shard>,

    /// Go on from what these checkpoints have shown together, such as those of all shards
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "count")]
    pub join: Vec<PathBuf>,
}

/// Writes a search's latest checkpoint. Clones share it.
#[derive(Debug, Clone)]
pub struct Keeper {
    path: Option<PathBuf>,
    /// One that is not written yet, and the time of the latest write.
    pending: Arc<Mutex<(Option<Checkpoint>, Option<Instant>)>>,
}

fn read(path: &PathBuf) -> Result<Checkpoint, Failure> {
    let text = String::from_utf8_lossy(&std::fs::read(path).map_err(Failure::io(path))?).into_owned();
    text.parse().map_err(|error| Failure::Usage(format!("{}: {error}", path.display())))
}

impl LongProof {
    pub fn apply(&self, mut request: Request) -> Result<(Request, Keeper), Failure> {
        if let Some(path) = self.checkpoint.as_ref().filter(|path| path.exists()) {
            let checkpoint = read(path)?;
            if let Some(other) = checkpoint.shard().filter(|&other| Some(other) != self.shard) {
                let message =
                    format!("{} belongs to shard {other}: name another file, and --join that one", path.display());
                return Err(Failure::Usage(message));
            }
            request = request.resume(path.display().to_string(), checkpoint);
        } else if let Some(path) = &self.checkpoint {
            crate::output::check_folder(path)?;
        }
        for path in &self.join {
            request = request.resume(path.display().to_string(), read(path)?);
        }
        let request = self.shard.into_iter().fold(request.checkpoints(self.checkpoint.is_some()), Request::shard);
        Ok((request, Keeper { path: self.checkpoint.clone(), pending: Arc::default() }))
    }
}

impl Keeper {
    pub fn keep(&self, checkpoint: &Checkpoint) {
        self.pending.lock().unwrap_or_else(PoisonError::into_inner).0 = Some(checkpoint.clone());
        // A failure recurs at the end.
        let _ = self.write(INTERVAL);
    }

    /// Writes what is pending, unless the latest write is younger than this.
    pub fn write(&self, age: Duration) -> Result<(), Failure> {
        let (pending, written) = &mut *self.pending.lock().unwrap_or_else(PoisonError::into_inner);
        if let (Some(path), Some(checkpoint)) = (&self.path, &pending)
            && written.is_none_or(|written| written.elapsed() >= age)
        {
            *written = Some(Instant::now());
            replace_file(path, &checkpoint.to_string())?;
            *pending = None;
        }
        Ok(())
    }
}
