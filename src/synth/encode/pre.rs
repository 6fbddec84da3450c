//! Pre: whether a layer's coalition can force the next state into a set.
//!
//! The form is chosen row by row. CTL is the turn-based case with one agent, whose membership
//! variable is the path quantifier.

use std::ops::Range;

use smallvec::SmallVec;

use crate::model::{Chooser, Control, Row};
use crate::synth::sat::{ClauseSink, Clauses, Lit};

/// Makes `out` say that the coalition of `members` can force a move whose literal holds.
pub(super) fn define_pre(
    clauses: &mut Clauses<impl ClauseSink>,
    members: &[Lit],
    row: Row,
    out: Lit,
    moves: impl Iterator<Item = Lit>,
) {
    let mut table: SmallVec<[Lit; 16]> = moves.collect();
    let chooses = match row.control {
        Control::Owner(owner) => members[owner.index()],
        Control::Joint(choosers) => {
            quantify_outsiders(clauses, members, choosers, &mut table);
            Lit::TRUE
        }
        Control::Branching(branching) => {
            let every = |cell: Range<usize>| !clauses.any(&table[cell].iter().map(|&lit| !lit).collect::<Vec<_>>());
            let mut cells: Vec<Lit> = row.cells().map(every).collect();
            quantify_outsiders(clauses, members, &branching.choosers, &mut cells);
            let forced = if row.is_dead_end() { !clauses.any(members) } else { clauses.any(&cells) };
            let (exists, some) = (members[branching.rules.nature.index()], clauses.any(&table));
            clauses.equal_if(exists, out, some);
            return clauses.equal_if(!exists, out, forced);
        }
    };
    // Some move if the coalition chooses, and every move if not.
    if table.len() > 1 {
        for &lit in &table {
            clauses.require(&[chooses, lit], [out]);
            clauses.require(&[!chooses, out], [lit]);
        }
    }
    clauses.require(&[out], table.iter().copied());
    clauses.require(&table, [out]);
}

/// The paper's general formula is "some joint action such that all that agree with it on the
/// coalition lead inside". The inner conjunction is taken here one agent at a time, so that joint
/// actions share it: k·m gates for k choosers and m moves, and not m².
fn quantify_outsiders(
    clauses: &mut Clauses<impl ClauseSink>,
    members: &[Lit],
    choosers: &[Chooser],
    table: &mut [Lit],
) {
    let mut stride = 1;
    for chooser in choosers {
        let member = members[chooser.agent.index()];
        for slab in table.chunks_mut(stride * chooser.actions) {
            for offset in 0..stride {
                let failing: SmallVec<[Lit; 8]> = slab[offset..].iter().step_by(stride).map(|&lit| !lit).collect();
                let whatever_it_does = !clauses.any(&failing);
                for entry in slab[offset..].iter_mut().step_by(stride) {
                    let out = clauses.fresh();
                    clauses.require(&[out], [*entry]);
                    clauses.require(&[whatever_it_does], [out]);
                    clauses.require(&[member, *entry], [out]);
                    clauses.require(&[!member, out], [whatever_it_does]);
                    *entry = out;
                }
            }
        }
        stride *= chooser.actions;
    }
}
