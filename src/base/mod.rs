//! What every other part leans on: limits, threads, warnings, and compact containers.

mod bit_set;
mod components;
mod index;
mod jagged;
mod limits;
mod names;
mod observer;
mod partition;
mod text;
mod threads;
mod warning;

pub(crate) use bit_set::BitSet;
pub(crate) use components::components;
pub(crate) use index::{Index, index_type};
pub(crate) use jagged::Jagged;
pub use limits::{CancelHandle, StopReason};
pub(crate) use limits::{Halt, Limits, MEGAWORK, Meter, within_allowance};
pub(crate) use names::{Names, natural_order, parse_decimal, quoted_list};
pub(crate) use observer::Observer;
pub(crate) use partition::{Origin, Partition, Touched};
pub use text::split_list;
pub(crate) use text::{excerpt, is_balanced, made_visible, shortened, split_outside};
pub(crate) use threads::{map_in_order, on_deep_stack, on_threads};
pub(crate) use warning::Listener;
pub use warning::{Advice, Warning, WarningKind};
