//! The one place where users' files are read and decoded.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::kinds;
use crate::error::{Error, Result};

/// The largest file that is read: twice a list of ten million particles.
const MAX_BYTES: u64 = 256 << 20;

/// The text of a file, however it was saved: see [`decode`].
pub(crate) fn read(path: &Path) -> Result<String> {
    decode(&read_bytes(path)?).map_err(|cause| Error::invalid(cause).at(path.display()))
}

/// The same for a file of JSON. Objects under a comment are refused here, since no parser would name that cause.
pub(crate) fn read_json(path: &Path) -> Result<String> {
    let text = read(path)?;
    let is_comment = |line: &str| ["//", "/*", "#"].iter().any(|mark| line.starts_with(mark));
    let mut lines = text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty());
    let has_object = |(line, _): (&str, u32)| line.contains('{') && (!is_comment(line) || line.contains("*/"));
    match lines.clone().next() {
        Some((first, number)) if is_comment(first) && lines.any(has_object) => {
            Err(Error::invalid(format_args!("line {number}: JSON has no comments, so remove this one"))
                .at(path.display()))
        }
        _ => Ok(text),
    }
}

/// The bytes of a file or a pipe.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::io(format_args!("cannot read {}: {cause}", path.display()));
    let file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    let size = file.metadata().map_err(unreadable)?.len();
    if size > MAX_BYTES || file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > MAX_BYTES {
        let limit = MAX_BYTES >> 20;
        return Err(Error::invalid(format_args!("{} is larger than the limit of {limit} MiB", path.display())));
    }
    Ok(bytes)
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Lines end in `\n` and keep their numbers, and
/// the spaces and minus signs of word processors become plain ones.
///
/// Every word that the parsers know is ASCII, so bytes of a legacy code page can only be right in a comment or a title.
/// They become U+FFFD: that is harmless there, and an error with a line number anywhere else.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, String> {
    kinds::mistaken(bytes).map_or(Ok(()), Err)?;
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes)));
        units.map(|unit| unit.unwrap_or(char::REPLACEMENT_CHARACTER)).collect::<String>().into()
    };
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, ..] => utf32(u32::from_be_bytes),
        _ => unmarked_encoding(bytes).decode(bytes).0,
    };
    let mut plain = String::with_capacity(text.len());
    let mut rest = text.trim_end_matches(['\0', '\u{1a}']).chars();
    while let Some(next) = rest.next() {
        match next {
            '\0' => return Err("this is not a text file".into()),
            '\u{feff}' | '\u{200b}' => {}
            // Text that went twice through a Windows text stream ends its lines in "\r\r\n".
            '\r' if rest.as_str().starts_with('\n') || rest.as_str().starts_with("\r\n") => {}
            '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => plain.push('\n'),
            '\u{a0}' | '\u{2009}' | '\u{202f}' | '\u{3000}' => plain.push(' '),
            '\u{2212}' => plain.push('-'),
            other => plain.push(other),
        }
    }
    if plain.is_empty() && bytes.ends_with(&[0, 0, 0, 0]) {
        return Err("this is not a text file".into());
    }
    Ok(plain)
}

/// The encoding, unless a byte-order mark says otherwise. ASCII in UTF-16 has a zero in every other byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes[..bytes.len().min(1024)].as_chunks::<2>().0;
    let mostly_zero = |side: usize| 2 * pairs.iter().filter(|pair| pair[side] == 0).count() > pairs.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        _ => UTF_8,
    }
}
