//! The operators of knowledge.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Knowledge {
    /// `K`: one agent knows.
    Individual,
    /// `GK`: each of a group does.
    Mutual,
    /// `DK`: the group would, if it pooled what its members see.
    Distributed,
    /// `GCK`: each knows, knows that each knows, and so on.
    Common,
}

impl Knowledge {
    pub const ALL: [Self; 4] = [Self::Individual, Self::Mutual, Self::Distributed, Self::Common];

    pub fn name(self) -> &'static str {
        ["K", "GK", "DK", "GCK"][self as usize]
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|knowledge| knowledge.name() == name)
    }
}
