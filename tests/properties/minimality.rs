//! Every engine finds what brute force finds.

use std::collections::HashSet;

use branchlearn::{
    Encoding, Engine, Generator, IncrementalLearner, Negation, Options, Outcome, SettledBy, StructureKind, learn,
};

use crate::oracle::{Case, Sizes, Symbol, for_seeds, smallest_completion, smallest_sizes, sorted_sizes};

pub const ENGINES: [(Engine, Encoding); 4] = [
    (Engine::Sat, Encoding::Lazy),
    (Engine::Sat, Encoding::Unrolled),
    (Engine::Auto, Encoding::Lazy),
    (Engine::Sweep, Encoding::Lazy),
];

/// Asserts that the first `count` alternatives have the sizes that brute force found, up to the
/// size that it reached. Returns the largest.
///
/// Brute force does not know which agents make no difference to a `<<?>>`. So it gives two bounds, which are equal
/// without one: with all coalitions apart, and with all as one.
pub fn assert_alternatives(case: &Case, options: Options, (sizes, reach): &(Sizes, usize), count: usize) -> usize {
    let are_listed = case.listed_coalitions.is_some();
    let least = sorted_sizes(sizes, |coalition| coalition);
    let most = sorted_sizes(sizes, |coalition| if are_listed { coalition } else { 0 });
    let mut learner = IncrementalLearner::new(&case.sample(), &options.max_size(*reach)).unwrap();
    let (found, identities): (Vec<usize>, HashSet<_>) =
        learner.alternatives().take(count).map(|solution| case.verify(&solution.unwrap())).unzip();
    assert!((most.len().min(count)..=least.len()).contains(&found.len()), "{found:?} {least:?}: {case:?}");
    assert!(found.iter().zip(&least).all(|(found, least)| found >= least), "{found:?} {least:?}: {case:?}");
    assert!(found.iter().zip(&most).all(|(found, most)| found <= most), "{found:?} {most:?}: {case:?}");
    assert_eq!(identities.len(), found.len(), "two are alike: {case:?}");
    found.last().copied().unwrap_or(0)
}

#[test]
fn minimal_sizes_agree_with_brute_force() {
    let mut seen = HashSet::new();
    for_seeds(400, |rng| {
        let case = Case::any(rng, 5, 6);
        let truth = smallest_sizes(&case, 60_000);
        for (engine, encoding) in ENGINES {
            seen.insert(assert_alternatives(&case, case.options().engine(engine).encoding(encoding), &truth, 1));
        }
    });
    assert!((0..=5).all(|size| seen.contains(&size)), "the cases are too easy: {seen:?}");
}

#[test]
fn counts_errors_and_coalition_limits_agree_with_brute_force() {
    for_seeds(200, |rng| {
        let case = Case::any(rng, 4, 5).with_extras(rng);
        let truth = smallest_sizes(&case, 40_000);
        for (engine, encoding) in ENGINES {
            assert_alternatives(&case, case.options().engine(engine).encoding(encoding), &truth, 6);
        }
    });
}

/// With two examples a quarter of all values are consistent, so any wrong pruning loses one.
#[test]
fn pruning_loses_no_value() {
    for_seeds(70, |rng| {
        let case = Case::any(rng, 7, 2);
        let truth = smallest_sizes(&case, 250_000);
        assert_alternatives(&case, case.options().engine(Engine::Sweep), &truth, 400);
        assert_alternatives(&case, case.options().engine(Engine::Sat), &truth, 40);
    });
}

#[test]
fn sketches_agree_with_brute_force() {
    let mut completed = 0;
    for_seeds(300, |rng| {
        let case = Case::any(rng, 4, 3).with_extras(rng).with_sketch(rng);
        let truth = smallest_completion(&case, 100_000);
        completed += usize::from(!truth.0.is_empty());
        for (engine, encoding) in ENGINES {
            assert_alternatives(&case, case.options().engine(engine).encoding(encoding), &truth, 8);
        }
    });
    assert!(completed > 40);
}

#[test]
fn cheaper_negation_agrees_with_brute_force() {
    let mut cheaper = 0;
    for_seeds(160, |rng| {
        let counted = Case::any(rng, 5, 4).with_extras(rng);
        let case = Case { negation: if rng.bool() { Negation::Free } else { Negation::Literal }, ..counted.clone() };
        let truth = smallest_sizes(&case, 60_000);
        for (engine, encoding) in ENGINES {
            assert_alternatives(
                &case,
                case.options().engine(engine).encoding(encoding),
                &truth,
                if encoding == Encoding::Lazy { 25 } else { 3 },
            );
        }
        let usual = smallest_sizes(&counted, 60_000).0;
        cheaper += truth.0.iter().filter(|(value, size)| usual.get(*value).is_some_and(|usual| usual > size)).count();
    });
    assert!(cheaper > 100, "{cheaper}");
}

