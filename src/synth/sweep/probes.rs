//! Rules out most roots from their operands' values at a few initial states, the *probes*.
//!
//! A connective is decided there. `F g` and `f U g` hold wherever `g` does, `G g` and `K g` fail wherever
//! `g` does, and `f U g` fails where both operands do.

use crate::logic::{Node, Op, Temporal};
use crate::synth::vector::Lanes;

/// The most probes of each side.
pub(super) const PROBES: usize = 6;

const NO: usize = 0;
const YES: usize = 1;

/// One node's values at one side's probes.
#[derive(Clone, Copy)]
struct Readings<V> {
    at: [V; PROBES],
    every: V,
    some: V,
}

pub(super) struct Probes<V> {
    /// Where the formula must fail, and where it must hold: groups, and states of their subgraphs.
    pub places: [Vec<(usize, usize)>; 2],
    /// By node and side.
    readings: Vec<[Readings<V>; 2]>,
}

impl<V: Lanes> Probes<V> {
    #[inline(always)]
    pub fn new(mut places: [Vec<(usize, usize)>; 2], nodes: usize) -> Self {
        places.iter_mut().for_each(|side| side.truncate(PROBES));
        let blank = Readings { at: [V::splat(false); PROBES], every: V::splat(true), some: V::splat(false) };
        Self { places, readings: vec![[blank; 2]; nodes] }
    }

    /// A side's probes must be recorded in order.
    #[inline(always)]
    pub fn record(&mut self, node: usize, side: usize, probe: usize, value: V) {
        let readings = &mut self.readings[node][side];
        readings.at[probe] = value;
        (readings.every, readings.some) =
            if probe == 0 { (value, value) } else { (readings.every & value, readings.some | value) };
    }

    /// The lanes that the probes do not rule out.
    #[inline(always)]
    pub fn survivors(&self, root: Node, lanes: V) -> V {
        let (left, right) = (&self.readings[root.left.index()], &self.readings[root.right.index()]);
        // One side is settled by each operand alone, and the other needs them probe by probe.
        let (mut alive, side) = match root.label {
            Op::Not => return (lanes & right[NO].every).without(right[YES].some),
            Op::Temporal(Temporal::Finally, _) => return lanes.without(right[NO].some),
            Op::Temporal(Temporal::Globally, _) | Op::Knows(..) => return lanes & right[YES].every,
            Op::Temporal(Temporal::Until, _) => (lanes.without(right[NO].some), YES),
            Op::And => (lanes & left[YES].every & right[YES].every, NO),
            Op::Or => (lanes.without(left[NO].some | right[NO].some), YES),
            Op::Implies => ((lanes & left[NO].every).without(right[NO].some), YES),
            _ => return lanes,
        };
        if !alive.is_empty() {
            for (&left, &right) in left[side].at.iter().zip(&right[side].at).take(self.places[side].len()) {
                alive = match root.label {
                    Op::And => alive.without(left & right),
                    Op::Implies => alive.without(left.without(right)),
                    _ => alive & (left | right),
                };
            }
        }
        alive
    }
}
