//! A formula or a sketch as a user has typed it: in the native syntax, or else in SMV's.

use std::collections::BTreeSet;
use std::str::FromStr;

use crate::base::{Warning, WarningKind};
use crate::logic::FormulaError;
use crate::model::Sample;
use crate::report::RequestError;

#[derive(Debug, Clone)]
pub(super) struct FormulaText<T> {
    pub value: T,
    subject: &'static str,
    text: String,
    /// Why it is not in the native syntax, if it is in SMV's.
    native_error: Option<FormulaError>,
}

impl<T: FromStr<Err = FormulaError>> FormulaText<T> {
    /// `subject` is what an error calls it.
    pub fn read(
        subject: &'static str,
        text: &str,
        from_smv: fn(&str) -> Result<T, FormulaError>,
    ) -> Result<Self, RequestError> {
        let text = text.trim_end().to_owned();
        let native = match text.parse() {
            Ok(value) => return Ok(Self { value, subject, text, native_error: None }),
            Err(error) => error,
        };
        match from_smv(&text) {
            Ok(value) => Ok(Self { value, subject, text, native_error: Some(native) }),
            Err(smv) => {
                let column = |error: &_| if let FormulaError::Syntax { column, .. } = error { *column } else { 0 };
                // Only a comparison is a sure sign of SMV, and `P>=0.9 [...]` has one too.
                let is_smv = column(&smv) > column(&native)
                    && text.replace("=>", "").contains('=')
                    && !native.names_another_logic();
                Err(RequestError::Syntax { subject, text, error: if is_smv { smv } else { native } })
            }
        }
    }

    /// Warns of the propositions that no model has. If it has such, SMV's syntax is no excuse for an error.
    pub fn vet<'a>(&self, used: impl Iterator<Item = &'a str>, sample: &Sample) -> Result<(), RequestError> {
        let known: BTreeSet<&str> = sample.iter().flat_map(|(_, structure)| structure.propositions()).collect();
        for name in used.filter(|name| !known.contains(name)) {
            if let Some(error) = self.native_error.clone() {
                return Err(RequestError::Syntax { subject: self.subject, text: self.text.clone(), error });
            }
            let hint = nearest(name, &known).map(|nearest| format!("; did you mean `{nearest}`?")).unwrap_or_default();
            let message = format!("no model has the proposition `{name}`, so it is false everywhere{hint}");
            Warning::new(WarningKind::UnknownName, message).emit();
        }
        Ok(())
    }
}

fn nearest<'a>(name: &str, known: &BTreeSet<&'a str>) -> Option<&'a str> {
    let distance = |other: &str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
    known.iter().copied().min_by_key(|other| {
        let bare = other.strip_prefix("in:").or(other.strip_prefix("out:")).unwrap_or(other);
        distance(other).min(distance(bare))
    })
}
