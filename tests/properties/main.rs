//! Seeded properties of the library, against the independent oracle.

#[path = "../oracle/mod.rs"]
mod oracle;

mod anytime;
mod auditing;
mod backends;
mod dialects;
mod diffing;
mod evidence;
mod exploring;
mod formats;
mod formulas;
mod games;
mod graphviz;
mod hiding;
mod incremental;
mod knowledge;
mod large;
mod layout;
mod minimality;
mod mining;
mod separability;
