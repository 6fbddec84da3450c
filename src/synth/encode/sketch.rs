//! Matching the formula against a sketch.
//!
//! `slots[s]` says that node s of the sketch is this layer. Each is at most one layer, which makes
//! a named hole the same formula everywhere, while one layer may be several: that is sharing. A
//! fixed node dictates its layer's label, and where its operands are. A hole makes its layer
//! `free`, and everything below a free layer is free too.
//!
//! Where negation is free, a fixed `!` is its operand's layer with a sign, and each hole has a sign of its own.

use super::coalition;
use super::layer::Layer;
use crate::logic::{Dag, Label, Op, Slot};
use crate::synth::reduce::Problem;
use crate::synth::sat::{ClauseSink, Clauses, Lit};

pub(super) fn match_layer(
    clauses: &mut Clauses<impl ClauseSink>,
    problem: &Problem,
    sketch: &Dag<Slot>,
    layer: &mut Layer,
    below: &[Layer],
) {
    layer.slots = clauses.fresh_many(sketch.len());
    let is_sign = |label: Slot| problem.has_free_negation && label == Slot::Fixed(Op::Not);
    for (index, node) in sketch.nodes().iter().enumerate() {
        let sign = match (node.label, below.first()) {
            (_, Some(first)) => first.slot_signs[index],
            (Slot::Hole { only_proposition: false, .. }, _)
                if problem.has_free_negation && problem.grammar.allows(Op::Not) =>
            {
                clauses.fresh()
            }
            (label, _) => Lit::TRUE.is(is_sign(label)),
        };
        layer.slot_signs.push(sign);
        if is_sign(node.label) {
            layer.slots[index] = layer.slots[node.left.index()];
        }
    }
    clauses.equal_if(layer.slots[sketch.len() - 1], layer.negated_root, layer.slot_signs[sketch.len() - 1]);
    let mut dictating: Vec<Lit> = Vec::new();
    for (index, (node, &here)) in sketch.nodes().iter().zip(&layer.slots).enumerate() {
        below.iter().for_each(|lower| clauses.forbid(&[here, lower.slots[index]]));
        match node.label {
            label if is_sign(label) => continue,
            Slot::Hole { only_proposition, .. } => {
                clauses.require(&[here], [layer.free]);
                if only_proposition {
                    clauses.require(&[here], [layer.leaf]);
                    [false, true].into_iter().for_each(|value| clauses.forbid(&[here, layer.kind(Op::Const(value))]));
                }
                continue;
            }
            Slot::Fixed(op) => {
                clauses.require(&[here], [layer.kind(op)]);
                if let Op::Temporal(_, coalition) = op {
                    coalition::exactly(&layer.members, coalition).for_each(|lit| clauses.require(&[here], [lit]));
                }
            }
            Slot::AnyCoalition(temporal, _) => {
                clauses.require(&[here], [layer.temporal(temporal)]);
                coalition::restrict(
                    clauses,
                    &[here],
                    &layer.members,
                    problem.grammar.listed_coalitions(),
                    &problem.grammar,
                );
            }
        }
        dictating.push(here);
        let sides = [(&layer.right, layer.signs[1], node.right), (&layer.left, layer.signs[0], node.left)];
        for (selectors, sign, operand) in sides.into_iter().take(node.label.arity()) {
            clauses.equal_if(here, sign, layer.slot_signs[operand.index()]);
            for (&selected, lower) in selectors.iter().zip(below) {
                clauses.equal_if(here, selected, lower.slots[operand.index()]);
            }
        }
    }
    dictating.iter().for_each(|&here| clauses.require(&[here], [layer.pinned]));
    clauses.require(&[layer.pinned], dictating);
    clauses.require(&[], [layer.pinned, layer.free]);
    for selectors in [&layer.left, &layer.right] {
        selectors
            .iter()
            .zip(below)
            .for_each(|(&selected, lower)| clauses.require(&[layer.free, selected], [lower.free]));
    }
}
