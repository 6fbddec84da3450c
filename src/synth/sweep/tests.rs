//! The sweep against brute force and against itself, with each way of pruning forced on and off.

use fastrand::Rng;

use super::search::Tuning;
use super::{RoundEnd, Sweep};
use crate::base::Meter;
use crate::logic::Dag;
use crate::model::{AgentId, Sample};
use crate::oracle::{Case, for_seeds, smallest_completion, smallest_sizes, sorted_sizes};
use crate::synth::reduce::{Excluded, Identity, Place, Problem, Reduction, Shares};
use crate::synth::support::Support;
use crate::synth::vector::{InstructionSet, test_each_instruction_set};
use crate::verify::check::evaluate;
use crate::{Generator, Negation, Options, StructureKind};

const PLAIN: Tuning =
    Tuning { instruction_set: InstructionSet::BEST, pruning_credit: 0.0, least_prefixes: Some(usize::MAX) };
const EAGER: Tuning = Tuning { pruning_credit: f64::INFINITY, ..PLAIN };

fn reduced(sample: &Sample, options: &Options) -> Problem {
    let task = options.task(sample).unwrap();
    Problem::new(&task, Meter::without_limits(|meter| Reduction::default().run(&task, meter)))
}

fn sweep(problem: &Problem, tuning: Tuning, support: &Support) -> Sweep {
    let mut sweep = Sweep::new(problem, 1).unwrap();
    sweep.tuning = tuning;
    sweep.narrow(support);
    sweep
}

/// The first formulas of these sizes that are not alike, their identities, and the work that it took.
fn first_formulas(
    problem: &Problem,
    sweep: &mut Sweep,
    sizes: std::ops::RangeInclusive<usize>,
    count: usize,
) -> (Vec<Dag>, Vec<Identity>, u64) {
    Meter::without_limits(|meter| {
        let (mut found, mut excluded, mut size) = (Vec::new(), Excluded::default(), *sizes.start());
        while found.len() < count && sizes.contains(&size) {
            match sweep.advance(problem, size, &excluded, meter)? {
                RoundEnd::Found(dag) => {
                    let values = evaluate(&problem.quotient, dag.nodes(), meter)?;
                    excluded.identities.push(problem.identity(dag.nodes(), &values));
                    found.push(dag);
                }
                RoundEnd::Exhausted => size += 1,
                RoundEnd::Unfinished => {}
            }
        }
        Ok((found, excluded.identities, meter.work()))
    })
}

test_each_instruction_set!(does_the_same_as_plain_words_on_one_thread);

fn does_the_same_as_plain_words_on_one_thread(instruction_set: InstructionSet, threads: usize) {
    let mut found = 0;
    for_seeds(60, |rng| {
        let case = Case::any(rng, 8, 5).with_extras(rng);
        let problem = reduced(&case.sample(), &case.options());
        let [portable, other] =
            [(InstructionSet::Portable, 1), (instruction_set, threads)].map(|(instruction_set, threads)| {
                let mut sweep = Sweep::new(&problem, threads).unwrap();
                sweep.tuning.instruction_set = instruction_set;
                first_formulas(&problem, &mut sweep, 1..=5, 10)
            });
        assert_eq!(other, portable);
        found += portable.0.len();
    });
    assert!(found > 100);
}

/// The largest size that is quick to sweep without pruning.
fn quick_size(case: &Case) -> usize {
    if case.symbols().len() > 32 { 4 } else { 5 }
}

/// Asserts that each tuning finds as many values of each size as brute force. Returns how many that is.
fn assert_loses_no_value(case: &Case, budget: usize) -> usize {
    const COUNT: usize = 60;
    let problem = reduced(&case.sample(), &case.options());
    let telling_part = |bits: usize| {
        let members = (0..case.kind.agents()).filter(|agent| bits >> agent & 1 == 1).map(AgentId::new);
        problem.telling_part(members.collect()).members().map(|agent| 1 << agent.index()).sum()
    };
    let (sizes, reach) =
        if case.sketch.is_some() { smallest_completion(case, budget) } else { smallest_sizes(case, budget) };
    let reach = reach.min(quick_size(case) + usize::from(case.sketch.is_some()));
    let mut expected = sorted_sizes(&sizes, telling_part);
    expected.retain(|&size| size <= reach);
    expected.truncate(COUNT);
    if problem.is_doomed {
        assert!(expected.is_empty());
        return 0;
    }
    let support = Support::complete(&problem);
    for tuning in [PLAIN, EAGER, Tuning { least_prefixes: Some(0), ..EAGER }] {
        let (found, ..) = first_formulas(&problem, &mut sweep(&problem, tuning, &support), 1..=reach, COUNT);
        assert_eq!(found.iter().map(|dag| problem.size(dag)).collect::<Vec<_>>(), expected, "{tuning:?}: {case:?}");
    }
    expected.len()
}

