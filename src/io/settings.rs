//! What the user has said about how to read models.

use crate::base::{Advice, Warning, WarningKind};
use crate::lang::ReadError;
use crate::lang::Source;
use crate::logic::matches;
use crate::model::{LabelledSystem, Structure, action_name};

#[derive(Debug, Clone, Default)]
pub(super) struct Settings {
    /// The initial nodes of a DOT file that marks none.
    pub start: Vec<String>,
    /// Names and globs of the internal actions.
    pub hidden: Vec<String>,
}

impl Settings {
    /// Makes a structure of any system with labels on its edges.
    pub fn finish(&self, mut system: LabelledSystem, source: &Source) -> Result<Structure, ReadError> {
        let is_hidden = |action: &str| {
            self.hidden.iter().any(|pattern| matches(pattern, action) || matches(pattern, action_name(action)))
        };
        let is_tau = |label: &&str| label.eq_ignore_ascii_case("tau") || *label == "τ";
        if let Some(tau) = system.labels().find(|label| is_tau(label) && !is_hidden(label)) {
            let warning = Warning::new(WarningKind::Guess, format!("`{tau}` counts as a step like any other"));
            warning.about(&source.name).advise(Advice::new("hide", "makes it internal").to(tau)).emit();
        }
        if !self.hidden.is_empty() {
            system.hide(|action| !action.is_empty() && is_hidden(action));
        }
        system.finish(&source.name).map_err(|error| source.error_at(0, error))
    }
}
