//! Some runs of models whose states are not listed.
//!
//! No state has all its moves here, so its `Pre` is never defined. One move still bounds it: `AX` needs the operand at the
//! target, and `EX` follows from that. A fair cycle bounds the fixpoints of `A` and `E` likewise. All of it is true of
//! every formula on the whole model, so "unsatisfiable" is always right.

use super::encoder::Encoder;
use super::semantics::{Cell, link_lazily, new_cell};
use crate::model::PropId;
use crate::synth::sat::{ClauseSink, Lit};

/// Something that is known of a model. States are numbered in the order of their facts.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Fact {
    /// With its propositions.
    State(Vec<PropId>),
    Move(usize, usize),
    /// A path that goes around these states for ever is fair.
    Cycle(Vec<usize>),
    /// A consistent formula has this value at this state.
    Demand(usize, bool),
}

/// One layer's variables.
struct Written {
    /// Each with its `Pre`.
    cells: Vec<(Cell, Lit)>,
    /// Whether its quantifier is `A`, and whether it is `E`.
    quantifiers: [Lit; 2],
    facts: usize,
}

#[derive(Default)]
pub(crate) struct Runs {
    pub facts: Vec<Fact>,
    written: Vec<Written>,
}

impl Runs {
    /// Tells the layers of the facts that they lack. The last is the root under `active`, and must be new if that is.
    pub fn write_pending(&mut self, encoder: &mut Encoder<impl ClauseSink>, active: Lit, has_fair_play: bool) {
        let (clauses, layers) = (&mut encoder.clauses, &encoder.layers);
        for (index, layer) in layers.iter().enumerate() {
            if index == self.written.len() {
                let quantifiers = [!clauses.any(&layer.members), layer.members[layer.members.len() - 1]];
                self.written.push(Written { cells: Vec::new(), quantifiers, facts: 0 });
            }
            let (below, rest) = self.written.split_at_mut(index);
            let Written { cells, quantifiers: [all, some], facts } = &mut rest[0];
            for fact in &self.facts[std::mem::replace(facts, self.facts.len())..] {
                match *fact {
                    Fact::State(ref label) => {
                        let operands = below.iter().map(|lower| lower.cells[cells.len()].0.value);
                        let (mut cell, pre) =
                            (new_cell(clauses, layer, (label, has_fair_play), operands), clauses.fresh());
                        clauses.forbid(&[*all, cell.excused]);
                        link_lazily(clauses, layer, &mut cell, pre);
                        cells.push((cell, pre));
                    }
                    Fact::Move(source, target) => {
                        let (pre, onward) = (cells[source].1, cells[target].0.onward);
                        clauses.require(&[*all, pre], [onward]);
                        clauses.require(&[*some, onward], [pre]);
                    }
                    Fact::Cycle(ref states) => {
                        let (value, seeds) =
                            (cells[states[0]].0.value, states.iter().map(|&state| cells[state].0.seed));
                        clauses.require(&[*all, layer.least, value], seeds.clone());
                        clauses.require(&[*some, layer.greatest], seeds.map(|seed| !seed).chain([value]));
                    }
                    Fact::Demand(state, value) if index + 1 == layers.len() => {
                        clauses.require(&[active], [cells[state].0.value.is(value)]);
                    }
                    Fact::Demand(..) => {}
                }
            }
        }
    }
}
