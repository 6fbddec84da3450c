//! The tokens of formulas and sketches.

use super::{FormulaError, Knowledge, Op, Quantifier, Temporal};
use crate::base::Names;
use crate::model::{AgentId, Coalition, MAX_AGENTS};

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    Name {
        text: String,
        quoted: bool,
    },
    Const(bool),
    Not,
    Connective(Op<Quantifier>),
    /// `None` is `<<?>>`.
    Quantifier(Option<Quantifier>),
    Temporal(Temporal),
    Hole {
        name: String,
        only_proposition: bool,
    },
    /// Holds the bracket that closes it.
    Open(char),
    Close(char),
    Comma,
    Equals,
    Let,
    In,
    End,
}

const SYMBOLS: &[(&[&str], Token)] = &[
    (&["!", "~", "¬"], Token::Not),
    (&["&&", "&", "∧"], Token::Connective(Op::And)),
    (&["||", "|", "∨"], Token::Connective(Op::Or)),
    (&["->", "=>", "→", "⇒", "⟶", "⟹"], Token::Connective(Op::Implies)),
    (&["⊤"], Token::Const(true)),
    (&["⊥"], Token::Const(false)),
    (&["∀"], Token::Quantifier(Some(Quantifier::All))),
    (&["∃"], Token::Quantifier(Some(Quantifier::Exists))),
    (&["○", "◯"], Token::Temporal(Temporal::Next)),
    (&["◇", "◊", "♢"], Token::Temporal(Temporal::Finally)),
    (&["□", "◻"], Token::Temporal(Temporal::Globally)),
    (&["("], Token::Open(')')),
    (&["["], Token::Open(']')),
    (&[")"], Token::Close(')')),
    (&["]"], Token::Close(']')),
    (&[","], Token::Comma),
    (&["="], Token::Equals),
];

const COALITION_BRACKETS: [(&str, &str); 5] = [("<<", ">>"), ("⟨⟨", "⟩⟩"), ("⟪", "⟫"), ("《", "》"), ("<", ">")];

