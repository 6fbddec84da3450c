//! Leaves a wide input only such values as a model can tell apart.

use hashbrown::HashMap;

use crate::lang::{Binary, ExprId, Operator, System, VarId};
use crate::model::Domain;

/// An input with no more values is left as it is, and no more than this many bits of another are listed.
const FEW_VALUES: u64 = 64;
const MAX_BITS: u32 = 16;

/// What is read of an input.
#[derive(Default)]
struct Uses {
    /// The constants that it is compared with.
    constants: Vec<i64>,
    /// The bits that are read in any other way.
    bits: i64,
}

impl Uses {
    /// One value for each way in which the uses can come out, if those are few.
    fn values(&self, domain: &Domain) -> Option<Vec<i64>> {
        let interval = (domain.value(0), domain.value(domain.last_index()));
        if interval.0 > interval.1 {
            None
        } else if self.bits == 0 {
            let near =
                self.constants.iter().flat_map(|&value| [value.saturating_sub(1), value, value.saturating_add(1)]);
            Some(near.chain([interval.0]).map(|value| value.clamp(interval.0, interval.1)).collect())
        } else {
            let bits = self.bits & interval.1;
            let is_listed = matches!(domain, Domain::Word { is_signed: false, .. }) && self.constants.is_empty();
            let subsets = std::iter::successors(Some(bits), |&subset| (subset != 0).then(|| (subset - 1) & bits));
            (is_listed && bits.count_ones() <= MAX_BITS && bits != interval.1).then(|| subsets.collect())
        }
    }
}

impl System {
    pub(super) fn narrow_inputs(&mut self) {
        let is_wide = |variable: &VarId| {
            let declared = &self.variables[variable.index()];
            let is_numeric = matches!(declared.domain, Domain::Range { .. } | Domain::Word { .. });
            declared.is_input && declared.step.is_none() && is_numeric && declared.domain.last_index() >= FEW_VALUES
        };
        let wide = (0..self.variables.len()).map(VarId::new).filter(is_wide);
        let mut uses: HashMap<VarId, Uses> = wide.map(|variable| (variable, Uses::default())).collect();
        if uses.is_empty() {
            return;
        }
        // For each expression, the bits of its value that matter, comparisons of an input aside.
        let (exprs, mut wanted) = (&self.exprs, vec![0i64; self.exprs.len()]);
        let rules = self.variables.iter().filter_map(|variable| Some(variable.step?.values));
        rules.chain(self.step.iter().chain(&self.fairness).copied()).for_each(|id| wanted[id.index()] = -1);
        for id in (0..exprs.len()).rev().map(ExprId::new) {
            let (own, operands) = (wanted[id.index()], exprs.operands(id));
            let constant = operands.last().and_then(|&last| exprs.as_constant(last));
            let compared = |[a, b]: [usize; 2]| match exprs.operator(operands[a]) {
                Operator::Next(variable) => Some((variable, exprs.as_constant(operands[b])?)),
                _ => None,
            };
            let (comparison, bits) = match (exprs.operator(id), constant) {
                _ if own == 0 => continue,
                (Operator::Next(variable), _) => {
                    uses.entry(variable).and_modify(|uses| uses.bits |= own);
                    continue;
                }
                (Operator::NextIs(variable, value), _) => (Some((variable, value)), 0),
                (Operator::Binary(Binary::Less), _) => (compared([0, 1]).or(compared([1, 0])), -1),
                (Operator::Binary(Binary::BitAnd), Some(mask)) => (None, own & mask),
                (Operator::Binary(Binary::ShiftRight | Binary::ShiftRightUnsigned), Some(shift @ 0..64)) => {
                    (None, own << shift | i64::MIN)
                }
                _ => (None, -1),
            };
            match comparison {
                Some((variable, value)) => _ = uses.entry(variable).and_modify(|uses| uses.constants.push(value)),
                None => operands.iter().for_each(|operand| wanted[operand.index()] |= bits),
            }
        }
        for (variable, uses) in uses {
            let domain = &mut self.variables[variable.index()].domain;
            if let Some(mut values) = uses.values(domain) {
                values.sort_unstable();
                values.dedup();
                *domain = Domain::Listed(values.into_iter().map(|value| (value, value.to_string())).collect());
            }
        }
    }
}
