//! Whether any formula is consistent.

use std::fmt::{self, Display, Formatter};

use schemars::JsonSchema;
use serde::Serialize;

use super::written::{OrNulls, note, or_nulls};
use super::{Answer, Ending};
use crate::base::Warning;
use crate::logic::Syntax;

/// The report of `separable`.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct SeparableReport {
    /// Whether some formula is consistent. Unknown after a stop.
    pub separable: Option<bool>,
    /// One that is. It is small, but need not be minimal.
    #[serde(flatten, serialize_with = "or_nulls")]
    #[schemars(with = "OrNulls<Answer>")]
    pub answer: Option<Answer>,
    /// Why there is none.
    #[serde(flatten)]
    pub ending: Option<Ending>,
    /// The warnings.
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub(crate) syntax: Syntax,
}

impl Display for SeparableReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(answer) = &self.answer {
            answer.write_with(f, format_args!("separable, by this formula of size {}", answer.written.size))?;
        }
        self.ending.iter().try_for_each(|ending| note(f, self.syntax, ending))
    }
}
