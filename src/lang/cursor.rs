//! Tokens, their places in the text, and the cursor that both languages are parsed with.

use std::ops::{Deref, Range};

use super::{Defect, MAX_DEPTH};

/// The bytes of a text from `start` up to, but without, `end`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// An entry of a section, with its semicolon. Where it is the whole section, with the keyword too.
#[derive(Debug)]
pub(super) struct Entry<T> {
    pub item: T,
    pub span: Span,
}

impl<T> Deref for Entry<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.item
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Name,
    /// An integer or a word constant.
    Number,
    /// A reserved word that starts a section.
    Section,
    Keyword,
    Symbol,
    /// Its text is empty.
    End,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub offset: usize,
}

impl Token<'_> {
    pub fn span(self) -> Span {
        Span { start: self.offset, end: self.offset + self.text.len() }
    }

    pub fn fail<T>(self, message: impl Into<String>) -> Result<T, Defect> {
        Err(Defect::new(self.offset, message))
    }
}

/// The tokens on one line, with one space wherever the text has spaces or comments.
pub(super) fn spelled(tokens: &[Token]) -> String {
    let (mut text, mut end) = (String::new(), usize::MAX);
    for token in tokens.iter().filter(|token| token.class != Class::End) {
        text.extend([if end < token.offset { " " } else { "" }, token.text]);
        end = token.span().end;
    }
    text
}

/// The last token stays once it is reached. `mode` is for the parser's own use.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cursor<'a, M = ()> {
    tokens: &'a [Token<'a>],
    pub place: usize,
    nesting: usize,
    pub mode: M,
}

impl<'a, M> Cursor<'a, M> {
    /// There must be a token.
    pub fn new(tokens: &'a [Token<'a>], mode: M) -> Self {
        Self { tokens, place: 0, nesting: 0, mode }
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.place + distance).min(self.tokens.len() - 1)]
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.place += 1;
        token
    }

    /// The tokens that were taken since the cursor was at `place`.
    pub fn taken_since(&self, place: usize) -> &'a [Token<'a>] {
        &self.tokens[place.min(self.tokens.len())..self.place.min(self.tokens.len())]
    }

    /// From the byte `start` to the end of the last token that was taken.
    pub fn span_from(&self, start: usize) -> Span {
        Span { start, end: self.taken_since(0).last().map_or(start, |token| token.span().end.max(start)) }
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek().text == text;
        self.place += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Defect> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn expected<T>(&self, what: &str) -> Result<T, Defect> {
        let Token { class, text, .. } = self.peek();
        self.peek().fail(match (class, text.chars().next()) {
            (Class::End, _) => format!("expected {what}, but the text ends here"),
            (Class::Keyword, _) => format!("expected {what}, found the reserved word `{text}`"),
            (_, Some(first)) if !first.is_ascii_graphic() => {
                format!("expected {what}, found the character U+{:04X} (`{}`)", u32::from(first), first.escape_debug())
            }
            _ => format!("expected {what}, found `{text}`"),
        })
    }

    pub fn name(&mut self) -> Result<Token<'a>, Defect> {
        if self.peek().class == Class::Name { Ok(self.take()) } else { self.expected("a name") }
    }

    /// What `parse` makes of the next tokens, with their span.
    pub fn entry<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T, Defect>) -> Result<Entry<T>, Defect> {
        let (start, item) = (self.peek().offset, parse(self)?);
        Ok(Entry { item, span: self.span_from(start) })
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
