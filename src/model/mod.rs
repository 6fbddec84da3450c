//! Structures, samples, and the compact containers that they are made of.
//!
//! A Kripke structure is a game of one agent, so `E` is that agent and `A` the empty coalition.

mod action;
mod arena;
mod branching;
mod builder;
mod coalition;
mod components;
mod draft;
mod edit;
mod error;
mod explored;
mod fairness;
mod jagged;
mod joint;
mod labelled;
mod names;
mod partition;
mod players;
mod pruning;
mod row;
mod sample;
mod spelling;
mod state_set;
mod structure;
mod valuations;

pub(crate) use action::{action_name, is_balanced, split_outside};
pub(crate) use arena::{Arena, Misses, Outcomes};
pub use builder::StructureBuilder;
pub(crate) use coalition::Coalition;
pub(crate) use draft::Draft;
pub(crate) use edit::Edit;
pub use error::ModelError;
pub(crate) use error::{MAX_AGENTS, MAX_CONSTRAINTS, MAX_JOINT_ACTIONS, MAX_STATES};
pub(crate) use explored::{Explored, Leaks};
pub(crate) use fairness::{Constraint, Cycles, Move, merge_moves, shortest_path};
pub(crate) use jagged::Jagged;
pub(crate) use joint::{Actions, IDLE, JointId};
pub(crate) use labelled::{INTERNAL, LabelledSystem};
pub(crate) use names::{Names, natural_order, parse_decimal, quoted_list};
pub(crate) use partition::{Origin, Partition, Touched};
pub(crate) use players::{Features, Group, Players};
pub(crate) use row::{Branching, Choice, Chooser, Control, Row, Rules};
pub use sample::{Initial, Sample, Side};
pub(crate) use state_set::StateSet;
pub(crate) use structure::Language;
pub use structure::{Structure, Summary};
pub(crate) use valuations::{Definitions, Domain, Valuations};

/// Declares an index with a type of its own.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u32);

        impl $name {
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

index_type!(
    /// A state of an [`Arena`].
    StateId
);
index_type!(
    /// A row of an [`Arena`]: the moves of one or more states.
    RowId
);
index_type!(
    /// A proposition, in the table of whatever holds it.
    PropId
);
index_type!(
    /// An agent, by its place among the sorted agent names.
    AgentId
);
