//! `check`: a formula's verdict on each structure.

use std::fmt::Display;

use super::formula_text::FormulaText;
use super::{Input, Request, Status};
use crate::logic::Formula;
use crate::model::Sample;
use crate::report::{CheckReport, Ending, RequestError};
use crate::verify::explore::Need;

impl Request {
    /// Gives a formula's verdict on each structure. It is a [`Formula`], or text in the native syntax or in SMV's.
    pub fn check(&self, formula: impl Display, input: &Input) -> Result<CheckReport, RequestError> {
        let mut report = CheckReport { syntax: self.syntax, ..CheckReport::default() };
        let (stop, warnings) = self.gather_until_stop(|| {
            let (formula, sample) = self.load_with_formula(formula, input, self.need())?;
            self.tell(Status::Stage("checking"));
            let mut meter = self.meter();
            report.structures = self.verdicts(&formula, &sample, &mut meter)?;
            let errors = report.structures.iter().map(|verdict| verdict.errors).fold(0, usize::saturating_add);
            (report.consistent, report.errors) = (Some(errors == 0), Some(errors));
            let pathless = sample.iter().filter(|(_, structure)| structure.initial().is_empty());
            report.pathless = pathless.map(|(_, structure)| structure.name().to_owned()).collect();
            report.formula = Some(self.write(&formula, &sample)?);
            report.account = self.account(&formula, &sample, &mut meter)?;
            self.discard(sample);
            Ok(())
        })?;
        Ok(CheckReport { ending: stop.map(Ending::Stopped), warnings, ..report })
    }

    /// Reads the models with just what the formula needs.
    pub(super) fn load_with_formula(
        &self,
        formula: impl Display,
        input: &Input,
        need: Need,
    ) -> Result<(Formula, Sample), RequestError> {
        let text = FormulaText::read("the formula", &formula.to_string(), Formula::from_smv)?;
        let sample = self.load(input, |reader| reader.formula(&text.value).needing(need))?;
        text.vet(text.value.propositions(), &sample)?;
        Ok((text.value, sample))
    }
}
