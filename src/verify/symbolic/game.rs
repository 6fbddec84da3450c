//! What a coalition can force in one step: two quantifiers over the bits of the actions.

use std::cell::RefCell;

use hashbrown::{HashMap, HashSet};

use super::bdd::{Bdd, Slot};
use super::encode::Encoder;
use super::machine::Machine;
use super::relation::{Chain, slots};
use crate::lang::{Front, Model, VarId};
use crate::model::Coalition;

/// Each list has an entry for each agent.
pub(super) struct Game {
    pub agents: Vec<String>,
    pub inputs: Vec<Option<VarId>>,
    pub actions: Vec<Vec<Slot>>,
    /// The states and actions that its protocol allows.
    pub allowed: Vec<Bdd>,
    /// Where every agent has an action.
    can_move: Bdd,
    coalitions: RefCell<HashMap<Coalition, Choices>>,
}

#[derive(Clone)]
struct Choices {
    actions: Bdd,
    allowed: Bdd,
    /// From next states to the states and choices that may lead there.
    outcomes: Chain,
}

impl Game {
    /// `None` for a model in SMV.
    pub fn of(model: &Model, encoder: &mut Encoder) -> Option<Self> {
        let (Front::Ispl(game), store, layout) = (model.front(), encoder.store, encoder.layout) else { return None };
        let inputs: Vec<Option<VarId>> = game.players.iter().map(|player| player.action).collect();
        let actions: Vec<Vec<Slot>> =
            inputs.iter().map(|input| input.iter().flat_map(|&own| layout.slots(own, false)).collect()).collect();
        let mut protocol = |input: VarId| match game.system.variables[input.index()].step {
            Some(rule) => encoder.is_member(input, rule.values),
            None => encoder.is_valid(input, false),
        };
        let allowed: Vec<Bdd> = inputs.iter().map(|input| input.map_or(store.constant(true), &mut protocol)).collect();
        let has_action = |(allowed, own): (&Bdd, &Vec<Slot>)| allowed.exists(&store.set_of(own.iter().copied()));
        let can_move = store.all(allowed.iter().zip(&actions).map(has_action));
        let agents = game.players.iter().map(|player| player.name.clone()).collect();
        Some(Self { agents, inputs, actions, allowed, can_move, coalitions: RefCell::default() })
    }

    fn choices(&self, machine: &Machine, coalition: Coalition) -> Choices {
        if let Some(known) = self.coalitions.borrow().get(&coalition) {
            return known.clone();
        }
        let (store, graph, members) = (machine.store(), &machine.graph, coalition.members().map(|own| own.index()));
        let own: HashSet<Slot> = members.clone().flat_map(|agent| &self.actions[agent]).copied().collect();
        let (next, mut bound) = (slots(&graph.bits, true), machine.plan.slots(&machine.plan.inputs, false));
        bound.retain(|slot| !own.contains(slot));
        let choices = Choices {
            actions: store.set_of(own),
            allowed: store.all(members.map(|agent| self.allowed[agent].clone())).and(&self.can_move),
            outcomes: Chain::new(store, &graph.labelled.clusters, &next, &[&next[..], &bound].concat()),
        };
        self.coalitions.borrow_mut().extend((!store.has_failed()).then(|| (coalition, choices.clone())));
        choices
    }

    /// Where a coalition of agents has a choice all of whose successors that formulas see are `good`.
    pub fn can_force(&self, machine: &Machine, coalition: Coalition, good: &Bdd) -> Bdd {
        let (Choices { actions, allowed, outcomes }, live) = (self.choices(machine, coalition), &machine.live);
        let bad = good.not().and(live);
        allowed.product(&outcomes.apply(bad.shifted(true)).not(), &actions).and(live)
    }

    /// Whether it has a dead end, or a joint action without a successor.
    pub fn has_gaps(&self, machine: &Machine) -> bool {
        let (all, none) = (Coalition::everyone(self.agents.len()), machine.store().constant(false));
        let Choices { actions, allowed, outcomes } = self.choices(machine, all);
        let seen = if machine.live == machine.graph.reached { none.not() } else { machine.live.shifted(true) };
        let is_blocked = allowed.product(&outcomes.apply(seen).not(), &actions);
        machine.live.meets(&is_blocked.or(&self.can_move.not()))
    }
}
