//! Each stage of the learner, on generated samples.

use std::cell::LazyCell;
use std::fmt::Write;
use std::time::Duration;

use branchlearn::{
    Cnf, Encoding, Engine, Formula, Generator, IncrementalLearner, Initial, Options, Outcome, Reader, Sample, Side,
    Step, Structure, StructureKind, check, learn,
};
use criterion::{BatchSize, BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};

const RESPONSE: &str = "AG (p -> AF q)";
const STRATEGIC: &str = "<<0>>G (p -> <<1>>F q)";

fn formula(text: &str) -> Formula {
    text.parse().unwrap()
}

fn near_misses(text: &str, examples: usize) -> Generator {
    Generator::new(&formula(text)).examples(examples / 2, examples / 2).states(5..=15).near_misses(true)
}

/// Ten structures with this many states in all.
fn large(kind: StructureKind, agents: usize, states: usize) -> Sample {
    Generator::new(&formula("p"))
        .kind(kind)
        .agents(agents)
        .propositions(3)
        .examples(5, 5)
        .states(states / 10..=states / 10)
        .generate()
        .unwrap()
}

/// Two chains that differ only in their last step, so refinement takes a round for each state.
fn chains(states: usize) -> Sample {
    let chain = |length: usize| {
        let steps = (0..length).fold(String::new(), |text, node| text + &format!("({node},step,{})\n", node + 1));
        Reader::new()
            .parse("chain.aut", format!("des (0,{length},{})\n{steps}", length + 1).as_bytes())
            .unwrap()
            .iter()
            .next()
            .unwrap()
            .1
            .clone()
    };
    Sample::new([chain(states / 2)], [chain(states / 2 + 1)]).unwrap()
}

fn precheck(c: &mut Criterion) {
    let mut group = c.benchmark_group("precheck");
    for states in [10_000, 100_000] {
        group.throughput(Throughput::Elements(states as u64));
        let samples = [
            ("kripke", large(StructureKind::Kripke, 1, states)),
            ("16 agents", large(StructureKind::Concurrent, 16, states)),
            ("chains", chains(states)),
        ];
        for (name, sample) in samples {
            group.bench_function(BenchmarkId::new(name, states), |b| {
                b.iter(|| learn(&sample, &Options::new().max_size(0)))
            });
        }
    }
}

fn encoding(c: &mut Criterion) {
    let mut group = c.benchmark_group("encoding");
    for (name, generator) in
        [("ctl", near_misses(RESPONSE, 40)), ("concurrent", near_misses(STRATEGIC, 40).kind(StructureKind::Concurrent))]
    {
        let sample = generator.generate().unwrap();
        group.bench_function(name, |b| b.iter(|| Cnf::new(&sample, &Options::new(), 5)));
    }
}

/// The call that rules out size 4, on a learner that has ruled out the smaller ones.
fn next_size(c: &mut Criterion) {
    let mut group = c.benchmark_group("next_size");
    for (logic, planted) in [("ctl", RESPONSE), ("atl", STRATEGIC)] {
        let sample = near_misses(planted, 40).generate().unwrap();
        let engines = [
            ("sweep", Engine::Sweep, Encoding::Lazy),
            ("lazy", Engine::Sat, Encoding::Lazy),
            ("unrolled", Engine::Sat, Encoding::Unrolled),
        ];
        for (name, engine, encoding) in engines {
            let prepared = || {
                let mut learner =
                    IncrementalLearner::new(&sample, &Options::new().engine(engine).encoding(encoding)).unwrap();
                (1..=3).for_each(|size| assert_eq!(learner.next_size(), Step::NoneOfSize(size)));
                learner
            };
            group.bench_function(BenchmarkId::new(name, logic), |b| {
                b.iter_batched_ref(prepared, IncrementalLearner::next_size, BatchSize::PerIteration)
            });
        }
    }
}

