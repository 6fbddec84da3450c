//! `W` and `R` in terms of the other operators, for tools that lack them.

use crate::logic::{Dag, DagBuilder, Formula, Node, NodeId, Op, Quantifier, Temporal};
use crate::model::Coalition;

impl Formula {
    /// The same without `W` and `R` under `A` and `E`. ATL has no other way to say those of a coalition, and they stay.
    pub(crate) fn without_weak(&self, is_exists: impl Fn(Quantifier) -> bool) -> Self {
        let (mut pool, mut ids) = (Pool(DagBuilder::default()), Vec::<NodeId>::new());
        for node in self.dag.nodes() {
            let node = node.relinked(|operand| ids[operand.index()]);
            let Node { left, right, .. } = node;
            ids.push(match node.label {
                Op::Temporal(temporal, who) if temporal.is_weak() => {
                    let is_release = temporal == Temporal::Release;
                    if matches!(who, Quantifier::All | Quantifier::Agents(Coalition::EMPTY)) {
                        let [left, right] = [left, right].map(|operand| pool.not(operand));
                        let failure = match is_release {
                            true => pool.exists(Temporal::Until, left, right),
                            false => {
                                let neither = pool.binary(Op::And, left, right);
                                pool.exists(Temporal::Until, right, neither)
                            }
                        };
                        pool.not(failure)
                    } else if is_exists(who) {
                        let (kept, end) =
                            if is_release { (right, pool.binary(Op::And, left, right)) } else { (left, right) };
                        let (ends, lasts) =
                            (pool.exists(Temporal::Until, kept, end), pool.exists(Temporal::Globally, kept, kept));
                        pool.binary(Op::Or, ends, lasts)
                    } else {
                        pool.0.add(node)
                    }
                }
                _ => pool.0.add(node),
            });
        }
        let dag: Dag<_> = pool.0.extract(ids[self.dag.root().index()]);
        Self { dag, ..self.clone() }
    }
}

struct Pool(DagBuilder<Op<Quantifier>>);

impl Pool {
    fn not(&mut self, operand: NodeId) -> NodeId {
        let node = self.0.node(operand);
        if node.label == Op::Not { node.right } else { self.0.add(Node::unary(Op::Not, operand)) }
    }

    fn binary(&mut self, label: Op<Quantifier>, left: NodeId, right: NodeId) -> NodeId {
        self.0.add(Node { label, left, right })
    }

    fn exists(&mut self, temporal: Temporal, left: NodeId, right: NodeId) -> NodeId {
        self.binary(Op::Temporal(temporal, Quantifier::Exists), left, right)
    }
}
