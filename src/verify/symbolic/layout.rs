//! Which bits each variable has, and their order.
//!
//! Wide variables that meet in arithmetic, comparisons or assignments have their bits interleaved, and form one *unit*.
//! Any other variable is a unit alone.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::bdd::{Bit, Point, Slot, slot};
use super::order::arrange;
use crate::lang::{Binary, ExprId, Operator, System, VarId, Variable};

/// A variable with so many bits is wide.
const WIDE: usize = 5;
/// The variables of an expression that reads no more than so many belong near each other.
const FEW_VARIABLES: usize = 3;

pub(super) struct Layout {
    /// For each variable, the bits of its index, the lowest first. One that is not used has none.
    bits: Vec<Vec<Bit>>,
    pub count: usize,
}

fn width(variable: &Variable) -> usize {
    (u64::BITS - variable.domain.last_index().leading_zeros()) as usize
}

/// For each variable, the first of its unit.
fn leaders(system: &System) -> Vec<usize> {
    fn find(leaders: &mut [usize], mut own: usize) -> usize {
        while leaders[own] != own {
            leaders[own] = leaders[leaders[own]];
            own = leaders[own];
        }
        own
    }
    let (exprs, mut leaders) = (&system.exprs, Vec::from_iter(0..system.variables.len()));
    let mut join = |a: usize, b: usize| {
        let (a, b) = (find(&mut leaders, a), find(&mut leaders, b));
        leaders[a.max(b)] = a.min(b);
        a
    };
    let is_wide = |variable: &usize| width(&system.variables[*variable]) >= WIDE;
    // For each expression, a wide variable that its value is made of.
    let mut sources: Vec<Option<usize>> = Vec::with_capacity(exprs.len());
    for id in (0..exprs.len()).map(ExprId::new) {
        let mut joined =
            |parts: &mut dyn Iterator<Item = &ExprId>| parts.filter_map(|part| sources[part.index()]).reduce(&mut join);
        let source = match (exprs.operator(id), exprs.operands(id)) {
            (Operator::Now(variable) | Operator::Next(variable), _) => Some(variable.index()).filter(is_wide),
            (Operator::Binary(Binary::Equal | Binary::Less), operands) => joined(&mut operands.iter()).and(None),
            (Operator::Case, operands) => joined(&mut operands.chunks(2).filter_map(<[ExprId]>::last)),
            (Operator::Switch(_), [_, parts @ ..]) | (Operator::Binary(_) | Operator::Union, parts) => {
                joined(&mut parts.iter())
            }
            _ => None,
        };
        sources.push(source);
    }
    for (index, variable) in system.variables.iter().enumerate().filter(|(index, _)| is_wide(index)) {
        let rules = [variable.initial, variable.step].into_iter().flatten();
        rules.filter_map(|rule| sources[rule.values.index()]).for_each(|source| _ = join(index, source));
    }
    (0..leaders.len()).map(|own| find(&mut leaders, own)).collect()
}

/// For each unit, those that it must be read with. `unit_of` is `None` for a variable that is not used.
fn neighbours(system: &System, unit_of: &[Option<usize>], units: usize) -> Vec<Vec<usize>> {
    let (exprs, mut neighbours) = (&system.exprs, vec![BTreeSet::new(); units]);
    let read = |id: ExprId| -> Vec<usize> {
        exprs.variables_read(vec![id]).iter().filter_map(|variable| unit_of[variable.index()]).collect()
    };
    let mut link = |own: usize, others: &[usize]| {
        for &other in others.iter().filter(|&&other| other != own) {
            neighbours[own].insert(other);
            neighbours[other].insert(own);
        }
    };
    for (variable, unit) in system.variables.iter().zip(unit_of) {
        variable.step.zip(*unit).into_iter().for_each(|(rule, unit)| link(unit, &read(rule.values)));
    }
    for units in
        system.step.iter().map(|&step| read(step)).filter(|units| units.len() * units.len() < 4 * unit_of.len())
    {
        units.iter().for_each(|&own| link(own, &units));
    }
    let mut small: Vec<Option<SmallVec<[usize; 2 * FEW_VARIABLES]>>> = Vec::with_capacity(exprs.len());
    for id in (0..exprs.len()).map(ExprId::new) {
        let own = exprs.operator(id).variable().and_then(|variable| unit_of[variable.index()]).into_iter().collect();
        let units = exprs.operands(id).iter().try_fold(own, |mut all: SmallVec<_>, operand| {
            all.extend_from_slice(small[operand.index()].as_ref()?);
            all.sort_unstable();
            all.dedup();
            (all.len() <= FEW_VARIABLES).then_some(all)
        });
        units.iter().for_each(|units| units.iter().for_each(|&own| link(own, units)));
        small.push(units);
    }
    neighbours.into_iter().map(Vec::from_iter).collect()
}

impl Layout {
    pub fn new(system: &System, used: &BTreeSet<VarId>) -> Self {
        let (leaders, variables) = (leaders(system), &system.variables);
        let (mut units, mut led) = (Vec::<Vec<usize>>::new(), vec![None; variables.len()]);
        let mut unit_of = vec![None; variables.len()];
        for variable in used.iter().map(|variable| variable.index()).filter(|&own| width(&variables[own]) > 0) {
            let unit = *led[leaders[variable]].get_or_insert(units.len());
            units.resize_with(units.len().max(unit + 1), Vec::new);
            units[unit].push(variable);
            unit_of[variable] = Some(unit);
        }
        let widest = |unit: &Vec<usize>| unit.iter().map(|&own| width(&variables[own])).max().unwrap_or(0);
        let mut layout = Self { bits: vec![Vec::new(); variables.len()], count: 0 };
        for unit in arrange(&neighbours(system, &unit_of, units.len())) {
            for place in (0..widest(&units[unit])).rev() {
                for &variable in units[unit].iter().filter(|&&own| place < width(&variables[own])) {
                    layout.bits[variable].insert(0, layout.count);
                    layout.count += 1;
                }
            }
        }
        layout
    }

    pub fn bits(&self, variable: VarId) -> &[Bit] {
        &self.bits[variable.index()]
    }

    pub fn slots(&self, variable: VarId, is_next: bool) -> impl Iterator<Item = Slot> {
        self.bits(variable).iter().map(move |&bit| slot(bit, is_next))
    }

    /// The slots of a variable, with their values where it has this index.
    pub fn literals(&self, variable: VarId, is_next: bool, index: u64) -> impl Iterator<Item = (Slot, bool)> {
        self.slots(variable, is_next).enumerate().map(move |(place, slot)| (slot, index >> place & 1 == 1))
    }

    pub fn index(&self, variable: VarId, is_next: bool, point: &Point) -> u64 {
        self.slots(variable, is_next).enumerate().map(|(place, slot)| u64::from(point[slot as usize]) << place).sum()
    }
}
