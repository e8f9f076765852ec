//! The one error type of parsing.

#[expect(missing_docs, reason = "internal")]
pub(crate) mod excerpt;
#[cfg(feature = "miette")]
mod miette;

use crate::common::terminal::Expected;
use crate::support::limits::Limit;
use crate::support::lines::BREAKS;
use excerpt::{Excerpt, Locator};
use std::fmt;
use std::ops::Range;

/// The error of a fallible action.
pub type ActionError = Box<dyn std::error::Error + Send + Sync>;

/// Why there is no forest, or no tree.
///
/// It displays as `line:column: message`, with an excerpt under it.
///
/// ```
/// tailwood::grammar! { mod pair; Pair = "(" ")"; }
///
/// let error = pair::parse("(]").unwrap_err();
/// assert_eq!((error.line(), error.column(), error.message()), (1, 2, r#"expected ")", found "]""#));
/// println!("{error}"); // This shows the line too, and marks the place.
/// ```
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    span: Range<usize>,
    /// `None` if the parser was given no text.
    excerpt: Option<Excerpt>,
    notes: Vec<String>,
    expected: Vec<Expected>,
    found: Option<String>,
    edits: Vec<TextEdit>,
    cause: Option<ActionError>,
    /// Whether its source is that of `cause`, and not `cause` itself.
    is_flat: bool,
    /// Whether it displays as its message alone.
    is_brief: bool,
}

/// A change to a text.
///
/// ```
/// use tailwood::TextEdit;
///
/// let edits = [TextEdit::new(0..3, "var"), TextEdit::new(5..5, ";")];
/// assert_eq!(TextEdit::apply(&edits, "let x"), "var x;");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextEdit {
    /// The bytes that go. For an insertion there are none.
    pub span: Range<usize>,
    /// What comes in their place.
    pub text: String,
}

impl TextEdit {
    /// Puts `text` in the place of the bytes `span`.
    pub fn new(span: Range<usize>, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    /// `text` after all `edits`.
    ///
    /// # Panics
    /// Unless the edits are in the order of the text, do not overlap, and lie between its characters.
    pub fn apply<'e>(edits: impl IntoIterator<Item = &'e Self>, text: &str) -> String {
        let mut edited = String::with_capacity(text.len());
        let mut copied = 0;
        for edit in edits {
            edited += &text[copied..edit.span.start];
            edited += &edit.text;
            copied = edit.span.end;
        }
        edited + &text[copied..]
    }
}

/// The sorts of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is wrong: nothing could be added to make it a sentence.
    Syntax,
    /// The input ended too early.
    Incomplete,
    /// One tree was asked for, and there are several.
    Ambiguous,
    /// A fallible action failed. Its error is the [`source`](std::error::Error::source).
    Action,
    /// The parse was stopped.
    Limit(Limit),
    /// The forest has a cycle, and the operation has no answer for that.
    Cyclic,
    /// The calling program is at fault, not the input. The message says how.
    Usage,
    /// Your own program made it, with [`Error::custom`].
    Custom,
}

