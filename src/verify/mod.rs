//! What holds in a model: finding its states, and checking formulas on them.

pub(crate) mod check;
pub(crate) mod explore;
pub(crate) mod specs;
pub(crate) mod symbolic;

pub(crate) mod audit;
