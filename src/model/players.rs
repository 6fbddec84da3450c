//! Who plays in a structure or a sample, and what sets it apart from the paper's.

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Features {
    /// Whether it is a game in which `E` is more than all agents: see [`row`](super::row).
    pub nature: bool,
    /// Whether it has a dead end, or a joint action without a successor.
    pub gaps: bool,
    /// Whether it is a game with fairness.
    pub fair_play: bool,
}

impl Features {
    pub(super) fn union(self, other: Self) -> Self {
        Self {
            nature: self.nature || other.nature,
            gaps: self.gaps || other.gaps,
            fair_play: self.fair_play || other.fair_play,
        }
    }

    /// Whether a larger coalition can force whatever a smaller one can, from `A` up to `E`.
    pub fn is_monotone(self) -> bool {
        !self.gaps && !self.fair_play
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Players<'a> {
    pub agents: &'a [String],
    /// Other names for coalitions of them.
    pub groups: &'a [Group],
    pub has_nature: bool,
}

impl Players<'_> {
    /// With nature, which a Kripke structure always has.
    pub fn count(self) -> usize {
        self.agents.len() + usize::from(self.has_nature || self.agents.is_empty())
    }
}

/// A coalition that a model's file names.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Group {
    pub name: String,
    pub members: Vec<String>,
}
