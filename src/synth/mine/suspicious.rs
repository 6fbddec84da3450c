//! What looks like a slip in a model that is meant to be good.

use hashbrown::HashSet;

use crate::base::{MEGAWORK, Meter, StopReason};
use crate::logic::{Dag, Formula, Op};
use crate::model::{Domain, PropId};
use crate::synth::candidates::Catalogue;
use crate::synth::candidates::family::{Candidate, Kind};
use crate::synth::candidates::spell::never;
use crate::synth::candidates::variables::subject;

/// The most suspicions of each kind.
const MOST_LISTED: usize = 5;
/// The properties that are checked on other copies, at most, and the work for that.
const MOST_COMPARED: usize = 200;
const WORK_FOR_COMPARING: u64 = 300 * MEGAWORK;

/// Something that holds in the models, and that their author may not have meant.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Suspicion {
    /// What holds.
    pub formula: Formula,
    /// Why that is odd, as a sentence.
    pub reason: String,
}

pub(super) fn suspicions(
    catalogue: &Catalogue,
    candidates: &[Candidate],
    meter: &mut Meter,
) -> Result<Vec<Suspicion>, StopReason> {
    let (alphabet, mut untaken) = (catalogue.alphabet, HashSet::new());
    for prop in (0..alphabet.task.propositions.len()).map(PropId::new).filter(|&own| alphabet.extent(own).is_empty()) {
        let doubt = never(&[prop]).filter(|_| catalogue.is_sampled());
        untaken.extend(doubt.map_or(Ok(true), |dag| catalogue.holds(&dag, &alphabet.models, meter))?.then_some(prop));
    }
    let (mut list, odd) = untaken_values(catalogue, &untaken);
    list.extend(asymmetries(catalogue, candidates, odd, meter)?);
    Ok(list)
}

/// `a`, `a or b`, `a, b or c`.
fn listed(items: &[&str], conjunction: &str) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// One entry for each declared variable with named values that it never takes, and the copies that differ from a twin in that.
/// Those come first. What all copies have in common is said once.
fn untaken_values(catalogue: &Catalogue, untaken: &HashSet<PropId>) -> (Vec<Suspicion>, HashSet<usize>) {
    let Catalogue { alphabet, variables, copies, .. } = catalogue;
    let declared = alphabet.models.iter().filter_map(|model| model.structure.valuations());
    let declared = declared.flat_map(|valuations| valuations.variables().zip(valuations.domains()));
    let named: HashSet<&str> = declared
        .filter(|(_, domain)| matches!(domain, Domain::Listed(_) | Domain::Boolean(_)))
        .map(|entry| entry.0)
        .collect();
    let is_untaken = |prop: PropId| untaken.contains(&prop);
    let (mut found, mut odd) = (Vec::new(), HashSet::new());
    for variable in variables.list.iter().filter(|variable| named.contains(variable.name.as_str())) {
        let value = |prop: PropId| match subject(alphabet.name(prop)) {
            (name, _) if name != variable.name => None,
            (_, "") => Some("TRUE"),
            (_, rest) => rest.strip_prefix(" = "),
        };
        let untaken = variable.props.iter().copied().filter(|&prop| is_untaken(prop) && value(prop).is_some());
        let taker = |prop: PropId| copies.twins_of(prop).iter().copied().find(|&twin| !is_untaken(twin));
        let (alone, shared): (Vec<PropId>, Vec<PropId>) = untaken.partition(|&prop| taker(prop).is_some());
        let is_first = |prop: &PropId| copies.twins_of(*prop).first().is_none_or(|first| first == prop);
        for props in [alone, shared.into_iter().filter(is_first).collect()] {
            let (Some(&first), Some(dag)) = (props.first(), never(&props)) else { continue };
            let values = listed(&props.iter().filter_map(|&prop| value(prop)).collect::<Vec<_>>(), "or");
            let twins = match taker(first) {
                Some(twin) => format!(", though {} can be", subject(alphabet.name(twin)).0),
                None if copies.twins_of(first).len() > 1 => ", and no copy of it is".to_owned(),
                None => String::new(),
            };
            odd.extend(taker(first).and(copies.copy_of(first)));
            let reason = format!("{} is never {values}{twins}.", variable.name);
            found.push((taker(first).is_none(), Suspicion { formula: catalogue.named(&dag), reason }));
        }
    }
    found.sort_by_key(|entry| entry.0);
    (found.into_iter().take(MOST_LISTED).map(|entry| entry.1).collect(), odd)
}

