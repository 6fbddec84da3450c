//! Pictures of a structure, with a formula's verdicts and the path that explains them.

mod dot;
mod scene;
mod svg;

use crate::base::{Meter, StopReason};
use crate::logic::{Dag, Formula, FormulaError};
use crate::model::{Initial, Structure};
use scene::Scene;

/// The states that are drawn of a large structure, unless the caller says otherwise.
const DEFAULT_STATES: usize = 20;

const HOLDS: &str = "#c8ecc8";
const PLAIN: &str = "#ffffff";
const PATH: &str = "#d1242f";
const INK: &str = "#444444";

/// A picture of a structure.
///
/// With a formula, the states where it holds are green, and the path that explains its verdict is
/// red. Of a large structure, only the neighbourhood of that path is drawn.
#[derive(Debug, Clone)]
#[must_use]
pub struct Drawing<'a> {
    structure: &'a Structure,
    formula: Option<(&'a Formula, Dag, Initial)>,
    max_states: Option<usize>,
}

impl<'a> Drawing<'a> {
    /// A picture of the structure alone.
    pub fn new(structure: &'a Structure) -> Self {
        Self { structure, formula: None, max_states: None }
    }

    /// Marks a formula. `initial` decides which initial state the path starts from.
    pub fn formula(self, formula: &'a Formula, initial: Initial) -> Result<Self, FormulaError> {
        Ok(Self { formula: Some((formula, formula.bind(self.structure.players())?, initial)), ..self })
    }

    /// The most states to draw. The default is 20, except that DOT without a formula has them all.
    pub fn max_states(self, states: usize) -> Self {
        Self { max_states: Some(states.max(1)), ..self }
    }

    /// The picture as Graphviz DOT. If it has every state, a [`Reader`](crate::Reader) reads it
    /// back as the same structure.
    pub fn to_dot(&self) -> String {
        Meter::without_limits(|meter| self.write(false, meter))
    }

    /// The picture as SVG. No other program is needed.
    pub fn to_svg(&self) -> String {
        Meter::without_limits(|meter| self.write(true, meter))
    }

    pub(crate) fn write(&self, is_svg: bool, meter: &mut Meter) -> Result<String, StopReason> {
        let states =
            self.max_states.unwrap_or(if is_svg || self.formula.is_some() { DEFAULT_STATES } else { usize::MAX });
        let scene = Scene::new(self, if is_svg { states.min(svg::MAX_STATES) } else { states }, meter)?;
        Ok(if is_svg { svg::write(&scene) } else { dot::write(&scene) })
    }
}
