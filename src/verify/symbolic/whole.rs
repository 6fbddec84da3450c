//! The model that a structure stands for, when the structure has only some of its states.

use std::any::Any;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::bdd::{Failure, Store};
use super::census::saturated;
use super::excerpt::Excerpt;
use super::machine::{Machine, Plan};
use crate::base::{MEGAWORK, Meter, StopReason, Warning, WarningKind, on_deep_stack, quoted_list};
use crate::lang::VarId;
use crate::logic::Formula;
use crate::model::{AgentId, Census, Coalition, Features, Initial, Side, Structure, Unlisted, warn_of_unfair_states};
use crate::verify::check::{Explanation, Verdict};
use crate::verify::explore::warn_of_no_value;

/// The initial states that a verdict names, and the variables that a message does.
const MOST_CONTRARY: usize = 10;
const MOST_NAMED: usize = 4;
/// Models whose variables are in different orders can take very long to compare.
const WORK_FOR_SAMENESS: u64 = 3000 * MEGAWORK;

pub(crate) struct Whole(Mutex<Machine>);

impl Unlisted for Whole {}

impl fmt::Debug for Whole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Whole")
    }
}

/// For each variable, its name and its bits.
pub(super) struct Widths(Vec<(String, Vec<usize>)>);

impl Widths {
    pub fn of(plan: &Plan) -> Self {
        let entry = |&own: &VarId| (plan.system.variables[own.index()].name.clone(), plan.layout.bits(own).to_vec());
        Self(plan.shown().iter().chain(&plan.inputs).map(entry).collect())
    }

    /// Why a store is given up.
    pub fn cause(mut self, store: &Store) -> String {
        let widths = store.widths();
        self.0.sort_by_cached_key(|(_, bits)| std::cmp::Reverse(bits.iter().map(|&bit| widths[bit]).sum::<usize>()));
        let names: Vec<&str> = self.0.iter().take(MOST_NAMED).map(|entry| entry.0.as_str()).collect();
        format!("its decision diagrams grow too large, and are widest at {}", quoted_list(&names))
    }
}

impl Machine {
    /// A structure that stands for it. Unless it `is_sampled`, only its names and its summary mean anything.
    pub(super) fn into_structure(self, is_sampled: bool, meter: &mut Meter) -> Result<Structure, StopReason> {
        let (name, language, whole) = (self.model.name().to_owned(), self.model.language(), Whole(Mutex::new(self)));
        let (explored, [states, live, starts, dead_ends], features, constraints, lacking) =
            whole.with(meter, |own| {
                let excerpt = if is_sampled { Excerpt::sample(own) } else { Excerpt::outline(own) };
                let counts = [own.reached(), &own.live, &own.starts, &own.dead_ends()].map(|set| own.count(set));
                let (nature, constraints) = (own.game.is_some(), own.graph.justice.len());
                let gaps = own.game.as_ref().is_some_and(|game| game.has_gaps(own));
                let lacking = own.plan.system.atoms.iter().filter(|atom| own.propositions.find(&atom.name).is_none());
                let lacking: Vec<String> = lacking.map(|atom| atom.name.clone()).collect();
                let features = Features { nature, gaps, fair_play: nature && constraints > 0 };
                (excerpt.explored(own), counts, features, constraints, lacking)
            })?;
        lacking.iter().for_each(|atom| warn_of_no_value(&name, atom));
        let has_unseen = live != states;
        let hidden = has_unseen.then(|| format!("{} of {states}", &states - live));
        let initial = [starts != Default::default(), !explored.initial.is_empty()];
        warn_of_unfair_states(&name, constraints > 0, initial, hidden);
        let [states, initial_states, dead_ends] = [states, starts, dead_ends].map(|count| saturated(&count));
        let census = Census {
            states,
            initial_states,
            dead_ends,
            has_unseen,
            constraints: Some(constraints),
            ..Census::default()
        };
        Ok(Structure::standing_for(&name, language, explored, (census, features), Arc::new(whole)))
    }
}

impl Whole {
    /// `None` if the structure has all states of its model.
    pub fn of(structure: &Structure) -> Option<&Self> {
        (structure.unlisted()? as &dyn Any).downcast_ref()
    }

