//! The shapes of property that engineers write.

use hashbrown::HashSet;
use smallvec::smallvec;

use super::alphabet::Alphabet;
use super::family::{Family, Kind, Weights};
use super::part::Part;
use super::pool::{Pool, pairs};
use super::template::{Filling, Template};
use super::variables::Variables;
use crate::base::MEGAWORK;
use crate::logic::Temporal::{Finally, Globally, Next, Release, Until, WeakUntil};
use crate::logic::{Knowledge, Op, Temporal};
use crate::model::{Coalition, StateSet};
use crate::synth::vector::LANES;

/// The work that the fillings of one template may take.
const WORK_PER_FAMILY: usize = 120 * MEGAWORK as usize;
const MAX_FILLINGS: usize = 200_000;
/// Trying all shortlists on one faulty model may take one of so many shares of that work.
const SHORTLIST_SHARES: usize = 20;
const MAX_SHORTLISTED_VECTORS: usize = 4;
/// The coalitions that are tried, and the work of a fixpoint for each of them, which a large game has to keep to.
const COALITIONS: (usize, usize) = (2, 12);
const WORK_FOR_COALITIONS: usize = 250 * MEGAWORK as usize;

/// How often people write each shape: as it stands, under `AG`, and under `AG (a -> ...)`.
const INVARIANT: Weights = Weights::new(0.0, 1.0, 1.0);
const RESPONSE: Weights = Weights::new(0.3, 1.0, 1.0);
const POSSIBILITY: Weights = Weights::new(0.2, 0.8, 0.4);
const STEP: Weights = Weights::new(0.0, 0.3, 0.6);
const POSSIBLE_STEP: Weights = Weights::new(0.0, 0.05, 0.35);
const STABILITY: Weights = Weights::new(0.0, 0.0, 0.9);
const UNTIL: Weights = Weights::new(0.3, 0.0, 0.5);
const PRECEDENCE: Weights = Weights::new(0.8, 0.0, 0.35);
const NO_DEADLOCK: Weights = Weights::new(0.0, 1.0, 0.0);
const CAN_REACH: Weights = Weights::new(1.0, 1.0, 0.9);
const CAN_KEEP: Weights = Weights::new(1.0, 0.0, 0.6);
const CAN_STEP: Weights = Weights::new(0.0, 0.4, 0.4);
const KNOWS: Weights = Weights::new(0.0, 0.0, 1.0);
const LEARNS: Weights = Weights::new(0.7, 0.0, 0.2);
const SECRECY: Weights = Weights::new(0.0, 2.0, 0.5);
/// What is left of that with each agent of a coalition, and for what a coalition cannot prevent.
const PER_AGENT: f32 = 0.9;
const UNPREVENTABLE: f32 = 0.4;

/// How many fillings one of so many equal shares of that work is enough for.
pub(crate) fn affordable(alphabet: &Alphabet, shares: usize) -> usize {
    ((WORK_PER_FAMILY / shares / alphabet.fixpoint_cost()).max(1) * LANES).min(MAX_FILLINGS)
}

/// The vectors of fillings that each of so many families may keep, if they are to be tried on many faulty models.
pub(crate) fn shortlisted_vectors(alphabet: &Alphabet, families: usize) -> usize {
    (affordable(alphabet, SHORTLIST_SHARES * families.max(1)) * alphabet.models.len() / LANES)
        .clamp(1, MAX_SHORTLISTED_VECTORS)
}

/// The coalitions of agents that are tried: the smallest, and everyone else.
pub(crate) fn coalitions(alphabet: &Alphabet) -> Vec<Coalition> {
    let grammar = &alphabet.task.grammar;
    let choosers: Coalition =
        alphabet.models.iter().flat_map(|model| model.structure.arena().choosers().members()).collect();
    let is_of_agents = |coalition: &Coalition| {
        (1..=grammar.own_agents()).contains(&coalition.len()) && *coalition != grammar.everyone()
    };
    let mut list: Vec<Coalition> = grammar.open_coalitions(choosers).filter(is_of_agents).take(COALITIONS.1).collect();
    let others: Vec<Coalition> = list.iter().map(|&coalition| choosers.toggled(coalition)).collect();
    let mut seen: HashSet<Coalition> = list.iter().copied().collect();
    list.extend(
        others
            .into_iter()
            .filter(|other| is_of_agents(other) && grammar.allows_coalition(*other) && seen.insert(*other)),
    );
    let affordable = (WORK_FOR_COALITIONS / alphabet.fixpoint_cost()).clamp(COALITIONS.0, COALITIONS.1);
    list.truncate(affordable.max(grammar.listed_coalitions().map_or(0, |listed| listed.len())));
    list
}