#[test]
fn that_holds_with_a_sketch_too_unless_it_negates_a_hole() {
    let (mut completed, mut refused) = (0, 0);
    for_seeds(200, |rng| {
        let negation = if rng.bool() { Negation::Free } else { Negation::Literal };
        let case = Case { negation, ..Case::any(rng, 4, 3).with_extras(rng).with_sketch(rng) };
        let parts = case.sketch.as_ref().unwrap().subtrees();
        if parts.iter().any(|part| part.0 == Symbol::Not && matches!(part.1[0].0, Symbol::Hole(..) | Symbol::Not)) {
            assert!(learn(&case.sample(), &case.options()).unwrap_err().to_string().contains("before a hole"));
            refused += 1;
        } else if negation == Negation::Free || !parts.iter().any(|part| matches!(part.0, Symbol::Hole(_, true))) {
            let truth = smallest_completion(&case, 60_000);
            completed += usize::from(!truth.0.is_empty());
            for (engine, encoding) in &ENGINES[..3] {
                assert_alternatives(&case, case.options().engine(*engine).encoding(*encoding), &truth, 6);
            }
        }
    });
    assert!(completed > 15 && refused > 0, "{completed} {refused}");
}

/// Beyond the reach of brute force, and on structures that the solver encodes only in part.
#[test]
fn the_engines_agree_on_larger_samples() {
    let planted = [
        ("AG (p -> AF q)", StructureKind::Kripke),
        ("EG (p | AX q)", StructureKind::Kripke),
        ("A[EX p U (q & EF p)]", StructureKind::Kripke),
        ("<<0>>G (p -> <<1>>F q)", StructureKind::TurnBased),
        ("<<0>>(p U <<1>>G q)", StructureKind::Concurrent),
    ];
    for_seeds(2, |rng| {
        for (formula, kind) in planted {
            let generator = Generator::new(&formula.parse().unwrap())
                .kind(kind)
                .examples(6, 6)
                .states(10..=60)
                .near_misses(rng.bool());
            let sample = generator.seed(rng.u64(..)).generate().unwrap();
            let size = |engine| match learn(&sample, &Options::new().engine(engine)).unwrap() {
                Outcome::Minimal(solution) => solution.formula.size(),
                other => panic!("{other:?}"),
            };
            assert_eq!(size(Engine::Sat), size(Engine::Sweep), "{formula}");
        }
    });
}

/// With near misses, both engines are told which propositions a formula needs.
#[test]
fn the_engines_agree_at_sizes_7_and_8_where_parts_are_shared() {
    let planted = [
        ("AG (EX p -> A[q U (r & EX p)])", StructureKind::Kripke),
        ("EF (AX p & EG (q | AX p))", StructureKind::Kripke),
        ("AF (p & q) & EX (r -> p & q)", StructureKind::Kripke),
        ("<<0>>G (<<1>>X p -> <<0>>(q U <<1>>X p) & r)", StructureKind::TurnBased),
    ];
    let mut seen = HashSet::new();
    for_seeds(1, |rng| {
        for (formula, kind) in planted {
            let generator = Generator::new(&formula.parse().unwrap()).kind(kind).examples(40, 40).near_misses(true);
            let sample = generator.seed(rng.u64(..)).generate().unwrap();
            let size = |engine| match learn(&sample, &Options::new().engine(engine)).unwrap() {
                Outcome::Minimal(solution) => solution.formula.size(),
                other => panic!("{other:?}"),
            };
            let by_sweep = size(Engine::Sweep);
            assert_eq!(size(Engine::Sat), by_sweep, "{formula}");
            seen.insert(by_sweep);
        }
    });
    assert!(seen.contains(&7) && seen.contains(&8), "{seen:?}");
}

#[test]
fn the_formula_does_not_depend_on_the_threads() {
    for_seeds(4, |rng| {
        let planted = "AG (p -> E[q U r])".parse().unwrap();
        let sample = Generator::new(&planted).examples(30, 30).near_misses(true).seed(rng.u64(..)).generate().unwrap();
        let run = |threads| {
            let mut learner = IncrementalLearner::new(&sample, &Options::new().threads(threads)).unwrap();
            let formulas: Vec<_> = learner.alternatives().take(2).map(|solution| solution.unwrap().formula).collect();
            assert_eq!(learner.stats().sizes[0].settled_by, Some(SettledBy::Sweep));
            formulas
        };
        let alone = run(1);
        assert_eq!((&run(2), &run(7)), (&alone, &alone));
    });
    // Here further solvers work for the first.
    let planted = "AG (p -> E[q U (r & EX p)])".parse().unwrap();
    let sample = Generator::new(&planted).examples(40, 40).generate().unwrap();
    let [alone, shared] =
        [1, 3].map(|threads| learn(&sample, &Options::new().engine(Engine::Sat).threads(threads)).unwrap());
    assert_eq!(alone, shared);
}
