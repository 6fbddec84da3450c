//! The printer that all syntaxes share, and branchlearn's own syntax.

use hashbrown::HashSet;

use super::lexer::{is_word_char, keyword};
use super::{Dag, Formula, Knowledge, Label, Node, NodeId, Op, Quantifier};
use crate::model::PropId;

/// A formula is printed with `let` once its tree has more nodes than this.
const LET_THRESHOLD: usize = 200;

/// The text before, between and after a node's operands.
pub(super) struct Spelling {
    pub before: String,
    pub between: &'static str,
    pub after: &'static str,
}

impl Spelling {
    pub fn new(before: impl Into<String>, between: &'static str, after: &'static str) -> Self {
        Self { before: before.into(), between, after }
    }

    pub fn prefix(text: impl Into<String>) -> Self {
        Self::new(text, "", "")
    }

    pub fn infix(text: &'static str) -> Self {
        Self::new("", text, "")
    }
}

pub(super) trait Style {
    fn spell(&self, formula: &Formula, op: Op<Quantifier>) -> Spelling;

    /// Whether an operand needs parentheses. By default, by the usual precedences.
    fn encloses(&self, parent: Op<Quantifier>, operand: Op<Quantifier>, is_left: bool) -> bool {
        needs_parentheses(parent, operand, is_left)
    }

    /// How to write `let NAME = VALUE in`, if the syntax can: the text around the name and value.
    fn definition(&self) -> Option<[&'static str; 3]> {
        None
    }
}

/// By the precedences that this crate, NuSMV and MCMAS share.
pub(super) fn needs_parentheses(parent: Op<Quantifier>, operand: Op<Quantifier>, is_left: bool) -> bool {
    match (parent, operand) {
        (Op::And, Op::And) | (Op::Or, Op::Or) => !is_left,
        (Op::Implies, Op::Implies) => is_left,
        (Op::Or | Op::Implies, Op::And) | (Op::Implies, Op::Or) | (Op::Knows(..), _) => false,
        _ => matches!(operand, Op::And | Op::Or | Op::Implies),
    }
}

/// Makes `!p` a leaf if `p` is one of those that `folds`. Its number is that of `p`, plus the `count` of propositions.
pub(super) fn fold_negations(
    dag: &Dag<Op<Quantifier>>,
    count: usize,
    folds: impl Fn(PropId) -> bool,
) -> Dag<Op<Quantifier>> {
    Dag::from_nodes(dag.nodes().iter().map(|&node| match (node.label, dag[node.left].label) {
        (Op::Not, Op::Prop(prop)) if folds(prop) => Node::leaf(Op::Prop(PropId::new(count + prop.index()))),
        _ => node,
    }))
}

pub(super) fn print(formula: &Formula, style: &dyn Style) -> String {
    let dag = &formula.dag;
    let mut names: Vec<Option<String>> = vec![None; dag.len()];
    let mut text = String::new();
    if let Some([open, equals, close]) = style.definition().filter(|_| dag.tree_size() > LET_THRESHOLD) {
        let taken: HashSet<&str> = formula.propositions().collect();
        let mut fresh = (1..).map(|number| format!("d{number}")).filter(|name| !taken.contains(name.as_str()));
        let uses = dag.uses();
        let shared = dag.ids().filter(|&id| uses[id.index()] > 1 && dag[id].label.arity() > 0);
        for (id, name) in shared.zip(&mut fresh) {
            text.extend([open, &name, equals]);
            write_tree(formula, style, id, &names, &mut text);
            text.push_str(close);
            names[id.index()] = Some(name);
        }
    }
    write_tree(formula, style, dag.root(), &names, &mut text);
    text
}

