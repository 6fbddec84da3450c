//! Tables of distinct names.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

const ABSENT: u32 = u32::MAX;

/// Names numbered in order of arrival.
///
/// Most state names are small numbers, and those are found through a plain array. It grows only in
/// proportion to the names present, so a huge number in a file costs no more than a word does.
#[derive(Debug, Clone, Default)]
pub(crate) struct Names {
    text: String,
    ends: Vec<usize>,
    by_number: Vec<u32>,
    by_text: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Names {
    /// A table that looks up every number below `bound` directly.
    pub fn expecting_numbers(bound: usize) -> Self {
        Self { by_number: vec![ABSENT; bound], ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn name(&self, index: usize) -> &str {
        slice(&self.text, &self.ends, index)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len()).map(|index| self.name(index))
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        if let Some(&index) = as_number(name).and_then(|number| self.by_number.get(number))
            && index != ABSENT
        {
            return Some(index as usize);
        }
        if self.by_text.is_empty() {
            return None;
        }
        let index = self.by_text.find(self.hasher.hash_one(name), |&index| self.name(index as usize) == name)?;
        Some(*index as usize)
    }

    /// The index of `name`, which is added if it is new.
    #[inline]
    pub fn intern(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| self.append(name))
    }

    fn append(&mut self, name: &str) -> usize {
        let index = self.len();
        self.text.push_str(name);
        self.ends.push(self.text.len());
        match as_number(name).filter(|&number| number < self.by_number.len().max(4 * index + 64)) {
            Some(number) => {
                if number >= self.by_number.len() {
                    self.by_number.resize(number + 16, ABSENT);
                }
                self.by_number[number] = index as u32;
            }
            None => {
                let rehash = |&index: &u32| self.hasher.hash_one(slice(&self.text, &self.ends, index as usize));
                self.by_text.insert_unique(self.hasher.hash_one(name), index as u32, rehash);
            }
        }
        index
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(items: I) -> Self {
        let mut names = Self::default();
        items.into_iter().for_each(|name| _ = names.intern(name.as_ref()));
        names
    }
}

#[inline]
fn slice<'a>(text: &'a str, ends: &[usize], index: usize) -> &'a str {
    &text[index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]]
}

/// The value of a name that is a number in its shortest spelling.
#[inline]
fn as_number(name: &str) -> Option<usize> {
    if name.len() > 1 && name.starts_with('0') { None } else { usize::try_from(parse_decimal(name)?).ok() }
}

/// The value of a string of digits, if it has one below 2^64.
#[inline]
pub(crate) fn parse_decimal(text: &str) -> Option<u64> {
    if text.is_empty() {
        return None;
    }
    text.bytes().try_fold(0u64, |value, byte| {
        byte.is_ascii_digit().then(|| value.checked_mul(10)?.checked_add(u64::from(byte - b'0')))?
    })
}

/// Numbers by value, then everything else by text: the order of agents everywhere.
pub(crate) fn natural_order(a: &str, b: &str) -> Ordering {
    let value = |name| parse_decimal(name).unwrap_or(u64::MAX);
    (value(a), a).cmp(&(value(b), b))
}

/// The first few names for a message, and how many more there are.
pub(crate) fn quoted_list(names: &[impl AsRef<str>]) -> String {
    const NAMED: usize = 8;
    let named: Vec<&str> = names.iter().take(NAMED).map(AsRef::as_ref).collect();
    let rest = if names.len() > NAMED { format!(" and {} more", names.len() - NAMED) } else { String::new() };
    format!("`{}`{rest}", named.join("`, `"))
}
