//! Which propositions a consistent formula must mention: conditions on its *support*.
//!
//! A formula cannot tell apart states that are bisimilar when only its own propositions are in sight.
//! So if the precheck says no for a set of propositions, every consistent formula has one outside that
//! set. Both exact engines use such conditions, as most DAGs of a size have very few leaves.
//!
//! The same goes for any nodes that the rest of a formula reads in place of the leaves. The [`Screen`] tests those.

mod conflicts;
mod filter;
mod gaps;
mod screen;
mod search;
#[cfg(test)]
mod tests;

pub(crate) use filter::{LeafFilter, Support};
pub(crate) use gaps::Gaps;
pub(crate) use screen::Screen;
pub(crate) use search::SupportSearch;
