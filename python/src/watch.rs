//! What Python can do to a running call, and hear of it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use branchlearn::{CancelHandle, Checkpoint, Request, Status, Warning};

use crate::failure::Fault;
use crate::settings::Settings;

#[derive(Default)]
pub struct Heard {
    pub progress: String,
    pub checkpoint: Option<Checkpoint>,
    /// An error has no report to carry these.
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Default)]
pub struct Watch {
    pub cancel: CancelHandle,
    heard: Arc<Mutex<Heard>>,
}

impl Watch {
    pub fn heard(&self) -> MutexGuard<'_, Heard> {
        self.heard.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn hear(&self, status: Status) {
        match status {
            Status::Warning(warning) => self.heard().warnings.push(warning.clone()),
            Status::Checkpoint(checkpoint) => self.heard().checkpoint = Some(checkpoint.clone()),
            _ => self.heard().progress = status.to_string(),
        }
    }

    /// A request that this watches. `host` is as for [`Settings::options`].
    pub fn request(&self, settings: &Settings, host: u64) -> Result<Request, Fault> {
        let (options, watch) = (settings.options(host)?.cancel_handle(self.cancel.clone()), self.clone());
        Ok(settings.request(&options)?.on_status(move |status| watch.hear(status)))
    }
}
