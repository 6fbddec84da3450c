//! Slips in a model's text, as data: a place, and what stands there instead.

use schemars::JsonSchema;
use serde::Serialize;

use super::{Front, Model, ReadError, Span, ispl, smv};

/// What kind of slip a mutant has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MutationKind {
    /// Another operator.
    Operator,
    /// A negation too many or too few.
    Negation,
    /// Another constant.
    Constant,
    /// An operand of a conjunction or a disjunction is missing.
    Operand,
    /// A branch of a `case` or a line of an evolution is missing.
    Branch,
    /// A member of a set is missing.
    Choice,
    /// A variable is never updated.
    Assignment,
    /// An initial value is wrong or missing.
    Initial,
    /// A `TRANS` or an `INVAR` is missing.
    Constraint,
    /// A fairness constraint is wrong or missing.
    Fairness,
    /// A protocol allows an action too many or too few.
    Action,
    /// An agent observes a variable too many or too few.
    Observation,
    /// A faulty version that the user has written.
    File,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Mutation {
    pub span: Span,
    pub replacement: String,
    pub kind: MutationKind,
}

impl Mutation {
    /// The one replacement that turns a text into another.
    pub fn between(old: &str, new: &str) -> Self {
        let shared = |(a, b): (char, char)| (a == b).then_some(a.len_utf8());
        let start: usize = old.chars().zip(new.chars()).map_while(shared).sum();
        let tail: usize = old[start..].chars().rev().zip(new[start..].chars().rev()).map_while(shared).sum();
        let (span, replacement) = (Span { start, end: old.len() - tail }, new[start..new.len() - tail].to_owned());
        Self { span, replacement, kind: MutationKind::File }
    }

    pub fn applied(&self, text: &str) -> String {
        [&text[..self.span.start], &self.replacement, &text[self.span.end..]].concat()
    }
}

/// Collects the mutations of one text.
pub(super) struct Mutations<'a> {
    pub text: &'a str,
    /// The kind of all that are added, in a part of the text that has a kind of its own.
    pub within: Option<MutationKind>,
    pub list: Vec<Mutation>,
}

impl Mutations<'_> {
    /// Adds spaces where the tokens would otherwise run together, as `a-1` does in SMV.
    pub fn replace(&mut self, kind: MutationKind, span: Span, replacement: &str) {
        let is_sticky = |c: Option<char>| c.is_some_and(|c| c.is_ascii_alphanumeric() || "_$#@-\\".contains(c));
        let gap = |a, b| if is_sticky(a) && is_sticky(b) { " " } else { "" };
        let (before, after) = (self.text[..span.start].chars().next_back(), self.text[span.end..].chars().next());
        let replacement = match replacement {
            "" => gap(before, after).to_owned(),
            _ => [gap(before, replacement.chars().next()), replacement, gap(replacement.chars().next_back(), after)]
                .concat(),
        };
        if replacement != self.text[span.range()] {
            self.list.push(Mutation { span, replacement, kind: self.within.unwrap_or(kind) });
        }
    }

    pub fn remove(&mut self, kind: MutationKind, span: Span) {
        self.replace(kind, span, "");
    }

    /// Removes each of several items in turn, with a separator beside it.
    pub fn remove_each(&mut self, kind: MutationKind, items: &[Span]) {
        for (place, item) in items.iter().enumerate().filter(|_| items.len() > 1) {
            match items.get(place + 1) {
                Some(next) => self.remove(kind, Span { end: next.start, ..*item }),
                None => self.remove(kind, Span { start: items[place - 1].end, ..*item }),
            }
        }
    }

    /// Replaces a number by those of its neighbours that are within the bounds.
    pub fn off_by_one(&mut self, span: Span, value: i64, bounds: Option<(i64, i64)>) {
        let (least, greatest) = bounds.unwrap_or((if value < 0 { i64::MIN } else { 0 }, i64::MAX));
        for other in [value + 1, value - 1].into_iter().filter(|other| (least..=greatest).contains(other)) {
            self.replace(MutationKind::Constant, span, &other.to_string());
        }
    }

    /// Replaces a value by those that are declared before and after it, in a ring.
    pub fn neighbours(&mut self, span: Span, value: &str, values: &[impl AsRef<str>]) {
        if let Some(place) = values.iter().position(|own| own.as_ref() == value).filter(|_| values.len() > 1) {
            for step in [1, values.len() - 1] {
                self.replace(MutationKind::Constant, span, values[(place + step) % values.len()].as_ref());
            }
        }
    }
}

impl Model {
    /// The slips that its behaviour could have, in the order of the text. Declarations and specifications have none.
    pub(crate) fn mutations(&self) -> Result<Vec<Mutation>, ReadError> {
        let mut found = Mutations { text: self.text(), within: None, list: Vec::new() };
        self.source().on_deep_stack(|| {
            match self.front() {
                Front::Smv(_) => smv::mutate(self.system(), &mut found),
                Front::Ispl(_) => ispl::mutate(&mut found),
            }
            .map_err(|defect| self.source().defect(defect))
        })?;
        let mut list = found.list;
        list.sort_by_key(|mutation| (mutation.span.start, mutation.span.end));
        list.dedup();
        Ok(list)
    }

    pub(crate) fn mutated(&self, mutation: &Mutation) -> Result<Self, ReadError> {
        Self::parse(self.name(), mutation.applied(self.text()), self.language())
    }

    /// The model with the decidable specifications of another in place of its own.
    pub(crate) fn with_specifications_of(&self, other: &Self) -> Result<Self, ReadError> {
        let mut bytes = self.text().as_bytes().to_vec();
        for specification in self.specifications() {
            bytes[specification.range.clone()].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
        }
        let mut text = String::from_utf8_lossy(&bytes).into_owned();
        let added = other.specifications().iter().filter(|specification| specification.is_decidable());
        match self.front() {
            Front::Smv(_) => smv::add_specifications(&mut text, added),
            Front::Ispl(_) => ispl::add_specifications(&mut text, added),
        }
        Self::parse(self.name(), text, self.language())
    }
}
