//! The sweep as an engine, and the tasks that it can take.

use super::{Finding, Goal, SearchEngine};
use crate::base::{Meter, StopReason};
use crate::logic::{Negation, Temporal};
use crate::model::Coalition;
use crate::synth::encode::Encoding;
use crate::synth::learner::answer::Error;
use crate::synth::learner::options::{Engine, Options};
use crate::synth::reduce::{MAX_COALITIONS, Problem, Task};
use crate::synth::sweep::{RoundEnd, Sweep};

impl SearchEngine for Sweep {
    /// A turn is one round, whatever the budget.
    fn advance(&mut self, goal: &Goal, _: u64, meter: &mut Meter) -> Result<Finding, StopReason> {
        Ok(match Sweep::advance(self, goal.problem, goal.size, goal.excluded, meter)? {
            RoundEnd::Found(dag) => Finding::Formula(dag),
            RoundEnd::Exhausted => Finding::NoneOfSize,
            RoundEnd::Unfinished => Finding::Nothing,
        })
    }
}

/// The sweep, if it is to take part.
pub(in crate::synth::learner) fn sweep_for(problem: &Problem, options: &Options) -> Option<Sweep> {
    let wants_sweep = match options.engine {
        Engine::Auto => options.encoding == Encoding::Lazy,
        engine => engine == Engine::Sweep,
    };
    let mut sweep = wants_sweep.then(|| Sweep::new(problem, options.thread_count())).flatten()?;
    options.start.iter().for_each(|start| sweep.resume(start.size, &start.place, &start.shares));
    Some(sweep)
}

/// Refuses a task that a forced sweep could not do.
pub(in crate::synth::learner) fn check_engine(task: &Task, options: &Options) -> Result<(), Error> {
    if options.engine != Engine::Sweep {
        return Ok(());
    }
    let choosers: Coalition =
        task.sample.iter().flat_map(|(_, structure)| structure.arena().choosers().members()).collect();
    if task.sketch.is_some() && task.negation == Negation::Free {
        Err(Error::BeyondSweep("fill a sketch if negation is free"))
    } else if task.sketch.as_ref().is_some_and(|sketch| !Sweep::can_fill(sketch, &task.grammar, choosers)) {
        Err(Error::BeyondSweep("fill a sketch that is this large, or that repeats so many operators"))
    } else if Temporal::ALL
        .into_iter()
        .any(|temporal| task.grammar.coalitions(temporal, choosers).nth(MAX_COALITIONS).is_some())
    {
        Err(Error::BeyondSweep("go through more than 65,536 coalitions"))
    } else {
        Ok(())
    }
}
