//! The tokens of the DOT language.

use std::borrow::Cow;

use crate::base::WarningKind;
use crate::lang::ReadError;
use crate::lang::Source;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Keyword {
    Strict,
    Graph,
    Digraph,
    Subgraph,
    Node,
    Edge,
}

const KEYWORDS: [(&str, Keyword); 6] = [
    ("strict", Keyword::Strict),
    ("graph", Keyword::Graph),
    ("digraph", Keyword::Digraph),
    ("subgraph", Keyword::Subgraph),
    ("node", Keyword::Node),
    ("edge", Keyword::Edge),
];

/// A name or a value. Of its escapes, only `\"` and the one that continues a line are resolved.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Id<'a> {
    pub text: Cow<'a, str>,
    pub is_html: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Id(Id<'a>),
    Keyword(Keyword, &'a str),
    /// One of `{}[]=;,:`.
    Sign(u8),
    Arrow,
    /// `--`.
    Line,
    End,
}

pub(super) struct Lexer<'a> {
    source: &'a Source,
    rest: &'a str,
    has_warned: bool,
}

/// The text from its first token on. An error is the comment that is never closed.
pub(super) fn skip_comments(mut text: &str) -> Result<&str, &str> {
    loop {
        text = text.trim_start();
        text = match text.as_bytes() {
            [b'#', ..] | [b'/', b'/', ..] => text.find('\n').map_or(&text[text.len()..], |end| &text[end..]),
            [b'/', b'*', ..] => &text[text[2..].find("*/").ok_or(text)? + 4..],
            _ => return Ok(text),
        };
    }
}

fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || c == '_' || !(c.is_ascii() || c.is_whitespace())
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, rest: &source.text, has_warned: false }
    }

    fn skip(&mut self) -> Result<(), ReadError> {
        self.rest = skip_comments(self.rest).map_err(|at| self.source.error(at, "this comment is never closed"))?;
        Ok(())
    }

    /// The next token, and its offset.
    pub fn next(&mut self) -> Result<(Token<'a>, usize), ReadError> {
        self.skip()?;
        let offset = self.source.offset(self.rest);
        let (token, length) = match self.rest.as_bytes() {
            [] => (Token::End, 0),
            [sign @ (b'{' | b'}' | b'[' | b']' | b'=' | b';' | b',' | b':'), ..] => (Token::Sign(*sign), 1),
            [b'-', b'>', ..] => (Token::Arrow, 2),
            [b'-', b'-', ..] => (Token::Line, 2),
            [b'"' | b'<', ..] => return Ok((Token::Id(self.strings()?), offset)),
            _ => return Ok((self.word()?, offset)),
        };
        self.rest = &self.rest[length..];
        Ok((token, offset))
    }

    /// Strings that are joined by `+`.
    fn strings(&mut self) -> Result<Id<'a>, ReadError> {
        let mut id = self.string()?;
        loop {
            self.skip()?;
            let Some(rest) = self.rest.strip_prefix('+') else { return Ok(id) };
            self.rest = rest;
            self.skip()?;
            id = Id { text: id.text + self.string()?.text, is_html: false };
        }
    }

    fn string(&mut self) -> Result<Id<'a>, ReadError> {
        let (text, mut depth, mut is_escaped) = (self.rest, 0, true);
        let unclosed = |what| self.source.error(text, format!("this {what} is never closed"));
        let is_html = text.starts_with('<');
        let end = if is_html {
            let closes = |byte| {
                depth += i64::from(byte == b'<') - i64::from(byte == b'>');
                depth == 0
            };
            text.bytes().position(closes).ok_or_else(|| unclosed("HTML label"))?
        } else if text.starts_with('"') {
            let closes = |byte| {
                let closes = byte == b'"' && !is_escaped;
                is_escaped = byte == b'\\' && !is_escaped;
                closes
            };
            text.bytes().position(closes).ok_or_else(|| unclosed("quote"))?
        } else {
            return Err(self.source.error(text, "this is not valid DOT: expected a quoted string after `+`"));
        };
        self.rest = &text[end + 1..];
        let inside = &text[1..end];
        Ok(Id {
            text: if is_html || !inside.contains('\\') { inside.into() } else { unquoted(inside).into() },
            is_html,
        })
    }

    fn word(&mut self) -> Result<Token<'a>, ReadError> {
        let (text, body) = (self.rest, self.rest.strip_prefix('-').unwrap_or(self.rest));
        let length = body.find(|c: char| !(is_letter(c) || c.is_ascii_digit() || c == '.')).unwrap_or(body.len());
        let (body, word) = (&body[..length], &text[..text.len() - body.len() + length]);
        let is_name = word.starts_with(is_letter);
        if !is_name && !body.trim_start_matches('.').starts_with(|c: char| c.is_ascii_digit()) {
            let first = text.chars().next().unwrap_or_default().escape_debug();
            return Err(self
                .source
                .error(text, format!("unexpected `{first}`: put a name that has it in double quotes")));
        }
        let is_one_token = match is_name {
            true => !body.contains('.'),
            false => !body.contains(is_letter) && body.matches('.').count() < 2,
        };
        if !is_one_token && !std::mem::replace(&mut self.has_warned, true) {
            let message = format!("`{word}` is read as one name, but Graphviz needs quotes around it");
            self.source.warning_at(self.source.offset(word), WarningKind::Guess, message).emit();
        }
        self.rest = &text[word.len()..];
        Ok(match KEYWORDS.iter().find(|(spelling, _)| word.eq_ignore_ascii_case(spelling)) {
            Some(&(_, keyword)) => Token::Keyword(keyword, word),
            None => Token::Id(Id { text: word.into(), is_html: false }),
        })
    }
}

fn unquoted(inside: &str) -> String {
    let (mut text, mut chars) = (String::with_capacity(inside.len()), inside.chars());
    while let Some(c) = chars.next() {
        match (c == '\\').then(|| chars.next()).flatten() {
            Some('"') => text.push('"'),
            Some('\n') => {}
            escaped => text.extend([c].into_iter().chain(escaped)),
        }
    }
    text
}
