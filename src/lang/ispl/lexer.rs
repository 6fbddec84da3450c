//! Tokens. No word is reserved.

use crate::lang::cursor::{Class, Token};

const LONG_SYMBOLS: [&str; 6] = ["->", "..", "<>", "<=", ">=", "!="];

/// The last token is the end.
pub(in crate::lang) fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let run = |is_part: fn(char) -> bool| rest.find(|c| !is_part(c)).unwrap_or(rest.len());
        let (class, length) = match first {
            '-' if rest.starts_with("--") => (None, run(|c| c != '\n')),
            'a'..='z' | 'A'..='Z' | '_' => {
                (Some(Class::Name), run(|c| c.is_ascii_alphanumeric() || "_$@#".contains(c)))
            }
            '0'..='9' => (Some(Class::Number), run(|c| c.is_ascii_digit())),
            _ => {
                let long = LONG_SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol));
                (Some(Class::Symbol), long.map_or(first.len_utf8(), str::len))
            }
        };
        tokens.extend(class.map(|class| Token { class, text: &rest[..length], offset: text.len() - rest.len() }));
        rest = rest[length..].trim_start();
    }
    tokens.push(Token { class: Class::End, text: "", offset: text.len() });
    tokens
}
