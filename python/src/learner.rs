//! A search that lives on between jobs.

use std::sync::{Arc, Mutex};

use branchlearn::report::LearnStatus;
use branchlearn::{Input, Session};
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::failure::Fault;
use crate::memory::resident;
use crate::reply::{Reply, document};
use crate::settings::Settings;
use crate::watch::Watch;

#[derive(Default)]
struct State {
    session: Option<Session>,
    /// What the process has grown by during the session's jobs. The rest of its memory is the host's.
    bytes: u64,
}

#[pyclass(frozen, from_py_object, module = "branchlearn._native")]
#[derive(Clone, Default)]
pub struct Learner {
    state: Arc<Mutex<State>>,
    pub watch: Watch,
}

#[pymethods]
impl Learner {
    #[new]
    fn new() -> Self {
        Self::default()
    }
}

impl Learner {
    /// The first call is `start`.
    pub fn call(&self, name: &str, inputs: &[Input], settings: &Settings) -> Result<Value, Fault> {
        let mut state = self.state.lock().map_err(|_| Fault::Panic("an earlier call has failed".to_owned()))?;
        // The last job may have been cancelled, and has only now ended.
        self.watch.cancel.reset();
        let host = resident().saturating_sub(state.bytes);
        let reply = self.step(&mut state.session, name, inputs, settings, host);
        state.bytes = resident().saturating_sub(host);
        reply
    }

    fn step(
        &self,
        session: &mut Option<Session>,
        name: &str,
        inputs: &[Input],
        settings: &Settings,
        host: u64,
    ) -> Result<Value, Fault> {
        if let ("start", [input]) = (name, inputs) {
            let started = self.watch.request(settings, host)?.session(input)?;
            *session = Some(started.content);
            return Ok(json!({"warnings": started.warnings}));
        }
        let session = session.as_mut().ok_or_else(|| Fault::usage("the learner has not been started"))?;
        session.set_limits(&settings.options(host)?);
        let report = match (name, inputs) {
            ("add", [input]) => return Ok(document(session.add(input)?)),
            ("next_size", []) => session.next_size()?,
            ("run", []) => session.run()?,
            _ => return Err(Fault::usage(format!("a learner has no call `{name}` of {} inputs", inputs.len()))),
        };
        let mut reply = report.reply();
        if session.is_open() && report.status != LearnStatus::Stopped {
            reply["status"] = "none_of_size".into();
        }
        Ok(reply)
    }
}
