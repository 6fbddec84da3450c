//! Formulas as English sentences.

use std::collections::BTreeSet;

use super::print::{self, Spelling, Style, agent_name, fold_negations, proposition_name};
use super::{Comparison, Formula, Knowledge, Op, Quantifier, Temporal, is_path};
use crate::model::{Coalition, PropId};

struct English {
    /// Propositions from this number on stand for the negations of those before.
    negated: usize,
}

/// That a proposition holds, or does not.
fn clause(name: &str, holds: bool) -> String {
    let verb = if holds { "holds" } else { "does not hold" };
    match Comparison::of(name) {
        Some(comparison) => if holds { comparison } else { comparison.negated() }.to_english(),
        None if is_path(name) => format!("{name} {verb}"),
        None => format!("{} {verb}", proposition_name(name)),
    }
}

fn binary(opening: String, temporal: Temporal) -> Spelling {
    match temporal {
        Temporal::WeakUntil => Spelling::new(opening, " until ", ", or else for ever"),
        Temporal::Release => Spelling::new(opening + "up to and including the first step, if any, where ", ", ", ""),
        _ => Spelling::new(opening, " until eventually ", ""),
    }
}

impl Style for English {
    fn spell(&self, formula: &Formula, op: Op<Quantifier>) -> Spelling {
        match op {
            Op::Const(value) => Spelling::prefix(format!("{value} holds")),
            Op::Prop(prop) => Spelling::prefix(clause(formula.proposition(prop), prop.index() < self.negated)),
            Op::Not => Spelling::prefix("it is not the case that "),
            Op::And => Spelling::infix(" and "),
            Op::Or => Spelling::infix(" or "),
            Op::Implies => Spelling::new("if ", ", then ", ""),
            Op::Knows(knowledge, who) => {
                let mut names: Vec<String> = formula.knowers(who).into_iter().map(agent_name).collect();
                let last = names.pop().unwrap_or_default();
                let all = format!("agents {} and {last}", names.join(", "));
                Spelling::prefix(match knowledge {
                    _ if names.is_empty() => format!("agent {last} knows that "),
                    Knowledge::Individual | Knowledge::Mutual => format!("{all} each know that "),
                    Knowledge::Distributed => format!("{all} can tell together that "),
                    Knowledge::Common => format!("it is common knowledge among {all} that "),
                })
            }
            Op::Temporal(temporal, Quantifier::All | Quantifier::Agents(Coalition::EMPTY)) => match temporal {
                Temporal::Next => Spelling::prefix("in every next state, "),
                Temporal::Finally => Spelling::prefix("on every path, eventually "),
                Temporal::Globally => Spelling::prefix("in every reachable state, "),
                _ => binary("on every path, ".to_owned(), temporal),
            },
            Op::Temporal(temporal, Quantifier::Exists) => match temporal {
                Temporal::Next => Spelling::prefix("in some next state, "),
                Temporal::Finally => Spelling::prefix("it is possible to reach a state where "),
                Temporal::Globally => Spelling::prefix("on some path, at every step "),
                _ => binary("on some path, ".to_owned(), temporal),
            },
            Op::Temporal(temporal, Quantifier::Agents(coalition)) => {
                let mut names: Vec<String> = formula.members(coalition).into_iter().map(agent_name).collect();
                let last = names.pop().unwrap_or_default();
                let who = match names.len() {
                    0 => format!("agent {last} can ensure that"),
                    _ => format!("agents {} and {last} can together ensure that", names.join(", ")),
                };
                match temporal {
                    Temporal::Next => Spelling::prefix(format!("{who} in the next state ")),
                    Temporal::Finally => Spelling::prefix(format!("{who} eventually ")),
                    Temporal::Globally => Spelling::prefix(format!("{who} at every step ")),
                    _ => binary(who + " ", temporal),
                }
            }
        }
    }

    /// A phrase that opens with an operator reaches to the end of the sentence. Whatever else would
    /// leave a scope in doubt is bracketed.
    fn encloses(&self, parent: Op<Quantifier>, operand: Op<Quantifier>, is_left: bool) -> bool {
        match (parent, operand) {
            (_, Op::Const(_) | Op::Prop(_)) => false,
            (Op::And, Op::And) | (Op::Or, Op::Or) | (Op::Implies, Op::And | Op::Or) => false,
            (Op::And | Op::Or, _) | (Op::Not, Op::And | Op::Or) => true,
            (Op::Implies, _) => is_left,
            (Op::Temporal(temporal, _), _) => temporal.is_binary(),
            _ => false,
        }
    }

    fn definition(&self) -> Option<[&'static str; 3]> {
        Some(["where ", " means that ", ": "])
    }
}

/// The pairs of `AG (!(a & b) & !(a & c) & ...)`.
fn exclusions(formula: &Formula) -> Option<Vec<[PropId; 2]>> {
    let dag = &formula.dag;
    let root = dag[dag.root()];
    if root.label != Op::Temporal(Temporal::Globally, Quantifier::All) {
        return None;
    }
    let (mut pairs, mut pending) = (Vec::new(), vec![dag[root.right]]);
    while let Some(node) = pending.pop() {
        let inner = dag[node.right];
        match (node.label, inner.label, dag[inner.left].label, dag[inner.right].label) {
            (Op::And, ..) if pairs.len() < dag.len() => pending.extend([inner, dag[node.left]]),
            (Op::Not, Op::And, Op::Prop(a), Op::Prop(b)) if a != b => pairs.push([a, b]),
            _ => return None,
        }
    }
    (pairs.len() > 1).then_some(pairs)
}

fn mutual_exclusion(formula: &Formula, pairs: &[[PropId; 2]]) -> String {
    let name = |&prop: &PropId| clause(formula.proposition(prop), true);
    let props: BTreeSet<PropId> = pairs.iter().flatten().copied().collect();
    let distinct: BTreeSet<_> = pairs.iter().map(|&[a, b]| (a.min(b), a.max(b))).collect();
    if 2 * distinct.len() == props.len() * (props.len() - 1) {
        let names: Vec<String> = props.iter().map(name).collect();
        return format!("In every reachable state, at most one of these is true: {}.", names.join("; "));
    }
    let pairs: Vec<String> = pairs.iter().map(|[a, b]| format!("{} and {}", name(a), name(b))).collect();
    format!("In every reachable state, none of these is true: {}.", pairs.join("; "))
}

pub(super) fn sentence(formula: &Formula) -> String {
    if let Some(pairs) = exclusions(formula) {
        return mutual_exclusion(formula, &pairs);
    }
    let negated = formula.propositions.len();
    let dag = fold_negations(&formula.dag, negated, |_| true);
    let (root, propositions) = (dag[dag.root()], [formula.propositions.as_slice(); 2].concat());
    let mut formula = Formula { dag, propositions, agents: formula.agents.clone() };
    let breach = formula.dag[root.right];
    if root.label == Op::Temporal(Temporal::Globally, Quantifier::All) && breach.label == Op::Not {
        formula.dag = formula.dag.subformula(breach.right);
        return format!("It is never the case that {}.", print::print(&formula, &English { negated }));
    }
    let mut text = print::print(&formula, &English { negated });
    // A name keeps its case.
    let mut first = formula.dag[formula.dag.root()];
    while matches!(first.label, Op::And | Op::Or) {
        first = formula.dag[first.left];
    }
    if !matches!(first.label, Op::Prop(_) | Op::Const(_)) && text.is_char_boundary(1) {
        text[..1].make_ascii_uppercase();
    }
    text + "."
}
