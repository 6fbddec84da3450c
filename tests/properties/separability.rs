//! "Not separable" is a proof, and a yes comes with a formula.

use branchlearn::{
    Cause, Engine, Fragment, IncrementalLearner, Options, Outcome, Sample, Separability, Side, Step, Structure,
    StructureBuilder, learn, separable,
};

use crate::oracle::{Case, Game, Kind, Symbol, Tree, closure, for_seeds, smallest_sizes};

#[test]
fn separability_agrees_with_an_independent_closure() {
    let mut answers = [0, 0, 0];
    for_seeds(500, |rng| {
        let mut case = Case::any(rng, 3, 2);
        if rng.bool() {
            case = Case::any(rng, 2, 3).with_extras(rng);
        }
        let expected = closure(&case).into_iter().any(|value| case.is_consistent(value));
        match separable(&case.sample(), &case.options()).unwrap() {
            Separability::Yes(solution) if expected => answers[0] += case.verify(&solution).0.min(1),
            Separability::No(reason) if !expected => {
                answers[1 + usize::from(reason.cause == Cause::Fragment)] += 1;
                // The culprits alone are already too much.
                let is_culprit =
                    |index: &usize| reason.culprits.iter().any(|culprit| culprit.name == index.to_string());
                let has_every_error = case.max_errors > 0;
                let right_on_culprits = |&value: &u64| {
                    let right = |(index, (first, _, _)): (usize, (usize, _, _))| {
                        !is_culprit(&index)
                            || Case { games: vec![case.games[index].clone()], ..case.clone() }.errors(value >> first)
                                == 0
                    };
                    case.placed().enumerate().all(right)
                };
                assert!(has_every_error || !closure(&case).iter().any(right_on_culprits), "{reason}: {case:?}");
            }
            other => panic!("{other:?}: {case:?}"),
        }
        for engine in [Engine::Auto, Engine::Sat].into_iter().filter(|_| !expected) {
            assert!(
                matches!(learn(&case.sample(), &case.options().engine(engine)).unwrap(), Outcome::NotSeparable(_)),
                "{case:?}"
            );
        }
    });
    assert!(answers.iter().all(|&count| count > 20), "{answers:?}");
}

/// Copies of one structure, each with constraints of its own. They have too many sets of states to list.
#[test]
fn samples_that_differ_only_in_fairness_are_decided() {
    let mut answers = [0, 0];
    for_seeds(150, |rng| {
        let mut case = Case::irregular(rng, 2, 2);
        let game = Game::random(rng, case.kind, if case.kind == Kind::Kripke { 6 } else { 4 }, 2);
        case.operators = Vec::from(["!", "&", "|", "->", "X", "F", "G", "U"].map(String::from));
        case.games = Vec::from([Side::Positive, Side::Negative, Side::Negative].map(|side| (side, game.clone())));
        case.games.iter_mut().for_each(|(_, game)| game.draw_fairness(rng));
        // With no size to search, only the decider and the constructor can answer.
        match separable(&case.sample(), &case.options().max_size(0)).unwrap() {
            Separability::Yes(solution) => answers[0] += case.verify(&solution).0.min(1),
            Separability::No(reason) => {
                assert!(smallest_sizes(&case, 10_000).0.is_empty(), "{reason}: {case:?}");
                answers[1] += usize::from(reason.cause == Cause::Fragment);
            }
            other => panic!("{other:?}: {case:?}"),
        }
    });
    assert!(answers.iter().all(|&count| count > 10), "{answers:?}");
}

#[test]
fn a_reason_is_short_however_long_the_names_are() {
    let long = |start: String| start + &"x=TRUE ".repeat(100);
    let structure = |number: usize| {
        let names: Vec<String> = (0..9).map(|state| long(state.to_string())).collect();
        let state = |builder: StructureBuilder, (state, name): (usize, &String)| {
            builder.state(name, [&*format!("p{state}")]).transition(name, name).initial(name)
        };
        names.iter().enumerate().fold(Structure::kripke(long(number.to_string())), state).build().unwrap()
    };
    let sample = Sample::new((0..5).map(structure), (5..9).map(structure)).unwrap();
    for errors in [0, 1] {
        let Separability::No(reason) = separable(&sample, &Options::new().max_errors(errors)).unwrap() else {
            panic!("they are all the same")
        };
        assert!(reason.to_string().len() <= 400 && reason.culprits[0].states[0].len() > 700, "{reason}");
    }
}

