//! Patterns: the syntax of the `regex` crate, with lookahead, fragments and back-references.
//!
//! Its parser knows none of those, so each that it stops at is rewritten as a group with a special name. That leaves it
//! to the real parser to say what is an escape, a class or a comment. For example, `a(?=b)` is parsed as
//! `a(?P<__tailwood_y0>b)`, and [`special`] knows such a group again.

mod fragments;

pub use fragments::{FragmentId, Fragments};

use crate::source::{Place, Report};
use crate::surface::DEEPEST;
use regex_syntax::ast::ErrorKind;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};
use tailwood_runtime::internal::Locator;

/// Each is parsed anew, so their number is bounded.
const MOST_SPECIALS: usize = 1000;
/// The start of a special group's name. A letter for its sort and a number follow, and then `_` and any name.
const SPECIAL: &str = "__tailwood_";

pub enum Special<'h> {
    Call(&'h str),
    Ahead {
        wanted: bool,
        pattern: &'h Hir,
    },
    /// `\k<group>`.
    BackReference {
        group: &'h str,
        any_case: bool,
    },
}

pub fn special(hir: &Hir) -> Option<Special<'_>> {
    let HirKind::Capture(capture) = hir.kind() else { return None };
    match capture.name.as_deref()?.strip_prefix(SPECIAL)?.split_at_checked(1)? {
        ("c", rest) => Some(Special::Call(rest.split_once('_')?.1)),
        ("k", rest) => Some(Special::BackReference {
            group: rest.split_once('_')?.1,
            any_case: matches!(capture.sub.kind().subs().first()?.kind(), HirKind::Class(_)),
        }),
        (sort, _) => Some(Special::Ahead { wanted: sort == "y", pattern: &capture.sub }),
    }
}

/// The name of `hir`, if it is a group that the user has named.
pub fn group_name(hir: &Hir) -> Option<&str> {
    let HirKind::Capture(capture) = hir.kind() else { return None };
    capture.name.as_deref().filter(|name| !name.starts_with(SPECIAL))
}

/// A group that takes the place of so many bytes.
struct Rewritten {
    len: usize,
    group: String,
}

/// The group for the special form that starts `rest`, if one does.
fn rewritten(rest: &str, number: usize) -> Option<Rewritten> {
    let is_name = |name: &&str| !name.is_empty() && name.chars().all(|next| next.is_alphanumeric() || next == '_');
    let name_before = |closer: char| rest[3..].split_once(closer).map(|(name, _)| name).filter(is_name);
    let sort = match rest.get(..3)? {
        "(?=" => 'y',
        "(?!" => 'n',
        "(?&" => {
            let name = name_before(')')?;
            // The letter keeps the group from being simplified away as empty.
            return Some(Rewritten {
                len: name.len() + 4,
                group: format!("(?P<{SPECIAL}c{number}_{name}>x)"),
            });
        }
        r"\k<" => {
            let name = name_before('>').filter(|name| !name.starts_with(char::is_numeric))?;
            // The letter becomes a class under `(?i)`, and the anchor is refused inside a class.
            return Some(Rewritten {
                len: name.len() + 4,
                group: format!(r"(?P<{SPECIAL}k{number}_{name}>x\z)"),
            });
        }
        _ => return None,
    };
    Some(Rewritten {
        len: 3,
        group: format!("(?P<{SPECIAL}{sort}{number}>"),
    })
}

