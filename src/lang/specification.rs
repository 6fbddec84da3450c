//! The properties that a model's own text states.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Serialize;

use super::{Claim, Defect, ExprId, Span};
use crate::logic::Formula;

/// The logic of a [`Specification`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SpecificationKind {
    /// `SPEC` and `CTLSPEC`, or an ISPL formula with only `A` and `E`.
    Ctl,
    /// An ISPL formula with a coalition.
    Atl,
    /// `INVARSPEC`. Unlike `AG`, it also speaks of dead ends and of states without a fair path.
    Invariant,
    /// `LTLSPEC`, or ISPL's `LTL`.
    Ltl,
    /// ISPL's `CTL*`.
    CtlStar,
    /// An ISPL formula with `K`, `GK`, `GCK` or `DK`.
    Epistemic,
    /// An ISPL formula with `O`.
    Deontic,
    /// `PSLSPEC`.
    Psl,
    /// `COMPUTE`.
    Compute,
}

impl SpecificationKind {
    /// Whether its properties are [`Formula`]s.
    pub(crate) fn is_branching(self) -> bool {
        matches!(self, Self::Ctl | Self::Atl | Self::Epistemic)
    }
}

/// Its name in a sentence, such as `CTL*` or `invariant`.
impl fmt::Display for SpecificationKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["CTL", "ATL", "invariant", "LTL", "CTL*", "epistemic", "deontic", "PSL", "COMPUTE"][*self as usize])
    }
}

/// A property that a model's own file states.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Specification {
    /// The property in the file's syntax. In an instance of an SMV module, it has the names that `main` would use.
    pub text: String,
    /// The same as a formula, if it is one of CTL or ATL, with or without knowledge.
    pub formula: Option<Formula>,
    /// Its logic.
    pub kind: SpecificationKind,
    /// Its `NAME` in SMV, after that of its instance.
    pub name: Option<String>,
    /// The line that it starts on, counted from 1.
    pub line: usize,
    /// Its bytes in [`Model::text`](crate::Model::text), with its keyword and its semicolon.
    pub range: Range<usize>,
    /// `None` if its logic is not read, and an error if it does not compile.
    pub(crate) claim: Option<Result<Arc<Claim>, Defect>>,
}

impl Specification {
    /// Its line is left to be set.
    pub(super) fn new(kind: SpecificationKind, text: String, span: Span, claim: Option<Result<Claim, Defect>>) -> Self {
        let formula =
            claim.iter().flatten().filter(|_| kind.is_branching()).find_map(|own| own.formula(&own.gates(None)));
        let claim = claim.map(|claim| claim.map(Arc::new));
        Self { text, formula, kind, name: None, line: 0, range: span.range(), claim }
    }

    /// Its propositions, if its logic is read.
    pub(crate) fn atoms(&self) -> impl Iterator<Item = &str> {
        self.claim.iter().flatten().flat_map(|claim| claim.atoms.iter())
    }

    /// The same in another model, where `meaning` gives an atom's expression. Without one for each, it is no longer decidable.
    pub(super) fn restated(&self, meaning: impl FnMut(&str) -> Option<ExprId>) -> Self {
        let meanings: Option<Vec<ExprId>> = self.atoms().map(meaning).collect();
        let claim = self.claim.iter().flatten().next().zip(meanings);
        Self {
            claim: claim.map(|(claim, meanings)| Ok(Arc::new(Claim { meanings, ..Claim::clone(claim) }))),
            ..self.clone()
        }
    }

    /// Whether it is in a logic that can be checked. Any other is skipped.
    pub fn is_decidable(&self) -> bool {
        self.claim.is_some()
    }
}

/// Two are equal if they say the same in the same words, wherever they stand.
impl PartialEq for Specification {
    fn eq(&self, other: &Self) -> bool {
        (self.kind, &self.text, &self.formula) == (other.kind, &other.text, &other.formula)
    }
}

impl Eq for Specification {}
