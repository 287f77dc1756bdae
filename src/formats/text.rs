//! Decodes text in the encodings that editors and shells write, strips the comments from JSON, and makes
//! text safe to print.

use std::borrow::Cow;
use std::ops::Range;

/// The size of the largest file that is read.
pub(crate) const MOST_BYTES: u64 = 2_000_000_000;

/// Reads UTF-8 or UTF-16, with or without a byte-order mark. The error says what is wrong with the bytes.
///
/// Unmarked UTF-16 is known by its first character, which in these formats is ASCII.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            Err("the file is UTF-32 or not text; save it as UTF-8".into())
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] | rest @ [_, 0, ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] | rest @ [0, _, ..] => utf16(rest, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

fn utf8(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
        let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
        format!("line {line} is not valid UTF-8; save the file as UTF-8")
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'static, str>, String> {
    let (pairs, odd_byte) = bytes.as_chunks();
    match char::decode_utf16(pairs.iter().copied().map(unit)).collect() {
        Ok(text) if odd_byte.is_empty() => Ok(Cow::Owned(text)),
        _ => Err("the file starts as UTF-16 but is not valid UTF-16; save it as UTF-8".into()),
    }
}

/// Like [`decode`], but replaces comments and trailing commas with spaces, so that a parse error still has
/// the right line and column.
pub(crate) fn decode_json(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let text = decode(bytes)?;
    let extras = find_extras(&text)?;
    if extras.is_empty() {
        return Ok(text);
    }
    let mut plain = text.into_owned().into_bytes();
    for extra in extras {
        plain[extra].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
    }
    String::from_utf8(plain).map(Cow::Owned).map_err(|error| error.to_string())
}

/// Escapes, as JSON does, the characters that a terminal would obey: controls, and overrides of direction.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        if letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.push_str(&format!("\\u{:04x}", u32::from(letter)));
        } else {
            shown.push(letter);
        }
    }
    shown
}

/// The comments and trailing commas in JSON.
fn find_extras(text: &str) -> Result<Vec<Range<usize>>, String> {
    let bytes = text.as_bytes();
    let mut extras = Vec::new();
    let mut last_comma = None;
    let mut follows_value = false;
    let mut at = 0;
    while at < bytes.len() {
        let start = at;
        at += 1;
        match bytes[start..] {
            [b'/', b'/', ..] => {
                at = text[start..].find(['\n', '\r']).map_or(bytes.len(), |length| start + length);
                extras.push(start..at);
            }
            [b'/', b'*', ..] => {
                let Some(length) = text[start + 2..].find("*/") else {
                    let line = text[..start].split('\n').count();
                    return Err(format!("the comment that starts at line {line} is never closed"));
                };
                at = start + length + 4;
                extras.push(start..at);
            }
            [b' ' | b'\t' | b'\n' | b'\r', ..] => {}
            [b',', ..] => (last_comma, follows_value) = (follows_value.then_some(start), false),
            [b'[' | b'{' | b':', ..] => (last_comma, follows_value) = (None, false),
            [b']' | b'}', ..] => {
                extras.extend(last_comma.take().map(|comma| comma..comma + 1));
                follows_value = true;
            }
            [b'"', ..] => {
                while at < bytes.len() && bytes[at] != b'"' {
                    at += if bytes[at] == b'\\' { 2 } else { 1 };
                }
                (at, last_comma, follows_value) = (at + 1, None, true);
            }
            _ => (last_comma, follows_value) = (None, true),
        }
    }
    Ok(extras)
}
