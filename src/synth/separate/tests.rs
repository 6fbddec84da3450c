//! The blocks against the closure of brute force.

use super::Decision;
use super::blocks::Blocks;
use super::completion::{Completer, Completion};
use super::{Closure, Growth};
use crate::base::{Meter, within_allowance};
use crate::oracle::{Case, closure, for_seeds};
use crate::synth::reduce::{Excluded, Problem, Reduction};
use crate::verify::check::evaluate;

fn reduced(case: &Case) -> Problem {
    let task = case.options().task(&case.sample()).unwrap();
    Problem::new(&task, Meter::without_limits(|meter| Reduction::default().run(&task, meter)))
}

#[test]
fn the_unions_of_blocks_are_just_the_values_of_formulas() {
    let (mut coarse, mut refuted) = (0, 0);
    for_seeds(600, |rng| {
        let case = Case::any(rng, 3, 2).with_extras(rng);
        let problem = reduced(&case);
        let Some(mut blocks) = Blocks::new(&problem).filter(|_| !problem.is_doomed && !problem.examples.is_empty())
        else {
            return;
        };
        let values = closure(&case);
        Meter::without_limits(|meter| {
            match within_allowance(blocks.decide(&problem, meter))? {
                Some(Decision::Yes(dag)) => {
                    assert!(
                        problem.is_consistent(&evaluate(&problem.quotient, dag.nodes(), meter)?[dag.root().index()])
                    );
                }
                _ => {
                    assert!(!values.iter().any(|&value| case.is_consistent(value)), "{case:?}");
                    refuted += 1;
                }
            }
            within_allowance(blocks.stabilise(&problem, meter))
        });
        assert_eq!(1 << blocks.members().len(), values.len(), "{case:?}");
        coarse += usize::from(blocks.members().len() < problem.arena().state_count());
    });
    assert!(coarse > 20 && refuted > 20, "{coarse} {refuted}");
}

#[test]
fn unions_of_blocks_complete_the_sketches_that_the_closure_does() {
    let mut answers = [0, 0];
    for_seeds(400, |rng| {
        let case = Case::any(rng, 3, 2).with_extras(rng).with_sketch(rng);
        let (problem, mut closure, excluded) = (reduced(&case), Closure::default(), Excluded::default());
        let (Some(mut blocks), Some(sketch)) = (Blocks::new(&problem), &problem.sketch) else { return };
        let mut compare = |meter: &mut Meter| {
            while closure.grow(&problem, usize::MAX, meter)? == Growth::Added {}
            blocks.stabilise(&problem, meter)?;
            let mut completer = Completer::new(&problem, sketch, &closure, &excluded);
            match (completer.fill(true, meter)?, completer.fill_with_unions(&mut blocks, meter)?) {
                (Completion::Found(_), Completion::Found(dag)) => {
                    assert!(
                        problem.is_consistent(&evaluate(&problem.quotient, dag.nodes(), meter)?[dag.root().index()])
                    );
                    answers[0] += 1;
                }
                (Completion::Impossible(_), Completion::Impossible(_)) => answers[1] += 1,
                _ => panic!("{case:?}"),
            }
            Ok(())
        };
        Meter::without_limits(|meter| within_allowance(compare(meter)));
    });
    assert!(answers.iter().all(|&count| count > 40), "{answers:?}");
}
