//! Formulas beyond the reach of the exact engines.

use std::sync::{Arc, Mutex};

use branchlearn::{
    CancelHandle, Formula, Fragment, Generator, IncrementalLearner, Initial, Options, Outcome, Sample, SettledBy, Side,
    Step, StopReason, Structure, StructureKind, check, learn,
};

const TWO_REQUIREMENTS: &str = "AG ((p -> AF q) & !(r & s))";

fn generator(planted: &str) -> Generator {
    Generator::new(&planted.parse().unwrap()).examples(50, 50).states(3..=6).near_misses(true)
}

/// Runs until a formula of this size is known. The exact engines would take hours to get there.
fn find(learner: impl FnOnce(&Options) -> IncrementalLearner, options: Options, size: usize) -> Formula {
    let handle = CancelHandle::new();
    let options = options.cancel_handle(handle.clone()).on_progress(move |progress| {
        if progress.best.is_some_and(|best| best.formula.size() <= size) {
            handle.cancel();
        }
    });
    match learner(&options).run() {
        Outcome::Stopped { reason: StopReason::Cancelled, best: Some(best), .. } | Outcome::Minimal(best) => {
            best.formula
        }
        other => panic!("{other:?}"),
    }
}

/// A quick search must get there too, or it would end as consistent.
fn assert_finds(sample: &Sample, options: Options, planted: &str) -> Formula {
    let size = planted.parse::<Formula>().unwrap().size();
    let found = find(|options| IncrementalLearner::new(sample, options).unwrap(), options.quick(true), size);
    assert!(found.size() <= size, "{found}");
    found
}

#[test]
fn planted_formulas_are_found_in_every_kind_of_structure() {
    let planted = [
        (TWO_REQUIREMENTS, StructureKind::Kripke),
        ("<<0>>G ((p -> <<1>>F q) & (r -> <<0>>X s))", StructureKind::TurnBased),
        ("<<0>>G (p -> <<1>>F q) & <<1>>X (r | s)", StructureKind::Concurrent),
    ];
    for (planted, kind) in planted {
        let sample = generator(planted).kind(kind).generate().unwrap();
        assert!(check(&assert_finds(&sample, Options::new(), planted), &sample, Initial::All).unwrap().is_consistent());
    }
}

#[test]
fn they_are_found_under_a_sketch_and_in_a_weak_fragment() {
    let sample = generator(TWO_REQUIREMENTS).generate().unwrap();
    let sketched =
        assert_finds(&sample, Options::new().sketch("AG ((?:prop -> AF ?) & ?)".parse().unwrap()), TWO_REQUIREMENTS);
    assert!(sketched.to_string().starts_with("AG ((p -> AF q) & "), "{sketched}");
    let fragment: Fragment = "!,&,->,AG,AF".parse().unwrap();
    let weak = assert_finds(&sample, Options::new().fragment(fragment), TWO_REQUIREMENTS).to_string();
    assert!(!weak.contains(['E', 'X', 'U', '|']), "{weak}");
}

/// A sample with its first few positives on the wrong side.
fn mislabelled(sample: &Sample, count: usize) -> Sample {
    let positives: Vec<Structure> = sample.side(Side::Positive).cloned().collect();
    Sample::new(positives[count..].to_vec(), sample.side(Side::Negative).chain(&positives[..count]).cloned()).unwrap()
}

