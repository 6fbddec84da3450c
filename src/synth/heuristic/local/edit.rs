//! Where a candidate can be changed, and how.

use smallvec::SmallVec;

use super::candidate::{Candidate, Filling, is_alias};
use crate::logic::{DagBuilder, Label, Node, NodeId, Op, Slot};
use crate::synth::reduce::Problem;

/// What may stand at a position.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Freedom {
    Formula,
    Proposition,
    /// The same operator under another coalition.
    Coalition,
}

/// One use of a node, or all of them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Position {
    pub node: NodeId,
    /// The node that uses it, and whether as its left operand and as its right. `None` is all uses.
    user: Option<(NodeId, [bool; 2])>,
    pub freedom: Freedom,
}

impl Position {
    /// All positions, from the root down.
    pub fn all(problem: &Problem, candidate: &Candidate) -> Vec<Self> {
        let (nodes, mut positions) = (candidate.nodes(), Vec::new());
        for (id, slot) in candidate.frame(problem) {
            let (node, user) = (nodes[id.index()].left, Some((id, [true; 2])));
            match slot {
                Slot::Fixed(_) => {}
                Slot::AnyCoalition(..) => positions.push(Self { node: id, user: None, freedom: Freedom::Coalition }),
                Slot::Hole { only_proposition, .. } => {
                    let freedom = if only_proposition { Freedom::Proposition } else { Freedom::Formula };
                    positions.push(Self { node, user, freedom });
                }
            }
        }
        for (index, node) in candidate.parts().iter().enumerate().rev() {
            let id = NodeId::new(index);
            let uses: SmallVec<[&Self; 4]> = positions.iter().filter(|position| position.node == id).collect();
            let is_shared = uses.len() > 1 && uses.iter().all(|position| position.freedom == Freedom::Formula);
            drop(uses);
            if is_shared {
                positions.push(Self { node: id, user: None, freedom: Freedom::Formula });
            }
            let sides: &[[bool; 2]] =
                if node.label.arity() == 2 { &[[true, false], [false, true]] } else { &[[true; 2]] };
            for (operand, &sides) in node.operands().zip(sides) {
                positions.push(Self { node: operand, user: Some((id, sides)), freedom: Freedom::Formula });
            }
        }
        positions
    }

    /// Whether this is where a node has its left operand, and its right.
    pub fn holds_operands(&self, id: NodeId, node: Node) -> [bool; 2] {
        match self.user {
            Some((user, sides)) if user == id => sides,
            None if node.label.arity() > 0 => [node.left == self.node, node.right == self.node],
            _ => [false; 2],
        }
    }
}

/// How the part at a position meets a term.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Join {
    pub op: Op,
    pub term_is_left: bool,
    /// A unary operator that is put on the part first.
    pub inner: Option<Op>,
}

/// What takes the place of the part `f`, for a term `t`: `outer(join(inner(f), t))`, or `outer(t)`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Template {
    pub join: Option<Join>,
    pub outer: Option<Op>,
}

impl Template {
    /// The nodes that it adds, the term's aside.
    pub fn size(&self) -> usize {
        self.join.map_or(0, |join| 1 + usize::from(join.inner.is_some())) + usize::from(self.outer.is_some())
    }

    /// Whether the new part is antitone in the term. It is monotone otherwise.
    pub fn negates(&self) -> bool {
        self.join.is_some_and(|join| join.op == Op::Implies && join.term_is_left) != (self.outer == Some(Op::Not))
    }

    /// Adds the new part to a list of nodes, and returns it.
    pub fn write(&self, part: NodeId, term: NodeId, mut add: impl FnMut(Node) -> NodeId) -> NodeId {
        let joined = self.join.map_or(term, |Join { op, term_is_left, inner }| {
            let part = inner.map_or(part, |op| add(Node::unary(op, part)));
            let (left, right) = if term_is_left { (term, part) } else { (part, term) };
            add(Node { label: op, left, right })
        });
        self.outer.map_or(joined, |op| add(Node::unary(op, joined)))
    }
}

/// The candidate after an edit. `term` adds the term to a pool that starts with the candidate's parts.
pub(super) fn edited(
    problem: &Problem,
    candidate: &Candidate,
    position: Position,
    template: Template,
    term: impl FnOnce(&mut DagBuilder) -> NodeId,
) -> Option<Candidate> {
    let mut pool = DagBuilder::default();
    candidate.parts().iter().for_each(|&node| _ = pool.add(node));
    let term = term(&mut pool);
    if let (Freedom::Coalition, Op::Temporal(_, coalition)) = (position.freedom, pool.node(term).label) {
        let mut fillings = candidate.fillings(problem, |_, part| part);
        fillings[position.node.index() - candidate.parts().len()] = Filling::Coalition(coalition);
        return Candidate::new(problem, &pool, &fillings);
    }
    let mut add = |node: Node| if is_alias(node) { node.left } else { pool.add(node) };
    let new = template.write(position.node, term, &mut add);
    let mut images: Vec<NodeId> = Vec::new();
    for (index, &node) in candidate.parts().iter().enumerate() {
        let [left, right] = position.holds_operands(NodeId::new(index), node);
        let moved = node.relinked(|operand| images[operand.index()]);
        images.push(add(Node {
            left: if left { new } else { moved.left },
            right: if right { new } else { moved.right },
            ..node
        }));
    }
    let image = |hole: NodeId, part: NodeId| match position.holds_operands(hole, candidate.nodes()[hole.index()]) {
        [true, _] => new,
        _ => images[part.index()],
    };
    Candidate::new(problem, &pool, &candidate.fillings(problem, image))
}
