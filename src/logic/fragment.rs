//! What a learned formula may use.

use std::str::FromStr;

use wildmatch::WildMatch;

use super::{FormulaError, Knowledge, Temporal, is_path_char};

/// The quantifiers that a temporal operator may carry.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Quantifiers {
    pub all: bool,
    pub exists: bool,
    /// Every coalition, those two included.
    pub any: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Operators {
    pub not: bool,
    pub and: bool,
    pub or: bool,
    pub implies: bool,
    /// By [`Temporal`].
    pub temporal: [Quantifiers; 6],
    /// By [`Knowledge`].
    pub knowledge: [bool; 4],
}

/// The operators, coalitions and propositions that a learned formula may use.
///
/// The default has `! & | -> X F G U` under every quantifier or coalition. Another choice of these, `W`,
/// `R`, `K`, `GK`, `DK` and `GCK` is parsed from a list, in which a temporal one may carry `A` or `E`.
///
/// ```
/// use branchlearn::Fragment;
///
/// let fragment = "!,&,AG,EF".parse::<Fragment>()?.ignore(["debug_*"]);
/// # Ok::<(), branchlearn::FormulaError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct Fragment {
    pub(super) operators: Operators,
    pub(super) coalitions: Option<Vec<Vec<String>>>,
    /// Whether they are those that the models declare, with `A` and `E`.
    pub(super) keeps_to_groups: bool,
    pub(super) max_coalition_size: usize,
    only: Option<Vec<String>>,
    ignored: Vec<String>,
}

impl Default for Fragment {
    fn default() -> Self {
        let temporal = Temporal::ALL.map(|temporal| Quantifiers { any: !temporal.is_weak(), ..Quantifiers::default() });
        Self {
            operators: Operators { not: true, and: true, or: true, implies: true, temporal, knowledge: [false; 4] },
            coalitions: None,
            keeps_to_groups: false,
            max_coalition_size: usize::MAX,
            only: None,
            ignored: Vec::new(),
        }
    }
}

fn strings(items: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    items.into_iter().map(Into::into).collect()
}

/// A name always matches itself, even if it has a `*` or `?` in it.
pub(crate) fn matches(pattern: &str, name: &str) -> bool {
    pattern == name || (pattern.contains(['*', '?']) && WildMatch::new(pattern).matches(name))
}

/// An expression also matches through each name in it, and through the instance or array that one belongs to.
fn matches_proposition(pattern: &str, name: &str, is_expression: bool) -> bool {
    let has_match = |word: &str| {
        word.match_indices(['.', '[']).map(|(end, _)| &word[..end]).chain([word]).any(|part| matches(pattern, part))
    };
    let words = |others: &'static str| name.split(move |c: char| !is_path_char(c) || others.contains(c));
    matches(pattern, name) || (is_expression && words("").chain(words("[]")).any(has_match))
}

impl Fragment {
    /// Drops `U`, `W` and `R`.
    pub fn without_until(mut self) -> Self {
        self.operators.temporal[Temporal::Until as usize..].fill(Quantifiers::default());
        self
    }

    /// Allows only these coalitions, each given by its agents' names.
    pub fn coalitions(
        mut self,
        coalitions: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<String>>>,
    ) -> Self {
        self.coalitions = Some(coalitions.into_iter().map(strings).collect());
        self
    }

    /// Allows only `A`, `E`, the coalitions that the models declare as their `Groups`, and any that
    /// [`coalitions`](Self::coalitions) lists. Without an ISPL model, it stands for the agent called `groups`.
    pub fn groups(self) -> Self {
        Self { keeps_to_groups: true, ..self }
    }

    /// Allows only coalitions of at most this many agents. In CTL, `E` counts as one. In a game where
    /// `E` is not the same as all agents, it is no coalition, and stays.
    pub fn max_coalition_size(mut self, agents: usize) -> Self {
        self.max_coalition_size = agents;
        self
    }

    /// Allows only the propositions that match one of these names, or globs with `*` and `?`. In an
    /// SMV model, the name of a variable, array or instance matches every proposition that mentions it.
    pub fn propositions(mut self, patterns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.only = Some(strings(patterns));
        self
    }

    /// Rules out the propositions that match one of these names or globs.
    pub fn ignore(mut self, patterns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.ignored.extend(strings(patterns));
        self
    }

    pub(crate) fn has_default_operators(&self) -> bool {
        self.operators == Self::default().operators
    }

    /// With `K` too.
    pub(crate) fn knowing(mut self) -> Self {
        self.operators.knowledge[Knowledge::Individual as usize] = true;
        self
    }

    /// With `W` and `K` too, if its operators are the default ones.
    pub(crate) fn for_mining(mut self) -> Self {
        if !self.has_default_operators() {
            return self;
        }
        self.operators.temporal[Temporal::WeakUntil as usize].any = true;
        self.knowing()
    }

    /// With the connectives, `AX`, `AF` and `AG` alone, if its operators are the default ones.
    pub(crate) fn universal(self) -> Option<Self> {
        let operators = "!,&,|,->,AX,AF,AG".parse::<Self>().ok()?.operators;
        self.has_default_operators().then_some(Self { operators, ..self })
    }

    /// Whether it can rule out a proposition.
    pub(crate) fn narrows_propositions(&self) -> bool {
        self.only.is_some() || !self.ignored.is_empty()
    }

    pub(crate) fn allows_proposition(&self, name: &str, is_expression: bool) -> bool {
        let any =
            |patterns: &[String]| patterns.iter().any(|pattern| matches_proposition(pattern, name, is_expression));
        self.only.as_deref().is_none_or(any) && !any(&self.ignored)
    }

    /// The patterns that match none of `names`, which are probably mistyped.
    pub(crate) fn idle_patterns<'a>(
        &self,
        names: impl Iterator<Item = &'a str> + Clone,
        is_expression: bool,
    ) -> impl Iterator<Item = &String> {
        let patterns = self.only.iter().flatten().chain(&self.ignored);
        patterns.filter(move |pattern| !names.clone().any(|name| matches_proposition(pattern, name, is_expression)))
    }
}

impl FromStr for Fragment {
    type Err = FormulaError;

    fn from_str(list: &str) -> Result<Self, FormulaError> {
        let mut operators = Operators::default();
        for word in list.split(',').map(str::trim).filter(|word| !word.is_empty()) {
            let allowed = match (word, Knowledge::from_name(word)) {
                ("!" | "¬", _) => &mut operators.not,
                ("&" | "∧", _) => &mut operators.and,
                ("|" | "∨", _) => &mut operators.or,
                ("->" | "→", _) => &mut operators.implies,
                (_, Some(knowledge)) => &mut operators.knowledge[knowledge as usize],
                _ => {
                    let letter = word.strip_prefix(['A', 'E']).unwrap_or(word);
                    let temporal =
                        Temporal::from_letter(letter).ok_or_else(|| FormulaError::UnknownOperator(word.into()))?;
                    let quantifiers = &mut operators.temporal[temporal as usize];
                    match word.as_bytes()[0] {
                        b'A' => &mut quantifiers.all,
                        b'E' => &mut quantifiers.exists,
                        _ => &mut quantifiers.any,
                    }
                }
            };
            *allowed = true;
        }
        Ok(Self { operators, ..Self::default() })
    }
}
