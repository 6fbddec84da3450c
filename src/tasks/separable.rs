//! `separable`: whether any formula is consistent.

use super::{Input, Request, Status};
use crate::report::{Ending, RequestError, SeparableReport};
use crate::synth::learner::{Separability, separable};
use crate::verify::explore::Need;

impl Request {
    /// Decides whether any formula is consistent, and gives one.
    pub fn separable(&self, input: &Input) -> Result<SeparableReport, RequestError> {
        let (mut answer, mut ending) = (None, None);
        let (stop, warnings) = self.gather_until_stop(|| {
            let sample = self.load_to_learn(input, Need::List)?;
            self.tell(Status::Stage("deciding"));
            match separable(&sample, &self.options)? {
                Separability::Yes(solution) => {
                    answer = Some(self.answer(&solution.formula, solution.mistakes, &sample)?)
                }
                Separability::No(reason) => ending = Some(Ending::NotSeparable(reason)),
                Separability::Stopped(reason) => return Err(reason.into()),
            }
            Ok(())
        })?;
        let (separable, ending) = (stop.is_none().then_some(answer.is_some()), stop.map(Ending::Stopped).or(ending));
        Ok(SeparableReport { separable, answer, ending, warnings, syntax: self.syntax })
    }
}
