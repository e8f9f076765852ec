//! What the user's functions see of a parse.

use crate::common::chart::{Position, TokenSpan};
use crate::support::columns::{Column, Ruler};
use crate::support::ids::Id;
use crate::support::lines::line_breaks;
use crate::tables::{HookId, Tables, TerminalId};
use std::cell::Cell;
use std::fmt;
use std::ops::Range;

/// A place in the text that is being parsed, as a scan function, a predicate or an effect sees it. `S` is the type of
/// the grammar's `#![state(…)]`.
///
/// ```
/// # use tailwood_runtime as tailwood;
/// /// Matches a row of `=` that is as long as the token before it.
/// fn underline(scan: &tailwood::Scan) -> Option<usize> {
///     let title = scan.tokens().next()?.text();
///     let len = scan.rest().bytes().take_while(|&byte| byte == b'=').count();
///     (len == title.chars().count()).then_some(len)
/// }
/// ```
pub struct Scan<'a, S = ()> {
    pub(super) surroundings: Surroundings<'a>,
    pub(super) state: &'a S,
}

impl<'a, S> Scan<'a, S> {
    /// The whole text.
    #[inline]
    pub fn text(&self) -> &'a str {
        let Surroundings { text, end, .. } = self.surroundings;
        text.get(..end).unwrap_or(text)
    }

    /// Where the scan stands, in bytes.
    #[inline]
    pub fn offset(&self) -> usize {
        self.surroundings.offset
    }

    /// The text from there on.
    #[inline]
    pub fn rest(&self) -> &'a str {
        self.text().get(self.offset()..).unwrap_or_default()
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        let Surroundings { text, offset, measures, .. } = self.surroundings;
        measures.line(text, offset.min(text.len()))
    }

    /// The column, from 1. It counts characters, and a tab goes to the next multiple of 8.
    pub fn column(&self) -> usize {
        let Surroundings { text, offset, measures, .. } = self.surroundings;
        measures.column(text, offset.min(text.len())).0 as usize
    }

    /// The column of the innermost block of `#![blocks]`. There is none if no block is open, or a bracket hides it.
    #[inline]
    pub fn block_column(&self) -> Option<usize> {
        self.surroundings.block_column.map(|column| column.0 as usize)
    }

    /// The tokens before it, the last first. Those with no text, such as `INDENT`, are among them. Skips are not.
    pub fn tokens(&self) -> impl DoubleEndedIterator<Item = ScannedToken<'a>> + ExactSizeIterator + use<'a, S> {
        let Surroundings { tables, text, tokens, .. } = self.surroundings;
        tokens.iter().rev().map(move |token| ScannedToken {
            name: &tables.terminals[token.terminal].name,
            text: text.get(token.span.range()).unwrap_or_default(),
            span: token.span,
        })
    }

    /// The state that the effects of those tokens have left.
    #[inline]
    pub fn state(&self) -> &'a S {
        self.state
    }
}

impl<S: fmt::Debug> fmt::Debug for Scan<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scan")
            .field("offset", &self.offset())
            .field("state", self.state)
            .finish_non_exhaustive()
    }
}

/// A token that lies before a [`Scan`].
#[derive(Clone, Copy, Debug)]
pub struct ScannedToken<'a> {
    name: &'a str,
    text: &'a str,
    span: TokenSpan,
}

impl<'a> ScannedToken<'a> {
    /// Its terminal as the grammar spells it: `NAME`, or `"if"` with its quotes. Of several that tie, it is the first
    /// that the grammar accepts.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// Its text.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// Where it lies, in bytes.
    pub fn span(&self) -> Range<usize> {
        self.span.range()
    }
}

pub(super) struct TakenToken {
    pub terminal: TerminalId,
    pub span: TokenSpan,
    /// If it is an empty match of a scan function, its number in the row of those, from 1.
    pub empty_in_row: u32,
}

/// One run of an effect, with all that is needed to run it again.
pub(super) struct Event {
    pub hook: HookId,
    pub token: Position,
    pub block_column: Option<Column>,
    pub made_up: Option<Box<str>>,
    /// The hash of this event and all before it.
    pub hash: u64,
}

/// All of a scan but its state.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    pub(super) tables: &'a Tables,
    pub(super) text: &'a str,
    /// Where the text seems to end. Completion reads only up to its cursor.
    pub(super) end: usize,
    pub(super) offset: usize,
    pub(super) block_column: Option<Column>,
    pub(super) tokens: &'a [TakenToken],
    /// Those of `tokens`.
    pub(super) events: &'a [Event],
    pub(super) measures: &'a Measures,
}

impl<'a> Surroundings<'a> {
    /// Completion looks again at text that the parse has passed.
    #[inline]
    pub(super) fn without_later_tokens(self) -> Self {
        let is_before = |token: &TakenToken| token.span.range().end <= self.offset;
        if self.tokens.last().is_none_or(is_before) {
            return self;
        }
        let count = self.tokens.partition_point(is_before);
        Self {
            tokens: &self.tokens[..count],
            events: &self.events[..self.events.partition_point(|event| event.token.index() < count)],
            ..self
        }
    }

    /// The text that the event with this index was given, and what lay around its token.
    pub(super) fn of_event(self, index: usize) -> (&'a str, Self) {
        let event = &self.events[index];
        let span = self.tokens[event.token.index()].span.range();
        let text = event.made_up.as_deref().or(self.text.get(span.clone()));
        let surroundings = Self {
            end: self.text.len(),
            offset: span.start,
            block_column: event.block_column,
            tokens: &self.tokens[..event.token.index()],
            events: &self.events[..index],
            ..self
        };
        (text.unwrap_or_default(), surroundings)
    }
}

/// Lines and columns are measured from the last that was asked for, so that a parse reads its text only once for them.
#[derive(Default)]
pub(super) struct Measures {
    ruler: Cell<Ruler>,
    /// An offset, and how many line breaks lie before it.
    breaks: Cell<(usize, usize)>,
    /// The steps that the engine has not yet been told of.
    pub work: Cell<u64>,
}

impl Measures {
    fn line(&self, text: &str, offset: usize) -> usize {
        let (known, breaks) = self.breaks.get();
        let passed = line_breaks(text, known.min(offset)..known.max(offset)).count();
        let breaks = if offset < known {
            breaks - passed
        } else {
            breaks + passed
        };
        self.breaks.set((offset, breaks));
        self.spend(Ruler::steps(known.abs_diff(offset)));
        breaks + 1
    }

    fn column(&self, text: &str, offset: usize) -> Column {
        let mut ruler = self.ruler.get();
        let mut read = 0;
        let column = ruler.column(text, offset, &mut read);
        self.ruler.set(ruler);
        self.spend(Ruler::steps(read));
        column
    }

    pub fn spend(&self, steps: u64) {
        self.work.set(self.work.get() + steps);
    }
}
