//! The conditions against the closure of each set of propositions.

use super::{LeafFilter, Support, SupportSearch};
use crate::base::Meter;
use crate::logic::Op;
use crate::oracle::{Case, PROPOSITIONS, closure, for_seeds};
use crate::synth::reduce::{Problem, Reduction};

impl Support {
    /// All conditions that the search finds.
    pub(crate) fn complete(problem: &Problem) -> Self {
        let mut support = Self::default();
        let mut search = SupportSearch::new(problem, &support);
        while !search.is_done(&support, 99) {
            Meter::without_limits(|meter| search.advance(problem, &mut support, meter));
        }
        support
    }
}

#[test]
fn a_set_of_propositions_is_ruled_out_just_if_no_formula_over_it_is_consistent() {
    let (mut ruled_out, mut kept) = (0, 0);
    for_seeds(700, |rng| {
        let mut case = if rng.u8(..3) == 0 { Case::irregular(rng, 2, 4) } else { Case::random(rng, 2, 4) };
        (case.operators, case.max_errors) =
            (["!", "&", "X", "G"].map(String::from).into(), usize::from(rng.u8(..3) == 0));
        let task = case.options().task(&case.sample()).unwrap();
        let problem = Problem::new(&task, Meter::without_limits(|meter| Reduction::default().run(&task, meter)));
        let filter = LeafFilter::new(&Support::complete(&problem), &problem.leaves);
        let bit = |leaf: usize| match problem.leaves[leaf] {
            Op::Prop(prop) => {
                1 << PROPOSITIONS.iter().position(|&name| name == task.propositions.name(prop.index())).unwrap()
            }
            _ => 0,
        };
        // The precheck answers for the set of all leaves.
        for set in 1..(1usize << problem.leaves.len()) - 1 {
            let leaves = (0..problem.leaves.len()).filter(|leaf| set >> leaf & 1 == 1);
            let (mut seen, visible) = (case.clone(), leaves.clone().map(bit).sum::<usize>());
            seen.games.iter_mut().flat_map(|(_, game)| &mut game.labels).for_each(|label| *label &= visible);
            let values = closure(&seen);
            if values.iter().any(|&value| seen.is_consistent(value)) {
                assert!(filter.admits(leaves.clone(), 0), "{set} is lost: {case:?}");
                assert!(
                    (0..=leaves.clone().count())
                        .all(|start| { filter.admits(leaves.clone().take(start), leaves.clone().count() - start) })
                );
                kept += 1;
            } else if case.max_errors == 0
                && case.games.iter().all(|(_, game)| game.fairness.is_empty())
                && !values.is_empty()
            {
                assert!(!filter.admits(leaves, 0), "{set} is kept: {case:?}");
                ruled_out += 1;
            }
        }
    });
    assert!(ruled_out > 100 && kept > 100, "{ruled_out} and {kept}");
}