pub fn parse(written: &str, place: Place) -> Result<Hir, Report> {
    let mut text = written.to_owned();
    // Where in `text` each rewritten form would end if it had not grown, and how much it has.
    let mut growth: Vec<(usize, usize)> = Vec::new();
    loop {
        let (cause, span) = match regex_syntax::ParserBuilder::new()
            .nest_limit(DEEPEST as u32)
            .build()
            .parse(&text)
        {
            Ok(hir) => return Ok(hir),
            Err(regex_syntax::Error::Parse(error)) => {
                let start = match error.kind() {
                    ErrorKind::UnsupportedLookAround | ErrorKind::EscapeUnrecognized => Some(error.span().start.offset),
                    ErrorKind::FlagUnrecognized => error.span().start.offset.checked_sub(2),
                    _ => None,
                };
                match start.and_then(|start| Some((start, rewritten(text.get(start..)?, growth.len())?))) {
                    Some(_) if growth.len() == MOST_SPECIALS => (
                        format!("it has more than {MOST_SPECIALS} fragments, lookaheads and back-references"),
                        *error.span(),
                    ),
                    Some((start, Rewritten { len, group })) => {
                        text.replace_range(start..start + len, &group);
                        growth.push((start + len, group.len() - len));
                        continue;
                    }
                    None if *error.kind() == ErrorKind::UnsupportedLookAround => {
                        ("lookbehind is not supported".to_owned(), *error.span())
                    }
                    None if *error.kind() == ErrorKind::UnsupportedBackreference
                        || start.is_some_and(|start| text.get(start..start + 2) == Some(r"\k")) =>
                    {
                        (
                            r"a back-reference needs a name, as in `(?<tag>…)` and `\k<tag>`".to_owned(),
                            *error.span(),
                        )
                    }
                    None => (error.kind().to_string(), *error.span()),
                }
            }
            Err(regex_syntax::Error::Translate(error)) => (error.kind().to_string(), *error.span()),
            Err(other) => return Err(Report::error(place, format!("bad pattern: {other}"))),
        };
        let as_written = |at: usize| {
            at - growth
                .iter()
                .map(|&(end, grown)| grown.min(at.saturating_sub(end)))
                .sum::<usize>()
        };
        // A macro cannot point inside a string, so the pattern gets an excerpt of its own.
        let excerpt = Locator::new(written).excerpt(as_written(span.start.offset)..as_written(span.end.offset));
        let lines = excerpt
            .picture
            .lines()
            .skip(1)
            .filter_map(|line| line.split_once("| "))
            .map(|(_, shown)| shown);
        return Err(lines.fold(Report::error(place, format!("bad pattern: {cause}")), Report::note));
    }
}

/// The characters of a pattern that matches just one.
pub fn characters(hir: &Hir) -> Option<Vec<(u32, u32)>> {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => {
            Some(class.iter().map(|range| (range.start().into(), range.end().into())).collect())
        }
        HirKind::Class(Class::Bytes(class)) => {
            Some(class.iter().map(|range| (range.start().into(), range.end().into())).collect())
        }
        HirKind::Literal(literal) => {
            let only: char = str::from_utf8(&literal.0).ok()?.parse().ok()?;
            Some(vec![(only.into(), only.into())])
        }
        _ => None,
    }
}

/// `\w`.
pub fn word_characters() -> Vec<(u32, u32)> {
    parse(r"\w", Place::default())
        .ok()
        .as_ref()
        .and_then(characters)
        .expect("it is a class")
}

fn class(ranges: &[(char, char)]) -> ClassUnicode {
    ClassUnicode::new(ranges.iter().map(|&(first, last)| ClassUnicodeRange::new(first, last)))
}

pub fn one_of(ranges: &[(char, char)]) -> Hir {
    Hir::class(Class::Unicode(class(ranges)))
}

pub fn literal(text: &str, ignore_case: bool) -> Hir {
    if !ignore_case {
        return Hir::literal(text.as_bytes());
    }
    let any_case = |character| {
        let mut class = class(&[(character, character)]);
        class.case_fold_simple();
        Hir::class(Class::Unicode(class))
    };
    Hir::concat(text.chars().map(any_case).collect())
}

/// `text` with its control characters escaped, for use as a name.
pub fn on_one_line(text: &str) -> String {
    text.chars()
        .map(|character| {
            if character.is_control() {
                character.escape_default().to_string()
            } else {
                character.into()
            }
        })
        .collect()
}

/// The code points that are in none of `ranges`, which must rise and not overlap.
pub fn complement(ranges: &[(u32, u32)]) -> Vec<(u32, u32)> {
    let starts = [0].into_iter().chain(ranges.iter().map(|&(_, last)| last + 1));
    let ends = ranges.iter().map(|&(first, _)| first).chain([u32::from(char::MAX) + 1]);
    starts
        .zip(ends)
        .filter(|(start, end)| start < end)
        .map(|(start, end)| (start, end - 1))
        .collect()
}