#[test]
fn pruning_by_value_and_by_support_loses_no_value() {
    let mut values = 0;
    for_seeds(80, |rng| values += assert_loses_no_value(&Case::any(rng, 5, 3).with_extras(rng), 60_000));
    assert!(values > 500);
}

#[test]
fn screening_by_twins_loses_no_value() {
    let mut values = 0;
    for_seeds(250, |rng| {
        let negation = [Negation::Counted, Negation::Counted, Negation::Literal, Negation::Free][rng.usize(..4)];
        let case = Case { negation, ..Case::any(rng, 4, 2).with_extras(rng) }.with_twins(rng);
        values += assert_loses_no_value(&case, 100_000);
    });
    assert!(values > 500, "{values}");
}

#[test]
fn shares_that_are_cut_off_and_taken_up_again_lose_no_value() {
    let (mut values, mut resumed) = (0, 0);
    for_seeds(40, |rng| {
        let case = Case::any(rng, 5, 3);
        let size = quick_size(&case) + usize::from(case.symbols().len() <= 15);
        let (problem, count) = (reduced(&case.sample(), &case.options()), rng.usize(1..=3));
        let tuning = if rng.u8(..4) == 0 { EAGER } else { PLAIN };
        let new = || sweep(&problem, tuning, &Support::default());
        let (_, smaller, _) = first_formulas(&problem, &mut new(), 1..=size - 1, 200);
        let (_, all, _) = first_formulas(&problem, &mut new(), 1..=size, 200);
        if all.len() == 200 || problem.is_doomed {
            return;
        }
        let mut excluded = Excluded { identities: smaller, ..Excluded::default() };
        for share in 0..count {
            let shares = Shares { from: (0..count).map(|other| if other == share { 1 } else { usize::MAX }).collect() };
            let (mut live, mut place) = (new(), Place::default());
            live.resume(size, &place, &shares);
            Meter::without_limits(|meter| {
                loop {
                    match live.advance(&problem, size, &excluded, meter)? {
                        RoundEnd::Found(dag) => excluded
                            .identities
                            .push(problem.identity(dag.nodes(), &evaluate(&problem.quotient, dag.nodes(), meter)?)),
                        RoundEnd::Exhausted => return Ok(()),
                        RoundEnd::Unfinished if live.place(size) != place => {
                            (place, live, resumed) =
                                (live.place(size), new(), resumed + usize::from(!live.place(size).prefix.is_empty()));
                            live.resume(size, &place, &shares);
                        }
                        RoundEnd::Unfinished => {}
                    }
                }
            });
        }
        assert!(all.iter().all(|value| excluded.identities.contains(value)), "{case:?}");
        values += all.len();
    });
    assert!(values > 100 && resumed > 10, "{values} {resumed}");
}

#[test]
fn no_filling_of_a_sketch_is_lost() {
    let mut values = 0;
    for_seeds(280, |rng| {
        values += assert_loses_no_value(&Case::any(rng, 5, 2).with_extras(rng).with_sketch(rng), 100_000);
    });
    assert!(values > 300);
}

