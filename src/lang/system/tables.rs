//! Long tables as decision trees, so that a state looks only at its own lines.
//!
//! A table is a wide disjunction, conjunction, union or `case`. Its lines mostly have a *guard*: intervals for
//! variables of the current state, outside of which the line has no effect and no fault. The tree splits on such a
//! variable, and each half keeps the lines whose guard it can meet, in their order.

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::HashMap;

use super::expr::Traits;
use super::interval::{ANY, Interval, hull};
use super::{Binary, ExprId, Exprs, Operator, System, VarId};

/// A table with fewer lines is as quickly read through.
const WIDE: usize = 32;
/// So many lines are not split further.
const LEAF: usize = 4;
/// A guard names no more variables than this, which keeps deep conjunctions cheap.
const MAX_GUARDED: usize = 64;
/// Lines that go to both halves may make a tree of `n` lines as large as `n` to this power.
const GROWTH: f64 = 1.25;

type Guard = Rc<BTreeMap<VarId, Interval>>;

#[derive(Clone)]
struct Line {
    /// An operand, or the condition and the result of an arm.
    parts: [ExprId; 2],
    guard: Guard,
}

/// How the propositions that hold in a state are found.
#[derive(Debug, Clone, Default)]
pub(crate) struct LabelTable {
    /// The set of the numbers of those that hold, of all but the others.
    pub listed: Option<ExprId>,
    /// The numbers of those that are evaluated one by one.
    pub others: Vec<usize>,
}

struct Indexer<'a> {
    exprs: &'a mut Exprs,
    /// For each expression that there was at the start, how many have it as an operand.
    uses: Vec<u32>,
    indexed: HashMap<ExprId, ExprId>,
    guards: HashMap<(ExprId, bool), Guard>,
}

impl System {
    /// Rewrites the tables of its steps and its propositions. No value changes.
    pub fn index_tables(&mut self) -> LabelTable {
        let all_steps = self.exprs.add(Operator::And, &self.step, Traits::default());
        let mut uses = vec![0; self.exprs.len()];
        (0..uses.len()).flat_map(|id| self.exprs.operands(ExprId::new(id))).for_each(|used| uses[used.index()] += 1);
        let mut indexer = Indexer { exprs: &mut self.exprs, uses, indexed: HashMap::new(), guards: HashMap::new() };
        let indexed = indexer.index(all_steps);
        if indexed != all_steps {
            self.step = vec![indexed];
        }
        let rules = self.variables.iter_mut().filter_map(|variable| Some(&mut variable.step.as_mut()?.values));
        let atoms = self.atoms.iter_mut().map(|atom| &mut atom.holds);
        rules.chain(atoms).chain(&mut self.fairness).for_each(|id| *id = indexer.index(*id));
        indexer.labels(&self.atoms.iter().map(|atom| atom.holds).collect::<Vec<_>>())
    }
}

