//! Local search over formulas.
//!
//! A candidate is expanded by trying edits at each of its positions: replacing the part there by a
//! *term*, or joining it to one. Terms come from a bank of small formulas, and from the candidate's
//! own nodes. One pass scores a vector of edits, and evaluates only the path from the position to
//! the root. The best results of each size join the population, and are expanded in turn.

mod assembly;
mod bank;
mod candidate;
mod demands;
mod edit;
mod expansion;
mod growth;
mod island;
mod neighbourhood;
mod operators;
mod own_terms;
mod path;
mod population;
mod redundancy;
mod rounds;
mod score;
mod scorer;
mod shortlist;
#[cfg(test)]
mod tests;
mod working_set;

pub(crate) use candidate::is_admissible;
pub(crate) use redundancy::is_redundant;
pub(crate) use rounds::LocalSearch;
