//! Negated propositions as leaves of their own, so that every engine counts `!p` as one node.

use super::Task;
use crate::logic::{Dag, DagBuilder, Formula, FormulaError, Negation, Node, Op, Slot};
use crate::model::PropId;

impl Task {
    /// Sets what a negation costs.
    pub fn with_negation(mut self, negation: Negation) -> Result<Self, FormulaError> {
        let is_open = |label| matches!(label, Slot::Hole { .. } | Slot::Fixed(Op::Not));
        let negates_hole = |sketch: &Dag<Slot>| {
            sketch.nodes().iter().any(|node| node.label == Slot::Fixed(Op::Not) && is_open(sketch[node.left].label))
        };
        if negation != Negation::Counted && self.sketch.as_ref().is_some_and(negates_hole) {
            return Err(FormulaError::NegatedHole);
        }
        self.negation = negation;
        if negation != Negation::Literal {
            return Ok(self);
        }
        let count = self.propositions.len();
        for prop in 0..count {
            let mut name = self.propositions.name(prop).to_owned();
            while self.propositions.find(&name).is_some() {
                name.insert(0, '!');
            }
            self.propositions.intern(&name);
            self.allowed.push(self.allowed[prop] && self.grammar.allows(Op::Not));
        }
        self.negations = count..2 * count;
        self.sketch = self.sketch.map(|sketch| {
            Dag::from_nodes(sketch.nodes().iter().map(|&node| match (node.label, sketch[node.left].label) {
                (Slot::Fixed(Op::Not), Slot::Fixed(Op::Prop(prop))) => {
                    Node::leaf(Slot::Fixed(Op::Prop(PropId::new(count + prop.index()))))
                }
                _ => node,
            }))
        });
        Ok(self)
    }

    /// The proposition that a leaf negates, if it is such a one.
    pub fn negated_by(&self, leaf: PropId) -> Option<PropId> {
        self.negations.contains(&leaf.index()).then(|| PropId::new(leaf.index() - self.negations.start))
    }

    /// The leaves for negations that hold at a state with this sorted label.
    pub(super) fn negations_at(&self, label: &[PropId]) -> Vec<PropId> {
        let holds = |&leaf: &PropId| {
            (self.allowed[leaf.index()] || self.is_in_sketch(leaf))
                && self.negated_by(leaf).is_some_and(|prop| label.binary_search(&prop).is_err())
        };
        self.negations.clone().map(PropId::new).filter(holds).collect()
    }

    /// An engine's formula, as the user is to get it.
    pub fn formula(&self, dag: &Dag) -> Formula {
        let (mut builder, mut ids) = (DagBuilder::default(), Vec::new());
        for &node in dag.nodes() {
            let node = match node.label {
                Op::Prop(leaf) => self
                    .negated_by(leaf)
                    .map_or(node, |prop| Node::unary(Op::Not, builder.add(Node::leaf(Op::Prop(prop))))),
                _ => node.relinked(|operand| ids[operand.index()]),
            };
            ids.push(builder.add(node));
        }
        Formula::from_dag(&builder.extract(ids[dag.root().index()]), &self.propositions, self.sample.players())
    }

    /// The other way. `None` if the formula is not over the sample's propositions and agents.
    pub fn dag(&self, formula: &Formula) -> Option<Dag> {
        let props: Vec<PropId> = formula.propositions().map(|name| self.visible(name)).collect::<Option<_>>()?;
        let dag = formula
            .bind(self.sample.players())
            .ok()?
            .relabelled(|op| op.translate(|prop| props[prop.index()], |who| who));
        Some(Dag::from_nodes(dag.nodes().iter().map(|&node| match (node.label, dag[node.left].label) {
            (Op::Not, Op::Prop(prop)) if !self.negations.is_empty() => {
                Node::leaf(Op::Prop(PropId::new(self.negations.start + prop.index())))
            }
            _ => node,
        })))
    }
}
