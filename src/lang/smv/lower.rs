//! Resolves names, and turns syntax into typed expressions for the explorer.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::ast::{Expr, Function, Infix, Kind};
use super::flatten::{Entity, Flat, Scope};
use crate::lang::{Defect, ExprId, MAX_DEPTH, System, VarId};
use crate::model::Domain;

/// Makes one expression of several scalars.
type Combine<'a, L> = dyn FnMut(&mut L, &[ExprId]) -> Result<ExprId, Defect> + 'a;

/// Symbolic constants are numbered from here, beyond all integers.
pub(super) const FIRST_SYMBOL: i64 = 1 << 62;
const SPELL_BOOLEANS: &str = "; the Boolean values are written TRUE and FALSE";
const MAX_EXPRESSIONS: usize = 20_000_000;
const MAX_SET: u32 = 1_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Boolean,
    Integer,
    Symbol,
    /// An integer or a symbol.
    Mixed,
    Word {
        is_signed: bool,
        width: u32,
    },
}

impl Sort {
    /// The least sort that has the values of both.
    pub fn join(self, other: Self) -> Option<Self> {
        let is_enumeration = |sort| matches!(sort, Self::Integer | Self::Symbol | Self::Mixed);
        if self == other { Some(self) } else { (is_enumeration(self) && is_enumeration(other)).then_some(Self::Mixed) }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean => f.write_str("boolean"),
            Self::Integer => f.write_str("integer"),
            Self::Symbol => f.write_str("symbolic"),
            Self::Mixed => f.write_str("integer or symbolic"),
            Self::Word { is_signed, width } => write!(f, "{}signed word[{width}]", if *is_signed { "" } else { "un" }),
        }
    }
}

/// A value or a set.
#[derive(Debug, Clone, Copy)]
pub(super) struct Typed {
    pub id: ExprId,
    pub sort: Sort,
}

#[derive(Debug, Clone)]
pub(super) enum Value {
    Single(Typed),
    /// With its first index.
    Array(i64, Arc<[Value]>),
}

#[derive(Clone)]
pub(super) struct Lowering {
    pub flat: Arc<Flat>,
    pub system: System,
    /// By full name. `None` while it is being lowered.
    pub values: HashMap<String, Option<Value>>,
    /// The input that says which process runs, if there are several.
    pub selector: Option<VarId>,
    /// Whether a comparison of a symbol with an integer is refused, and not just false.
    pub is_strict: bool,
    /// The offsets of the integer operations whose results can pass 32 bits.
    pub wrapping: BTreeSet<Option<usize>>,
    /// The full names that expressions have referred to.
    pub read: HashSet<String>,
    depth: usize,
    /// The indices of the outermost expression in progress, by their address. Each is asked for twice.
    indices: HashMap<(usize, Scope), Typed>,
}

pub(super) fn fail<T>(expr: &Expr, message: impl Into<String>) -> Result<T, Defect> {
    Err(Defect::new(expr.offset, message))
}

impl Lowering {
    pub fn new(flat: Flat) -> Self {
        let (mut system, greatest) = (System::default(), flat.processes as i64 - 1);
        let selector =
            (greatest > 0).then(|| system.declare("(process)".into(), Domain::Range { least: 0, greatest }, true));
        let flat = Arc::new(flat);
        Self {
            flat,
            system,
            values: HashMap::new(),
            selector,
            is_strict: false,
            wrapping: BTreeSet::new(),
            read: HashSet::new(),
            depth: 0,
            indices: HashMap::new(),
        }
    }

