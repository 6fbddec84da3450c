//! Making expressions. Whatever is constant is folded.

use super::Defect;
use super::expr::{Binary, ExprId, Exprs, Operator, Traits, VarId};

const MAX_LISTED: u64 = 1 << 16;

impl Exprs {
    fn plain(&mut self, operator: Operator, operands: &[ExprId]) -> ExprId {
        self.add(operator, operands, Traits::default())
    }

    pub fn constant(&mut self, value: impl Into<i64>) -> ExprId {
        self.plain(Operator::Const(value.into()), &[])
    }

    pub fn now(&mut self, variable: VarId) -> ExprId {
        self.plain(Operator::Now(variable), &[])
    }

    pub fn next(&mut self, variable: VarId) -> ExprId {
        self.add(Operator::Next(variable), &[], Traits { reads_next: true, ..Traits::default() })
    }

    pub fn input(&mut self, variable: VarId) -> ExprId {
        self.add(Operator::Next(variable), &[], Traits { reads_input: true, ..Traits::default() })
    }

    /// An expression that is an error to evaluate.
    pub fn fault(&mut self, defect: Defect) -> ExprId {
        self.defects.push(defect);
        self.plain(Operator::Fault(self.defects.len() as u32 - 1), &[])
    }

    pub fn not(&mut self, operand: ExprId) -> ExprId {
        match self.operator(operand) {
            Operator::Const(value) => self.constant(value == 0),
            Operator::Not => self.operands(operand)[0],
            _ => self.plain(Operator::Not, &[operand]),
        }
    }

    pub fn and(&mut self, operands: &[ExprId]) -> ExprId {
        self.junction(Operator::And, operands)
    }

    pub fn or(&mut self, operands: &[ExprId]) -> ExprId {
        self.junction(Operator::Or, operands)
    }

    fn junction(&mut self, operator: Operator, operands: &[ExprId]) -> ExprId {
        let decisive = i64::from(operator == Operator::Or);
        let mut kept = Vec::with_capacity(operands.len());
        for &operand in operands {
            match self.operator(operand) {
                Operator::Const(value) if value == decisive => return operand,
                Operator::Const(_) => {}
                _ => kept.push(operand),
            }
        }
        // What the current state decides comes first, and the simplest of that.
        kept.sort_by_key(|&operand| (self.traits(operand).is_dynamic(), self.traits(operand).depth > 0));
        kept.dedup();
        match kept[..] {
            [] => self.constant(1 - decisive),
            [only] => only,
            _ => self.plain(operator, &kept),
        }
    }

    pub fn binary(&mut self, op: Binary, a: ExprId, b: ExprId) -> ExprId {
        let commutes = matches!(op, Binary::Equal | Binary::Iff | Binary::Multiply);
        let (a, b) = if commutes && self.as_constant(a).is_some() { (b, a) } else { (a, b) };
        match (op, self.operator(a), self.as_constant(b)) {
            (_, Operator::Const(a), Some(b)) => self.constant(op.apply(a, b)),
            (Binary::Iff, _, Some(0)) => self.not(a),
            (Binary::Iff | Binary::Multiply, _, Some(1))
            | (Binary::Add | Binary::ShiftLeft | Binary::ShiftRight, _, Some(0)) => a,
            (Binary::Equal, Operator::Now(variable), Some(value)) => self.plain(Operator::NowIs(variable, value), &[]),
            (Binary::Equal, Operator::Next(variable), Some(value)) => {
                self.add(Operator::NextIs(variable, value), &[], self.traits(a))
            }
            _ => self.plain(Operator::Binary(op), &[a, b]),
        }
    }

    /// The same, with a constant on the right.
    pub fn with_constant(&mut self, op: Binary, a: ExprId, b: i64) -> ExprId {
        let b = self.constant(b);
        self.binary(op, a, b)
    }

    /// The result of the first arm whose condition holds.
    pub fn case(&mut self, arms: &[[ExprId; 2]], mut otherwise: ExprId) -> ExprId {
        let mut operands = Vec::new();
        for &[condition, result] in arms {
            match self.as_constant(condition) {
                Some(0) => {}
                Some(_) => {
                    otherwise = result;
                    break;
                }
                None => operands.extend([condition, result]),
            }
        }
        operands.push(otherwise);
        if operands.len() == 1 { otherwise } else { self.plain(Operator::Case, &operands) }
    }

