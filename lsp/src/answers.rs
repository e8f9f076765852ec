//! What the features of a server give, in bytes and paths.

use std::ops::Range;
use std::path::PathBuf;
use tailwood_runtime::internal::tables::editor::TokenType;
use tailwood_runtime::{Error, TextEdit};

/// A file gets no more diagnostics than this, since editors slow down with many.
pub(crate) const MOST_DIAGNOSTICS: usize = 1000;

/// Something that is wrong with a text, for a [check](crate::Server::check) of your own. An [`Error`] converts to one.
///
/// ```
/// use tailwood::TextEdit;
///
/// let diagnostic = tailwood_lsp::Diagnostic::warning(4..9, "misspelt").with_fix("Write `count`", [TextEdit::new(4..9, "count")]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Diagnostic {
    pub(crate) span: Range<usize>,
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) fixes: Vec<Fix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fix {
    pub title: String,
    pub edits: Vec<TextEdit>,
}

impl Diagnostic {
    /// An error at the bytes `span`.
    pub fn error(span: Range<usize>, message: impl Into<String>) -> Self {
        Self {
            span,
            severity: Severity::Error,
            message: message.into(),
            fixes: Vec::new(),
        }
    }

    /// A warning at the bytes `span`.
    pub fn warning(span: Range<usize>, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(span, message)
        }
    }

    /// The same, with one more quick fix. Its `edits` must not overlap.
    pub fn with_fix(mut self, title: impl Into<String>, edits: impl IntoIterator<Item = TextEdit>) -> Self {
        self.fixes.push(Fix {
            title: title.into(),
            edits: edits.into_iter().collect(),
        });
        self
    }

    pub(crate) fn with_notes(mut self, notes: &[String]) -> Self {
        self.message.extend(notes.iter().flat_map(|note| ["\n", note]));
        self
    }
}

impl From<&Error> for Diagnostic {
    fn from(error: &Error) -> Self {
        Self::error(error.span(), error.message()).with_notes(error.notes())
    }
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        Self::from(&error)
    }
}

/// Something to [complete](crate::Server::complete) the word at the cursor with.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Suggestion {
    pub(crate) text: String,
    pub(crate) detail: Option<String>,
    /// It gives the icon.
    pub(crate) token_type: Option<TokenType>,
}

impl Suggestion {
    /// Offers `text` in the place of that word.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), detail: None, token_type: None }
    }

    /// The same, with a few words beside it, such as its type.
    pub fn with_detail(self, detail: impl Into<String>) -> Self {
        Self { detail: Some(detail.into()), ..self }
    }

    pub(crate) fn of_type(self, token_type: TokenType) -> Self {
        Self { token_type: Some(token_type), ..self }
    }
}

/// What an editor shows when the pointer rests on a place: some paragraphs, one under the other.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Hover {
    pub(crate) paragraphs: Vec<(Style, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Text,
    Code,
    Markdown,
}

impl Hover {
    /// One with no paragraph.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds text that is shown as it is, whatever it has in it.
    pub fn text(self, text: impl Into<String>) -> Self {
        self.with(Style::Text, text.into())
    }

    /// Adds text that is shown as it is, in the font of code.
    pub fn code(self, code: impl Into<String>) -> Self {
        self.with(Style::Code, code.into())
    }

    /// Adds Markdown. Do not put the text of a document into it, which could then show links and pictures.
    pub fn markdown(self, markdown: impl Into<String>) -> Self {
        self.with(Style::Markdown, markdown.into())
    }

    fn with(mut self, style: Style, text: String) -> Self {
        if !text.trim().is_empty() {
            self.paragraphs.push((style, text));
        }
        self
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Site {
    pub path: PathBuf,
    pub start: usize,
    pub end: usize,
}

impl Site {
    pub fn new(path: impl Into<PathBuf>, span: Range<usize>) -> Self {
        Self {
            path: path.into(),
            start: span.start,
            end: span.end,
        }
    }

    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }
}

/// The edits that a rename makes in one file, in the order of its text.
pub(crate) struct FileEdits {
    pub path: PathBuf,
    pub edits: Vec<TextEdit>,
}

impl FileEdits {
    /// Puts `name` at each of `sites`, which are in order.
    pub fn naming(sites: &[Site], name: &str) -> Vec<Self> {
        let files = sites.chunk_by(|first, second| first.path == second.path);
        let in_file = |sites: &[Site]| Self {
            path: sites[0].path.clone(),
            edits: sites.iter().map(|site| TextEdit::new(site.span(), name)).collect(),
        };
        files.map(in_file).collect()
    }
}

/// A place that has a name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Occurrence {
    pub site: Site,
    pub is_definition: bool,
}

#[derive(Default)]
pub(crate) struct Suggestions {
    pub replace: Range<usize>,
    /// The likeliest first.
    pub offered: Vec<Suggestion>,
    /// Whether more would come if less of the word were typed, or others if more were.
    pub is_partial: bool,
}

/// A line of an outline. Each comes before those that are in it.
pub(crate) struct Symbol {
    pub name: String,
    pub kind: String,
    pub token_type: TokenType,
    /// Its name, and all that this names.
    pub site: Site,
    pub whole: Range<usize>,
    /// The index of the symbol that it is in.
    pub parent: Option<usize>,
    /// Whether someone might look for it from another file, as nobody would for a parameter.
    pub is_global: bool,
}

pub(crate) struct Colour {
    pub span: Range<usize>,
    pub token_type: TokenType,
    pub modifier: Option<Modifier>,
}

#[derive(Clone, Copy)]
pub(crate) enum Modifier {
    Definition,
    Builtin,
}

/// The lines after the first of `span` can be hidden.
pub(crate) struct Fold {
    pub span: Range<usize>,
    pub is_comment: bool,
}