    /// Works on its diagrams. Running out of nodes counts as running out of memory, and a warning says where they went.
    pub fn with<T: Send>(&self, meter: &mut Meter, work: impl FnOnce(&Machine) -> T + Send) -> Result<T, StopReason> {
        on_deep_stack(|| self.locked(meter, work)).unwrap_or(Err(StopReason::Memory))
    }

    fn locked<T>(&self, meter: &mut Meter, work: impl FnOnce(&Machine) -> T) -> Result<T, StopReason> {
        let machine = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        machine.store().within(meter, || work(&machine)).map_err(|failure| {
            let Failure::Stopped(reason) = failure else {
                let message = format!("the model is too large: {}", Widths::of(&machine.plan).cause(machine.store()));
                Warning::new(WarningKind::Ignored, message).about(machine.model.name()).emit();
                return StopReason::Memory;
            };
            reason
        })
    }

    /// Works on the diagrams of two structures, of which threads may share only the first. `None` unless both stand for a model, and not for the same one.
    pub fn with_both<T: Send>(
        structures: [&Structure; 2],
        meter: &mut Meter,
        work: impl FnOnce(&Machine, &Machine) -> T + Send,
    ) -> Result<Option<T>, StopReason> {
        let ([Some(first), Some(second)], mut inner) = (structures.map(Self::of), meter.clone()) else {
            return Ok(None);
        };
        let run = || first.with(meter, |first| second.locked(&mut inner, |second| work(first, second)))?;
        (!std::ptr::eq(first, second)).then(run).transpose()
    }

    /// Whether both stand for models that can be shown to have the same states, steps and propositions,
    /// and if it `heeds_views`, the same observations.
    pub fn are_same(structures: [&Structure; 2], heeds_views: bool, meter: &mut Meter) -> Result<bool, StopReason> {
        let compare = |first: &Machine, second: &Machine| {
            let within = || {
                second.store().attempt(WORK_FOR_SAMENESS, || {
                    (!heeds_views || first.has_views_of(second)) && first.is_same(second)
                })
            };
            first.store().attempt(WORK_FOR_SAMENESS, within).flatten()
        };
        Ok(Self::with_both(structures, meter, compare)? == Some(Some(true)))
    }

    /// Whether an agent does not see all variables.
    pub fn hides_from(&self, agent: AgentId) -> bool {
        !self.0.lock().unwrap_or_else(PoisonError::into_inner).hidden(Coalition::EMPTY.with(agent)).is_empty()
    }

    /// Whether a formula holds in all initial states, or else in one.
    pub fn holds(&self, formula: &Formula, needs_all: bool, meter: &mut Meter) -> Result<bool, StopReason> {
        self.with(meter, |machine| machine.is_throughout(formula, needs_all) == needs_all)
    }

    pub fn verdict(
        &self,
        formula: &Formula,
        side: Side,
        initial: Initial,
        meter: &mut Meter,
    ) -> Result<Verdict, StopReason> {
        self.with(meter, |machine| {
            let mut contrary = match machine.is_throughout(formula, side.wanted()) {
                true => machine.store().constant(false),
                false => machine.states(formula).signed(!side.wanted()).and(&machine.initial),
            };
            let wrong =
                if initial.needs_every_state(side) { !contrary.is_empty() } else { contrary == machine.initial };
            let errors = if initial == Initial::Each { saturated(&machine.count(&contrary)) } else { wrong.into() };
            let next = || {
                let point = contrary.pick(Vec::new())?;
                contrary = contrary.minus(&machine.graph.state(&point));
                Some(machine.state_name(&point))
            };
            let contrary_states = std::iter::from_fn(next).take(MOST_CONTRARY).collect();
            Verdict {
                name: machine.model.name().to_owned(),
                side,
                accepted: side.wanted() != wrong,
                errors,
                contrary_states,
            }
        })
    }

    /// One for an initial state where the formula holds, and one for an initial state where it fails.
    pub fn explanations(&self, formula: &Formula, meter: &mut Meter) -> Result<Vec<Explanation>, StopReason> {
        self.with(meter, |machine| {
            [true, false].into_iter().filter_map(|holds| machine.explain(formula, holds)).collect()
        })
    }
}
