//! The consistent formulas that do not count, as one like them has been returned.
//!
//! Two formulas are alike if they hold in the same states. With a sketch, they are alike if what fills each hole
//! does, and each `<<?>>` has the same coalition: every true invariant holds everywhere, whatever it says. The engines
//! prune a node only in favour of one with its value, and never one of the sketch, so they lose no [`Identity`].

use smallvec::{SmallVec, smallvec};

use super::{Problem, Task};
use crate::base::{Meter, StopReason, within_allowance};
use crate::logic::{Dag, Node, NodeId, Op, Slot};
use crate::model::{Coalition, StateSet};

/// What stands at an open node of the sketch. `S` is a set of states, or the node that has that value.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Filler<S> {
    Part(S),
    Coalition(Coalition),
}

/// What alike formulas have in common, in the order of the sketch's nodes.
pub(crate) type Identity = Vec<Filler<StateSet>>;

/// The same by the nodes of one formula, each with the node of the sketch that it is.
pub(crate) type Places = SmallVec<[(usize, NodeId, Filler<()>); 2]>;

impl Problem {
    /// For each node of the sketch, where it is in a formula of its shape.
    pub fn images(&self, root: NodeId, node: impl Fn(NodeId) -> Node) -> SmallVec<[NodeId; 8]> {
        let sketch = self.sketch.as_ref().map_or(&[][..], Dag::nodes);
        let mut images: SmallVec<_> = smallvec![root; sketch.len()];
        for (index, slot) in sketch.iter().enumerate().rev() {
            slot.operands()
                .zip(node(images[index]).operands())
                .for_each(|(operand, image)| images[operand.index()] = image);
        }
        images
    }

    /// Where a formula's identity is to be read.
    pub fn places(&self, root: NodeId, node: impl Fn(NodeId) -> Node) -> Places {
        let Some(sketch) = &self.sketch else { return smallvec![(0, root, Filler::Part(()))] };
        let place = |(slot, image): (usize, NodeId)| match (sketch.nodes()[slot].label, node(image).label) {
            (Slot::Hole { .. }, _) => Some((slot, image, Filler::Part(()))),
            (Slot::AnyCoalition(..), Op::Temporal(_, coalition)) => {
                Some((slot, image, Filler::Coalition(self.telling_part(coalition))))
            }
            _ => None,
        };
        self.images(root, &node).into_iter().enumerate().filter_map(place).collect()
    }

    /// The identity of the formula at the last of the nodes, which have these values.
    pub fn identity(&self, nodes: &[Node], values: &[StateSet]) -> Identity {
        let filler = |(_, node, filler): (usize, NodeId, _)| match filler {
            Filler::Part(()) => Filler::Part(values[node.index()].clone()),
            Filler::Coalition(coalition) => Filler::Coalition(coalition),
        };
        self.places(NodeId::new(nodes.len() - 1), |id| nodes[id.index()]).into_iter().map(filler).collect()
    }
}

/// It only grows.
#[derive(Debug, Clone, Default)]
pub(crate) struct Excluded {
    pub identities: Vec<Identity>,
    /// If there is one, the sweep also passes over formulas whose verdicts on its sample rest on a vacuous win.
    /// That is no matter of their values, so such a sweep proves nothing.
    pub doubted: Option<Task>,
}

impl Excluded {
    pub fn is_empty(&self) -> bool {
        self.identities.is_empty()
    }

    /// Whether the formula at the last of the nodes, which have these values, is like an excluded one.
    pub fn contains(&self, problem: &Problem, nodes: &[Node], values: &[StateSet]) -> bool {
        !self.is_empty() && self.identities.contains(&problem.identity(nodes, values))
    }

    /// Whether the formula may rest on a vacuous win. Once the allowance is spent, any that has a coalition may.
    pub fn doubts(&self, dag: &Dag, meter: &mut Meter) -> Result<bool, StopReason> {
        let Some(task) = self.doubted.as_ref().filter(|task| task.may_win_vacuously(dag)) else { return Ok(false) };
        Ok(within_allowance(meter.spend(100 * dag.len()))?.is_none() || task.wins_vacuously(dag, meter)?)
    }
}
