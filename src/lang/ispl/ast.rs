//! The syntax tree.

use crate::lang::Span;
use crate::lang::cursor::{Entry, Token};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Or,
    And,
    Not,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Xor,
    Plus,
    Minus,
    Times,
    Divide,
}

#[derive(Debug)]
pub(super) enum Kind<'a> {
    Integer(i64),
    /// A variable, a value or `Action`, with the agent before the dot.
    Name(Option<&'a str>),
    /// `and` and `or` have any number of operands.
    Apply(Operator, Vec<Expr<'a>>),
}

#[derive(Debug)]
pub(super) struct Expr<'a> {
    pub kind: Kind<'a>,
    /// The name, the number or the operator: the first `and` or `or` of several.
    pub token: Token<'a>,
    /// With the parentheses around it.
    pub span: Span,
    pub depth: usize,
}

impl Expr<'_> {
    /// Its value, if it is a number with at most a sign.
    pub fn literal(&self) -> Option<i64> {
        match &self.kind {
            &Kind::Integer(value) => Some(value),
            // The zero before a sign has the sign's token.
            Kind::Apply(Operator::Minus, operands) if operands[0].token.offset == self.token.offset => {
                if let Kind::Integer(value) = operands[1].kind {
                    Some(-value)
                } else {
                    None
                }
            }
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(super) enum Type<'a> {
    Boolean,
    Range(i64, i64),
    Enumeration(Vec<Token<'a>>),
}

#[derive(Debug)]
pub(super) struct Declaration<'a> {
    pub name: Token<'a>,
    pub declared: Type<'a>,
    /// Whether it is among the `Obsvars`.
    pub is_public: bool,
}

#[derive(Debug)]
pub(super) struct Agent<'a> {
    pub name: Token<'a>,
    /// Its `Lobsvars`.
    pub observed: Vec<Token<'a>>,
    pub variables: Vec<Entry<Declaration<'a>>>,
    pub red_states: Vec<Entry<Expr<'a>>>,
    pub actions: Vec<Token<'a>>,
    /// Each line's condition, or none for `Other`, and its actions.
    pub protocol: Vec<Entry<(Option<Expr<'a>>, Vec<Token<'a>>)>>,
    /// Each line's assignments, and its condition.
    pub evolution: Vec<Entry<[Expr<'a>; 2]>>,
}

#[derive(Debug)]
pub(super) struct Program<'a> {
    pub is_single_assignment: bool,
    pub agents: Vec<Agent<'a>>,
    pub evaluation: Vec<Entry<(Token<'a>, Expr<'a>)>>,
    pub initial: Vec<Entry<Expr<'a>>>,
    pub groups: Vec<Entry<(Token<'a>, Vec<Token<'a>>)>>,
    /// The tokens of each formula, up to its semicolon.
    pub fairness: Vec<Entry<&'a [Token<'a>]>>,
    pub formulae: Vec<Entry<&'a [Token<'a>]>>,
}
