//! `audit`: which faults a model's specifications let through, and the properties that would catch them.

mod offsets;
mod suggestions;
mod trials;
mod unlisted;

use std::path::PathBuf;

use super::{Input, Request};
use crate::base::{Warning, WarningKind};
use crate::lang::{Model, ReadError};
use crate::report::{AuditReport, AuditedSpec, CheckedSpec, Ending, RequestError, SpecStatus};
use crate::verify::audit::Baseline;
use crate::verify::explore::Need;
use crate::verify::specs::SpecChecker;

const DEFAULT_MAX_MUTANTS: usize = 5000;

/// The faulty versions that [`Request::audit`] tries. By default, up to 5,000 slips in the model's text.
#[derive(Debug, Clone)]
#[must_use]
pub struct Faults {
    max_mutants: usize,
    own: Vec<Input>,
}

impl Default for Faults {
    fn default() -> Self {
        Self { max_mutants: DEFAULT_MAX_MUTANTS, own: Vec::new() }
    }
}

impl Faults {
    /// The default.
    pub fn new() -> Self {
        Self::default()
    }

    /// If the model has more slips than this, so many are drawn by the request's [`seed`](Request::seed).
    pub fn max_mutants(self, max_mutants: usize) -> Self {
        Self { max_mutants, ..self }
    }

    /// Adds faulty versions of the model. They are judged by the model's specifications, and not by their own.
    pub fn files(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.own.extend(paths.into_iter().map(Input::file));
        self
    }

    /// The same for one that is at hand.
    pub fn model(self, model: Model) -> Self {
        self.input(model.into())
    }

    /// The same for one of any origin.
    pub fn input(mut self, input: Input) -> Self {
        self.own.push(input);
        self
    }
}

impl Request {
    /// Grades the specifications of a model in SMV or ISPL by the faults that they catch, and suggests up to
    /// [`count`](Self::count) more, in the model's own language. After a stop, the report has what is known.
    ///
    /// ```
    /// use branchlearn::{Faults, Input, Options, Request};
    ///
    /// let report = Request::new(&Options::new()).audit(&Input::file("examples/lock/good.smv"), &Faults::new())?;
    /// assert!(report.score < report.score_with_suggestions);
    /// println!("{}", report.suggestions[0].written.text);
    /// # Ok::<(), branchlearn::report::RequestError>(())
    /// ```
    pub fn audit(&self, input: &Input, faults: &Faults) -> Result<AuditReport, RequestError> {
        let mut report = AuditReport { is_explained: self.explains, ..AuditReport::default() };
        let (stop, warnings) = self.gather_until_stop(|| {
            let model = report.model.insert(self.load_model(input)?).clone();
            let work = || Ok::<_, ReadError>(self.audit_model(&model, faults, &mut report));
            let result = model.source().on_deep_stack(work)?;
            input.path().into_iter().for_each(|path| offsets::move_to_file(&mut report.mutants, model.text(), path));
            result
        })?;
        Ok(report.finished(stop.map(Ending::Stopped), warnings))
    }

    fn audit_model(&self, model: &Model, faults: &Faults, report: &mut AuditReport) -> Result<(), RequestError> {
        let mut specs: Vec<CheckedSpec> = model.specifications().iter().map(CheckedSpec::open).collect();
        let checked = self
            .list_mutants(model, faults, report)
            .and_then(|mutants| Ok((mutants, self.baseline(model, &mut specs)?)));
        let audited = |checked| AuditedSpec { checked, catches: 0, catches_alone: 0, redundant: false };
        report.specs = specs.into_iter().map(audited).collect();
        let (mutants, Some(baseline)) = checked? else {
            (report.pathless, report.mutants, report.counts) = (true, Vec::new(), Default::default());
            return Ok(());
        };
        let survivors = self.try_all(model, &baseline, &mutants, report)?;
        if report.mutants.iter().any(|mutant| mutant.reason.is_some() && mutant.file.is_some()) {
            let message = "some of the faulty versions are invalid or too large, and do not count";
            Warning::new(WarningKind::Ignored, message).emit();
        }
        if baseline.is_unlisted() {
            return self.suggest_unlisted(model, &baseline, &mutants, report);
        }
        self.suggest_for(model, &baseline, &mutants, survivors, report)
    }

    /// Checks the specifications. `None` if the model has no fair path.
    fn baseline(&self, model: &Model, specs: &mut [CheckedSpec]) -> Result<Option<Baseline>, RequestError> {
        let mut checker = None;
        if specs.iter().any(|spec| spec.status != SpecStatus::Skipped) {
            let checker = checker
                .insert(self.reading(|reader| Ok(SpecChecker::new(model, &reader.needing(Need::Search).explorer)?))?);
            self.check_each(model, checker, specs)?;
            self.find_vacuities(checker, specs)?;
            if checker.structure().initial().is_empty() {
                return Ok(None);
            }
        }
        let holding: Vec<usize> = (0..specs.len()).filter(|&index| specs[index].holds == Some(true)).collect();
        let baseline =
            self.reading(|reader| Ok(Baseline::new(model, checker.as_ref(), &holding, &reader.explorer)?))?;
        Ok(Some(baseline).filter(|own| own.structure().is_none_or(|structure| !structure.initial().is_empty())))
    }
}
