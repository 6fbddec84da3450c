//! The one exception of this module. It carries an error report as JSON, from which the package makes a typed one.

use std::panic::{AssertUnwindSafe, catch_unwind};

use branchlearn::Warning;
use branchlearn::report::{ErrorReport, RequestError};
use pyo3::PyErr;
use serde_json::json;

use crate::exit;

pyo3::create_exception!(branchlearn._native, Failure, pyo3::exceptions::PyException);

pub enum Fault {
    Request(RequestError),
    /// From the files that the command's own code keeps.
    Command(exit::Failure),
    Panic(String),
}

impl<E: Into<RequestError>> From<E> for Fault {
    fn from(error: E) -> Self {
        Self::Request(error.into())
    }
}

impl Fault {
    pub fn usage(message: impl Into<String>) -> Self {
        RequestError::Input(message.into(), Vec::new()).into()
    }

    /// `warnings` are those that came before it.
    pub fn report(self, warnings: Vec<Warning>) -> String {
        let report = match self {
            Self::Request(error) => json!(ErrorReport::new(&error, warnings)),
            Self::Command(failure) => {
                let file = if let exit::Failure::Io(path, _) = &failure { Some(path.to_string_lossy()) } else { None };
                let kind = if file.is_some() { "io" } else { "usage" };
                json!({"error": {"kind": kind, "message": failure.to_string(), "file": file}, "warnings": warnings})
            }
            Self::Panic(message) => {
                let message = format!("an internal error, which should be reported: {message}");
                json!({"error": {"kind": "internal", "message": message}, "warnings": warnings})
            }
        };
        report.to_string()
    }
}

impl From<Fault> for PyErr {
    fn from(fault: Fault) -> Self {
        Failure::new_err(fault.report(Vec::new()))
    }
}

/// Runs the work, and makes an error of a panic.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Fault::Panic(message.unwrap_or_default().to_owned()))
    })
}
