//! The traps that lie in how a grammar is written, and that its tables no longer show.

use crate::lowered::{Lowered, Match};
use crate::pattern::{self, Special};
use crate::source::Report;
use crate::surface::{Form, Surface, expressions};
use regex_syntax::hir::{Hir, HirKind};

pub(super) fn traps(surface: &Surface, lowered: &Lowered) -> Vec<Report> {
    let mut reports = suffixes_after_separators(surface);
    if let Some(option) = surface.options.indentation {
        // The option brings a skip of its own.
        reports.extend(skips_of_line_breaks(lowered).filter(|report| report.place != option));
    }
    reports
}

/// `x+ % ","?` reads as if the comma were optional, but it is the list that is.
fn suffixes_after_separators(surface: &Surface) -> Vec<Report> {
    let alternatives = surface.rules.iter().flat_map(|rule| &rule.alternatives);
    let mut reports = Vec::new();
    for expression in expressions(alternatives, |_| true) {
        let item = match &expression.form {
            Form::Optional(item, _) => item,
            Form::Repeat(repeat) => &repeat.item,
            _ => continue,
        };
        if matches!(&item.form, Form::Repeat(list) if list.separator.is_some()) {
            let report = Report::error(expression.place, "the suffix after this separator belongs to the whole list");
            reports.push(report.note(r#"put brackets around what is meant: `x+ % (","?)` or `(x+ % ",")?`"#));
        }
    }
    reports
}

/// A skip of white space with a line break in it is meant to continue a line, which it cannot.
fn skips_of_line_breaks(lowered: &Lowered) -> impl Iterator<Item = Report> {
    let needs_break = |matches: &Match| match matches {
        Match::Literal { text, .. } => text.trim().is_empty() && text.contains('\n'),
        Match::Pattern(hir) => Blankness::of(hir) == Blankness::AlwaysBreaks,
        _ => false,
    };
    lowered.skips.iter().filter(move |skip| needs_break(&skip.matches)).map(|skip| {
        Report::error(skip.place, "this skip can never pass over its line break")
            .note("under `#![indentation]`, a line break in skipped white space is a `NEWLINE`")
            .note(r#"a line goes on only inside brackets, or after a skip such as `r"\\\n"`"#)
    })
}

/// What the matches of a pattern are made of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Blankness {
    /// Only white space.
    Blank,
    /// Only white space, and each has a line break.
    AlwaysBreaks,
    Other,
}

impl Blankness {
    /// It recurses on the depth of the pattern, which is bounded.
    fn of(hir: &Hir) -> Self {
        let of_characters = |characters: &mut dyn Iterator<Item = char>| {
            let blankness = |character: char| match character {
                '\n' | '\r' => Self::AlwaysBreaks,
                _ if character.is_whitespace() => Self::Blank,
                _ => Self::Other,
            };
            characters.map(blankness).collect::<Vec<_>>()
        };
        match (pattern::special(hir), hir.kind()) {
            (Some(Special::Call(_) | Special::BackReference { .. }), _) => Self::Other,
            (Some(Special::Ahead { .. }), _) | (_, HirKind::Empty | HirKind::Look(_)) => Self::Blank,
            (_, HirKind::Literal(bytes)) => Self::of_all(of_characters(&mut String::from_utf8_lossy(&bytes.0).chars())),
            (_, HirKind::Class(_)) => {
                // There are few characters of white space, so a class that has any other has one among its first.
                let ranges = pattern::characters(hir).unwrap_or_default().into_iter();
                let characters = ranges.flat_map(|(first, last)| first..=last).filter_map(char::from_u32);
                Self::of_one(of_characters(&mut characters.take(64)))
            }
            (_, HirKind::Repetition(repetition)) if repetition.min == 0 => {
                Self::of_one(vec![Self::Blank, Self::of(&repetition.sub)])
            }
            (_, HirKind::Alternation(branches)) => Self::of_one(branches.iter().map(Self::of).collect()),
            (_, kind) => Self::of_all(kind.subs().iter().map(Self::of).collect()),
        }
    }

    /// That of `parts` one after another.
    fn of_all(parts: Vec<Self>) -> Self {
        parts.into_iter().max().unwrap_or(Self::Blank)
    }

    /// That of any one of `choices`.
    fn of_one(choices: Vec<Self>) -> Self {
        if choices.contains(&Self::Other) {
            Self::Other
        } else {
            choices.into_iter().min().unwrap_or(Self::Other)
        }
    }
}
