//! From modules to instances: every declaration under its full name, and every item with the instance that has it.

use std::sync::Arc;

use hashbrown::HashMap;

use super::ast::{Expr, Item, Kind, Module, Type};
use super::parser::unbounded;
use crate::base::Names;
use crate::lang::Defect;
use crate::lang::cursor::Entry;

/// The most items in all instances together, and the deepest that instances may be nested.
const MAX_ITEMS: usize = 2_000_000;
const MAX_NESTING: usize = 200;

/// An instance, by its number. That of `main` is 0.
pub(super) type Scope = usize;

#[derive(Debug, Clone)]
pub(super) struct Instance {
    /// Its full name with a dot at the end, or nothing for `main`.
    pub prefix: String,
    /// The process that it moves with. That of `main` is 0.
    pub process: usize,
    pub is_process: bool,
}

#[derive(Debug, Clone)]
pub(super) enum Entity {
    Instance(Scope),
    /// With the scope of its expression.
    Parameter(Arc<Expr>, Scope),
    Define(Arc<Expr>, Scope),
    /// It has its value once the variables are declared.
    Variable,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Flat {
    pub instances: Vec<Instance>,
    pub processes: usize,
    pub entities: HashMap<String, Entity>,
    pub constants: Names,
    /// In the order of the text, with each instance's items where it is declared.
    pub items: Vec<(Scope, Arc<Entry<Item>>)>,
}

struct Flattener<'a> {
    flat: Flat,
    modules: HashMap<&'a str, &'a Module>,
    /// The modules that are being instantiated or pasted.
    open: Vec<&'a str>,
}

pub(super) fn flatten(modules: &[Module]) -> Result<Flat, Defect> {
    let mut flattener = Flattener { flat: Flat::default(), modules: HashMap::new(), open: Vec::new() };
    for module in modules {
        if flattener.modules.insert(&module.name, module).is_some() {
            return Err(Defect::new(module.offset, format!("there are two modules `{}`", module.name)));
        }
    }
    flattener.flat.instances.push(Instance { prefix: String::new(), process: 0, is_process: true });
    flattener.flat.processes = 1;
    flattener.paste("main", &[], [0, 0], None)?;
    Ok(flattener.flat)
}

impl Flat {
    pub fn declare(&mut self, name: String, entity: Entity, offset: Option<usize>) -> Result<(), Defect> {
        let taken = self.entities.try_insert(name, entity).err();
        taken.map_or(Ok(()), |taken| Err(Defect::new(offset, format!("`{}` is declared twice", taken.entry.key()))))
    }

    fn add_constants(&mut self, values: &[Expr]) {
        for value in values.iter().filter(|value| matches!(value.kind, Kind::Name(_) | Kind::Field(_))) {
            self.constants.intern(&value.to_string());
        }
    }
}

impl<'a> Flattener<'a> {
    /// Adds a module's items to an instance. The arguments are expressions of the caller.
    fn paste(
        &mut self,
        name: &str,
        arguments: &[Arc<Expr>],
        [scope, caller]: [Scope; 2],
        offset: Option<usize>,
    ) -> Result<(), Defect> {
        let fail = |message| Err(Defect::new(offset, message));
        let module = match self.modules.get(name) {
            Some(&module) => module,
            None if name == "integer" || name == "real" => return Err(unbounded(name, offset)),
            None => return fail(format!("there is no module `{name}`")),
        };
        if self.open.contains(&name) {
            return fail(format!("the module `{name}` contains itself"));
        } else if self.open.len() > MAX_NESTING || self.flat.items.len() > MAX_ITEMS {
            return fail(format!(
                "instances are nested over {MAX_NESTING} deep or have over {MAX_ITEMS} items, which are the limits"
            ));
        } else if module.parameters.len() != arguments.len() {
            return fail(format!(
                "the module `{name}` takes {} argument(s), not {}",
                module.parameters.len(),
                arguments.len()
            ));
        }
        let prefix = self.flat.instances[scope].prefix.clone();
        for (parameter, argument) in module.parameters.iter().zip(arguments) {
            self.flat.declare(
                format!("{prefix}{parameter}"),
                Entity::Parameter(Arc::clone(argument), caller),
                Some(module.offset),
            )?;
        }
        self.open.push(&module.name);
        for entry in &module.items {
            self.flat.items.push((scope, Arc::clone(entry)));
            match &entry.item {
                Item::Instance { name, module, arguments, is_process } => {
                    let inner = self.flat.instances.len();
                    let process = if *is_process { self.flat.processes } else { self.flat.instances[scope].process };
                    self.flat.processes += usize::from(*is_process);
                    self.flat.instances.push(Instance {
                        prefix: format!("{prefix}{name}."),
                        process,
                        is_process: *is_process,
                    });
                    self.flat.declare(format!("{prefix}{name}"), Entity::Instance(inner), name.offset)?;
                    self.paste(module, arguments, [inner, scope], name.offset)?;
                }
                Item::Isa(module) => self.paste(module, &[], [scope; 2], Some(entry.span.start))?,
                Item::Constants(values) => self.flat.add_constants(values),
                Item::Variable { declared, .. } => {
                    let parts = std::iter::successors(Some(declared), |declared| match declared {
                        Type::Array(_, element) => Some(element),
                        _ => None,
                    });
                    if let Some(Type::Enumeration(values)) = parts.last() {
                        self.flat.add_constants(values);
                    }
                }
                _ => {}
            }
        }
        self.open.pop();
        Ok(())
    }
}
