//! A live learner agrees with a fresh one.

use std::time::{Duration, Instant};

use branchlearn::{
    Encoding, Engine, Fragment, IncrementalLearner, Options, Outcome, Sample, Side, Step, StopReason, Structure, learn,
};

use crate::oracle::{Case, for_seeds};

const MAX_SIZE: usize = 5;

#[test]
fn random_calls_agree_with_a_fresh_learner() {
    for_seeds(300, |rng| {
        let mut whole = Case::any(rng, 4, 6).with_extras(rng);
        if rng.u8(..4) == 0 {
            whole = whole.with_sketch(rng);
        }
        rng.shuffle(&mut whole.games[1..]);
        // The first structures have fewer propositions, and equal ones.
        let early = rng.usize(1..=2);
        for (_, game) in &mut whole.games[..early] {
            let copy = rng.bool();
            game.labels.iter_mut().for_each(|label| *label = (*label & 1) * if copy { 3 } else { 1 });
        }
        let engine = [Engine::Auto, Engine::Sat, Engine::Sat, Engine::Sweep][rng.usize(..4)];
        let encoding = if rng.u8(..4) == 0 { Encoding::Unrolled } else { Encoding::Lazy };
        let mut case = Case { games: whole.games[..early].to_vec(), ..whole.clone() };
        let options = case.options().max_size(MAX_SIZE);
        let mut learner =
            IncrementalLearner::new(&case.sample(), &options.clone().engine(engine).encoding(encoding)).unwrap();

        for next in whole.games[early..].iter().map(Some).chain([None]) {
            for _ in 0..rng.usize(..4) {
                match rng.u8(..4) {
                    0 => learner.set_deadline(Some(Instant::now() + Duration::from_micros(rng.u64(..500)))),
                    1 => _ = learner.alternatives().take(if next.is_some() { 2 } else { 0 }).count(),
                    _ => {}
                }
                learner.next_size();
                learner.set_deadline(None);
            }
            let Some((side, game)) = next else { break };
            learner.add_example(*side, &game.build(&case.games.len().to_string())).unwrap();
            case.games.push((*side, game.clone()));
            if rng.bool() || case.games.len() == whole.games.len() {
                match (learner.run(), learn(&case.sample(), &options).unwrap()) {
                    (Outcome::Minimal(live), Outcome::Minimal(fresh)) => {
                        assert_eq!(case.verify(&live).0, fresh.formula.size(), "{case:?}")
                    }
                    (
                        Outcome::NotSeparable(_) | Outcome::SizeLimit { .. },
                        Outcome::NotSeparable(_) | Outcome::SizeLimit { .. },
                    ) => {}
                    differing => panic!("{differing:?}: {case:?}"),
                }
            }
        }
    });
}

fn single(label: &[&str]) -> Structure {
    Structure::kripke("single").state("s", label.iter().copied()).initial("s").transition("s", "s").build().unwrap()
}

#[test]
fn a_new_proposition_can_make_a_smaller_formula_consistent() {
    // With `->` alone, nothing rejects the structure where p holds, until `p -> r` can.
    let options = Options::new().fragment("->".parse::<Fragment>().unwrap());
    let mut learner =
        IncrementalLearner::new(&Sample::new([single(&[])], [single(&["p"])]).unwrap(), &options).unwrap();
    assert!(matches!(learner.run(), Outcome::NotSeparable(_)));
    learner.add_example(Side::Positive, &single(&["r"])).unwrap();
    assert!(matches!(learner.run(), Outcome::Minimal(solution) if solution.formula.to_string() == "p -> r"));
}

#[test]
fn it_resumes_at_the_current_size_on_another_thread() {
    let sample = Sample::new([single(&["p", "q"])], [single(&["p"]), single(&["q"])]).unwrap();
    let mut learner = IncrementalLearner::new(&sample, &Options::new().engine(Engine::Sat)).unwrap();
    assert_eq!([learner.next_size(), learner.next_size()], [Step::NoneOfSize(1), Step::NoneOfSize(2)]);

    learner.cancel_handle().cancel();
    let stopped = learner.next_size();
    assert!(matches!(stopped, Step::Stopped(StopReason::Cancelled) | Step::Found(_)), "{stopped:?}");
    learner.cancel_handle().reset();
    learner.add_example(Side::Negative, &single(&["r"])).unwrap();
    let step = std::thread::spawn(move || learner.next_size()).join().unwrap();
    assert!(matches!(step, Step::Found(solution) if solution.formula.size() == 3));
}

#[test]
fn an_empty_side_gives_a_constant_and_a_misfit_changes_nothing() {
    let text = |outcome| {
        if let Outcome::Minimal(solution) = outcome { solution.formula.to_string() } else { format!("{outcome:?}") }
    };
    let mut learner = IncrementalLearner::new(&Sample::default(), &Options::new()).unwrap();
    assert_eq!(text(learner.run()), "true");
    learner.add_example(Side::Negative, &single(&[])).unwrap();
    assert_eq!(text(learner.run()), "false");
    let game = Structure::game("game", ["a"]).state("s", []).initial("s").build().unwrap();
    assert!(learner.add_example(Side::Positive, &game).is_err());
    learner.add_example(Side::Positive, &single(&["p"])).unwrap();
    assert_eq!(text(learner.run()), "p");
}
