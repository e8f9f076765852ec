//! What is said about a grammar, as its user gets it.

use crate::source::{Place, Report, Sources};
use std::fmt;
use std::ops::Range;
use tailwood_runtime::internal::{Excerpt, Locator, printable};

/// One thing that is said about a grammar. It displays as `file:line:column: message`, with an excerpt.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    file: Option<String>,
    span: Range<usize>,
    excerpt: Option<Excerpt>,
    message: String,
    notes: Vec<String>,
}

/// `reports` must be in the order of the text.
pub fn diagnostics(reports: Vec<Report>, sources: &Sources) -> Vec<Diagnostic> {
    let mut locators: Vec<_> = sources.iter().map(|source| source.text.as_deref().map(Locator::new)).collect();
    let diagnostic = |Report { place, message, notes, .. }: Report| {
        let locator = locators[place.source.0 as usize].as_mut().filter(|_| place != Place::default());
        let excerpt = locator.map(|locator| locator.excerpt(place.start..place.end));
        Diagnostic {
            file: Some(sources[place.source].name.clone()),
            span: place.start..place.end,
            excerpt,
            message,
            notes,
        }
    };
    reports.into_iter().map(diagnostic).collect()
}

impl Diagnostic {
    /// `file:line:column`, as far as those are known.
    pub(super) fn location(&self) -> String {
        let file = printable(self.file.as_deref().unwrap_or_default());
        match &self.excerpt {
            Some(Excerpt { line, column, .. }) => format!("{file}:{line}:{column}"),
            None => file.to_string(),
        }
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The bytes that it is about, in the text or the included file that has the fault.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// Further lines of explanation.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The line, from 1. It is 0 if the whole grammar is meant.
    pub fn line(&self) -> usize {
        self.excerpt.as_ref().map_or(0, |excerpt| excerpt.line)
    }

    /// The column, in characters from 1. It is 0 if the whole grammar is meant.
    pub fn column(&self) -> usize {
        self.excerpt.as_ref().map_or(0, |excerpt| excerpt.column)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = printable(&self.message);
        match (self.file.as_deref().map(printable), &self.excerpt) {
            (Some(file), Some(Excerpt { line, column, picture })) => {
                write!(f, "{file}:{line}:{column}: {message}\n{picture}")?;
            }
            (Some(file), None) => write!(f, "{file}: {message}")?,
            (None, _) => f.write_str(&message)?,
        }
        self.notes.iter().try_for_each(|note| write!(f, "\n  = {}", printable(note)))
    }
}

/// Why a grammar could not be loaded.
///
/// ```
/// let error = "S = Missing;".parse::<tailwood::Grammar>().unwrap_err();
/// assert_eq!((error.diagnostics()[0].line(), error.diagnostics()[0].column()), (1, 5));
/// ```
#[derive(Clone)]
pub struct GrammarError {
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl GrammarError {
    pub(super) fn without_place(message: String) -> Self {
        Self {
            diagnostics: vec![Diagnostic {
                file: None,
                span: 0..0,
                excerpt: None,
                message,
                notes: Vec::new(),
            }],
        }
    }

    /// Each fault, in the order of the text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &self
                .diagnostics
                .iter()
                .map(Diagnostic::to_string)
                .collect::<Vec<_>>()
                .join("\n\n"),
        )
    }
}

/// The same as `Display`, since that is what `unwrap` and a failing `main` should show.
impl fmt::Debug for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for GrammarError {}

/// It has no labels, since its faults may lie in several files. It displays an excerpt of each.
#[cfg(feature = "miette")]
impl miette::Diagnostic for GrammarError {}
