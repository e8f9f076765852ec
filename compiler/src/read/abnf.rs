//! ABNF, as in RFC 5234 and RFC 7405.
//!
//! A rule starts wherever a name is followed by `=`, so text may be indented as an RFC prints it.

use super::{Scan, too_deep};
use crate::source::{Place, Report, Reports};
use crate::surface::{Alternative, DEEPEST, Element, Form, Format, Greed, Name, Repeat, Rule, Surface};

/// The core rules of RFC 5234, appendix B.1.
const CORE: &str = r#"
    ALPHA = %x41-5A / %x61-7A   BIT = "0" / "1"   CHAR = %x01-7F   CR = %x0D   CRLF = CR LF   CTL = %x00-1F / %x7F
    DIGIT = %x30-39   DQUOTE = %x22   HEXDIG = DIGIT / "A" / "B" / "C" / "D" / "E" / "F"   HTAB = %x09   LF = %x0A
    LWSP = *(WSP / CRLF WSP)   OCTET = %x00-FF   SP = %x20   VCHAR = %x21-7E   WSP = SP / HTAB
"#;

pub(super) fn read(scan: &mut Scan<'_>, surface: &mut Surface, reports: &mut Reports) {
    if !surface.rules.iter().any(|rule| rule.format == Format::Abnf) {
        let first = surface.rules.len();
        rules(&mut Scan { source: scan.source, text: CORE, at: 0, comments: Vec::new() }, surface, reports, true);
        surface.rules[first..].iter_mut().for_each(|rule| rule.name.place = scan.place(0..0));
    }
    rules(scan, surface, reports, false);
}

fn rules(scan: &mut Scan<'_>, surface: &mut Surface, reports: &mut Reports, core: bool) {
    while skip_blanks(scan) {
        let start = scan.at;
        if reports.take(rule(scan, surface, core)).is_none() {
            while skip_blanks(scan) && !(scan.at > start && starts_rule(scan)) {
                scan.eat_while(|character| character != '\n');
            }
        }
    }
}

fn rule(scan: &mut Scan<'_>, surface: &mut Surface, core: bool) -> Result<(), Report> {
    let name = name(scan).ok_or_else(|| scan.expected("the name of a rule"))?;
    skip_blanks(scan);
    let extends = scan.eat("=/");
    if !extends && !scan.eat("=") {
        return Err(scan.expected("`=` or `=/`"));
    }
    let mut alternatives = alternation(scan, 0).inspect_err(|_| surface.broken.push(name.text.clone()))?;
    if skip_blanks(scan) && !starts_rule(scan) {
        surface.broken.push(name.text);
        return Err(scan.expected("an element, `/` or the next rule"));
    }
    let is_same = |rule: &Rule| rule.format == Format::Abnf && rule.name.text.eq_ignore_ascii_case(&name.text);
    if extends {
        let Some(rule) = surface.rules.iter_mut().rfind(|rule| is_same(rule)) else {
            return Err(Report::error(
                name.place,
                format!("`=/` adds to `{}`, which is not defined before", name.text),
            ));
        };
        rule.alternatives.append(&mut alternatives);
    } else {
        surface.rules.push(Rule { alternatives, core, ..Rule::new(name, Format::Abnf) });
    }
    Ok(())
}

fn alternation(scan: &mut Scan<'_>, depth: usize) -> Result<Vec<Alternative>, Report> {
    let mut alternatives = Vec::new();
    loop {
        skip_blanks(scan);
        let start = scan.at;
        let mut alternative = sequence(repetition(scan, depth)?, scan.since(start));
        let starts_element = |character: char| character.is_ascii_alphanumeric() || "*([\"%<".contains(character);
        while skip_blanks(scan) && scan.peek().is_some_and(starts_element) && !starts_rule(scan) {
            alternative.elements.append(&mut repetition(scan, depth)?);
            alternative.place.end = scan.at;
        }
        alternatives.push(alternative);
        if !scan.eat("/") {
            return Ok(alternatives);
        }
    }
}

fn sequence(elements: Vec<Element>, place: Place) -> Alternative {
    Alternative { place, elements, ..Alternative::default() }
}

fn repetition(scan: &mut Scan<'_>, depth: usize) -> Result<Vec<Element>, Report> {
    let start = scan.at;
    let count = |scan: &mut Scan<'_>| {
        let digits = scan.eat_while(|character| character.is_ascii_digit());
        (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
    };
    let (least, most) = match (count(scan), scan.eat("*")) {
        (least, true) => (least.unwrap_or(0), count(scan)),
        (Some(exactly), false) => (exactly, Some(exactly)),
        (None, false) => return element(scan, depth),
    };
    if most == Some(0) && least == 0 {
        return if scan.eat("<") {
            scan.until('>', start).map(|_| Vec::new())
        } else {
            element(scan, depth).map(|_| Vec::new())
        };
    }
    let item = Form::Group(vec![sequence(element(scan, depth + 1)?, scan.since(start))]).at(scan.since(start));
    let repeat = Repeat { item, least, most, separator: None, trailing: false, greed: Greed::Greedy };
    Ok(vec![Form::Repeat(Box::new(repeat)).unnamed_at(scan.since(start))])
}

