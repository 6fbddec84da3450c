//! Depth-first enumeration of ascending programs in which every node ends up used.

use super::instruction::{Instruction, Symbols};
use super::rules::is_redundant;
use crate::logic::NodeId;

#[derive(Debug, Clone)]
pub(super) struct Walker {
    /// The length of a finished program.
    size: usize,
    pub instructions: Vec<Instruction>,
    uses: Vec<u32>,
    unused: usize,
    /// The instructions that the walk started from. They stay.
    fixed: usize,
    /// Of this many instructions only the shape is known, so the rules must not look at them.
    opaque: usize,
    started: bool,
}

impl Walker {
    pub fn new(symbols: &Symbols, size: usize, start: &[Instruction]) -> Self {
        let mut walker = Self {
            size,
            instructions: Vec::new(),
            uses: Vec::new(),
            unused: 0,
            fixed: start.len(),
            opaque: 0,
            started: false,
        };
        start.iter().for_each(|&instruction| walker.push(symbols, instruction));
        walker
    }

    /// Continues all prefixes with the same unused nodes as `start` and a last instruction no less.
    pub fn for_all_like(symbols: &Symbols, size: usize, start: &[Instruction]) -> Self {
        Self { opaque: start.len(), ..Self::new(symbols, size, start) }
    }

    pub fn unused_nodes(&self) -> impl Iterator<Item = u16> {
        (0..).zip(&self.uses).filter(|&(_, &uses)| uses == 0).map(|(node, _)| node)
    }

    #[inline]
    fn push(&mut self, symbols: &Symbols, instruction: Instruction) {
        if !symbols.is_leaf(instruction) {
            for operand in [instruction.high, instruction.low] {
                self.unused -= usize::from(self.uses[usize::from(operand)] == 0);
                self.uses[usize::from(operand)] += 1;
            }
        }
        self.instructions.push(instruction);
        self.uses.push(0);
        self.unused += 1;
    }

    #[inline]
    fn pop(&mut self, symbols: &Symbols) -> Option<Instruction> {
        let instruction = self.instructions.pop_if(|_| self.uses.len() > self.fixed)?;
        self.uses.pop();
        self.unused -= 1;
        if !symbols.is_leaf(instruction) {
            for operand in [instruction.high, instruction.low] {
                self.uses[usize::from(operand)] -= 1;
                self.unused += usize::from(self.uses[usize::from(operand)] == 0);
            }
        }
        Some(instruction)
    }

    #[inline]
    pub fn is_redundant(&self, symbols: &Symbols, instruction: Instruction) -> bool {
        is_redundant(symbols, instruction, |id: NodeId| {
            (id.index() >= self.opaque).then(|| symbols.node(self.instructions[id.index()]))
        })
    }

    /// Whether the program can still be finished if its next node uses up this many unused ones.
    /// Each node after that can use up one more than it adds.
    #[inline]
    fn can_finish(&self, symbols: &Symbols, used_up: usize) -> bool {
        let later = if symbols.double.is_empty() { 0 } else { self.size - self.instructions.len() - 1 };
        self.unused - used_up <= later
    }

    /// The least instruction beyond `after` that can come next.
    #[inline]
    pub fn successor(&self, symbols: &Symbols, after: Option<Instruction>) -> Option<Instruction> {
        let Instruction { high: first_high, mut low, mut symbol } =
            after.map_or(Instruction::default(), |instruction| Instruction {
                symbol: instruction.symbol + 1,
                ..instruction
            });
        if symbol < symbols.leaves.end && self.can_finish(symbols, 0) {
            return Some(Instruction { high: 0, low: 0, symbol });
        }
        let is_unused = |node: u16| usize::from(self.uses[usize::from(node)] == 0);
        for high in first_high..self.instructions.len() as u16 {
            for low in std::mem::take(&mut low)..=high {
                let (range, first) = (symbols.over(high, low), std::mem::take(&mut symbol));
                if self.can_finish(symbols, is_unused(high) + if low == high { 0 } else { is_unused(low) }) {
                    let mut instructions =
                        (first.max(range.start)..range.end).map(|symbol| Instruction { high, low, symbol });
                    if let Some(instruction) =
                        instructions.find(|&instruction| !self.is_redundant(symbols, instruction))
                    {
                        return Some(instruction);
                    }
                }
            }
        }
        None
    }

    /// Moves to the next program of `length` instructions, and returns the first place that has
    /// changed.
    #[inline]
    pub fn advance(&mut self, symbols: &Symbols, length: usize) -> Option<usize> {
        let mut after = if std::mem::replace(&mut self.started, true) {
            Some(self.pop(symbols)?)
        } else {
            self.instructions.last().copied()
        };
        let mut changed = self.instructions.len();
        while self.instructions.len() < length {
            after = match self.successor(symbols, after) {
                Some(instruction) => {
                    self.push(symbols, instruction);
                    Some(instruction)
                }
                None => Some(self.pop(symbols)?),
            };
            changed = changed.min(self.instructions.len());
        }
        Some(changed)
    }
}
