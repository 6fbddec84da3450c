//! Lines and lists, for the formats that are made of them.

/// The lines that say something, trimmed and without comments.
///
/// A comment starts at a `#` that is first on its line or follows a space, outside double quotes.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    let mut rest = text;
    std::iter::from_fn(move || {
        while !rest.is_empty() {
            let (mut end, mut has_hash) = (rest.len(), false);
            for (place, byte) in rest.bytes().enumerate() {
                if byte == b'\n' {
                    end = place;
                    break;
                }
                has_hash |= byte == b'#';
            }
            let line = trim(if has_hash { without_comment(&rest[..end]) } else { &rest[..end] });
            rest = &rest[rest.len().min(end + 1)..];
            if !line.is_empty() {
                return Some(line);
            }
        }
        None
    })
}

/// Every line, trimmed, with its comment. On short lines, this is quicker than `str::lines`.
pub(super) fn whole_lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = text.bytes().position(|byte| byte == b'\n').unwrap_or(text.len());
        let line = (!text.is_empty()).then(|| trim(&text[..end]));
        text = &text[text.len().min(end + 1)..];
        line
    })
}

fn without_comment(line: &str) -> &str {
    let (mut quoted, mut previous) = (false, ' ');
    for (place, c) in line.char_indices() {
        match c {
            '"' if previous != '\\' => quoted = !quoted,
            '#' if !quoted && previous.is_whitespace() => return &line[..place],
            _ => {}
        }
        previous = c;
    }
    line
}

/// `str::trim`, quick for text that needs none.
#[inline]
pub(super) fn trim(text: &str) -> &str {
    match (text.as_bytes().first(), text.as_bytes().last()) {
        (Some(first), Some(last)) if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim(),
    }
}

/// The trimmed text on each side of the first `separator`, which must be ASCII. On short text, this
/// is much quicker than `str::split_once`.
#[inline]
pub(super) fn cut(text: &str, separator: u8) -> Option<(&str, &str)> {
    let place = text.bytes().position(|byte| byte == separator)?;
    Some((trim(&text[..place]), trim(&text[place + 1..])))
}

/// The trimmed items of a list, without empty ones.
#[inline]
pub(super) fn items(list: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut rest = trim(list);
    std::iter::from_fn(move || {
        while !rest.is_empty() {
            let item;
            (item, rest) = cut(rest, separator).unwrap_or((rest, ""));
            if !item.is_empty() {
                return Some(item);
            }
        }
        None
    })
}

/// A number without its leading zeros, and any other name as it is.
#[inline]
pub(super) fn canonical(name: &str) -> &str {
    if name.len() > 1 && name.starts_with('0') && name.bytes().all(|byte| byte.is_ascii_digit()) {
        &name[name[..name.len() - 1].bytes().take_while(|&byte| byte == b'0').count()..]
    } else {
        name
    }
}
