//! A few readable properties of a good model that catch the most of some faulty ones.

use crate::base::{BitSet, Meter, StopReason, index_type, map_in_order};
use crate::logic::Formula;
use crate::model::{Initial, Sample, Structure};
use crate::synth::candidates::alphabet::Alphabet;
use crate::synth::candidates::collect::{Collector, Measures, shortlist};
use crate::synth::candidates::copies::{MOST_COPIES, Variant};
use crate::synth::candidates::family::Candidate;
use crate::synth::candidates::score::Scorer;
use crate::synth::candidates::template::Relabelling;
use crate::synth::candidates::{Catalogue, shapes, with_relations};
use crate::synth::learner::{Error, Options};
use crate::synth::reduce::Task;

/// The power of its appeal that a property's new catches are multiplied by. At 1, plain properties would win that catch next to nothing.
const READABILITY: f32 = 0.5;

index_type!(
    /// A faulty model, by its place among those that were given.
    FaultyId
);

/// A property that the model checker has confirmed in the good model, and of which every part matters there.
#[derive(Debug, Clone)]
pub(crate) struct Suggestion {
    pub formula: Formula,
    /// If it says the same of several copies of a component, its part for each.
    pub copies: Vec<Variant>,
    /// The places of all faulty models in which it fails, in ascending order.
    pub catches: Vec<usize>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Suggestions {
    /// The best first. Each catches a model that none before it does.
    pub list: Vec<Suggestion>,
    /// The good model and then the faulty ones, with the bounds and relations that the formulas may have as propositions.
    /// Render and check the formulas with these.
    pub models: Sample,
    pub stopped: Option<StopReason>,
}

/// Chooses up to `count` greedily. What the models' specifications mention counts as important. Of the options, the fragment, the
/// threads and the limits apply. A model without a fair path is never caught.
pub(crate) fn suggest(
    good: &Structure,
    faulty: &[Structure],
    count: usize,
    options: &Options,
) -> Result<Suggestions, Error> {
    let mut suggestions =
        Suggestions { models: Sample::new([good.clone()], faulty.iter().cloned())?, ..Suggestions::default() };
    match fill(&mut suggestions, count, options, &mut Meter::new(&options.limits)) {
        Err(Error::Stopped(reason)) => Ok(Suggestions { stopped: Some(reason), ..suggestions }),
        result => result.map(|()| suggestions),
    }
}

fn fill(
    Suggestions { list, models, .. }: &mut Suggestions,
    count: usize,
    options: &Options,
    meter: &mut Meter,
) -> Result<(), Error> {
    *models = with_relations(models, &options.fragment, meter)?;
    let task = Task::new(models, &options.fragment.clone().for_mining(), None, Initial::All, 0)?;
    let alphabet = Alphabet::new(&task, meter)?;
    if alphabet.models.len() < 2 || alphabet.models[0].place > 0 {
        return Ok(());
    }
    let catalogue = Catalogue::new(&alphabet, shapes::families, meter)?;
    let (candidates, caught) = catches(&catalogue, options.thread_count(), meter)?;
    let none = BitSet::empty(models.iter().len() - 1);
    let caught_by = |group: &[usize]| group.iter().fold(none.clone(), |all, &place| all.union(&caught[place]));
    let can_join = catalogue.spelled_together(candidates.iter().take(2).copied()).is_some();
    let groups = catalogue.groups(&candidates);
    let groups = groups.iter().flat_map(|group| group.chunks(if can_join { MOST_COPIES } else { 1 }));
    let mut open: Vec<(Vec<usize>, BitSet<FaultyId>)> =
        groups.map(|group| (group.to_vec(), caught_by(group))).collect();
    let mut covered = none.clone();
    while list.len() < count {
        open.retain(|entry| !entry.1.is_subset(&covered));
        meter.tick(50 * open.len())?;
        let score = |(group, own): &(Vec<usize>, BitSet<FaultyId>)| {
            let first = &candidates[group[0]];
            (own.len() - own.intersection_len(&covered)) as f32
                * (first.appeal * catalogue.family(first).kind.urgency()).powf(READABILITY)
        };
        let scores: Vec<f32> = open.iter().map(score).collect();
        let Some(best) = (0..open.len()).rev().max_by(|&a, &b| scores[a].total_cmp(&scores[b])) else { break };
        let mut members = Vec::new();
        for place in open.remove(best).0 {
            let is_vacuous =
                catalogue.is_vacuous(&catalogue.spelled(&candidates[place]), &alphabet.models[..1], meter)?;
            members.extend((!is_vacuous).then_some(place));
        }
        let (own, members) = (caught_by(&members), members.iter().map(|&place| candidates[place]));
        let Some(dag) = catalogue.spelled_together(members.clone()).filter(|_| !own.is_subset(&covered)) else {
            continue;
        };
        let formula = catalogue.named(&dag);
        assert!(
            catalogue.holds(&dag, &alphabet.models[..1], meter)?,
            "`{formula}` was found to hold, and the model checker refutes it"
        );
        list.push(Suggestion {
            formula,
            copies: catalogue.variants(&members.collect::<Vec<_>>()),
            catches: own.iter().map(FaultyId::index).collect(),
        });
        covered = covered.union(&own);
    }
    Ok(())
}

/// The candidates that hold in the first model and fail in another, each with all in which it fails.
fn catches(
    catalogue: &Catalogue,
    threads: usize,
    meter: &mut Meter,
) -> Result<(Vec<Candidate>, Vec<BitSet<FaultyId>>), StopReason> {
    let (alphabet, (good, faulty)) = (catalogue.alphabet, catalogue.views.split_at(1));
    let collector = Collector::new(catalogue, good, faulty, Measures::strength);
    let (vectors, mut candidates) = (shapes::shortlisted_vectors(alphabet, catalogue.families.len()), Vec::new());
    for family in 0..catalogue.families.len() {
        candidates.extend(shortlist(catalogue, collector.collect(family, threads, meter)?.1, vectors));
    }
    let scorer = Scorer::new(catalogue, &candidates, good, meter)?;
    let refuted =
        map_in_order(faulty, threads, meter, |view, meter| scorer.refuted(view, &Relabelling::default(), meter))?;
    let mut caught = vec![BitSet::empty(alphabet.task.sample.iter().len() - 1); candidates.len()];
    for (model, refuted) in alphabet.models[1..].iter().zip(refuted) {
        refuted.into_iter().for_each(|place| _ = caught[place].insert(FaultyId::new(model.place - 1)));
    }
    Ok((candidates, caught))
}

#[cfg(test)]
mod tests {
    use super::suggest;
    use crate::oracle::{Case, for_seeds};
    use crate::{Initial, Language, Model, Options, Reader, Side, check};

