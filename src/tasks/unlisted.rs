//! `learn` for models whose states are not listed.

use super::{Request, Status};
use crate::logic::Negation;
use crate::model::{Initial, Sample, Side};
use crate::report::{LearnReport, RequestError};
use crate::synth::diff::Differ;
use crate::synth::learner::Outcome;
use crate::synth::unlisted::learn_unlisted;
use crate::verify::explore::Need;

/// The lost guarantees of which the smallest is a first answer.
const GUESSES: usize = 5;

impl Request {
    /// Only the plain question can be answered without a list of the states.
    pub(super) fn need_to_learn(&self) -> Need {
        let is_plain = self.options.sketch.is_none() && self.options.negation == Negation::Counted;
        let keeps_more = self.count.is_some() || self.has_front || self.has_checkpoints || !self.earlier.is_empty();
        if is_plain && !keeps_more { Need::Search } else { Need::List }
    }

    pub(super) fn search_unlisted(&self, sample: &Sample, report: &mut LearnReport) -> Result<(), RequestError> {
        let guess = || {
            let (good, faulty) = sample.side(Side::Positive).next().zip(sample.side(Side::Negative).next())?;
            let options = &self.options.clone().initial(Initial::All);
            let differ = Differ { options, counts: [GUESSES, 0], stated: Default::default(), tell: &|_| () };
            let [lost, _] = differ.run(good, faulty).ok()?.findings;
            lost.into_iter().map(|finding| finding.formula).collect::<Vec<_>>().into()
        };
        let outcome = learn_unlisted(sample, &self.options, guess, |progress| self.tell(Status::Searching(progress)))?;
        let lower_bound = match &outcome {
            Outcome::Minimal(best) => Some(best.formula.size()),
            Outcome::Consistent { lower_bound, .. }
            | Outcome::SizeLimit { lower_bound }
            | Outcome::Stopped { lower_bound, .. } => Some(*lower_bound),
            Outcome::NotSeparable(_) => None,
        };
        (report.lower_bound, report.open_size) = (lower_bound, lower_bound.unwrap_or(1));
        self.conclude(outcome, sample, report).map(drop)
    }
}
