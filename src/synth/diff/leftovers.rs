//! The learner, for the faulty models that no property of the usual shapes catches.

use super::suggest::{Suggestion, Suggestions};
use crate::base::{MEGAWORK, Meter};
use crate::logic::{Dag, Formula};
use crate::model::{Sample, Structure};
use crate::synth::candidates::vacuity::with_constants;
use crate::synth::learner::{Error, IncrementalLearner, Options};
use crate::verify::check::{Named, holds_at};

/// The work for one search, and the faulty models after which it gives up if none of them has had a formula.
const WORK: u64 = 20 * MEGAWORK;
const MOST_FAILURES: usize = 3;
/// No larger formula is worth reading.
const READABLE_SIZE: usize = 10;

fn holds(formula: &Formula, dag: &Dag, structure: &Structure, meter: &mut Meter) -> Result<bool, Error> {
    Ok(!holds_at(&Named { structure, formula }, dag, structure.initial(), meter)?.contains(&false))
}

/// A readable formula that holds in the first model, needs all its parts there, and fails in the second. An invariance
/// is preferred, since a formula about the first steps alone seldom reads as a guarantee.
fn learned([good, faulty]: [&Structure; 2], options: &Options, meter: &mut Meter) -> Result<Option<Formula>, Error> {
    let (sample, options) = (Sample::new([good.clone()], [faulty.clone()])?, options.clone().quick(true));
    'searches: for options in [options.clone().sketch("AG ?".parse()?), options] {
        let found = IncrementalLearner::new(&sample, &options.max_size(READABLE_SIZE))?.best_within(WORK);
        meter.poll()?;
        let Some(formula) = found.map(|found| found.formula).filter(|own| own.size() <= READABLE_SIZE) else {
            continue;
        };
        let dag = formula.bind(good.players())?;
        for stronger in with_constants(&dag) {
            if holds(&formula, &stronger, good, meter)? {
                continue 'searches;
            }
        }
        return Ok(holds(&formula, &dag, good, meter)?.then_some(formula));
    }
    Ok(None)
}

impl Suggestions {
    /// Extends the list towards `count` properties, each learned from a faulty model that all before it miss.
    pub fn learn_more(&mut self, count: usize, options: &Options) -> Result<(), Error> {
        let (good, meter) = (self.models.get(0), &mut Meter::new(&options.limits));
        let faulty: Vec<&Structure> = self.models.iter().skip(1).map(|(_, structure)| structure).collect();
        let mut failures = 0;
        for (place, &missed) in faulty.iter().enumerate() {
            if self.list.len() >= count || failures == MOST_FAILURES {
                break;
            } else if self.list.iter().any(|suggestion| suggestion.catches.binary_search(&place).is_ok()) {
                continue;
            }
            let Some(formula) = learned([good, missed], options, meter)? else {
                failures += 1;
                continue;
            };
            let (dag, mut catches) = (formula.bind(good.players())?, Vec::new());
            for (place, structure) in faulty.iter().enumerate() {
                catches.extend((!holds(&formula, &dag, structure, meter)?).then_some(place));
            }
            self.list.push(Suggestion { formula, copies: Vec::new(), catches });
        }
        Ok(())
    }
}
