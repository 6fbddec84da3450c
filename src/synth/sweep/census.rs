//! How many programs there are, before any rule has pruned them. Only estimates rest on this.

use hashbrown::HashMap;

use super::space::Space;
use super::walker::Walker;
use crate::logic::Label;

/// Programs with more operators to come than this count as infinitely many, if they can branch.
const MAX_OPERATORS: usize = 16;

/// A program in the making, whose next instructions have `high` or a later node as their later operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Stage {
    length: usize,
    /// The operators that are still to come.
    missing: usize,
    high: usize,
    /// The unused nodes before `high`, and the instructions so far whose later operand it is.
    unused: usize,
    users: usize,
}

#[derive(Debug)]
pub(super) struct Census {
    /// The free symbols over one node, and over two.
    single: f64,
    double: f64,
    known: HashMap<Stage, f64>,
}

impl Census {
    pub fn new(space: &Space) -> Self {
        let [single, double] = [0, 1].map(|high| space.symbols.split_over(high, 0)[0].len() as f64);
        Self { single, double, known: HashMap::new() }
    }

    /// The programs of a size whose leaves the support admits.
    pub fn programs(&mut self, space: &Space, size: usize) -> f64 {
        let pinned =
            space.pattern.pinned.iter().filter_map(|node| node.ops.first().map(|op| (op.arity(), node.ops.len())));
        // A pinned operator is no choice, but a binary one joins two parts as a free one does.
        let (skipped, choices) = pinned.fold((0, 1.0), |(skipped, choices), (arity, ops)| match arity {
            1 => (skipped + 1, choices * ops as f64),
            2 => (skipped, choices * 2.0 * ops as f64 / self.double.max(1.0)),
            _ => (skipped, choices),
        });
        let size = size.saturating_sub(skipped);
        let most_leaves = size.div_ceil(2).min(space.symbols.leaves.len()).min(MAX_OPERATORS + 1);
        let with_leaves = |leaves: usize| match self.after_leaves(leaves, size - leaves) {
            0.0 => 0.0,
            shapes => shapes.min(f64::MAX) * space.filter.set_count(leaves),
        };
        choices * (1..=most_leaves).map(with_leaves).sum::<f64>()
    }

    /// The ways to finish the walker's program to this size. With a sketch, that is a rough guess.
    pub fn completions(&mut self, space: &Space, walker: &Walker, size: usize) -> f64 {
        let (length, Some(&last)) = (walker.instructions.len(), walker.instructions.last()) else {
            return self.programs(space, size);
        };
        if let Some(matching) = &walker.matching {
            let free = size - length - matching.missing();
            return (length..length + free).map(|place| self.single + self.double * place as f64).product();
        }
        if space.symbols.is_leaf(last) {
            let (later, mut sets, mut total) = (space.symbols.leaves.len() - last.symbol as usize - 1, 1.0, 0.0);
            for more in (0..=later).take_while(|more| 2 * (length + more) <= size + 1) {
                total += sets * self.after_leaves(length + more, size - length - more);
                sets *= (later - more) as f64 / (more + 1) as f64;
            }
            return total;
        }
        let unused = walker.unused_nodes().take_while(|&node| node < last.high).count();
        self.count(Stage { length, missing: size - length, high: last.high.into(), unused, users: 1 })
    }

    fn after_leaves(&mut self, leaves: usize, operators: usize) -> f64 {
        self.count(Stage { length: leaves, missing: operators, high: 0, unused: 0, users: 0 })
    }

    /// The recursion is no deeper than a few times [`MAX_OPERATORS`].
    fn count(&mut self, stage: Stage) -> f64 {
        let Stage { length, missing, high, unused, users } = stage;
        let all_unused = unused + usize::from(users == 0) + (length - high - 1);
        if all_unused > missing + 1 || (all_unused > 1 && self.double == 0.0) {
            return 0.0;
        } else if missing == 0 || self.double == 0.0 {
            return self.single.powi(missing as i32);
        } else if missing > MAX_OPERATORS {
            return f64::INFINITY;
        } else if let Some(&count) = self.known.get(&stage) {
            return count;
        }
        // The instructions with one later operand come in just one of their orders.
        let (placed, orders) =
            (Stage { length: length + 1, missing: missing - 1, users: users + 1, ..stage }, users + 1);
        let mut count = (self.single + self.double * (high - unused) as f64) * self.count(placed) / orders as f64;
        if unused > 0 {
            count += self.double * unused as f64 * self.count(Stage { unused: unused - 1, ..placed }) / orders as f64;
        }
        if high + 1 < length {
            count += self.count(Stage { high: high + 1, unused: unused + usize::from(users == 0), users: 0, ..stage });
        }
        self.known.insert(stage, count);
        count
    }
}
