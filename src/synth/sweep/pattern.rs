//! A sketch as constraints on a program.
//!
//! Each fixed node of the sketch is a *pinned* node of the program, and each hole is bound to a *free*
//! one: a node that lies, with all below it, in the fragment. Two fixed nodes can be one node of the
//! formula, as in `AF ?a & AF ?b` with equal fillings. So a sketch has one pattern for each way in
//! which that can happen.

use smallvec::{SmallVec, smallvec};

use crate::logic::{Dag, Grammar, Label, Node, NodeId, Op, Slot};
use crate::model::Coalition;
use crate::synth::reduce::MAX_COALITIONS;

/// A sketch with more patterns, or more nodes, is left to the solver.
const MAX_PATTERNS: usize = 256;
const MAX_SKETCH_SIZE: usize = 64;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Pinned {
    /// What it can be: several things for `<<?>>`.
    pub ops: Vec<Op>,
    /// The left and right operand of each node of the sketch that it is, as variables.
    pub operands: Vec<[usize; 2]>,
}

/// Its *variables* are the pinned nodes, with the root last, and then the holes.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Pattern {
    pub pinned: Vec<Pinned>,
    /// For each hole, whether it must be a proposition.
    pub holes: Vec<bool>,
}

/// What a node of a program can be bound to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    OutsideFragment,
    Free,
    FreeProposition,
}

/// Where each variable is in a program so far.
pub(super) type Bindings = SmallVec<[Option<u16>; 8]>;

impl Pattern {
    /// A sketch's patterns, or `None` if they are too many. Without a sketch there is one, of one hole.
    pub fn all(sketch: Option<&Dag<Slot>>, grammar: &Grammar, choosers: Coalition) -> Option<Vec<Self>> {
        let Some(sketch) = sketch else { return Some(vec![Self { pinned: Vec::new(), holes: vec![false] }]) };
        if sketch.len() > MAX_SKETCH_SIZE {
            return None;
        }
        let ops = |id: NodeId| -> Vec<Op> {
            match sketch[id].label {
                Slot::Fixed(op) => vec![op],
                Slot::AnyCoalition(temporal, _) => {
                    let coalitions = grammar.open_coalitions(choosers).take(MAX_COALITIONS + 1);
                    // Only a coalition of the fragment lets a hole share the node.
                    let mut coalitions: Vec<_> =
                        coalitions.chain(grammar.explicit_coalitions(temporal).unwrap_or_default()).collect();
                    coalitions.sort_unstable_by_key(|&coalition| (coalition.len(), coalition));
                    coalitions.dedup();
                    coalitions.into_iter().map(|coalition| Op::Temporal(temporal, coalition)).collect()
                }
                Slot::Hole { .. } => Vec::new(),
            }
        };
        let ops: Vec<Vec<Op>> = sketch.ids().map(ops).collect();
        if ops.iter().any(|ops| ops.len() > MAX_COALITIONS) {
            return None;
        }
        let may_coincide = coincidences(grammar, sketch);
        // Each lists its classes of fixed nodes.
        let mut partitions: Vec<Vec<Vec<NodeId>>> = vec![Vec::new()];
        for id in sketch.ids().filter(|&id| !matches!(sketch[id].label, Slot::Hole { .. })) {
            for place in 0..partitions.len() {
                for class in 0..partitions[place].len() {
                    if partitions[place][class].iter().all(|other| may_coincide[id.index()][other.index()]) {
                        let mut merged = partitions[place].clone();
                        merged[class].push(id);
                        partitions.push(merged);
                    }
                }
                partitions[place].push(vec![id]);
            }
            if partitions.len() > MAX_PATTERNS {
                return None;
            }
        }
        Some(partitions.iter().map(|classes| Self::new(sketch, classes, &ops)).collect())
    }

    fn new(sketch: &Dag<Slot>, classes: &[Vec<NodeId>], ops: &[Vec<Op>]) -> Self {
        let (mut variables, mut holes) = (vec![0; sketch.len()], Vec::new());
        for (variable, class) in classes.iter().enumerate() {
            class.iter().for_each(|id| variables[id.index()] = variable);
        }
        for id in sketch.ids() {
            if let Slot::Hole { only_proposition, .. } = sketch[id].label {
                variables[id.index()] = classes.len() + holes.len();
                holes.push(only_proposition);
            }
        }
        let pinned = |class: &Vec<NodeId>| {
            let fixed = class.iter().find(|&&id| matches!(sketch[id].label, Slot::Fixed(_)));
            let operators = class.iter().map(|&id| sketch[id]).filter(|node| node.label.arity() > 0);
            Pinned {
                ops: ops[fixed.unwrap_or(&class[0]).index()].clone(),
                operands: operators.map(|node| [node.left, node.right].map(|id| variables[id.index()])).collect(),
            }
        };
        Self { pinned: classes.iter().map(pinned).collect(), holes }
    }

    pub fn unbound(&self) -> Bindings {
        smallvec![None; self.pinned.len() + self.holes.len()]
    }

    /// Makes the node at `place`, which has these operands, the pinned node `variable`. Fails if that
    /// contradicts the bindings.
    pub fn pin(
        &self,
        bindings: &mut Bindings,
        variable: usize,
        place: u16,
        operands: [u16; 2],
        standings: &[Standing],
    ) -> bool {
        let mut bind = |(&variable, node): (&usize, u16)| {
            let fits = |hole: usize| match standings[usize::from(node)] {
                Standing::OutsideFragment => false,
                Standing::Free => !self.holes[hole],
                Standing::FreeProposition => true,
            };
            if bindings[variable].is_none() && variable.checked_sub(self.pinned.len()).is_some_and(fits) {
                bindings[variable] = Some(node);
            }
            bindings[variable] == Some(node)
        };
        self.pinned[variable].operands.iter().all(|variables| variables.iter().zip(operands).all(&mut bind))
            && bindings[variable].replace(place).is_none()
    }
}

/// For each node of the sketch and each earlier one, whether some filling may make them equal.
fn coincidences(grammar: &Grammar, sketch: &Dag<Slot>) -> Vec<Vec<bool>> {
    let (mut table, mut below): (Vec<Vec<bool>>, Vec<u64>) = (Vec::new(), Vec::new());
    for node in sketch.nodes() {
        let parts = node.operands().fold(0, |parts, operand| parts | below[operand.index()] | 1 << operand.index());
        let equal = |a: NodeId, b: NodeId| a == b || table[a.max(b).index()][a.min(b).index()];
        let coincides = |(index, other): (usize, &Node<Slot>)| {
            let has_same_label = match (node.label, other.label) {
                _ if parts >> index & 1 == 1 => return false,
                (Slot::Hole { .. }, _) | (_, Slot::Hole { .. }) => return true,
                (Slot::Fixed(a), Slot::Fixed(b)) => a == b,
                (Slot::AnyCoalition(a, _), Slot::AnyCoalition(b, _)) => a == b,
                (Slot::AnyCoalition(open, _), Slot::Fixed(op)) | (Slot::Fixed(op), Slot::AnyCoalition(open, _)) => {
                    matches!(op, Op::Temporal(temporal, coalition)
                        if temporal == open && grammar.allows_coalition(coalition))
                }
            };
            has_same_label && node.operands().zip(other.operands()).all(|(a, b)| equal(a, b))
        };
        let row = sketch.nodes()[..table.len()].iter().enumerate().map(coincides).collect();
        table.push(row);
        below.push(parts);
    }
    table
}