    fn nested<T>(&mut self, expr: &Expr, work: impl FnOnce(&mut Self) -> Result<T, Defect>) -> Result<T, Defect> {
        if self.depth > MAX_DEPTH {
            return fail(expr, format!("this is defined in a circle, or nested more than {MAX_DEPTH} deep"));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        if self.depth == 0 && !self.indices.is_empty() {
            self.indices = HashMap::new();
        }
        result
    }

    fn index(&mut self, expr: &Expr, scope: Scope) -> Result<Typed, Defect> {
        let key = (std::ptr::from_ref(expr).addr(), scope);
        self.indices
            .get(&key)
            .copied()
            .map_or_else(|| self.single(expr, scope).inspect(|&index| _ = self.indices.insert(key, index)), Ok)
    }

    /// The full name that an expression stands for, declared or not, if it has the form of a name. That of `main` is empty.
    pub fn path(&mut self, expr: &Expr, scope: Scope) -> Result<Option<String>, Defect> {
        self.nested(expr, |this| {
            let prefix = &this.flat.instances[scope].prefix;
            let path = match &expr.kind {
                Kind::Name(name) if name == "self" => prefix.trim_end_matches('.').to_owned(),
                Kind::Name(name) => format!("{prefix}{name}"),
                Kind::Field(field) => match this.base(&expr.operands[0], scope)? {
                    Some(base) if base.is_empty() => field.clone(),
                    Some(base) => format!("{base}.{field}"),
                    None => return Ok(None),
                },
                Kind::Index => {
                    let Some(base) = this.path(&expr.operands[0], scope)? else { return Ok(None) };
                    let index = this.index(&expr.operands[1], scope)?;
                    let Some(index) = this.system.exprs.as_constant(index.id) else { return Ok(None) };
                    format!("{base}[{index}]")
                }
                _ => return Ok(None),
            };
            match this.flat.entities.get(&path).cloned() {
                Some(Entity::Parameter(argument, caller)) => {
                    let inner = this.path(&argument, caller)?;
                    Ok(inner.filter(|inner| inner.is_empty() || this.flat.entities.contains_key(inner)).or(Some(path)))
                }
                _ => Ok(Some(path)),
            }
        })
    }

    /// The same before a dot, where a definition may stand for an instance.
    fn base(&mut self, expr: &Expr, scope: Scope) -> Result<Option<String>, Defect> {
        let path = self.path(expr, scope)?;
        match path.as_ref().and_then(|path| self.flat.entities.get(path).cloned()) {
            Some(Entity::Define(body, scope)) => self.nested(expr, |this| this.base(&body, scope)),
            _ => Ok(path),
        }
    }

    /// The value of what is declared under a full name.
    pub fn named(&mut self, path: &str, at: &Expr) -> Result<Option<Value>, Defect> {
        match (self.values.get(path), self.flat.entities.get(path).cloned()) {
            (Some(Some(value)), _) => Ok(Some(value.clone())),
            (Some(None), _) => fail(at, format!("`{path}` is defined in terms of itself")),
            (_, Some(Entity::Define(body, scope) | Entity::Parameter(body, scope))) => {
                self.values.insert(path.to_owned(), None);
                let value = self.lower(&body, scope).inspect_err(|_| _ = self.values.remove(path))?;
                self.values.insert(path.to_owned(), Some(value.clone()));
                Ok(Some(value))
            }
            (_, Some(Entity::Instance(scope))) if self.flat.instances[scope].is_process => {
                Ok(Some(Value::Single(self.process_name(scope))))
            }
            (_, Some(Entity::Instance(_))) => {
                fail(at, format!("`{path}` is an instance of a module, and has no value"))
            }
            _ => Ok(self.running(path).or_else(|| self.selection(path).map(Value::Single))),
        }
    }

    fn reference(&mut self, expr: &Expr, scope: Scope) -> Result<Value, Defect> {
        let (path, text) = (self.path(expr, scope)?, expr.to_string());
        let is_declared = path.as_ref().is_some_and(|path| self.flat.entities.contains_key(path));
        if let Some(symbol) = self.flat.constants.find(&text) {
            if is_declared {
                return fail(expr, format!("`{text}` is ambiguous: it is both a constant and declared here"));
            }
            return Ok(Value::Single(self.constant(FIRST_SYMBOL + symbol as i64, Sort::Symbol)));
        }
        self.read.extend(path.clone());
        if let Some(value) = path.map(|path| self.named(&path, expr)).transpose()?.flatten() {
            return Ok(value);
        }
        if expr.kind == Kind::Index {
            let (array, index) = (self.lower(&expr.operands[0], scope)?, self.index(&expr.operands[1], scope)?);
            return self.element(&array, index, expr);
        }
        let hint = match text.to_lowercase().as_str() {
            "true" | "false" => SPELL_BOOLEANS,
            _ if text.contains('-') => "; a `-` belongs to the name before it unless there is a space",
            _ => "",
        };
        Err(Defect {
            undeclared: Some(text.clone()),
            ..Defect::new(expr.offset, format!("`{text}` is not declared{hint}"))
        })
    }

    fn element(&mut self, array: &Value, index: Typed, at: &Expr) -> Result<Value, Defect> {
        let (Value::Array(first, elements), Sort::Integer | Sort::Word { .. }) = (array, index.sort) else {
            return fail(at, "only an array can be indexed, and only by a number");
        };
        let place =
            self.system.exprs.as_constant(index.id).and_then(|index| usize::try_from(index.checked_sub(*first)?).ok());
        if let Some(element) = place.and_then(|place| elements.get(place)) {
            return Ok(element.clone());
        }
        let outside = self.system.exprs.fault(Defect::new(at.offset, "this index is outside of its array"));
        self.merge(elements, at, &mut |this, results| Ok(this.system.exprs.switch(index.id, *first, results, outside)))
    }

    /// Makes one value of several of the same shape, element by element.
    pub fn merge(&mut self, values: &[Value], at: &Expr, combine: &mut Combine<'_, Self>) -> Result<Value, Defect> {
        if let Value::Array(first, elements) = &values[0] {
            let mut merged = Vec::new();
            for place in 0..elements.len() {
                let part = |value: &Value| match value {
                    Value::Array(_, others) if others.len() == elements.len() => Ok(others[place].clone()),
                    _ => fail(at, "these arrays differ in length"),
                };
                merged.push(self.merge(&values.iter().map(part).collect::<Result<Vec<_>, _>>()?, at, combine)?);
            }
            return Ok(Value::Array(*first, merged.into()));
        }
        let (mut ids, mut sort) = (Vec::new(), None::<Sort>);
        for value in values {
            let Value::Single(value) = value else { return fail(at, "this mixes arrays and single values") };
            let Some(joined) = sort.unwrap_or(value.sort).join(value.sort) else {
                let earlier = Typed { id: ids[0], sort: sort.unwrap_or(value.sort) };
                let hint = self.boolean_hint(&[earlier, *value], false);
                return fail(at, format!("this mixes {} and {} values{hint}", earlier.sort, value.sort));
            };
            ids.push(value.id);
            sort = Some(joined);
        }
        Ok(Value::Single(Typed { id: combine(self, &ids)?, sort: sort.unwrap_or(Sort::Boolean) }))
    }

    pub fn constant(&mut self, value: i64, sort: Sort) -> Typed {
        Typed { id: self.system.exprs.constant(value), sort }
    }

    pub fn lower(&mut self, expr: &Expr, scope: Scope) -> Result<Value, Defect> {
        let value = self.nested(expr, |this| this.construct(expr, scope))?;
        let traits =
            if let Value::Single(value) = &value { self.system.exprs.traits(value.id) } else { Default::default() };
        if traits.depth as usize > MAX_DEPTH || traits.breadth > MAX_SET || self.system.exprs.len() > MAX_EXPRESSIONS {
            return fail(
                expr,
                "this expression is nested too deeply or is too large, with its definitions written out",
            );
        }
        Ok(value)
    }

    fn construct(&mut self, expr: &Expr, scope: Scope) -> Result<Value, Defect> {
        let operands = &expr.operands;
        let all =
            |this: &mut Self| operands.iter().map(|operand| this.lower(operand, scope)).collect::<Result<Vec<_>, _>>();
        match &expr.kind {
            Kind::Name(_) | Kind::Field(_) | Kind::Index => self.reference(expr, scope),
            Kind::Array => Ok(Value::Array(0, all(self)?.into())),
            Kind::Set => all(self)
                .and_then(|members| self.merge(&members, expr, &mut |this, ids| Ok(this.system.exprs.union(ids)))),
            Kind::Call(Function::Next) => all(self).and_then(|operand| {
                self.merge(&operand, expr, &mut |this, ids| match this.system.exprs.traits(ids[0]).is_dynamic() {
                    true => fail(expr, "`next` cannot be applied to an input, or to another `next`"),
                    false => Ok(this.system.exprs.primed(ids[0])),
                })
            }),
            Kind::Infix(Infix::Equal | Infix::NotEqual) => {
                all(self).and_then(|sides| self.equation(&sides, expr)).map(Value::Single)
            }
            Kind::Case | Kind::Ternary => self.choice(expr, scope),
            Kind::Ctl(..) | Kind::Ltl(..) | Kind::Hole(..) => fail(expr, "a temporal operator cannot stand here"),
            _ => self.operation(expr, scope).map(Value::Single),
        }
    }

    fn choice(&mut self, expr: &Expr, scope: Scope) -> Result<Value, Defect> {
        let (mut conditions, mut results) = (Vec::new(), Vec::new());
        for arm in expr.operands.chunks(2) {
            conditions.push(if arm.len() == 2 {
                self.condition(&arm[0], scope)?
            } else {
                self.system.exprs.constant(true)
            });
            results.push(self.lower(&arm[arm.len() - 1], scope)?);
        }
        let otherwise = self.system.exprs.fault(Defect::new(expr.offset, "no condition of this `case` holds"));
        self.merge(&results, expr, &mut |this, results| {
            let arms: Vec<[ExprId; 2]> =
                conditions.iter().zip(results).map(|(&condition, &result)| [condition, result]).collect();
            Ok(this.system.exprs.case(&arms, otherwise))
        })
    }

    /// A value or a set, but no array.
    pub fn typed(&mut self, expr: &Expr, scope: Scope) -> Result<Typed, Defect> {
        if let Value::Single(value) = self.lower(expr, scope)? {
            Ok(value)
        } else {
            fail(expr, "an array cannot stand here")
        }
    }

    pub fn single(&mut self, expr: &Expr, scope: Scope) -> Result<Typed, Defect> {
        let value = self.typed(expr, scope)?;
        self.no_set(value, expr)
    }

    pub fn no_set(&self, value: Typed, at: &Expr) -> Result<Typed, Defect> {
        if self.system.exprs.traits(value.id).is_set {
            fail(at, "a set cannot stand here; use `in` to test for one")
        } else {
            Ok(value)
        }
    }

    pub fn condition(&mut self, expr: &Expr, scope: Scope) -> Result<ExprId, Defect> {
        match self.single(expr, scope)? {
            Typed { id, sort: Sort::Boolean } => Ok(id),
            other => {
                fail(expr, format!("this must be boolean, but is {}{}", other.sort, self.boolean_hint(&[other], true)))
            }
        }
    }

    /// The end of a message about these values, if 0 and 1 seem to stand for Booleans among them.
    pub fn boolean_hint(&self, values: &[Typed], wants_booleans: bool) -> &'static str {
        let is_bit = |value: &Typed| {
            let (constants, is_all) = self.system.exprs.constant_results(value.id);
            value.sort == Sort::Integer && is_all && constants.iter().all(|constant| (0..=1).contains(constant))
        };
        let wants_booleans = wants_booleans || values.iter().any(|value| value.sort == Sort::Boolean);
        if wants_booleans && values.iter().any(is_bit) { SPELL_BOOLEANS } else { "" }
    }

    pub fn integer_constant(&mut self, expr: &Expr, scope: Scope) -> Result<i64, Defect> {
        let value = self.single(expr, scope)?;
        let constant = self.system.exprs.as_constant(value.id).filter(|value| value.unsigned_abs() < 1 << 60);
        constant
            .filter(|_| value.sort == Sort::Integer)
            .map_or_else(|| fail(expr, "this must be a constant integer"), Ok)
    }
}
