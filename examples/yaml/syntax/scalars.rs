//! From the text of a scalar, in any of its five styles, to its value.

use super::scans::Header;
use std::borrow::Cow;

const BLANKS: [char; 2] = [' ', '\t'];
const BREAKS: [char; 2] = ['\n', '\r'];

/// The token of a plain key has its `:`, and perhaps the blanks after that.
pub fn of_key(token: &str) -> Cow<'_, str> {
    let with_colon = token.trim_ascii_end();
    with_colon[..with_colon.len() - 1].trim_ascii_end().into()
}

/// The value of a plain scalar.
pub fn folded(text: &str) -> Cow<'_, str> {
    if !text.bytes().any(|byte| matches!(byte, b'\n' | b'\r')) {
        return text.into();
    }
    let mut value = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(line_break) = rest.find(BREAKS) {
        value += rest[..line_break].trim_end_matches(BLANKS);
        rest = fold(&rest[line_break..], " ", &mut value);
    }
    (value + rest).into()
}

/// Passes the line break that `rest` starts with, and the white space after it. That becomes `single`, or else a line
/// break for each empty line.
fn fold<'t>(rest: &'t str, single: &str, value: &mut String) -> &'t str {
    let after = rest.trim_start_matches([' ', '\t', '\n', '\r']);
    let white = &rest[..rest.len() - after.len()];
    match white.matches(BREAKS).count() - white.matches("\r\n").count() {
        1 => *value += single,
        breaks => value.extend(std::iter::repeat_n('\n', breaks - 1)),
    }
    after
}

/// The value of a scalar in single or double quotes.
pub fn unquoted(token: &str) -> Result<Cow<'_, str>, String> {
    let mut rest = &token[1..token.len() - 1];
    if token.starts_with('\'') {
        let value = folded(rest);
        return Ok(if value.contains('\'') {
            value.replace("''", "'").into()
        } else {
            value
        });
    } else if !rest.contains('\\') {
        return Ok(folded(rest));
    }
    let mut value = String::with_capacity(rest.len());
    while let Some(special) = rest.find(['\\', '\n', '\r']) {
        let (before, after) = rest.split_at(special);
        rest = if let Some(escape) = after.strip_prefix('\\') {
            value += before;
            unescape(escape, &mut value)?
        } else {
            value += before.trim_end_matches(BLANKS);
            fold(after, " ", &mut value)
        };
    }
    Ok((value + rest).into())
}

/// Passes what follows a backslash, which the pattern of the token has checked.
fn unescape<'t>(rest: &'t str, value: &mut String) -> Result<&'t str, String> {
    let character = match rest.as_bytes()[0] {
        b'\n' | b'\r' => return Ok(fold(rest, "", value)),
        b'x' => return code_point(&rest[1..], 2, value),
        b'u' => return code_point(&rest[1..], 4, value),
        b'U' => return code_point(&rest[1..], 8, value),
        b'0' => '\0',
        b'a' => '\x07',
        b'b' => '\x08',
        b't' => '\t',
        b'n' => '\n',
        b'v' => '\x0b',
        b'f' => '\x0c',
        b'r' => '\r',
        b'e' => '\x1b',
        b'N' => '\u{85}',
        b'_' => '\u{a0}',
        b'L' => '\u{2028}',
        b'P' => '\u{2029}',
        itself => itself.into(),
    };
    value.push(character);
    Ok(&rest[1..])
}

fn code_point<'t>(rest: &'t str, len: usize, value: &mut String) -> Result<&'t str, String> {
    let hex = |digits| u32::from_str_radix(digits, 16).expect("the pattern allows only digits");
    let (digits, mut rest) = rest.split_at(len);
    let mut code = hex(digits);
    // As in JSON, two escapes may be the halves of one character.
    if let (0xd800..=0xdbff, Some(next)) = (code, rest.strip_prefix("\\u"))
        && let low @ 0xdc00..=0xdfff = hex(&next[..4])
    {
        code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
        rest = &next[4..];
    }
    value.push(char::from_u32(code).ok_or_else(|| format!("U+{code:04X} is no character"))?);
    Ok(rest)
}

/// The value of a literal or folded block scalar. `parent` finds the column of its block, from 1.
pub fn of_block(token: &str, parent: impl FnOnce() -> Option<usize>) -> String {
    let header = Header::read(token.as_bytes()).expect("the scan has read it");
    // Unless the header gives the indentation, the first line shows it.
    let indent = header.text_indent(token.as_bytes(), header.indent.and_then(|_| parent()));
    let mut text = Cow::from(&token[header.end..]);
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    let mut value = String::with_capacity(text.len());
    // The line breaks since the last line of text.
    let mut breaks = 0;
    let mut last_line: Option<&str> = None;
    for whole in text.split_inclusive('\n') {
        let line = whole.trim_end_matches('\n').get(indent..).unwrap_or_default();
        if !line.is_empty() {
            let is_flush = |line: &str| !line.starts_with(BLANKS);
            if header.is_folded && last_line.is_some_and(is_flush) && is_flush(line) {
                breaks -= 1;
                value.extend((breaks == 0).then_some(' '));
            }
            value.extend(std::iter::repeat_n('\n', std::mem::take(&mut breaks)));
            value += line;
            last_line = Some(line);
        }
        breaks += usize::from(whole.ends_with('\n'));
    }
    let kept = match header.chomping {
        Some(b'+') => breaks,
        None if last_line.is_some() => breaks.min(1),
        _ => 0,
    };
    value.extend(std::iter::repeat_n('\n', kept));
    value
}
