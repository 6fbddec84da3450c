//! What a negation adds to a formula's size.

use schemars::JsonSchema;
use serde::Serialize;

use super::{Formula, Op};

/// What a negation adds to a formula's size.
///
/// ```
/// use branchlearn::{Formula, Negation};
///
/// let formula: Formula = "!p & !AX (q & !q)".parse()?;
/// let sizes = [Negation::Counted, Negation::Literal, Negation::Free].map(|negation| formula.size_with(negation));
/// assert_eq!(sizes, [8, 7, 5]);
/// # Ok::<(), branchlearn::FormulaError>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Negation {
    /// One node, like any other operator.
    #[default]
    Counted,
    /// A negated proposition is one node, as a proposition is. Other negations count.
    Literal,
    /// Nothing.
    Free,
}

impl Negation {
    /// What is said after a size, unless it is the usual one.
    pub(crate) fn remark(self) -> &'static str {
        match self {
            Self::Counted => "",
            Self::Literal => " with `!p` as one node",
            Self::Free => " with free negation",
        }
    }
}

impl Formula {
    /// The [size](Self::size), with negations counted in this way.
    pub fn size_with(&self, negation: Negation) -> usize {
        let negated = self.dag.nodes().iter().filter(|node| node.label == Op::Not).map(|node| node.left);
        self.size()
            - match negation {
                Negation::Counted => 0,
                Negation::Literal => {
                    let uses = self.dag.uses();
                    negated.filter(|&id| matches!(self.dag[id].label, Op::Prop(_)) && uses[id.index()] == 1).count()
                }
                Negation::Free => negated.count(),
            }
    }
}
