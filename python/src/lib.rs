//! `branchlearn._native`: the library's calls as jobs that take and give JSON. The package in `python/branchlearn` makes
//! Python of them, and `_native.pyi` there declares this module.

/// The command line.
#[path = "../../src/bin/branchlearn/main.rs"]
#[expect(dead_code, reason = "its `main` is for the binary")]
mod cli;
// Its files take themselves to be at the root of their crate.
use cli::*;

mod failure;

mod formula;
mod reply;
mod settings;
mod source;

mod watch;

mod proof;

mod calls;
mod learner;

mod job;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    use crate::failure::guarded;
    use crate::invocation::{INVOCATION, Invocation};
    #[pymodule_export]
    use crate::{failure::Failure, formula::Formula, job::Job, learner::Learner, source::Source};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command line, and ends the process. `launcher` is what goes before the arguments to start it again.
    #[pyfunction]
    fn run_command(python: Python<'_>, launcher: Vec<OsString>, arguments: Vec<OsString>) -> PyResult<()> {
        INVOCATION.get_or_init(|| Invocation { launcher, arguments });
        std::process::exit(python.detach(|| guarded(|| Ok(crate::cli::run())))? as i32)
    }
}