impl Error {
    /// An error of your own at the bytes `span` of `text`, which displays as a syntax error does.
    ///
    /// A span that lies outside `text` gets no line and no excerpt.
    ///
    /// ```
    /// let error = tailwood::Error::custom("print cuont", 6..11, "unknown name").with_note("did you mean `count`?");
    /// assert_eq!((error.column(), error.notes().len()), (7, 1));
    /// ```
    pub fn custom(text: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Custom, message).at(text, span.start..span.end.max(span.start))
    }

    /// The same error, with one more line of explanation.
    #[must_use]
    pub fn with_note(self, note: impl Into<String>) -> Self {
        self.with_notes(note.into().split(BREAKS).filter(|line| !line.is_empty()).map(str::to_owned))
    }

    /// The same error, with no [`source`](std::error::Error::source) but that of its action's error.
    ///
    /// The error of an action is both in the message and the source, so a report of the whole chain, such as anyhow's,
    /// would show it twice.
    #[must_use]
    pub fn flattened(mut self) -> Self {
        self.0.is_flat = true;
        self
    }

    /// The same error, [flattened](Self::flattened) and displayed as its message alone. It is for a reporter that draws
    /// the span and the notes itself, such as miette.
    #[must_use]
    pub fn brief(mut self) -> Self {
        self.0.is_brief = true;
        self.flattened()
    }

    /// An error with no place in a text. If `message` has several lines, the later ones become notes.
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let whole = message.into();
        let mut lines = whole.split(BREAKS).filter(|line| !line.trim().is_empty()).map(str::to_owned);
        Self(Box::new(Details {
            kind,
            message: lines.next().unwrap_or_default(),
            span: 0..0,
            excerpt: None,
            notes: lines.collect(),
            expected: Vec::new(),
            found: None,
            edits: Vec::new(),
            cause: None,
            is_flat: false,
            is_brief: false,
        }))
    }

    pub(crate) fn limit(limit: Limit) -> Self {
        Self::new(ErrorKind::Limit(limit), limit.to_string())
    }

    /// The error for an action that failed at `span`. One that the user has placed in a text stays as it is.
    pub(crate) fn action(cause: ActionError, text: &str, span: Range<usize>) -> Self {
        let cause = match cause.downcast::<Self>() {
            Ok(own) if own.kind() == ErrorKind::Custom => return *own,
            Ok(other) => other,
            Err(cause) => cause,
        };
        let mut error = Self::new(ErrorKind::Action, cause.to_string());
        error.0.cause = Some(cause);
        error.at(text, span)
    }

    /// Places the error in `text`, unless the span lies outside it.
    pub(crate) fn at(self, text: &str, span: Range<usize>) -> Self {
        self.located((span.end <= text.len()).then(|| Locator::new(text)).as_mut(), span)
    }

    /// Gives the error a span, and leaves its line and excerpt for [`placed`](Self::placed) to find.
    pub(crate) fn spanning(self, span: Range<usize>) -> Self {
        self.located(None, span)
    }

    /// Places the error in `text`, at the span that it has.
    pub(crate) fn placed(self, text: &str) -> Self {
        let span = self.span();
        self.at(text, span)
    }

    pub(crate) fn located(mut self, locator: Option<&mut Locator<'_>>, span: Range<usize>) -> Self {
        self.0.excerpt = locator.map(|locator| locator.excerpt(span.clone()));
        self.0.span = span;
        self
    }

    /// The same error in the words and at the span of `better`. It still has to be placed.
    pub(crate) fn reworded(self, better: Self) -> Self {
        let Details { kind, expected, found, .. } = *self.0;
        Self(Box::new(Details { kind, expected, found, ..*better.0 }))
    }

    /// The same, with its own words kept as notes, since `cause` is only the likeliest one.
    pub(crate) fn explained_by(mut self, cause: Self) -> Self {
        let own = format!("as it stands: {}", self.0.message);
        let notes = std::mem::take(&mut self.0.notes);
        self.reworded(cause).with_notes([own]).with_notes(notes)
    }

    /// Recovery has no error that more input would mend.
    pub(crate) fn into_syntax_error(mut self) -> Self {
        self.0.kind = ErrorKind::Syntax;
        self
    }

    /// The parse and its recovery may both have the same to say of a syntax error, which is then said once.
    pub(crate) fn with_notes(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        for note in notes {
            if self.0.kind != ErrorKind::Syntax || !self.0.notes.contains(&note) {
                self.0.notes.push(note);
            }
        }
        self
    }

    pub(crate) fn with_tokens(mut self, expected: Vec<Expected>, found: Option<String>) -> Self {
        self.0.expected = expected;
        self.0.found = found;
        self
    }

    pub(crate) fn with_edits(mut self, edits: Vec<TextEdit>) -> Self {
        self.0.edits = edits;
        self
    }

    /// What sort of error this is.
    ///
    /// ```
    /// use tailwood::ErrorKind;
    /// tailwood::grammar! { mod pair; Pair = "(" ")"; }
    ///
    /// assert_eq!(pair::parse(")").unwrap_err().kind(), ErrorKind::Syntax);
    /// assert_eq!(pair::parse("(").unwrap_err().kind(), ErrorKind::Incomplete);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause in one line, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The bytes of the input that it is about.
    pub fn span(&self) -> Range<usize> {
        self.0.span.clone()
    }

    /// The line on which the span starts, from 1. It is 0 if the error has no place in a text.
    pub fn line(&self) -> usize {
        self.0.excerpt.as_ref().map_or(0, |excerpt| excerpt.line)
    }

    /// The column at which the span starts, in characters from 1. It is 0 if the error has no place in a text.
    pub fn column(&self) -> usize {
        self.0.excerpt.as_ref().map_or(0, |excerpt| excerpt.column)
    }

    /// For a syntax error, exactly the terminals that could have come.
    ///
    /// ```
    /// tailwood::grammar! { mod answer; Answer = "yes" | "no"; }
    ///
    /// let error = answer::parse("?").unwrap_err();
    /// assert_eq!(Vec::from_iter(error.expected().iter().filter_map(|one| one.literal())), ["yes", "no"]);
    /// ```
    pub fn expected(&self) -> &[Expected] {
        &self.0.expected
    }

    /// For a syntax error, the text that came instead. `None` at the end of the input.
    pub fn found(&self) -> Option<&str> {
        self.0.found.as_deref()
    }

    /// Further lines of explanation. For an ambiguous input they show the competing readings.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// For an error that recovery has repaired, that repair as changes to the text, in its order. There are none where
    /// no text would say it, as for an `#[error]` alternative, or for a made-up token that a function matches.
    ///
    /// ```
    /// tailwood::grammar! { mod call; Call = r"[a-z]+" "(" ")"; }
    ///
    /// let errors = call::parser().recover("f(").unwrap().errors;
    /// assert_eq!(tailwood::TextEdit::apply(errors[0].edits(), "f("), "f()");
    /// ```
    pub fn edits(&self) -> &[TextEdit] {
        &self.0.edits
    }

    /// Moves the error down, for text that is itself a part of a file.
    #[doc(hidden)]
    pub fn within(mut self, file: &mut Locator<'_>, offset: usize) -> Self {
        let moved = |span: &Range<usize>| span.start + offset..span.end + offset;
        for edit in &mut self.0.edits {
            edit.span = moved(&edit.span);
        }
        let span = moved(&self.0.span);
        self.located(Some(file), span)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, excerpt, notes, span, .. } = &*self.0;
        let message = excerpt::printable(message);
        match excerpt {
            _ if self.0.is_brief => return f.write_str(&message),
            Some(Excerpt { line, column, picture }) => write!(f, "{line}:{column}: {message}\n{picture}")?,
            None if span.end > 0 => write!(f, "bytes {span:?}: {message}")?,
            None => f.write_str(&message)?,
        }
        notes
            .iter()
            .try_for_each(|note| write!(f, "\n  = {}", excerpt::printable(note)))
    }
}

/// The same as `Display`, since that is what `unwrap` and a failing `main` should show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        let cause = self.0.cause.as_deref()?;
        if self.0.is_flat { cause.source() } else { Some(cause) }
    }
}
