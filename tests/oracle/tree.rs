//! Formulas and sketches as trees.

use std::collections::{HashMap, HashSet};
use std::iter::Peekable;
use std::rc::Rc;
use std::str::SplitWhitespace;

use branchlearn::{Formula, Negation};
use fastrand::Rng;

use super::game::{Kind, PROPOSITIONS};

pub const KNOWLEDGE: [&str; 4] = ["K", "GK", "DK", "GCK"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol {
    Const(bool),
    Prop(usize),
    Not,
    And,
    Or,
    Implies,
    /// A letter, and one bit for each agent.
    Temporal(char, usize),
    Knows(&'static str, usize),
    AnyCoalition(char),
    /// Holes with equal numbers are one. The flag is `:prop`.
    Hole(usize, bool),
}

impl Symbol {
    pub fn arity(self) -> usize {
        match self {
            Self::Const(_) | Self::Prop(_) | Self::Hole(..) => 0,
            Self::And
            | Self::Or
            | Self::Implies
            | Self::Temporal('U' | 'W' | 'R', _)
            | Self::AnyCoalition('U' | 'W' | 'R') => 2,
            _ => 1,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Tree(pub Symbol, pub Vec<Rc<Tree>>);

impl Tree {
    pub fn random(rng: &mut Rng, leaves: &[Symbol], operators: &[Symbol], depth: usize) -> Self {
        let symbols = if depth == 0 { leaves } else { operators };
        let symbol = symbols[rng.usize(..symbols.len())];
        let operand = |_| {
            let depth = rng.usize(..depth).max(rng.usize(..depth));
            Rc::new(Self::random(rng, leaves, operators, depth))
        };
        Self(symbol, (0..symbol.arity()).map(operand).collect())
    }

    pub fn size(&self, negation: Negation) -> usize {
        let (mut seen, mut pending) = (HashSet::new(), vec![self]);
        while let Some(tree) = pending.pop() {
            let is_leaf =
                negation == Negation::Literal && tree.0 == Symbol::Not && matches!(tree.1[0].0, Symbol::Prop(_));
            if seen.insert(tree) && !is_leaf {
                pending.extend(tree.1.iter().map(|operand| &**operand));
            }
        }
        seen.iter().filter(|tree| negation != Negation::Free || tree.0 != Symbol::Not).count()
    }

    /// Reads one of the crate's formulas from its text.
    pub fn of(formula: &Formula, kind: Kind) -> Self {
        let text = ["(", ")", "[", "]", "!"]
            .iter()
            .fold(formula.to_string(), |text, mark| text.replace(mark, &format!(" {mark} ")));
        Self::read(&mut text.split_whitespace().peekable(), kind, 0, &mut HashMap::new())
    }

    fn read<'a>(
        words: &mut Peekable<SplitWhitespace<'a>>,
        kind: Kind,
        least: usize,
        named: &mut HashMap<&'a str, Self>,
    ) -> Self {
        let mut left = match words.next().unwrap() {
            "let" => {
                let name = words.next().zip(words.next()).unwrap().0;
                let value = Self::read(words, kind, 0, named);
                named.insert(words.next().map(|_| name).unwrap(), value);
                Self::read(words, kind, 0, named)
            }
            "(" => (Self::read(words, kind, 0, named), words.next()).0,
            "!" => Self(Symbol::Not, vec![Self::read(words, kind, 3, named).into()]),
            word @ ("true" | "false") => Self(Symbol::Const(word == "true"), Vec::new()),
            word if KNOWLEDGE.contains(&word) => {
                let group = words.nth(1).unwrap().chars().filter_map(|c| c.to_digit(10)).map(|agent| 1 << agent).sum();
                let name = KNOWLEDGE.into_iter().find(|&name| name == word).unwrap();
                (Self(Symbol::Knows(name, group), vec![Self::read(words, kind, 0, named).into()]), words.next()).0
            }
            word if named.contains_key(word) => named[word].clone(),
            word if PROPOSITIONS.contains(&word) => {
                Self(Symbol::Prop(PROPOSITIONS.iter().position(|&name| name == word).unwrap()), Vec::new())
            }
            word => {
                let members = word.chars().filter_map(|c| c.to_digit(10)).map(|agent| 1 << agent).sum();
                let coalition = if word.starts_with('E') { (1 << kind.agents()) - 1 } else { members };
                match word.chars().last().filter(|letter| "XFG".contains(*letter)) {
                    Some(letter) => {
                        Self(Symbol::Temporal(letter, coalition), vec![Self::read(words, kind, 3, named).into()])
                    }
                    None => {
                        let [(_, left), (letter, right)] =
                            [(); 2].map(|()| (words.next().unwrap(), Self::read(words, kind, 0, named)));
                        words.next();
                        Self(Symbol::Temporal(letter.parse().unwrap(), coalition), vec![left.into(), right.into()])
                    }
                }
            }
        };
        let infixes = [("->", Symbol::Implies), ("|", Symbol::Or), ("&", Symbol::And)];
        while let Some(power) =
            infixes.iter().position(|infix| words.peek() == Some(&infix.0)).filter(|&power| power >= least)
        {
            words.next();
            let right = Self::read(words, kind, if power == 0 { 0 } else { power + 1 }, named);
            left = Self(infixes[power].1, vec![left.into(), right.into()]);
        }
        left
    }

    /// Infix, with every operand in parentheses.
    pub fn text(&self, kind: Kind) -> String {
        let operand = |index: usize| format!("({})", self.1[index].text(kind));
        let temporal = |who: &str, letter| {
            if self.0.arity() == 2 {
                format!("{who}({} {letter} {})", operand(0), operand(1))
            } else {
                format!("{who}{letter} {}", operand(0))
            }
        };
        match self.0 {
            Symbol::Const(value) => value.to_string(),
            Symbol::Prop(prop) => PROPOSITIONS[prop].to_owned(),
            Symbol::Hole(number, only_proposition) => {
                format!("?h{number}{}", if only_proposition { ":prop" } else { "" })
            }
            Symbol::Not => format!("!{}", operand(0)),
            Symbol::And => format!("{} & {}", operand(0), operand(1)),
            Symbol::Or => format!("{} | {}", operand(0), operand(1)),
            Symbol::Implies => format!("{} -> {}", operand(0), operand(1)),
            Symbol::Knows("K", agent) => format!("K({}, {})", agent.ilog2(), operand(0)),
            Symbol::Knows(name, group) => {
                let members: Vec<String> =
                    (0..3).filter(|agent| group >> agent & 1 == 1).map(|agent| agent.to_string()).collect();
                format!("{name}({{{}}}, {})", members.join(", "), operand(0))
            }
            Symbol::AnyCoalition(letter) => temporal("<<?>>", letter),
            Symbol::Temporal(letter, coalition) if kind.is_exists(coalition) => temporal("E", letter),
            Symbol::Temporal(letter, 0) if kind.own_agents() < kind.agents() => temporal("A", letter),
            Symbol::Temporal(letter, coalition) => {
                let members: Vec<String> = (0..kind.agents())
                    .filter(|agent| coalition >> agent & 1 == 1)
                    .map(|agent| agent.to_string())
                    .collect();
                temporal(&format!("<<{}>>", members.join(",")), letter)
            }
        }
    }

    pub fn subtrees(&self) -> HashSet<&Self> {
        self.1.iter().flat_map(|operand| operand.subtrees()).chain([self]).collect()
    }

    pub fn uses_only(&self, symbols: &[Symbol]) -> bool {
        symbols.contains(&self.0) && self.1.iter().all(|operand| operand.uses_only(symbols))
    }

    /// Whether this fills the sketch, with `symbols` in its holes and `coalitions` for `<<?>>`.
    pub fn fills<'a>(
        &'a self,
        sketch: &Self,
        symbols: &[Symbol],
        coalitions: &[usize],
        holes: &mut HashMap<usize, &'a Self>,
    ) -> bool {
        let is_alike = match (sketch.0, self.0) {
            (Symbol::Hole(number, only_proposition), symbol) => {
                return (!only_proposition || matches!(symbol, Symbol::Prop(_)))
                    && self.uses_only(symbols)
                    && *holes.entry(number).or_insert(self) == self;
            }
            (Symbol::AnyCoalition(wanted), Symbol::Temporal(letter, coalition)) => {
                wanted == letter && coalitions.contains(&coalition)
            }
            (wanted, symbol) => wanted == symbol,
        };
        is_alike && self.1.iter().zip(&sketch.1).all(|(operand, part)| operand.fills(part, symbols, coalitions, holes))
    }
}
