//! Where a mutant's compiled system differs from its model's.

use crate::lang::{ExprId, Front, Model, Rule, Shapes, VarId, Variable};
use crate::logic::Formula;

/// The differences between two models with the same declarations.
pub(super) struct Changes {
    /// The variables and inputs whose rule for a step differs.
    pub in_steps: Vec<VarId>,
    /// Those whose initial rule does.
    pub initially: Vec<VarId>,
    /// Whether a constraint differs, on states, on steps or on paths.
    pub has_constraints: bool,
    /// Whether an atom of a specification has another meaning.
    pub has_claims: bool,
}

fn path_constraints(model: &Model) -> Vec<ExprId> {
    let Front::Smv(program) = model.front() else { return Vec::new() };
    program.compassion.iter().flat_map(|own| own.conditions.iter().flatten()).copied().collect()
}

fn meanings(model: &Model) -> Vec<ExprId> {
    let claims = model.specifications().iter().flat_map(|specification| specification.claim.iter().flatten());
    claims.flat_map(|claim| &claim.meanings).copied().collect()
}

impl Changes {
    /// `shapes` are the model's. `None` if the variables differ.
    pub fn between(model: &Model, shapes: &Shapes, mutant: &Model) -> Option<Self> {
        let (old, new) = (model.system(), mutant.system());
        // In ISPL, an input picks the line of an evolution, and no formula can read it.
        let is_hidden = |own: &Variable| own.is_input && matches!(model.front(), Front::Ispl(_));
        let is_alike = |(a, b): (&Variable, &Variable)| {
            (&a.name, a.is_input) == (&b.name, b.is_input) && (a.domain == b.domain || is_hidden(a))
        };
        if old.variables.len() != new.variables.len() || !old.variables.iter().zip(&new.variables).all(is_alike) {
            return None;
        }
        let is_same = shapes.comparing(&new.exprs);
        let agree = |a: &[ExprId], b: &[ExprId]| a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| is_same(a, b));
        let changed = |rule: fn(&Variable) -> Option<Rule>| {
            let values = |own| rule(own).map(|rule| rule.values);
            let pairs = old.variables.iter().zip(&new.variables).enumerate();
            let differing = pairs.filter(|(_, (a, b))| !agree(values(a).as_slice(), values(b).as_slice()));
            differing.map(|(index, _)| VarId::new(index)).collect()
        };
        let constraints = [(&old.initial, &new.initial), (&old.step, &new.step), (&old.fairness, &new.fairness)];
        Some(Self {
            in_steps: changed(|variable| variable.step),
            initially: changed(|variable| variable.initial),
            has_constraints: constraints.iter().any(|(old, new)| !agree(old, new))
                || !agree(&path_constraints(model), &path_constraints(mutant)),
            has_claims: !agree(&meanings(model), &meanings(mutant)),
        })
    }

    pub fn variables(&self) -> Vec<VarId> {
        let mut all = [&self.in_steps[..], &self.initially].concat();
        all.sort_unstable();
        all.dedup();
        all
    }
}

/// For each variable, whether its value can bear on these specifications.
pub(super) fn cone(model: &Model, specifications: &[usize]) -> Vec<bool> {
    let (system, mut exprs) = (model.system(), model.system().exprs.clone());
    let claims = specifications.iter().flat_map(|&index| model.specifications()[index].claim.iter().flatten());
    let mut pending: Vec<ExprId> = claims.flat_map(|claim| &claim.meanings).copied().collect();
    if !specifications.is_empty() {
        pending.extend(system.step.iter().chain(&system.fairness).chain(&path_constraints(model)));
        if let Front::Ispl(game) = model.front() {
            // What an agent knows depends on all that it sees.
            let stated = specifications.iter().flat_map(|&index| &model.specifications()[index].formula);
            let knowers: Vec<&str> =
                stated.chain(&game.fairness).filter(|own| own.has_knowledge()).flat_map(Formula::agents).collect();
            for player in game.players.iter().filter(|player| knowers.contains(&player.name.as_str())) {
                pending.extend(player.observed.iter().map(|&seen| exprs.now(seen)));
            }
            let is_named = |name: &str| game.fairness.iter().any(|own| own.propositions().any(|own| own == name));
            pending.extend(system.atoms.iter().filter(|atom| is_named(&atom.name)).map(|atom| atom.holds));
        }
    }
    let (mut is_inside, mut seen) = (vec![false; system.variables.len()], vec![false; exprs.len()]);
    while let Some(id) = pending.pop() {
        match exprs.operator(id).variable() {
            _ if std::mem::replace(&mut seen[id.index()], true) => {}
            Some(read) => {
                let Variable { initial, step, .. } = system.variables[read.index()];
                is_inside[read.index()] = true;
                pending.extend([initial, step].into_iter().flatten().map(|rule| rule.values));
            }
            None => pending.extend(exprs.operands(id)),
        }
    }
    is_inside
}
