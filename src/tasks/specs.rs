//! `check --specs`: the verdicts on a model's own specifications.

use super::{Input, Request, Status};
use crate::lang::{Model, Specification, SpecificationKind};
use crate::model::{Sample, Side};
use crate::report::{Account, CheckedSpec, Ending, RequestError, SpecStatus, SpecsReport, VacuousPart};
use crate::verify::check::warn_of_doubts;
use crate::verify::specs::{SpecChecker, SpecVerdict, Vacuity};

pub(super) fn english(specification: &Specification) -> String {
    match (&specification.formula, specification.kind) {
        (Some(formula), _) => formula.to_english(),
        (None, SpecificationKind::Invariant) => {
            format!("In every reachable state, with a fair path or without: {}.", specification.text)
        }
        (None, _) => format!("On every fair path: {}.", specification.text),
    }
}

impl Request {
    /// Checks the specifications that a model in SMV or ISPL states itself. After a stop, the report has the verdicts so far.
    pub fn check_specs(&self, input: &Input) -> Result<SpecsReport, RequestError> {
        let (mut specs, mut is_pathless) = (Vec::new(), false);
        let (stop, warnings) = self.gather_until_stop(|| {
            let model = self.load_model(input)?;
            specs.extend(model.specifications().iter().map(CheckedSpec::open));
            if specs.iter().any(|spec| spec.status != SpecStatus::Skipped) {
                let checker =
                    self.reading(|reader| Ok(SpecChecker::new(&model, &reader.needing(self.need()).explorer)?))?;
                is_pathless = checker.structure().initial().is_empty();
                self.check_each(&model, &checker, &mut specs)?;
                if self.explains {
                    self.find_vacuities(&checker, &mut specs)?;
                }
                self.discard(checker);
            }
            Ok(())
        })?;
        Ok(SpecsReport::new(specs, is_pathless, stop.map(Ending::Stopped), warnings))
    }

    /// Says of each of the `specs` that has a verdict which parts could be anything.
    pub(super) fn find_vacuities(&self, checker: &SpecChecker, specs: &mut [CheckedSpec]) -> Result<(), RequestError> {
        let (source, mut meter, total) = (checker.model().source(), self.meter(), specs.len());
        for (index, spec) in specs.iter_mut().enumerate() {
            self.tell(Status::Counting { things: "specifications tested for vacuity", done: index, total });
            if spec.holds == Some(true) {
                let part = |Vacuity { text, range, reason, is_untested }| VacuousPart {
                    text,
                    line: source.line_at(range.start),
                    reason,
                    untested: is_untested,
                };
                spec.vacuous_parts = checker.vacuity(index, &mut meter)?.into_iter().map(part).collect();
            }
            spec.vacuous = spec.holds.map(|_| !spec.vacuous_parts.is_empty());
        }
        Ok(())
    }

    /// Gives each of the model's `specs` its verdict.
    pub(super) fn check_each(
        &self,
        model: &Model,
        checker: &SpecChecker,
        specs: &mut [CheckedSpec],
    ) -> Result<(), RequestError> {
        let (structure, mut meter, total) = (checker.structure(), self.meter(), specs.len());
        let sample = Sample::new([structure.clone()], [])?;
        for (index, (spec, specification)) in specs.iter_mut().zip(model.specifications()).enumerate() {
            self.tell(Status::Counting { things: "specifications", done: index, total });
            meter.poll()?;
            let verdict = checker.check(index, self.options.initial, self.explains, &mut meter)?;
            let Some(SpecVerdict { holds, explanations, .. }) = verdict else { continue };
            specification
                .formula
                .iter()
                .try_for_each(|formula| warn_of_doubts(formula, &sample, self.options.initial, &mut meter))?;
            (spec.holds, spec.status) = (Some(holds), if holds { SpecStatus::Holds } else { SpecStatus::Fails });
            if self.explains {
                let account = spec.account.insert(Account { english: english(specification), ..Account::default() });
                account.add(Side::Positive, structure, holds, explanations);
            }
        }
        Ok(())
    }
}
