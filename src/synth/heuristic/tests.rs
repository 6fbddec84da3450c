//! The constructor against the model checker.

use super::Constructor;
use crate::base::{MEGAWORK, Meter};
use crate::logic::NodeId;
use crate::oracle::{Case, for_seeds};
use crate::synth::reduce::{Problem, Reduction};
use crate::synth::separate::precheck;
use crate::verify::check::evaluate;
use crate::{Generator, Options};

fn problem(case: &Case) -> Problem {
    let task = case.options().task(&case.sample()).unwrap();
    Problem::new(&task, Meter::without_limits(|meter| Reduction::default().run(&task, meter)))
}

/// With no effort the closure is empty, so every splitter comes from the history or a landmark.
#[test]
fn every_attempt_is_consistent_and_none_fails_in_a_complete_fragment() {
    let mut built = 0;
    for_seeds(300, |rng| {
        let case = Case::any(rng, 8, 6).with_extras(rng);
        let mut problem = problem(&case);
        let Ok(split) = Meter::without_limits(|meter| precheck(&mut problem, meter)) else { return };
        let Some(mut constructor) = Constructor::new(&problem, split) else { return };
        for effort in [0, 0, 0, MEGAWORK / 10] {
            let Some(dag) = Meter::without_limits(|meter| constructor.construct(&problem, effort, meter)) else {
                assert!(!problem.is_complete(), "{case:?}");
                continue;
            };
            let values = Meter::without_limits(|meter| evaluate(&problem.quotient, dag.nodes(), meter));
            assert!(problem.is_consistent(&values[dag.root().index()]), "{case:?}");
            assert!(dag.nodes().iter().all(|node| problem.grammar.allows(node.label)), "{case:?}");
            built += 1;
        }
    });
    assert!(built > 400, "{built}");
}

#[test]
fn many_examples_are_covered_by_a_tree_with_or_without_a_hint() {
    for_seeds(10, |rng| {
        let generator = Generator::new(&"AG (p -> AF q)".parse().unwrap()).examples(60, 60).near_misses(true);
        let task = Options::new().task(&generator.seed(rng.u64(..)).generate().unwrap()).unwrap();
        let mut problem = Problem::new(&task, Meter::without_limits(|meter| Reduction::default().run(&task, meter)));
        let split = Meter::without_limits(|meter| precheck(&mut problem, meter)).unwrap();
        let mut constructor = Constructor::new(&problem, split).unwrap();
        for effort in [0, MEGAWORK / 10, 0] {
            let dag = Meter::without_limits(|meter| constructor.construct(&problem, effort, meter)).unwrap();
            let values = Meter::without_limits(|meter| evaluate(&problem.quotient, dag.nodes(), meter));
            assert!(problem.is_consistent(&values[dag.root().index()]));
            constructor.hint = Some(dag.subformula(NodeId::new(rng.usize(..dag.len()))));
        }
    });
}

#[test]
fn the_depth_of_a_landmark_is_the_round_that_tells_it_from_the_last_other_state() {
    for_seeds(100, |rng| {
        let problem = problem(&Case::random(rng, 8, 6));
        let (others, own): (Vec<_>, Vec<_>) = problem.arena().states().partition(|_| rng.bool());
        let depth = problem.quotient.rounds_to_leave(&others);
        for state in own {
            let rounds = others.iter().map(|&other| problem.quotient.split_round(state, other));
            assert_eq!(depth(state), rounds.max().unwrap_or(0));
        }
    });
}
