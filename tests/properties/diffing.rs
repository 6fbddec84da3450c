//! What `diff` lists holds on one side and fails on the other, and it says "equivalent" just when the learner does.

use branchlearn::report::{DiffReport, DiffStatus, Statement};
use branchlearn::{
    CancelHandle, Formula, Initial, Input, Options, Request, Sample, Separability, Side, Status, separable,
};

use crate::oracle::{Case, Tree, for_seeds};

fn diff(case: &Case, options: &Options) -> DiffReport {
    let sides =
        [Side::Positive, Side::Negative].map(|side| Sample::new(case.sample().side(side).cloned(), []).unwrap());
    let [old, new] = sides.map(Input::from);
    Request::new(options).diff(&old, &new).unwrap()
}

#[test]
fn each_guarantee_tells_the_models_apart_and_there_is_one_if_any_formula_does() {
    let (mut listed, mut equivalent) = (0, 0);
    for_seeds(150, |rng| {
        let case = Case::any(rng, 5, 2);
        let mut case =
            Case { initial: Initial::All, max_errors: 0, ..if rng.bool() { case.with_extras(rng) } else { case } };
        let (old, mut new) = (case.games[0].1.clone(), case.games.last().unwrap().1.clone());
        if rng.bool() {
            new = old.clone();
            let state = rng.usize(..new.labels.len());
            new.labels[state] ^= usize::from(rng.bool());
        }
        (case.initial, case.max_errors) = (Initial::All, 0);
        let cases = [[&old, &new], [&new, &old]].map(|[good, faulty]| Case {
            games: vec![(Side::Positive, good.clone()), (Side::Negative, faulty.clone())],
            ..case.clone()
        });
        let report = diff(&cases[0], &case.options().threads(1));
        for (case, list) in cases.iter().zip([&report.lost, &report.gained]) {
            let semantics = case.semantics();
            for guarantee in list {
                let Statement::Formula(written) = &guarantee.statement else { panic!("there is no specification") };
                let others = guarantee.copies.iter().map(|copy| &copy.written).chain(&guarantee.consequences);
                let separates = |formula: &Formula| case.is_consistent(semantics.value(&Tree::of(formula, case.kind)));
                assert!(others.chain([written]).all(|own| separates(&own.formula)), "{report}{case:?}");
                assert_eq!(guarantee.counterexample.steps[0].number, 0);
                listed += 1;
            }
        }
        let is_separable =
            |case: &Case| matches!(separable(&case.sample(), &case.options()).unwrap(), Separability::Yes(_));
        if report.status == DiffStatus::Equivalent {
            assert!(!cases.iter().any(is_separable), "{case:?}");
            equivalent += 1;
        } else {
            assert!(
                report.lost.len() + report.gained.len() > 0
                    || report.stuck_in_new.is_some()
                    || report.stuck_in_old.is_some()
            );
        }
        assert_eq!(report.to_string(), diff(&cases[0], &case.options().threads(3)).to_string());
    });
    assert!(listed > 150 && equivalent > 20, "{listed} {equivalent}");
}

#[test]
fn a_stop_keeps_the_specifications_that_are_known_to_be_lost() {
    let cancel = CancelHandle::new();
    let request = Request::new(&Options::new().cancel_handle(cancel.clone())).on_status(move |status| {
        if let Status::Comparing { .. } = status {
            cancel.cancel();
        }
    });
    let [old, new] = ["examples/lock/good.smv", "examples/lock/faulty.smv"].map(Input::file);
    let report = request.diff(&old, &new).unwrap();
    assert_eq!((report.status, report.lost.len()), (DiffStatus::Stopped, 1));
    assert_eq!(report.lost[0].specification.as_ref().map(|place| place.line), Some(10));
}
