//! Matching the formula against a sketch.
//!
//! `slots[s]` says that node s of the sketch is this layer. Each is at most one layer, which makes
//! a named hole the same formula everywhere, while one layer may be several: that is sharing. A
//! fixed node dictates its layer's label, and where its operands are. A hole makes its layer
//! `free`, and everything below a free layer is free too.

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
    let mut dictating: Vec<Lit> = Vec::new();
    for (index, (node, &here)) in sketch.nodes().iter().zip(&layer.slots).enumerate() {
        below.iter().for_each(|lower| clauses.forbid(&[here, lower.slots[index]]));
        match node.label {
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
        for (selectors, operand) in
            [(&layer.left, node.left), (&layer.right, node.right)].into_iter().take(node.label.arity())
        {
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