pub(super) fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The tokens that a reserved word stands for: `AG` is two.
pub(super) fn keyword(word: &str) -> Option<(Token, Option<Token>)> {
    let single = match word {
        "true" => Token::Const(true),
        "false" => Token::Const(false),
        "let" => Token::Let,
        "in" => Token::In,
        "A" => Token::Quantifier(Some(Quantifier::All)),
        "E" => Token::Quantifier(Some(Quantifier::Exists)),
        _ if word.len() == 2 && word.starts_with(['A', 'E']) => {
            let temporal = Temporal::from_keyword(&word[1..])?;
            return Some((keyword(&word[..1])?.0, Some(Token::Temporal(temporal))));
        }
        _ => Token::Temporal(Temporal::from_keyword(word)?),
    };
    Some((single, None))
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    /// Where the latest token starts.
    pub start: usize,
    pending: Option<Token>,
    pub agents: Names,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text, start: 0, pending: None, agents: Names::default() }
    }

    pub fn error(&self, message: impl Into<String>) -> FormulaError {
        FormulaError::at(self.text, self.start, message)
    }

    /// An error about the latest token.
    pub fn expected(&self, what: &str) -> FormulaError {
        match &self.text[self.start..self.text.len() - self.rest.len()] {
            "" => self.error(format!("expected {what}, but the formula ends here")),
            found => self.error(format!("expected {what}, found `{found}`")),
        }
    }

    pub fn put_back(&mut self, token: Token) {
        self.pending = Some(token);
    }

    /// Takes the next token if it is a bare `X`, `F` or `G`.
    pub fn unary_temporal(&mut self) -> Option<Temporal> {
        let before = self.rest;
        self.rest = self.rest.trim_start();
        let temporal = Temporal::from_keyword(self.word()).filter(|&temporal| temporal != Temporal::Until);
        if temporal.is_none() {
            self.rest = before;
        }
        temporal
    }

    pub fn next(&mut self) -> Result<Token, FormulaError> {
        if let Some(token) = self.pending.take() {
            return Ok(token);
        }
        self.rest = self.rest.trim_start();
        self.start = self.text.len() - self.rest.len();
        let Some(first) = self.rest.chars().next() else { return Ok(Token::End) };
        if is_word_char(first) {
            let word = self.word();
            let (token, second) = keyword(word).unwrap_or((Token::Name { text: word.into(), quoted: false }, None));
            self.pending = second;
            return Ok(token);
        }
        if self.eat("\"") {
            return Ok(Token::Name { text: self.quoted()?, quoted: true });
        }
        if self.eat("?") {
            let name = self.word().into();
            let only_proposition = self.eat(":");
            if only_proposition && self.word() != "prop" {
                return Err(self.error("the only kind of hole is `:prop`"));
            }
            return Ok(Token::Hole { name, only_proposition });
        }
        if let Some((_, token)) = SYMBOLS.iter().find(|(spellings, _)| spellings.iter().any(|s| self.eat(s))) {
            return Ok(token.clone());
        }
        if let Some(arrow) = ["<->", "<=>", "↔", "⇔"].into_iter().find(|arrow| self.eat(arrow)) {
            return Err(self.error(format!("there is no `{arrow}`: write `(a -> b) & (b -> a)`")));
        }
        match COALITION_BRACKETS.iter().find(|(open, _)| self.eat(open)) {
            Some((_, close)) => self.coalition(close).map(Token::Quantifier),
            None => Err(self.error(format!("unexpected `{first}`: put a name that has it in double quotes"))),
        }
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn eat_padded(&mut self, prefix: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.eat(prefix)
    }

    fn word(&mut self) -> &'a str {
        let (word, rest) = self.rest.split_at(self.rest.find(|c| !is_word_char(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        word
    }

    /// The rest of a quoted name.
    fn quoted(&mut self) -> Result<String, FormulaError> {
        let mut name = String::new();
        loop {
            let stop = self.rest.find(['"', '\\']).ok_or_else(|| self.error("this quote is never closed"))?;
            name.push_str(&self.rest[..stop]);
            self.rest = &self.rest[stop..];
            if self.eat("\"") {
                return Ok(name);
            }
            let escaped = if self.eat("\\\"") {
                Some('"')
            } else if self.eat("\\\\") {
                Some('\\')
            } else if self.eat("\\u{") {
                u32::from_str_radix(self.word(), 16).ok().and_then(char::from_u32).filter(|_| self.eat("}"))
            } else {
                None
            };
            name.push(escaped.ok_or_else(|| self.error(r#"in quotes, a backslash starts \", \\ or \u{hex}"#))?);
        }
    }

    /// The operator that a name stands for, if it is one of knowledge and a bracket follows. It takes that too, and the agents.
    pub fn knowledge(&mut self, name: &str) -> Result<Option<Op<Quantifier>>, FormulaError> {
        let Some(knowledge) = Knowledge::from_name(name).filter(|_| self.eat_padded("(")) else { return Ok(None) };
        let is_list = knowledge != Knowledge::Individual && self.eat_padded("{");
        let who = self.coalition(if is_list { "}" } else { "," }).ok().flatten();
        let who = who.filter(|&who| who != Quantifier::Agents(Coalition::EMPTY) && (!is_list || self.eat_padded(",")));
        let agents = if knowledge == Knowledge::Individual { "agent" } else { "{agent, agent}" };
        who.map(|who| Some(Op::Knows(knowledge, who)))
            .ok_or_else(|| self.error(format!("write this as {name}({agents}, formula)")))
    }

    /// The rest of a coalition.
    fn coalition(&mut self, close: &str) -> Result<Option<Quantifier>, FormulaError> {
        let mut names: Vec<String> = Vec::new();
        let open = self.eat_padded("?");
        while !self.eat_padded(close) {
            let in_place = !open && (names.is_empty() || self.eat(","));
            let name = if self.eat_padded("\"") {
                Some(self.quoted()?)
            } else {
                Some(self.word().to_owned()).filter(|w| !w.is_empty())
            };
            let malformed =
                || self.error(format!("a coalition is agents with commas between them, closed by `{close}`"));
            names.push(name.filter(|_| in_place).ok_or_else(malformed)?);
        }
        // In the prefix form, each digit is an agent.
        if let ([digits], ">") = (names.as_slice(), close)
            && digits.bytes().all(|byte| byte.is_ascii_digit())
        {
            names = digits.chars().map(String::from).collect();
        }
        let mut coalition = Coalition::EMPTY;
        for name in &names {
            let agent = self.agents.intern(name);
            if agent >= MAX_AGENTS {
                return Err(self.error(format!("more than {MAX_AGENTS} agents, which is the limit")));
            }
            coalition = coalition.with(AgentId::new(agent));
        }
        Ok((!open).then_some(Quantifier::Agents(coalition)))
    }
}
