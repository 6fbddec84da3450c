//! A faulty version of a model, and what became of it.

use schemars::JsonSchema;
use serde::Serialize;

use crate::base::shortened;
use crate::lang::{Mutation, MutationKind};

/// The characters of a diff's line that are shown on either side of the change, and of the change itself.
const CONTEXT: usize = 40;
const CHANGE: usize = 70;

/// What became of a mutant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MutantOutcome {
    /// A specification that holds in the model fails in it.
    Caught,
    /// None does.
    Survived,
    /// It is proven that no formula tells it from the model.
    Equivalent,
    /// It is refused as a model, or has no fair path.
    Invalid,
    /// It is too large, or a stop came first.
    Stopped,
}

/// A place in the model's file, what a mutant has there instead, and its outcome.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct AuditedMutant {
    /// The byte of the file at which the change starts, counted from 0.
    pub offset: usize,
    /// The bytes that are replaced.
    pub length: usize,
    /// What stands for them.
    pub replacement: String,
    /// The line on which the change starts, counted from 1.
    pub line: usize,
    /// What kind of slip it is.
    pub kind: MutationKind,
    /// For one of the user's own, its file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line before the change, shortened if it is long.
    pub before: String,
    /// The line after the change.
    pub after: String,
    /// What became of it.
    pub outcome: MutantOutcome,
    /// The specifications that catch it, by their places in `specs`, counted from 0.
    pub caught_by: Vec<usize>,
    /// For a survivor, the suggestions that would catch it, by their places in `suggestions`.
    pub caught_by_suggestions: Vec<usize>,
    /// Why it is invalid, or too large.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The parts of the two lines: what they start with, what is removed, what is added, and what they end with.
    #[serde(skip)]
    pub(crate) parts: [String; 4],
}

/// With one space for each run of white space.
fn squeezed(characters: impl Iterator<Item = char>) -> String {
    let mut characters: Vec<char> = characters.map(|own| if own.is_whitespace() { ' ' } else { own }).collect();
    characters.dedup_by(|a, b| (*a, *b) == (' ', ' '));
    characters.into_iter().collect()
}

/// The characters up to the end of the line, the nearest first.
fn context(characters: impl Iterator<Item = char>) -> String {
    let text = squeezed(characters.take_while(|&own| own != '\n').take(20 * CONTEXT));
    shortened(text.trim_end(), CONTEXT)
}

impl AuditedMutant {
    /// One that has not been tried.
    pub(crate) fn open(text: &str, Mutation { span, replacement, kind }: &Mutation, line: usize) -> Self {
        let change = |text: &str| shortened(&squeezed(text.chars()), CHANGE);
        let start: String = context(text[..span.start].chars().rev()).chars().rev().collect();
        let parts = [start, change(&text[span.range()]), change(replacement), context(text[span.end..].chars())];
        let whole = |middle: &str| squeezed([&parts[0], middle, &parts[3]].concat().trim().chars());
        Self {
            offset: span.start,
            length: span.range().len(),
            replacement: replacement.clone(),
            line,
            kind: *kind,
            file: None,
            before: whole(&parts[1]),
            after: whole(&parts[2]),
            outcome: MutantOutcome::Stopped,
            caught_by: Vec::new(),
            caught_by_suggestions: Vec::new(),
            reason: None,
            parts,
        }
    }
}
