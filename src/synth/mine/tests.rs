use super::mutant::MutantId;
use super::mutator::Mutator;
use super::query::tuples;
use crate::base::{Limits, Meter};
use crate::oracle::{Case, Tree, for_seeds};
use crate::synth::candidates::alphabet::Alphabet;
use crate::synth::candidates::collect::{Collector, Measures, shortlist};
use crate::synth::candidates::family::{Candidate, Family, Kind};
use crate::synth::candidates::part::Scope;
use crate::synth::candidates::score::Scorer;
use crate::synth::candidates::spell::spell;
use crate::synth::candidates::{Catalogue, shapes};
use crate::synth::reduce::Task;
use crate::{Formula, Fragment, Initial, Sample, Side, check};

/// Runs a test on random good models.
fn for_models(seeds: u64, states: usize, mut test: impl FnMut(&Case, &Catalogue, &mut Meter)) {
    for_seeds(seeds, |rng| {
        let mut case = Case { initial: Initial::All, ..Case::any(rng, states, 2) };
        case.games.truncate(if states > 32 { 1 } else { 2 });
        if states > 32 {
            // Few states are alike in all of the propositions, but for a region there must be some.
            let game = &mut case.games[0].1;
            game.initial = (0..game.labels.len()).collect();
            game.labels
                .iter_mut()
                .enumerate()
                .for_each(|(state, label)| *label = if state < 6 { state + 1 } else { 0 });
        }
        case.games.iter_mut().for_each(|game| game.0 = Side::Positive);
        let task = Task::new(&case.sample(), &Fragment::default().for_mining(), None, Initial::All, 0).unwrap();
        let mut meter = Meter::new(&Limits::default());
        let alphabet = Alphabet::new(&task, &mut meter).unwrap();
        test(&case, &Catalogue::new(&alphabet, shapes::families, &mut meter).unwrap(), &mut meter);
    });
}

fn formula(task: &Task, family: &Family, candidate: &Candidate) -> Formula {
    Formula::from_dag(&spell(&task.grammar, family, candidate, None), &task.propositions, task.sample.players())
}

#[test]
fn the_candidates_are_those_that_hold_and_have_no_stronger_rival() {
    let mut count = 0;
    for_models(40, 5, |case, catalogue, meter| {
        let Catalogue { alphabet, families, pool, views, .. } = catalogue;
        let (collector, semantics) = (Collector::new(catalogue, views, &[], Measures::strength), case.semantics());
        for (number, family) in families.iter().enumerate().filter(|(_, family)| family.kind != Kind::Invariant) {
            let found = collector.collect(number, 1, meter).unwrap().1;
            let scopes = [Scope::Initially, Scope::Always]
                .into_iter()
                .chain(pool.literals.iter().map(|&part| Scope::Whenever(part)));
            for (scope, filling) in
                scopes.flat_map(|scope| (0..family.fillings.len()).step_by(2).map(move |filling| (scope, filling)))
            {
                let holds = |template: &_, scope| {
                    let family = Family {
                        template: Clone::clone(template),
                        rivals: Vec::new(),
                        fillings: vec![family.fillings[filling].clone()],
                        ..*family
                    };
                    let candidate = Candidate { family: 0, filling: 0, scope, appeal: 0.0, promise: 0.0 };
                    case.errors(semantics.value(&Tree::of(&formula(alphabet.task, &family, &candidate), case.kind)))
                        == 0
                };
                let is_expected = family.appeal.of(scope) > 0.0
                    && holds(&family.template, scope)
                    && (scope == Scope::Always || !holds(&family.template, Scope::Always))
                    && !family.rivals.iter().any(|rival| holds(rival, scope));
                assert_eq!(
                    found.iter().any(|candidate| (candidate.filling, candidate.scope) == (filling, scope)),
                    is_expected,
                    "{case:?}"
                );
                count += usize::from(is_expected);
            }
        }
    });
    assert!(count > 300, "{count}");
}

#[test]
fn a_mutant_refutes_the_candidates_that_the_model_checker_finds_false_on_it() {
    let (mut refutations, mut regions) = (0, 0);
    for (seeds, states) in [(60, 6), (30, 64)] {
        for_models(seeds, states, |_, catalogue, meter| {
            let Catalogue { alphabet, families, variables, views, .. } = catalogue;
            let collector = Collector::new(catalogue, views, &[], Measures::strength);
            let of_family =
                |number| shortlist(catalogue, collector.collect(number, 1, meter).unwrap().1, 1).into_iter().take(6);
            let candidates: Vec<Candidate> = (0..families.len()).flat_map(of_family).collect();
            let formulas: Vec<Formula> =
                candidates.iter().map(|candidate| catalogue.named(&catalogue.spelled(candidate))).collect();
            let (scorer, mutator) =
                (Scorer::new(catalogue, &candidates, views, meter).unwrap(), Mutator::new(alphabet, variables, 0));
            for fault in (0..25).filter_map(|number| mutator.draw(MutantId::new(number))) {
                let mutant = Sample::new([fault.mutant.structure()], []).unwrap();
                let mut refuted =
                    scorer.refuted(&fault.view(alphabet, meter).unwrap(), &fault.relabelling, meter).unwrap();
                refuted.sort_unstable();
                let fails = |&number: &usize| !check(&formulas[number], &mutant, Initial::All).unwrap().is_consistent();
                assert_eq!(
                    refuted,
                    (0..formulas.len()).filter(fails).collect::<Vec<_>>(),
                    "{}",
                    fault.mutant.description()
                );
                refutations += refuted.len();
                regions += usize::from(fault.mutant.edit.relabelled.len() > 1);
            }
        });
    }
    assert!(refutations > 1000 && regions > 0, "{refutations} {regions}");
}

#[test]
fn each_tuple_comes_once_and_the_small_ones_first() {
    for bounds in [vec![], vec![3], vec![0, 2], vec![4, 1, 3], vec![2, 5]] {
        let mut all: Vec<Vec<usize>> = tuples(bounds.clone()).collect();
        assert!(
            all.is_sorted_by_key(|tuple| tuple.iter().max())
                && all.iter().all(|tuple| tuple.iter().zip(&bounds).all(|(entry, bound)| entry < bound))
        );
        let count = all.len();
        all.sort();
        all.dedup();
        assert_eq!([count, all.len()], [bounds.iter().product::<usize>(); 2]);
    }
}
