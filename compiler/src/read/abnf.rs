//! ABNF, as in RFC 5234 and RFC 7405, with the lists of RFC 9110.
//!
//! A rule starts wherever a name is followed by `=`, so text may be indented as an RFC prints it.

use super::{Scan, too_deep};
use crate::source::{Place, Report, Reports};
use crate::surface::{
    Alternative, Conventions, DEEPEST, Element, Expression, Form, Greed, Name, Repeat, Rule, Surface,
};

/// The core rules of RFC 5234, appendix B.1.
const CORE: &str = r#"
    ALPHA = %x41-5A / %x61-7A   BIT = "0" / "1"   CHAR = %x01-7F   CR = %x0D   CRLF = CR LF   CTL = %x00-1F / %x7F
    DIGIT = %x30-39   DQUOTE = %x22   HEXDIG = DIGIT / "A" / "B" / "C" / "D" / "E" / "F"   HTAB = %x09   LF = %x0A
    LWSP = *(WSP / CRLF WSP)   OCTET = %x00-FF   SP = %x20   VCHAR = %x21-7E   WSP = SP / HTAB
"#;

pub(super) fn read(scan: &mut Scan<'_>, surface: &mut Surface, reports: &mut Reports) {
    if !surface.rules.iter().any(|rule| *rule.conventions == Conventions::ABNF) {
        let first = surface.rules.len();
        rules(
            &mut Scan {
                source: scan.source,
                text: CORE,
                at: 0,
                comments: Vec::new(),
            },
            surface,
            reports,
            true,
        );
        for rule in &mut surface.rules[first..] {
            rule.name.place = scan.place(0..0);
        }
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
    let name = name(scan).ok_or_else(|| expected(scan, "the name of a rule"))?;
    skip_blanks(scan);
    let extends = scan.eat("=/");
    if !extends && !scan.eat("=") {
        return Err(expected(scan, "`=` or `=/`"));
    }
    let mut alternatives = match alternation(scan, 0) {
        Ok(alternatives) => alternatives,
        Err(report) => {
            surface.broken.push(name.text);
            return Err(report);
        }
    };
    if skip_blanks(scan) && !starts_rule(scan) {
        surface.broken.push(name.text);
        return Err(expected(scan, "an element, `/` or the next rule"));
    }
    let is_same =
        |rule: &Rule| *rule.conventions == Conventions::ABNF && rule.name.text.eq_ignore_ascii_case(&name.text);
    if extends {
        let Some(rule) = surface.rules.iter_mut().rfind(|rule| is_same(rule)) else {
            return Err(Report::error(
                name.place,
                format!("`=/` adds to `{}`, which is not defined before", name.text),
            ));
        };
        rule.alternatives.append(&mut alternatives);
    } else {
        surface.rules.push(Rule {
            alternatives,
            core,
            ..Rule::new(name, &Conventions::ABNF)
        });
    }
    Ok(())
}

fn alternation(scan: &mut Scan<'_>, depth: usize) -> Result<Vec<Alternative>, Report> {
    let mut alternatives = Vec::new();
    loop {
        skip_blanks(scan);
        let start = scan.at;
        let mut alternative = sequence(repetition(scan, depth)?, scan.since(start));
        let starts_element = |character: char| character.is_ascii_alphanumeric() || "*#([\"%<".contains(character);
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
    let first = count(scan);
    let is_list = scan.eat("#");
    let (least, most) = match (first, is_list || scan.eat("*")) {
        (least, true) => (least.unwrap_or(0), count(scan)),
        (Some(exactly), false) => (exactly, Some(exactly)),
        (None, false) => return element(scan, depth),
    };
    if most == Some(0) && least == 0 {
        return if scan.eat("<") {
            scan.until('>', start)?;
            Ok(Vec::new())
        } else {
            element(scan, depth).map(|_| Vec::new())
        };
    }
    let item = Form::Group(vec![sequence(element(scan, depth + 1)?, scan.since(start))]).at(scan.since(start));
    let place = scan.since(start);
    let greed = Greed::Greedy;
    let separator = is_list.then(|| commas(place));
    let leading = separator.clone().map(|separator| Form::Optional(Box::new(separator), greed));
    let repeat = Form::Repeat(Box::new(Repeat {
        item,
        least,
        most,
        separator,
        trailing: is_list,
        greed,
    }));
    Ok(leading.into_iter().chain([repeat]).map(|form| form.unnamed_at(place)).collect())
}

/// What parts the items of a `#` list, `1*(OWS ",") OWS`: a recipient must take empty items (RFC 9110, 5.6.1.2).
fn commas(place: Place) -> Expression {
    let row = |forms: Vec<Form>| sequence(forms.into_iter().map(|form| form.unnamed_at(place)).collect(), place);
    let many = |least, alternatives| {
        let item = Form::Group(alternatives).at(place);
        Form::Repeat(Box::new(Repeat {
            item,
            least,
            most: None,
            separator: None,
            trailing: false,
            greed: Greed::Greedy,
        }))
    };
    let blanks = many(0, vec![row(vec![either_case(' ')]), row(vec![either_case('\t')])]);
    Form::Group(vec![row(vec![
        many(1, vec![row(vec![blanks.clone(), either_case(',')])]),
        blanks,
    ])])
    .at(place)
}

/// Text in another dialect is told so.
fn expected(scan: &Scan<'_>, what: &str) -> Report {
    let rest = scan.rest();
    let line = rest.lines().next().unwrap_or_default();
    let cause = if rest.starts_with('|') {
        "ABNF writes `/` between alternatives; `|` is EBNF's, and that of older RFCs such as 2616"
    } else if rest.starts_with('\'') {
        "ABNF has only double quotes: write `\"x\"`, or `%s\"x\"` to keep its case"
    } else if rest.starts_with([':', '<']) && line.contains(":=") {
        "ABNF defines a rule as `name = …`; `::=` is BNF's or EBNF's"
    } else {
        return scan.expected(what);
    };
    Report::error(scan.place(scan.at..scan.at + 1), format!("this is another dialect: {cause}"))
}

/// One element. A string is as many as it has characters.
fn element(scan: &mut Scan<'_>, depth: usize) -> Result<Vec<Element>, Report> {
    let start = scan.at;
    if depth >= DEEPEST {
        return Err(too_deep(scan.place(start..start + 1)));
    }
    let group = |scan: &mut Scan<'_>, close: &str| {
        let alternatives = alternation(scan, depth + 1)?;
        if scan.eat(close) {
            Ok(Form::Group(alternatives))
        } else {
            Err(expected(scan, &format!("`{close}`")))
        }
    };
    let forms = if scan.eat("(") {
        vec![group(scan, ")")?]
    } else if scan.eat("[") {
        vec![Form::Optional(
            Box::new(group(scan, "]")?.at(scan.since(start))),
            Greed::Greedy,
        )]
    } else if scan.eat("%s\"") || scan.eat("%S\"") {
        scan.until('"', start)?
            .chars()
            .map(|character| Form::Character(vec![(character, character)]))
            .collect()
    } else if scan.eat("\"") || scan.eat("%i\"") || scan.eat("%I\"") {
        scan.until('"', start)?.chars().map(either_case).collect()
    } else if scan.eat("%") {
        numeric(scan, start)?
    } else if scan.eat("<") {
        vec![Form::Prose(scan.until('>', start)?.to_owned())]
    } else {
        let name = if starts_rule(scan) { None } else { name(scan) };
        vec![Form::Reference(
            name.ok_or_else(|| expected(scan, "an element"))?,
            Vec::new(),
        )]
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
        match values.next() {
            Some(first) => Ok(Form::Character(vec![(first, values.next_back().unwrap_or(first))])),
            None if low <= high.min(0xDFFF) => Ok(Form::Never),
            None => Err(Report::error(scan.since(start), "this matches no Unicode character")),
        }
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

/// Whether `line` is the footer or the header of a page of an RFC. No such line is ABNF.
fn is_page_header_or_footer(line: &str) -> bool {
    let line = line.trim_end();
    let is_number = |text: &str| text.parse::<u32>().is_ok();
    let page = line.strip_suffix(']').and_then(|line| line.rsplit_once("[Page "));
    let is_footer = page.is_some_and(|(before, number)| is_number(number) && !before.contains(';'));
    let words = || line.split_whitespace();
    let has_title =
        line.starts_with("Internet-Draft ") || line.starts_with("RFC ") && words().nth(1).is_some_and(is_number);
    is_footer || has_title && !line.contains(';') && words().next_back().is_some_and(is_number)
}

/// Passes white space, comments and page breaks. Returns whether any text is left.
fn skip_blanks(scan: &mut Scan<'_>) -> bool {
    loop {
        let starts_line = scan.at == 0 || scan.text[..scan.at].ends_with('\n');
        let starts_line = scan.eat_while(char::is_whitespace).contains('\n') || starts_line;
        match scan.peek() {
            Some(';') => scan.line_comment(),
            Some(_) if starts_line && scan.rest().lines().next().is_some_and(is_page_header_or_footer) => {
                scan.line_comment()
            }
            next => return next.is_some(),
        };
    }
}
