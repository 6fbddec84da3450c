//! One exploration of a model, on which each of its specifications is then decided.

use super::invariant::violation;
use super::view::{View, proposition_for};
use crate::base::{Meter, Names, StopReason};
use crate::lang::{Atom, Claim, Gates, Model, ReadError, Specification, SpecificationKind, System};
use crate::model::{Initial, Language, Side, StateId, Structure};
use crate::verify::check::{Explanation, Named, Trace, explain, holds_at};
use crate::verify::explore::{Explorer, warn_of_compassion};

#[derive(Debug, Clone)]
pub(crate) struct SpecVerdict {
    pub holds: bool,
    /// For CTL and ATL, one for each initial state. For any other kind, one counterexample if it fails.
    pub explanations: Vec<Explanation>,
}

pub(crate) struct SpecChecker {
    model: Model,
    structure: Structure,
    /// With the states that have no fair path, if an invariant may see some.
    unpruned: Option<Structure>,
}

impl SpecChecker {
    /// Explores what the decidable specifications depend on. Only the explorer's limits and observer count.
    pub fn new(model: &Model, explorer: &Explorer) -> Result<Self, ReadError> {
        let has = |kind| model.specifications().iter().any(|specification| specification.kind == kind);
        let system = system_for(model)?;
        if has(SpecificationKind::Ctl) {
            warn_of_compassion(model);
        }
        let explored = model.source().on_deep_stack(|| explorer.states(model, system, &[]))?;
        let arena = &explored.arena;
        let may_lose = arena.has_fairness() || arena.rows().any(|row| arena.row(row).targets.is_empty());
        let unpruned = (may_lose && has(SpecificationKind::Invariant))
            .then(|| Structure::unpruned(model.name(), model.language(), explored.clone()));
        let structure = Structure::explored(model.name(), model.language(), explored);
        Ok(Self { model: model.clone(), structure, unpruned })
    }

    /// What formulas see of the model.
    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// The verdict on the model's specification of this number, or `None` if that is skipped.
    pub fn check(
        &self,
        index: usize,
        initial: Initial,
        is_explained: bool,
        meter: &mut Meter,
    ) -> Result<Option<SpecVerdict>, StopReason> {
        let specification = &self.model.specifications()[index];
        let Some(claim) = claim_of(specification) else { return Ok(None) };
        let (holds, trace) =
            self.decide(specification.kind, claim, &claim.gates(None), initial, is_explained, meter)?;
        let explanations = match specification.formula.as_ref().filter(|_| is_explained) {
            Some(formula) => explain(formula, &self.structure).unwrap_or_default(),
            None => trace.map(|trace| Explanation { holds, trace, strategies: Vec::new() }).into_iter().collect(),
        };
        Ok(Some(SpecVerdict { holds, explanations }))
    }

    /// Whether the gates of a claim hold. Where they do not, and are not in CTL or ATL, it can give a counterexample.
    pub(super) fn decide(
        &self,
        kind: SpecificationKind,
        claim: &Claim,
        gates: &Gates,
        initial: Initial,
        is_explained: bool,
        meter: &mut Meter,
    ) -> Result<(bool, Option<Trace>), StopReason> {
        let needs_all = initial.needs_every_state(Side::Positive);
        if kind != SpecificationKind::Invariant {
            let formula = claim.formula(gates).expect("it is in CTL or ATL");
            let dag = formula.bind(self.structure.players()).expect("its agents are the model's");
            let named = Named { structure: &self.structure, formula: &formula };
            let verdicts = holds_at(&named, &dag, self.structure.initial(), meter)?;
            return Ok((if needs_all { !verdicts.contains(&false) } else { verdicts.contains(&true) }, None));
        }
        let view = View::new(self.unpruned.as_ref().unwrap_or(&self.structure), claim, &self.model.system().exprs);
        let roots = view.structure.initial();
        let groups: Vec<&[StateId]> = if needs_all { vec![roots] } else { roots.chunks(1).collect() };
        let mut first = None;
        for roots in groups {
            let Some(path) = violation(&view, gates, roots, meter)? else { return Ok((true, None)) };
            first = first.or(Some(path));
        }
        Ok((false, first.filter(|_| is_explained).map(|(start, moves)| view.trace(start, &moves, None))))
    }
}

pub(super) fn claim_of(specification: &Specification) -> Option<&Claim> {
    specification.claim.as_ref().filter(|_| specification.is_decidable())?.as_deref().ok()
}

/// The model's system, with the atoms of its specifications.
fn system_for(model: &Model) -> Result<System, ReadError> {
    let mut system = System { is_narrowed: model.language() == Language::Smv, ..model.system().clone() };
    let mut names: Names = system.atoms.iter().map(|atom| &atom.name).collect();
    for claim in model.specifications().iter().filter(|own| own.is_decidable()).flat_map(|own| &own.claim) {
        let claim = claim.as_ref().map_err(|defect| model.source().defect(defect.clone()))?;
        system.add_atoms_of(claim, &mut names);
        for (name, &meaning) in claim.atoms.iter().zip(&claim.meanings) {
            let name = proposition_for(name, meaning, &system.exprs);
            if names.len() == names.intern(&name) {
                let condition = system.exprs.or_false(meaning);
                let holds = system.monitor(condition);
                system.atoms.push(Atom { name, holds, is_optional: false });
            }
        }
    }
    Ok(system)
}
