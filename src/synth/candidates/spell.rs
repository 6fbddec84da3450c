//! A candidate as a formula, with the operators that the fragment has.

use super::clause::Clause;
use super::family::{Candidate, Family};
use super::part::{Literal, Part, Scope};
use crate::logic::{Dag, DagBuilder, Grammar, Node, NodeId, Op, Temporal};
use crate::model::{Coalition, PropId};

/// An invariant of several literals comes with its clause.
pub(crate) fn spell(grammar: &Grammar, family: &Family, candidate: &Candidate, clause: Option<Clause>) -> Dag {
    let (mut speller, filling) = (Speller(DagBuilder::default()), &family.fillings[candidate.filling]);
    let mut ids: Vec<NodeId> = Vec::new();
    for node in family.template.0.nodes() {
        let node = node.relinked(|operand| ids[operand.index()]);
        ids.push(match node.label {
            Op::Prop(hole) => speller.part(filling[hole.index()]),
            Op::Not => speller.not(node.right),
            _ => speller.0.add(node),
        });
    }
    let body = ids[family.template.0.root().index()];
    let has_connectives = [Op::Not, Op::And, Op::Or, Op::Implies].into_iter().all(|op| grammar.allows(op));
    let inside = match (candidate.scope, clause) {
        (Scope::Initially, _) => return speller.0.extract(body),
        (Scope::Always, _) => body,
        (_, Some(clause)) if has_connectives => speller.clause(clause),
        (Scope::Whenever(part), _) => {
            let condition = speller.part(part);
            speller.implication(grammar, condition, body)
        }
    };
    let root = speller.always(grammar, inside);
    speller.0.extract(root)
}

/// That all hold, under one `AG` if each has one. Several take `&`.
pub(super) fn conjunction(grammar: &Grammar, dags: &[Dag]) -> Option<Dag> {
    let (mut speller, always) = (Speller(DagBuilder::default()), Op::Temporal(Temporal::Globally, Coalition::EMPTY));
    let is_shared = dags.iter().all(|dag| dag[dag.root()].label == always);
    let conjunct = |dag: &Dag| {
        let root = speller.0.import(dag);
        if is_shared { speller.0.node(root).right } else { root }
    };
    let conjuncts: Vec<NodeId> = dags.iter().map(conjunct).collect();
    let body = conjuncts.into_iter().reduce(|left, right| speller.binary(Op::And, left, right))?;
    let root = if is_shared { speller.0.add(Node::unary(always, body)) } else { body };
    (dags.len() == 1 || grammar.allows(Op::And)).then(|| speller.0.extract(root))
}

/// That none of them ever holds, whatever the fragment.
pub(crate) fn never(props: &[PropId]) -> Option<Dag> {
    let mut speller = Speller(DagBuilder::default());
    let body = speller.joined(Op::And, props.iter().map(|&prop| Literal { prop, is_positive: false }))?;
    let root = speller.0.add(Node::unary(Op::Temporal(Temporal::Globally, Coalition::EMPTY), body));
    Some(speller.0.extract(root))
}

struct Speller(DagBuilder);

impl Speller {
    fn not(&mut self, operand: NodeId) -> NodeId {
        let node = self.0.node(operand);
        if node.label == Op::Not { node.right } else { self.0.add(Node::unary(Op::Not, operand)) }
    }

    fn binary(&mut self, label: Op, left: NodeId, right: NodeId) -> NodeId {
        self.0.add(Node { label, left, right })
    }

    fn literal(&mut self, literal: Literal) -> NodeId {
        let leaf = self.0.add(Node::leaf(Op::Prop(literal.prop)));
        if literal.is_positive { leaf } else { self.not(leaf) }
    }

    fn joined(&mut self, op: Op, literals: impl Iterator<Item = Literal>) -> Option<NodeId> {
        literals
            .map(|literal| self.literal(literal))
            .collect::<Vec<_>>()
            .into_iter()
            .reduce(|left, right| self.binary(op, left, right))
    }

    fn part(&mut self, part: Part) -> NodeId {
        self.joined(if let Part::Either(..) = part { Op::Or } else { Op::And }, part.literals())
            .expect("a part has a literal")
    }

    fn clause(&mut self, Clause { premises, conclusions }: Clause) -> NodeId {
        match (self.joined(Op::And, premises.into_iter()), self.joined(Op::Or, conclusions.into_iter())) {
            (Some(premises), Some(conclusions)) => self.binary(Op::Implies, premises, conclusions),
            (Some(premises), None) => self.not(premises),
            (None, conclusions) => conclusions.expect("a clause has a literal"),
        }
    }

    fn always(&mut self, grammar: &Grammar, body: NodeId) -> NodeId {
        let always = Op::Temporal(Temporal::Globally, Coalition::EMPTY);
        if grammar.allows(always) {
            return self.0.add(Node::unary(always, body));
        }
        let failure = self.not(body);
        let ever = self.0.add(Node::unary(Op::Temporal(Temporal::Finally, grammar.everyone()), failure));
        self.not(ever)
    }

    fn implication(&mut self, grammar: &Grammar, condition: NodeId, body: NodeId) -> NodeId {
        if grammar.allows(Op::Implies) {
            self.binary(Op::Implies, condition, body)
        } else if grammar.allows(Op::Or) {
            let excuse = self.not(condition);
            self.binary(Op::Or, excuse, body)
        } else {
            let failure = self.not(body);
            let breach = self.binary(Op::And, condition, failure);
            self.not(breach)
        }
    }
}
