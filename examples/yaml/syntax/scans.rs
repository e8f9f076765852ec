//! Where the scalars of YAML end, and the questions that its grammar asks about lines.

use tailwood::Scan;

/// The specification lets an implicit key be no longer than this many characters.
const LONGEST_KEY: usize = 1024;

/// The bytes at which a plain scalar needs a closer look.
const MAY_END_PLAIN: [bool; 256] = {
    let mut table = [false; 256];
    let mut rest: &[u8] = b"\r\n#:,[]{}";
    while let [byte, others @ ..] = rest {
        table[*byte as usize] = true;
        rest = others;
    }
    table
};

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

fn is_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn is_flow_indicator(byte: u8) -> bool {
    matches!(byte, b',' | b'[' | b']' | b'{' | b'}')
}

/// Whether `rest` is empty or starts with white space.
fn is_gap(rest: &[u8]) -> bool {
    rest.first().is_none_or(|&byte| is_blank(byte) || is_break(byte))
}

/// The offset of the first byte from `start` on that fails `test`.
fn pass(text: &[u8], start: usize, test: impl Fn(u8) -> bool) -> usize {
    start + text[start..].iter().take_while(|&&byte| test(byte)).count()
}

fn is_line_start(text: &[u8], offset: usize) -> bool {
    text[..offset].last().is_none_or(|&byte| is_break(byte))
}

/// Whether a `---` or `...` at `offset` starts or ends a document.
fn is_marker(text: &[u8], offset: usize) -> bool {
    matches!(&text[offset..], [b'-', b'-', b'-', rest @ ..] | [b'.', b'.', b'.', rest @ ..] if is_gap(rest))
        && is_line_start(text, offset)
}

pub fn is_unindented(scan: &Scan) -> bool {
    is_line_start(scan.text().as_bytes(), scan.offset())
}

pub fn starts_line(scan: &Scan) -> bool {
    let before = &scan.text().as_bytes()[..scan.offset()];
    before.iter().rfind(|&&byte| !is_blank(byte)).is_none_or(|&byte| is_break(byte))
}

/// Inside brackets, a plain scalar also ends at a comma or a bracket.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Block,
    Flow,
}

impl Context {
    /// Whether a `:`, `-` or `?` before `rest` is an indicator, and no part of a plain scalar.
    fn is_indicator_before(self, rest: &[u8]) -> bool {
        is_gap(rest) || self == Self::Flow && is_flow_indicator(rest[0])
    }

    fn starts_plain(self, text: &[u8], offset: usize) -> bool {
        match &text[offset..] {
            [b'-' | b'?' | b':' | b'.', ..] if is_marker(text, offset) => false,
            [b'-' | b'?' | b':', rest @ ..] => !self.is_indicator_before(rest),
            [
                b'#' | b'&' | b'*' | b'!' | b'|' | b'>' | b'\'' | b'"' | b'%' | b'@' | b'`',
                ..,
            ] => false,
            rest => !is_gap(rest) && !is_flow_indicator(rest[0]),
        }
    }

    /// Where the part of a plain scalar ends that lies on one line, and where what follows its blanks starts.
    fn plain_line(self, text: &[u8], start: usize) -> (usize, usize) {
        let mut next = start;
        loop {
            next = pass(text, next, |byte| !MAY_END_PLAIN[usize::from(byte)]);
            let is_end = match text.get(next) {
                Some(b'#') => next == start || is_blank(text[next - 1]),
                Some(b':') => self.is_indicator_before(&text[next + 1..]),
                Some(&byte) => self == Self::Flow || is_break(byte),
                None => true,
            };
            if is_end {
                return (start + text[start..next].trim_ascii_end().len(), next);
            }
            next += 1;
        }
    }

    /// A plain scalar goes on in each line that has at least `least_indent` spaces. In a block, no line of it is a key.
    fn plain(self, scan: &Scan, least_indent: usize) -> Option<usize> {
        let text = scan.text().as_bytes();
        let mut start = scan.offset();
        let mut len = None;
        if !self.starts_plain(text, start) {
            return None;
        }
        loop {
            let (end, next) = self.plain_line(text, start);
            if end == start || self == Self::Block && text.get(next) == Some(&b':') {
                return len;
            }
            len = Some(end - scan.offset());
            start = pass(text, next, |byte| is_blank(byte) || is_break(byte));
            let Some(line_break) = text[next..start].iter().rposition(|&byte| is_break(byte)) else {
                return len;
            };
            let line = next + line_break + 1;
            if pass(text, line, |byte| byte == b' ') - line < least_indent || is_marker(text, start) {
                return len;
            }
        }
    }
}

/// A plain scalar outside brackets, or a block scalar.
pub fn unquoted_scalar(scan: &Scan) -> Option<usize> {
    match scan.rest().as_bytes().first()? {
        b'|' | b'>' => block_scalar(scan),
        _ => Context::Block.plain(scan, scan.block_column().unwrap_or(0)),
    }
}

pub fn flow_plain(scan: &Scan) -> Option<usize> {
    Context::Flow.plain(scan, 0)
}

/// A plain scalar with its `:` and the blanks after that, if a value follows on the same line.
pub fn key(scan: &Scan) -> Option<usize> {
    let text = scan.text().as_bytes();
    let next = pass(text, end_of_plain_key(text, scan.offset())?, is_blank);
    (!matches!(text.get(next)?, b'\n' | b'\r' | b'#')).then_some(next - scan.offset())
}

