//! The operators on vectors: one vector for each state of a subgraph, one lane for each candidate.
//!
//! Everything is inlined and free of closures, so that it is compiled with the instruction set of
//! the worker that calls it.

use super::lanes::Lanes;
use super::subgraph::{Subgraph, SubgraphRow};
use crate::limits::{Meter, StopReason};
use crate::logic::{Op, Temporal};
use crate::model::{AgentId, MAX_AGENTS};

/// The kernels count steps, each of which is a few vector operations with their loads and stores.
pub(crate) const WORK_PER_STEP: u64 = 5;

/// The value of a connective.
#[inline(always)]
pub(crate) fn connective<V: Lanes>(op: Op, left: V, right: V) -> V {
    match op {
        Op::And => left & right,
        Op::Or => left | right,
        Op::Implies => left.without(right).not(),
        _ => right.not(),
    }
}

/// Evaluates temporal operators.
pub(crate) struct Kernel<V> {
    /// For each agent, the lanes in whose coalition it is.
    pub(super) members: [V; MAX_AGENTS],
    agents: usize,
    pub(super) table: Vec<V>,
    pub meter: Meter,
}

impl<V: Lanes> Kernel<V> {
    #[inline(always)]
    pub fn new(agents: usize, meter: Meter) -> Self {
        Self { members: [V::splat(false); MAX_AGENTS], agents, table: Vec::new(), meter }
    }

    #[inline(always)]
    pub fn set_coalition_of(&mut self, op: Op) {
        let Op::Temporal(_, coalition) = op else { return };
        for agent in 0..self.agents {
            self.members[agent] = V::splat(coalition.contains(AgentId::new(agent)));
        }
    }

    /// The lanes whose coalition can force the next state into `set`.
    #[inline(always)]
    pub fn pre(&mut self, subgraph: &Subgraph, row: &SubgraphRow, set: &[V]) -> V {
        if row.is_joint {
            return self.joint_pre(subgraph, row, set);
        }
        let (a, b) = (set[row.first_two[0] as usize], set[row.first_two[1] as usize]);
        let (mut some, mut every) = (a | b, a & b);
        for place in row.more.clone() {
            let value = set[subgraph.targets[place as usize] as usize];
            (some, every) = (some | value, every & value);
        }
        every | (some & self.members[row.control as usize % MAX_AGENTS])
    }

    /// Each agent outside the coalition is quantified universally, and then any move will do.
    #[inline(always)]
    fn joint_pre(&mut self, subgraph: &Subgraph, row: &SubgraphRow, set: &[V]) -> V {
        self.table.clear();
        for place in row.more.clone() {
            self.table.push(set[subgraph.targets[place as usize] as usize]);
        }
        let mut stride = 1;
        for chooser in &subgraph.choosers[row.control as usize] {
            let member = self.members[chooser.agent.index()];
            for slab in self.table.chunks_exact_mut(stride * chooser.actions) {
                for offset in 0..stride {
                    let mut every = slab[offset];
                    for action in 1..chooser.actions {
                        every = every & slab[offset + action * stride];
                    }
                    for action in 0..chooser.actions {
                        slab[offset + action * stride] = every | (slab[offset + action * stride] & member);
                    }
                }
            }
            stride *= chooser.actions;
        }
        let mut some = V::splat(false);
        for &value in &self.table {
            some = some | value;
        }
        some
    }

    /// Writes a temporal operator's value to `out`. It is exact in the lanes of `care`.
    #[inline(always)]
    pub fn temporal(
        &mut self,
        subgraph: &Subgraph,
        temporal: Temporal,
        [left, right]: [&[V]; 2],
        care: V,
        out: &mut [V],
    ) -> Result<(), StopReason> {
        V::outlined(
            #[inline(always)]
            || match temporal {
                Temporal::Next => {
                    for row in &subgraph.rows {
                        let pre = self.pre(subgraph, row, right);
                        for state in row.states.clone() {
                            out[state as usize] = pre;
                        }
                    }
                    self.meter.tick(subgraph.pass_cost)
                }
                Temporal::Finally => self.fixpoint::<true, false>(subgraph, left, right, care, out),
                Temporal::Until => self.fixpoint::<true, true>(subgraph, left, right, care, out),
                Temporal::Globally => self.fixpoint::<false, false>(subgraph, left, right, care, out),
            },
        )
    }

    #[inline(always)]
    fn fixpoint<const LEAST: bool, const GUARDED: bool>(
        &mut self,
        subgraph: &Subgraph,
        guard: &[V],
        start: &[V],
        care: V,
        out: &mut [V],
    ) -> Result<(), StopReason> {
        /// From this pass on, every other one runs backwards, for paths against the order of the rows.
        const ALTERNATE_FROM: usize = 3;
        out.copy_from_slice(start);
        for pass in 0.. {
            let mut changed = V::splat(false);
            if pass < ALTERNATE_FROM || pass % 2 == 0 {
                for row in &subgraph.rows {
                    changed = changed | self.update::<LEAST, GUARDED>(subgraph, row, guard, out);
                }
            } else {
                for row in subgraph.rows.iter().rev() {
                    changed = changed | self.update::<LEAST, GUARDED>(subgraph, row, guard, out);
                }
            }
            self.meter.tick(subgraph.pass_cost)?;
            if (changed & care).is_empty() {
                break;
            }
        }
        if subgraph.constraints != 0 {
            self.heed_fairness::<LEAST, GUARDED>(subgraph, guard, care, out)?;
        }
        Ok(())
    }

    /// Returns the lanes that changed.
    #[inline(always)]
    fn update<const LEAST: bool, const GUARDED: bool>(
        &mut self,
        subgraph: &Subgraph,
        row: &SubgraphRow,
        guard: &[V],
        out: &mut [V],
    ) -> V {
        let pre = self.pre(subgraph, row, out);
        let mut changed = V::splat(false);
        let mut state = row.states.start as usize;
        loop {
            let old = out[state];
            let flips = match (LEAST, GUARDED) {
                (true, true) => (pre & guard[state]).without(old),
                (true, false) => pre.without(old),
                (false, _) => old.without(pre),
            };
            out[state] = old ^ flips;
            changed = changed | flips;
            state += 1;
            if state == row.states.end as usize {
                return changed;
            }
        }
    }

    /// Evaluates one operator, under the coalition that has been set.
    #[inline(always)]
    pub fn uniform(
        &mut self,
        subgraph: &Subgraph,
        op: Op,
        [left, right]: [&[V]; 2],
        care: V,
        out: &mut [V],
    ) -> Result<(), StopReason> {
        if let Op::Temporal(temporal, _) = op {
            return self.temporal(subgraph, temporal, [left, right], care, out);
        }
        for ((out, &left), &right) in out.iter_mut().zip(left).zip(right) {
            *out = connective(op, left, right);
        }
        self.meter.tick(out.len())
    }
}
