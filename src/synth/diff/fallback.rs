//! The learner, for two models that no shape tells apart.

use crate::base::MEGAWORK;
use crate::logic::Formula;
use crate::model::{Sample, Structure};
use crate::synth::learner::{Error, IncrementalLearner, Options, Separability, separable};

/// The work for a readable formula, after which any formula has to do.
const WORK_FOR_READABLE: u64 = 1500 * MEGAWORK;
/// A universal formula is preferred to a smaller one up to this size.
const READABLE_SIZE: usize = 15;

/// A formula that holds in the first model and fails in the second. `None` proves that the fragment has none.
///
/// It is an invariance over `A` alone if one is found, since a formula with `E` seldom reads as a guarantee.
pub(super) fn learned([good, faulty]: [&Structure; 2], options: &Options) -> Result<Option<Formula>, Error> {
    let sample = Sample::new([good.clone()], [faulty.clone()])?;
    let any = match separable(&sample, options)? {
        Separability::Yes(solution) => solution.formula,
        Separability::No(_) => return Ok(None),
        Separability::Stopped(reason) => return Err(reason.into()),
    };
    let universal = options.fragment.clone().universal().map(|fragment| options.clone().fragment(fragment));
    let always = "AG ?".parse()?;
    for options in universal.map(|options| options.sketch(always)).into_iter().chain([options.clone()]) {
        let found = IncrementalLearner::new(&sample, &options.quick(true))?.best_within(WORK_FOR_READABLE);
        if let Some(solution) = found.filter(|solution| solution.formula.size() <= any.size().max(READABLE_SIZE)) {
            return Ok(Some(solution.formula));
        }
    }
    Ok(Some(any))
}
