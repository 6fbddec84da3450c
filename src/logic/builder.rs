//! Formulas and sketches, node by node.

use hashbrown::HashMap;

use super::parser::Parsed;
use super::{DagBuilder, Formula, Node, NodeId, Op, Quantifier, Sketch, Slot};
use crate::base::Names;
use crate::model::PropId;

#[derive(Debug, Default)]
pub(crate) struct FormulaBuilder {
    pub(super) nodes: DagBuilder<Slot<Quantifier>>,
    propositions: Names,
    named_holes: HashMap<String, usize>,
    /// For each hole, whether it takes only a proposition.
    holes: Vec<bool>,
    /// What the coalitions are sets of.
    pub agents: Vec<String>,
}

impl FormulaBuilder {
    pub fn proposition(&mut self, name: &str) -> NodeId {
        let prop = PropId::new(self.propositions.intern(name));
        self.nodes.add(Node::leaf(Slot::Fixed(Op::Prop(prop))))
    }

    pub fn constant(&mut self, value: bool) -> NodeId {
        self.nodes.add(Node::leaf(Slot::Fixed(Op::Const(value))))
    }

    pub fn binary(&mut self, op: Op<Quantifier>, left: NodeId, right: NodeId) -> NodeId {
        self.nodes.add(Node { label: Slot::Fixed(op), left, right })
    }

    /// A number that no hole has yet.
    pub(super) fn new_hole(&mut self) -> usize {
        self.holes.push(false);
        self.holes.len() - 1
    }

    /// Holes with the same name are one, unless that is empty.
    pub fn hole(&mut self, name: &str, only_proposition: bool) -> NodeId {
        let id = self.named_holes.get(name).copied().unwrap_or_else(|| self.new_hole());
        self.holes[id] |= only_proposition;
        if !name.is_empty() {
            self.named_holes.insert(name.to_owned(), id);
        }
        self.nodes.add(Node::leaf(Slot::Hole { id, only_proposition: false }))
    }

    pub(super) fn finish(self, root: NodeId) -> Parsed {
        let dag = self.nodes.extract(root).relabelled(|slot| match slot {
            Slot::Hole { id, .. } => Slot::Hole { id, only_proposition: self.holes[id] },
            other => other,
        });
        Parsed { dag, propositions: self.propositions, agents: self.agents }
    }

    pub fn sketch(self, root: NodeId) -> Sketch {
        Sketch(self.finish(root))
    }

    /// There must be no hole.
    pub fn formula(self, root: NodeId) -> Formula {
        Formula::from_parsed(&self.finish(root))
    }
}
