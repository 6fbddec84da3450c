//! The propositions that a variable gives by default.

use hashbrown::HashMap;

use crate::explore::{System, VarId};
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
                let compared = compared.get(&VarId::new(index)).map_or(&[][..], Vec::as_slice);
                atoms.extend(thresholds(domain, compared).into_iter().map(|index| atom("<=", index)));
            }
        }
    }
    atoms
}

/// The ends, both sides of the constants that the model compares with, small powers of two, and eighths.
fn thresholds(domain: &Domain, compared: &[i64]) -> Vec<u64> {
    let last = domain.last_index();
    let near = compared.iter().chain(&[0]).filter_map(|&value| domain.index(value)).take(FEW_VALUES as usize / 4);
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
