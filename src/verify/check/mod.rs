//! The model checker, and evidence for its verdicts.
//!
//! It shares no code with the SAT encoding or the sweep, whose answers it checks.

mod attractor;
mod doubts;
mod evidence;
mod local;
mod look_alikes;
mod mcmas;
mod proof;
mod run;
mod semantics;
mod strict;
#[cfg(test)]
mod strict_tests;
mod verdict;

pub(crate) use doubts::{rests_on_vacuous_win, warn_of_doubts, warn_of_hidden_state};
pub use evidence::{Explanation, PathStep, Strategy, StrategyMove, Trace, explain};
pub(crate) use evidence::{MAX_FACTS, Walk, explain_metered};
pub(crate) use local::holds_at;
pub use look_alikes::LookAlike;
pub(crate) use look_alikes::observers;
pub use mcmas::check_as_mcmas;
pub(crate) use proof::Evaluation;
pub use run::{Divergence, RunStep, shortest_divergence};
pub(crate) use semantics::{
    Labelling, apply, apply_cost, apply_temporal, attraction_order, evaluate, is_bound_by_fairness, unfair_states,
};
pub(crate) use verdict::{Named, check_metered};
pub use verdict::{Report, Verdict, check};
