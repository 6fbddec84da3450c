//! The text that a label shows.

use super::graph::Value;
use crate::base::split_outside;

/// Resolves the escapes: `\n`, `\l` and `\r` end a line, and a backslash before anything else is dropped.
pub(super) fn unescape(raw: &str) -> String {
    let (mut text, mut chars) = (String::with_capacity(raw.len()), raw.chars());
    while let Some(c) = chars.next() {
        text.push(match (c == '\\').then(|| chars.next()).flatten() {
            Some('n' | 'l' | 'r') => '\n',
            escaped => escaped.unwrap_or(c),
        });
    }
    text
}

fn without_entities(text: String) -> String {
    if text.contains('&') { html_escape::decode_html_entities(&text).replace('\u{A0}', " ") } else { text }
}

/// The text of a label that is not HTML.
pub(super) fn plain(raw: &str) -> String {
    without_entities(unescape(raw))
}

/// An HTML label's text: rows of cells, with `<br/>` as a line end within a cell.
pub(super) fn table(html: &str) -> Vec<Vec<String>> {
    let mut rows = vec![vec![String::new()]];
    for (index, piece) in html.split('<').enumerate() {
        let (tag, text) = if index == 0 { ("", piece) } else { piece.split_once('>').unwrap_or((piece, "")) };
        let name = tag.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default().to_lowercase();
        match (name.as_str(), rows.last_mut()) {
            ("tr", _) => rows.push(vec![String::new()]),
            ("td", Some(row)) => row.push(String::new()),
            _ => {}
        }
        if let Some(cell) = rows.last_mut().and_then(|row| row.last_mut()) {
            cell.extend([if name == "br" { "\n" } else { "" }, &without_entities(text.replace('\n', " "))]);
        }
    }
    let cells = |row: Vec<String>| {
        row.iter().map(|cell| cell.trim().to_owned()).filter(|cell| !cell.is_empty()).collect::<Vec<_>>()
    };
    rows.into_iter().map(cells).filter(|row| !row.is_empty()).collect()
}

/// A node label's fields: the cells of a table, or the parts of `a | b`. Most labels have one.
pub(super) fn fields(label: Value, is_record: bool) -> Vec<String> {
    if label.is_html {
        let cells = table(label.raw).concat();
        return if let [only] = &cells[..] { bars(only) } else { cells };
    }
    if !is_record {
        return bars(&plain(label.raw));
    }
    // The braces of a record only turn it, and `<name>` is a port.
    let (mut fields, mut field, mut chars) = (Vec::new(), String::new(), label.raw.chars());
    let mut with_braces = String::new();
    while let Some(c) = chars.next() {
        match c {
            '|' => fields.push(std::mem::take(&mut field)),
            '<' if field.trim().is_empty() && chars.as_str().contains('>') => _ = chars.find(|&c| c == '>'),
            '{' | '}' => with_braces.push(c),
            _ => {
                let escaped = (c == '\\').then(|| chars.next()).flatten();
                [&mut field, &mut with_braces].into_iter().for_each(|text| text.extend([c].into_iter().chain(escaped)));
            }
        }
    }
    fields.push(if fields.is_empty() { with_braces } else { field });
    fields.iter().map(|field| plain(field)).collect()
}

/// The fields of a text that is written like a record, on a node of another shape.
fn bars(text: &str) -> Vec<String> {
    let inside = text.trim().strip_prefix('{').and_then(|text| text.strip_suffix('}')).unwrap_or(text);
    match split_outside(inside, &['|']).collect::<Vec<_>>() {
        parts if parts.len() > 1 && !inside.contains("||") => parts.into_iter().map(String::from).collect(),
        _ => vec![text.to_owned()],
    }
}

/// The names in a list. A comma within brackets belongs to its name.
pub(super) fn names_in(list: &str) -> impl Iterator<Item = String> {
    let names = split_outside(list, &[',', ';', '\n']).map(str::trim).filter(|name| !name.is_empty() && *name != "∅");
    names.map(|name| name.replace('\n', " "))
}

/// The name and the list in `name {p, q}`. The name may be empty.
pub(super) fn braced_list(text: &str) -> Option<(&str, &str)> {
    let (inside, mut depth) = (text.trim_end().strip_suffix('}')?, 1);
    let start = inside.rfind(|c| {
        depth += i32::from(c == '}') - i32::from(c == '{');
        depth == 0
    })?;
    let (name, list) = (inside[..start].trim(), &inside[start + 1..]);
    // In `seen = {1, 2}` the braces are a value.
    (!name.ends_with('=')).then_some((name, list))
}