fn write_tree(formula: &Formula, style: &dyn Style, root: NodeId, names: &[Option<String>], text: &mut String) {
    enum Item {
        Text(&'static str),
        Node(NodeId),
    }
    let mut stack = vec![Item::Node(root)];
    while let Some(item) = stack.pop() {
        let id = match item {
            Item::Node(id) => id,
            Item::Text(piece) => {
                text.push_str(piece);
                continue;
            }
        };
        if let Some(name) = &names[id.index()] {
            text.push_str(name);
            continue;
        }
        let node = formula.dag[id];
        let spelling = style.spell(formula, node.label);
        text.push_str(&spelling.before);
        stack.push(Item::Text(spelling.after));
        for (place, operand) in [node.left, node.right].into_iter().enumerate().take(node.label.arity()).rev() {
            if names[operand.index()].is_none() && style.encloses(node.label, formula.dag[operand].label, place == 0) {
                stack.extend([Item::Text(")"), Item::Node(operand), Item::Text("(")]);
            } else {
                stack.push(Item::Node(operand));
            }
            if place == 1 {
                stack.push(Item::Text(spelling.between));
            }
        }
    }
}

/// The syntax that the parser reads back.
pub(super) enum Native {
    Ascii,
    Unicode,
}

impl Style for Native {
    fn spell(&self, formula: &Formula, op: Op<Quantifier>) -> Spelling {
        let pick = |ascii, unicode| if matches!(self, Self::Ascii) { ascii } else { unicode };
        match op {
            Op::Const(true) => Spelling::prefix(pick("true", "⊤")),
            Op::Const(false) => Spelling::prefix(pick("false", "⊥")),
            Op::Prop(prop) => Spelling::prefix(proposition_name(formula.proposition(prop))),
            Op::Not => Spelling::prefix(pick("!", "¬")),
            Op::And => Spelling::infix(pick(" & ", " ∧ ")),
            Op::Or => Spelling::infix(pick(" | ", " ∨ ")),
            Op::Implies => Spelling::infix(pick(" -> ", " → ")),
            Op::Knows(knowledge, who) => {
                let names: Vec<String> = formula.knowers(who).into_iter().map(agent_name).collect();
                let who = if knowledge == Knowledge::Individual {
                    names.concat()
                } else {
                    format!("{{{}}}", names.join(","))
                };
                Spelling::new(format!("{}({who}, ", knowledge.name()), "", ")")
            }
            Op::Temporal(temporal, quantifier) => {
                let (who, open, close) = match quantifier {
                    Quantifier::All => ("A".to_owned(), '[', "]"),
                    Quantifier::Exists => ("E".to_owned(), '[', "]"),
                    Quantifier::Agents(coalition) => {
                        let members: Vec<String> = formula.members(coalition).into_iter().map(agent_name).collect();
                        (format!("{}{}{}", pick("<<", "⟨⟨"), members.join(","), pick(">>", "⟩⟩")), '(', ")")
                    }
                };
                match temporal.is_binary() {
                    true => Spelling::new(format!("{who}{open}"), temporal.infix(), close),
                    false => Spelling::prefix(format!("{who}{} ", temporal.letter())),
                }
            }
        }
    }

    fn definition(&self) -> Option<[&'static str; 3]> {
        Some(["let ", " = ", " in "])
    }
}

pub(super) fn proposition_name(name: &str) -> String {
    let plain =
        name.starts_with(|c: char| !c.is_numeric()) && name.chars().all(is_word_char) && keyword(name).is_none();
    if plain { name.to_owned() } else { quoted(name) }
}

pub(super) fn agent_name(name: &str) -> String {
    if !name.is_empty() && name.chars().all(is_word_char) && keyword(name).is_none() {
        name.to_owned()
    } else {
        quoted(name)
    }
}

fn quoted(name: &str) -> String {
    let mut text = String::from('"');
    for c in name.chars() {
        match c {
            '"' | '\\' => text.extend(['\\', c]),
            _ if c.is_control() => text.extend(c.escape_unicode()),
            _ => text.push(c),
        }
    }
    text + "\""
}
