//! From the solver's model to nodes, and from nodes to the clauses that forbid them.
//!
//! Where negation is free, each layer is two nodes: its own, and the negation of that.

use super::coalition;
use super::encoder::Encoder;
use super::repair::{Diagnosis, diagnose};
use crate::logic::{Node, NodeId, Op};
use crate::model::{StateId, StateSet};
use crate::synth::reduce::{Filler, Places, Problem};
use crate::synth::sat::{ClauseSink, Lit, Valuation};

impl<S: ClauseSink> Encoder<S> {
    /// A node's layer, and whether it is the negation of that.
    fn layer_of(&self, node: NodeId) -> (usize, bool) {
        let stride = self.layers[0].stride();
        (node.index() / stride, node.index() % stride == 1)
    }

    /// The first `size` layers as a model has them. The root is last.
    pub fn decode(&self, model: &impl Valuation, size: usize) -> Option<Vec<Node>> {
        let mut nodes = Vec::new();
        for (index, layer) in self.layers[..size].iter().enumerate() {
            nodes.push(layer.decode(model)?);
            if layer.stride() == 2 && (index + 1 < size || model.value(layer.negated_root)) {
                nodes.push(Node::unary(Op::Not, NodeId::new(nodes.len() - 1)));
            }
        }
        Some(nodes)
    }

    /// Forbids these nodes under `active`. `kept` says whether the root's being false matters, and its
    /// being true. Other coalitions that can only keep those values are forbidden along.
    pub fn forbid_nodes(&mut self, problem: &Problem, active: Lit, nodes: &[Node], kept: [bool; 2]) {
        let (root, is_negated) = self.layer_of(NodeId::new(nodes.len() - 1));
        let (mut matters, mut spelling) =
            (vec![[false; 2]; nodes.len()], vec![self.layers[root].negated_root.is(is_negated)]);
        matters[nodes.len() - 1] = kept;
        for (index, &node) in nodes.iter().enumerate().rev() {
            let own = matters[index];
            for (side, operand) in node.operands().enumerate() {
                let flips = usize::from(side == 0 && matches!(node.label, Op::Not | Op::Implies));
                (0..2).for_each(|value| matters[operand.index()][value ^ flips] |= own[value]);
            }
            let (layer, false) = self.layer_of(NodeId::new(index)) else { continue };
            let layer = &self.layers[layer];
            // What a coalition can force, a larger one can too.
            let is_idle = |lit: Lit| {
                [false, true]
                    .into_iter()
                    .any(|value| !own[usize::from(value)] && layer.members.contains(&lit.is(value)))
            };
            let is_monotone = problem.grammar.features.is_monotone();
            spelling.extend(layer.spell(node).into_iter().filter(|&lit| !(is_monotone && is_idle(lit))));
        }
        self.clauses.forbid(&[&[active], &spelling[..]].concat());
    }

    /// Under `active`, forbids each formula with these nodes' identity at these places. All states must be written.
    pub fn forbid_identity(
        &mut self,
        problem: &Problem,
        active: Lit,
        nodes: &[Node],
        truth: &[StateSet],
        places: &Places,
    ) {
        let mut same = vec![active];
        for (slot, node, filler) in places {
            let (layer, is_negated) = self.layer_of(*node);
            let (layer, cells) = (&self.layers[layer], &self.written[layer].cells);
            same.extend(layer.slots.get(*slot));
            same.push(layer.slot_signs.get(*slot).unwrap_or(&layer.negated_root).is(is_negated));
            if let (Filler::Coalition(_), Op::Temporal(_, coalition)) = (filler, nodes[node.index()].label) {
                same.extend(coalition::alike(problem, &layer.members, coalition));
            } else {
                let states = cells.iter().zip(&self.scope.states);
                same.extend(
                    states.map(|(cell, &state)| cell.value.is(truth[node.index()].contains(state) != is_negated)),
                );
            }
        }
        self.clauses.forbid(&same);
    }
}

impl<S: ClauseSink + Valuation> Encoder<S> {
    /// Why the solver's model is wrong about the root at any of `states`, which must be encoded.
    pub fn diagnose(&self, problem: &Problem, nodes: &[Node], truth: &[StateSet], states: &[StateId]) -> Diagnosis {
        let claimed = |node: NodeId, state| {
            let (layer, is_negated) = self.layer_of(node);
            self.clauses.sink.value(self.written[layer].cells[self.scope.place(state)].value) != is_negated
        };
        diagnose(problem, &self.scope, nodes, truth, claimed, states)
    }
}