impl Indexer<'_> {
    /// Propositions form a table where many of them each pin one variable to a value.
    fn labels(&mut self, atoms: &[ExprId]) -> LabelTable {
        let (guards, mut pinning): (Vec<Guard>, HashMap<VarId, usize>) =
            (atoms.iter().map(|&atom| self.guard(atom, true)).collect(), HashMap::new());
        let pinned =
            |guard: &Guard| guard.iter().filter(|(_, to)| to.0 == to.1).map(|(&own, _)| own).collect::<Vec<_>>();
        guards.iter().flat_map(pinned).for_each(|variable| *pinning.entry(variable).or_default() += 1);
        let (mut lines, mut others, nothing) = (Vec::new(), Vec::new(), self.exprs.union(&[]));
        for (number, (&atom, guard)) in atoms.iter().zip(guards).enumerate() {
            if self.exprs.traits(atom).may_fault || pinned(&guard).iter().all(|variable| pinning[variable] <= WIDE) {
                others.push(number);
            } else {
                let arm = [atom, self.exprs.constant(number as i64)];
                lines.push(Line { parts: [self.exprs.case(&[arm], nothing); 2], guard });
            }
        }
        LabelTable { listed: (!lines.is_empty()).then(|| self.tree(Operator::Union, lines, nothing)), others }
    }

    fn index(&mut self, id: ExprId) -> ExprId {
        if self.exprs.operands(id).is_empty() {
            return id;
        } else if let Some(&known) = self.indexed.get(&id) {
            return known;
        }
        let (operator, flat) = (self.exprs.operator(id), self.flattened(id));
        let operands: Vec<ExprId> = flat.iter().map(|&operand| self.index(operand)).collect();
        let width = 1 + usize::from(operator == Operator::Case);
        let is_table = matches!(operator, Operator::And | Operator::Or | Operator::Union | Operator::Case);
        let result = if is_table && flat.len() >= WIDE * width {
            let line = |(old, new): (&[ExprId], &[ExprId])| Line {
                parts: [new[0], new[width - 1]],
                guard: match operator {
                    Operator::Union if !self.exprs.traits(old[0]).is_set => Guard::default(),
                    _ => self.guard(old[0], operator != Operator::And),
                },
            };
            let lines = flat.chunks_exact(width).zip(operands.chunks_exact(width)).map(line).collect();
            self.tree(operator, lines, operands[operands.len() - 1])
        } else if operands == flat {
            id
        } else {
            self.exprs.add(operator, &operands, Traits { is_set: self.exprs.traits(id).is_set, ..Traits::default() })
        };
        self.indexed.insert(id, result);
        result
    }

    /// Its operands, with those of the nested expressions that only continue it.
    fn flattened(&self, id: ExprId) -> Vec<ExprId> {
        let (operator, mut flat) = (self.exprs.operator(id), Vec::new());
        let mut pending: Vec<ExprId> = self.exprs.operands(id).iter().rev().copied().collect();
        while let Some(operand) = pending.pop() {
            let continues = matches!(operator, Operator::And | Operator::Or | Operator::Union)
                || (operator == Operator::Case && pending.is_empty());
            if continues && self.exprs.operator(operand) == operator && self.uses[operand.index()] == 1 {
                pending.extend(self.exprs.operands(operand).iter().rev());
            } else {
                flat.push(operand);
            }
        }
        flat
    }

    /// Outside of this guard, a condition has the value that is not `wanted`, and a set is empty.
    fn guard(&mut self, id: ExprId, wanted: bool) -> Guard {
        if let Some(known) = self.guards.get(&(id, wanted)) {
            return Rc::clone(known);
        }
        let (exprs, one) = (&*self.exprs, |variable, interval| Rc::new(BTreeMap::from([(variable, interval)])));
        let is_empty = |id| exprs.operator(id) == Operator::Union && exprs.operands(id).is_empty();
        let guard = match (exprs.operator(id), exprs.operands(id)) {
            (Operator::Case, &[condition, _, otherwise]) if is_empty(otherwise) => self.guard(condition, true),
            _ if exprs.traits(id).is_set => Guard::default(),
            (Operator::NowIs(variable, value), _) if wanted => one(variable, (value, value)),
            (Operator::Now(variable), _) => one(variable, (wanted.into(), wanted.into())),
            (Operator::Not, &[operand]) => self.guard(operand, !wanted),
            (Operator::Binary(Binary::Less), &[a, b]) => match (exprs.operator(a), exprs.operator(b), wanted) {
                (Operator::Now(own), Operator::Const(bound), true) => one(own, (ANY.0, bound.saturating_sub(1))),
                (Operator::Now(own), Operator::Const(bound), false) => one(own, (bound, ANY.1)),
                (Operator::Const(bound), Operator::Now(own), true) => one(own, (bound.saturating_add(1), ANY.1)),
                (Operator::Const(bound), Operator::Now(own), false) => one(own, (ANY.0, bound)),
                _ => Guard::default(),
            },
            (operator @ (Operator::And | Operator::Or), operands) => {
                let guards: Vec<Guard> = Vec::from(operands).into_iter().map(|own| self.guard(own, wanted)).collect();
                Rc::new(if wanted == (operator == Operator::And) { all_of(&guards) } else { any_of(&guards) })
            }
            _ => Guard::default(),
        };
        self.guards.insert((id, wanted), Rc::clone(&guard));
        guard
    }

    /// `otherwise` is for a `case` alone.
    fn tree(&mut self, operator: Operator, lines: Vec<Line>, otherwise: ExprId) -> ExprId {
        let mut intervals: BTreeMap<VarId, Vec<Interval>> = BTreeMap::new();
        for (&variable, &interval) in lines.iter().filter(|_| lines.len() > LEAF).flat_map(|line| &*line.guard) {
            intervals.entry(variable).or_default().push(interval);
        }
        if let Some((variable, pivot)) = best_split(&mut intervals, lines.len()) {
            let interval = |line: &Line| line.guard.get(&variable).copied().unwrap_or(ANY);
            let below = lines.iter().filter(|line| interval(line).0 < pivot).cloned().collect();
            let above = lines.iter().filter(|line| interval(line).1 >= pivot).cloned().collect();
            let [below, above] = [below, above].map(|half| self.tree(operator, half, otherwise));
            let value = self.exprs.now(variable);
            let is_below = self.exprs.with_constant(Binary::Less, value, pivot);
            return self.exprs.case(&[[is_below, below]], above);
        } else if operator == Operator::Case {
            return self.exprs.case(&lines.iter().map(|line| line.parts).collect::<Vec<_>>(), otherwise);
        }
        // It may be several tables, each on a variable of its own.
        let (count, mut operands, mut groups) = (lines.len(), Vec::new(), BTreeMap::<VarId, Vec<Line>>::new());
        for line in lines {
            let mentions = |variable: &VarId| intervals.get(variable).map_or(0, Vec::len);
            match line.guard.keys().copied().max_by_key(mentions).filter(|key| (WIDE..count).contains(&mentions(key))) {
                Some(key) => groups.entry(key).or_default().push(line),
                None => operands.push(line.parts[0]),
            }
        }
        operands.extend(groups.into_values().map(|group| self.tree(operator, group, otherwise)));
        match operator {
            Operator::And => self.exprs.and(&operands),
            Operator::Or => self.exprs.or(&operands),
            _ => self.exprs.union(&operands),
        }
    }
}

