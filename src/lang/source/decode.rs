//! Bytes to text, for every format: byte-order marks, UTF-16, legacy code pages and line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(super) struct Decoded {
    /// With `\n` ending each line.
    pub text: String,
    /// The first line with a byte that does not belong in the UTF-8 around it.
    pub stray_line: Option<usize>,
}

/// An error is a cause.
pub(super) fn decode(mut bytes: Vec<u8>) -> Result<Decoded, &'static str> {
    const BINARY: &str = "this is not a text file; if it is compressed, unpack it first";
    let encoding = match (Encoding::for_bom(&bytes), bytes.as_slice()) {
        (_, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..]) => {
            return Err("UTF-32 is not supported: save the file as UTF-8");
        }
        (Some((encoding, mark)), _) => {
            bytes.drain(..mark);
            Some(encoding)
        }
        // No format starts with a NUL, but ASCII in UTF-16 has one in every character.
        (None, [1..=255, 0, ..]) => Some(UTF_16LE),
        (None, [0, 1..=255, ..]) => Some(UTF_16BE),
        (None, _) => None,
    };
    let mut stray_line = None;
    let text = match encoding {
        Some(encoding) if encoding != UTF_8 => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or("this is not valid UTF-16")?
            .into_owned(),
        _ => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) if encoding.is_some() || is_mostly_utf8(error.as_bytes()) => {
                let before = &error.as_bytes()[..error.utf8_error().valid_up_to()];
                stray_line = Some(1 + before.iter().filter(|&&byte| byte == b'\n').count());
                let chunks = error.as_bytes().utf8_chunks();
                chunks
                    .flat_map(|chunk| {
                        [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]
                    })
                    .collect()
            }
            // Latin-1, as Windows extends it.
            Err(error) => WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned(),
        },
    };
    if text.contains('\0') {
        return Err(BINARY);
    }
    let mut text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    // Files joined with `cat` keep their marks, and DOS ends a file with Ctrl-Z.
    if !text.is_ascii() && text.contains("\n\u{FEFF}") {
        text = text.replace("\n\u{FEFF}", "\n");
    }
    text.truncate(text.trim_end_matches('\u{1A}').len());
    Ok(Decoded { text, stray_line })
}

/// Whether its sequences of UTF-8 are too many to be an accident. In Latin-1 they are very rare.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let count = |(sequences, strays), chunk: std::str::Utf8Chunk| {
        (sequences + chunk.valid().chars().filter(|c| !c.is_ascii()).count(), strays + chunk.invalid().len())
    };
    let (sequences, strays) = bytes.utf8_chunks().fold((0, 0), count);
    4 * sequences >= strays
}
