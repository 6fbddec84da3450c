//! The copies of a component, known by their names.
//!
//! A name's *stem* is what is left without the part that tells the copies apart: its digits, as in `c0.state` and
//! `call[2]`, or else its instance, if another instance has just the same members.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::alphabet::Alphabet;
use super::part::Literal;
use super::variables::subject;
use crate::base::Names;
use crate::logic::Formula;
use crate::model::PropId;

/// The most copies of a property in one entry: enough for each ordered pair of six components.
pub(crate) const MOST_COPIES: usize = 30;

/// A property as it reads for one copy of a component.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variant {
    /// The copies that it speaks of, such as `c0 and c2`.
    pub of: String,
    /// The property.
    pub formula: Formula,
}

/// What some literals share with the same ones about other copies: for each its stem, its sign, and its copy by order of appearance.
pub(crate) type Pattern = SmallVec<[(usize, bool, Option<u8>); 4]>;

/// A proposition as one of several that differ only in the copy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Twin {
    stem: usize,
    copy: usize,
    /// Whether its value names the copy, as in `owner = 2`, and not its variable.
    is_value: bool,
}

pub(crate) struct Copies {
    /// By proposition.
    twins: Vec<Option<Twin>>,
    /// For each stem, its propositions.
    by_stem: HashMap<usize, Vec<PropId>>,
}

/// A text with a mark for each number in it, and those numbers.
fn without_numbers(text: &str) -> (String, String) {
    let is_digit = |c: char| c.is_ascii_digit();
    let runs =
        |keeps: bool| text.split(move |c| is_digit(c) != keeps).filter(|run| !run.is_empty()).collect::<Vec<_>>();
    (runs(false).join("#"), runs(true).join(","))
}

/// The stem and the copy of each subject that has a twin. Each subject comes with what its propositions say of it.
fn stems<'a>(subjects: &BTreeMap<&'a str, Vec<&str>>) -> HashMap<&'a str, (String, String)> {
    let mut members: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (instance, member) in subjects.keys().filter_map(|name| name.split_once('.')) {
        members.entry(instance).or_default().push(member);
    }
    let mut modules = Names::default();
    let modules: HashMap<&str, usize> =
        members.iter().map(|(&instance, members)| (instance, modules.intern(&members.join(" ")))).collect();
    // `p1` and `p2` are as often two unrelated flags.
    let by_number = |name: &str| {
        let is_telling =
            name.contains(['[', '.']) || name.matches(char::is_alphabetic).count() > 1 || subjects[name].len() > 1;
        Some(without_numbers(name)).filter(|(_, numbers)| is_telling && !numbers.is_empty())
    };
    let by_instance = |name: &str| {
        name.split_once('.').map(|(instance, member)| (format!("{}.{member}", modules[instance]), instance.to_owned()))
    };
    let mut found = HashMap::new();
    for split in [&by_number as &dyn Fn(&str) -> Option<(String, String)>, &by_instance] {
        let mut groups: HashMap<String, Vec<(&str, String)>> = HashMap::new();
        for &name in subjects.keys().filter(|&name| !found.contains_key(name)) {
            split(name).into_iter().for_each(|(stem, copy)| groups.entry(stem).or_default().push((name, copy)));
        }
        for (stem, group) in groups.into_iter().filter(|(_, group)| group.len() > 1) {
            found.extend(group.into_iter().map(|(name, copy)| (name, (stem.clone(), copy))));
        }
    }
    found
}

impl Copies {
    pub fn new(alphabet: &Alphabet) -> Self {
        let names = &alphabet.task.propositions;
        let mut subjects: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for (subject, rest) in names.iter().map(subject) {
            subjects.entry(subject).or_default().push(rest);
        }
        let split = stems(&subjects);
        let mut copies_of: HashMap<&str, BTreeSet<String>> = HashMap::new();
        split.values().for_each(|(stem, copy)| _ = copies_of.entry(stem).or_default().insert(copy.clone()));
        let names_copies = |values: &[&str]| {
            let numbers = values.iter().map(|value| without_numbers(value).1).filter(|numbers| !numbers.is_empty());
            let numbers: BTreeSet<String> = numbers.collect();
            copies_of.values().any(|copies| *copies == numbers)
        };
        let selectors: BTreeSet<&str> =
            subjects.iter().filter(|entry| names_copies(entry.1)).map(|entry| *entry.0).collect();
        let (mut stems, mut copies) = (Names::default(), Names::default());
        let twin = |name| {
            let (subject, rest) = subject(name);
            let (stem, copy, is_value) = match (split.get(subject), without_numbers(rest)) {
                (Some((stem, copy)), _) => (format!("{stem} {rest}"), copy.clone(), false),
                (None, (value, copy)) if selectors.contains(subject) => (format!("{subject} {value}"), copy, true),
                _ => return None,
            };
            Some(Twin { stem: names.len() + stems.intern(&stem), copy: copies.intern(&copy), is_value })
        };
        let twins: Vec<Option<Twin>> = names.iter().map(twin).collect();
        let mut by_stem: HashMap<usize, Vec<PropId>> = HashMap::new();
        for prop in alphabet.task.allowed_propositions() {
            twins[prop.index()].into_iter().for_each(|twin| by_stem.entry(twin.stem).or_default().push(prop));
        }
        Self { twins, by_stem }
    }

    /// The copy that a proposition's variable belongs to.
    pub fn copy_of(&self, prop: PropId) -> Option<usize> {
        self.twins[prop.index()].filter(|twin| !twin.is_value).map(|twin| twin.copy)
    }

    /// The name of a proposition's copy: its instance, if that is what differs among its twins, or else its variable.
    pub fn owner<'a>(&self, alphabet: &'a Alphabet, prop: PropId) -> &'a str {
        let instance = |prop| subject(alphabet.name(prop)).0.rsplit_once('.').map(|split| split.0);
        let differs = |own: &&str| self.twins_of(prop).iter().any(|&twin| instance(twin) != Some(own));
        instance(prop).filter(differs).unwrap_or(subject(alphabet.name(prop)).0)
    }

    /// Whether they say the same of two copies.
    pub fn are_twins(&self, a: PropId, b: PropId) -> bool {
        let stem = |prop: PropId| self.copy_of(prop).and(self.twins[prop.index()]).map(|twin| twin.stem);
        a != b && stem(a).is_some() && stem(a) == stem(b)
    }

    /// The propositions that say the same of each copy, this one included.
    pub fn twins_of(&self, prop: PropId) -> &[PropId] {
        let twin = self.copy_of(prop).and(self.twins[prop.index()]);
        twin.and_then(|twin| self.by_stem.get(&twin.stem)).map_or(&[], Vec::as_slice)
    }

    /// The order of the literals counts, but for those of a clause.
    pub fn pattern(&self, literals: &[Literal], is_clause: bool) -> Pattern {
        let mentions = |copy| literals.iter().filter(|literal| self.copy_of(literal.prop) == Some(copy)).count();
        let entry = |literal: &Literal| match self.twins[literal.prop.index()].filter(|twin| mentions(twin.copy) > 0) {
            Some(twin) => (twin.stem, literal.is_positive, mentions(twin.copy), Some(twin.copy)),
            None => (literal.prop.index(), literal.is_positive, 0, None),
        };
        let mut entries: SmallVec<[_; 4]> = literals.iter().map(entry).collect();
        if is_clause {
            entries.sort_unstable();
        }
        let first = |copy| entries.iter().position(|entry| entry.3 == Some(copy)).map(|place| place as u8);
        entries.iter().map(|&(stem, sign, _, copy)| (stem, sign, copy.and_then(first))).collect()
    }
}
