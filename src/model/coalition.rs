//! Sets of agents.

use std::hash::{Hash, Hasher};

use super::{AgentId, MAX_AGENTS};

/// One bit for each agent, and one more for nature in a game of [`MAX_AGENTS`]. It is packed so that an operator with
/// its coalition fits in two words.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(Rust, packed(4))]
pub(crate) struct Coalition {
    has_last: bool,
    others: u64,
}

impl Coalition {
    pub const EMPTY: Self = Self::of_bits(0);
    /// It has nature, and so is `E`, in every arena.
    pub const EXISTS: Self = Self::everyone(MAX_AGENTS + 1);

    #[inline]
    const fn of_bits(bits: u128) -> Self {
        Self { has_last: bits >> u64::BITS != 0, others: bits as u64 }
    }

    #[inline]
    fn bits(self) -> u128 {
        u128::from(self.has_last) << u64::BITS | u128::from(self.others)
    }

    /// The first `agents` agents.
    pub const fn everyone(agents: usize) -> Self {
        Self::of_bits((1 << agents) - 1)
    }

    #[inline]
    pub fn contains(self, agent: AgentId) -> bool {
        if agent.index() < MAX_AGENTS { self.others >> agent.index() & 1 == 1 } else { self.has_last }
    }

    pub fn with(self, agent: AgentId) -> Self {
        Self::of_bits(self.bits() | 1 << agent.index())
    }

    /// The agents that are in just one of the two.
    pub fn toggled(self, other: Self) -> Self {
        Self::of_bits(self.bits() ^ other.bits())
    }

    pub fn len(self) -> usize {
        self.others.count_ones() as usize + usize::from(self.has_last)
    }

    pub fn is_subset(self, other: Self) -> bool {
        self.bits() & !other.bits() == 0
    }

    pub fn members(self) -> impl Iterator<Item = AgentId> + Clone {
        let nonzero = |bits: u128| (bits != 0).then_some(bits);
        std::iter::successors(nonzero(self.bits()), move |bits| nonzero(bits & (bits - 1)))
            .map(|bits| AgentId::new(bits.trailing_zeros() as usize))
    }

    /// All subsets, lazily, the smaller ones first.
    pub fn subsets(self) -> impl Iterator<Item = Self> {
        let count = self.len();
        // The next larger number with as many bits set.
        let next = move |&picks: &u128| {
            let carried = picks + (picks & picks.wrapping_neg());
            let next = carried | (picks ^ carried).checked_shr(picks.trailing_zeros() + 2)?;
            (next >> count == 0).then_some(next)
        };
        (0..=count).flat_map(move |size| std::iter::successors(Some((1 << size) - 1), next)).map(move |picks| {
            self.members().enumerate().filter(|(place, _)| picks >> place & 1 == 1).map(|(_, agent)| agent).collect()
        })
    }
}

impl Hash for Coalition {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.others);
    }
}

impl FromIterator<AgentId> for Coalition {
    fn from_iter<I: IntoIterator<Item = AgentId>>(agents: I) -> Self {
        agents.into_iter().fold(Self::EMPTY, Self::with)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subsets_come_once_each_by_size() {
        let agents = Coalition::of_bits(0b1011_0010);
        let subsets: Vec<_> = agents.subsets().collect();
        assert!(subsets.is_sorted_by_key(|subset| subset.len()));
        assert!(subsets.iter().all(|subset| subset.is_subset(agents)));
        assert_eq!(subsets.len(), 16);
        assert_eq!(subsets.iter().collect::<hashbrown::HashSet<_>>().len(), 16);
        assert_eq!(Coalition::everyone(64).subsets().take_while(|subset| subset.len() < 2).count(), 65);
    }

    #[test]
    fn nature_has_a_place_after_the_most_agents() {
        let (agents, nature) = (Coalition::everyone(MAX_AGENTS), AgentId::new(MAX_AGENTS));
        assert!(!agents.contains(nature) && agents < Coalition::EXISTS && !Coalition::EXISTS.is_subset(agents));
        assert_eq!(agents.with(nature), Coalition::EXISTS);
        assert_eq!(Coalition::EXISTS.toggled(agents).members().collect::<Vec<_>>(), [nature]);
        assert_eq!(size_of::<Coalition>(), 12);
    }
}
