//! The shapes of property that engineers write.

use hashbrown::HashSet;
use smallvec::smallvec;

use super::alphabet::Alphabet;
use super::family::{Family, Kind};
use super::part::Part;
use super::pool::{Pool, pairs};
use super::template::{Filling, Template};
use super::variables::Variables;
use crate::base::MEGAWORK;
use crate::logic::Temporal::{Finally, Globally, Next, Release, Until, WeakUntil};
use crate::logic::{Op, Temporal};
use crate::model::Coalition;
use crate::synth::vector::LANES;

/// The work that the fillings of one template may take.
const WORK_PER_FAMILY: usize = 120 * MEGAWORK as usize;
const MAX_FILLINGS: usize = 200_000;
/// The coalitions that are tried, and the work of a fixpoint for each of them, which a large game has to keep to.
const COALITIONS: (usize, usize) = (2, 12);
const WORK_FOR_COALITIONS: usize = 250 * MEGAWORK as usize;

/// How many fillings one of so many equal shares of that work is enough for.
pub(super) fn affordable(alphabet: &Alphabet, shares: usize) -> usize {
    ((WORK_PER_FAMILY / shares / alphabet.fixpoint_cost()).max(1) * LANES).min(MAX_FILLINGS)
}

/// The coalitions of agents that are tried: the smallest, and everyone else.
pub(super) fn coalitions(alphabet: &Alphabet) -> Vec<Coalition> {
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

pub(super) fn families(alphabet: &Alphabet, variables: &Variables, pool: &Pool) -> Vec<Family> {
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
        family(now(0), &[], &invariants, invariants.len(), [0.0, 1.0, 1.0]),
        family(all(Finally), &[now(0), all(Next)], &goals, plain, [0.3, 1.0, 1.0]),
        family(some(Finally), &[now(0), some(Next), all(Finally)], &bound_goals, 0, [0.2, 0.8, 0.4]),
        family(all(Next), &[all(Globally)], &singly(&[&pool.distinct, &pool.either], limit), plain, [0.0, 0.3, 0.6]),
        family(some(Next), &[all(Next)], &bound_literals, bound_literals.len(), [0.0, 0.05, 0.35]),
        family(all(Globally), &[], &literals, 0, [0.0, 0.0, 0.9]),
        family(all(Until), &[now(1), now(1).under(Op::Temporal(Next, Coalition::EMPTY))], &untils, 0, [0.3, 0.0, 0.5]),
        family(
            all(WeakUntil),
            &[now(1), all(Globally), now(1).under(Op::Temporal(Next, Coalition::EMPTY))],
            &untils,
            0,
            [0.8, 0.0, 0.35],
        ),
    ];
    if grammar.allows(Op::Temporal(Release, Coalition::EMPTY)) {
        let overlap = |&(a, b): &(Part, Part)| !a.extent(alphabet).intersection(&b.extent(alphabet)).is_empty();
        let rivals = [Template::of(Op::And), now(1).under(Op::Temporal(Globally, Coalition::EMPTY))];
        families.push(family(all(Release), &rivals, &doubly(&overlap), 0, [0.8, 0.0, 0.35]));
    }
    let goals = &goals[..goals.len().min(affordable(alphabet, 1 + coalitions.len()))];
    for &coalition in &coalitions {
        let weight = 0.9_f32.powi(coalition.len() as i32);
        for (temporal, dual, appeal) in
            [(Finally, Globally, [1.0, 1.0, 0.9]), (Globally, Finally, [1.0, 0.0, 0.6]), (Next, Next, [0.0, 0.4, 0.4])]
        {
            let mut rivals: Vec<Template> =
                [all(temporal)].into_iter().chain((temporal == Finally).then(|| now(0))).collect();
            let unpreventable = now(0).under(Op::Not).under(Op::Temporal(dual, coalition)).under(Op::Not);
            families.push(family(unpreventable, &rivals, &literals, 0, appeal.map(|appeal| 0.4 * appeal)));
            let smaller =
                coalitions.iter().filter(|other| other.len() + 1 == coalition.len() && other.is_subset(coalition));
            rivals.extend(smaller.map(|&other| of(temporal, other)));
            families.push(family(of(temporal, coalition), &rivals, goals, 0, appeal.map(|appeal| weight * appeal)));
        }
    }

    let allows = |template: &Template| template.0.nodes().iter().all(|node| grammar.allows(node.label));
    let can_imply = grammar.allows(Op::Implies) || (grammar.allows(Op::Not) && grammar.has_lattice());
    let can_say_always = allows(&all(Globally)) || (grammar.allows(Op::Not) && allows(&some(Finally)));
    families.retain(|family| allows(&family.template));
    for family in &mut families {
        // The goal at once is a rival that makes a candidate hollow. The others only matter if they can be listed.
        family.rivals.retain(|rival| allows(rival) || *rival == Template::of(Op::And));
        let possible = [true, can_say_always, can_say_always && can_imply];
        family.appeal.iter_mut().zip(possible).for_each(|(appeal, possible)| *appeal *= f32::from(possible));
    }
    families
}
