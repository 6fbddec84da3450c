//! The value of an expression in a state, while only some next values are chosen.
//!
//! A value is remembered for as long as the choices that it has read stand. So what depends on the
//! state alone is computed once for all of its successors, and a shared part once for all of its uses.

use crate::lang::{Defect, ExprId, Exprs, Operator, System, VarId, selected};

/// Why an expression has no value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stuck {
    Needs(VarId),
    Fault(u32),
}

pub(super) type Value = Result<i64, Stuck>;

#[derive(Debug, Clone, Copy)]
struct Memo {
    value: Value,
    /// The latest choice that it has read: its place on the trail, and its serial number.
    level: usize,
    serial: u64,
}

pub(super) struct Evaluator<'a> {
    pub exprs: &'a Exprs,
    pub now: Vec<i64>,
    /// For each variable, its next value and the level of that choice; level 0 if there is none.
    next: Vec<(i64, usize)>,
    /// The choices that stand, each with a number that is never used again. The first is the state.
    trail: Vec<(VarId, u64)>,
    serials: u64,
    memos: Vec<Memo>,
    /// The highest level that the evaluation in progress has read.
    level_read: usize,
    /// The operators evaluated so far.
    pub steps: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(exprs: &'a Exprs, variables: usize) -> Self {
        Self {
            exprs,
            now: vec![0; variables],
            next: vec![(0, 0); variables],
            trail: vec![(VarId::default(), 1)],
            serials: 1,
            memos: vec![Memo { value: Ok(0), level: 0, serial: 0 }; exprs.len()],
            level_read: 0,
            steps: 0,
        }
    }

    /// To be called once `now` has changed. No choice may stand.
    pub fn enter_state(&mut self) {
        self.serials += 1;
        self.trail[0].1 = self.serials;
    }

    /// Adds the values of these variables in the state to a message.
    pub fn placed(&self, mut defect: Defect, system: &System, variables: &[VarId]) -> Defect {
        const SHOWN: usize = 12;
        let entry = |variable: &VarId| {
            let (declared, value) = (&system.variables[variable.index()], self.now[variable.index()]);
            format!("{} = {}", declared.name, declared.domain.spell(declared.domain.index(value).unwrap_or(0)))
        };
        if !variables.is_empty() {
            let entries: Vec<String> = variables.iter().take(SHOWN).map(entry).collect();
            let more = if variables.len() > SHOWN { ", ..." } else { "" };
            defect.message += &format!(", in the reachable state {}{more}", entries.join(", "));
        }
        defect
    }

    pub fn level(&self) -> usize {
        self.trail.len() - 1
    }

    #[inline]
    pub fn choose(&mut self, variable: VarId, value: i64) {
        self.serials += 1;
        self.next[variable.index()] = (value, self.trail.len());
        self.trail.push((variable, self.serials));
    }

    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        for (variable, _) in self.trail.drain(level + 1..) {
            self.next[variable.index()].1 = 0;
        }
    }

    #[inline]
    pub fn chosen(&self, variable: VarId) -> Option<i64> {
        let (value, level) = self.next[variable.index()];
        (level > 0).then_some(value)
    }

    #[inline]
    fn read_next(&mut self, variable: VarId) -> Value {
        self.level_read = self.level_read.max(self.next[variable.index()].1);
        self.chosen(variable).ok_or(Stuck::Needs(variable))
    }

    #[inline(always)]
    pub fn value(&mut self, id: ExprId) -> Value {
        match self.exprs.operator(id) {
            Operator::Const(value) => Ok(value),
            Operator::Now(variable) => Ok(self.now[variable.index()]),
            Operator::NowIs(variable, value) => Ok((self.now[variable.index()] == value).into()),
            Operator::Next(variable) => self.read_next(variable),
            Operator::NextIs(variable, value) => Ok((self.read_next(variable)? == value).into()),
            _ => self.remembered(id),
        }
    }

    #[inline(never)]
    fn remembered(&mut self, id: ExprId) -> Value {
        let Memo { value, level, serial } = self.memos[id.index()];
        if self.trail.get(level).is_some_and(|choice| choice.1 == serial) && (value.is_ok() || level == self.level()) {
            self.level_read = self.level_read.max(if value.is_ok() { level } else { 0 });
            return value;
        }
        let outer = std::mem::take(&mut self.level_read);
        let value = self.compute(id);
        let level = if value.is_ok() { self.level_read } else { self.level() };
        self.memos[id.index()] = Memo { value, level, serial: self.trail[level].1 };
        // A value never rests on a part that has none.
        self.level_read = outer.max(if value.is_ok() { level } else { 0 });
        value
    }

    fn compute(&mut self, id: ExprId) -> Value {
        let (operator, operands) = (self.exprs.operator(id), self.exprs.operands(id));
        self.steps += 1;
        match operator {
            Operator::Fault(number) => Err(Stuck::Fault(number)),
            Operator::OrFalse => match self.value(operands[0]) {
                Err(Stuck::Fault(_)) => {
                    // Which choices the fault rests on is not known.
                    self.level_read = self.level();
                    Ok(0)
                }
                value => value,
            },
            Operator::Not => Ok(self.value(operands[0])? ^ 1),
            Operator::And | Operator::Or => {
                let (decisive, mut stuck) = (i64::from(operator == Operator::Or), None);
                for &operand in operands {
                    let before = std::mem::take(&mut self.level_read);
                    match self.value(operand) {
                        Ok(value) if value == decisive => return Ok(value),
                        Ok(_) => {}
                        Err(reason) => {
                            stuck = stuck.filter(|earlier| matches!(earlier, Stuck::Needs(_))).or(Some(reason))
                        }
                    }
                    self.level_read = self.level_read.max(before);
                }
                stuck.map_or(Ok(decisive ^ 1), Err)
            }
            Operator::Binary(op) => Ok(op.apply(self.value(operands[0])?, self.value(operands[1])?)),
            _ => {
                let result = self.result(id)?;
                self.value(result)
            }
        }
    }

    /// The operand that a `Case` or a `Switch` comes to.
    #[inline]
    pub fn result(&mut self, id: ExprId) -> Result<ExprId, Stuck> {
        let operands = self.exprs.operands(id);
        if let Operator::Switch(first) = self.exprs.operator(id) {
            return Ok(selected(operands, first, self.value(operands[0])?));
        }
        for arm in operands.chunks_exact(2) {
            if self.value(arm[0])? != 0 {
                return Ok(arm[1]);
            }
        }
        Ok(operands[operands.len() - 1])
    }

    /// Appends the values of a set, as ranges. Any other expression is a set of one.
    pub fn members(&mut self, id: ExprId, ranges: &mut Vec<(i64, i64)>) -> Result<(), Stuck> {
        match self.exprs.operator(id) {
            _ if !self.exprs.traits(id).is_set => ranges.push(self.value(id).map(|value| (value, value))?),
            Operator::Range(least, greatest) => ranges.push((least, greatest)),
            Operator::Union => {
                for &member in self.exprs.operands(id) {
                    self.members(member, ranges)?;
                }
            }
            _ => {
                let result = self.result(id)?;
                self.members(result, ranges)?;
            }
        }
        Ok(())
    }
}

/// The error of an expression at a step where it has one: a fault, or else a value that its target cannot have. `value`
/// gives a variable's value before the step or after it.
pub(crate) fn error_at(
    system: &System,
    shown: &[VarId],
    value: impl Fn(VarId, bool) -> i64,
    values: ExprId,
    target: Option<(VarId, usize)>,
) -> Defect {
    let mut evaluator = Evaluator::new(&system.exprs, system.variables.len());
    for variable in (0..system.variables.len()).map(VarId::new) {
        evaluator.now[variable.index()] = value(variable, false);
        evaluator.choose(variable, value(variable, true));
    }
    let defect = match (evaluator.members(values, &mut Vec::new()), target) {
        (Err(Stuck::Fault(number)), _) => system.exprs.defects[number as usize].clone(),
        (_, Some((variable, blame))) => system.variables[variable.index()].overflow(Some(blame)),
        _ => Defect::new(None, "an expression has no value"),
    };
    evaluator.placed(defect, system, shown)
}
