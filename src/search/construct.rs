//! Builds a consistent formula of whatever size it takes.

use super::cover::cover;
use super::shrink::shrink;
use super::splitter::Writer;
use crate::limits::{Meter, StopReason, within_allowance};
use crate::logic::{Dag, Node, Op};
use crate::reduce::Problem;
use crate::separate::{Closure, Split};

/// Covers the split, and shrinks the result and `best`. A stop keeps what was gained.
pub(crate) fn construct(
    problem: &Problem,
    split: &Split,
    closure: &Closure,
    best: &mut Option<Dag>,
    effort: u64,
    meter: &mut Meter,
) -> Result<(), StopReason> {
    let mut candidates: Vec<Dag> = best.iter().cloned().collect();
    if split.yes.is_empty() || split.no.is_empty() {
        candidates.extend(constant(problem, split.no.is_empty()));
    } else if problem.grammar.has_lattice() {
        // The cover passes over its pool about once for every few states.
        let points = (split.yes.len() + split.no.len()) as u64;
        let bank = (effort / (points * (30 + points / 16))) as usize;
        let bank = bank.max(2 * problem.leaves.len());
        candidates.extend(within_allowance(cover(problem, split, closure, bank, meter.allow(4 * effort)))?.flatten());
    }
    for mut dag in candidates.into_iter().rev() {
        let shrunk = shrink(&mut dag, problem, closure, meter.allow(effort));
        *best = best.take().into_iter().chain([dag]).min_by_key(Dag::len);
        within_allowance(shrunk)?;
    }
    Ok(())
}

/// A formula with this value everywhere, if the fragment plainly has one.
fn constant(problem: &Problem, value: bool) -> Option<Dag> {
    let leaf = *problem.leaves.first()?;
    if leaf == Op::Const(value) {
        return Some(Dag::from_nodes([Node::leaf(leaf)]));
    }
    (problem.grammar.allows(Op::Not) && problem.grammar.has_lattice()).then(|| {
        let mut writer = Writer::new(&problem.grammar);
        let leaf = writer.nodes.add(Node::leaf(leaf));
        let negated = writer.nodes.add(Node::unary(Op::Not, leaf));
        let root = writer.join(if value { Op::Or } else { Op::And }, leaf, negated);
        writer.nodes.extract(root)
    })
}
