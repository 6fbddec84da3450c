//! The systems that a model is explored as, beyond that of its specifications.

use hashbrown::HashMap;

use crate::base::Names;
use crate::lang::{Atom, ExprId, Front, Model, Rule, Shapes, System, VarId};

/// The propositions that a model offers.
pub(super) fn offered(model: &Model) -> Names {
    match model.front() {
        Front::Smv(program) => program.offered(&mut program.namer()).iter().collect(),
        Front::Ispl(game) => game.system.atoms.iter().map(|atom| &atom.name).collect(),
    }
}

/// The system with those of the propositions that it can read. An ISPL model keeps its own. One that lacks a value
/// somewhere is left out if it `is_optional`, and else is false there.
pub(super) fn labelled(model: &Model, propositions: &Names, is_optional: bool) -> System {
    let Front::Smv(program) = model.front() else { return model.system().clone() };
    let mut namer = program.namer();
    for name in propositions.iter() {
        if let Ok(holds) = namer.atom(name, false) {
            let holds = if is_optional { holds } else { namer.system().exprs.or_false(holds) };
            namer.system().atoms.push(Atom { name: name.to_owned(), holds, is_optional });
        }
    }
    std::mem::take(namer.system())
}

/// All that a formula in SMV can name besides the state's variables.
pub(super) struct Vocabulary {
    system: System,
    symbols: Vec<String>,
    /// The definitions, the parameters, and the conditions of `COMPASSION`, each with its elements.
    terms: Vec<(String, Vec<ExprId>)>,
}

impl Vocabulary {
    /// `None` for ISPL, whose formulas name only propositions.
    pub fn of(model: &Model) -> Option<Self> {
        let Front::Smv(program) = model.front() else { return None };
        let mut namer = program.namer();
        let (symbols, mut terms) = (namer.symbols(), namer.terms());
        let conditions = program.compassion.iter().flat_map(|own| own.conditions.iter().flatten());
        terms.push(("(compassion)".to_owned(), conditions.copied().collect()));
        Some(Self { system: std::mem::take(namer.system()), symbols, terms })
    }

    pub fn shapes(&self) -> Shapes {
        Shapes::new(&self.system.exprs)
    }

    /// The pairs of its terms and a mutant's that differ in form, or `None` if the two do not have the same terms.
    pub fn differing(&self, shapes: &Shapes, mutant: &Self) -> Option<Vec<[ExprId; 2]>> {
        let outline = |own: &Self| own.terms.iter().map(|(name, ids)| (name.clone(), ids.len())).collect::<Vec<_>>();
        let is_same = shapes.comparing(&mutant.system.exprs);
        let [old, new] = [self, mutant].map(|own| own.terms.iter().flat_map(|term| &term.1).copied());
        (self.symbols == mutant.symbols && outline(self) == outline(mutant))
            .then(|| old.zip(new).filter(|&(old, new)| !is_same(old, new)).map(Into::into).collect())
    }

    /// Its system with the last step's inputs as part of the state. Two propositions say whether one of the `pairs`, of
    /// a term of the `model` and one of its own, differs in this state, or did in the last step.
    pub fn revealed(&self, model: &Self, pairs: &[[ExprId; 2]]) -> System {
        let (mut system, mut copies) = (self.system.clone(), HashMap::new());
        for input in (0..system.variables.len()).map(VarId::new) {
            if system.variables[input.index()].is_input {
                let domain = system.variables[input.index()].domain.clone();
                let rules = [system.exprs.constant(domain.value(0)), system.exprs.input(input)];
                let [initial, step] = rules.map(|values| Some(Rule { values, blame: None }));
                let record = system.declare("(input)".to_owned(), domain, false);
                (system.variables[record.index()].initial, system.variables[record.index()].step) = (initial, step);
                system.monitors += 1;
            }
        }
        let (exprs, mut differences) = (&mut system.exprs, [Vec::new(), Vec::new()]);
        for &[old, new] in pairs {
            let old = exprs.import(&model.system.exprs, old, &mut copies);
            let inclusions = [exprs.is_subset(old, new), exprs.is_subset(new, old)];
            let agrees = exprs.and(&inclusions);
            let agrees = exprs.or_false(agrees);
            differences[usize::from(exprs.traits(agrees).is_dynamic())].push(exprs.not(agrees));
        }
        let [now, in_step] = differences.map(|any| exprs.or(&any));
        for (name, holds) in [("(differs)", now), ("(differed)", system.monitor(in_step))] {
            system.atoms.push(Atom { name: name.to_owned(), holds, is_optional: false });
        }
        system
    }
}
