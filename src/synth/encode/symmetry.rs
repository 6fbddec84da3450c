//! Clauses that leave only some spellings of each formula.
//!
//! Every DAG can be listed so that the later operand never decreases. Each other rule forbids a
//! node that can be replaced by an earlier one, or by one of the fragment with the same value and
//! operands that are no later. So for every set of states, a smallest formula for it survives. A
//! node that a sketch dictates is never rewritten. Where negation is free, a node may also give way to its own negation.

use super::layer::Layer;
use crate::logic::{Knowledge, Op, Temporal};
use crate::model::Coalition;
use crate::synth::reduce::Problem;
use crate::synth::sat::{ClauseSink, Clauses, Lit};

pub(super) fn break_symmetries(
    clauses: &mut Clauses<impl ClauseSink>,
    problem: &Problem,
    layer: &mut Layer,
    below: &[Layer],
) {
    let mut later = Lit::FALSE;
    layer.reaches = vec![Lit::FALSE; below.len()];
    for index in (0..below.len()).rev() {
        later = clauses.any(&[layer.left[index], layer.right[index], later]);
        layer.reaches[index] = later;
    }
    for (&before, &now) in below.last().into_iter().flat_map(|previous| previous.reaches.iter().zip(&layer.reaches)) {
        clauses.require(&[layer.exists, before], [now]);
    }

    if let Some(previous) = below.last() {
        break_ties(clauses, layer, previous);
    }

    // In a game with fairness, a coalition's `G` and `U` also hold where it can leave no fair path.
    let is_plain = Lit::TRUE.is(!problem.grammar.features.fair_play);
    let rewritable =
        if layer.signed == Lit::FALSE { !layer.pinned } else { !clauses.any(&[layer.pinned, layer.signed]) };
    let needs_no_sign = |&op: &Op| problem.grammar.has_duals(op);
    let unary = [Temporal::Next, Temporal::Finally, Temporal::Globally]
        .map(|temporal| Op::Temporal(temporal, Coalition::EMPTY));
    for op in [Op::And, Op::Or, Op::Implies].into_iter().chain(unary).filter(needs_no_sign) {
        clauses.forbid(&[!layer.pinned, layer.kind(op), layer.signed]);
    }
    for (index, operand) in below.iter().enumerate() {
        let (left, right) = (layer.left[index], layer.right[index]);
        for commutative in [layer.and, layer.or] {
            clauses.require(&[rewritable, commutative, left], layer.right[index + 1..].iter().copied());
        }
        clauses.forbid(&[rewritable, is_plain, layer.temporal(Temporal::Until), left, right]);
        if !problem.needs_constants {
            clauses.forbid(&[rewritable, layer.implies, left, right]);
        }

        clauses.forbid(&[rewritable, layer.not, left, operand.not]);
        if problem.grammar.allows(Op::Or) && problem.grammar.allows(Op::Implies) {
            clauses.forbid(&[rewritable, layer.implies, left, operand.not]);
            clauses.forbid(&[rewritable, layer.or, left, operand.not]);
            clauses.forbid(&[rewritable, layer.or, right, operand.not]);
        }

        for (&(op, ours), &(_, theirs)) in layer.knowledge.iter().zip(&operand.knowledge) {
            clauses.forbid(&[
                rewritable,
                ours,
                left,
                theirs,
                Lit::TRUE.is(!matches!(op, Op::Knows(Knowledge::Mutual, _))),
            ]);
        }

        forbid_absorption(clauses, (layer, rewritable), index, operand, !problem.grammar.features.fair_play);

        // `F F` and `G G` collapse if one coalition can force whatever the other can.
        let apart = incomparable(clauses, &layer.members, &operand.members, problem.grammar.features.is_monotone());
        for temporal in [Temporal::Finally, Temporal::Globally] {
            clauses.require(&[rewritable, layer.temporal(temporal), left, operand.temporal(temporal)], [apart]);
        }
    }
}

