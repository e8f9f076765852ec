//! All that is wrong with a file, and the quick fixes.

use super::Extensions;
use crate::answers::{Diagnostic, Severity};
use crate::service::guarded;
use std::ops::Range;
use tailwood_names::File;
use tailwood_runtime::internal::quoted;
use tailwood_runtime::{Document, Error, Parser, TextEdit};

/// Each repair is tried with a parse of its own, so no more than these are for one question.
const MOST_TRIED: usize = 8;

/// A title quotes no more characters than this.
const LONGEST_QUOTE: usize = 30;

pub(super) fn all(file: File<'_>, extensions: &Extensions<'_>) -> Vec<Diagnostic> {
    let document = file.document();
    let mut all = Vec::from_iter(document.errors().iter().map(Diagnostic::from));
    // What recovery has made up may well be ambiguous, which is not the fault of the text.
    let is_whole = |error: &Error| !document.node_around(error.span()).is_repaired();
    let ambiguities = document.ambiguity_errors().into_iter().filter(is_whole);
    all.extend(ambiguities.map(|error| Diagnostic { severity: Severity::Warning, ..error.into() }));
    // Where the parse has given up, most definitions are missing.
    if document.root().alternative().is_some() {
        all.extend(or_panic(|| file.errors().into_iter().map(Diagnostic::from).collect()));
        all.extend(checked(file, extensions));
    }
    all
}

fn checked(file: File<'_>, extensions: &Extensions<'_>) -> impl Iterator<Item = Diagnostic> {
    extensions.checks.iter().flat_map(move |check| or_panic(|| check(file)))
}

fn or_panic(work: impl FnOnce() -> Vec<Diagnostic>) -> Vec<Diagnostic> {
    guarded(work).unwrap_or_else(|panic| vec![Diagnostic::error(0..0, panic)])
}

/// Those that touch `span` and have a fix. A repair is one only if the text then has fewer errors.
pub(super) fn fixable(
    file: File<'_>,
    span: Range<usize>,
    parser: &Parser<'_>,
    extensions: &Extensions<'_>,
) -> Vec<Diagnostic> {
    let document = file.document();
    let touches = |other: &Range<usize>| other.start <= span.end && span.start <= other.end;
    let repaired = document
        .errors()
        .iter()
        .filter(|error| touches(&error.span()) && !error.edits().is_empty());
    // To leave out whole lines lets the parse go on, but is no guess at what was meant.
    let loses_lines = |edit: &TextEdit| document.text()[edit.span.clone()].trim().contains(['\n', '\r']);
    let repaired = repaired.filter(|error| !error.edits().iter().any(loses_lines));
    let helps = |error: &&Error| {
        let edited = parser.document(TextEdit::apply(error.edits(), document.text()));
        edited.errors().len() < document.errors().len() && edited.root().alternative().is_some()
    };
    let with_fix =
        |error: &Error| Diagnostic::from(error).with_fix(title(document, error.edits()), error.edits().to_vec());
    let mut fixable = Vec::from_iter(repaired.take(MOST_TRIED).filter(helps).map(with_fix));
    if document.root().alternative().is_some() {
        fixable.extend(checked(file, extensions).filter(|own| touches(&own.span) && !own.fixes.is_empty()));
    }
    fixable
}

fn title(document: &Document, edits: &[TextEdit]) -> String {
    let brief = |text: &str| {
        let shown: String = text.chars().take(LONGEST_QUOTE).collect();
        quoted(&shown) + if shown.len() < text.len() { "…" } else { "" }
    };
    let first = &edits[0];
    match (document.text()[first.span.clone()].trim(), first.text.trim()) {
        ("", "") if first.text.contains('\n') => "Break the line".to_owned(),
        ("", "") => "Mend the white space".to_owned(),
        ("", inserted) => format!("Insert {}", brief(inserted)),
        (deleted, "") => format!("Delete {}", brief(deleted)),
        (deleted, inserted) => format!("Replace {} with {}", brief(deleted), brief(inserted)),
    }
}
