//! Invariants and LTL in a model whose states are not listed.

use super::view::{proposition_for, step_told};
use crate::lang::{Claim, Exprs, Gates, SpecificationKind};
use crate::verify::check::Trace;
use crate::verify::symbolic::{Bdd, Machine};

/// What is asked of one claim.
pub(super) struct Question<'a> {
    pub kind: SpecificationKind,
    pub claim: &'a Claim,
    pub exprs: &'a Exprs,
    /// The propositions of each `COMPASSION` constraint.
    pub compassion: &'a [[String; 2]],
    pub needs_all: bool,
    pub is_explained: bool,
}

impl Question<'_> {
    /// Whether the gates hold, and perhaps a counterexample.
    pub fn decide(&self, machine: &Machine, gates: &Gates) -> (bool, Option<Trace>) {
        let &Self { kind, claim, exprs, needs_all, is_explained, .. } = self;
        let atom = |(name, &meaning)| {
            (exprs.traits(meaning).is_dynamic(), machine.atom(&proposition_for(name, meaning, exprs)))
        };
        let atoms: Vec<(bool, Bdd)> = claim.atoms.iter().zip(&claim.meanings).map(atom).collect();
        let compassion: Vec<_> =
            self.compassion.iter().map(|own| own.each_ref().map(|name| machine.atom(name))).collect();
        let (holds, run) = match kind {
            SpecificationKind::Invariant => machine.decide_invariant(gates, &atoms, needs_all, is_explained),
            _ => machine.decide_linear(gates, (&atoms, &compassion), needs_all, is_explained),
        };
        let Some(run) = run else { return (holds, None) };
        let named: Vec<(&str, Bdd)> = claim.atoms.iter().zip(atoms.iter().map(|atom| atom.1.clone())).collect();
        let of_steps: Vec<&str> = claim.atoms.iter().zip(&atoms).filter(|own| own.1.0).map(|own| own.0).collect();
        let mut trace = machine.trace(&run, &named);
        trace.is_fair &= trace.loops_to.is_some();
        for (place, step) in trace.steps.iter_mut().enumerate().filter(|_| !of_steps.is_empty()) {
            let values = of_steps.iter().map(|&name| (name, step.propositions.iter().any(|own| own == name)));
            step.via.extend((place > 0).then(|| step_told(values)));
            step.propositions.retain(|name| !of_steps.contains(&name.as_str()));
        }
        (holds, Some(trace))
    }
}
