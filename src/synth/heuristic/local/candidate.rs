//! A formula in the form in which it is edited.
//!
//! Its nodes are its *parts*, which edits may change, and then its *frame*: one node for each node
//! of the sketch, where a hole is an *alias* `x & x` for the part that fills it. Without a sketch the
//! frame is one hole. So whatever is done to the parts, the formula still has the sketch's shape.

use fastrand::Rng;

use crate::logic::{Dag, DagBuilder, Node, NodeId, Op, Slot};
use crate::model::Coalition;
use crate::synth::reduce::Problem;

const ANY_FORMULA: [Node<Slot>; 1] =
    [Node { label: Slot::Hole { id: 0, only_proposition: false }, left: NodeId::new(0), right: NodeId::new(0) }];

fn sketch(problem: &Problem) -> &[Node<Slot>] {
    problem.sketch.as_ref().map_or(&ANY_FORMULA, Dag::nodes)
}

pub(super) fn alias(part: NodeId) -> Node {
    Node::unary(Op::And, part)
}

pub(super) fn is_alias(node: Node) -> bool {
    node == alias(node.left)
}

/// Whether a formula that has the sketch's shape keeps to the fragment. It may have stopped doing so
/// as examples were added, since a constant is only allowed while a side of the sample is empty.
pub(crate) fn is_admissible(problem: &Problem, dag: &Dag) -> bool {
    Candidate::from_formula(problem, dag).is_some()
}

/// What stands at a node of the sketch.
#[derive(Debug, Clone, Copy)]
pub(super) enum Filling {
    Fixed,
    Coalition(Coalition),
    Part(NodeId),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Candidate {
    nodes: Vec<Node>,
    parts: usize,
    size: usize,
}

impl Candidate {
    /// Fills the sketch with nodes of `pool`, one filling for each of its nodes. Gives `None` if that
    /// breaks a rule of the sketch or of the fragment.
    pub fn new(problem: &Problem, pool: &DagBuilder, fillings: &[Filling]) -> Option<Self> {
        let mut parts = DagBuilder::default();
        let mut frame: Vec<Node> = Vec::new();
        for (node, &filling) in sketch(problem).iter().zip(fillings) {
            let labelled = |label| Node { label, left: node.left, right: node.right };
            frame.push(match (node.label, filling) {
                (Slot::Fixed(op), _) => labelled(op),
                (Slot::AnyCoalition(temporal, _), Filling::Coalition(coalition)) => {
                    problem.grammar.allows_coalition(coalition).then(|| labelled(Op::Temporal(temporal, coalition)))?
                }
                (Slot::Hole { only_proposition, .. }, Filling::Part(part))
                    if !only_proposition || matches!(pool.node(part).label, Op::Prop(_)) =>
                {
                    alias(parts.import(&pool.extract(part)))
                }
                _ => return None,
            });
        }
        let mut nodes = parts.into_nodes();
        let is_allowed = |node: &Node| match node.label {
            Op::Const(_) => problem.leaves.first() == Some(&node.label),
            op => problem.grammar.allows(op),
        };
        nodes.iter().all(is_allowed).then_some(())?;
        let parts = nodes.len();
        nodes.extend(frame.into_iter().zip(sketch(problem)).map(|(node, slot)| match slot.label {
            Slot::Hole { .. } => node,
            _ => node.relinked(|operand| NodeId::new(parts + operand.index())),
        }));
        let mut candidate = Self { nodes, parts, size: parts };
        if problem.sketch.is_some() {
            candidate.size = candidate.formula(problem).len();
        }
        Some(candidate)
    }

    /// A formula that has the sketch's shape, as a candidate.
    pub fn from_formula(problem: &Problem, dag: &Dag) -> Option<Self> {
        let sketch = sketch(problem);
        let mut images = problem.images(dag.root(), |id| dag[id]);
        images.resize(sketch.len(), dag.root());
        let mut pool = DagBuilder::default();
        pool.import(dag);
        let filling = |(node, &image): (&Node<Slot>, &NodeId)| match (node.label, dag[image].label) {
            (Slot::AnyCoalition(..), Op::Temporal(_, coalition)) => Filling::Coalition(coalition),
            _ => Filling::Part(image),
        };
        Self::new(problem, &pool, &sketch.iter().zip(&images).map(filling).collect::<Vec<_>>())
    }

    /// The sketch with a leaf in each hole, all picked at random.
    pub fn random(problem: &Problem, rng: &mut Rng) -> Option<Self> {
        const COALITIONS: usize = 256;
        let mut pool = DagBuilder::default();
        let mut pick = |count: usize| rng.u64(..count.max(1) as u64) as usize;
        let filling = |node: &Node<Slot>| match node.label {
            Slot::Fixed(_) => Some(Filling::Fixed),
            Slot::AnyCoalition(..) => {
                let coalitions: Vec<_> = problem.grammar.open_coalitions(problem.choosers).take(COALITIONS).collect();
                coalitions.get(pick(coalitions.len())).copied().map(Filling::Coalition)
            }
            Slot::Hole { .. } => {
                problem.leaves.get(pick(problem.leaves.len())).map(|&leaf| Filling::Part(pool.add(Node::leaf(leaf))))
            }
        };
        let fillings: Vec<Filling> = sketch(problem).iter().map(filling).collect::<Option<_>>()?;
        Self::new(problem, &pool, &fillings)
    }

    /// The parts, then the frame. The root is last.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn parts(&self) -> &[Node] {
        &self.nodes[..self.parts]
    }

    /// The nodes of the frame, with what the sketch says of each.
    pub fn frame<'a>(&self, problem: &'a Problem) -> impl Iterator<Item = (NodeId, Slot)> + use<'a> {
        (self.parts..).map(NodeId::new).zip(sketch(problem).iter().map(|node| node.label))
    }

    /// What fills the sketch, once each part has become the node that `image` gives.
    pub fn fillings(&self, problem: &Problem, image: impl Fn(NodeId, NodeId) -> NodeId) -> Vec<Filling> {
        let filling = |(id, slot): (NodeId, Slot)| match (slot, self.nodes[id.index()]) {
            (Slot::Hole { .. }, node) => Filling::Part(image(id, node.left)),
            (Slot::AnyCoalition(..), Node { label: Op::Temporal(_, coalition), .. }) => Filling::Coalition(coalition),
            _ => Filling::Fixed,
        };
        self.frame(problem).map(filling).collect()
    }

    /// The size of its formula.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn formula(&self, problem: &Problem) -> Dag {
        let mut builder = DagBuilder::default();
        let mut ids: Vec<NodeId> = self.parts().iter().map(|&node| builder.add(node)).collect();
        for (id, slot) in self.frame(problem) {
            let node = self.nodes[id.index()].relinked(|operand| ids[operand.index()]);
            ids.push(if let Slot::Hole { .. } = slot { node.left } else { builder.add(node) });
        }
        builder.extract(ids[ids.len() - 1])
    }
}
