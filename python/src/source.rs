//! What a call is about.

use std::path::PathBuf;

use branchlearn::{Automaton, Input};
use pyo3::prelude::*;

use crate::failure::{Fault, guarded};
use crate::settings;

/// A source, an input, its output if it has one, and a target.
type Edge = (String, String, Option<String>, String);

#[pyclass(frozen, from_py_object, module = "branchlearn._native")]
#[derive(Clone)]
pub struct Source(pub Input);

#[pymethods]
impl Source {
    #[staticmethod]
    fn file(path: PathBuf) -> Self {
        Self(Input::file(path))
    }

    #[staticmethod]
    fn content(name: String, content: &[u8], format: Option<&str>) -> Result<Self, Fault> {
        Ok(Self(Input::content(name, content, format.map(settings::format).transpose()?)))
    }

    #[staticmethod]
    fn automaton(
        python: Python<'_>,
        name: String,
        states: Vec<(String, Vec<String>)>,
        initial: Vec<String>,
        edges: Vec<Edge>,
    ) -> Result<Self, Fault> {
        let build = || {
            let automaton = states.iter().fold(Automaton::new(name), |automaton, (state, labels)| {
                automaton.state(state, labels.iter().map(String::as_str))
            });
            let automaton = initial.iter().fold(automaton, |automaton, state| automaton.initial(state));
            let automaton = edges.iter().fold(automaton, |automaton, (source, input, output, target)| match output {
                Some(output) => automaton.exchange(source, input, output, target),
                None => automaton.action(source, input, target),
            });
            Ok(Self(automaton.into()))
        };
        python.detach(|| guarded(build))
    }

    #[staticmethod]
    fn joined(positive: Vec<Self>, negative: Vec<Self>) -> Self {
        let [positive, negative] = [positive, negative].map(|side| side.into_iter().map(|source| source.0));
        Self(Input::joined(positive, negative))
    }
}
