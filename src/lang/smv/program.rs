//! A compiled SMV model. It keeps its names, as propositions are given to it later.

use super::assemble::Assembly;
use super::ast::{Expr, Item, Kind, Spec};
use super::atoms::of_variables;
use super::expression::{Extra, parse_expression};
use super::flatten::{Entity, Scope, flatten};
use super::formula::translate;
use super::lower::{Lowering, Value, fail};
use super::parser::parse;
use crate::base::{WarningKind, on_deep_stack};
use crate::lang::model::Compiled;
use crate::lang::{Claim, Defect, ExprId, Front, Span, Specification, SpecificationKind, System};

pub(crate) const WRAPS: &str = "this arithmetic can pass 32 bits, and then wraps around as it does in NuSMV";

/// A `COMPASSION` constraint: a fair path that meets the first condition again and again also meets the second so.
#[derive(Clone)]
pub(crate) struct Compassion {
    pub offset: usize,
    /// An error counts only for LTL.
    pub conditions: Result<[ExprId; 2], Defect>,
}

#[derive(Clone)]
pub(crate) struct Program {
    lowering: Lowering,
    /// What it offers as propositions, if they compile.
    atoms: Vec<String>,
    pub compassion: Vec<Compassion>,
}

pub(in crate::lang) fn compile(text: &str) -> Result<Compiled, Defect> {
    let mut lowering = Lowering::new(flatten(&parse(text)?)?);
    let defines = Assembly::run(&mut lowering)?;
    let mut atoms = [of_variables(&lowering.system), defines].concat();
    let (mut specifications, mut compassion) = (Vec::new(), Vec::new());
    for (scope, entry) in lowering.flat.items.clone() {
        match &entry.item {
            Item::Spec(spec) => specifications.push(lowering.specification(spec, entry.span, scope, &mut atoms)?),
            Item::Compassion(pair) => {
                let conditions = match &pair[..] {
                    [a, b] => lowering.condition(a, scope).and_then(|a| Ok([a, lowering.condition(b, scope)?])),
                    _ => Err(Defect::new(entry.span.start, "COMPASSION takes two conditions")),
                };
                compassion.push(Compassion { offset: entry.span.start, conditions });
            }
            _ => {}
        }
    }
    specifications.sort_by_key(|specification| specification.kind != SpecificationKind::Ctl);
    let wrapping = std::mem::take(&mut lowering.wrapping).into_iter();
    let warnings = wrapping.map(|offset| (WarningKind::OtherTool, Defect::new(offset, WRAPS))).collect();
    Ok(Compiled { front: Front::Smv(Program { lowering, atoms, compassion }), specifications, warnings })
}

impl Program {
    pub fn system(&self) -> &System {
        &self.lowering.system
    }

    /// It must be used and dropped on the deep stack.
    pub fn namer(&self) -> Namer {
        Namer(self.lowering.clone())
    }

    /// The condition with this text, which may speak of inputs and next values. It must run on the deep stack.
    pub(in crate::lang) fn condition(&mut self, text: &str) -> Option<ExprId> {
        self.lowering.condition(&parse_expression(text, None, Extra::Nothing).ok()?, 0).ok()
    }

    /// The propositions that it offers by itself.
    pub fn offered(&self, namer: &mut Namer) -> Vec<String> {
        self.atoms.iter().filter(|atom| namer.atom(atom, false).is_ok()).cloned().collect()
    }
}

/// Syntax trees and arrays are dropped by recursion, and the last owner may be on any thread.
impl Drop for Program {
    fn drop(&mut self) {
        let trees = (std::mem::take(&mut self.lowering.flat), std::mem::take(&mut self.lowering.values));
        _ = on_deep_stack(move || drop(trees));
    }
}

/// A copy of a model's system, in which more expressions can be compiled.
pub(crate) struct Namer(Lowering);

impl Namer {
    /// The proposition with this text. With `is_foreign`, it is another model's, and must compare like with like.
    pub fn atom(&mut self, text: &str, is_foreign: bool) -> Result<ExprId, Defect> {
        let expr = parse_expression(text, None, Extra::Nothing).map_err(|defect| Defect { offset: None, ..defect })?;
        self.0.is_strict = is_foreign;
        self.0.wrapping.clear();
        self.0.state_condition(&expr)
    }

    /// Whether the last proposition has arithmetic of its own that can wrap around.
    pub fn has_wrapped(&self) -> bool {
        !self.0.wrapping.is_empty()
    }

    pub fn system(&mut self) -> &mut System {
        &mut self.0.system
    }

    /// The named constants, in the order of their numbers.
    pub fn symbols(&self) -> Vec<String> {
        self.0.flat.constants.iter().map(String::from).collect()
    }

