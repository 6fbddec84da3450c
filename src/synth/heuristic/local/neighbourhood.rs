//! Which edits are tried on a candidate. Each candidate gets the near ones, and the most promising
//! get ever wider ones.

use fastrand::Rng;

use super::edit::{Join, Template};
use super::operators::Operators;
use crate::logic::Op;

#[derive(Debug)]
pub(super) struct Neighbourhood {
    /// Whether the part is joined to the term by an until, or with a unary operator. If not, it is
    /// replaced, or joined by a connective.
    is_nested: bool,
    /// The blocks of the bank that it draws on, after the own terms and the library.
    pub blocks: usize,
    /// A template gets no further block once it has cost this many steps for each state.
    pub steps: u64,
    /// The work of the nearest neighbourhood before this one starts, for each state.
    pub delay: u64,
    /// A job takes at most this many positions.
    pub positions: usize,
}

pub(super) const NEIGHBOURHOODS: [Neighbourhood; 4] = [
    Neighbourhood { is_nested: false, blocks: 4, steps: 6, delay: 0, positions: 12 },
    Neighbourhood { is_nested: true, blocks: 1, steps: 4, delay: 30_000, positions: 3 },
    Neighbourhood { is_nested: false, blocks: 32, steps: 60, delay: 10_000, positions: 8 },
    Neighbourhood { is_nested: false, blocks: 256, steps: 400, delay: 200_000, positions: 4 },
];

/// One job tries at most this many of the untils and of the unary operators, picked at random.
const UNTILS: usize = 4;
const WRAPS: usize = 7;

impl Neighbourhood {
    /// The blocks that it draws on: always those with leaves, and fewer others on many states.
    pub fn bank_blocks(&self, leaf_blocks: usize, states: usize) -> usize {
        (self.blocks / (1 + states / 32_000)).max(leaf_blocks)
    }

    pub fn templates(&self, operators: &Operators, rng: &mut Rng) -> Vec<Template> {
        let (untils, connectives): (Vec<Op>, Vec<Op>) = operators.binary.iter().partition(|op| op.is_fixpoint());
        let joins = |ops: &[Op]| -> Vec<Join> {
            let sides = |&op: &Op| (0..if matches!(op, Op::And | Op::Or) { 1 } else { 2 }).map(move |side| (op, side));
            ops.iter().flat_map(sides).map(|(op, side)| Join { op, term_is_left: side == 1, inner: None }).collect()
        };
        let plain = |join| Template { join: Some(join), outer: None };
        if !self.is_nested {
            return [Template::default()].into_iter().chain(joins(&connectives).into_iter().map(plain)).collect();
        }
        let mut templates: Vec<Template> = joins(&some(untils, UNTILS, rng)).into_iter().map(plain).collect();
        for op in some(operators.unary.clone(), WRAPS, rng) {
            templates.push(Template { join: None, outer: Some(op) });
            for join in joins(&connectives) {
                templates
                    .extend([Template { join: Some(join), outer: Some(op) }, plain(Join { inner: Some(op), ..join })]);
            }
        }
        templates
    }
}

/// At most `count` of the operators, picked at random.
fn some(mut ops: Vec<Op>, count: usize, rng: &mut Rng) -> Vec<Op> {
    while ops.len() > count {
        ops.swap_remove(rng.u64(..ops.len() as u64) as usize);
    }
    ops
}
