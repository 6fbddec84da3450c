//! Whether each node occurs under an even or an odd number of negations.
//!
//! A formula is monotone in a proposition that it has only positively. So if a positive and a negative differ only in
//! that the positive has `p` at some state, every consistent formula has `p` positively.

use super::layer::Layer;
use crate::logic::Op;
use crate::model::PropId;
use crate::synth::sat::{ClauseSink, Clauses, Lit};

/// Under `active`, the formula at the last layer has one proposition of each condition, with the polarity that is given.
pub(super) fn require_polarities(
    clauses: &mut Clauses<impl ClauseSink>,
    layers: &[Layer],
    active: Lit,
    conditions: &[Vec<(PropId, bool)>],
) {
    // For each layer and polarity, the literals of which each says that it has that from one user.
    let mut reasons: Vec<[Vec<Lit>; 2]> = vec![Default::default(); layers.len()];
    reasons[layers.len() - 1][1].push(Lit::TRUE);
    let mut occurs = vec![[Lit::FALSE; 2]; layers.len()];
    for (index, layer) in layers.iter().enumerate().rev() {
        let own = [0, 1].map(|polarity| clauses.any(&reasons[index][polarity]));
        occurs[index] = own;
        for (selectors, flips) in [(&layer.binary_left, layer.implies), (&layer.right, layer.not)] {
            for polarity in [0, 1] {
                let passed = clauses.fresh();
                clauses.equal_if(flips, passed, own[1 - polarity]);
                clauses.equal_if(!flips, passed, own[polarity]);
                for (&selected, reasons) in selectors.iter().zip(&mut reasons) {
                    reasons[polarity].push(!clauses.any(&[!selected, !passed]));
                }
            }
        }
    }
    for condition in conditions {
        let mut ways = Vec::new();
        // Leaves come first, and a DAG has at most one more of them than it has operators.
        for (layer, occurs) in layers.iter().zip(&occurs).take(layers.len().div_ceil(2)) {
            for &(prop, polarity) in condition {
                ways.push(!clauses.any(&[!layer.kind(Op::Prop(prop)), !occurs[usize::from(polarity)]]));
            }
        }
        clauses.require(&[active], ways);
    }
}
