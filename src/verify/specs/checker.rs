//! One exploration of a model, on which each of its specifications is then decided.

use super::invariant::violation;
use super::linear::{Product, under_globally};
use super::symbolic::Question;
use super::view::{Path, View, proposition_for};
use crate::base::{Meter, Names, StopReason, Warning, WarningKind};
use crate::lang::{
    Atom, Claim, ExprId, Front, Gates, Model, ReadError, ReadErrorKind, Specification, SpecificationKind, System,
};
use crate::logic::{Dag, Formula};
use crate::model::{Initial, Language, Side, StateId, StateSet, Structure};
use crate::verify::check::{Explanation, Named, Trace, explain_metered, holds_at};
use crate::verify::explore::{Explorer, warn_of_compassion};
use crate::verify::symbolic::{Found, Whole};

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
    /// For each `COMPASSION` constraint, if LTL needs them: the states that ask, and those that answer.
    compassion: Vec<[StateSet; 2]>,
    compassion_names: Vec<[String; 2]>,
}

impl SpecChecker {
    /// Explores what the decidable specifications depend on. Only the explorer's limits and observer count.
    pub fn new(model: &Model, explorer: &Explorer) -> Result<Self, ReadError> {
        let has = |kind| model.specifications().iter().any(|specification| specification.kind == kind);
        let (system, compassion_names) = system_for(model, has(SpecificationKind::Ltl))?;
        if has(SpecificationKind::Ctl) {
            warn_of_compassion(model);
        }
        let found = model.source().on_deep_stack(|| explorer.find(vec![(model, system)], &[]))?.remove(0);
        let (structure, unpruned) = match found {
            Found::Symbolic(structure) => (structure, None),
            Found::Listed(explored) => {
                let arena = &explored.arena;
                let may_lose = arena.has_fairness() || arena.rows().any(|row| arena.row(row).targets.is_empty());
                let unpruned = (may_lose && has(SpecificationKind::Invariant))
                    .then(|| Structure::unpruned(model.name(), model.language(), (*explored).clone()));
                (Structure::explored(model.name(), model.language(), *explored), unpruned)
            }
        };
        let compassion =
            compassion_names.iter().map(|names| names.each_ref().map(|name| structure.states_with(name))).collect();
        let checker = Self { model: model.clone(), structure, unpruned, compassion, compassion_names };
        let stopped = |reason| ReadError::new(model.name(), None, ReadErrorKind::Stopped(reason));
        checker.warn_of_no_compassion(&mut Meter::new(&explorer.limits)).map_err(stopped)?;
        Ok(checker)
    }

    fn warn_of_no_compassion(&self, meter: &mut Meter) -> Result<(), StopReason> {
        let never = Claim::constant(false);
        if !self.compassion.is_empty()
            && !self.structure.initial().is_empty()
            && self.decide(SpecificationKind::Ltl, &never, &never.gates(None), Initial::All, false, meter)?.0
        {
            let message = "no fair path meets the COMPASSION constraints, so every LTLSPEC holds";
            Warning::new(WarningKind::NoPaths, message).about(self.model.name()).emit();
        }
        Ok(())
    }

    pub fn model(&self) -> &Model {
        &self.model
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
            Some(formula) => explain_metered(formula, &self.bound(formula), &self.structure, meter)?,
            None => trace.map(|trace| Explanation { holds, trace, strategies: Vec::new() }).into_iter().collect(),
        };
        Ok(Some(SpecVerdict { holds, explanations }))
    }

    fn bound(&self, formula: &Formula) -> Dag {
        formula.bind(self.structure.players()).expect("its agents are the model's")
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
        let (needs_all, whole) = (initial.needs_every_state(Side::Positive), Whole::of(&self.structure));
        if kind.is_branching() {
            let formula = claim.formula(gates).expect("it is in CTL or ATL");
            if let Some(whole) = whole {
                return Ok((whole.holds(&formula, needs_all, meter)?, None));
            }
            let dag = self.bound(&formula);
            let named = Named { structure: &self.structure, formula: &formula };
            let verdicts = holds_at(&named, &dag, self.structure.initial(), meter)?;
            return Ok((if needs_all { !verdicts.contains(&false) } else { verdicts.contains(&true) }, None));
        } else if let Some(whole) = whole {
            let (exprs, compassion) = (&self.model.system().exprs, &self.compassion_names);
            let question = Question { kind, claim, exprs, compassion, needs_all, is_explained };
            return whole.with(meter, |machine| question.decide(machine, gates));
        }
        let structure =
            self.unpruned.as_ref().filter(|_| kind == SpecificationKind::Invariant).unwrap_or(&self.structure);
        let view = View::new(structure, claim, &self.model.system().exprs);
        if let Some(body) = under_globally(gates).filter(|_| needs_all && !structure.initial().is_empty()) {
            let states: Vec<StateId> = structure.arena().states().collect();
            let holds = Product::new(&view, &body, &self.compassion).violation(&states, false, meter)?.is_none();
            if holds || !is_explained {
                return Ok((holds, None));
            }
        }
        let mut product = (kind == SpecificationKind::Ltl).then(|| Product::new(&view, gates, &self.compassion));
        let groups: Vec<&[StateId]> =
            if needs_all { vec![structure.initial()] } else { structure.initial().chunks(1).collect() };
        let mut first: Option<Path> = None;
        for roots in groups {
            let found = match &mut product {
                Some(product) => product.violation(roots, is_explained && first.is_none(), meter)?,
                None => violation(&view, gates, roots, meter)?,
            };
            let Some(path) = found else { return Ok((true, None)) };
            first = first.or(Some(path));
        }
        Ok((false, first.filter(|_| is_explained).map(|path| view.trace(path))))
    }
}

pub(super) fn claim_of(specification: &Specification) -> Option<&Claim> {
    specification.claim.as_ref()?.as_deref().ok()
}

/// The model's system with the atoms of its specifications, and for LTL the propositions of its compassion.
fn system_for(model: &Model, has_ltl: bool) -> Result<(System, Vec<[String; 2]>), ReadError> {
    let mut system = System { is_narrowed: model.language() == Language::Smv, ..model.system().clone() };
    let mut names: Names = system.atoms.iter().map(|atom| &atom.name).collect();
    let (mut added, mut compassion): (Vec<(String, ExprId)>, _) = (Vec::new(), Vec::new());
    for claim in model.specifications().iter().flat_map(|specification| &specification.claim) {
        let claim = claim.as_ref().map_err(|defect| model.source().defect(defect.clone()))?;
        system.add_atoms_of(claim, &mut names);
        for (name, &meaning) in claim.atoms.iter().zip(&claim.meanings) {
            added.push((proposition_for(name, meaning, &system.exprs), system.exprs.or_false(meaning)));
        }
    }
    if let (Front::Smv(program), true) = (model.front(), has_ltl) {
        for (number, constraint) in (1..).zip(&program.compassion) {
            let conditions = constraint.conditions.clone().map_err(|defect| model.source().defect(defect))?;
            let pair = ["asks", "answers"].map(|side| format!("(compassion {number} {side})"));
            added.extend(pair.clone().into_iter().zip(conditions));
            compassion.push(pair);
        }
    }
    for (name, condition) in added.into_iter().filter(|(name, _)| names.len() == names.intern(name)) {
        let holds = if system.exprs.traits(condition).is_dynamic() { system.monitor(condition) } else { condition };
        system.atoms.push(Atom { name, holds, is_optional: false });
    }
    Ok((system, compassion))
}
