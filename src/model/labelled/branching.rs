//! Minimises a labelled system modulo branching bisimilarity with explicit divergence.
//!
//! This is signature refinement, after Blom and Orzan. An internal step is *inert* if it stays within
//! a block. A node's signature is the steps that are not inert, which it can take after inert ones.
//! Cycles of internal steps between nodes of one class are first merged into one node with an internal
//! loop. Such a loop counts as a step of its own, which is how divergence is kept. Only signatures
//! that can have changed are computed again.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::base::Jagged;
use crate::base::components;
use crate::base::{Partition, Touched};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub source: u32,
    pub label: u32,
    pub target: u32,
}

/// Stands in a signature, with the internal label, for the ability to take inert steps for ever.
const DIVERGES: u32 = u32::MAX;

/// For each node, the first node that is equivalent to it; and the edges between those. Nodes of
/// different `classes` are never equivalent.
pub(super) fn minimise(classes: &[u32], edges: &[Edge], internal: u32) -> (Vec<u32>, Vec<Edge>) {
    let is_silent =
        |edge: &&Edge| edge.label == internal && classes[edge.source as usize] == classes[edge.target as usize];
    let silent = edges.iter().filter(is_silent).map(|edge| (edge.source as usize, edge.target));
    let silent = Jagged::group(classes.len(), silent);
    let (component, count) = components(classes.len(), |node, nth| silent[node].get(nth).map(|&to| Some(to as usize)));
    let merged = |edge: &Edge| Edge {
        source: component[edge.source as usize],
        target: component[edge.target as usize],
        ..*edge
    };
    let edges: Vec<Edge> = edges.iter().map(merged).collect();

    let mut by_class: Vec<Touched> =
        classes.iter().zip(&component).map(|(&key, &element)| Touched { block: 0, key, element }).collect();
    by_class.sort_unstable();
    by_class.dedup();
    let mut partition = Partition::new(count);
    partition.split(&by_class, 0, &mut Vec::new());
    refine(&mut partition, count, &edges, internal);

    let mut first = vec![u32::MAX; partition.block_count()];
    for (node, &component) in component.iter().enumerate().rev() {
        first[partition.block(component as usize) as usize] = node as u32;
    }
    let representative = |component: u32| first[partition.block(component as usize) as usize];
    let is_inert = |edge: &&Edge| {
        edge.label == internal
            && edge.source != edge.target
            && representative(edge.source) == representative(edge.target)
    };
    let quotient =
        |edge: &Edge| Edge { source: representative(edge.source), target: representative(edge.target), ..*edge };
    let mut kept: Vec<Edge> = edges.iter().filter(|edge| !is_inert(edge)).map(quotient).collect();
    kept.sort_unstable();
    kept.dedup();
    (component.into_iter().map(representative).collect(), kept)
}

/// Every inert step leads to a lower number, so signatures are computed in ascending order.
fn refine(partition: &mut Partition, nodes: usize, edges: &[Edge], internal: u32) {
    let outgoing = Jagged::group(nodes, edges.iter().map(|edge| (edge.source as usize, *edge)));
    let incoming = Jagged::group(nodes, edges.iter().map(|edge| (edge.target as usize, *edge)));
    let mut signatures: Vec<Vec<(u32, u32)>> = vec![Vec::new(); nodes];
    let mut stale: BTreeSet<u32> = (0..nodes as u32).collect();
    while !stale.is_empty() {
        let is_inert = |edge: &Edge| {
            edge.label == internal && partition.block(edge.source as usize) == partition.block(edge.target as usize)
        };
        let mut changed: Vec<u32> = Vec::new();
        while let Some(node) = stale.pop_first() {
            // A node that is alone in its block can be told from nothing more, and has no inert predecessor.
            if partition.is_alone(node as usize) {
                continue;
            }
            let mut signature = Vec::new();
            for edge in &outgoing[node as usize] {
                match is_inert(edge) {
                    true if edge.target == node => signature.push((internal, DIVERGES)),
                    true => signature.extend(&signatures[edge.target as usize]),
                    false => signature.push((edge.label, partition.block(edge.target as usize))),
                }
            }
            signature.sort_unstable();
            signature.dedup();
            if signature != signatures[node as usize] {
                signatures[node as usize] = signature;
                changed.push(node);
                let before = incoming[node as usize].iter().filter(|edge| is_inert(edge) && edge.source != node);
                stale.extend(before.map(|edge| edge.source));
            }
        }
        // The others of a block still share the signature that they had.
        let mut keys: HashMap<&[(u32, u32)], u32> = HashMap::new();
        let touch = |element: u32| {
            let fresh = keys.len() as u32;
            let key = *keys.entry(&signatures[element as usize]).or_insert(fresh);
            Touched { block: partition.block(element as usize), key, element }
        };
        let (mut touched, mut moved) = (changed.into_iter().map(touch).collect::<Vec<_>>(), Vec::new());
        touched.sort_unstable();
        partition.split(&touched, 0, &mut moved);
        stale.extend(
            moved.iter().flat_map(|&node| incoming[node as usize].iter().map(|edge| edge.source).chain([node])),
        );
    }
}
