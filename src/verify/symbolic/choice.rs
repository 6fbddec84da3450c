//! Which back end gets a model.
//!
//! Neither cost is known beforehand, so the two take turns with more and more work. A small model is listed in the first
//! turn, and never meets a diagram.

use num_bigint::BigUint;

use super::bdd::{Bdd, Failure};
use super::census::saturated;
use super::machine::{Machine, Plan};
use super::whole::Widths;
use crate::base::{Advice, MEGAWORK, Meter, Warning, WarningKind};
use crate::lang::{Model, ReadError, ReadErrorKind, System};
use crate::model::{Explored, Structure};
use crate::verify::explore::{Abort, Backend, Exploration, Explorer, Need, check_left_out};

/// The work of listing and that of the diagrams in each turn but the last, which has no bound.
const TURNS: [[u64; 2]; 3] =
    [[MEGAWORK, 60 * MEGAWORK], [40 * MEGAWORK, 700 * MEGAWORK], [300 * MEGAWORK, 5000 * MEGAWORK]];
/// The work of listing in the first turn, where a list would tell more.
const FIRST_LISTING: u64 = 100 * MEGAWORK;
/// The diagrams may go on for as long as listing the states that they have found would take.
const WORK_PER_STATE: u64 = 1000;
/// They give way to a list once the model is this deep, if it has no more than so many states at each depth on average.
const THIN: (usize, usize) = (1000, 50);
/// Rules that take longer than this to become diagrams have no small ones.
const WORK_FOR_RULES: u64 = 5000 * MEGAWORK;
const WORK_BETWEEN_COUNTS: u64 = 20 * MEGAWORK;
const WORK_FOR_MOVES: u64 = 200 * MEGAWORK;
/// A list is preferred up to so many states and moves, and so much work: for a verdict, for its evidence, and for a search.
const LISTED_FOR_VERDICTS: ([usize; 2], u64) = ([30_000, 300_000], 400 * MEGAWORK);
const LISTED_FOR_EVIDENCE: ([usize; 2], u64) = ([200_000, 2_000_000], 500 * MEGAWORK);
const LISTED_FOR_SEARCH: ([usize; 2], u64) = ([2_000_000, 20_000_000], 5000 * MEGAWORK);

pub(crate) enum Found {
    Listed(Box<Explored>),
    /// It stands for its [`Whole`](super::Whole).
    Symbolic(Structure),
}

enum Winner {
    List(Box<Explored>),
    Diagrams(Box<Machine>),
}

fn is_too_large(error: &ReadError) -> bool {
    matches!(error.kind(), ReadErrorKind::TooLarge(_))
}

impl Explorer {
    /// `None` if the work runs out.
    fn machine(&self, model: &Model, system: &System, work: Option<u64>) -> Result<Option<Machine>, Abort> {
        let plan = Plan::new(model, system.clone());
        check_left_out(model, &plan.system, &plan.kept, &self.limits)?;
        let (store, widths, mut counted_at, mut depth) = (plan.store(), Widths::of(&plan), 0, 0);
        let report = |states, waiting| {
            self.observer.notify(|observer| observer(Exploration { name: model.name(), states, waiting }))
        };
        let tell = |all: &Bdd, new: &Bdd, bits| {
            depth += 1;
            if depth == 1 {
                store.allow_until(work.unwrap_or(u64::MAX));
            }
            if store.work() - counted_at > WORK_BETWEEN_COUNTS && !store.has_failed() {
                let [states, waiting] = [all, new].map(|set| saturated(&set.count(bits)));
                let is_thin = depth > THIN.0 && states < depth * THIN.1;
                let bound = work.filter(|_| states <= self.state_limit());
                store.allow_until(
                    bound.map_or(u64::MAX, |work| if is_thin { 0 } else { work + WORK_PER_STATE * states as u64 }),
                );
                counted_at = store.work();
                report(states, waiting);
            }
        };
        let built = store.within(&mut Meter::new(&self.limits), || {
            store.allow_until(work.unwrap_or(u64::MAX).min(WORK_FOR_RULES));
            Machine::new(model, plan, &store, tell)
        });
        match built {
            Ok(machine) => {
                let machine = machine.map_err(Abort::Defect)?;
                report(saturated(&machine.count(machine.reached())), 0);
                Ok(Some(machine))
            }
            Err(Failure::OutOfWork) if work.is_some_and(|work| depth > 0 || work < WORK_FOR_RULES) => Ok(None),
            Err(Failure::OutOfWork | Failure::OutOfNodes) => Err(Abort::TooWide(widths.cause(&store))),
            Err(Failure::Stopped(reason)) => Err(reason.into()),
        }
    }

