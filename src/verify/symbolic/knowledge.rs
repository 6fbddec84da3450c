//! What agents know: a quantifier over the bits that they do not see.

use super::bdd::{Bdd, Point};
use super::graph::closure;
use super::machine::Machine;
use crate::lang::{Front, Player, VarId};
use crate::logic::Op;
use crate::model::{Coalition, Outlook};

impl Machine {
    pub(super) fn observers(&self) -> &[Player] {
        if let Front::Ispl(game) = self.model.front() { &game.players } else { &[] }
    }

    /// The variables that no member of a group sees.
    pub(super) fn hidden(&self, group: Coalition) -> Vec<VarId> {
        let sees = |variable: &VarId| {
            group.members().any(|agent| self.observers()[agent.index()].observed.binary_search(variable).is_ok())
        };
        self.plan.kept.iter().copied().filter(|variable| !sees(variable)).collect()
    }

    /// The states that formulas see, and that are like one of these.
    pub(super) fn alike(&self, outlook: Outlook, states: &Bdd) -> Bdd {
        match outlook {
            Outlook::Pooled(group) => {
                let hidden = self.store().set_of(self.plan.slots(&self.hidden(group), false));
                states.product(&self.live, &hidden).and(&self.live)
            }
            Outlook::Common(group) => {
                let step = |states: &Bdd| {
                    self.store().any(group.members().map(|agent| self.alike(Outlook::of(agent), states)))
                };
                closure(&states.and(&self.live), step, |_, _| false)
            }
        }
    }

    pub(super) fn known(&self, op: Op, operand: &Bdd) -> Bdd {
        op.outlooks().fold(self.live.clone(), |known, outlook| known.minus(&self.alike(outlook, &operand.not())))
    }

    /// A shortest chain from a state to one outside the set, each link with those who cannot tell it from the one before.
    pub(super) fn chain(&self, observers: &[Coalition], start: &Point, set: &Bdd) -> Option<Vec<(Coalition, Point)>> {
        let alike = |who: Coalition, states: &Bdd| self.alike(Outlook::Pooled(who), states);
        let mut rings = Vec::new();
        let is_there = |_: &Bdd, ring: &Bdd| {
            rings.push(ring.clone());
            !ring.is_subset(set)
        };
        closure(
            &self.graph.state(start),
            |states| self.store().any(observers.iter().map(|&who| alike(who, states))),
            is_there,
        );
        let (mut point, mut links) = (rings.pop()?.minus(set).pick(start.clone())?, Vec::new());
        for ring in rings.iter().rev() {
            let before =
                |&who: &Coalition| Some((who, alike(who, &self.graph.state(&point)).and(ring).pick(point.clone())?));
            let (who, earlier) = observers.iter().find_map(before)?;
            links.push((who, std::mem::replace(&mut point, earlier)));
        }
        links.reverse();
        Some(links)
    }
}