fn model_checking(c: &mut Criterion) {
    let mut group = c.benchmark_group("check");
    group.throughput(Throughput::Elements(100_000));
    for (name, planted, sample) in [
        ("ctl", RESPONSE, large(StructureKind::Kripke, 1, 100_000)),
        ("atl", STRATEGIC, large(StructureKind::Concurrent, 3, 100_000)),
    ] {
        let formula = formula(&planted.replace('q', "p0"));
        group.bench_function(name, |b| b.iter(|| check(&formula, &sample, Initial::All)));
    }
}

fn reading(c: &mut Criterion) {
    let mut group = c.benchmark_group("read");
    let (mut rng, nodes) = (fastrand::Rng::with_seed(0), 100_000);
    let mut aut = format!("des (0,{},{nodes})\n", 4 * nodes);
    (0..4 * nodes)
        .for_each(|edge| writeln!(aut, "({},\"send(d{})\",{})", edge / 4, rng.u8(..20), rng.usize(..nodes)).unwrap());
    let sample = large(StructureKind::Kripke, 1, 200_000);
    for (name, text) in [("sample.sp", sample.to_sp().unwrap()), ("sample.json", sample.to_json()), ("model.aut", aut)]
    {
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function(name, |b| b.iter(|| Reader::new().parse(name, text.as_bytes()).unwrap()));
    }
}

fn sketch(c: &mut Criterion) {
    let sample = near_misses("AG (p -> AF (q & EX r))", 100).generate().unwrap();
    let options = Options::new().sketch("AG (? -> AF ?)".parse().unwrap());
    c.bench_function("sketch", |b| b.iter(|| learn(&sample, &options)));
}

/// A start, and 30 structures to add to it. Each refutes the formula that the ones before it leave,
/// and that formula has at least 7 nodes.
fn counterexamples(planted: &str, options: &Options) -> (Sample, Vec<(Side, Structure)>) {
    let pool = Generator::new(&formula(planted)).examples(2000, 2000).generate().unwrap();
    let (mut start, mut later) = (Sample::default(), Vec::new());
    let mut learner = IncrementalLearner::new(&start, options).unwrap();
    while later.len() < 30 {
        let Outcome::Minimal(found) = learner.run() else { panic!("the planted formula is consistent") };
        let verdicts = check(&found.formula, &pool, Initial::All).unwrap().verdicts;
        let wrong = verdicts.iter().position(|verdict| verdict.errors > 0).expect("the loop has ended too early");
        let (side, structure) = pool.iter().nth(wrong).unwrap();
        learner.add_example(side, structure).unwrap();
        if found.formula.size() < 7 {
            start.push(side, structure.clone()).unwrap();
        } else {
            later.push((side, structure.clone()));
        }
    }
    (start, later)
}

/// The loop of counterexamples, on one learner and on a new one each time.
fn added_examples(c: &mut Criterion) {
    let (mut group, options) = (c.benchmark_group("30 counterexamples"), Options::new());
    let examples = LazyCell::new(|| counterexamples("AG ((p -> AF q) & !(r & s))", &options));
    let solved = || {
        let mut learner = IncrementalLearner::new(&examples.0, &options).unwrap();
        learner.run();
        learner
    };
    let live = |learner: &mut IncrementalLearner| {
        let add = |(side, more): &(Side, Structure)| learner.add_example(*side, more).map(|()| learner.run());
        examples.1.iter().map(add).collect::<Vec<_>>()
    };
    let afresh = |sample: &mut Sample| {
        let add = |(side, more): &(Side, Structure)| sample.push(*side, more.clone()).map(|()| learn(sample, &options));
        examples.1.iter().map(add).collect::<Vec<_>>()
    };
    group.bench_function("live", |b| b.iter_batched_ref(solved, live, BatchSize::PerIteration));
    group.bench_function("afresh", |b| b.iter_batched_ref(|| examples.0.clone(), afresh, BatchSize::PerIteration));
}

criterion_group! {
    name = stages;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = precheck, encoding, next_size, model_checking, reading, sketch, added_examples
}
criterion_main!(stages);