    #[test]
    fn each_suggestion_holds_and_catches_just_what_it_says() {
        let mut catches = 0;
        for_seeds(60, |rng| {
            let case = Case { initial: Initial::All, ..Case::any(rng, 5, 6) };
            let models: Vec<_> = case.sample().iter().map(|entry| entry.1.clone()).collect();
            let suggestions = suggest(&models[0], &models[1..], 4, &Options::new()).unwrap();
            let mut caught: Vec<usize> = Vec::new();
            for suggestion in &suggestions.list {
                let verdicts = check(&suggestion.formula, &suggestions.models, Initial::All).unwrap().verdicts;
                let failing: Vec<usize> =
                    (1..verdicts.len()).filter(|&place| !verdicts[place].accepted).map(|place| place - 1).collect();
                assert!(
                    verdicts[0].accepted && verdicts[0].side == Side::Positive && failing == suggestion.catches,
                    "{case:?}"
                );
                assert!(failing.iter().any(|place| !caught.contains(place)));
                catches += failing.len();
                caught.extend(failing);
            }
        });
        assert!(catches > 40, "{catches}");
    }

    #[test]
    fn one_exclusion_catches_the_faults_of_all_copies() {
        let model = |turns: [u8; 3]| {
            let users: String =
                (1..).zip(turns).map(|(number, turn)| format!("u{number} : user(turn = {turn}); ")).collect();
            let text = "MODULE user(may) VAR busy : boolean; ASSIGN init(busy) := FALSE; next(busy) := may ? {TRUE, FALSE} : FALSE;";
            Model::parse("m.smv", format!("{text} MODULE main IVAR turn : 1..3; VAR {users}"), Language::Smv).unwrap()
        };
        let models = Reader::new().explore(&[[1, 2, 3], [1, 1, 3], [3, 2, 1], [1, 3, 3]].map(model)).unwrap();
        let list = suggest(&models[0], &models[1..], 5, &Options::new()).unwrap().list;
        assert_eq!((list.len(), &list[0].catches[..], list[0].copies.len()), (1, &[0, 2][..], 2));
        assert!(list[0].formula.to_string().starts_with("AG (!("));
    }
}
