//! The operators that edits draw on.

use crate::logic::{Label, Op, Temporal};
use crate::model::Coalition;
use crate::synth::reduce::Problem;

/// A temporal operator is listed with this many of its smallest coalitions, and with their
/// complements. The others are reached by adding and removing agents.
const SMALL_COALITIONS: usize = 16;

#[derive(Debug)]
pub(super) struct Operators {
    pub unary: Vec<Op>,
    /// The connectives come first.
    pub binary: Vec<Op>,
}

impl Operators {
    pub fn new(problem: &Problem) -> Self {
        let (grammar, choosers) = (&problem.grammar, problem.choosers);
        let mut ops = vec![Op::Not, Op::And, Op::Or, Op::Implies];
        for temporal in Temporal::ALL {
            let mut coalitions = grammar.explicit_coalitions(temporal).unwrap_or_else(|| {
                let small = grammar.coalitions(temporal, choosers).take(SMALL_COALITIONS);
                small.flat_map(|coalition| [coalition, choosers.toggled(coalition)]).collect()
            });
            let mut seen = hashbrown::HashSet::new();
            coalitions.retain(|&coalition| seen.insert(coalition));
            ops.extend(coalitions.into_iter().map(|coalition| Op::Temporal(temporal, coalition)));
        }
        ops.extend(&grammar.knowledge);
        let (unary, binary) = ops.into_iter().filter(|&op| grammar.allows(op)).partition(|op| op.arity() == 1);
        Self { unary, binary }
    }
}

/// The coalitions that differ from this one in one agent that has a choice.
pub(super) fn neighbours(problem: &Problem, coalition: Coalition) -> impl Iterator<Item = Coalition> + use<> {
    problem.choosers.members().map(move |agent| coalition.toggled(Coalition::EMPTY.with(agent)))
}
