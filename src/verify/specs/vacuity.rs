//! The parts of a specification that could be anything.
//!
//! A part under an even number of negations can only help by being true, so if the specification holds with `FALSE` in
//! its place, it holds with every formula there. Under an odd number the same goes for `TRUE`. A part that counts both
//! ways, such as a side of `<->`, is not tested.

use std::ops::Range;

use super::checker::{SpecChecker, claim_of};
use crate::base::{Meter, StopReason};
use crate::lang::{Claim, Connective, Gate, Linear, Specification, SpecificationKind};
use crate::logic::{Op, Quantifier, Temporal};
use crate::model::Initial;

/// So many of the parts beside a vacuous one are tried as its cause.
const MAX_CAUSES: usize = 8;

/// A part of a specification that has no bearing on its verdict.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Vacuity {
    /// As the model's text has it, on one line.
    pub text: String,
    /// Its bytes in that text.
    pub range: Range<usize>,
    /// Such as "the premise `x = 3` is never true".
    pub reason: String,
    /// Whether the model never puts the part to the test, as its premise is false or no path gets there. That is
    /// mostly a mistake. Otherwise the part is only superfluous, and something stronger holds.
    pub is_untested: bool,
}

struct Search<'a> {
    checker: &'a SpecChecker,
    kind: SpecificationKind,
    claim: &'a Claim,
}

impl SpecChecker {
    /// The largest parts of the specification of this number that could each be anything, in the order of the text.
    /// There are none if it fails in some initial state, or is skipped.
    pub fn vacuity(&self, index: usize, meter: &mut Meter) -> Result<Vec<Vacuity>, StopReason> {
        let specification @ &Specification { kind, .. } = &self.model().specifications()[index];
        let Some(claim) = claim_of(specification) else { return Ok(Vec::new()) };
        let search = Search { checker: self, kind, claim };
        // Each part with the value that is worst for the verdict, and its parent.
        let (mut pending, mut found) = (vec![(claim.parts.len() - 1, false, None)], Vec::new());
        while let Some((part, worst, parent)) = pending.pop() {
            if matches!(claim.parts[part].connective, Connective::Plain(Gate::Op(Op::Const(_)))) {
                continue;
            }
            let is_tested =
                parent.is_none_or(|parent| !search.stands_for(parent, part, worst)) && !search.may_guard(part);
            if is_tested && search.holds(claim, Some((part, worst)), meter)? {
                let range = claim.parts[part].span.range();
                let (reason, is_untested) = search.reason(part, parent, meter)?;
                found.push(Vacuity { text: search.text(part), range, reason, is_untested });
                continue;
            }
            let operands = claim.parts[part].operands.iter().enumerate().rev();
            let signed = operands.filter_map(|(place, &operand)| Some((operand, search.is_negated(part, place)?)));
            pending.extend(signed.map(|(operand, is_negated)| (operand, worst != is_negated, Some(part))));
        }
        Ok(found)
    }
}

