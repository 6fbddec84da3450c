//! Syntax DAGs as flat lists, operands first, so that nothing has to recurse over a formula.

use std::hash::Hash;
use std::ops::Index;

use hashbrown::HashMap;

use super::Op;
use crate::base::index_type;

index_type!(
    /// A node of a [`Dag`].
    NodeId
);

pub(crate) trait Label: Copy + Eq + Hash {
    fn arity(self) -> usize;
}

/// A unary node has its operand on both sides. A leaf has node 0 on both, which means nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Node<L = Op> {
    pub label: L,
    pub left: NodeId,
    pub right: NodeId,
}

impl<L: Label> Node<L> {
    pub fn leaf(label: L) -> Self {
        Self::unary(label, NodeId::default())
    }

    pub fn unary(label: L, operand: NodeId) -> Self {
        Self { label, left: operand, right: operand }
    }

    pub fn operands(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<L> {
        [self.left, self.right].into_iter().take(self.label.arity())
    }

    /// The node with other operands.
    pub fn relinked(self, new: impl Fn(NodeId) -> NodeId) -> Self {
        if self.label.arity() == 0 { self } else { Self { left: new(self.left), right: new(self.right), ..self } }
    }
}

/// A formula with each distinct subformula once, in left-to-right post-order. The root is last, the
/// length is the formula's size, and equal formulas have equal lists.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Dag<L = Op>(Vec<Node<L>>);

impl<L: Label> Dag<L> {
    /// The formula at the last of `nodes`, which may repeat themselves or go unused.
    pub fn from_nodes(nodes: impl IntoIterator<Item = Node<L>>) -> Self {
        let mut builder = DagBuilder::default();
        let mut ids: Vec<NodeId> = Vec::new();
        for node in nodes {
            ids.push(builder.add(node.relinked(|operand| ids[operand.index()])));
        }
        builder.extract(ids[ids.len() - 1])
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn root(&self) -> NodeId {
        NodeId::new(self.len() - 1)
    }

    pub fn nodes(&self) -> &[Node<L>] {
        &self.0
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<L> {
        (0..self.len()).map(NodeId::new)
    }

    pub fn subformula(&self, root: NodeId) -> Self {
        post_order(&self.0, root)
    }

    /// Each node under a new label of the same arity, at the same place. Nodes that become equal
    /// stay apart.
    pub fn relabelled<M: Label>(&self, mut label: impl FnMut(L) -> M) -> Dag<M> {
        Dag(self.0.iter().map(|node| Node { label: label(node.label), left: node.left, right: node.right }).collect())
    }

    /// The size of the formula written out as a tree.
    pub fn tree_size(&self) -> usize {
        let mut sizes: Vec<usize> = Vec::with_capacity(self.len());
        for node in &self.0 {
            sizes.push(node.operands().fold(1, |size, operand| size.saturating_add(sizes[operand.index()])));
        }
        sizes[self.len() - 1]
    }

    /// For each node, how often it is an operand.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.len()];
        self.0.iter().flat_map(Node::operands).for_each(|operand| uses[operand.index()] += 1);
        uses
    }
}

impl<L> Index<NodeId> for Dag<L> {
    type Output = Node<L>;

    fn index(&self, id: NodeId) -> &Node<L> {
        &self.0[id.index()]
    }
}

/// A pool of formulas that share their subformulas.
#[derive(Debug, Clone)]
pub(crate) struct DagBuilder<L = Op> {
    nodes: Vec<Node<L>>,
    ids: HashMap<Node<L>, NodeId>,
}

impl<L> Default for DagBuilder<L> {
    fn default() -> Self {
        Self { nodes: Vec::new(), ids: HashMap::new() }
    }
}

impl<L: Label> DagBuilder<L> {
    pub fn add(&mut self, node: Node<L>) -> NodeId {
        *self.ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            NodeId::new(self.nodes.len() - 1)
        })
    }

    /// Adds a whole formula, and returns its root.
    pub fn import(&mut self, dag: &Dag<L>) -> NodeId {
        let mut ids: Vec<NodeId> = Vec::with_capacity(dag.len());
        for node in dag.nodes() {
            ids.push(self.add(node.relinked(|operand| ids[operand.index()])));
        }
        ids[dag.len() - 1]
    }

    pub fn node(&self, id: NodeId) -> Node<L> {
        self.nodes[id.index()]
    }

    pub fn into_nodes(self) -> Vec<Node<L>> {
        self.nodes
    }

    pub fn extract(&self, root: NodeId) -> Dag<L> {
        post_order(&self.nodes, root)
    }
}

fn post_order<L: Label>(nodes: &[Node<L>], root: NodeId) -> Dag<L> {
    let mut renumbered: HashMap<NodeId, NodeId> = HashMap::new();
    let mut ordered = Vec::new();
    let mut stack = vec![root];
    while let Some(&id) = stack.last() {
        let node = nodes[id.index()];
        if let Some(operand) = node.operands().find(|operand| !renumbered.contains_key(operand)) {
            stack.push(operand);
        } else {
            ordered.push(node.relinked(|operand| renumbered[&operand]));
            renumbered.insert(id, NodeId::new(ordered.len() - 1));
            stack.pop();
        }
    }
    Dag(ordered)
}