    /// The result at `index`, counted from `first`.
    pub fn switch(&mut self, index: ExprId, first: i64, results: &[ExprId], otherwise: ExprId) -> ExprId {
        let operands = [&[index], results, &[otherwise]].concat();
        match self.as_constant(index) {
            Some(index) => selected(&operands, first, index),
            None => self.plain(Operator::Switch(first), &operands),
        }
    }

    pub fn range(&mut self, least: i64, greatest: i64) -> ExprId {
        self.add(Operator::Range(least, greatest), &[], Traits { is_set: true, ..Traits::default() })
    }

    /// A set. Each member is a value, or a set itself.
    pub fn union(&mut self, members: &[ExprId]) -> ExprId {
        if let &[only] = members {
            only
        } else {
            self.add(Operator::Union, members, Traits { is_set: true, ..Traits::default() })
        }
    }

    /// Whether each value of `part` is one of `whole`.
    pub fn is_subset(&mut self, part: ExprId, whole: ExprId) -> ExprId {
        if let Some(&known) = self.subsets.get(&[part, whole]) {
            return known;
        }
        let is_part_split = self.traits(part).is_set && !matches!(self.operator(part), Operator::Range(..));
        let split = if is_part_split { part } else { whole };
        let inner = |exprs: &mut Self, piece| {
            if is_part_split { exprs.is_subset(piece, whole) } else { exprs.is_subset(part, piece) }
        };
        let result = match (self.operator(part), self.operator(split)) {
            (Operator::Range(least, greatest), _) if greatest.abs_diff(least) > MAX_LISTED => {
                self.fault(Defect::new(None, format!("a range on the left of `in` has over {MAX_LISTED} values")))
            }
            (Operator::Range(least, greatest), _) => {
                let members: Vec<ExprId> = (least..=greatest).map(|value| self.constant(value)).collect();
                let members = self.union(&members);
                self.is_subset(members, whole)
            }
            _ if !self.traits(split).is_set => self.binary(Binary::Equal, part, whole),
            (_, Operator::Range(least, greatest)) => {
                let below = self.constant(least.saturating_sub(1));
                let bounds = [
                    self.binary(Binary::Less, below, part),
                    self.with_constant(Binary::Less, part, greatest.saturating_add(1)),
                ];
                self.and(&bounds)
            }
            (_, operator) => {
                let mut operands = self.operands(split).to_vec();
                let count = operands.len();
                for (place, operand) in operands.iter_mut().enumerate() {
                    let is_result = match operator {
                        Operator::Case => place % 2 == 1 || place + 1 == count,
                        Operator::Switch(_) => place > 0,
                        _ => true,
                    };
                    if is_result {
                        *operand = inner(self, *operand);
                    }
                }
                match operator {
                    Operator::Union => {
                        self.junction(if is_part_split { Operator::And } else { Operator::Or }, &operands)
                    }
                    _ => self.plain(operator, &operands),
                }
            }
        };
        self.subsets.insert([part, whole], result);
        result
    }

    /// The expression in the next state. It must depend on the current one alone.
    pub fn primed(&mut self, id: ExprId) -> ExprId {
        if let Some(&known) = self.primes.get(&id) {
            return known;
        }
        let primed = match self.operator(id) {
            Operator::Now(variable) => self.next(variable),
            Operator::NowIs(variable, value) => {
                let next = self.next(variable);
                self.with_constant(Binary::Equal, next, value)
            }
            operator => {
                let mut operands = self.operands(id).to_vec();
                operands.iter_mut().for_each(|operand| *operand = self.primed(*operand));
                self.add(operator, &operands, Traits { is_set: self.traits(id).is_set, ..Traits::default() })
            }
        };
        self.primes.insert(id, primed);
        primed
    }
}

/// The result of a `Switch`.
#[inline]
pub(crate) fn selected(operands: &[ExprId], first: i64, index: i64) -> ExprId {
    let results = &operands[1..];
    results[(index.wrapping_sub(first) as u64).min(results.len() as u64 - 1) as usize]
}
