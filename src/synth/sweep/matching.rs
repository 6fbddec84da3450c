//! How far a program matches its [`Pattern`], node by node.

use super::instruction::Instruction;
use super::pattern::{Bindings, Pattern, Standing};
use super::space::Space;
use crate::logic::{Label, Op};

#[derive(Debug, Clone)]
struct State {
    bindings: Bindings,
    /// The pinned nodes that are still to come.
    missing: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Matching {
    /// Before the first node, and after each.
    states: Vec<State>,
    standings: Vec<Standing>,
}

impl Matching {
    /// `None` if the pattern pins nothing.
    pub fn new(pattern: &Pattern) -> Option<Self> {
        let start = State { bindings: pattern.unbound(), missing: pattern.pinned.len() };
        (start.missing > 0).then(|| Self { states: vec![start], standings: Vec::new() })
    }

    fn state(&self) -> &State {
        &self.states[self.standings.len()]
    }

    /// The pinned nodes that are still to come.
    pub fn missing(&self) -> usize {
        self.state().missing
    }

    /// Programs for which this is equal can go on in the same ways.
    pub fn shape(&self) -> impl Iterator<Item = u16> {
        let bindings = self.state().bindings.iter().map(|place| place.unwrap_or(u16::MAX));
        bindings.chain(self.standings.iter().map(|&standing| standing as u16))
    }

    pub fn is_free(&self, node: u16) -> bool {
        self.standings[usize::from(node)] != Standing::OutsideFragment
    }

    /// Whether the next node can be a free one over these operands, with `later` nodes after it.
    pub fn has_room_over(&self, high: u16, low: u16, later: usize) -> bool {
        self.missing() <= later && self.is_free(high) && self.is_free(low)
    }

    /// The state after an instruction, unless that contradicts the bindings.
    fn after(&self, space: &Space, instruction: Instruction) -> Option<State> {
        let mut state = self.state().clone();
        let Some(variable) = space.symbols.get(instruction).pinned else { return Some(state) };
        let node = space.symbols.node(instruction);
        let (place, operands) = (self.standings.len() as u16, [node.left, node.right].map(|id| id.index() as u16));
        let fits = space.pattern.pin(&mut state.bindings, variable.into(), place, operands, &self.standings);
        fits.then(|| State { missing: state.missing - 1, ..state })
    }

    /// Whether the instruction can come next, with `later` nodes after it and `unused` ones before it
    /// that those have to use.
    pub fn allows(&self, space: &Space, instruction: Instruction, later: usize, unused: usize) -> bool {
        let (pinned, place) = (&space.pattern.pinned, self.standings.len());
        if place < space.symbols.pinned_leaves && instruction.symbol as usize != place {
            return false;
        }
        let Some(State { bindings, missing }) = self.after(space, instruction) else { return false };
        let has_root = bindings[pinned.len() - 1].is_some();
        if missing > later || has_root != (later == 0) {
            return false;
        }
        let mut capacity = later - missing;
        for (node, _) in pinned.iter().zip(&bindings).filter(|(_, place)| place.is_none()) {
            capacity += usize::from(node.ops.first().is_some_and(|op| op.arity() == 2));
            // Instructions ascend, so one that has been passed cannot come any more.
            if let Some([Some(left), Some(right)]) = node.operands.first().map(|pair| pair.map(|side| bindings[side]))
                && (left.max(right), left.min(right)) < (instruction.high, instruction.low)
            {
                return false;
            }
        }
        unused <= capacity
    }

    /// The instruction must be allowed.
    pub fn push(&mut self, space: &Space, instruction: Instruction) {
        let symbol = space.symbols.get(instruction);
        let has_free_operands =
            symbol.op.arity() == 0 || (self.is_free(instruction.high) && self.is_free(instruction.low));
        self.states.push(self.after(space, instruction).expect("the walker pushes only what is allowed"));
        self.standings.push(match symbol.op {
            _ if !(symbol.is_in_fragment && has_free_operands) => Standing::OutsideFragment,
            Op::Prop(_) => Standing::FreeProposition,
            _ => Standing::Free,
        });
    }

    pub fn pop(&mut self) {
        self.states.pop();
        self.standings.pop();
    }
}
