//! Sets of agents.

use super::AgentId;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Coalition(u64);

impl Coalition {
    pub const EMPTY: Self = Self(0);

    /// The first `agents` agents.
    pub fn everyone(agents: usize) -> Self {
        (0..agents).map(AgentId::new).collect()
    }

    #[inline]
    pub fn contains(self, agent: AgentId) -> bool {
        self.0 >> agent.index() & 1 == 1
    }

    pub fn with(self, agent: AgentId) -> Self {
        Self(self.0 | 1 << agent.index())
    }

    /// The agents that are in just one of the two.
    pub fn toggled(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn is_subset(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    pub fn members(self) -> impl Iterator<Item = AgentId> + Clone {
        let nonzero = |bits: u64| (bits != 0).then_some(bits);
        std::iter::successors(nonzero(self.0), move |bits| nonzero(bits & (bits - 1)))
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
        let agents = Coalition(0b1011_0010);
        let subsets: Vec<_> = agents.subsets().collect();
        assert!(subsets.is_sorted_by_key(|subset| subset.len()));
        assert!(subsets.iter().all(|subset| subset.is_subset(agents)));
        assert_eq!(subsets.len(), 16);
        assert_eq!(subsets.iter().collect::<hashbrown::HashSet<_>>().len(), 16);
        assert_eq!(Coalition::everyone(64).subsets().take_while(|subset| subset.len() < 2).count(), 65);
    }
}
