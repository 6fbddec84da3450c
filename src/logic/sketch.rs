//! Formulas with holes.

use std::str::FromStr;

use super::formula::{AgentBinding, require_agent};
use super::parser::{self, Parsed};
use super::{Dag, FormulaError, Label, Op, Temporal};
use crate::base::Names;
use crate::model::{Coalition, Players, PropId};

/// A node of a sketch. The numbers tell holes apart: equal ones stand for the same thing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Slot<Q = Coalition> {
    Fixed(Op<Q>),
    AnyCoalition(Temporal, usize),
    Hole { id: usize, only_proposition: bool },
}

impl<Q: Copy + Eq + std::hash::Hash> Label for Slot<Q> {
    fn arity(self) -> usize {
        match self {
            Self::Fixed(op) => op.arity(),
            Self::AnyCoalition(temporal, _) => Op::Temporal(temporal, ()).arity(),
            Self::Hole { .. } => 0,
        }
    }
}

/// The shape that a learned formula must have, such as `AG (? -> AF ?)`.
///
/// `?` is any formula, `?name` the same formula wherever it recurs, `?:prop` a proposition, and
/// `<<?>>` any coalition. What fills a hole comes from the [`Fragment`](crate::Fragment); the
/// fixed parts need not. They count in the size, and may be shared with what fills the holes.
#[derive(Debug, Clone)]
pub struct Sketch(pub(super) Parsed);

impl Sketch {
    /// The propositions of its fixed parts.
    pub fn propositions(&self) -> impl Iterator<Item = &str> {
        self.0.propositions.iter()
    }

    /// The sketch over a sample's agents and propositions. Those that only the sketch has are added.
    pub(crate) fn bind(&self, propositions: &mut Names, players: Players) -> Result<Dag<Slot>, FormulaError> {
        let binding = AgentBinding::new(&self.0.agents, players)?;
        for node in self.0.dag.nodes() {
            if let Slot::Fixed(op) = node.label {
                require_agent(op, &self.0.agents, players)?;
            }
        }
        let bound = self.0.dag.relabelled(|slot| match slot {
            Slot::Fixed(op) => Slot::Fixed(op.translate(
                |prop| PropId::new(propositions.intern(self.0.propositions.name(prop.index()))),
                |quantifier| binding.coalition(quantifier),
            )),
            Slot::AnyCoalition(temporal, id) => Slot::AnyCoalition(temporal, id),
            Slot::Hole { id, only_proposition } => Slot::Hole { id, only_proposition },
        });
        Ok(Dag::from_nodes(bound.nodes().iter().copied()))
    }
}

impl FromStr for Sketch {
    type Err = FormulaError;

    fn from_str(text: &str) -> Result<Self, FormulaError> {
        parser::parse(text).map(|(parsed, _)| Self(parsed))
    }
}
