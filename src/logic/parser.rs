//! An operator-precedence parser for formulas and sketches, infix and prefix alike.
//!
//! What is still open sits on an explicit stack, so nesting is not bounded by the call stack.

use hashbrown::HashMap;

use super::error::ANOTHER_LOGIC;
use super::lexer::{Lexer, Token, is_word_char};
use super::{Dag, FormulaBuilder, FormulaError, Node, NodeId, Op, Quantifier, Slot, Temporal};
use crate::base::Names;

const MAX_NESTING: usize = 10_000_000;

type Written = Slot<Quantifier>;

#[derive(Debug, Clone)]
pub(super) struct Parsed {
    pub dag: Dag<Written>,
    pub propositions: Names,
    pub agents: Vec<String>,
}

/// A construct that waits for the operand being read.
enum Open {
    Unary(Written),
    Infix(Op<Quantifier>, NodeId),
    Group(char),
    /// `A[· U q]`, or the same with `W` or `R`, with its closing bracket.
    UntilLeft(Written, char),
    /// `&(·, q)`.
    CallLeft(Written),
    /// The second operand of either, with the first and the closing bracket.
    Right(Written, NodeId, char),
    LetValue(String),
    /// With what the name meant before.
    LetBody(String, Option<NodeId>),
}

fn binding_power(op: Op<Quantifier>) -> u8 {
    match op {
        Op::And => 3,
        Op::Or => 2,
        _ => 1,
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    open: Vec<Open>,
    builder: FormulaBuilder,
    bindings: HashMap<String, NodeId>,
    first_hole: Option<usize>,
}

/// Also gives the byte offset of the first `?`.
pub(super) fn parse(text: &str) -> Result<(Parsed, Option<usize>), FormulaError> {
    parse_branching(text).map_err(|error| match other_logic(text) {
        Some((offset, logic)) => FormulaError::at(text, offset, format!("this is {logic}, {ANOTHER_LOGIC}")),
        None => error,
    })
}

/// Where a text that is no formula has an operator of another logic, and that logic.
fn other_logic(text: &str) -> Option<(usize, &'static str)> {
    const LOGICS: [(&[&str], &str, &str); 3] = [
        (&["P", "Pmin", "Pmax"], "<>=", "PCTL, whose operators speak of probabilities"),
        (&["S", "R", "Rmin", "Rmax"], "<>={", "CSL or PCTL with rewards"),
        (&["mu", "nu"], "XYZ", "the mu-calculus"),
    ];
    text.split(|c| !is_word_char(c)).find_map(|word| {
        let offset = word.as_ptr().addr() - text.as_ptr().addr();
        let rest = text[offset + word.len()..].trim_start();
        let is_there = |(words, next, _): &&(&[&str], &str, &str)| {
            words.contains(&word) && rest.starts_with(|c| next.contains(c)) && rest.contains(['[', '.', ','])
        };
        LOGICS.iter().find(is_there).map(|logic| (offset, logic.2))
    })
}

fn parse_branching(text: &str) -> Result<(Parsed, Option<usize>), FormulaError> {
    let mut parser = Parser {
        lexer: Lexer::new(text),
        open: Vec::new(),
        builder: FormulaBuilder::default(),
        bindings: HashMap::new(),
        first_hole: None,
    };
    let root = loop {
        let operand = parser.operand()?;
        if let Some(root) = parser.after_operand(operand)? {
            break root;
        }
    };
    parser.builder.agents = parser.lexer.agents.iter().map(String::from).collect();
    Ok((parser.builder.finish(root), parser.first_hole))
}

impl Parser<'_> {
    /// Opens constructs up to the next leaf, and returns that.
    fn operand(&mut self) -> Result<NodeId, FormulaError> {
        loop {
            if self.open.len() > MAX_NESTING {
                return Err(self.lexer.error(format!("nested more than {MAX_NESTING} deep, which is the limit")));
            }
            let opened = match self.lexer.next()? {
                Token::Name { text, quoted: true } => return Ok(self.builder.proposition(&text)),
                Token::Name { text, .. } => match (self.lexer.knowledge(&text)?, self.bindings.get(&text)) {
                    (Some(op), _) => {
                        self.open.push(Open::Unary(Slot::Fixed(op)));
                        Open::Group(')')
                    }
                    (None, Some(&bound)) => return Ok(bound),
                    (None, None) => return Ok(self.builder.proposition(&text)),
                },
                Token::Const(value) => return Ok(self.builder.constant(value)),
                Token::Hole { name, only_proposition } => {
                    self.first_hole.get_or_insert(self.lexer.start);
                    return Ok(self.builder.hole(&name, only_proposition));
                }
                Token::Not => Open::Unary(Slot::Fixed(Op::Not)),
                Token::Open(close) => Open::Group(close),
                Token::Connective(op) => {
                    let misplaced = self.lexer.start;
                    if self.lexer.next()? != Token::Open(')') {
                        self.lexer.start = misplaced;
                        return Err(self.lexer.error("this operator has no left operand"));
                    }
                    Open::CallLeft(Slot::Fixed(op))
                }
                Token::Quantifier(who) => self.quantified(who)?,
                Token::Let => {
                    let Token::Name { text, quoted: false } = self.lexer.next()? else {
                        return Err(self.lexer.expected("a name after `let`"));
                    };
                    self.expect(&Token::Equals, "`=`")?;
                    Open::LetValue(text)
                }
                Token::Temporal(temporal) if temporal != Temporal::Until => {
                    let letter = temporal.letter();
                    return Err(self
                        .lexer
                        .error(format!("`{letter}` needs a quantifier: A{letter}, E{letter} or <<agents>>{letter}")));
                }
                _ => return Err(self.lexer.expected("a formula")),
            };
            self.open.push(opened);
        }
    }

    fn new_hole(&mut self) -> usize {
        self.first_hole.get_or_insert(self.lexer.start);
        self.builder.new_hole()
    }

    fn expect(&mut self, token: &Token, what: &str) -> Result<(), FormulaError> {
        if self.lexer.next()? == *token { Ok(()) } else { Err(self.lexer.expected(what)) }
    }

    /// Reads the temporal operator behind a quantifier.
    fn quantified(&mut self, who: Option<Quantifier>) -> Result<Open, FormulaError> {
        let hole = if who.is_none() { self.new_hole() } else { 0 };
        let slot = |temporal| match who {
            Some(quantifier) => Slot::Fixed(Op::Temporal(temporal, quantifier)),
            None => Slot::AnyCoalition(temporal, hole),
        };
        Ok(match self.lexer.next()? {
            Token::Temporal(Temporal::Until) => {
                self.expect(&Token::Open(')'), "`(`")?;
                Open::CallLeft(slot(Temporal::Until))
            }
            Token::Temporal(temporal) => Open::Unary(slot(temporal)),
            Token::Open(close) => match self.lexer.unary_temporal() {
                Some(temporal) => {
                    self.lexer.put_back(Token::Open(close));
                    Open::Unary(slot(temporal))
                }
                None => Open::UntilLeft(slot(Temporal::Until), close),
            },
            _ => return Err(self.lexer.expected("X, F, G or a bracketed U after the quantifier")),
        })
    }

    /// Closes constructs until another operand is due. Returns the root at the end of the text.
    fn after_operand(&mut self, mut operand: NodeId) -> Result<Option<NodeId>, FormulaError> {
        loop {
            let token = match self.lexer.next()? {
                Token::Name { text, quoted: false } if text == "and" => Token::Connective(Op::And),
                Token::Name { text, quoted: false } if text == "or" => Token::Connective(Op::Or),
                token => token,
            };
            if let Token::Connective(op) = token {
                // `->` groups to the right, so it leaves an open `->` alone.
                let operand = self.reduce(operand, binding_power(op).max(2));
                self.open.push(Open::Infix(op, operand));
                return Ok(None);
            }
            operand = self.reduce(operand, 0);
            let opened = match (self.open.pop(), token) {
                (None, Token::End) => return Ok(Some(operand)),
                (Some(Open::Group(close)), Token::Close(found)) if found == close => continue,
                (Some(Open::Right(label, left, close)), Token::Close(found)) if found == close => {
                    operand = self.builder.nodes.add(Node { label, left, right: operand });
                    continue;
                }
                (Some(Open::UntilLeft(label, close)), Token::Temporal(Temporal::Until)) => {
                    Open::Right(label, operand, close)
                }
                (Some(Open::UntilLeft(label, close)), Token::Name { text, quoted: false }) => {
                    let temporal =
                        Temporal::from_letter(&text).ok_or_else(|| self.lexer.expected("`U`, `W` or `R`"))?;
                    let label = match label {
                        Slot::Fixed(Op::Temporal(_, who)) => Slot::Fixed(Op::Temporal(temporal, who)),
                        Slot::AnyCoalition(_, hole) => Slot::AnyCoalition(temporal, hole),
                        other => other,
                    };
                    Open::Right(label, operand, close)
                }
                (Some(Open::CallLeft(label)), Token::Comma) => Open::Right(label, operand, ')'),
                (Some(Open::LetValue(name)), Token::In) => {
                    let shadowed = self.bindings.insert(name.clone(), operand);
                    Open::LetBody(name, shadowed)
                }
                (_, Token::Temporal(Temporal::Until)) => {
                    return Err(self.lexer.error("`U` needs a quantifier: A[p U q], E[p U q] or <<agents>>(p U q)"));
                }
                (Some(Open::Group(close) | Open::Right(_, _, close)), _) => {
                    return Err(self.lexer.expected(&format!("`{close}`")));
                }
                (Some(Open::UntilLeft(..)), _) => return Err(self.lexer.expected("`U`, `W` or `R`")),
                (Some(Open::CallLeft(_)), _) => return Err(self.lexer.expected("`,`")),
                (Some(Open::LetValue(_)), _) => return Err(self.lexer.expected("`in`")),
                _ => return Err(self.lexer.expected("`&`, `|`, `->` or the end")),
            };
            self.open.push(opened);
            return Ok(None);
        }
    }

    /// Applies the open operators that bind at least as tightly as `power`.
    fn reduce(&mut self, mut operand: NodeId, power: u8) -> NodeId {
        while let Some(open) = self.open.pop() {
            match open {
                Open::Unary(label) => operand = self.builder.nodes.add(Node::unary(label, operand)),
                Open::Infix(op, left) if binding_power(op) >= power => {
                    operand = self.builder.nodes.add(Node { label: Slot::Fixed(op), left, right: operand });
                }
                Open::LetBody(name, Some(shadowed)) if power == 0 => _ = self.bindings.insert(name, shadowed),
                Open::LetBody(name, None) if power == 0 => _ = self.bindings.remove(&name),
                other => {
                    self.open.push(other);
                    break;
                }
            }
        }
        operand
    }
}
