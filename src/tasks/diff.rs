//! `diff`: what a change to a model has broken, and what it has gained.

use super::changed_specs::ChangedSpecs;
use super::{Input, Request, Status};
use crate::base::{Advice, Names, StopReason};
use crate::logic::Fragment;
use crate::model::{Initial, Language, Sample, Structure};
use crate::report::{
    DiffReport, DiffStatus, Ending, Frame, Guarantee, RequestError, ShortestRun, StatedAt, Statement, Writer,
};
use crate::synth::diff::{Differ, Difference, Finding};
use crate::synth::separate::unseen_parts;
use crate::verify::check::shortest_divergence;

/// Each entry takes about a paragraph.
const DEFAULT_COUNT: usize = 5;

/// What a model has a name for: its variables, and in ISPL its propositions.
fn names(model: &Structure) -> impl Iterator<Item = &str> {
    let propositions = model.propositions().filter(|_| model.language() == Some(Language::Ispl));
    model.valuations().into_iter().flat_map(|valuations| valuations.variables()).chain(propositions)
}

fn only_in(own: &Structure, other: &Structure) -> Vec<String> {
    let known: Names = names(other).collect();
    let is_comparable = other.valuations().is_some();
    names(own).filter(|name| is_comparable && known.find(name).is_none()).map(String::from).collect()
}

impl Request {
    /// Lists the guarantees that the old model has and the new one lacks, and the other way round. A guarantee holds in all
    /// initial states. Each input must be one model.
    ///
    /// ```
    /// use branchlearn::report::DiffStatus;
    /// use branchlearn::{Input, Options, Request};
    ///
    /// let [old, new] = ["examples/lock/good.smv", "examples/lock/faulty.smv"].map(Input::file);
    /// let report = Request::new(&Options::new()).diff(&old, &new)?;
    /// assert_eq!(report.status, DiffStatus::Different);
    /// println!("{}", report.lost[0].english);
    /// # Ok::<(), branchlearn::report::RequestError>(())
    /// ```
    pub fn diff(&self, old: &Input, new: &Input) -> Result<DiffReport, RequestError> {
        if self.options.sketch.is_some() {
            let message = "a comparison takes no sketch; `learn` fills one, with the old model as the positive";
            return Err(RequestError::Input(message.to_owned(), Vec::new()));
        }
        let mut request = self.clone();
        request.options = request.options.initial(Initial::All);
        let mut report = DiffReport { frame: Frame::empty(self.syntax), ..DiffReport::default() };
        let (stop, warnings) = self.gather_until_stop(|| request.compare([old, new], &mut report))?;
        let is_stuck = report.stuck_in_old.is_some() || report.stuck_in_new.is_some();
        let status = match stop {
            Some(_) => DiffStatus::Stopped,
            None if is_stuck || report.lost.len() + report.gained.len() + report.unlisted_specifications > 0 => {
                DiffStatus::Different
            }
            None => DiffStatus::Equivalent,
        };
        Ok(DiffReport { status, ending: stop.map(Ending::Stopped), warnings, ..report })
    }

