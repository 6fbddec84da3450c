//! The scores of edits against the model checker, and the search against brute force.

use fastrand::Rng;

use super::LocalSearch;
use super::bank::Bank;
use super::candidate::Candidate;
use super::edit::{Freedom, Position, Template, edited};
use super::neighbourhood::NEIGHBOURHOODS;
use super::operators::Operators;
use super::path::Path;
use super::score::Score;
use super::scorer::Scorer;
use super::working_set::WorkingSet;
use crate::base::{Limits, MEGAWORK, Meter, StopReason};
use crate::logic::Formula;
use crate::model::Initial;
use crate::oracle::{Case, for_seeds, smallest_completion, smallest_sizes};
use crate::synth::heuristic::front::Front;
use crate::synth::reduce::{Excluded, Problem, Reduction, Task};
use crate::synth::vector::{InstructionSet, Lanes, Vectorised, dispatch, test_each_instruction_set};
use crate::verify::check::evaluate;
use crate::{Fragment, Generator, Solution};

fn reduced(task: &Task) -> Problem {
    Problem::new(task, Meter::without_limits(|meter| Reduction::default().run(task, meter)))
}

fn random_case(rng: &mut Rng, states: usize, games: usize) -> Case {
    let case = Case::any(rng, states, games).with_extras(rng);
    if rng.u8(..3) == 0 { case.with_sketch(rng) } else { case }
}

fn true_score(problem: &Problem, candidate: &Candidate) -> Score {
    let dag = candidate.formula(problem);
    assert_eq!(dag.len(), candidate.size());
    let values = Meter::without_limits(|meter| evaluate(&problem.quotient, dag.nodes(), meter));
    let mut score = Score::default();
    for (index, example) in problem.examples.iter().enumerate() {
        if !example.is_met(|state| values[dag.root().index()].contains(state)) {
            score.add(index, problem.weights[index]);
        }
    }
    score
}

/// Makes random edits one after the other, and checks some lanes of each. Returns how many.
struct RandomWalk<'a>(&'a Problem, &'a mut Rng);

impl Vectorised for RandomWalk<'_> {
    type Output = Result<usize, StopReason>;

    fn run<V: Lanes>(self) -> Self::Output {
        let Self(problem, rng) = self;
        let (set, operators, mut bank) = (WorkingSet::new(problem), Operators::new(problem), Bank::default());
        let mut meter = Meter::new(&Limits::default());
        bank.grow(1, (problem, &operators, &set), 1, &mut meter)?;
        let (Some(mut candidate), Some(block)) = (Candidate::random(problem, rng), bank.blocks.first()) else {
            return Ok(0);
        };
        let mut checked = 0;
        for _ in 0..12 {
            let mut positions = Position::all(problem, &candidate);
            positions.retain(|position| position.freedom == Freedom::Formula);
            let Some(position) = rng.choice(positions) else { break };
            let templates = NEIGHBOURHOODS[rng.usize(..2)].templates(&operators, rng);
            let template = rng.choice(templates).unwrap_or_default();

            let mut scorer = Scorer::<V>::new(problem, &set, rng.usize(..3), meter.clone());
            scorer.evaluate(&candidate, &[], &vec![true; set.members.len()])?;
            assert_eq!(scorer.score, true_score(problem, &candidate));
            let [plain, path] = [Template::default(), template]
                .map(|template| Path::new(&candidate, position, template, problem.explorers()));
            let whole = scorer.demands(&plain)?;
            let demands = scorer.demands_within(&path, template, &whole, position.node)?;
            let limit = demands.settled.errors + 1 + rng.usize(..=set.weight());
            let alive = scorer.race(&path, &demands, &block.values, V::splat(true), limit)?.words();
            scorer.take_signatures(&demands);

            let mut next = candidate.clone();
            for lane in (0..8).map(|_| rng.usize(..block.footprints.len())) {
                let term = bank.formula(block, lane);
                next = edited(problem, &candidate, position, template, |pool| pool.import(&term)).unwrap();
                let score = true_score(problem, &next);
                let found = crate::synth::vector::has_lane(&alive, lane).then(|| scorer.score_of(lane));
                assert_eq!(found, (score.errors < limit).then_some(score), "{candidate:?} {position:?} {template:?}");
                checked += 1;
            }
            candidate = next;
        }
        Ok(checked)
    }
}

