//! `mine`: properties of good models, with no faulty ones to go by.

use super::{Input, Request, Status};
use crate::base::{Warning, WarningKind};
use crate::logic::Formula;
use crate::model::{Sample, Side};
use crate::report::{
    CaughtMutant, Ending, Frame, MineReport, MineStatus, MinedProperty, RequestError, Suspect, Writer,
};
use crate::synth::candidates::with_relations;
use crate::synth::mine::{Mined, Miner, Property, Suspicion};
use crate::verify::check::warn_of_hidden_state;
use crate::verify::explore::Need;

impl Request {
    /// Lists properties that hold in all the positives, the best first.
    pub fn mine(&self, input: &Input) -> Result<MineReport, RequestError> {
        let has_sketch = self.options.sketch.is_some();
        let mut report = MineReport { has_sketch, frame: Frame::empty(self.syntax), ..MineReport::default() };
        let (stop, warnings) = self.gather_until_stop(|| {
            let (mut models, tell) = (self.load_good_models(input)?, self.teller());
            if !has_sketch {
                models = with_relations(&models, &self.options.fragment, &mut self.meter())?;
            }
            let writer = Writer { syntax: self.syntax, sample: &models };
            let miner =
                Miner::new(&self.options).seed(self.seed).on_progress(move |progress| tell(Status::Mining(progress)));
            let Mined { properties, suspicious, candidates, mutants, survivors, stopped, .. } =
                self.count.into_iter().fold(miner, Miner::count).run(&models)?;
            let formulas: Vec<&Formula> = properties.iter().map(|property| &property.formula).collect();
            formulas.iter().for_each(|formula| warn_of_hidden_state(formula, &models));
            let (list, frame) = self.write_all(&formulas, &models)?;
            for (property @ &Property { rejects, newly_rejects, .. }, written) in properties.iter().zip(list) {
                let (english, share) = (property.formula.to_english(), rejects as f64 / mutants as f64);
                let mutant = self.explains.then(|| self.caught_mutant(property)).transpose()?;
                let copies = writer.write_copies(&property.copies)?;
                report.properties.push(MinedProperty {
                    written,
                    english,
                    copies,
                    rejects,
                    newly_rejects,
                    share,
                    mutant,
                });
            }
            for Suspicion { formula, reason } in suspicious {
                report.suspicious.push(Suspect {
                    written: writer.write(&formula)?,
                    english: formula.to_english(),
                    reason,
                });
            }
            (report.candidates, report.mutants, report.survivors, report.frame) =
                (candidates, mutants, survivors, frame);
            stopped.map_or(Ok(()), |reason| Err(reason.into()))
        })?;
        let status = match stop {
            Some(_) => MineStatus::Stopped,
            None if report.properties.is_empty() => MineStatus::None,
            None => MineStatus::Mined,
        };
        Ok(MineReport { status, ending: stop.map(Ending::Stopped), warnings, ..report })
    }

    fn load_good_models(&self, input: &Input) -> Result<Sample, RequestError> {
        let sample = self.load(input, |reader| reader.needing(Need::Search))?;
        if sample.side(Side::Positive).next().is_none() {
            return Err(RequestError::Input("there is no good model to mine".to_owned(), Vec::new()));
        } else if sample.side(Side::Negative).next().is_some() {
            let message = "the sample's negatives are not used; `learn` finds a formula that rejects them";
            Warning::new(WarningKind::Ignored, message).emit();
        }
        Ok(Sample::new(sample.side(Side::Positive).cloned(), [])?)
    }

    fn caught_mutant(&self, Property { formula, mutant, .. }: &Property) -> Result<CaughtMutant, RequestError> {
        let faulty = Sample::new([], [mutant.structure()])?;
        let account = self.afterwards("a mutant's path", |meter| self.account(formula, &faulty, meter))?.flatten();
        Ok(CaughtMutant {
            model: mutant.model().to_owned(),
            description: mutant.description().to_owned(),
            relabelled_states: mutant.relabelled_states(),
            explanations: account.map(|account| account.explanations).unwrap_or_default(),
        })
    }
}
