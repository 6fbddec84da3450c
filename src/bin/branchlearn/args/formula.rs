//! Formulas and sketches given on the command line.

use std::collections::BTreeSet;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use branchlearn::{FormulaError, Sample};

use super::read_text;
use crate::exit::Failure;

/// How many characters an error shows on each side of the fault.
const CONTEXT: usize = 60;

#[derive(Debug, Clone)]
pub struct FormulaText {
    /// The text itself, or `@FILE`.
    pub argument: String,
    /// That file may be a pipe, and is read once.
    text: Arc<OnceLock<String>>,
}

impl From<String> for FormulaText {
    fn from(argument: String) -> Self {
        Self { argument, text: Arc::default() }
    }
}

impl FormulaText {
    pub fn read(&self) -> Result<String, Failure> {
        match (self.text.get(), self.argument.strip_prefix('@')) {
            (Some(text), _) => Ok(text.clone()),
            (_, Some(path)) => read_text(path.as_ref()).inspect(|text| _ = self.text.set(text.clone())),
            _ => Ok(self.argument.clone()),
        }
    }

    /// Reads it in the native syntax, or else in SMV's. `what` is the name that an error gives it.
    pub fn parse<T: FromStr<Err = FormulaError>>(
        &self,
        what: &str,
        from_smv: fn(&str) -> Result<T, FormulaError>,
    ) -> Result<T, Failure> {
        let text = self.read()?;
        let text = text.trim_end();
        let column = |error: &FormulaError| if let FormulaError::Syntax { column, .. } = error { *column } else { 0 };
        // Only a comparison is a sure sign of SMV.
        let is_better = |smv: &_, native: &_| column(smv) > column(native) && text.replace("=>", "").contains('=');
        let parsed = text
            .parse()
            .or_else(|native| from_smv(text).map_err(|smv| if is_better(&smv, &native) { smv } else { native }));
        parsed.map_err(|error| self.failure(what, text, error))
    }

    fn failure(&self, what: &str, text: &str, error: FormulaError) -> Failure {
        let FormulaError::Syntax { column, .. } = error else { return error.into() };
        let (origin, start) = (self.argument.strip_prefix('@').unwrap_or(what), column.saturating_sub(CONTEXT));
        let shown: String =
            text.chars().skip(start).take(2 * CONTEXT).map(|c| if c.is_whitespace() { ' ' } else { c }).collect();
        Failure::Usage(format!("{origin}, {error}\n  {shown}\n  {:>1$}", "^", column - start))
    }

    /// Warns of the propositions that no model has. If it has such, SMV's syntax is no excuse for an error.
    pub fn vet<'a, T: FromStr<Err = FormulaError>>(
        &self,
        what: &str,
        used: impl Iterator<Item = &'a str>,
        sample: &Sample,
    ) -> Result<(), Failure> {
        let known: BTreeSet<&str> = sample.iter().flat_map(|(_, structure)| structure.propositions()).collect();
        let unknown: Vec<&str> = used.filter(|name| !known.contains(name)).collect();
        if !unknown.is_empty() {
            let text = self.read()?;
            text.trim_end().parse::<T>().map_err(|error| self.failure(what, text.trim_end(), error))?;
        }
        warn_of_unknown_propositions(&unknown, &known);
        Ok(())
    }
}

fn warn_of_unknown_propositions(unknown: &[&str], known: &BTreeSet<&str>) {
    for name in unknown {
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