/// The values of a sketch under every filling of its holes from `values`.
fn has_completion(case: &Case, values: &[u64]) -> bool {
    let semantics = case.semantics();
    fn evaluate(case: &Case, tree: &Tree, holes: [u64; 3], apply: &dyn Fn(Symbol, u64, u64) -> u64) -> Vec<u64> {
        let operands: Vec<Vec<u64>> = tree.1.iter().map(|operand| evaluate(case, operand, holes, apply)).collect();
        let symbols = match tree.0 {
            Symbol::Hole(number, _) => return vec![holes[number]],
            Symbol::AnyCoalition(letter) => {
                case.coalitions().into_iter().map(|coalition| Symbol::Temporal(letter, coalition)).collect()
            }
            fixed => vec![fixed],
        };
        let pairs: Vec<(u64, u64)> = match operands.as_slice() {
            [] => vec![(0, 0)],
            [only] => only.iter().map(|&value| (value, value)).collect(),
            both => both[0].iter().flat_map(|&left| both[1].iter().map(move |&right| (left, right))).collect(),
        };
        symbols
            .into_iter()
            .flat_map(|symbol| pairs.iter().map(move |&(left, right)| apply(symbol, left, right)))
            .collect()
    }
    let sketch = case.sketch.as_ref().unwrap();
    let props: Vec<u64> = case
        .symbols()
        .into_iter()
        .filter(|symbol| matches!(symbol, Symbol::Prop(_)))
        .map(|prop| semantics.apply(prop, 0, 0))
        .collect();
    let domain = |number: usize| match sketch.subtrees().iter().any(|part| part.0 == Symbol::Hole(number, number == 2))
    {
        true if number == 2 => props.clone(),
        true => values.to_vec(),
        false => vec![0],
    };
    let [first, second, third] = [0, 1, 2].map(domain);
    let works = |holes| {
        evaluate(case, sketch, holes, &|symbol, left, right| semantics.apply(symbol, left, right))
            .into_iter()
            .any(|value| case.is_consistent(value))
    };
    first.iter().any(|&a| second.iter().any(|&b| third.iter().any(|&c| works([a, b, c]))))
}

#[test]
fn a_sketch_that_nothing_completes_ends() {
    let mut refuted = 0;
    for_seeds(300, |rng| {
        let case = Case::any(rng, 3, 2).with_extras(rng).with_sketch(rng);
        let expected = has_completion(&case, &closure(&case));
        match separable(&case.sample(), &case.options()).unwrap() {
            Separability::Yes(solution) if expected => _ = case.verify(&solution),
            Separability::No(reason) if !expected => {
                refuted += usize::from(reason.cause == Cause::Sketch);
                assert!(matches!(learn(&case.sample(), &case.options()).unwrap(), Outcome::NotSeparable(_)));
            }
            other => panic!("{other:?}: {case:?}"),
        }
    });
    assert!(refuted > 30);
}

#[test]
fn alternatives_end_when_every_value_has_been_given() {
    for_seeds(60, |rng| {
        let case = Case::any(rng, 2, 2);
        let expected = closure(&case).into_iter().filter(|&value| case.is_consistent(value)).count();
        let mut learner = IncrementalLearner::new(&case.sample(), &case.options()).unwrap();
        assert_eq!(learner.alternatives().count(), expected, "{case:?}");
        assert!(
            matches!(learner.next_size(), Step::NotSeparable(reason) if (reason.cause == Cause::Exhausted) == (expected > 0))
        );
    });
}

#[test]
fn a_sketch_runs_out_of_alternatives_on_a_sample_too_large_for_the_closure() {
    let sample =
        branchlearn::Reader::new().parse("arbiter.sp", include_bytes!("../../examples/arbiter.sp").as_slice()).unwrap();
    let mut learner =
        IncrementalLearner::new(&sample, &Options::new().sketch("AG (?:prop -> AF ?:prop)".parse().unwrap())).unwrap();
    assert_eq!(learner.alternatives().count(), 1);
    assert!(matches!(learner.next_size(), Step::NotSeparable(reason) if reason.cause == Cause::Exhausted));
}

/// Too large for the exact search that `separable` starts with, so the formula is constructed.
#[test]
fn constructed_formulas_are_consistent_and_in_the_fragment() {
    let mut constructed = 0;
    for_seeds(250, |rng| {
        let mut case = Case::any(rng, 6, 7).with_extras(rng);
        let complete =
            ["!,&,X", "!,|,X,F", "!,->,X,U", "!,&,|,->,X,F,G,U", "!,&,AX", "!,->,EX", "&,|,X,F,G"][rng.usize(..7)];
        case.operators = complete.split(',').map(String::from).collect();
        // With no size to search, and the closure cut short, only a construction can answer.
        let options =
            case.options().max_size(0).deadline(std::time::Instant::now() + std::time::Duration::from_millis(200));
        if let Separability::Yes(solution) = separable(&case.sample(), &options).unwrap() {
            constructed += usize::from(case.verify(&solution).0 > 5);
        }
    });
    assert!(constructed > 10, "{constructed}");
}

fn chain(name: &str, length: usize) -> Structure {
    let states = (0..length).fold(Structure::kripke(name), |chain, state| {
        chain.state(&state.to_string(), (state + 1 == length).then_some("end"))
    });
    (0..length)
        .fold(states, |chain, state| chain.transition(&state.to_string(), &(length - 1).min(state + 1).to_string()))
        .initial("0")
        .build()
        .unwrap()
}

#[test]
fn nothing_recurses_as_deep_as_a_chain_is_long() {
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let work = || {
        let sample = Sample::new([chain("short", 60_000)], [chain("long", 60_001)]).unwrap();
        let options = Options::new().fragment("!,&,AX".parse::<Fragment>().unwrap()).max_size(0);
        let Separability::Yes(solution) = separable(&sample, &options).unwrap() else { panic!("the chains differ") };
        assert_eq!(solution.formula.size(), 60_000);
        assert_eq!(solution.formula.to_string().parse(), Ok(solution.formula));
    };
    small_stack.spawn(work).unwrap().join().unwrap();
}
