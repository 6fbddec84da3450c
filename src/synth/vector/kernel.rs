//! The operators on vectors: one vector for each state of a subgraph, one lane for each candidate.
//!
//! Everything is inlined and free of closures, so that it is compiled with the instruction set of
//! the worker that calls it.

use super::lanes::Lanes;
use super::subgraph::{Subgraph, SubgraphRow, Table};
use crate::base::{Meter, StopReason};
use crate::logic::{Op, Temporal};
use crate::model::{AgentId, Branching, Chooser, MAX_AGENTS};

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
    /// For each agent, and for nature, the lanes in whose coalition it is.
    pub(super) members: [V; MAX_AGENTS + 1],
    agents: usize,
    /// A value for each move of a row, or each cell.
    pub(super) table: Vec<V>,
    cells: Vec<V>,
    /// Two values for each state, for fairness.
    pub(super) reached: Vec<V>,
    seed: Vec<V>,
    guard: Vec<V>,
    pub meter: Meter,
}

impl<V: Lanes> Kernel<V> {
    #[inline(always)]
    pub fn new(agents: usize, meter: Meter) -> Self {
        Self {
            members: [V::splat(false); MAX_AGENTS + 1],
            agents,
            table: Vec::new(),
            cells: Vec::new(),
            reached: Vec::new(),
            seed: Vec::new(),
            guard: Vec::new(),
            meter,
        }
    }

    /// The lanes with `E`, where fairness or a branching row could tell.
    #[inline(always)]
    pub(super) fn exists(&self) -> V {
        self.members[self.agents - 1]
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

    #[inline(always)]
    fn joint_pre(&mut self, subgraph: &Subgraph, row: &SubgraphRow, set: &[V]) -> V {
        self.table.clear();
        for place in row.more.clone() {
            self.table.push(set[subgraph.targets[place as usize] as usize]);
        }
        self.force(&subgraph.tables[row.control as usize])
    }

    /// The lanes whose coalition can force a move that holds in `table`.
    #[inline(always)]
    pub(super) fn force(&mut self, table: &Table) -> V {
        match table {
            Table::Joint(choosers) => self.quantify(choosers),
            Table::Branching(branching) => V::outlined(
                #[inline(always)]
                || self.force_branching(branching),
            ),
        }
    }

    #[inline(always)]
    fn force_branching(&mut self, branching: &Branching) -> V {
        let (mut some, mut start) = (V::splat(false), 0);
        self.cells.clear();
        for &end in &branching.ends {
            let mut every = V::splat(true);
            for &value in &self.table[std::mem::replace(&mut start, end as usize)..end as usize] {
                (some, every) = (some | value, every & value);
            }
            self.cells.push(every);
        }
        if branching.ends.is_empty() {
            for &member in &self.members[..self.agents] {
                some = some | member;
            }
            return some.not();
        }
        std::mem::swap(&mut self.table, &mut self.cells);
        (some & self.exists()) | self.quantify(&branching.choosers).without(self.exists())
    }

    /// Each agent outside the coalition is quantified universally, and then any cell will do.
    #[inline(always)]
    fn quantify(&mut self, choosers: &[Chooser]) -> V {
        let mut stride = 1;
        for chooser in choosers {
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
        if !subgraph.has_fair_play && !temporal.is_weak() {
            return self.iterate(subgraph, temporal, [left, right], care, out);
        }
        let (mut seed, mut guard) = (std::mem::take(&mut self.seed), std::mem::take(&mut self.guard));
        seed.clear();
        seed.resize(right.len(), V::splat(false));
        // Where a coalition can leave no fair path, it wins as if the right operand held.
        match subgraph.has_fair_play {
            true => self.iterate(subgraph, Temporal::Finally, [&seed, &seed], care, out)?,
            false => out.fill(V::splat(false)),
        }
        guard.clear();
        for (((seed, &left), &right), &excused) in seed.iter_mut().zip(left).zip(right).zip(&*out) {
            let right = right | excused;
            *seed = if temporal == Temporal::WeakUntil { left | right } else { right };
            guard.push(if temporal == Temporal::WeakUntil { right } else { left } ^ V::splat(temporal.is_weak()));
        }
        self.iterate(subgraph, temporal, [&guard, &seed], care, out)?;
        (self.seed, self.guard) = (seed, guard);
        Ok(())
    }

    /// A least fixpoint is `seed | (guard & Pre)`, and a greatest one `seed & (!guard | Pre)`.
    #[inline(always)]
    fn iterate(
        &mut self,
        subgraph: &Subgraph,
        temporal: Temporal,
        [guard, seed]: [&[V]; 2],
        care: V,
        out: &mut [V],
    ) -> Result<(), StopReason> {
        V::outlined(
            #[inline(always)]
            || match temporal {
                Temporal::Next => {
                    for row in &subgraph.rows {
                        let pre = self.pre(subgraph, row, seed);
                        for state in row.states.clone() {
                            out[state as usize] = pre;
                        }
                    }
                    self.meter.tick(subgraph.pass_cost)
                }
                Temporal::Finally => self.fixpoint::<true, false>(subgraph, guard, seed, care, out),
                Temporal::Until => self.fixpoint::<true, true>(subgraph, guard, seed, care, out),
                Temporal::Globally => self.fixpoint::<false, false>(subgraph, guard, seed, care, out),
                Temporal::WeakUntil | Temporal::Release => {
                    self.fixpoint::<false, true>(subgraph, guard, seed, care, out)
                }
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
                (false, true) => (old & guard[state]).without(pre),
                (false, false) => old.without(pre),
            };
            out[state] = old ^ flips;
            changed = changed | flips;
            state += 1;
            if state == row.states.end as usize {
                return changed;
            }
        }
    }

    /// Writes the value of an operator of knowledge to `out`.
    #[inline(always)]
    fn knowledge(&mut self, subgraph: &Subgraph, op: Op, operand: &[V], out: &mut [V]) -> Result<(), StopReason> {
        out.copy_from_slice(operand);
        for outlook in op.outlooks() {
            let Some(classes) = subgraph.views.classes(outlook) else { continue };
            self.table.clear();
            self.table.extend_from_slice(operand);
            for (leader, &value) in classes.leaders().iter().zip(operand) {
                self.table[leader.index()] = self.table[leader.index()] & value;
            }
            for (out, leader) in out.iter_mut().zip(classes.leaders()) {
                *out = *out & self.table[leader.index()];
            }
            self.meter.tick(2 * out.len())?;
        }
        Ok(())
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
        } else if let Op::Knows(..) = op {
            return V::outlined(
                #[inline(always)]
                || self.knowledge(subgraph, op, right, out),
            );
        }
        for ((out, &left), &right) in out.iter_mut().zip(left).zip(right) {
            *out = connective(op, left, right);
        }
        self.meter.tick(out.len())
    }
}