/// Properties that speak of one copy alone, and fail for one of its twins. Each way to split the copies is listed once, and
/// none in which a copy that is `odd` already stands alone.
fn asymmetries(
    catalogue: &Catalogue,
    candidates: &[Candidate],
    odd: HashSet<usize>,
    meter: &mut Meter,
) -> Result<Vec<Suspicion>, StopReason> {
    let Catalogue { alphabet, copies, .. } = catalogue;
    let is_of_one_copy = |candidate: &Candidate| {
        let literals = catalogue.literals(candidate);
        let copy = literals.first().and_then(|first| copies.copy_of(first.prop));
        let is_basic =
            matches!(catalogue.family(candidate).kind, Kind::Invariant | Kind::Eventuality) && literals.len() <= 2;
        is_basic && copy.is_some() && literals.iter().all(|literal| copies.copy_of(literal.prop) == copy)
    };
    let mut own: Vec<Candidate> = candidates.iter().copied().filter(is_of_one_copy).collect();
    own.sort_by(|a, b| b.appeal.total_cmp(&a.appeal));
    let (start, mut splits, mut found) = (meter.work(), HashSet::new(), Vec::new());
    for group in catalogue.groups(&own).into_iter().take(MOST_COMPARED) {
        if found.len() == MOST_LISTED || meter.work() - start > WORK_FOR_COMPARING {
            break;
        }
        let (dag, first) = (catalogue.spelled(&own[group[0]]), catalogue.literals(&own[group[0]])[0].prop);
        let twins = copies.twins_of(first);
        let mut split = [Vec::new(), Vec::new()];
        for &twin in twins.iter().filter(|_| group.len() < twins.len()) {
            if let Some(renamed) = renamed(catalogue, &dag, copies.copy_of(twin)) {
                split[usize::from(catalogue.holds(&renamed, &alphabet.models, meter)?)].push(twin);
            }
        }
        let mut sides =
            split.each_ref().map(|side| side.iter().filter_map(|&twin| copies.copy_of(twin)).collect::<Vec<_>>());
        sides.sort_unstable();
        let is_news = sides.iter().all(|side| !side.iter().all(|copy| odd.contains(copy))) && !splits.contains(&sides);
        if is_news && !catalogue.is_vacuous(&dag, &alphabet.models, meter)? {
            splits.insert(sides);
            let [lacking, having] = split
                .map(|side| listed(&side.iter().map(|&twin| copies.owner(alphabet, twin)).collect::<Vec<_>>(), "and"));
            found.push(Suspicion {
                formula: catalogue.named(&dag),
                reason: format!("This holds for {having}, but not for {lacking}."),
            });
        }
    }
    Ok(found)
}

/// The same formula about another copy, if that has all its propositions.
fn renamed(Catalogue { copies, .. }: &Catalogue, dag: &Dag, copy: Option<usize>) -> Option<Dag> {
    let twin = |prop: PropId| copies.twins_of(prop).iter().copied().find(|&twin| copies.copy_of(twin) == copy);
    let mut is_complete = true;
    let renamed = dag.relabelled(|op| match op {
        Op::Prop(prop) => {
            is_complete &= twin(prop).is_some();
            Op::Prop(twin(prop).unwrap_or(prop))
        }
        other => other,
    });
    is_complete.then_some(renamed)
}
