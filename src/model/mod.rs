//! Structures and samples, and how they are built.
//!
//! A Kripke structure is a game of one agent, so `E` is that agent and `A` the empty coalition.

mod arena;
mod build;
mod coalition;
mod edit;
mod error;
mod explored;
mod fairness;
mod labelled;
mod players;
mod pruning;
mod row;
mod sample;
mod spelling;
mod structure;
mod valuations;
mod views;

pub(crate) use arena::{Arena, Misses, Outcomes};
pub use build::StructureBuilder;
pub(crate) use build::{Actions, Draft, IDLE, JointId};
pub(crate) use coalition::Coalition;
pub(crate) use edit::Edit;
pub use error::ModelError;
pub(crate) use error::{MAX_AGENTS, MAX_CONSTRAINTS, MAX_JOINT_ACTIONS, MAX_STATES};
pub(crate) use explored::{Explored, Leaks, Unlisted};
pub(crate) use fairness::{Constraint, Cycles, Move, merge_moves, shortest_path};
pub(crate) use labelled::{INTERNAL, LabelledSystem, action_name};
pub(crate) use players::{Features, Group, Players};
pub(crate) use pruning::{Unseen, warn_of_unfair_states};
pub(crate) use row::{Branching, Choice, Chooser, Control, Row, Rules};
pub use sample::{Initial, Sample, Side};
pub(crate) use structure::Census;
pub use structure::{Language, Structure, Summary};
pub(crate) use valuations::{Definitions, Domain, Valuations};
pub(crate) use views::{Classes, Outlook, Views};

use crate::base::{BitSet, index_type};

pub(crate) type StateSet = BitSet<StateId>;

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
