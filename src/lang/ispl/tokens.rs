//! Tokens, and a cursor over them.

use crate::lang::{Defect, MAX_DEPTH};

const LONG_SYMBOLS: [&str; 6] = ["->", "..", "<>", "<=", ">=", "!="];

#[derive(Debug, Clone, Copy)]
pub(super) struct Token<'a> {
    /// Empty at the end.
    pub text: &'a str,
    pub offset: usize,
}

impl Token<'_> {
    pub fn is_name(self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
    }

    pub fn fail<T>(self, message: impl Into<String>) -> Result<T, Defect> {
        Err(Defect::new(self.offset, message))
    }
}

pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let run = |is_part: fn(char) -> bool| rest.find(|c| !is_part(c)).unwrap_or(rest.len());
        let length = match first {
            '-' if rest.starts_with("--") => run(|c| c != '\n'),
            'a'..='z' | 'A'..='Z' | '_' => run(|c| c.is_ascii_alphanumeric() || "_$@#".contains(c)),
            '0'..='9' => run(|c| c.is_ascii_digit()),
            _ => LONG_SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)).map_or(first.len_utf8(), str::len),
        };
        tokens.extend(
            (!rest.starts_with("--")).then(|| Token { text: &rest[..length], offset: text.len() - rest.len() }),
        );
        rest = rest[length..].trim_start();
    }
    tokens.push(Token { text: "", offset: text.len() });
    tokens
}

/// The last token stays once it is reached.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub rest: &'a [Token<'a>],
    nesting: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(rest: &'a [Token<'a>]) -> Self {
        Self { rest, nesting: 0 }
    }

    pub fn peek(&self) -> Token<'a> {
        self.rest[0]
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.rest = &self.rest[usize::from(self.rest.len() > 1)..];
        token
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.peek().text == text && self.take().text == text
    }

    pub fn expected<T>(&self, what: &str) -> Result<T, Defect> {
        self.peek().fail(match self.peek().text {
            "" => format!("expected {what}, but the text ends here"),
            "!=" => "ISPL has no `!=`: write `<>`".to_owned(),
            found => format!("expected {what}, found `{found}`"),
        })
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Defect> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn name(&mut self) -> Result<Token<'a>, Defect> {
        if self.peek().is_name() { Ok(self.take()) } else { self.expected("a name") }
    }

    pub fn check_depth(&self, depth: usize) -> Result<(), Defect> {
        if depth > MAX_DEPTH {
            self.peek().fail(format!("nested more than {MAX_DEPTH} deep, which is the limit"))
        } else {
            Ok(())
        }
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T, Defect>) -> Result<T, Defect> {
        self.check_depth(self.nesting)?;
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }
}
