//! What the calls that write files return, and the call that reads a solver's answer back.

use std::fmt::{self, Display, Formatter};

use schemars::JsonSchema;
use serde::Serialize;

use super::Answer;
use super::written::{OrNulls, note, or_nulls};
use crate::base::Warning;
use crate::logic::Syntax;

/// The content of a file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Document<T = String> {
    /// The content.
    pub content: T,
    /// The warnings.
    pub warnings: Vec<Warning>,
}

/// The report of `encode --decode`.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct DecodeReport {
    /// What the solver has found. Its no is taken on trust.
    pub satisfiable: bool,
    /// The formula that its model stands for.
    #[serde(flatten, serialize_with = "or_nulls")]
    #[schemars(with = "OrNulls<Answer>")]
    pub answer: Option<Answer>,
    /// The largest size that was encoded.
    pub max_size: usize,
    /// The warnings.
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub(crate) syntax: Syntax,
}

impl Display for DecodeReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.answer {
            Some(answer) => answer.write_with(f, format_args!("size {}, checked on the sample", answer.written.size)),
            None => note(f, self.syntax, format_args!("no formula up to size {}, says the solver", self.max_size)),
        }
    }
}
