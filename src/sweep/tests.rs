//! The portable vectors against the processor's, and pruning by value against none.

use super::{Progress, Sweep};
use crate::check::evaluate;
use crate::limits::Meter;
use crate::logic::Dag;
use crate::model::StateSet;
use crate::oracle::{Case, for_seeds};
use crate::reduce::{Problem, Reduction, Task};

fn problem(case: &Case) -> Problem {
    let fragment = case.operators.join(",").parse().unwrap();
    let task = Task::new(&case.sample(), &fragment, None, case.initial, case.max_errors).unwrap();
    Problem::new(&task, Meter::without_limits(|meter| Reduction::default().run(&task, meter)))
}

/// The first formulas with distinct values, and the work that it took to find them.
fn first_formulas(problem: &Problem, mut sweep: Sweep, count: usize) -> (Vec<Dag>, u64) {
    Meter::without_limits(|meter| {
        let (mut found, mut values, mut size): (Vec<Dag>, Vec<StateSet>, _) = (Vec::new(), Vec::new(), 1);
        while found.len() < count && size <= 5 {
            match sweep.advance(problem, size, &values, meter)? {
                Progress::Found(dag) => {
                    values.extend(evaluate(&problem.quotient, dag.nodes(), meter)?.pop());
                    found.push(dag);
                }
                Progress::Exhausted => size += 1,
                Progress::Unfinished => {}
            }
        }
        Ok((found, meter.work()))
    })
}

#[test]
fn the_portable_path_does_exactly_the_same() {
    let mut found = 0;
    for_seeds(100, |rng| {
        let problem = problem(&Case::random(rng, 8, 5).with_extras(rng));
        let mut sweep = Sweep::new(&problem, 1);
        sweep.portable = true;
        let portable = first_formulas(&problem, sweep, 10);
        found += portable.0.len();
        assert_eq!(first_formulas(&problem, Sweep::new(&problem, 3), 10), portable);
    });
    assert!(found > 200);
}

#[test]
fn pruning_by_value_and_the_length_of_prefixes_lose_nothing() {
    for_seeds(30, |rng| {
        let problem = problem(&Case::random(rng, 5, 3));
        let sizes = |pruning_share, least_prefixes| {
            let mut sweep = Sweep::new(&problem, 1);
            (sweep.pruning_share, sweep.least_prefixes) = (pruning_share, least_prefixes);
            first_formulas(&problem, sweep, 60).0.iter().map(Dag::len).collect::<Vec<_>>()
        };
        let plain = sizes(0.0, usize::MAX);
        assert_eq!((&sizes(1e9, usize::MAX), &sizes(0.0, 0), &sizes(1e9, 0)), (&plain, &plain, &plain));
    });
}
