//! A node that differs from lane to lane.

use super::kernel::Kernel;
use super::lanes::{Lanes, Words, set_lane};
use super::subgraph::Subgraph;
use crate::base::StopReason;
use crate::logic::{Node, Op};
use crate::model::{Coalition, PropId};
use crate::synth::reduce::Quotient;

/// One node of several programs: for each thing that it can be, the lanes in which it is.
#[derive(Debug, Default)]
pub(crate) struct MixedNode {
    truth: Words,
    /// Sorted.
    props: Vec<(PropId, Words)>,
    /// The temporal ones are without their coalitions.
    operators: Vec<(Op, Words)>,
    members: Vec<Words>,
    /// The left ones, and the right ones.
    operands: [Vec<(usize, Words)>; 2],
}

impl MixedNode {
    /// Takes one node for each lane.
    pub fn new(agents: usize, nodes: impl Iterator<Item = Node>) -> Self {
        fn add<K: PartialEq>(entries: &mut Vec<(K, Words)>, key: K, lanes: Words) {
            match entries.iter_mut().rev().find(|entry| entry.0 == key) {
                Some(entry) => entry.1 = union(entry.1, lanes),
                None => entries.push((key, lanes)),
            }
        }
        fn union(a: Words, b: Words) -> Words {
            std::array::from_fn(|word| a[word] | b[word])
        }
        // Neighbouring lanes mostly agree on all but their last nodes.
        let mut runs: Vec<(Node, Words)> = Vec::new();
        for (lane, node) in nodes.enumerate() {
            if runs.last().is_none_or(|run| run.0 != node) {
                runs.push((node, Words::default()));
            }
            let last = runs.len() - 1;
            set_lane(&mut runs[last].1, lane);
        }
        let mut mixed = Self { members: vec![Words::default(); agents], ..Self::default() };
        for (node, lanes) in runs {
            match node.label {
                Op::Const(false) => {}
                Op::Const(true) => mixed.truth = union(mixed.truth, lanes),
                Op::Prop(prop) => add(&mut mixed.props, prop, lanes),
                mut op => {
                    if let Op::Temporal(temporal, coalition) = op {
                        op = Op::Temporal(temporal, Coalition::EMPTY);
                        coalition.members().for_each(|agent| {
                            mixed.members[agent.index()] = union(mixed.members[agent.index()], lanes)
                        });
                    }
                    add(&mut mixed.operators, op, lanes);
                    add(&mut mixed.operands[0], node.left.index(), lanes);
                    add(&mut mixed.operands[1], node.right.index(), lanes);
                }
            }
        }
        mixed.props.sort_unstable_by_key(|entry| entry.0);
        mixed
    }

    /// A leaf that is the same in all lanes.
    pub fn leaf(op: Op) -> Self {
        let all = [u64::MAX; _];
        match op {
            Op::Prop(prop) => Self { props: vec![(prop, all)], ..Self::default() },
            Op::Const(true) => Self { truth: all, ..Self::default() },
            _ => Self::default(),
        }
    }
}

impl<V: Lanes> Kernel<V> {
    /// Evaluates a node that differs from lane to lane. `lower` has the earlier nodes' values.
    #[inline(always)]
    pub fn mixed(
        &mut self,
        quotient: &Quotient,
        subgraph: &Subgraph,
        node: &MixedNode,
        lower: &[V],
        out: &mut [V],
        scratch: &mut Vec<V>,
    ) -> Result<(), StopReason> {
        V::outlined(
            #[inline(always)]
            || {
                let states = subgraph.state_count();
                for (state, out) in out.iter_mut().enumerate() {
                    *out = V::from_words(node.truth);
                    for prop in if node.props.is_empty() { &[] } else { quotient.label(subgraph.originals[state]) } {
                        if let Ok(place) = node.props.binary_search_by_key(prop, |entry| entry.0) {
                            *out = *out | V::from_words(node.props[place].1);
                        }
                    }
                }
                self.meter
                    .tick(states * (4 + node.operands[0].len() + node.operands[1].len() + node.operators.len()))?;
                if node.operators.is_empty() {
                    return Ok(());
                }
                scratch.clear();
                scratch.resize(3 * states, V::splat(false));
                for (side, selectors) in scratch.chunks_exact_mut(states).zip(&node.operands) {
                    for &(operand, lanes) in selectors {
                        for (value, &operand) in side.iter_mut().zip(&lower[operand * states..]) {
                            *value = *value | (operand & V::from_words(lanes));
                        }
                    }
                }
                for (member, &lanes) in self.members.iter_mut().zip(&node.members) {
                    *member = V::from_words(lanes);
                }
                let (operands, result) = scratch.split_at_mut(2 * states);
                let (left, right) = operands.split_at(states);
                for &(op, lanes) in &node.operators {
                    let lanes = V::from_words(lanes);
                    self.uniform(subgraph, op, [left, right], lanes, result)?;
                    for (out, &value) in out.iter_mut().zip(&*result) {
                        *out = *out | (value & lanes);
                    }
                }
                Ok(())
            },
        )
    }
}
