//! A model that is ready to be explored, once it has been given its propositions.

use super::assemble::Assembly;
use super::ast::{Expr, Item, Kind, Program};
use super::atoms::of_variables;
use super::expression::{Extra, parse_expression};
use super::flatten::{Entity, Scope, flatten};
use super::formula::{collect_atoms, translate};
use super::lower::{Lowering, fail};
use crate::lang::{Defect, ExprId, System};
use crate::logic::{FormulaBuilder, Specification};

pub(crate) struct Model<'a> {
    lowering: Lowering<'a>,
    /// The propositions that it offers by itself.
    pub atoms: Vec<String>,
    /// Its CTL specifications in the names of `main`, each with its offset.
    pub specifications: Vec<(Specification, Option<usize>)>,
    /// The keywords of its other specifications.
    pub skipped: Vec<&'a str>,
    /// Where it has a `COMPASSION` constraint.
    pub compassion: Option<usize>,
}

impl<'a> Model<'a> {
    pub fn new(program: &'a Program) -> Result<Self, Defect> {
        let mut lowering = Lowering::new(flatten(program)?);
        let defines = Assembly::run(&mut lowering)?;
        let atoms = [of_variables(&lowering.system), defines].concat();
        let mut model = Self { lowering, atoms, specifications: Vec::new(), skipped: Vec::new(), compassion: None };
        for (scope, item) in model.lowering.flat.items.clone() {
            match item {
                Item::CtlSpec(formula, context) => model.add_specification(formula, context.as_ref(), scope)?,
                Item::OtherSpec(keyword, formula) => {
                    model.skipped.push(keyword);
                    if let Some(formula) = formula {
                        collect_atoms(&model.qualified(formula, scope), &mut model.atoms);
                    }
                }
                Item::Compassion(offset) => model.compassion = Some(*offset),
                _ => {}
            }
        }
        let mut atoms = std::mem::take(&mut model.atoms);
        atoms.retain(|atom| model.atom(atom, None, false).is_ok());
        Ok(Self { atoms, ..model })
    }

    fn add_specification(&mut self, formula: &Expr, context: Option<&Expr>, mut scope: Scope) -> Result<(), Defect> {
        if let Some(context) = context {
            scope = match self.lowering.path(context, scope)?.and_then(|path| self.lowering.flat.entities.get(&path)) {
                Some(&Entity::Instance(scope)) => scope,
                _ => return fail(context, format!("`{context}` is no instance of a module")),
            };
        }
        let (formula, mut builder) = (self.qualified(formula, scope), FormulaBuilder::default());
        self.check_atoms(&formula)?;
        collect_atoms(&formula, &mut self.atoms);
        let root = translate(&formula, &mut builder)?;
        self.specifications
            .push((Specification { text: formula.to_string(), formula: Some(builder.formula(root)) }, formula.offset));
        Ok(())
    }

    fn check_atoms(&mut self, formula: &Expr) -> Result<(), Defect> {
        match formula.is_temporal {
            true => formula.operands.iter().try_for_each(|operand| self.check_atoms(operand)),
            false => self.state_condition(formula).map(drop),
        }
    }

    /// An instance's expression as `main` would write it.
    fn qualified(&self, expr: &Expr, scope: Scope) -> Expr {
        let (flat, prefix) = (&self.lowering.flat, &self.lowering.flat.instances[scope].prefix);
        let is_constant =
            matches!(expr.kind, Kind::Name(_) | Kind::Field(_)) && flat.constants.find(&expr.to_string()).is_some();
        let path = |text: &str| parse_expression(text, expr.offset, Extra::Nothing).unwrap_or_else(|_| expr.clone());
        let kind = match &expr.kind {
            _ if is_constant || prefix.is_empty() => return expr.clone(),
            Kind::Name(name) if name == "self" => return path(prefix.trim_end_matches('.')),
            Kind::Name(name) => return path(&format!("{prefix}{name}")),
            other => other.clone(),
        };
        Expr { kind, operands: expr.operands.iter().map(|operand| self.qualified(operand, scope)).collect(), ..*expr }
    }

    fn state_condition(&mut self, expr: &Expr) -> Result<ExprId, Defect> {
        let id = self.lowering.condition(expr, 0)?;
        match self.lowering.system.exprs.traits(id).is_dynamic() {
            true => fail(expr, "CTL cannot speak of `next`, of an input or of `running`"),
            false => Ok(id),
        }
    }

    /// The proposition with this text. An error is blamed on `origin`. With `is_foreign`, it is another
    /// model's, and must compare like with like.
    pub fn atom(&mut self, text: &str, origin: Option<usize>, is_foreign: bool) -> Result<ExprId, Defect> {
        let expr =
            parse_expression(text, origin, Extra::Nothing).map_err(|defect| Defect { offset: origin, ..defect })?;
        self.lowering.is_strict = is_foreign;
        self.state_condition(&expr)
    }

    pub fn system(&mut self) -> &mut System {
        &mut self.lowering.system
    }
}
