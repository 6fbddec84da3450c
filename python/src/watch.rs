//! What Python can do to a running call, and hear of it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use branchlearn::{CancelHandle, Request, Status, Warning};

use crate::failure::Fault;
use crate::settings::Settings;

#[derive(Default)]
pub struct Heard {
    pub progress: String,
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

    /// A request that this watches. `host` is as for [`Settings::options`].
    pub fn request(&self, settings: &Settings, host: u64) -> Result<Request, Fault> {
        let (options, watch) = (settings.options(host)?.cancel_handle(self.cancel.clone()), self.clone());
        Ok(settings.request(&options)?.on_status(move |status| match status {
            Status::Warning(warning) => watch.heard().warnings.push(warning.clone()),
            _ => watch.heard().progress = status.to_string(),
        }))
    }
}