    /// Each definition and parameter that has a value, with its elements, sorted by name.
    pub fn terms(&mut self) -> Vec<(String, Vec<ExprId>)> {
        let (flat, mut terms) = (self.0.flat.clone(), Vec::new());
        let mut entities: Vec<(&String, &Entity)> = flat.entities.iter().collect();
        entities.sort_unstable_by_key(|entity| entity.0);
        for (path, entity) in entities {
            let (Entity::Define(body, _) | Entity::Parameter(body, _)) = entity else { continue };
            let (mut pending, mut elements) = (Vec::from_iter(self.0.named(path, body).ok().flatten()), Vec::new());
            while let Some(value) = pending.pop() {
                match value {
                    Value::Single(single) => elements.push(single.id),
                    Value::Array(_, inner) => pending.extend(inner.iter().cloned()),
                }
            }
            terms.push((path.clone(), elements));
        }
        terms
    }
}

impl Lowering {
    /// Only one in CTL must compile. Its atoms are added to `offered`.
    fn specification(
        &mut self,
        spec: &Spec,
        span: Span,
        scope: Scope,
        offered: &mut Vec<String>,
    ) -> Result<Specification, Defect> {
        let name = spec.name.as_ref().map(|name| format!("{}{name}", self.flat.instances[scope].prefix));
        let formula = spec.formula.as_ref().map(|formula| {
            let scope = spec.context.as_ref().map_or(Ok(scope), |context| self.instance(context, scope))?;
            formula.as_ref().map(|formula| self.qualified(formula, scope)).map_err(Defect::clone)
        });
        let text = formula.iter().flatten().next().map_or_else(|| spec.text.clone(), Expr::to_string);
        match formula.map(|formula| self.claim(&formula?, spec.kind, offered)) {
            Some(Err(defect)) if spec.kind == SpecificationKind::Ctl => Err(defect),
            claim => Ok(Specification { name, ..Specification::new(spec.kind, text, span, claim) }),
        }
    }

    fn instance(&mut self, name: &Expr, scope: Scope) -> Result<Scope, Defect> {
        match self.path(name, scope)?.and_then(|path| self.flat.entities.get(&path)) {
            Some(&Entity::Instance(scope)) => Ok(scope),
            _ => fail(name, format!("`{name}` is no instance of a module")),
        }
    }

    fn claim(&mut self, formula: &Expr, kind: SpecificationKind, offered: &mut Vec<String>) -> Result<Claim, Defect> {
        let (mut claim, mut atoms) = (Claim::default(), Vec::new());
        translate(formula, &mut claim, &mut atoms)?;
        offered.extend(claim.atoms.iter().map(String::from));
        self.check_parts(formula, kind)?;
        claim.meanings = atoms.into_iter().map(|atom| self.condition(atom, 0)).collect::<Result<_, _>>()?;
        Ok(claim)
    }

    fn check_parts(&mut self, formula: &Expr, kind: SpecificationKind) -> Result<(), Defect> {
        match (&formula.kind, kind) {
            (Kind::Ctl(..), SpecificationKind::Ltl) => fail(formula, "an LTLSPEC cannot have an operator of CTL"),
            (Kind::Ctl(..) | Kind::Ltl(..), SpecificationKind::Invariant) => {
                fail(formula, "an INVARSPEC cannot have a temporal operator")
            }
            _ if formula.is_temporal => formula.operands.iter().try_for_each(|part| self.check_parts(part, kind)),
            (_, SpecificationKind::Ctl) => self.state_condition(formula).map(drop),
            _ => self.condition(formula, 0).map(drop),
        }
    }

    /// An instance's expression as `main` would write it.
    fn qualified(&self, expr: &Expr, scope: Scope) -> Expr {
        let prefix = &self.flat.instances[scope].prefix;
        let is_constant = matches!(expr.kind, Kind::Name(_) | Kind::Field(_))
            && self.flat.constants.find(&expr.to_string()).is_some();
        let path = |text: &str| parse_expression(text, Some(expr), Extra::Nothing).unwrap_or_else(|_| expr.clone());
        let kind = match &expr.kind {
            _ if is_constant || prefix.is_empty() => return expr.clone(),
            Kind::Name(name) if name == "self" => return path(prefix.trim_end_matches('.')),
            Kind::Name(name) => return path(&format!("{prefix}{name}")),
            other => other.clone(),
        };
        Expr { kind, operands: expr.operands.iter().map(|operand| self.qualified(operand, scope)).collect(), ..*expr }
    }

    fn state_condition(&mut self, expr: &Expr) -> Result<ExprId, Defect> {
        let id = self.condition(expr, 0)?;
        match self.system.exprs.traits(id).is_dynamic() {
            true => fail(expr, "CTL cannot speak of `next`, of an input or of `running`"),
            false => Ok(id),
        }
    }
}
