//! The learner, for two models that no shape tells apart.

use crate::base::MEGAWORK;
use crate::logic::Formula;
use crate::model::{Sample, Structure};
use crate::synth::learner::{Engine, Error, IncrementalLearner, Options, Outcome, Separability, separable};
use crate::synth::separate::OBSERVATIONS;
use crate::synth::unlisted::learn_unlisted;

/// The work for a readable formula, after which any formula has to do.
const WORK_FOR_READABLE: u64 = 1500 * MEGAWORK;
/// A universal formula is preferred to a smaller one up to this size.
const READABLE_SIZE: usize = 15;
/// The largest formula that is looked for in models that are not listed.
const ENUMERATED_SIZE: usize = 3;

/// A small formula that holds in the first of two such models, and fails in the second. `None` proves nothing.
pub(super) fn enumerated([good, faulty]: [&Structure; 2], options: &Options) -> Result<Option<Formula>, Error> {
    let sample = Sample::new([good.clone()], [faulty.clone()])?;
    let fragment = options.fragment.clone();
    let options =
        options.clone().fragment(if fragment.has_default_operators() { fragment.knowing() } else { fragment });
    match learn_unlisted(&sample, &options.engine(Engine::Sweep).max_size(ENUMERATED_SIZE), || None, |_| ())? {
        Outcome::Minimal(best) | Outcome::Consistent { best, .. } => Ok(Some(best.formula)),
        Outcome::Stopped { reason, .. } => Err(reason.into()),
        Outcome::NotSeparable(_) | Outcome::SizeLimit { .. } => Ok(None),
    }
}

/// A formula that holds in the first model and fails in the second. `None` proves that the fragment has none.
///
/// It is an invariance over `A` alone if one is found, since a formula with `E` seldom reads as a guarantee.
pub(super) fn learned([good, faulty]: [&Structure; 2], options: &Options) -> Result<Option<Formula>, Error> {
    let sample = Sample::new([good.clone()], [faulty.clone()])?;
    let any = match separable(&sample, options)? {
        Separability::Yes(solution) => solution.formula,
        Separability::No(reason)
            if options.fragment.has_default_operators() && reason.ignored.iter().any(|part| part == OBSERVATIONS) =>
        {
            return learned([good, faulty], &options.clone().fragment(options.fragment.clone().knowing()));
        }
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
