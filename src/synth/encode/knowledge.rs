//! The operators of knowledge, which are `AX` over the states that look alike.
//!
//! A *glance* is one of them at one state. Like a row, it is encoded only once a wrong value calls for it.

use hashbrown::HashMap;

use super::layer::Layer;
use super::semantics::Cell;
use crate::logic::Op;
use crate::model::{Outlook, StateId, Views};
use crate::synth::sat::{ClauseSink, Clauses, Lit};

pub(super) type Glance = (Op, StateId);

/// The states at which a glance reads its operand. Some may come twice.
pub(super) fn look_alikes(views: &Views, (op, state): Glance) -> Vec<StateId> {
    let partitions = op.outlooks().filter_map(|outlook| views.classes(outlook));
    partitions.flat_map(|classes| classes.alike(state).collect::<Vec<_>>()).collect()
}

/// For each class by its first state, whether one layer's operand holds throughout.
#[derive(Default)]
pub(super) struct Throughout(HashMap<(Outlook, StateId), Lit>);

impl Throughout {
    /// Defines the layer's value for a glance.
    pub fn add(
        &mut self,
        clauses: &mut Clauses<impl ClauseSink>,
        (layer, views): (&Layer, &Views),
        (op, state): Glance,
        cell: impl Fn(StateId) -> Cell,
    ) {
        let (kind, value, mut parts) = (layer.kind(op), cell(state).value, Vec::new());
        for (outlook, classes) in op.outlooks().filter_map(|outlook| Some((outlook, views.classes(outlook)?))) {
            parts.push(*self.0.entry((outlook, classes.leader(state))).or_insert_with(|| {
                !clauses.any(&classes.alike(state).map(|other| !cell(other).right).collect::<Vec<_>>())
            }));
        }
        parts.iter().for_each(|&part| clauses.require(&[kind, value], [part]));
        clauses.require(&[&[kind], &parts[..]].concat(), [value]);
    }
}
