//! Formulas.

use branchlearn::Request;
use pyo3::prelude::*;

use crate::failure::{Fault, guarded};
use crate::settings::syntax;

#[pyclass(frozen, eq, hash, module = "branchlearn._native")]
#[derive(PartialEq, Hash)]
pub struct Formula(branchlearn::Formula);

#[pymethods]
impl Formula {
    #[new]
    fn new(text: &str) -> Result<Self, Fault> {
        guarded(|| Ok(Self(Request::formula(text)?)))
    }

    fn size(&self) -> usize {
        self.0.size()
    }

    fn propositions(&self) -> Vec<&str> {
        self.0.propositions().collect()
    }

    fn operator(&self) -> Option<String> {
        self.0.operator()
    }

    fn coalition(&self) -> Option<Vec<&str>> {
        self.0.coalition()
    }

    fn operands(&self) -> Result<Vec<Self>, Fault> {
        guarded(|| Ok(self.0.operands().into_iter().map(Self).collect()))
    }

    fn negated(&self) -> Result<Self, Fault> {
        guarded(|| Ok(Self(self.0.negated())))
    }

    fn conjoined(&self, other: &Self) -> Result<Self, Fault> {
        guarded(|| Ok(Self(self.0.and(&other.0)?)))
    }

    fn disjoined(&self, other: &Self) -> Result<Self, Fault> {
        guarded(|| Ok(Self(self.0.or(&other.0)?)))
    }

    fn implies(&self, other: &Self) -> Result<Self, Fault> {
        guarded(|| Ok(Self(self.0.implies(&other.0)?)))
    }

    fn text(&self) -> Result<String, Fault> {
        guarded(|| Ok(self.0.to_string()))
    }

    fn english(&self) -> Result<String, Fault> {
        guarded(|| Ok(self.0.to_english()))
    }

    /// The text, and the names that it had to change.
    fn render(&self, name: &str, agents: Vec<String>) -> Result<(String, Vec<(String, String)>), Fault> {
        guarded(|| Ok(self.0.render(syntax(name)?, &agents).map(|rendered| (rendered.text, rendered.renamed))?))
    }
}
