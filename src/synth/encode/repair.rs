//! Finds out why a model's values are not the true ones, and what would rule it out.
//!
//! A wrong value has one of three causes: a wrong operand, a row or a glance that is not encoded, or a
//! fixpoint that supports itself. Only wrong values that the verdict depends on are followed, which
//! is what keeps the encoded part of a large structure small.

use hashbrown::HashSet;

use super::knowledge::{Glance, look_alikes};
use super::lemma::Lemma;
use super::loops::{Claim, Loop};
use super::semantics::Scope;
use crate::logic::{Node, NodeId, Op, Temporal};
use crate::model::{StateId, StateSet};
use crate::synth::reduce::Problem;
use crate::verify::check::is_bound_by_fairness;

/// What the encoding lacks.
#[derive(Debug, Default)]
pub(crate) struct Diagnosis {
    /// States whose rows must be expanded.
    pub(super) frontier: Vec<StateId>,
    pub(super) glances: Vec<Glance>,
    pub(super) loops: Vec<Loop>,
    pub(super) lemmas: Vec<Lemma>,
}

impl Diagnosis {
    pub fn is_empty(&self) -> bool {
        self.frontier.is_empty() && self.glances.is_empty() && self.loops.is_empty() && self.lemmas.is_empty()
    }
}

/// Follows the root's wrong values among `states`. `claimed` gives the model's values.
pub(super) fn diagnose(
    problem: &Problem,
    scope: &Scope,
    nodes: &[Node],
    truth: &[StateSet],
    claimed: impl Fn(NodeId, StateId) -> bool,
    states: &[StateId],
) -> Diagnosis {
    let (arena, mut diagnosis) = (problem.arena(), Diagnosis::default());
    let is_wrong = |node: NodeId, state| claimed(node, state) != truth[node.index()].contains(state);
    let mut suspects: Vec<Vec<StateId>> = vec![Vec::new(); nodes.len()];
    suspects[nodes.len() - 1].extend(states);

    for (index, node) in nodes.iter().enumerate().rev() {
        let id = NodeId::new(index);
        let mut seen: HashSet<StateId> = HashSet::new();
        let mut pending = std::mem::take(&mut suspects[index]);
        pending.retain(|&state| is_wrong(id, state) && seen.insert(state));
        if let Op::Knows(..) = node.label {
            // Look-alikes mostly have the same cause.
            let mut covered = HashSet::new();
            for glance in pending.into_iter().map(|state| (node.label, state)) {
                if !covered.contains(&glance.1) {
                    let alike = look_alikes(&arena.views, glance);
                    covered.extend(alike.iter().copied());
                    if scope.has_glance(glance) {
                        suspects[node.right.index()].extend(alike)
                    } else {
                        diagnosis.glances.push(glance)
                    }
                }
            }
            continue;
        }
        let Op::Temporal(temporal, coalition) = node.label else {
            node.operands().for_each(|operand| suspects[operand.index()].extend(&pending));
            continue;
        };
        let least = !temporal.is_greatest();
        let (mut unsupported, mut escapees) = (Vec::new(), Vec::new());
        let mut next = 0;
        while let Some(&state) = pending.get(next) {
            next += 1;
            // The operators are monotone, so only errors in the same direction can be the cause.
            let claim = claimed(id, state);
            let is_cause = |node, state| claimed(node, state) == claim && is_wrong(node, state);
            if let Some(operand) =
                node.operands().find(|&operand| temporal != Temporal::Next && is_cause(operand, state))
            {
                suspects[operand.index()].push(state);
            } else if !scope.is_expanded(arena.row_of(state)) {
                diagnosis.frontier.push(state);
            } else if temporal == Temporal::Next {
                suspects[node.right.index()]
                    .extend(arena.moves(state).targets.iter().filter(|&&target| is_cause(node.right, target)));
            } else {
                if claim == least { &mut unsupported } else { &mut escapees }.push(state);
                pending.extend(
                    arena.moves(state).targets.iter().filter(|&&target| is_cause(id, target) && seen.insert(target)),
                );
            }
        }
        if !problem.grammar.features.is_monotone() {
            let truth = [node.left, node.right, id].map(|node| &truth[node.index()]);
            diagnosis.lemmas.extend(
                [unsupported, escapees].into_iter().filter_map(|states| Lemma::new(arena, *node, truth, states)),
            );
            continue;
        }
        let claim = Claim { arena, least, coalition, attracted: |state| claimed(id, state) == least };
        diagnosis.loops.extend(match is_bound_by_fairness(arena, node.label) {
            true => claim.violated_fair_loops(&unsupported, &escapees),
            false => claim.violated_loops(&unsupported),
        });
    }
    diagnosis
}