/// One element. A string is as many as it has characters.
fn element(scan: &mut Scan<'_>, depth: usize) -> Result<Vec<Element>, Report> {
    let start = scan.at;
    if depth >= DEEPEST {
        return Err(too_deep(scan.place(start..start + 1)));
    }
    let group = |scan: &mut Scan<'_>, close: &str| {
        let alternatives = alternation(scan, depth + 1)?;
        if scan.eat(close) { Ok(Form::Group(alternatives)) } else { Err(scan.expected(&format!("`{close}`"))) }
    };
    let forms = if scan.eat("(") {
        vec![group(scan, ")")?]
    } else if scan.eat("[") {
        vec![Form::Optional(Box::new(group(scan, "]")?.at(scan.since(start))), Greed::Greedy)]
    } else if scan.eat("%s\"") || scan.eat("%S\"") {
        scan.until('"', start)?.chars().map(|character| Form::Character(vec![(character, character)])).collect()
    } else if scan.eat("\"") || scan.eat("%i\"") || scan.eat("%I\"") {
        scan.until('"', start)?.chars().map(either_case).collect()
    } else if scan.eat("%") {
        numeric(scan, start)?
    } else if scan.eat("<") {
        scan.until('>', start)?;
        return Err(Report::error(scan.since(start), "prose cannot be matched")
            .note("replace it with a rule; only `0<…>` is allowed"));
    } else {
        let name = if starts_rule(scan) { None } else { name(scan) };
        vec![Form::Reference(name.ok_or_else(|| scan.expected("an element"))?, Vec::new())]
    };
    Ok(forms.into_iter().map(|form| form.unnamed_at(scan.since(start))).collect())
}

fn either_case(character: char) -> Form {
    let mut cases = vec![character.to_ascii_uppercase(), character.to_ascii_lowercase()];
    cases.dedup();
    Form::Character(cases.into_iter().map(|case| (case, case)).collect())
}

/// `%x41`, `%x41-5A` or `%x0D.0A`, after the `%`. The values are code points.
fn numeric(scan: &mut Scan<'_>, start: usize) -> Result<Vec<Form>, Report> {
    let radix = match scan.peek().map(|base| base.to_ascii_lowercase()) {
        Some('b') => 2,
        Some('d') => 10,
        Some('x') => 16,
        _ => return Err(scan.expected("`b`, `d`, `x`, `s\"` or `i\"`")),
    };
    scan.at += 1;
    let value = |scan: &mut Scan<'_>| match scan.eat_while(|character| character.is_digit(radix)) {
        "" => Err(scan.expected("a digit")),
        digits => Ok(u32::from_str_radix(digits, radix).unwrap_or(u32::MAX)),
    };
    let mut ranges = vec![value(scan).map(|only| (only, only))?];
    if scan.eat("-") {
        ranges[0].1 = value(scan)?;
    } else {
        while scan.eat(".") {
            ranges.push(value(scan).map(|only| (only, only))?);
        }
    }
    // Surrogates are no characters, so a range shrinks past them.
    let character = |(low, high): (u32, u32)| {
        let mut values = (low..=high.min(char::MAX as u32)).filter_map(char::from_u32);
        let first =
            values.next().ok_or_else(|| Report::error(scan.since(start), "this matches no Unicode character"))?;
        Ok(Form::Character(vec![(first, values.next_back().unwrap_or(first))]))
    };
    ranges.into_iter().map(character).collect()
}

fn name(scan: &mut Scan<'_>) -> Option<Name> {
    let start = scan.at;
    scan.peek().filter(char::is_ascii_alphabetic)?;
    let text = scan.eat_while(|character| character.is_ascii_alphanumeric() || "-_".contains(character));
    Some(Name { text: text.to_owned(), place: scan.since(start) })
}

fn starts_rule(scan: &Scan<'_>) -> bool {
    let mut ahead = Scan { comments: Vec::new(), ..*scan };
    name(&mut ahead).is_some() && skip_blanks(&mut ahead) && ahead.eat("=")
}

/// Passes white space and comments. Returns whether any text is left.
fn skip_blanks(scan: &mut Scan<'_>) -> bool {
    loop {
        scan.eat_while(char::is_whitespace);
        match scan.peek() {
            Some(';') => scan.line_comment(),
            next => return next.is_some(),
        };
    }
}
