//! Makes a consistent formula smaller, one replacement at a time.
//!
//! A node may give way to one of its operands, to another node that is equal wherever the verdicts
//! read it, or to a formula of the closure that is. The last is how a tower of `X` becomes an `F`.

use crate::base::{Halt, Meter};
use crate::logic::{Dag, DagBuilder, NodeId};
use crate::model::{StateId, StateSet};
use crate::synth::reduce::Problem;
use crate::synth::separate::Closure;
use crate::verify::check::{Evaluation, apply, apply_cost};

/// A formula whose values take more memory than this is left as it is.
const MAX_BYTES: usize = 64 << 20;
/// How many equivalent formulas of each kind are tried for a node.
const TRIES: usize = 4;

/// `dag` is consistent at all times, so a halt keeps what was gained.
pub(super) fn shrink(dag: &mut Dag, problem: &Problem, closure: &Closure, meter: &mut Meter) -> Result<(), Halt> {
    if dag.len().saturating_mul(problem.arena().state_count() / 4) > MAX_BYTES {
        return Ok(());
    }
    // Each search starts where the last one succeeded, and they end with one from the root that fails.
    let mut below = dag.len();
    loop {
        match improve(dag, below, problem, closure, meter)? {
            Some((smaller, at)) => (below, *dag) = (smaller.len().min(at.index() + 1), smaller),
            None if below == dag.len() => return Ok(()),
            None => below = dag.len(),
        }
    }
}

/// A smaller formula that differs at one of the first `below` nodes, and that node.
fn improve(
    dag: &Dag,
    below: usize,
    problem: &Problem,
    closure: &Closure,
    meter: &mut Meter,
) -> Result<Option<(Dag, NodeId)>, Halt> {
    // The proof costs a few times what the evaluation does.
    meter.spend(dag.nodes().iter().map(|node| 4 * apply_cost(problem.arena(), node.label)).sum())?;
    let evaluation = Evaluation::new(&problem.quotient, dag, meter)?;
    let holds = |state| evaluation.holds(dag.root(), state);
    let mut verdicts: Vec<StateId> = Vec::new();
    for example in problem.examples.iter().filter(|example| example.is_met(holds)) {
        let right = example.states.iter().filter(|&&state| holds(state) == example.wanted);
        verdicts.extend(right.take(if example.every { usize::MAX } else { 1 }));
    }
    let proof = evaluation.prove(&verdicts);

    for id in dag.ids().rev().filter(|id| id.index() < below) {
        let (value, read) = (&evaluation.values[id.index()], &proof.read[id.index()]);
        let (yes, no) = (read.intersection(value), read.difference(value));
        let agrees = |(_, other): &(usize, &StateSet)| yes.is_subset(other) && no.is_disjoint(other);
        meter.spend((id.index() + closure.values().len()) * (8 + value.bytes() / 64))?;

        let earlier = evaluation.values[..id.index()].iter().enumerate().filter(agrees).take(TRIES);
        let mut replacements: Vec<Dag> = earlier.map(|(other, _)| dag.subformula(NodeId::new(other))).collect();
        replacements.extend(
            closure.values().iter().enumerate().filter(agrees).take(TRIES).map(|(entry, _)| closure.formula(entry)),
        );
        for operand in dag[id].operands() {
            if stays_consistent(&evaluation, id, &evaluation.values[operand.index()], problem, meter)? {
                replacements.push(dag.subformula(operand));
            }
        }
        meter.spend(150 * dag.len() * replacements.len())?;
        let best = replacements.iter().map(|replacement| replaced(dag, id, replacement)).min_by_key(Dag::len);
        if let Some(smaller) = best.filter(|best| best.len() < dag.len()) {
            return Ok(Some((smaller, id)));
        }
    }
    Ok(None)
}

/// Whether the formula would be consistent if one node had another value.
fn stays_consistent(
    evaluation: &Evaluation,
    at: NodeId,
    value: &StateSet,
    problem: &Problem,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    let dag = evaluation.dag;
    meter.spend(10 * (dag.len() + problem.examples.len()))?;
    let mut changed: Vec<Option<StateSet>> = vec![None; dag.len()];
    changed[at.index()] = Some(value.clone());
    for (index, node) in dag.nodes().iter().enumerate().skip(at.index() + 1) {
        if node.operands().any(|operand| changed[operand.index()].is_some()) {
            meter.spend(apply_cost(problem.arena(), node.label))?;
            let operand = |id: NodeId| changed[id.index()].as_ref().unwrap_or(&evaluation.values[id.index()]);
            let value = apply(&problem.quotient, node.label, operand(node.left), operand(node.right));
            changed[index] = Some(value).filter(|value| *value != evaluation.values[index]);
        }
    }
    Ok(changed[dag.root().index()].as_ref().is_none_or(|root| problem.is_consistent(root)))
}

fn replaced(dag: &Dag, at: NodeId, replacement: &Dag) -> Dag {
    let mut builder = DagBuilder::default();
    let mut ids: Vec<NodeId> = Vec::with_capacity(dag.len());
    for id in dag.ids() {
        ids.push(if id == at {
            builder.import(replacement)
        } else {
            builder.add(dag[id].relinked(|operand| ids[operand.index()]))
        });
    }
    builder.extract(ids[dag.root().index()])
}
