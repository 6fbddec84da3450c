//! Exact counts of a model's states and moves.

use hashbrown::HashSet;
use num_bigint::BigUint;

use super::bdd::{Bdd, Slot};
use super::machine::Machine;
use super::relation::Chain;

/// A count in a field that holds no more.
pub(crate) fn saturated(count: &BigUint) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}

impl Machine {
    pub(crate) fn count(&self, states: &Bdd) -> BigUint {
        // After a failure, a set may read any slots.
        if self.store().has_failed() { BigUint::ZERO } else { states.count(self.graph.bits.len()) }
    }

    pub(crate) fn reached(&self) -> &Bdd {
        &self.graph.reached
    }

    pub(crate) fn starts(&self) -> &Bdd {
        &self.starts
    }

    pub(crate) fn dead_ends(&self) -> Bdd {
        self.reached().minus(&self.graph.before(self.reached(), &self.store().constant(true)))
    }

    /// The pairs of a state and a successor, in a game with each joint action that leads there. That takes the whole
    /// relation in one diagram, so it is `None` if this much work is not enough.
    pub(crate) fn moves(&self, work: u64) -> Option<BigUint> {
        let (store, graph) = (self.store(), &self.graph);
        let actions: HashSet<Slot> = self.game.iter().flat_map(|game| game.actions.iter().flatten()).copied().collect();
        let mut hidden = self.plan.slots(&self.plan.inputs, false);
        hidden.retain(|slot| !actions.contains(slot));
        let clusters = if actions.is_empty() { &graph.plain.clusters } else { &graph.labelled.clusters };
        let moves = store.attempt(work, || Chain::new(store, clusters, &[], &hidden).apply(graph.reached.clone()))?;
        Some(moves.count(2 * graph.bits.len() + actions.len()))
    }
}
