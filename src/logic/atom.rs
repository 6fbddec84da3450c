//! What the name of a proposition says, where it is an expression over a model's variables.

use std::fmt;

use crate::base::split_outside;

/// Whether it can be part of a variable's full name in SMV.
pub(crate) fn is_path_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_$#-.[]".contains(c)
}

/// Whether it is one name, with its fields and indices.
pub(crate) fn is_path(name: &str) -> bool {
    !name.is_empty() && name.chars().all(is_path_char)
}

/// Each stands next to its negation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    AtMost,
    Greater,
    AtLeast,
    Less,
    NotEqual,
    Equal,
}

const RELATIONS: [(Relation, &str, &str); 6] = [
    (Relation::AtMost, "<=", "is at most"),
    (Relation::Greater, ">", "is greater than"),
    (Relation::AtLeast, ">=", "is at least"),
    (Relation::Less, "<", "is less than"),
    (Relation::NotEqual, "!=", "is not"),
    (Relation::Equal, "=", "is"),
];

/// The words of SMV that bind less tightly than a comparison, or may hide one.
const LOOSER: [&str; 8] = ["&", "|", "xor", "xnor", "?", "->", "<->", "case"];

/// A name such as `x = 1`, `x=1` or `a + b > c`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Comparison<'a> {
    pub left: &'a str,
    pub relation: Relation,
    pub right: &'a str,
}

impl<'a> Comparison<'a> {
    pub fn of(name: &'a str) -> Option<Self> {
        let relation = |text: &str| RELATIONS.iter().find(|entry| entry.1 == text).map(|entry| entry.0);
        let words = || split_outside(name, &[' ']);
        let mut signs = words().filter(|word| relation(word).is_some());
        let (start, length) = match (signs.next(), signs.next()) {
            _ if name.contains(char::is_control) || words().any(|word| LOOSER.contains(&word)) => return None,
            (Some(sign), None) => (sign.as_ptr().addr() - name.as_ptr().addr(), sign.len()),
            (Some(_), Some(_)) => return None,
            (None, _) => {
                let start = name.find(|c| !is_path_char(c))?;
                (start, name[start..].find(is_path_char).filter(|length| is_path(&name[start + length..]))?)
            }
        };
        let (left, right) = (name[..start].trim(), name[start + length..].trim());
        let relation = relation(&name[start..start + length])?;
        (!left.is_empty() && !right.is_empty() && !left.ends_with('-')).then_some(Self { left, relation, right })
    }

    pub fn negated(self) -> Self {
        Self { relation: RELATIONS[self.relation as usize ^ 1].0, ..self }
    }

    pub(super) fn to_english(self) -> String {
        format!("{} {} {}", self.left, RELATIONS[self.relation as usize].2, self.right)
    }
}

impl fmt::Display for Comparison<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.left, RELATIONS[self.relation as usize].1, self.right)
    }
}

#[cfg(test)]
mod tests {
    use super::Comparison;

    #[test]
    fn only_a_comparison_on_top_is_negated() {
        let negated = |name| Comparison::of(name).map(|comparison| comparison.negated().to_string());
        for (name, negation) in [
            ("a.state = idle", "a.state != idle"),
            ("x<=-1", "x > -1"),
            ("(a = b) != m[i + 1]", "(a = b) = m[i + 1]"),
            ("w << 1 < w", "w << 1 >= w"),
        ] {
            assert_eq!(negated(name).as_deref(), Some(negation));
        }
        for name in ["p", "a = b = c", "a = b xor c", "a ? b = c : d", "case a = b : c; esac", "f(x=1)", "a->b", "= 1"]
        {
            assert_eq!(negated(name), None, "{name}");
        }
    }
}
