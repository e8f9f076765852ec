//! Patterns, in the syntax of the `regex` crate.

use crate::source::{Place, Report};
use crate::surface::DEEPEST;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};
use tailwood_runtime::internal::Locator;

pub fn parse(text: &str, place: Place) -> Result<Hir, Report> {
    let parsed = regex_syntax::ParserBuilder::new().nest_limit(DEEPEST as u32).build().parse(text);
    let hir = parsed.map_err(|error| {
        let (cause, span) = match &error {
            regex_syntax::Error::Parse(error) => (error.kind().to_string(), *error.span()),
            regex_syntax::Error::Translate(error) => (error.kind().to_string(), *error.span()),
            other => return Report::error(place, format!("bad pattern: {other}")),
        };
        // A macro cannot point inside a string, so the pattern gets an excerpt of its own.
        let excerpt = Locator::new(text).excerpt(span.start.offset..span.end.offset);
        let lines = excerpt.picture.lines().skip(1).filter_map(|line| line.split_once("| ")).map(|(_, shown)| shown);
        lines.fold(Report::error(place, format!("bad pattern: {cause}")), Report::note)
    })?;
    let (fault, help) = match hir.properties().minimum_len() {
        _ if !hir.properties().look_set().is_empty() => (
            "a pattern cannot have anchors or word boundaries",
            "use `!` in the rule, or match this token with a function",
        ),
        _ if has_lazy_repetition(&hir) => (
            "a lazy repetition cannot take effect, because a pattern takes its longest match",
            r"say what may not come, as in `/\*([^*]|\*+[^*/])*\*+/`, or match this token with a function",
        ),
        Some(0) => {
            ("this pattern can match nothing", "a token needs at least one character; make it optional in the rule")
        }
        None => ("this pattern matches no text", "one of its classes is empty"),
        Some(_) => return Ok(hir),
    };
    Err(Report::error(place, fault).note(help))
}

fn has_lazy_repetition(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(repetition) if !repetition.greedy)
        || hir.kind().subs().iter().any(has_lazy_repetition)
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
        .map(|character| if character.is_control() { character.escape_default().to_string() } else { character.into() })
        .collect()
}
