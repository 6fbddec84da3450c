//! A call on a thread of its own. That thread never touches the interpreter, so Python's is free to take signals and
//! to show progress, and can leave a job behind.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use branchlearn::Input;
use pyo3::prelude::*;

use crate::calls::call;
use crate::failure::{Failure, Fault, guarded};
use crate::learner::Learner;
use crate::settings::Settings;
use crate::source::Source;
use crate::watch::{Heard, Watch};

/// As much as the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

#[derive(Default)]
struct End {
    /// The report, or the error report. It stays, as a signal can make Python drop what a wait has returned.
    reply: Mutex<Option<Result<String, String>>>,
    has_come: Condvar,
}

#[pyclass(frozen, module = "branchlearn._native")]
pub struct Job {
    watch: Watch,
    end: Arc<End>,
}

#[pymethods]
impl Job {
    /// Starts the call of this name, which is the learner's if there is one.
    #[new]
    fn new(name: String, sources: Vec<Source>, settings: &str, learner: Option<Learner>) -> Result<Self, Fault> {
        let (settings, end) = (Settings::parse(settings)?, Arc::<End>::default());
        let inputs: Vec<Input> = sources.into_iter().map(|source| source.0).collect();
        let watch = learner.as_ref().map(|learner| learner.watch.clone()).unwrap_or_default();
        *watch.heard() = Heard::default();
        let job = Self { watch: watch.clone(), end: Arc::clone(&end) };
        let work = move || {
            let reply = guarded(|| match learner {
                Some(learner) => learner.call(&name, &inputs, &settings),
                None => call(&name, &inputs, &settings, &watch),
            });
            let reply =
                reply.map(|json| json.to_string()).map_err(|fault| fault.report(watch.heard().warnings.clone()));
            *end.reply.lock().unwrap_or_else(PoisonError::into_inner) = Some(reply);
            end.has_come.notify_all();
        };
        let thread = std::thread::Builder::new().name("branchlearn".to_owned()).stack_size(STACK_BYTES);
        match thread.spawn(work) {
            Ok(_) => Ok(job),
            Err(error) => Err(Fault::usage(format!("no thread can be started for the call: {error}"))),
        }
    }

    /// The report as JSON, or `None` if the call has not ended within this time.
    fn wait(&self, python: Python<'_>, milliseconds: u64) -> PyResult<Option<String>> {
        let time = Duration::from_millis(milliseconds);
        let reply = python.detach(|| {
            let reply = self.end.reply.lock().unwrap_or_else(PoisonError::into_inner);
            let waited = self.end.has_come.wait_timeout_while(reply, time, |reply| reply.is_none());
            waited.unwrap_or_else(PoisonError::into_inner).0.clone()
        });
        reply.transpose().map_err(Failure::new_err)
    }

    fn cancel(&self) {
        self.watch.cancel.cancel();
    }

    fn progress(&self) -> String {
        self.watch.heard().progress.clone()
    }
}