/// Brute force does not reach this far, so the oracle is the sweep with none of its optional pruning.
#[test]
fn pruning_loses_no_formula_with_shared_parts_at_sizes_7_and_8() {
    let planted = [
        ("AG (EX p -> A[q U EX EX p])", "->,EX,AG,AU"),
        ("EF (AX p & EF (q & AX p))", "&,AX,EF"),
        ("AF (p | q) & EX EX (p | q) & r", "&,|,EX,AF"),
        ("EX (p & q) & AX AX !(p & q)", "!,&,X"),
    ];
    let mut largest = 0;
    for_seeds(2, |rng| {
        for (formula, operators) in planted {
            let generator = Generator::new(&formula.parse().unwrap()).kind(StructureKind::Kripke).examples(25, 25);
            let sample = generator.near_misses(rng.bool()).seed(rng.u64(..)).generate().unwrap();
            let problem = reduced(&sample, &Options::new().fragment(operators.parse().unwrap()));
            let sizes = |tuning: Tuning, support: &Support| {
                let mut sweep = sweep(&problem, Tuning { least_prefixes: Some(1000), ..tuning }, support);
                first_formulas(&problem, &mut sweep, 1..=8, 5).0.iter().map(Dag::len).collect::<Vec<_>>()
            };
            let plain = sizes(PLAIN, &Support::default());
            assert_eq!(sizes(EAGER, &Support::complete(&problem)), plain, "{formula}");
            largest = plain.into_iter().fold(largest, usize::max);
        }
    });
    assert_eq!(largest, 8);
}

/// Adds the case's structures one by one, each once a formula is found. Returns how many values it has compared.
fn assert_added_examples_lose_nothing(whole: &Case, rng: &mut Rng) -> usize {
    let tuning = Tuning { least_prefixes: Some([0, usize::MAX][rng.usize(..2)]), ..EAGER };
    let problems = (2..=whole.games.len()).map(|count| {
        let case = Case { games: whole.games[..count].to_vec(), ..whole.clone() };
        reduced(&case.sample(), &case.options())
    });
    let problems: Vec<Problem> = problems.collect();
    let mut values = 0;
    // Listing all values spoils a sweep, so each version of the sample gets a history of its own.
    for last in 1..problems.len() {
        let (mut live, mut size) = (None, 1);
        for (index, problem) in problems[..=last].iter().enumerate() {
            let mut next = sweep(problem, tuning, &Support::default());
            live.take().into_iter().for_each(|earlier| next.inherit(earlier, problem));
            if index < last {
                size = first_formulas(problem, &mut next, size..=5, 1).0.first().map_or(6, Dag::len);
            } else {
                let mut fresh = sweep(problem, tuning, &Support::default());
                let [kept, all] =
                    [&mut next, &mut fresh].map(|sweep| first_formulas(problem, sweep, size..=size.min(5), 100).1);
                assert!(all.len() == 100 || all.iter().all(|value| kept.contains(value)), "{whole:?}");
                values += all.len();
            }
            live = Some(next);
        }
    }
    values
}

#[test]
fn what_was_pruned_before_an_example_came_is_not_lost() {
    let mut values = 0;
    for_seeds(160, |rng| {
        let mut case = Case::any(rng, 6, 10);
        // With these, constants are of no use, and so no new proposition reopens a size.
        case.operators.extend(["!", "F"].map(String::from));
        case.operators.sort();
        case.operators.dedup();
        values += assert_added_examples_lose_nothing(&case, rng);
    });
    assert!(values > 300, "{values}");
}

#[test]
fn what_was_swept_before_an_example_came_is_not_swept_again() {
    let planted = "AG (p -> E[q U AX r])".parse().unwrap();
    let [before, after] = [39, 40].map(|negatives| {
        let sample = Generator::new(&planted).examples(40, negatives).near_misses(true).generate().unwrap();
        reduced(&sample, &Options::new())
    });
    let tuning = Tuning { least_prefixes: Some(1000), ..PLAIN };
    let [mut old, mut live, mut fresh] =
        [&before, &after, &after].map(|problem| sweep(problem, tuning, &Support::default()));
    let (found, _, whole) = first_formulas(&after, &mut fresh, 6..=6, 1);
    assert!(found.is_empty());
    Meter::without_limits(|meter| {
        while meter.work() < whole / 4 * 3 {
            old.advance(&before, 6, &Excluded::default(), meter)?;
        }
        Ok(())
    });
    live.inherit(old, &after);
    assert!(first_formulas(&after, &mut live, 6..=6, 1).2 < whole / 2);
}