/// A literal that implies that neither coalition contains the other or, if that says nothing, that they differ.
fn incomparable(clauses: &mut Clauses<impl ClauseSink>, a: &[Lit], b: &[Lit], is_monotone: bool) -> Lit {
    if a.len() == 1 && is_monotone {
        return Lit::FALSE;
    }
    let apart = clauses.fresh();
    let witnesses = [(a, b), (b, a)].map(|(ours, theirs)| {
        let witnesses = clauses.fresh_many(a.len());
        for ((&witness, &ours), &theirs) in witnesses.iter().zip(ours).zip(theirs) {
            clauses.require(&[witness], [ours]);
            clauses.forbid(&[witness, theirs]);
        }
        witnesses
    });
    match is_monotone {
        true => witnesses.into_iter().for_each(|witnesses| clauses.require(&[apart], witnesses)),
        false => clauses.require(&[apart], witnesses.concat()),
    }
    apart
}

/// Neighbours with the same later operand are independent, so they come in order of kind. Two of
/// one unary kind differ in their coalition, which is then in ascending order.
fn break_ties(clauses: &mut Clauses<impl ClauseSink>, layer: &Layer, previous: &Layer) {
    let tied = clauses.fresh();
    for (&before, &beyond) in previous.reaches.iter().zip(&layer.reaches[1..]) {
        clauses.require(&[before, !beyond], [tied]);
    }
    let (earlier, later) = (previous.operator_kinds(), layer.operator_kinds());
    for (place, &kind) in earlier.iter().enumerate() {
        later[..place].iter().for_each(|&smaller| clauses.forbid(&[tied, kind, smaller]));
    }
    clauses.forbid(&[tied, previous.not, layer.not]);
    // Set while the two coalitions have agreed on every agent so far.
    let mut equal = clauses.fresh();
    for temporal in [Temporal::Next, Temporal::Finally, Temporal::Globally] {
        clauses.require(
            &[tied, !previous.signed, !layer.signed, previous.temporal(temporal), layer.temporal(temporal)],
            [equal],
        );
    }
    for (&before, &now) in previous.members.iter().zip(&layer.members) {
        let still = clauses.fresh();
        clauses.require(&[equal, before], [now]);
        clauses.require(&[equal, before], [still]);
        clauses.require(&[equal, !now], [still]);
        equal = still;
    }
    clauses.forbid(&[equal]);
}

/// Where one operand implies the other, `&` and `|` are one of them, and `a U b` is `b` if `a` is
/// the stronger. `operand` is layer `index`, and the other operand is one of its own.
fn forbid_absorption(
    clauses: &mut Clauses<impl ClauseSink>,
    (layer, rewritable): (&Layer, Lit),
    index: usize,
    operand: &Layer,
    is_plain: bool,
) {
    let [finally, globally, until] =
        [Temporal::Finally, Temporal::Globally, Temporal::Until].map(|temporal| operand.temporal(temporal));
    for inner in 0..index {
        let (left, right) = (operand.left[inner], operand.right[inner]);
        let weaker =
            [(operand.or, left), (operand.or, right), (operand.implies, right), (finally, right), (until, right)];
        let stronger =
            [(operand.and, left), (operand.and, right), (if is_plain { globally } else { Lit::FALSE }, right)];
        let mut forbid = |kind: Lit, cases: &[(Lit, Lit)], [left, right]: [usize; 2]| {
            cases.iter().for_each(|&(inner_kind, link)| {
                clauses.forbid(&[
                    rewritable,
                    !operand.signed,
                    kind,
                    layer.left[left],
                    layer.right[right],
                    inner_kind,
                    link,
                ])
            });
        };
        for kind in [layer.and, layer.or] {
            forbid(kind, &weaker, [inner, index]);
            forbid(kind, &stronger, [inner, index]);
        }
        if is_plain {
            forbid(layer.temporal(Temporal::Until), &weaker, [inner, index]);
            forbid(layer.temporal(Temporal::Until), &stronger, [index, inner]);
        }
    }
}