#[test]
fn an_edit_survives_with_its_true_score_just_if_that_is_within_the_limit() {
    let mut checked = 0;
    for_seeds(300, |rng| {
        let case = random_case(rng, 8, 6);
        let problem = reduced(&case.options().task(&case.sample()).unwrap());
        checked += dispatch(RandomWalk(&problem, rng), InstructionSet::BEST).unwrap();
    });
    assert!(checked > 15_000, "{checked}");
}

#[test]
fn that_holds_too_where_a_structure_takes_several_passes() {
    for_seeds(6, |rng| {
        let generator = Generator::new(&"EX p & q".parse().unwrap()).examples(3, 3).states(100..=300);
        let sample = generator.initial_states(rng.usize(1..3)).seed(rng.u64(..)).generate().unwrap();
        let initial = [Initial::All, Initial::Any, Initial::Each][rng.usize(..3)];
        let problem = reduced(&Task::new(&sample, &Fragment::default(), None, initial, 0).unwrap());
        assert!(dispatch(RandomWalk(&problem, rng), InstructionSet::BEST).unwrap() > 0);
    });
}

/// The front after some rounds, and the work that they took.
fn search(problem: &Problem, wanted: usize, threads: usize, instruction_set: InstructionSet) -> (Front, u64) {
    let (mut search, mut front) = (LocalSearch::new(problem, None, threads), Front::default());
    search.instruction_set = instruction_set;
    Meter::without_limits(|meter| {
        for _ in 0..12 {
            if front.within(problem.max_errors).is_none_or(|found| found.len() > wanted) {
                search.advance(problem, usize::MAX, &Excluded::default(), &mut front, MEGAWORK, meter)?;
            }
        }
        Ok((front, meter.work()))
    })
}

#[test]
fn it_keeps_to_the_question_and_mostly_finds_what_brute_force_does() {
    let (mut solvable, mut solved) = (0, 0);
    for_seeds(200, |rng| {
        let case = random_case(rng, 5, 6);
        let (sizes, _) =
            if case.sketch.is_some() { smallest_completion(&case, 40_000) } else { smallest_sizes(&case, 40_000) };
        let Some(&minimal) = sizes.values().min() else { return };
        let task = case.options().task(&case.sample()).unwrap();
        let problem = reduced(&task);
        solvable += 1;
        let Some(dag) = search(&problem, minimal, 1, InstructionSet::BEST).0.within(problem.max_errors).cloned() else {
            return;
        };
        let formula = Formula::from_dag(&dag, &task.propositions, task.sample.players());
        let mut mistakes = crate::check(&formula, &task.sample, case.initial).unwrap().verdicts;
        mistakes.retain(|verdict| verdict.errors > 0);
        let (size, _) = case.verify(&Solution { size: formula.size(), formula, mistakes });
        assert!(size >= minimal, "{case:?}");
        solved += usize::from(size == minimal);
    });
    assert!(solvable > 80 && solved * 100 >= solvable * 95, "{solved} of {solvable}");
}

test_each_instruction_set!(does_the_same_as_plain_words_on_one_thread);

fn does_the_same_as_plain_words_on_one_thread(instruction_set: InstructionSet, threads: usize) {
    for_seeds(4, |rng| {
        let case = random_case(rng, 8, 8);
        let problem = reduced(&case.options().task(&case.sample()).unwrap());
        let (alone, work) = search(&problem, 0, 1, InstructionSet::Portable);
        let (shared, shared_work) = search(&problem, 0, threads, instruction_set);
        assert_eq!((alone.points(), work), (shared.points(), shared_work));
    });
}
