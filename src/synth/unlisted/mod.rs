//! A smallest formula for models whose states are not listed, one size after the other.

mod search;

use search::Search;

use crate::base::{MEGAWORK, Meter, StopReason, on_deep_stack};
use crate::logic::Formula;
use crate::model::{Sample, Side};
use crate::synth::learner::{Error, Options, Outcome, Progress, Solution};
use crate::synth::reduce::Task;
use crate::synth::separate::Reason;
use crate::verify::check::check_metered;
use crate::verify::symbolic::Whole;

/// After so much work, it asks for any consistent formula, so that a stop has one to return.
const WORK_BEFORE_GUESS: u64 = 3000 * MEGAWORK;

/// The formula with its mistakes, if the model checker finds it consistent.
fn checked(formula: Formula, task: &Task, meter: &mut Meter) -> Result<Option<Solution>, StopReason> {
    let Ok(dag) = formula.bind(task.sample.players()) else { return Ok(None) };
    let mut mistakes = check_metered(&formula, &dag, &task.sample, task.initial, meter)?.verdicts;
    mistakes.retain(|verdict| verdict.errors > 0);
    let errors = mistakes.iter().map(|verdict| verdict.errors).fold(0, usize::saturating_add);
    Ok((errors <= task.max_errors).then_some(Solution { size: formula.size(), formula, mistakes }))
}

fn is_allowed(formula: &Formula, task: &Task, options: &Options) -> bool {
    options.max_size.is_none_or(|most| formula.size() <= most)
        && formula.propositions().all(|name| task.visible(name).is_some())
        && formula
            .bind(task.sample.players())
            .is_ok_and(|dag| dag.nodes().iter().all(|own| task.grammar.allows(own.label)))
}

/// Two models on different sides that are the same.
fn twins(task: &Task, meter: &mut Meter) -> Result<Option<Reason>, StopReason> {
    for positive in task.sample.side(Side::Positive).filter(|_| task.max_errors == 0) {
        for negative in task.sample.side(Side::Negative) {
            if Whole::are_same([positive, negative], !task.grammar.knowledge.is_empty(), meter)? {
                return Ok(Some(Reason::of_twins([positive, negative])));
            }
        }
    }
    Ok(None)
}

/// What the search knows.
#[derive(Default)]
struct Bounds {
    /// No formula of the operators that are tried is as small as this.
    tried: usize,
    best: Option<Solution>,
}

/// Learns from a sample whose structures all stand for a [`Whole`]. `guess` may give formulas that are consistent.
pub(crate) fn learn_unlisted(
    sample: &Sample,
    options: &Options,
    guess: impl FnOnce() -> Option<Vec<Formula>> + Send,
    tell: impl Fn(Progress) + Sync,
) -> Result<Outcome, Error> {
    let (task, meter) = (&options.task(sample)?, &mut Meter::new(&options.limits));
    let (mut search, exact_size) = Search::new(task, meter.clone());
    let (mut bounds, mut guess) = (Bounds::default(), Some(guess));
    let lower_bound = |tried: usize| 1 + tried.min(exact_size);
    let run = || {
        let mut found = search.leaves()?;
        if let Some(reason) = found.is_none().then(|| twins(task, meter)).transpose()?.flatten() {
            return Ok(Some(reason));
        }
        while found.is_none() {
            bounds.tried += 1;
            let Bounds { tried, best } = &mut bounds;
            tell(Progress { lower_bound: lower_bound(*tried), best: best.as_ref(), time_left: None });
            let is_enough = |best: &Option<Solution>| {
                best.as_ref().is_some_and(|own| own.formula.size() <= *tried + 1 || options.quick)
            };
            if is_enough(best) || options.max_size.is_some_and(|most| most <= *tried) {
                return Ok(None);
            } else if *tried > 1 {
                search.keep_size()?;
            }
            found = search.next_size(|work| {
                let guessed = guess.take_if(|_| work > WORK_BEFORE_GUESS).and_then(|guess| guess());
                let Some(formula) = guessed
                    .into_iter()
                    .flatten()
                    .filter(|own| is_allowed(own, task, options))
                    .min_by_key(Formula::size)
                else {
                    return Ok(false);
                };
                *best = checked(formula, task, meter)?;
                tell(Progress { lower_bound: lower_bound(*tried), best: best.as_ref(), time_left: None });
                Ok(is_enough(best))
            })?;
            if found.is_none() && is_enough(best) {
                return Ok(None);
            } else if found.is_none() && (*tried, exact_size) == (1, 2) {
                found = search.any_coalition()?;
            }
        }
        let checked = found.map(|root| checked(search.formula(root), task, meter)).transpose()?;
        bounds.best = checked.map(|own| own.expect("the model checker confirms a formula that was found"));
        Ok(None)
    };
    let end = on_deep_stack(run).unwrap_or(Err(StopReason::Memory));
    let lower_bound = lower_bound(bounds.tried);
    Ok(match (end, bounds.best) {
        (Err(reason), best) => Outcome::Stopped { reason, best, lower_bound },
        (Ok(Some(reason)), _) => Outcome::NotSeparable(reason),
        (Ok(None), Some(best)) if best.formula.size() <= lower_bound => Outcome::Minimal(best),
        (Ok(None), Some(best)) => Outcome::Consistent { best, lower_bound },
        (Ok(None), None) => Outcome::SizeLimit { lower_bound },
    })
}
