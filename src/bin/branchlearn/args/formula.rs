//! Formulas and sketches given on the command line.

use std::collections::BTreeSet;
use std::str::FromStr;

use branchlearn::{FormulaError, Sample};

use super::read_text;
use crate::exit::Failure;

/// How many characters an error shows on each side of the fault.
const CONTEXT: usize = 60;

/// The text itself, or `@FILE`.
#[derive(Debug, Clone)]
pub struct FormulaText(pub String);

impl From<String> for FormulaText {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl FormulaText {
    pub fn read(&self) -> Result<String, Failure> {
        self.0.strip_prefix('@').map_or_else(|| Ok(self.0.clone()), |path| read_text(path.as_ref()))
    }

    /// `what` is the name that an error gives it.
    pub fn parse<T: FromStr<Err = FormulaError>>(&self, what: &str) -> Result<T, Failure> {
        let (origin, text) = (self.0.strip_prefix('@').unwrap_or(what), self.read()?);
        let text = text.trim_end();
        text.parse().map_err(|error| {
            let FormulaError::Syntax { column, .. } = error else { return error.into() };
            let start = column.saturating_sub(CONTEXT);
            let shown: String =
                text.chars().skip(start).take(2 * CONTEXT).map(|c| if c.is_whitespace() { ' ' } else { c }).collect();
            Failure::Usage(format!("{origin}, {error}\n  {shown}\n  {:>1$}", "^", column - start))
        })
    }
}

pub fn warn_of_unknown_propositions<'a>(used: impl Iterator<Item = &'a str>, sample: &Sample) {
    let known: BTreeSet<&str> = sample.iter().flat_map(|(_, structure)| structure.propositions()).collect();
    for name in used.filter(|name| !known.contains(name)) {
        let distance = |other: &&&str| {
            let bare = other.strip_prefix("in:").or(other.strip_prefix("out:")).unwrap_or(other);
            [other, bare]
                .map(|other| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()))
                .into_iter()
                .min()
        };
        let hint = known
            .iter()
            .min_by_key(distance)
            .map_or_else(String::new, |nearest| format!("; did you mean `{nearest}`?"));
        log::warn!("no model has the proposition `{name}`, so it is false everywhere{hint}");
    }
}