/// Whether an agent always knows a part where it holds, as it does one of its own variables.
fn is_evident(alphabet: &Alphabet, knows: Op, part: Part) -> bool {
    let letters = part.extent(alphabet);
    alphabet.models.iter().all(|model| {
        let holding = model.reachable.iter().copied().filter(|state| letters.contains(model.letters[state.index()]));
        let states = StateSet::of(model.letters.len(), holding);
        model.structure.arena().views.known(knows.outlooks(), &states) == states
    })
}

pub(crate) fn families(alphabet: &Alphabet, variables: &Variables, pool: &Pool) -> Vec<Family> {
    let (grammar, coalitions) = (&alphabet.task.grammar, coalitions(alphabet));
    let of = |temporal: Temporal, who| Template::of(Op::Temporal(temporal, who));
    let (all, some) = (|temporal| of(temporal, Coalition::EMPTY), |temporal| of(temporal, grammar.everyone()));
    let (now, limit) = (Template::hole, affordable(alphabet, 1));
    let singly = |lists: &[&[Part]], limit| {
        lists.concat().into_iter().take(limit).map(|part| smallvec![part]).collect::<Vec<Filling>>()
    };
    let is_open = |&(left, right): &(Part, Part)| {
        let [left, right] = [left, right].map(|part| part.extent(alphabet));
        alphabet.is_proper(&left.union(&right)) && !left.is_subset(&right)
    };
    let doubly = |is_kept: &dyn Fn(&(Part, Part)) -> bool| -> Vec<Filling> {
        let tried = pairs(&pool.distinct).flat_map(|(a, b)| [(a, b), (b, a)]).take(4 * limit);
        tried.filter(is_kept).take(limit).map(|(left, right)| smallvec![left, right]).collect()
    };
    let untils = doubly(&is_open);
    let (literals, goals) = (singly(&[&pool.distinct], limit), singly(&[&pool.distinct, &pool.both], limit));
    let family = |template: Template, rivals: &[Template], fillings: &[Filling], plain, appeal| Family {
        kind: match template.0[template.0.root()].label {
            Op::Prop(_) => Kind::Invariant,
            Op::Temporal(Finally | Until, _) => Kind::Eventuality,
            _ => Kind::Order,
        },
        template,
        rivals: rivals.to_vec(),
        fillings: fillings.to_vec(),
        plain,
        appeal,
    };
    let (plain, invariants) = (literals.len(), singly(&[&pool.constant, &pool.literals], usize::MAX));
    // That an input can have any value says nothing about the model.
    let bound = |fillings: &[Filling]| -> Vec<Filling> {
        let is_bound = |filling: &&Filling| filling[0].literals().any(|literal| !variables.of(literal.prop).is_free);
        fillings.iter().filter(is_bound).cloned().collect()
    };
    let (bound_goals, bound_literals) = (bound(&goals), bound(&literals));
    let mut families = vec![
        family(now(0), &[], &invariants, invariants.len(), INVARIANT),
        family(all(Finally), &[now(0), all(Next)], &goals, plain, RESPONSE),
        family(some(Finally), &[now(0), some(Next), all(Finally)], &bound_goals, 0, POSSIBILITY),
        family(all(Next), &[all(Globally)], &singly(&[&pool.distinct, &pool.either], limit), plain, STEP),
        family(some(Next), &[all(Next)], &bound_literals, bound_literals.len(), POSSIBLE_STEP),
        family(all(Globally), &[], &literals, 0, STABILITY),
        family(all(Until), &[now(1), now(1).under(Op::Temporal(Next, Coalition::EMPTY))], &untils, 0, UNTIL),
        family(
            all(WeakUntil),
            &[now(1), all(Globally), now(1).under(Op::Temporal(Next, Coalition::EMPTY))],
            &untils,
            0,
            PRECEDENCE,
        ),
    ];
    if grammar.features.gaps {
        let goes_on = Template::of_truth().under(Op::Temporal(Next, grammar.everyone()));
        families.push(Family { kind: Kind::Invariant, ..family(goes_on, &[], &[Filling::new()], 0, NO_DEADLOCK) });
    }
    if grammar.allows(Op::Temporal(Release, Coalition::EMPTY)) {
        let overlap = |&(a, b): &(Part, Part)| !a.extent(alphabet).intersection(&b.extent(alphabet)).is_empty();
        let rivals = [Template::of(Op::And), now(1).under(Op::Temporal(Globally, Coalition::EMPTY))];
        families.push(family(all(Release), &rivals, &doubly(&overlap), 0, PRECEDENCE));
    }
    let is_hidden_from = |op: &&Op| match **op {
        Op::Knows(Knowledge::Individual, who) => who
            .members()
            .any(|agent| alphabet.models.iter().any(|model| model.structure.arena().views.of(agent).is_some())),
        _ => false,
    };
    let knowers: Vec<Op> = grammar.knowledge.iter().filter(is_hidden_from).take(COALITIONS.1).copied().collect();
    for &knows in &knowers {
        let mut facts = singly(&[&pool.distinct], affordable(alphabet, knowers.len()));
        facts.retain(|fact| !is_evident(alphabet, knows, fact[0]));
        let known = Template::of(knows);
        for (template, rival, plain, appeal) in [
            (known.clone(), None, facts.len(), KNOWS),
            (known.clone().under(Op::Temporal(Finally, Coalition::EMPTY)), Some(known.clone()), 0, LEARNS),
            (known.clone().under(Op::Not), Some(now(0).under(Op::Not)), 0, SECRECY),
        ] {
            families
                .push(Family { kind: Kind::Knowledge, ..family(template, rival.as_slice(), &facts, plain, appeal) });
        }
    }
    let goals = &goals[..goals.len().min(affordable(alphabet, 1 + coalitions.len()))];
    for &coalition in &coalitions {
        let weight = PER_AGENT.powi(coalition.len() as i32);
        for (temporal, dual, appeal) in
            [(Finally, Globally, CAN_REACH), (Globally, Finally, CAN_KEEP), (Next, Next, CAN_STEP)]
        {
            let mut rivals: Vec<Template> =
                [all(temporal)].into_iter().chain((temporal == Finally).then(|| now(0))).collect();
            let unpreventable = now(0).under(Op::Not).under(Op::Temporal(dual, coalition)).under(Op::Not);
            families.push(family(unpreventable, &rivals, &literals, 0, appeal.times(UNPREVENTABLE)));
            let smaller =
                coalitions.iter().filter(|other| other.len() + 1 == coalition.len() && other.is_subset(coalition));
            rivals.extend(smaller.map(|&other| of(temporal, other)));
            families.push(family(of(temporal, coalition), &rivals, goals, 0, appeal.times(weight)));
        }
    }

    let allows = |template: &Template| template.0.nodes().iter().all(|node| grammar.allows(node.label));
    let can_imply = grammar.allows(Op::Implies) || (grammar.allows(Op::Not) && grammar.has_lattice());
    let can_say_always = allows(&all(Globally)) || (grammar.allows(Op::Not) && allows(&some(Finally)));
    families.retain(|family| allows(&family.template));
    for family in &mut families {
        // The goal at once is a rival that makes a candidate vacuous. The others only matter if they can be listed.
        family.rivals.retain(|rival| allows(rival) || *rival == Template::of(Op::And));
        family.appeal.always *= f32::from(can_say_always);
        family.appeal.whenever *= f32::from(can_say_always && can_imply);
    }
    families
}
