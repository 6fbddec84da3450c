//! Two models side by side. Each has a store of its own, and their variables are matched by name.

use hashbrown::HashMap;

use super::bdd::{Bdd, Point, Slot};
use super::machine::Machine;
use super::relation::{Chain, slots};
use crate::lang::VarId;
use crate::model::Domain;

/// The variables of a state with their values.
pub(crate) type Valuation = Vec<(String, String)>;

/// The index of the value that is spelled so.
fn index_of(domain: &Domain, text: &str) -> Option<u64> {
    let digits = text.rsplit('_').next()?.trim_start_matches('-').parse::<u64>().ok();
    let number =
        digits.map(|digits| if text.starts_with('-') { (digits as i64).wrapping_neg() } else { digits as i64 });
    let is_named = matches!(domain, Domain::Boolean(_) | Domain::Listed(_));
    let mut indices =
        (0..=domain.last_index()).take_while(|_| is_named).chain(number.and_then(|own| domain.index(own)));
    indices.find(|&index| domain.spell(index) == text)
}

impl Machine {
    fn variable(&self, name: &str) -> Option<VarId> {
        let mut used = self.plan.kept.iter().chain(&self.plan.inputs).copied();
        used.find(|own| self.plan.system.variables[own.index()].name == name)
    }

    /// The states that agree with a valuation on the variables that they have, and a point near them.
    fn matching(&self, valuation: &Valuation) -> (Bdd, Point) {
        let (mut literals, mut is_possible) = (Vec::new(), true);
        for (variable, text) in valuation.iter().filter_map(|(name, text)| Some((self.variable(name)?, text))) {
            let index = index_of(&self.plan.system.variables[variable.index()].domain, text);
            literals.extend(index.into_iter().flat_map(|index| self.plan.layout.literals(variable, false, index)));
            is_possible &= index.is_some();
        }
        let states = self.store().cube(literals);
        (states.and(&self.store().constant(is_possible)), states.pick(Vec::new()).unwrap_or_default())
    }

    /// The first step of another model's path that it cannot take, and the variables in which a similar step differs.
    pub(crate) fn departure(&self, path: &[Valuation]) -> Option<(usize, Vec<String>)> {
        let mut states = self.initial.clone();
        for (number, valuation) in path.iter().enumerate() {
            let (matching, wish) = self.matching(valuation);
            if !states.meets(&matching) {
                let similar = states.pick(wish).map(|point| self.valuation(&point)).unwrap_or_default();
                let differs = |own: &(String, String)| valuation.iter().any(|other| other.0 == own.0 && other != own);
                return Some((number, similar.into_iter().filter(differs).map(|own| own.0).collect()));
            }
            states = self.graph.plain.image(&states.and(&matching)).and(&self.live);
        }
        None
    }

    /// The reachable states that no formula sees: the dead ends, or else the others.
    pub(crate) fn stuck(&self, is_deadlock: bool) -> Bdd {
        self.reached().minus(&self.live).and(&self.dead_ends().signed(is_deadlock))
    }

    /// A shortest path to one of these states.
    pub(crate) fn way_to(&self, goal: &Bdd) -> Vec<Valuation> {
        let states = self.graph.path(&self.starts, self.reached(), goal, &Vec::new()).unwrap_or_default();
        states.iter().map(|point| self.valuation(point)).collect()
    }

    /// For the slots of the variables that both have with the same values, those of this model.
    fn slots_of(&self, other: &Self) -> HashMap<Slot, Slot> {
        let mut map = HashMap::new();
        for &theirs in other.plan.shown().iter().chain(&other.plan.inputs) {
            let declared = &other.plan.system.variables[theirs.index()];
            let is_alike = |own: &VarId| {
                let own = &self.plan.system.variables[own.index()];
                (&own.domain, own.is_input) == (&declared.domain, declared.is_input)
            };
            let Some(own) = self.variable(&declared.name).filter(is_alike) else { continue };
            for is_next in [false, true] {
                map.extend(other.plan.layout.slots(theirs, is_next).zip(self.plan.layout.slots(own, is_next)));
            }
        }
        map
    }

    /// The states that agree with one of another model's on the variables that both have.
    pub(crate) fn like(&self, other: &Self, states: &Bdd) -> Bdd {
        states.copied_to(self.store(), &self.slots_of(other))
    }

    /// Whether it can show that the other model, over the same variables, has all its steps from reachable states.
    fn is_within(&self, other: &Self) -> bool {
        let (map, plan) = (self.slots_of(other), &self.plan);
        let copy = |own: &Bdd| own.copied_to(self.store(), &map);
        let all =
            [plan.slots(&plan.kept, false), slots(&self.graph.bits, true), plan.slots(&plan.inputs, false)].concat();
        let steps = Chain::new(self.store(), &self.graph.labelled.clusters, &[], &all);
        let is_within = |own: &Bdd| steps.apply(self.reached().minus(&copy(own))).is_empty();
        let is_shared =
            other.graph.labelled.clusters.iter().all(|own| own.bdd.support().iter().all(|slot| map.contains_key(slot)));
        is_shared && other.graph.labelled.clusters.iter().all(|own| is_within(&own.bdd))
    }

    /// Whether each agent sees the same variables in both.
    pub(crate) fn has_views_of(&self, other: &Self) -> bool {
        let names = |machine: &Self| -> Vec<Vec<String>> {
            let name = |seen: &VarId| machine.plan.system.variables[seen.index()].name.clone();
            machine.observers().iter().map(|player| player.observed.iter().map(name).collect()).collect()
        };
        names(self) == names(other)
    }

    /// Whether it can show that the two have the same states, steps, choices, fairness and propositions.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let map = self.slots_of(other);
        let is_alike = |own: &Bdd, theirs: &Bdd| {
            theirs.support().iter().all(|slot| map.contains_key(slot))
                && !own.xor(&theirs.copied_to(self.store(), &map)).meets(self.reached())
        };
        let [justice, theirs] = [self, other].map(|own| &own.graph.justice);
        let [allowed, allowed_there] = [self, other].map(|own| own.game.as_ref().map_or(&[][..], |game| &game.allowed));
        slots(&other.graph.bits, false).iter().all(|slot| map.contains_key(slot))
            && self.graph.bits.len() == other.graph.bits.len()
            && (self.players().agents, justice.len()) == (other.players().agents, theirs.len())
            && self.propositions.iter().eq(other.propositions.iter())
            && self.starts == self.like(other, &other.starts)
            && *self.reached() == self.like(other, other.reached())
            && self.propositions.iter().all(|name| is_alike(&self.atom(name), &other.atom(name)))
            && justice.iter().zip(theirs).all(|(own, theirs)| is_alike(&own.condition, &theirs.condition))
            && allowed.iter().zip(allowed_there).all(|(own, theirs)| is_alike(own, theirs))
            && self.is_within(other)
            && other.is_within(self)
    }
}
