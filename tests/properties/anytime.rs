//! A stop leaves the user with a formula.

use std::time::{Duration, Instant};

use branchlearn::{
    CancelHandle, Generator, IncrementalLearner, Initial, Options, Outcome, Sample, Separability, Side, Step,
    StopReason, check, learn, separable,
};

use crate::oracle::{Game, Kind};

/// 30 and 30 structures of 12 states, labelled at random: far beyond any exact search.
fn noise() -> Sample {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut side = || {
        (0..30)
            .map(|_| Game { initial: vec![0], ..Game::random(&mut rng, Kind::Kripke, 12, 3) }.build("noise"))
            .collect::<Vec<_>>()
    };
    Sample::new(side(), side()).unwrap()
}

#[test]
fn a_timeout_gives_a_consistent_formula_and_a_bound() {
    let sample = noise();
    let outcome = learn(&sample, &Options::new().deadline(Instant::now() + Duration::from_secs(2))).unwrap();
    let Outcome::Stopped { reason: StopReason::Timeout, best: Some(best), lower_bound, .. } = outcome else {
        panic!("{outcome:?}")
    };
    assert!(check(&best.formula, &sample, Initial::All).unwrap().is_consistent());
    assert!((2..best.formula.size()).contains(&lower_bound));
}

#[test]
fn a_cancel_and_the_memory_limit_are_stops() {
    let handle = CancelHandle::new();
    let options = Options::new()
        .cancel_handle(handle.clone())
        .on_progress(move |progress| progress.best.into_iter().for_each(|_| handle.cancel()));
    assert!(matches!(
        learn(&noise(), &options).unwrap(),
        Outcome::Stopped { reason: StopReason::Cancelled, best: Some(_), .. }
    ));
    assert!(matches!(
        learn(&noise(), &Options::new().memory_limit(1)).unwrap(),
        Outcome::Stopped { reason: StopReason::Memory, .. }
    ));
}

#[test]
fn a_learners_own_handle_stops_no_other() {
    let options = Options::new();
    let [mut stopped, mut other] = [(); 2].map(|()| IncrementalLearner::new(&noise(), &options).unwrap());
    stopped.cancel_handle().cancel();
    assert_eq!((stopped.next_size(), other.next_size()), (Step::Stopped(StopReason::Cancelled), Step::NoneOfSize(1)));
}

#[test]
fn a_closure_that_is_cut_short_never_says_no() {
    let options = Options::new().fragment("!,->,EX".parse().unwrap()).sketch("?a & !AX AX AX ?a".parse().unwrap());
    let answer = separable(&noise(), &options.deadline(Instant::now() + Duration::from_millis(200))).unwrap();
    assert!(!matches!(answer, Separability::No(_)), "{answer:?}");
    let options =
        Options::new().fragment("AX,EX,EU,AU,!".parse().unwrap()).deadline(Instant::now() + Duration::from_millis(200));
    assert_eq!(separable(&noise(), &options).unwrap(), Separability::Stopped(StopReason::Timeout));
}

#[test]
fn separable_gives_a_readable_formula_where_there_is_one() {
    let planted = "AG (p -> AF q)".parse().unwrap();
    let sample = Generator::new(&planted).examples(40, 40).near_misses(true).generate().unwrap();
    assert_eq!(sample.side(Side::Negative).count(), 40);
    assert!(
        matches!(separable(&sample, &Options::new()).unwrap(), Separability::Yes(solution) if solution.formula.size() <= 5)
    );
}

/// Stops as soon as the precheck has said yes.
fn stopped_at_once(sample: &Sample, options: Options) -> IncrementalLearner {
    let handle = CancelHandle::new();
    let options = options.cancel_handle(handle.clone()).on_progress(move |_| handle.cancel());
    let mut learner = IncrementalLearner::new(sample, &options).unwrap();
    learner.run();
    learner
}

#[test]
fn the_earliest_stop_has_a_formula_in_every_complete_fragment() {
    let planted = "AG (p -> AF (q & EX r))".parse().unwrap();
    let sample = Generator::new(&planted).examples(400, 400).near_misses(true).generate().unwrap();
    for operators in ["!,&,|,->,X,F,G,U", "!,&,AX", "!,->,EX"] {
        let learner = stopped_at_once(&sample, Options::new().fragment(operators.parse().unwrap()));
        assert!(check(&learner.best().unwrap().formula, &sample, Initial::All).unwrap().is_consistent());
    }
}

#[test]
fn a_formula_that_memorises_comes_with_a_small_one() {
    let sample = noise();
    let mut learner = stopped_at_once(&sample, Options::new());
    learner.cancel_handle().reset();
    learner.next_size();
    learner.cancel_handle().reset();
    learner.front();
    let (best, small) = (learner.best().unwrap(), learner.approximation().unwrap());
    assert!(2 * small.formula.size() < best.formula.size() && (1..30).contains(&small.errors));
    assert_eq!(check(&small.formula, &sample, Initial::All).unwrap().errors(), small.errors);
}

#[test]
fn long_junctions_are_found_at_their_planted_size() {
    let planted = [
        "AG ((a -> AF b) & (c -> AX d) & !(e & f) & (g & h -> EX i) & (j -> A[k U l]) & (m -> EX AF n))",
        "EF (a & AX b & c) | EF (d & EG e) | AG (g -> AF h) | EX (n & AG o)",
    ];
    for text in planted {
        let formula: branchlearn::Formula = text.parse().unwrap();
        let sample = Generator::new(&formula).examples(300, 300).states(4..=7).near_misses(true).generate().unwrap();
        let (handle, wanted) = (CancelHandle::new(), formula.size());
        let options = Options::new().quick(true).cancel_handle(handle.clone()).on_progress(move |progress| {
            progress.best.filter(|best| best.size <= wanted).into_iter().for_each(|_| handle.cancel());
        });
        let mut learner = IncrementalLearner::new(&sample, &options).unwrap();
        learner.run();
        assert!(learner.best().unwrap().size <= wanted, "{text}: {}", learner.best().unwrap().formula);
    }
}

#[test]
fn a_large_structure_is_checked_in_the_same_way_at_few_states_and_at_many() {
    let parts = ["EX AX (p | EX q)", "AX (p -> EF q) & EX EX !p", "EX (EG p | AX q) -> AX AX EG p", "EX p | AX EX p"];
    let generator = Generator::new(&"true".parse().unwrap()).examples(1, 0).propositions(2).states(5000..=5000);
    let [few, many] = [3, 5000].map(|initial| generator.clone().initial_states(initial).generate().unwrap());
    for part in parts {
        let formula = part.replace('p', "p0").replace('q', "p1").parse().unwrap();
        let failing = |sample| check(&formula, sample, Initial::Each).unwrap().verdicts.remove(0).contrary_states;
        let mut everywhere = failing(&many);
        everywhere.retain(|state| state.parse::<usize>().unwrap() < 3);
        assert_eq!(failing(&few), everywhere, "{part}");
    }
}