fn all_of(guards: &[Guard]) -> BTreeMap<VarId, Interval> {
    let mut all = BTreeMap::<VarId, Interval>::new();
    for (&variable, &interval) in guards.iter().flat_map(|guard| &**guard) {
        if let Some(known) = all.get_mut(&variable) {
            *known = (known.0.max(interval.0), known.1.min(interval.1));
        } else if all.len() < MAX_GUARDED {
            all.insert(variable, interval);
        }
    }
    all
}

fn any_of(guards: &[Guard]) -> BTreeMap<VarId, Interval> {
    let widest = |(&variable, &first): (&VarId, &Interval)| {
        Some((variable, guards.iter().try_fold(first, |all, guard| Some(hull(all, *guard.get(&variable)?)))?))
    };
    guards.first().into_iter().flat_map(|first| &**first).filter_map(widest).collect()
}

/// A variable and a value, such that many lines lie below it and many not, and few on both sides.
fn best_split(intervals: &mut BTreeMap<VarId, Vec<Interval>>, lines: usize) -> Option<(VarId, i64)> {
    let (weight, mut best) = (|count: usize| (count as f64).powf(GROWTH), None);
    let mut least = weight(lines);
    for (&variable, intervals) in intervals {
        let middle = intervals.len() / 2;
        let median = *intervals.select_nth_unstable(middle).1;
        for pivot in [median.0, median.1.saturating_add(1)] {
            let below = lines - intervals.iter().filter(|interval| interval.0 >= pivot).count();
            let above = lines - intervals.iter().filter(|interval| interval.1 < pivot).count();
            // Each half must lose an eighth, so that the tree is shallow.
            if 8 * below.max(above) <= 7 * lines && weight(below) + weight(above) < least {
                (least, best) = (weight(below) + weight(above), Some((variable, pivot)));
            }
        }
    }
    best
}
