//! Users' text: splitting it outside of brackets, and showing a piece of it.

/// Splits at each of the separators that is outside brackets and double quotes. In a text whose
/// brackets do not match, they count for nothing.
pub(crate) fn split_outside<'a>(text: &'a str, separators: &'a [char]) -> impl Iterator<Item = &'a str> {
    let (heeds_brackets, mut nesting) = (is_balanced(text), Nesting::default());
    text.split(move |c: char| {
        nesting.take(c);
        separators.contains(&c) && (!heeds_brackets || nesting.is_outside())
    })
}

/// The items of a list with commas between them. A comma within brackets, as in `ACK(V,V,0)`, belongs to its item.
pub fn split_list(list: &str) -> impl Iterator<Item = &str> {
    split_outside(list, &[',']).map(str::trim).filter(|item| !item.is_empty())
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

/// Whether it takes no room, or looks like a space and is none.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{34F}' | '\u{61C}' | '\u{115F}' | '\u{1160}' | '\u{180E}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}')
        || matches!(c, '\u{2060}'..='\u{206F}' | '\u{2800}' | '\u{3164}' | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}' | '\u{FFA0}' | '\u{E0000}'..='\u{E007F}')
}

/// The text with each invisible character as its code, such as `<U+200B>`.
pub(crate) fn made_visible(text: &str) -> String {
    text.chars().map(|c| if is_invisible(c) { format!("<U+{:04X}>", u32::from(c)) } else { c.to_string() }).collect()
}

/// The first so many characters, with dots for any more.
pub(crate) fn shortened(text: &str, characters: usize) -> String {
    text.char_indices().nth(characters).map_or_else(|| text.to_owned(), |(end, _)| format!("{}...", &text[..end]))
}

/// The line around a byte of a text: what is shown before that byte, and from it on.
pub(crate) fn excerpt(text: &str, mut offset: usize) -> [String; 2] {
    /// The characters on each side.
    const CONTEXT: usize = 80;
    while !text.is_char_boundary(offset) {
        offset -= 1;
    }
    let head = text[..offset].rsplit('\n').next().unwrap_or_default().trim_start();
    let tail = text[offset..].split('\n').next().unwrap_or_default().trim_end();
    let head = head
        .char_indices()
        .nth_back(CONTEXT)
        .map_or_else(|| head.to_owned(), |(start, _)| format!("...{}", &head[start..]));
    [head, shortened(tail, CONTEXT)].map(|part| made_visible(&part))
}