/// A plain scalar with its `:`. Since `key` is longer where it matches, this is the last token of its line.
pub fn last_key(scan: &Scan) -> Option<usize> {
    end_of_plain_key(scan.text().as_bytes(), scan.offset()).map(|end| end - scan.offset())
}

fn end_of_plain_key(text: &[u8], start: usize) -> Option<usize> {
    if !Context::Block.starts_plain(text, start) {
        return None;
    }
    let (_, next) = Context::Block.plain_line(text, start);
    (text.get(next) == Some(&b':')).then_some(next + 1)
}

/// An empty token before any other key: one with an anchor or a tag, an alias, or one in quotes or brackets.
pub fn key_ahead(scan: &Scan) -> Option<usize> {
    if !scan.rest().starts_with(['&', '!', '*', '"', '\'', '[', '{']) {
        return None;
    }
    let rest = scan.rest();
    // The character after the last may have to show that a `:` is an indicator.
    let longest = rest
        .char_indices()
        .take_while(|(_, next)| !matches!(next, '\n' | '\r'))
        .take(LONGEST_KEY + 2);
    let line = &rest.as_bytes()[..longest.last().map_or(0, |(offset, last)| offset + last.len_utf8())];
    let pass_word = |start| pass(line, start, |byte| !is_blank(byte));
    let mut start = 0;
    while matches!(line.get(start), Some(b'&' | b'!')) {
        start = pass(line, pass_word(start), is_blank);
    }
    let end = match line.get(start)? {
        b'*' => pass_word(start),
        b'"' | b'\'' | b'[' | b'{' => end_of_enclosed(line, start)?,
        _ if end_of_plain_key(line, start).is_some() => return Some(0),
        _ => start,
    };
    matches!(&line[pass(line, end, is_blank)..], [b':', rest @ ..] if is_gap(rest)).then_some(0)
}

/// Where the quotes or brackets that open at `start` are closed.
fn end_of_enclosed(line: &[u8], start: usize) -> Option<usize> {
    let mut depth = 0_usize;
    let mut offset = start;
    loop {
        // A quote in the middle of a plain scalar opens nothing.
        let is_in_word = offset > start && line[offset - 1].is_ascii_alphanumeric();
        match *line.get(offset)? {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            quote @ (b'"' | b'\'') if !is_in_word => offset = closing_quote(line, offset + 1, quote)?,
            _ => {}
        }
        offset += 1;
        if depth == 0 {
            return Some(offset);
        }
    }
}

fn closing_quote(line: &[u8], mut offset: usize, quote: u8) -> Option<usize> {
    loop {
        match (quote, line.get(offset..)?) {
            (b'"', [b'\\', ..]) | (b'\'', [b'\'', b'\'', ..]) => offset += 2,
            (_, [next, ..]) if *next == quote => return Some(offset),
            _ => offset += 1,
        }
    }
}

/// The header of a block scalar, such as `|2-`.
pub struct Header {
    pub is_folded: bool,
    /// `+` keeps all final line breaks, and `-` none.
    pub chomping: Option<u8>,
    /// How much further its text is indented than its parent, if it says so.
    pub indent: Option<usize>,
    /// Where the line after it starts.
    pub end: usize,
}

impl Header {
    pub fn read(text: &[u8]) -> Option<Self> {
        let style = *text.first().filter(|first| matches!(first, b'|' | b'>'))?;
        let mut header = Self {
            is_folded: style == b'>',
            chomping: None,
            indent: None,
            end: 1,
        };
        while !is_gap(&text[header.end..]) {
            match text[header.end] {
                sign @ (b'+' | b'-') if header.chomping.is_none() => header.chomping = Some(sign),
                digit @ b'1'..=b'9' if header.indent.is_none() => header.indent = Some(usize::from(digit - b'0')),
                _ => return None,
            }
            header.end += 1;
        }
        let after = pass(text, header.end, is_blank);
        header.end = next_line(text, after);
        (is_gap(&text[after..]) || text[after] == b'#').then_some(header)
    }

    /// How many spaces each line of the scalar starts with. `parent` is the column of its block, from 1.
    pub fn text_indent(&self, text: &[u8], parent: Option<usize>) -> usize {
        if let Some(further) = self.indent {
            return parent.unwrap_or(1) - 1 + further;
        }
        let mut line = self.end;
        let mut widest = 0;
        loop {
            let first = pass(text, line, |byte| byte == b' ');
            widest = widest.max(first - line);
            if !text.get(first).is_some_and(|&byte| is_break(byte)) {
                return widest.max(parent.unwrap_or(0));
            }
            line = next_line(text, first);
        }
    }
}

/// Where the line after that of `offset` starts, or else the end.
fn next_line(text: &[u8], offset: usize) -> usize {
    let end = pass(text, offset, |byte| !is_break(byte));
    text.len().min(end + 1 + usize::from(text[end..].starts_with(b"\r\n")))
}

/// A header, and all lines after it that are empty or indented as far as its text.
fn block_scalar(scan: &Scan) -> Option<usize> {
    let text = scan.rest().as_bytes();
    let header = Header::read(text)?;
    let indent = header.text_indent(text, scan.block_column());
    let mut line = header.end;
    while line < text.len() && !is_marker(text, line) {
        let first = pass(text, line, |byte| byte == b' ');
        if first - line < indent && text.get(first).is_some_and(|&byte| !is_break(byte)) {
            break;
        }
        line = next_line(text, first);
    }
    Some(line)
}
