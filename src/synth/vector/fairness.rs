//! `E`'s `G`, `W` and `R`, and the `F` and `U` of all but `E`, under fairness, by the nested fixpoint of Emerson and Lei.

use super::kernel::Kernel;
use super::lanes::Lanes;
use super::subgraph::Subgraph;
use crate::base::StopReason;
use crate::model::Misses;

impl<V: Lanes> Kernel<V> {
    /// Turns a fixpoint's value over all paths into that over fair paths, in the lanes of `care`.
    ///
    /// A state *escapes* if one path makes a greatest fixpoint hold there, or the others can make `F` or `U` fail. It stops escaping when
    /// for some constraint no escaping path meets that, nor ends where the guard fails.
    #[inline(always)]
    pub(super) fn heed_fairness<const LEAST: bool, const GUARDED: bool>(
        &mut self,
        subgraph: &Subgraph,
        guard: &[V],
        care: V,
        out: &mut [V],
    ) -> Result<(), StopReason> {
        let (flip, none) = (V::splat(LEAST), V::splat(false));
        let lanes = care & (self.exists() ^ flip);
        let count = subgraph.constraints.count_ones();
        let (mut constraint, mut settled): (Misses, _) = (1 << (Misses::BITS - 1), 0);
        while settled < count && !lanes.is_empty() {
            constraint = constraint.rotate_left(1);
            if subgraph.constraints & constraint == 0 {
                continue;
            }
            // The escaping states that are known to have such a path.
            self.reached.clear();
            self.reached.resize(out.len(), none);
            for pass in 0.. {
                let mut changed = none;
                for step in 0..subgraph.rows.len() {
                    let place = if pass % 2 == 0 { step } else { subgraph.rows.len() - 1 - step };
                    let (row, mut onward) = (&subgraph.rows[place], none);
                    self.table.clear();
                    for &(target, misses) in &subgraph.fair_moves[place] {
                        let target = target as usize;
                        let is_onward =
                            if misses & constraint == 0 { out[target] ^ flip } else { self.reached[target] };
                        onward = onward | is_onward;
                        if LEAST && row.is_joint {
                            self.table.push(is_onward.not());
                        }
                    }
                    if LEAST && row.is_joint {
                        onward = self.force(&subgraph.tables[row.control as usize]).not();
                    }
                    for state in subgraph.rows[place].states.clone() {
                        let state = state as usize;
                        let now =
                            (out[state] ^ flip) & lanes & if GUARDED { onward | guard[state].not() } else { onward };
                        changed = changed | (now ^ self.reached[state]);
                        self.reached[state] = now;
                    }
                }
                self.meter.tick(2 * subgraph.pass_cost)?;
                if changed.is_empty() {
                    break;
                }
            }
            let mut lost = none;
            for (out, &kept) in out.iter_mut().zip(&self.reached) {
                let gone = ((*out ^ flip) & lanes).without(kept);
                (*out, lost) = (*out ^ gone, lost | gone);
            }
            settled = if lost.is_empty() { settled + 1 } else { 0 };
        }
        Ok(())
    }
}
