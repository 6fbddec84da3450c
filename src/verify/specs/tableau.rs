//! An automaton for the paths that break a formula of LTL, built as far as it is asked for.
//!
//! The negated formula is put in negation normal form. A state of the automaton is a set of [`Debt`]s: what must hold
//! from now on, and which operands of past operators are not known to have held one step ago. For the values of the
//! atoms at one step, a formula comes to a few *ways* of meeting it, each again a set of debts. No negation is left, so
//! a way with more debts than another is never needed. A run is accepting unless it postpones one until for ever.

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use crate::base::{BitSet, Meter, StopReason};
use crate::lang::{Gate, Gates, Linear};
use crate::logic::{Dag, DagBuilder, Label, Node, NodeId, Op};
use crate::model::PropId;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Normal {
    Const(bool),
    Literal(PropId, bool),
    And,
    Or,
    Next,
    Until,
    Release,
    /// With its value at the first step.
    Before(bool),
    Since,
    Triggered,
}

impl Label for Normal {
    fn arity(self) -> usize {
        match self {
            Self::Const(_) | Self::Literal(..) => 0,
            Self::Next | Self::Before(_) => 1,
            _ => 2,
        }
    }
}

/// The negation of the formula. An atom that speaks of a step is read in the state after it.
fn negated(gates: &Gates, is_of_step: impl Fn(PropId) -> bool) -> Dag<Normal> {
    let mut builder = DagBuilder::default();
    let constants = [false, true].map(|value| builder.add(Node::leaf(Normal::Const(value))));
    // For each gate, its negation and itself.
    let mut forms: Vec<[NodeId; 2]> = Vec::new();
    for gate in gates.nodes() {
        let form = [false, true].map(|sign| {
            let form = |id: NodeId, sign: bool| forms[id.index()][usize::from(sign)];
            let (constant, pick) =
                (|value: bool| constants[usize::from(value)], |own, dual| if sign { own } else { dual });
            let (label, left) = match gate.label {
                Gate::Op(Op::Const(value)) => return constant(value == sign),
                Gate::Op(Op::Prop(atom)) => {
                    let literal = builder.add(Node::leaf(Normal::Literal(atom, sign)));
                    return if is_of_step(atom) { builder.add(Node::unary(Normal::Next, literal)) } else { literal };
                }
                Gate::Op(Op::Not) => return form(gate.left, !sign),
                Gate::Op(Op::And) => (pick(Normal::And, Normal::Or), None),
                Gate::Op(Op::Or) => (pick(Normal::Or, Normal::And), None),
                Gate::Op(Op::Implies) => (pick(Normal::Or, Normal::And), Some(form(gate.left, !sign))),
                Gate::Linear(Linear::Next) => (Normal::Next, None),
                Gate::Linear(Linear::Finally) => (pick(Normal::Until, Normal::Release), Some(constant(sign))),
                Gate::Linear(Linear::Globally) => (pick(Normal::Release, Normal::Until), Some(constant(!sign))),
                Gate::Linear(Linear::Until) => (pick(Normal::Until, Normal::Release), None),
                Gate::Linear(Linear::Release) => (pick(Normal::Release, Normal::Until), None),
                Gate::Linear(Linear::Yesterday) => (Normal::Before(!sign), None),
                Gate::Linear(Linear::WeakYesterday) => (Normal::Before(sign), None),
                Gate::Linear(Linear::Once) => (pick(Normal::Since, Normal::Triggered), Some(constant(sign))),
                Gate::Linear(Linear::Historically) => (pick(Normal::Triggered, Normal::Since), Some(constant(!sign))),
                Gate::Linear(Linear::Since) => (pick(Normal::Since, Normal::Triggered), None),
                Gate::Linear(Linear::Triggered) => (pick(Normal::Triggered, Normal::Since), None),
                Gate::Op(Op::Temporal(..) | Op::Knows(..)) | Gate::Hole(_) => {
                    unreachable!("a claim in LTL has neither")
                }
            };
            builder.add(Node { label, left: left.unwrap_or(form(gate.left, sign)), right: form(gate.right, sign) })
        });
        forms.push(form);
    }
    builder.extract(forms[forms.len() - 1][0])
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Debt {
    /// The formula must hold at the next step.
    Owed(NodeId),
    /// The formula is not claimed to hold at this step, so the next cannot look back at it.
    Unclaimed(NodeId),
    /// The until has not reached its goal at this step.
    Postponed(NodeId),
}

/// Sorted.
type Way = SmallVec<[Debt; 6]>;

/// Whether all of the first sorted list is in the second.
fn is_within(part: &[Debt], whole: &[Debt]) -> bool {
    let mut rest = whole.iter();
    part.len() <= whole.len() && part.iter().all(|debt| rest.any(|other| other == debt))
}

/// The ways to meet one of two formulas.
fn either(
    mut ways: Vec<Way>,
    others: impl IntoIterator<Item = Way>,
    meter: &mut Meter,
) -> Result<Vec<Way>, StopReason> {
    for way in others {
        meter.tick(20 + 10 * ways.len())?;
        if !ways.iter().any(|known| is_within(known, &way)) {
            ways.retain(|known| !is_within(&way, known));
            ways.push(way);
        }
    }
    Ok(ways)
}

fn both(first: &[Way], second: &[Way], meter: &mut Meter) -> Result<Vec<Way>, StopReason> {
    let joined = |a: &Way, b: &Way| {
        let mut way: Way = a.iter().chain(b).copied().collect();
        way.sort_unstable();
        way.dedup();
        way
    };
    either(Vec::new(), first.iter().flat_map(|a| second.iter().map(move |b| joined(a, b))), meter)
}

/// A move of the automaton.
#[derive(Debug, Clone)]
pub(super) struct Transition {
    pub target: u32,
    /// The untils that it puts off, sorted.
    pub postponed: SmallVec<[NodeId; 4]>,
}

pub(super) struct Tableau {
    formula: Dag<Normal>,
    /// The debts of each state. State 0 is the start, which has no step before it.
    states: Vec<Way>,
    numbers: HashMap<Way, u32>,
    pub transitions: Vec<Transition>,
}

impl Tableau {
    pub const START: u32 = 0;

    pub fn new(gates: &Gates, is_of_step: impl Fn(PropId) -> bool) -> Self {
        let formula = negated(gates, is_of_step);
        Self {
            states: vec![smallvec![Debt::Owed(formula.root())]],
            formula,
            numbers: HashMap::new(),
            transitions: Vec::new(),
        }
    }

    /// Whether every path from this state on is accepted.
    pub fn owes_nothing(&self, state: u32) -> bool {
        self.states[state as usize].is_empty()
    }

    /// Appends the transitions of a state at a step where just these atoms hold.
    pub fn expand(&mut self, state: u32, letter: &BitSet<PropId>, meter: &mut Meter) -> Result<(), StopReason> {
        let (debts, formula) = (&self.states[state as usize], &self.formula);
        let owed = debts.iter().filter_map(|debt| if let Debt::Owed(id) = debt { Some(*id) } else { None });
        let held = |id, at_first| {
            if state == Self::START { at_first } else { debts.binary_search(&Debt::Unclaimed(id)).is_err() }
        };
        meter.tick(20 * formula.len())?;
        let remembered = self.remembered(owed.clone());
        let needed = self.below(owed.clone().chain(remembered.iter()), |label| label.arity() == 2);
        let mut ways: HashMap<NodeId, Vec<Way>> = HashMap::new();
        for id in needed.iter() {
            let Node { label, left, right } = formula[id];
            let (constant, of) = (|holds: bool| Vec::from_iter(holds.then(Way::new)), |id| &ways[&id]);
            let own = match label {
                Normal::Const(value) => constant(value),
                Normal::Literal(atom, sign) => constant(letter.contains(atom) == sign),
                Normal::Before(at_first) => constant(held(left, at_first)),
                Normal::Next => vec![smallvec![Debt::Owed(left)]],
                Normal::Since if !held(id, false) => of(right).clone(),
                Normal::Triggered if held(id, true) => of(right).clone(),
                Normal::And | Normal::Triggered => both(of(left), of(right), meter)?,
                Normal::Or | Normal::Since => either(of(right).clone(), of(left).iter().cloned(), meter)?,
                Normal::Until => {
                    let later = both(of(left), &[smallvec![Debt::Owed(id), Debt::Postponed(id)]], meter)?;
                    either(of(right).clone(), later, meter)?
                }
                Normal::Release => {
                    both(of(right), &either(of(left).clone(), [smallvec![Debt::Owed(id)]], meter)?, meter)?
                }
            };
            ways.insert(id, own);
        }
        let mut all = vec![Way::new()];
        for id in owed {
            all = both(&all, &ways[&id], meter)?;
        }
        for id in remembered.iter() {
            all = both(&all, &either(ways[&id].clone(), [smallvec![Debt::Unclaimed(id)]], meter)?, meter)?;
        }
        for way in all {
            meter.tick(10 * self.formula.len())?;
            let postponed = way.iter().filter_map(|debt| if let Debt::Postponed(id) = debt { Some(*id) } else { None });
            let transition = Transition { postponed: postponed.collect(), target: self.state_after(way) };
            self.transitions.push(transition);
        }
        Ok(())
    }

    /// These formulas, and the operands of those whose operator is `is_opened`, and so on.
    fn below(&self, roots: impl Iterator<Item = NodeId>, is_opened: impl Fn(Normal) -> bool) -> BitSet<NodeId> {
        let (mut found, mut pending) = (BitSet::empty(self.formula.len()), Vec::from_iter(roots));
        while let Some(id) = pending.pop() {
            if found.insert(id) && is_opened(self.formula[id].label) {
                pending.extend(self.formula[id].operands());
            }
        }
        found
    }

    /// What the past operators in these formulas look back at.
    fn remembered(&self, roots: impl Iterator<Item = NodeId>) -> BitSet<NodeId> {
        let looked_at = |id: NodeId| match self.formula[id].label {
            Normal::Before(_) => Some(self.formula[id].left),
            Normal::Since | Normal::Triggered => Some(id),
            _ => None,
        };
        BitSet::of(self.formula.len(), self.below(roots, |_| true).iter().filter_map(looked_at))
    }

    /// It has only the debts that make a difference. What a release that is owed demands at once need not be owed
    /// too, so that `G F p & G F q` has one state and not four.
    fn state_after(&mut self, mut way: Way) -> u32 {
        let owed = way.iter().filter_map(|debt| if let Debt::Owed(id) = debt { Some(*id) } else { None });
        let released = owed.clone().map(|id| self.formula[id]).filter(|node| node.label == Normal::Release);
        let implied = self.below(released.map(|node| node.right), |label| label == Normal::And);
        let remembered = self.remembered(owed);
        way.retain(|debt| match *debt {
            Debt::Owed(id) => !implied.contains(id),
            Debt::Unclaimed(id) => remembered.contains(id),
            Debt::Postponed(_) => false,
        });
        *self.numbers.entry(way).or_insert_with_key(|way| {
            self.states.push(way.clone());
            self.states.len() as u32 - 1
        })
    }
}
