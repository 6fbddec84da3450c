//! From places in a model's decoded text to places in its file, which may have other line ends or another encoding.

use std::fs;
use std::path::Path;

use crate::report::AuditedMutant;

/// For each byte of the text and for its end, the byte of the file. `None` unless the file is in UTF-8 or Latin-1.
fn places(text: &str, file: &[u8]) -> Option<Vec<usize>> {
    let (mut places, mut place) = (Vec::with_capacity(text.len() + 1), 0);
    for (offset, character) in text.char_indices() {
        let own = &text.as_bytes()[offset..offset + character.len_utf8()];
        if character != '\u{FEFF}' && file.get(place..)?.starts_with("\u{FEFF}".as_bytes()) {
            place += '\u{FEFF}'.len_utf8();
        }
        places.resize(offset + own.len(), place);
        place += match file.get(place..)? {
            rest if rest.starts_with(own) => own.len(),
            [b'\r', b'\n', ..] if character == '\n' => 2,
            [b'\r', ..] if character == '\n' => 1,
            [0x80..=0xFF, ..] if !character.is_ascii() => 1,
            _ => return None,
        };
    }
    places.push(place);
    Some(places)
}

/// Leaves the places as they are if the file cannot be read again, as a pipe cannot.
pub(super) fn move_to_file(mutants: &mut [AuditedMutant], text: &str, path: &Path) {
    let file = path.is_file().then(|| fs::read(path).ok()).flatten().filter(|file| file != text.as_bytes());
    let Some(places) = file.and_then(|file| places(text, &file)) else { return };
    for mutant in mutants {
        let (start, end) = (places[mutant.offset], places[mutant.offset + mutant.length]);
        (mutant.offset, mutant.length) = (start, end - start);
    }
}
