//! Where a node tells [twins](crate::synth::reduce::Twins) apart, and whether some nodes together still can.
//!
//! The rest of a formula sees its first nodes only through those that it reads, and with `j` binary operators it reads
//! at most `j + 1`. If none of those differs between two twins, neither does the root. If it reads that many, it is a
//! tree, and so monotone or antitone in each. A difference then counts only in the right direction.

use crate::base::Meter;

/// One bit for each pair of twins.
pub(super) type Mask = u128;

/// After this many steps of looking for nodes to read, it is taken that some choice will do.
const MAX_STEPS: usize = 256;

/// The twins in which a node is somewhere true of the positive alone, and of the negative alone.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Gaps(pub(super) [Mask; 2]);

impl Gaps {
    /// The most that any operator can make of these operands.
    pub fn over(left: Self, right: Self) -> Self {
        Self([left.either() | right.either(); 2])
    }

    fn either(self) -> Mask {
        self.0[0] | self.0[1]
    }
}

/// The twins that a consistent formula has to tell apart, but for so many.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Duty {
    pub(super) twins: Mask,
    pub(super) errors: usize,
}

impl Duty {
    /// Whether it can be done by reading the `needed` nodes, and up to `spare` of the `others`.
    pub fn is_feasible(self, needed: &[Gaps], others: &[Gaps], spare: usize, meter: &mut Meter) -> bool {
        let rest = needed.iter().fold(self, |duty, gaps| duty.without(gaps.either()));
        let (either, steps) = (|gaps: Gaps| [gaps.either()], &mut 0);
        let is_feasible = spare.checked_sub(1).is_some_and(|fewer| rest.is_done_by(others, fewer, either, steps))
            || (rest.is_done_by(others, spare, either, steps) && self.is_done_by_tree(needed, others, spare, steps));
        meter.count((20 + *steps * (4 + others.len())) as u64);
        is_feasible
    }

    fn without(self, twins: Mask) -> Self {
        Self { twins: self.twins & !twins, ..self }
    }

    fn is_done(self) -> bool {
        self.twins == 0 || (self.errors > 0 && self.twins.count_ones() as usize <= self.errors)
    }

    /// Whether it is done by up to `picks` of the nodes, each in one of its `readings`. It may say yes if a node has to be
    /// read in two ways.
    fn is_done_by<const N: usize>(
        self,
        nodes: &[Gaps],
        picks: usize,
        readings: impl Fn(Gaps) -> [Mask; N] + Copy,
        steps: &mut usize,
    ) -> bool {
        *steps += 1;
        // Without errors to spare, some node has to do the first twin that is left.
        let wanted = if self.errors == 0 { self.twins & self.twins.wrapping_neg() } else { self.twins };
        let is_spent = *steps > MAX_STEPS;
        let helps = |(place, &node): (usize, &Gaps)| {
            let rest = if self.errors == 0 { nodes } else { &nodes[place + 1..] };
            let mut useful = readings(node).into_iter().filter(|twins| twins & wanted != 0);
            useful.any(|twins| self.without(twins).is_done_by(rest, picks - 1, readings, steps))
        };
        self.is_done() || is_spent || (picks > 0 && nodes.iter().enumerate().any(helps))
    }

    fn is_done_by_tree(self, needed: &[Gaps], others: &[Gaps], spare: usize, steps: &mut usize) -> bool {
        match needed.split_last() {
            Some((node, rest)) => {
                node.0.iter().any(|&twins| self.without(twins).is_done_by_tree(rest, others, spare, steps))
            }
            None => self.is_done_by(others, spare, |gaps| gaps.0, steps),
        }
    }
}
