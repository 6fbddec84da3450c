//! Where a guarantee is broken, and when one loss follows from another.

use crate::base::{Meter, StopReason};
use crate::logic::{Dag, NodeId, Op, Temporal};
use crate::model::{Coalition, StateId, StateSet, Structure};
use crate::verify::check::{Labelling, evaluate};

/// The part of a formula that must have one value in all reachable states, and that value.
pub(super) fn invariant_part(dag: &Dag, structure: &Structure) -> Option<(NodeId, bool)> {
    let root = dag[dag.root()];
    match (root.label, dag[root.right].label) {
        (Op::Temporal(Temporal::Globally, Coalition::EMPTY), _) => Some((root.right, true)),
        (Op::Not, Op::Temporal(Temporal::Finally, who)) if who.len() == structure.players().count() => {
            Some((dag[root.right].right, false))
        }
        _ => None,
    }
}

/// The states that can be reached without passing any of `barred`, which are not among them.
fn reached(structure: &Structure, barred: &StateSet) -> StateSet {
    let (arena, mut seen) = (structure.arena(), barred.clone());
    let mut pending: Vec<StateId> = structure.initial().iter().copied().filter(|&state| seen.insert(state)).collect();
    let mut is_followed = vec![false; arena.row_count()];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_followed[arena.row_of(state).index()], true) {
            pending.extend(arena.moves(state).targets.iter().filter(|&&target| seen.insert(target)));
        }
    }
    seen.difference(barred)
}

/// The reachable states at which a guarantee is broken: under `AG`, those where the rest fails, and else initial ones.
pub(super) struct Breach {
    pub states: StateSet,
    /// The guarantee's temporal operators, but for that `AG`.
    operators: Vec<Op>,
}

impl Breach {
    pub fn new(
        structure: &Structure,
        model: &impl Labelling,
        dag: &Dag,
        meter: &mut Meter,
    ) -> Result<Self, StopReason> {
        let (count, part) = (structure.state_count(), invariant_part(dag, structure));
        let (id, wanted) = part.unwrap_or((dag.root(), true));
        let nodes = &dag.nodes()[..=id.index()];
        let values = evaluate(model, nodes, meter)?;
        meter.tick(3 * structure.arena().size())?;
        let scope = match part {
            Some(_) => reached(structure, &StateSet::empty(count)),
            None => StateSet::of(count, structure.initial().iter().copied()),
        };
        let states =
            if wanted { scope.difference(&values[id.index()]) } else { scope.intersection(&values[id.index()]) };
        let mut operators: Vec<Op> = nodes.iter().map(|node| node.label).filter(|op| op.is_modal()).collect();
        operators.dedup();
        Ok(Self { states, operators })
    }
}

/// A listed loss, with the same of other copies.
pub(super) struct Loss {
    breaches: Vec<Breach>,
    /// For an invariant, the states that a run can be in before it is first broken.
    before: Option<StateSet>,
}

impl Loss {
    pub fn new(structure: &Structure, breaches: Vec<Breach>) -> Self {
        let all =
            breaches.iter().fold(StateSet::empty(structure.state_count()), |all, breach| all.union(&breach.states));
        let is_invariant = breaches.iter().all(|breach| breach.operators.is_empty());
        Self { before: is_invariant.then(|| reached(structure, &all)), breaches }
    }

    /// Whether the other guarantee is broken wherever this one is, and both or neither are invariants.
    pub fn entails(&self, other: &Breach) -> bool {
        self.breaches
            .iter()
            .filter(|own| !own.states.is_empty())
            .any(|own| own.operators.is_empty() == other.operators.is_empty() && own.states.is_subset(&other.states))
    }

    /// Whether the other guarantee has the same form, and is broken in just the same states.
    pub fn is_same(&self, other: &Breach) -> bool {
        self.breaches.iter().any(|own| own.operators == other.operators && own.states == other.states)
    }

    /// Whether the other guarantee is only broken on runs that have broken this one.
    pub fn precedes(&self, other: &Breach) -> bool {
        self.before.as_ref().is_some_and(|before| before.is_disjoint(&other.states))
    }
}