#[test]
fn errors_are_allowed_for_and_the_front_shows_them_without_being_told() {
    let sample = generator(TWO_REQUIREMENTS).generate().unwrap();
    assert_finds(&mislabelled(&sample, 3), Options::new().max_errors(3), TWO_REQUIREMENTS);

    // One structure on both sides: no formula is consistent, and the front is there all the same.
    let small = generator("AG (p -> AF q)").examples(15, 15).generate().unwrap();
    let mut learner = IncrementalLearner::new(&small, &Options::new()).unwrap();
    let twin = small.side(Side::Positive).next().unwrap();
    learner.add_example(Side::Negative, twin).unwrap();
    assert!(matches!(learner.run(), Outcome::NotSeparable(_)));
    let front = learner.front();
    assert!(
        front.windows(2).all(|pair| pair[0].formula.size() < pair[1].formula.size() && pair[0].errors > pair[1].errors)
    );
    let last = front.last().unwrap();
    assert!(front[0].formula.size() == 1 && last.formula.size() <= 5 && last.errors == 1, "{front:?}");
    assert_eq!(last.mistakes[0].name, twin.name());
}

#[test]
fn a_quick_search_ends_by_itself_and_in_the_same_way_on_any_threads() {
    let sample = generator("AG ((p -> AF q) & (r -> EX s) & !(t & u))").generate().unwrap();
    let run = |threads| {
        let steps = Arc::new(Mutex::new(Vec::new()));
        let seen = Arc::clone(&steps);
        let options = Options::new().quick(true).threads(threads).on_progress(move |progress| {
            seen.lock().unwrap().push((progress.lower_bound, progress.best.map(|best| best.formula.clone())));
        });
        let (outcome, mut steps) = (learn(&sample, &options).unwrap(), std::mem::take(&mut *steps.lock().unwrap()));
        // A size that stays open is reported again by the clock.
        steps.dedup();
        (outcome, steps)
    };
    let (outcome, steps) = run(1);
    let Outcome::Consistent { best, lower_bound, .. } = &outcome else { panic!("{outcome:?}") };
    assert!((5..best.formula.size()).contains(lower_bound) && best.formula.size() <= 15, "{outcome:?}");
    assert_eq!(run(5), (outcome, steps));
}

#[test]
fn a_quick_search_proves_a_small_formula_minimal() {
    let sample = generator("AG (p -> AF q)").generate().unwrap();
    assert!(
        matches!(learn(&sample, &Options::new().quick(true)).unwrap(), Outcome::Minimal(found) if found.formula.size() == 5)
    );
}

#[test]
fn the_formula_in_hand_needs_no_search_while_it_stays_consistent() {
    let [sample, more] = [1, 2].map(|seed| generator("AG (p -> AF q)").seed(seed).generate().unwrap());
    let mut learner = IncrementalLearner::new(&sample, &Options::new()).unwrap();
    let Outcome::Minimal(first) = learner.run() else { panic!("it is separable") };
    let verdicts = check(&first.formula, &more, Initial::All).unwrap().verdicts;
    let (side, structure) = more.iter().zip(verdicts).find(|(_, verdict)| verdict.errors == 0).unwrap().0;
    learner.add_example(side, structure).unwrap();
    assert_eq!(learner.next_size(), Step::Found(first));
    assert_eq!(learner.stats().sizes.last().unwrap().settled_by, Some(SettledBy::Bound));
}

#[test]
fn the_formula_in_hand_is_repaired_once_it_is_not() {
    let (fewer, planted) = ("AG (p -> AF q)", "AG ((p -> AF q) & (r -> EX s) & !(t & u))");
    let whole = generator(planted).generate().unwrap();
    let verdicts = check(&fewer.parse().unwrap(), &whole, Initial::All).unwrap().verdicts;
    let (early, late): (Vec<_>, Vec<_>) = whole.iter().zip(verdicts).partition(|(_, verdict)| verdict.errors == 0);
    let learner = |options: &Options| {
        let mut learner = IncrementalLearner::new(&Sample::default(), options).unwrap();
        for examples in [&early, &late] {
            learner.run();
            learner.cancel_handle().reset();
            examples.iter().for_each(|&((side, structure), _)| learner.add_example(side, structure).unwrap());
        }
        learner
    };
    let found = find(learner, Options::new().quick(true), 15);
    assert!(found.size() <= 15 && check(&found, &whole, Initial::All).unwrap().is_consistent(), "{found}");
}
