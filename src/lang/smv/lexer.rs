//! Tokens. Any character is one, as the sections that are skipped have a syntax of their own.

use crate::lang::Defect;
use crate::lang::cursor::{Class, Token};
use crate::logic::{SMV_KEYWORDS, SMV_SECTIONS};

const LONG_SYMBOLS: [&str; 10] = ["<->", "->", ":=", "::", "..", "!=", "<=", ">=", "<<", ">>"];

fn class_of(word: &str) -> Class {
    static WORDS: std::sync::LazyLock<hashbrown::HashMap<&str, Class>> = std::sync::LazyLock::new(|| {
        let classed = |words: &'static str, class| words.split_whitespace().map(move |word| (word, class));
        classed(SMV_SECTIONS, Class::Section).chain(classed(SMV_KEYWORDS, Class::Keyword)).collect()
    });
    WORDS.get(word).copied().unwrap_or(Class::Name)
}

/// The last token is the end.
pub(in crate::lang) fn tokens(text: &str) -> Result<Vec<Token<'_>>, Defect> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let offset = text.len() - rest.len();
        let run = |is_part: fn(char) -> bool| rest.find(|c| !is_part(c)).unwrap_or(rest.len());
        let (class, length) = match first {
            '-' if rest.starts_with("--") => (None, run(|c| c != '\n')),
            '/' if rest.starts_with("/--") => {
                (None, 6 + rest[3..].find("--/").ok_or_else(|| Defect::new(offset, "this comment is never closed"))?)
            }
            // A line marker, which the preprocessor leaves.
            '#' if rest[1..].trim_start_matches(' ').starts_with(|c: char| c.is_ascii_digit()) => {
                (None, run(|c| c != '\n'))
            }
            '#' => {
                let message = "this needs the C preprocessor: run the file through `cpp -P`, and give the result";
                return Err(Defect::new(offset, message));
            }
            'a'..='z' | 'A'..='Z' | '_' => {
                let length = run(|c| c.is_ascii_alphanumeric() || "_$#-\\".contains(c));
                (Some(class_of(&rest[..length])), length)
            }
            '"' if rest[1..].lines().next().is_some_and(|line| line.contains('"')) => {
                (Some(Class::Name), 2 + rest[1..].find('"').unwrap_or(0))
            }
            '0'..='9' => match run(|c| c.is_ascii_alphanumeric() || c == '_') {
                length if first == '0' && rest[..length].contains('_') => (Some(Class::Number), length),
                _ => (Some(Class::Number), run(|c| c.is_ascii_digit())),
            },
            _ => {
                let long = LONG_SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol));
                (Some(Class::Symbol), long.map_or(first.len_utf8(), str::len))
            }
        };
        tokens.extend(class.map(|class| Token { class, text: &rest[..length], offset }));
        rest = rest[length..].trim_start();
    }
    tokens.push(Token { class: Class::End, text: "", offset: text.len() });
    Ok(tokens)
}
