//! The syntax tree.

use std::sync::Arc;

use crate::lang::claim::Bounds;
use crate::lang::cursor::Entry;
use crate::lang::{Defect, Linear, Span, SpecificationKind};
use crate::logic::{Quantifier, Temporal};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Infix {
    Implies,
    Iff,
    Or,
    Xor,
    Xnor,
    And,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    Union,
    Range,
    ShiftLeft,
    ShiftRight,
    Plus,
    Minus,
    Times,
    Divide,
    Mod,
    Concatenate,
}

/// How tightly things bind, other than by [`INFIXES`].
pub(super) const TERNARY: u8 = 3;
pub(super) const PAST_OR_UNTIL: u8 = 6;
pub(super) const COMPARISON: u8 = 8;
pub(super) const SHIFT: u8 = 12;
pub(super) const UNARY: u8 = 16;

/// Each with its text, and how tightly it binds.
pub(super) const INFIXES: [(Infix, &str, u8); 23] = [
    (Infix::Implies, "->", 1),
    (Infix::Iff, "<->", 2),
    (Infix::Or, "|", 4),
    (Infix::Xor, "xor", 4),
    (Infix::Xnor, "xnor", 4),
    (Infix::And, "&", 5),
    (Infix::Equal, "=", COMPARISON),
    (Infix::NotEqual, "!=", COMPARISON),
    (Infix::Less, "<", COMPARISON),
    (Infix::AtMost, "<=", COMPARISON),
    (Infix::Greater, ">", COMPARISON),
    (Infix::AtLeast, ">=", COMPARISON),
    (Infix::In, "in", 9),
    (Infix::Union, "union", 10),
    (Infix::Range, "..", 11),
    (Infix::ShiftLeft, "<<", SHIFT),
    (Infix::ShiftRight, ">>", SHIFT),
    (Infix::Plus, "+", 13),
    (Infix::Minus, "-", 13),
    (Infix::Times, "*", 14),
    (Infix::Divide, "/", 14),
    (Infix::Mod, "mod", 14),
    (Infix::Concatenate, "::", 15),
];

impl Infix {
    pub fn text(self) -> &'static str {
        INFIXES[self as usize].1
    }

    pub fn power(self) -> u8 {
        INFIXES[self as usize].2
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Function {
    Next,
    Bool,
    Word1,
    ToInt,
    Floor,
    Signed,
    Unsigned,
    SizeOf,
    Abs,
    Extend,
    Resize,
    UnsignedConstant,
    SignedConstant,
    Min,
    Max,
    Count,
}

/// Each with its name and its number of arguments, if that is fixed.
pub(super) const FUNCTIONS: [(Function, &str, Option<usize>); 16] = [
    (Function::Next, "next", Some(1)),
    (Function::Bool, "bool", Some(1)),
    (Function::Word1, "word1", Some(1)),
    (Function::ToInt, "toint", Some(1)),
    (Function::Floor, "floor", Some(1)),
    (Function::Signed, "signed", Some(1)),
    (Function::Unsigned, "unsigned", Some(1)),
    (Function::SizeOf, "sizeof", Some(1)),
    (Function::Abs, "abs", Some(1)),
    (Function::Extend, "extend", Some(2)),
    (Function::Resize, "resize", Some(2)),
    (Function::UnsignedConstant, "uwconst", Some(2)),
    (Function::SignedConstant, "swconst", Some(2)),
    (Function::Min, "min", Some(2)),
    (Function::Max, "max", Some(2)),
    (Function::Count, "count", None),
];

impl Function {
    pub fn name(self) -> &'static str {
        FUNCTIONS[self as usize].1
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Kind {
    Boolean(bool),
    Integer(i64),
    /// A word constant, as it is written.
    Word(String),
    /// `self` is one too.
    Name(String),
    Field(String),
    Index,
    Bits,
    Not,
    Negate,
    /// `&` and `|` have any number of operands.
    Infix(Infix),
    Ternary,
    /// Conditions and results in turn.
    Case,
    Set,
    Array,
    Call(Function),
    Ctl(Quantifier, Temporal, Bounds),
    Ltl(Linear, Bounds),
    /// A sketch's hole: its name, and whether it takes only a proposition.
    Hole(String, bool),
}

#[derive(Debug, Clone)]
pub(super) struct Expr {
    pub kind: Kind,
    pub operands: Vec<Expr>,
    /// Where its operator is in the model's text, if it is from there: the first `&` or `|` of several, or else
    /// its first token.
    pub offset: Option<usize>,
    /// With the parentheses around it.
    pub span: Span,
    pub depth: usize,
    /// Whether it has a temporal operator or a hole.
    pub is_temporal: bool,
}

#[derive(Debug)]
pub(super) enum Type {
    Boolean,
    Word { is_signed: bool, width: Expr },
    Range([Expr; 2]),
    Enumeration(Vec<Expr>),
    Array([Expr; 2], Box<Type>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    State,
    Frozen,
    Input,
}

/// When an assignment or a constraint holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Time {
    Initially,
    InSteps,
    Always,
}

#[derive(Debug)]
pub(super) enum Item {
    Variable { name: Expr, role: Role, declared: Type },
    Instance { name: Expr, module: String, arguments: Vec<Arc<Expr>>, is_process: bool },
    Define { name: Expr, body: Arc<Expr> },
    Constants(Vec<Expr>),
    Assignment { time: Time, target: Expr, value: Expr },
    Constraint(Time, Expr),
    Fairness(Expr),
    Compassion(Vec<Expr>),
    Spec(Spec),
    Isa(String),
}

#[derive(Debug)]
pub(super) struct Spec {
    pub kind: SpecificationKind,
    pub name: Option<String>,
    /// As it is written.
    pub text: String,
    /// `None` if its logic is not read.
    pub formula: Option<Result<Expr, Defect>>,
    /// The instance that it is about, if it names one.
    pub context: Option<Expr>,
}

#[derive(Debug)]
pub(super) struct Module {
    pub name: String,
    pub offset: usize,
    pub parameters: Vec<String>,
    pub items: Vec<Arc<Entry<Item>>>,
}