    fn compare(&self, inputs: [&Input; 2], report: &mut DiffReport) -> Result<(), RequestError> {
        let (sample, models) = self.load_pair(inputs)?;
        let (old, new, mut changed) = (sample.get(0), sample.get(1), ChangedSpecs::default());
        (report.only_in_old, report.only_in_new) = (only_in(old, new), only_in(new, old));
        let early_stop = match models.map(|models| self.changed_specs(&models, &sample, &mut changed)) {
            Some(Err(RequestError::Stopped(reason))) => Some(reason),
            other => other.transpose().map(|_| None::<StopReason>)?,
        };

        let (count, ChangedSpecs { mut formulas, others, unchecked }) =
            (self.count.unwrap_or(DEFAULT_COUNT).max(1), changed);
        let stated = formulas.iter().map(Vec::len).chain(others.iter().map(Vec::len)).sum::<usize>();
        formulas.iter_mut().for_each(|list| list.truncate(count));
        let differ = Differ {
            options: &self.options,
            counts: others.each_ref().map(|others| count.saturating_sub(others.len())),
            stated: formulas.each_ref().map(|list| list.iter().map(|entry| entry.0.clone()).collect()),
            tell: &|candidates| self.tell(Status::Comparing { candidates }),
        };
        let Difference { models, findings, stuck, coarse, candidates, is_open, stopped } = differ.run(old, new)?;
        for (((list, findings), places), others) in
            [&mut report.lost, &mut report.gained].into_iter().zip(findings).zip(formulas).zip(others)
        {
            let mut places = places.into_iter().map(|entry| entry.1);
            *list = findings
                .iter()
                .map(|finding| self.guarantee(finding, places.next(), &models))
                .collect::<Result<_, _>>()?;
            let place = list.iter().take_while(|guarantee| guarantee.specification.is_some()).count();
            list.splice(place..place, others);
            list.truncate(count);
        }
        let listed =
            report.lost.iter_mut().chain(&mut report.gained).filter_map(|guarantee| match &mut guarantee.statement {
                Statement::Formula(written) => Some(written),
                Statement::Other { .. } => None,
            });
        report.frame = self.frame(listed, &models)?;
        report.unlisted_specifications =
            stated - report.lost.iter().chain(&report.gained).flat_map(|own| &own.specification).count();
        let is_stuck = stuck.iter().any(Option::is_some);
        ([report.stuck_in_new, report.stuck_in_old], report.candidates) = (stuck, candidates);
        (report.ignored, report.unchecked_specifications) = (self.ignored(&sample, &coarse), unchecked);
        if let Some(reason) = early_stop.or(stopped) {
            return Err(reason.into());
        } else if is_open && stated + report.lost.len() + report.gained.len() == 0 && !is_stuck {
            let message = "no formula was found that tells the models apart, but with the symbolic back end that does \
                not prove them equivalent";
            return Err(RequestError::Input(
                message.to_owned(),
                vec![Advice::new("backend", "lists the states").to("explicit")],
            ));
        } else if old.is_edge_labelled() && new.is_edge_labelled() && report.lost.len() + report.gained.len() > 0 {
            let [positive, negative] = [old, new].map(|model| model.name().to_owned());
            report.shortest_run =
                shortest_divergence(old, new).map(|divergence| ShortestRun { positive, negative, divergence });
        }
        Ok(())
    }

    fn guarantee(
        &self,
        finding: &Finding,
        specification: Option<StatedAt>,
        sample: &Sample,
    ) -> Result<Guarantee, RequestError> {
        let writer = Writer { syntax: self.syntax, sample };
        Ok(Guarantee {
            statement: Statement::Formula(self.write(&finding.formula, sample)?),
            english: finding.formula.to_english(),
            origin: finding.origin,
            specification,
            copies: writer.write_copies(&finding.copies)?,
            // One that the syntax cannot express is no reason to lose the report.
            consequences: finding.consequences.iter().filter_map(|formula| writer.write(formula).ok()).collect(),
            counterexample: finding.counterexample.clone(),
        })
    }

    /// What two models may differ in without any formula showing it.
    fn ignored(&self, sample: &Sample, coarse: &[String]) -> Vec<String> {
        let models = || sample.iter().map(|(_, model)| model);
        let fragment = &self.options.fragment;
        let others = [
            (
                models().any(|model| model.has_unseen_states() || model.initial().is_empty()),
                "what happens where no fair path goes on".to_owned(),
            ),
            (sample.has_language(Language::Ispl), "variables that no proposition shows".to_owned()),
            (!coarse.is_empty(), format!("the exact values of {}", coarse.join(" and "))),
            (*fragment != Fragment::default(), "what the chosen operators and propositions cannot say".to_owned()),
        ];
        let parts: Names = models()
            .flat_map(|model| {
                unseen_parts(model, fragment.has_default_operators() || *fragment == fragment.clone().knowing())
            })
            .collect();
        parts.iter().map(String::from).chain(others.into_iter().filter(|entry| entry.0).map(|entry| entry.1)).collect()
    }
}
