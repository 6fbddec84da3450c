//! Depth-first enumeration of ascending programs in which every node ends up used.

use std::ops::Range;

use super::instruction::Instruction;
use super::matching::Matching;
use super::rules::is_redundant;
use super::space::Space;
use crate::logic::NodeId;

#[derive(Debug, Clone)]
pub(super) struct Walker {
    /// The length of a finished program.
    size: usize,
    pub instructions: Vec<Instruction>,
    uses: Vec<u32>,
    unused: usize,
    /// Only with a sketch that pins nodes.
    pub matching: Option<Matching>,
    /// The instructions that the walk started from. They stay, and only their shape is known.
    opaque: usize,
    started: bool,
}

impl Walker {
    pub fn new(space: &Space, size: usize) -> Self {
        let matching = Matching::new(&space.pattern);
        Self { size, instructions: Vec::new(), uses: Vec::new(), unused: 0, matching, opaque: 0, started: false }
    }

    /// Continues all prefixes of the same shape as `start` whose last instruction is no less.
    pub fn for_all_like(space: &Space, size: usize, start: &[Instruction]) -> Self {
        let mut walker = Self { opaque: start.len(), ..Self::new(space, size) };
        start.iter().for_each(|&instruction| walker.push(space, instruction));
        walker
    }

    pub fn unused_nodes(&self) -> impl Iterator<Item = u16> {
        (0..).zip(&self.uses).filter(|&(_, &uses)| uses == 0).map(|(node, _)| node)
    }

    pub fn is_unused(&self, node: u16) -> bool {
        self.uses[usize::from(node)] == 0
    }

    #[inline]
    pub fn push(&mut self, space: &Space, instruction: Instruction) {
        if !space.symbols.is_leaf(instruction) {
            for operand in [instruction.high, instruction.low] {
                self.unused -= usize::from(self.uses[usize::from(operand)] == 0);
                self.uses[usize::from(operand)] += 1;
            }
        }
        if let Some(matching) = &mut self.matching {
            matching.push(space, instruction);
        }
        self.instructions.push(instruction);
        self.uses.push(0);
        self.unused += 1;
    }

    #[inline]
    pub fn pop(&mut self, space: &Space) -> Option<Instruction> {
        let instruction = self.instructions.pop_if(|_| self.uses.len() > self.opaque)?;
        self.uses.pop();
        self.unused -= 1;
        if let Some(matching) = &mut self.matching {
            matching.pop();
        }
        if !space.symbols.is_leaf(instruction) {
            for operand in [instruction.high, instruction.low] {
                self.uses[usize::from(operand)] -= 1;
                self.unused += usize::from(self.uses[usize::from(operand)] == 0);
            }
        }
        Some(instruction)
    }

    /// Whether a rule puts another node in the place of this free one.
    #[inline]
    pub fn is_redundant(&self, space: &Space, instruction: Instruction) -> bool {
        is_redundant(&space.symbols, instruction, |id: NodeId| {
            let own = |place: usize| space.symbols.node(self.instructions[place]);
            (id.index() >= self.opaque * space.symbols.stride).then(|| space.symbols.node_at(id, own))
        })
    }

    /// Whether the instruction can come next, given that its symbol is [`open`](Self::open).
    #[inline]
    pub fn allows(&self, space: &Space, instruction: Instruction) -> bool {
        match &self.matching {
            None => !self.is_redundant(space, instruction),
            Some(matching) => {
                (space.symbols.get(instruction).pinned.is_some() || !self.is_redundant(space, instruction))
                    && matching.allows(space, instruction, self.later(), self.unused_after(space, instruction))
            }
        }
    }

    /// The symbols that the next node may have over these operands.
    #[inline]
    pub fn open(&self, space: &Space, high: u16, low: u16) -> Range<u32> {
        match &self.matching {
            Some(matching) if !matching.has_room_over(high, low, self.later()) => {
                let [_, pinned] = space.symbols.split_over(high, low);
                pinned
            }
            _ => space.symbols.over(high, low),
        }
    }

    /// The nodes that follow the next one.
    #[inline]
    fn later(&self) -> usize {
        self.size - self.instructions.len() - 1
    }

    /// How many of the present nodes are still unused once the instruction is added.
    #[inline]
    fn unused_after(&self, space: &Space, instruction: Instruction) -> usize {
        self.unused
            - if space.symbols.is_leaf(instruction) { 0 } else { self.used_up(instruction.high, instruction.low) }
    }

    #[inline]
    fn used_up(&self, high: u16, low: u16) -> usize {
        let is_unused = |node: u16| usize::from(self.uses[usize::from(node)] == 0);
        is_unused(high) + if low == high { 0 } else { is_unused(low) }
    }

    /// How many unused nodes the next one may leave. Each node after it can use up one more than it adds.
    #[inline]
    pub fn capacity(&self, space: &Space) -> usize {
        if space.symbols.double.is_empty() { 0 } else { self.later() }
    }

    /// Whether the program's leaves, with `next` and up to `more` others, can be those of a consistent formula.
    fn has_support(&self, space: &Space, next: Option<u32>, more: usize) -> bool {
        let leaves = self.instructions.iter().map(|leaf| leaf.symbol).chain(next);
        self.opaque > 0 || space.filter.admits(leaves.map(|symbol| symbol as usize), more)
    }

    /// The least leaf from this symbol on that can come next.
    fn next_leaf(&self, space: &Space, first: u32) -> Option<Instruction> {
        // A further leaf takes a place, and needs a node to join it.
        let more = self.capacity(space).checked_sub(self.unused)? / 2;
        let mut leaves = (first..space.symbols.leaves.end).map(|symbol| Instruction { high: 0, low: 0, symbol });
        leaves.find(|&leaf| self.has_support(space, Some(leaf.symbol), more) && self.allows(space, leaf))
    }

    /// The least instruction beyond `after` that can come next.
    #[inline]
    pub fn successor(&self, space: &Space, after: Option<Instruction>) -> Option<Instruction> {
        let Instruction { high: first_high, mut low, mut symbol } =
            after.map_or(Instruction::default(), |instruction| Instruction {
                symbol: instruction.symbol + 1,
                ..instruction
            });
        if symbol <= space.symbols.leaves.end {
            let leaf = self.next_leaf(space, symbol);
            if leaf.is_some() || !self.has_support(space, None, 0) {
                return leaf;
            }
        }
        for high in first_high..self.instructions.len() as u16 {
            for low in std::mem::take(&mut low)..=high {
                let (range, first) = (self.open(space, high, low), std::mem::take(&mut symbol));
                if self.unused - self.used_up(high, low) <= self.capacity(space) {
                    let mut instructions =
                        (first.max(range.start)..range.end).map(|symbol| Instruction { high, low, symbol });
                    if let Some(instruction) = instructions.find(|&instruction| self.allows(space, instruction)) {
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
    pub fn advance(&mut self, space: &Space, length: usize) -> Option<usize> {
        let mut after = if std::mem::replace(&mut self.started, true) {
            Some(self.pop(space)?)
        } else {
            self.instructions.last().copied()
        };
        let mut changed = self.instructions.len();
        while self.instructions.len() < length {
            after = match self.successor(space, after) {
                Some(instruction) => {
                    self.push(space, instruction);
                    Some(instruction)
                }
                None => Some(self.pop(space)?),
            };
            changed = changed.min(self.instructions.len());
        }
        Some(changed)
    }
}
