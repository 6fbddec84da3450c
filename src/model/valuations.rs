//! States that are values of variables, packed into words.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Classes;

/// What a model's propositions mean in terms of its variables.
pub(crate) trait Definitions: Debug + Send + Sync + RefUnwindSafe {
    /// Whether it can show that no valuation, reachable or not, gives these propositions these values.
    fn rule_out(&self, values: &[(&str, bool)]) -> bool;

    /// The propositions of the model's own specifications.
    fn mentioned(&self) -> &[String];

    /// Whether the proposition is a definition that nothing in the model reads.
    fn is_unread(&self, name: &str) -> bool;
}

/// The values that a variable can have. Each is an `i64`, and has an index from 0.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Domain {
    /// 0 and 1, with their names.
    Boolean([&'static str; 2]),
    Range {
        least: i64,
        greatest: i64,
    },
    /// In ascending order, each with its name.
    Listed(Vec<(i64, String)>),
    /// A signed one is extended to 64 bits by its sign, and an unsigned one by zeros.
    Word {
        is_signed: bool,
        width: u32,
    },
}

impl Domain {
    #[inline]
    pub fn last_index(&self) -> u64 {
        match self {
            Self::Boolean(_) => 1,
            Self::Range { least, greatest } => greatest.abs_diff(*least),
            Self::Listed(values) => values.len() as u64 - 1,
            Self::Word { width, .. } => u64::MAX >> (64 - width),
        }
    }

    /// Where its values start, if they are consecutive.
    #[inline]
    fn least(&self) -> Option<i64> {
        match *self {
            Self::Boolean(_) | Self::Word { is_signed: false, .. } => Some(0),
            Self::Range { least, .. } => Some(least),
            Self::Listed(_) => None,
            Self::Word { width, .. } => Some(i64::MIN >> (64 - width)),
        }
    }

    #[inline]
    pub fn value(&self, index: u64) -> i64 {
        match self {
            Self::Listed(values) => values[index as usize].0,
            _ => self.least().unwrap_or(0).wrapping_add(index as i64),
        }
    }

    #[inline]
    pub fn index(&self, value: i64) -> Option<u64> {
        match self {
            Self::Listed(values) => values.binary_search_by_key(&value, |entry| entry.0).ok().map(|index| index as u64),
            _ => Some(value.wrapping_sub(self.least()?) as u64).filter(|&index| index <= self.last_index()),
        }
    }

    /// The first and the last index of its values between these two.
    pub fn indices_between(&self, (least, greatest): (i64, i64)) -> Option<(u64, u64)> {
        let (first, end) = match self {
            // Half of its values are negative as an `i64`, and no range has them.
            Self::Word { is_signed: false, width: 64 } if least < 0 => return Some((0, u64::MAX)),
            Self::Listed(values) => (
                values.partition_point(|entry| entry.0 < least) as i128,
                values.partition_point(|entry| entry.0 <= greatest) as i128,
            ),
            _ => {
                let index = |value: i64| i128::from(value) - i128::from(self.value(0));
                (index(least).max(0), index(greatest).min(self.last_index().into()) + 1)
            }
        };
        (first < end).then(|| (first as u64, (end - 1) as u64))
    }

    pub fn spell(&self, index: u64) -> String {
        let value = self.value(index);
        match self {
            Self::Boolean(names) => names[index as usize].to_owned(),
            Self::Range { .. } => value.to_string(),
            Self::Listed(values) => values[index as usize].1.clone(),
            Self::Word { is_signed: false, width } => format!("0ud{width}_{index}"),
            Self::Word { width, .. } => {
                format!("{}0sd{width}_{}", if value < 0 { "-" } else { "" }, value.unsigned_abs())
            }
        }
    }
}

/// A variable, and where its index is kept in a state.
#[derive(Debug, Clone)]
struct Field {
    name: String,
    domain: Domain,
    word: usize,
    shift: u32,
    mask: u64,
}

#[derive(Debug, Clone)]
pub(crate) struct Valuations {
    fields: Vec<Field>,
    /// How many of the first fields are the model's own. The others are never shown.
    shown: usize,
    /// The words of one state.
    width: usize,
    words: Vec<u64>,
    pub(super) definitions: Option<Arc<dyn Definitions>>,
    /// The variables whose update has had no value in some state.
    pub overflowing: Vec<String>,
}

impl Valuations {
    /// So many of the last variables are `hidden`.
    pub fn new(variables: impl IntoIterator<Item = (String, Domain)>, hidden: usize) -> Self {
        let (mut word, mut used) = (0, 0);
        let field = |(name, domain): (String, Domain)| {
            let bits = (domain.last_index() | 1).ilog2() + 1;
            (word, used) = if used + bits > 64 { (word + 1, bits) } else { (word, used + bits) };
            Field { name, domain, word, shift: used - bits, mask: u64::MAX >> (64 - bits) }
        };
        let fields: Vec<Field> = variables.into_iter().map(field).collect();
        let shown = fields.len() - hidden;
        Self { fields, shown, width: word + 1, words: Vec::new(), definitions: None, overflowing: Vec::new() }
    }

    pub fn defining(self, definitions: Arc<dyn Definitions>) -> Self {
        Self { definitions: Some(definitions), ..self }
    }

    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.fields[..self.shown].iter().map(|field| field.name.as_str())
    }

    pub fn domains(&self) -> impl Iterator<Item = &Domain> {
        self.fields.iter().map(|field| &field.domain)
    }

    /// One variable's value in each state.
    pub fn column(&self, place: usize) -> impl Iterator<Item = i64> {
        let Field { domain, word, shift, mask, .. } = &self.fields[place];
        self.words.chunks(self.width).map(move |packed| domain.value(packed[*word] >> shift & mask))
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.width
    }

    #[inline]
    pub fn packed(&self, state: usize) -> &[u64] {
        &self.words[state * self.width..][..self.width]
    }

    /// Packs one index for each variable.
    #[inline]
    pub fn pack(&self, indices: impl Iterator<Item = u64>, packed: &mut Vec<u64>) {
        packed.clear();
        packed.resize(self.width, 0);
        self.fields.iter().zip(indices).for_each(|(field, index)| packed[field.word] |= index << field.shift);
    }

    /// Changes one variable of a packed state.
    #[inline]
    pub fn set(&self, packed: &mut [u64], place: usize, index: u64) {
        let Field { word, shift, mask, .. } = self.fields[place];
        packed[word] = packed[word] & !(mask << shift) | index << shift;
    }

    pub fn push(&mut self, packed: &[u64]) {
        self.words.extend_from_slice(packed);
    }

    /// Each variable's index in a state.
    #[inline]
    pub fn indices(&self, state: usize) -> impl Iterator<Item = u64> {
        let packed = self.packed(state);
        self.fields.iter().map(|field| packed[field.word] >> field.shift & field.mask)
    }

    /// The variables that differ from those of the state `before`, or else all, with their values.
    pub fn changes(&self, before: Option<usize>, state: usize) -> Vec<(String, String)> {
        let old: Vec<u64> = before.into_iter().flat_map(|before| self.indices(before)).collect();
        let entries = self.fields[..self.shown].iter().zip(self.indices(state)).enumerate();
        let changed = entries.filter(|(place, (_, index))| old.get(*place) != Some(index));
        changed.map(|(_, (field, index))| (field.name.clone(), field.domain.spell(index))).collect()
    }

    pub(super) fn name(&self, state: usize) -> String {
        let entries: Vec<String> =
            self.changes(None, state).iter().map(|(name, value)| format!("{name}={value}")).collect();
        if entries.is_empty() { "(no variables)".to_owned() } else { entries.join(" ") }
    }

    /// The states by their values of the variables at these places.
    pub fn classes(&self, places: impl Iterator<Item = usize>) -> Classes {
        let mut mask = vec![0; self.width];
        places.map(|place| &self.fields[place]).for_each(|field| mask[field.word] |= field.mask << field.shift);
        let seen =
            |packed: &[u64]| packed.iter().zip(&mask).map(|(word, mask)| word & mask).collect::<SmallVec<[u64; 2]>>();
        Classes::by_keys(self.words.chunks(self.width).map(seen).map(Some))
    }

    /// Just these states.
    pub(super) fn selected(self, states: impl Iterator<Item = usize>) -> Self {
        Self { words: states.flat_map(|state| self.packed(state)).copied().collect(), ..self }
    }
}
