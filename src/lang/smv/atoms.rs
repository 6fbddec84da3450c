//! The propositions that variables and definitions give by default.

use hashbrown::{HashMap, HashSet};

use super::lower::{FIRST_SYMBOL, Lowering, Sort, Typed, Value};
use crate::lang::{System, VarId};
use crate::model::Domain;

/// A range or a word with more values than this gets thresholds, and about as many.
const FEW_VALUES: u64 = 32;

pub(super) fn of_variables(system: &System) -> Vec<String> {
    let mut compared: HashMap<VarId, Vec<i64>> = HashMap::new();
    system.exprs.comparisons().for_each(|(variable, value)| compared.entry(variable).or_default().push(value));
    let mut atoms = Vec::new();
    for (index, variable) in system.variables.iter().enumerate().filter(|(_, variable)| !variable.is_input) {
        let (name, domain) = (&variable.name, &variable.domain);
        let atom = |relation: &str, index| format!("{name} {relation} {}", domain.spell(index));
        match domain {
            Domain::Boolean(_) => atoms.push(name.clone()),
            _ if matches!(domain, Domain::Listed(_)) || domain.last_index() < FEW_VALUES => {
                atoms.extend((0..=domain.last_index()).map(|index| atom("=", index)));
            }
            _ => {
                let rules = [variable.initial, variable.step].into_iter().flatten();
                let mut named = compared.remove(&VarId::new(index)).unwrap_or_default();
                named.extend(rules.flat_map(|rule| system.exprs.constant_results(rule.values).0));
                atoms.extend(thresholds(domain, &named).into_iter().map(|index| atom("<=", index)));
            }
        }
    }
    atoms
}

/// A Boolean one is a proposition. Another gives one for each value, if those are a few constants.
pub(super) fn of_definition(lowering: &Lowering, name: String, value: &Value, atoms: &mut Vec<String>) {
    match *value {
        Value::Array(first, ref elements) => {
            for (index, element) in (first..).zip(elements.iter()).take(FEW_VALUES as usize) {
                of_definition(lowering, format!("{name}[{index}]"), element, atoms);
            }
        }
        Value::Single(Typed { sort: Sort::Boolean, .. }) => atoms.push(name),
        Value::Single(Typed { sort: Sort::Word { .. }, .. }) => {}
        Value::Single(Typed { id, .. }) => {
            let (values, is_all) = lowering.system.exprs.constant_results(id);
            let spelled = |value: i64| match usize::try_from(value.saturating_sub(FIRST_SYMBOL)) {
                Ok(symbol) if symbol < lowering.flat.constants.len() => {
                    format!("{name} = {}", lowering.flat.constants.name(symbol))
                }
                _ => format!("{name} = {value}"),
            };
            if is_all && (2..=FEW_VALUES as usize).contains(&values.len()) {
                atoms.extend(values.into_iter().map(spelled));
            }
        }
    }
}

/// The ends, both sides of the constants that the model names with it, small powers of two, and eighths.
fn thresholds(domain: &Domain, named: &[i64]) -> Vec<u64> {
    let (last, mut seen) = (domain.last_index(), HashSet::new());
    let near = named.iter().chain(&[0]).filter_map(|&value| domain.index(value));
    let near = near.filter(|&index| seen.insert(index)).take(FEW_VALUES as usize / 2);
    let powers = (0..6).filter_map(|power| domain.index(1 << power));
    let eighths = (1..8).map(|eighth| (u128::from(last) * eighth / 8) as u64);
    let mut indices: Vec<u64> =
        near.flat_map(|index| [index.saturating_sub(1), index]).chain(powers).chain(eighths).collect();
    indices.extend([0, last - 1]);
    indices.retain(|&index| index < last);
    indices.sort_unstable();
    indices.dedup();
    indices
}
