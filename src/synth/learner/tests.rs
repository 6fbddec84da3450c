//! The solver lives through the whole search.

use hashbrown::HashSet;

use crate::base::{Meter, within_allowance};
use crate::oracle::{Case, for_seeds, smallest_sizes, sorted_sizes};
use crate::synth::encode::Encoder;
use crate::synth::reduce::{Problem, Reduction};
use crate::synth::sat::{ClauseSink, Lit, SOLVERS_MADE};
use crate::{Encoding, Engine, Generator, IncrementalLearner, Options, Outcome, Sample, Side};

fn sample(seed: u64) -> Sample {
    Generator::new(&"AG (p -> AF q)".parse().unwrap()).examples(25, 25).near_misses(true).seed(seed).generate().unwrap()
}

#[test]
fn a_whole_run_makes_one_solver_and_one_layer_for_each_size() {
    for engine in [Engine::Sat, Engine::Auto] {
        let before = SOLVERS_MADE.get();
        let mut learner = IncrementalLearner::new(&sample(1), &Options::new().engine(engine)).unwrap();
        learner.next_size();
        learner.add_example(Side::Negative, sample(2).side(Side::Negative).next().unwrap()).unwrap();
        assert!(matches!(learner.run(), Outcome::Minimal(solution) if solution.formula.size() == 5));
        assert_eq!(SOLVERS_MADE.get() - before, 1);
        let stats = learner.stats();
        assert_eq!(stats.layers, 5);
        assert_eq!(stats.sizes.iter().map(|size| size.size).collect::<Vec<_>>(), [1, 2, 3, 4, 5]);
        assert!(stats.sizes.windows(2).all(|pair| pair[0].clauses < pair[1].clauses));
    }
}

#[test]
fn the_polarities_that_twins_call_for_lose_no_value() {
    let mut values = 0;
    for_seeds(200, |rng| {
        let case = Case::any(rng, 4, 2).with_twins(rng);
        let (sizes, reach) = smallest_sizes(&case, 100_000);
        let mut learner =
            IncrementalLearner::new(&case.sample(), &case.options().engine(Engine::Sat).max_size(reach)).unwrap();
        let found: Vec<usize> = learner.alternatives().take(15).map(|solution| solution.unwrap().size).collect();
        assert_eq!(
            found,
            sorted_sizes(&sizes, |coalition| coalition).into_iter().take(15).collect::<Vec<_>>(),
            "{case:?}"
        );
        values += found.len();
    });
    assert!(values > 200, "{values}");
}

#[derive(Default)]
struct Recorder(Vec<Vec<Lit>>);

impl ClauseSink for Recorder {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.0.push(clause.to_vec());
    }
}

#[test]
fn growing_size_by_size_writes_each_layer_once() {
    let task = Options::new().task(&sample(1)).unwrap();
    let problem = Problem::new(&task, Meter::without_limits(|meter| Reduction::default().run(&task, meter)));
    // The clauses that do not mention an activation literal.
    let layer_clauses = |sizes: &[usize]| {
        let mut encoder = Encoder::new(Recorder::default(), Encoding::Lazy, 0);
        encoder.add_example(&problem, 0);
        let mut activations = HashSet::new();
        for &size in sizes {
            activations.insert(!encoder.open(&problem, size));
            Meter::without_limits(|meter| within_allowance(encoder.write_pending(&problem, meter)));
            encoder.close();
        }
        encoder.clauses.sink.0.iter().filter(|clause| !clause.iter().any(|lit| activations.contains(lit))).count()
    };
    assert_eq!(layer_clauses(&[1, 2, 3, 4, 5]), layer_clauses(&[5]));
    assert!(layer_clauses(&[5]) > layer_clauses(&[4]));
}

#[test]
fn the_solver_is_the_one_that_was_asked_for() {
    let built_in = if cfg!(feature = "ipasir") { "" } else { "cadical-1.9" };
    let expected = std::env::var("BRANCHLEARN_EXPECTED_SOLVER").unwrap_or_else(|_| built_in.to_owned());
    let signature = crate::solver_signature();
    assert!(!signature.is_empty() && signature.starts_with(&expected), "{signature}");
}