impl Search<'_> {
    fn holds(&self, claim: &Claim, replaced: Option<(usize, bool)>, meter: &mut Meter) -> Result<bool, StopReason> {
        meter.tick(100 * claim.parts.len())?;
        Ok(self.checker.decide(self.kind, claim, &claim.gates(replaced), Initial::All, false, meter)?.0)
    }

    fn text(&self, part: usize) -> String {
        self.checker.model().excerpt(self.claim.parts[part].span)
    }

    /// Whether the operand at this place works against the part. `None` if it counts both ways.
    fn is_negated(&self, part: usize, place: usize) -> Option<bool> {
        let part = &self.claim.parts[part];
        match part.connective {
            Connective::Iff | Connective::Xor => None,
            Connective::Case => (place % 2 == 1 || place + 1 == part.operands.len()).then_some(false),
            Connective::Plain(Gate::Op(Op::Not)) => Some(true),
            Connective::Plain(Gate::Op(Op::Implies)) => Some(place == 0),
            _ => Some(false),
        }
    }

    /// The value with which an operand settles its parent, if that is a plain connective of two or more.
    fn decisive(&self, parent: usize, part: usize) -> Option<bool> {
        match self.claim.parts[parent].connective {
            Connective::Plain(Gate::Op(Op::And)) => Some(false),
            Connective::Plain(Gate::Op(Op::Or)) => Some(true),
            Connective::Plain(Gate::Op(Op::Implies)) => Some(self.claim.parts[parent].operands[0] != part),
            _ => None,
        }
    }

    /// Whether this value of the part makes its parent a constant, which has been tried.
    fn stands_for(&self, parent: usize, part: usize, value: bool) -> bool {
        self.claim.parts[parent].connective == Connective::of(Op::Not) || self.decisive(parent, part) == Some(value)
    }

    /// Whether the part may be what keeps another from a bad index or a division by zero. Without it, the other would
    /// be read where it has no value.
    fn may_guard(&self, part: usize) -> bool {
        let (claim, system) = (self.claim, self.checker.model().system());
        let atoms = |parts: &mut dyn Iterator<Item = usize>| -> Vec<_> {
            let atom = |own: usize| match claim.parts[own].connective {
                Connective::Plain(Gate::Op(Op::Prop(atom))) => Some(claim.meanings[atom.index()]),
                _ => None,
            };
            parts.filter_map(atom).collect()
        };
        if claim.meanings.iter().all(|&meaning| !system.exprs.traits(meaning).may_fault) {
            return false;
        }
        let inside = claim.extent(part);
        let mut partial = atoms(&mut (0..claim.parts.len()).filter(|other| !inside.contains(other)));
        partial.retain(|&meaning| system.exprs.traits(meaning).may_fault);
        let at_risk = system.exprs.variables_read(partial);
        system.exprs.variables_read(atoms(&mut inside.clone())).iter().any(|variable| at_risk.contains(variable))
    }

    /// Whether a part has this value at all times.
    fn is_always(&self, part: usize, value: bool, meter: &mut Meter) -> Result<bool, StopReason> {
        let always = match self.kind {
            SpecificationKind::Invariant => None,
            SpecificationKind::Ltl => Some(Gate::Linear(Linear::Globally)),
            _ => Some(Gate::Op(Op::Temporal(Temporal::Globally, Quantifier::All))),
        };
        self.holds(
            &self.claim.part_under(part, (!value).then_some(Gate::Op(Op::Not)).into_iter().chain(always)),
            None,
            meter,
        )
    }

    /// With whether the part is untested.
    fn reason(&self, part: usize, parent: Option<usize>, meter: &mut Meter) -> Result<(String, bool), StopReason> {
        let Some(parent) = parent else {
            let has_initial = self.checker.structure().summary().initial_states > 0;
            return Ok((format!("the model has no {}", if has_initial { "fair path" } else { "initial state" }), true));
        };
        let (connective, operands) = (self.claim.parts[parent].connective, &self.claim.parts[parent].operands);
        let others: Vec<usize> = operands.iter().copied().filter(|&other| other != part).collect();
        for &other in others.iter().take(MAX_CAUSES) {
            let Some(value) = self.decisive(parent, other) else { break };
            let (role, how) =
                match (connective == Connective::of(Op::Implies), value, self.is_always(other, value, meter)?) {
                    (true, false, true) => ("the premise ", "is never true"),
                    (true, false, false) => ("the premise ", "is false wherever it matters"),
                    (true, true, true) => ("the conclusion ", "is always true"),
                    (true, true, false) => ("the conclusion ", "holds without it"),
                    (false, false, true) => ("", "is never true"),
                    (false, true, true) => ("", "is always true"),
                    (false, _, false) => continue,
                };
            return Ok((format!("{role}`{}` {how}", self.text(other)), !value));
        }
        Ok(match (connective, &others[..]) {
            (Connective::Case, _) => ("its branch is not taken where it matters".to_owned(), true),
            (_, []) => (format!("`{}` is settled without it, as no fair path goes on there", self.text(parent)), true),
            (Connective::Plain(Gate::Op(Op::And | Op::Or)), _) => {
                ("the specification holds without it".to_owned(), false)
            }
            (_, [other, ..]) => (format!("`{}` settles `{}` alone", self.text(*other), self.text(parent)), false),
        })
    }
}
