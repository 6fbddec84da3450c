//! Users' text: splitting it at brackets.

/// Splits at each of the separators that is outside brackets and double quotes. In a text whose
/// brackets do not match, they count for nothing.
pub(crate) fn split_outside<'a>(text: &'a str, separators: &'a [char]) -> impl Iterator<Item = &'a str> {
    let (heeds_brackets, mut nesting) = (is_balanced(text), Nesting::default());
    text.split(move |c: char| {
        nesting.take(c);
        separators.contains(&c) && (!heeds_brackets || nesting.is_outside())
    })
}

/// Whether every bracket and double quote is closed.
pub(crate) fn is_balanced(text: &str) -> bool {
    let mut nesting = Nesting::default();
    let never_negative = text.chars().all(|c| {
        nesting.take(c);
        nesting.depth >= 0
    });
    never_negative && nesting.is_outside()
}

#[derive(Default)]
struct Nesting {
    depth: isize,
    is_quoted: bool,
}

impl Nesting {
    fn take(&mut self, c: char) {
        match c {
            '"' => self.is_quoted = !self.is_quoted,
            '(' | '[' | '{' if !self.is_quoted => self.depth += 1,
            ')' | ']' | '}' if !self.is_quoted => self.depth -= 1,
            _ => {}
        }
    }

    fn is_outside(&self) -> bool {
        self.depth == 0 && !self.is_quoted
    }
}