    fn race(&self, model: &Model, system: &System, backend: Backend, advice: &[Advice]) -> Result<Winner, ReadError> {
        let turns = TURNS.map(|turn| turn.map(Some)).into_iter().filter(|_| backend == Backend::Auto);
        for [listing, diagrams] in turns.chain([[None, self.most_work]]) {
            let listing = listing.map(|work| if self.need == Need::Verdicts { work } else { work.max(FIRST_LISTING) });
            if backend == Backend::Auto {
                match self.states_within(model, system.clone(), listing, advice) {
                    Err(error) if is_too_large(&error) => {}
                    other => return other.map(|explored| Winner::List(explored.into())),
                }
            }
            match self.machine(model, system, diagrams).map_err(|abort| abort.about(model, advice)) {
                Ok(None) => {}
                Ok(Some(machine)) => return Ok(Winner::Diagrams(machine.into())),
                Err(error) if is_too_large(&error) && listing.is_some() => {
                    let listed = self.states(model, system.clone(), advice).map(|own| Winner::List(own.into()));
                    return listed.map_err(|other| if is_too_large(&other) { error } else { other });
                }
                Err(error) => return Err(error),
            }
        }
        Err(Abort::TooWide("its decision diagrams take too long to make".to_owned()).about(model, advice))
    }

    /// The work that a list is worth, if it looks quickly made, and would be as quick to check or tell more.
    fn worth_of_listing(&self, machine: &Machine) -> Option<u64> {
        let worth = || {
            let ([states, moves], work) = match self.need {
                Need::Search => LISTED_FOR_SEARCH,
                Need::Verdicts if !machine.may_win_vacuously() => LISTED_FOR_VERDICTS,
                _ => LISTED_FOR_EVIDENCE,
            };
            let fits = |count: BigUint, most| saturated(&count) <= most;
            (fits(machine.count(machine.reached()), states) && fits(machine.moves(WORK_FOR_MOVES)?, moves))
                .then_some(work)
        };
        machine.store().within(&mut Meter::new(&self.limits), worth).ok()?
    }

    /// The states of each model's system. For a search, all get the same back end. It must run on the deep stack.
    pub(crate) fn find(&self, jobs: Vec<(&Model, System)>, advice: &[Advice]) -> Result<Vec<Found>, ReadError> {
        let backend = match (self.backend, self.need) {
            (Backend::Symbolic, Need::List) => {
                Warning::new(WarningKind::Ignored, "this needs every state listed, so the back end is explicit").emit();
                Backend::Explicit
            }
            (Backend::Auto, need) if need == Need::List || self.state_limit.is_some() => Backend::Explicit,
            (backend, _) => backend,
        };
        if backend == Backend::Explicit {
            return jobs
                .into_iter()
                .map(|(model, own)| Ok(Found::Listed(self.states(model, own, advice)?.into())))
                .collect();
        }
        let race = |(model, system): &(&Model, System)| self.race(model, system, backend, advice);
        let mut winners = jobs.iter().map(race).collect::<Result<Vec<_>, _>>()?;
        let worth = |own: &Winner| if let Winner::Diagrams(own) = own { self.worth_of_listing(own) } else { Some(0) };
        let worths = (backend == Backend::Auto).then(|| winners.iter().map(worth).collect::<Option<Vec<u64>>>());
        for ((winner, (model, system)), work) in winners.iter_mut().zip(&jobs).zip(worths.flatten().unwrap_or_default())
        {
            if matches!(winner, Winner::Diagrams(_)) {
                match self.states_within(model, system.clone(), Some(work), advice) {
                    Err(error) if is_too_large(&error) => {}
                    other => *winner = Winner::List(other?.into()),
                }
            }
        }
        let needs_diagrams = self.need == Need::Search && winners.iter().any(|own| matches!(own, Winner::Diagrams(_)));
        let finish = |(winner, (model, system)): (Winner, &(&Model, System))| {
            let is_redone = needs_diagrams && matches!(winner, Winner::List(_));
            match if is_redone { self.race(model, system, Backend::Symbolic, advice)? } else { winner } {
                Winner::List(explored) => Ok(Found::Listed(explored)),
                Winner::Diagrams(machine) => {
                    let structure = machine.into_structure(self.need == Need::Search, &mut Meter::new(&self.limits));
                    structure.map(Found::Symbolic).map_err(|reason| Abort::Stopped(reason).about(model, advice))
                }
            }
        };
        winners.into_iter().zip(&jobs).map(finish).collect()
    }
}

impl Machine {
    /// Whether it states a formula about a coalition, which could win by leaving no successor or no fair path.
    fn may_win_vacuously(&self) -> bool {
        let mut formulas = self.model.specifications().iter().filter_map(|own| own.formula.as_ref());
        let Some(game) = self.game.as_ref().filter(|_| formulas.any(|own| own.has_coalitions())) else { return false };
        !self.graph.justice.is_empty() || game.has_gaps(self)
    }
}
