//! What the user's functions see of a parse.

use super::stream::{Lexeme, LexemeKind};
use super::surroundings::{Past, Surroundings};
use crate::common::chart::TokenSpan;
use crate::support::ids::Id;
use crate::tables::{ChannelId, TerminalId};
use std::fmt;
use std::ops::Range;

/// A place in the text that is being parsed, as a scan function, a predicate or an effect sees it. `S` is the type of
/// the grammar's `#![state(…)]`.
///
/// ```
/// /// Matches a row of `=` that is as long as the token before it.
/// fn underline(scan: &tailwood::Scan) -> Option<usize> {
///     let title = scan.tokens().next()?.text();
///     let len = scan.rest().bytes().take_while(|&byte| byte == b'=').count();
///     (len == title.chars().count()).then_some(len)
/// }
/// ```
pub struct Scan<'a, S = ()> {
    pub(super) surroundings: &'a Surroundings<'a>,
    pub(super) state: &'a S,
}

impl<'a, S> Scan<'a, S> {
    /// The whole text.
    #[inline]
    pub fn text(&self) -> &'a str {
        self.surroundings.text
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
        self.surroundings.past.line(self.offset())
    }

    /// The column, from 1. It counts characters, and a tab goes to the next multiple of 8.
    pub fn column(&self) -> usize {
        self.surroundings.past.column(self.offset())
    }

    /// The column of the innermost block of `#![blocks]`. There is none if no block is open, or a bracket hides it.
    #[inline]
    pub fn block_column(&self) -> Option<usize> {
        self.surroundings.block_column.map(|column| column.0 as usize)
    }

    /// The tokens before it, the last first. Those with no text, such as `INDENT`, are among them. Skips are not.
    pub fn tokens(&self) -> impl DoubleEndedIterator<Item = ScannedToken<'a>> + ExactSizeIterator + use<'a, S> {
        let Surroundings { past, tokens, token_start, .. } = *self.surroundings;
        (0..tokens).rev().map(move |index| {
            // An ANTLR lexer is ahead of the parser.
            if token_start.is_some() {
                return ScannedToken::visible(past, index);
            }
            let token = &past.tokens.as_slice()[index];
            ScannedToken {
                past,
                terminal: token.terminal,
                channel: ChannelId::DEFAULT,
                span: token.span,
            }
        })
    }

    /// The state that the effects of those tokens have left.
    #[inline]
    pub fn state(&self) -> &'a S {
        self.state
    }
}

/// What only the hooks of an ANTLR grammar see. Tailwood's own lexer makes no token before the parser needs it, so
/// there these are all empty.
impl<'a, S> Scan<'a, S> {
    /// The tokens that the parser gets from here on, the next first. For a hook of the lexer there are none yet, and
    /// it reads [`rest`](Self::rest).
    pub fn ahead(&self) -> impl ExactSizeIterator<Item = ScannedToken<'a>> + use<'a, S> {
        let Surroundings { past, next, token_start, .. } = *self.surroundings;
        let first = past.stream.visible_before(next);
        let end = if token_start.is_some() {
            first
        } else {
            past.stream.visible.len()
        };
        self.note_look_ahead();
        (first..end).map(move |index| ScannedToken::visible(past, index))
    }

    /// The tokens before it on all channels, the last first. For a predicate of the parser, they start with the hidden
    /// ones that lie before the next token. What `-> skip` has left out is not among them.
    pub fn tokens_with_hidden(&self) -> impl Iterator<Item = ScannedToken<'a>> + use<'a, S> {
        let Surroundings { past, next, .. } = *self.surroundings;
        let before = past.stream.lexemes.as_slice()[..next.index()].iter().rev();
        before.filter_map(move |lexeme| ScannedToken::unless_skipped(past, lexeme))
    }

    /// Like [`ahead`](Self::ahead), with the hidden tokens that come after the first.
    pub fn ahead_with_hidden(&self) -> impl Iterator<Item = ScannedToken<'a>> + use<'a, S> {
        let Surroundings { past, next, token_start, .. } = *self.surroundings;
        let ahead = if token_start.is_some() {
            &[]
        } else {
            &past.stream.lexemes.as_slice()[next.index()..]
        };
        self.note_look_ahead();
        ahead
            .iter()
            .filter_map(move |lexeme| ScannedToken::unless_skipped(past, lexeme))
    }

    fn note_look_ahead(&self) {
        let Surroundings { past, next, token_start, .. } = *self.surroundings;
        if token_start.is_none() && next == past.stream.end() {
            past.has_looked_past_end.set(true);
        }
    }

    /// Whether [`text`](Self::text) ends at the cursor of a completion, so that a hook of the lexer should not take that
    /// for the end of the file.
    pub fn ends_at_cursor(&self) -> bool {
        self.surroundings.past.stream.is_open
    }

    /// For a hook of the lexer, the text from the start of its token up to here.
    pub fn matched(&self) -> &'a str {
        &self.text()[self.surroundings.token_start.map_or(0..0, |start| start..self.offset())]
    }

    /// The arguments of the call that the hook is named after. Those of `this.next("get", 2)` are `get` and `2`.
    pub fn arguments(&self) -> &'a [String] {
        &self.surroundings.past.tables.hooks[self.surroundings.hook].arguments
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

/// A token that a [`Scan`] sees.
#[derive(Clone, Copy)]
pub struct ScannedToken<'a> {
    past: &'a Past<'a>,
    terminal: TerminalId,
    channel: ChannelId,
    span: TokenSpan,
}

impl<'a> ScannedToken<'a> {
    fn of(past: &'a Past<'a>, lexeme: &Lexeme) -> Option<Self> {
        let (terminal, channel) = match lexeme.kind {
            LexemeKind::Token(terminal) => (terminal, ChannelId::DEFAULT),
            LexemeKind::Hidden(terminal, channel) => (terminal, channel),
            LexemeKind::Skipped(_) | LexemeKind::Unfinished | LexemeKind::Stray => return None,
        };
        Some(Self { past, terminal, channel, span: lexeme.span })
    }

    /// A hook cannot know how many lexemes are passed over for one token, so those count as work.
    fn unless_skipped(past: &'a Past<'a>, lexeme: &Lexeme) -> Option<Self> {
        let token = Self::of(past, lexeme);
        past.measures.spend(u64::from(token.is_none()));
        token
    }

    /// The one with this index among those of the stream that the parser gets.
    fn visible(past: &'a Past<'a>, index: usize) -> Self {
        Self::of(past, &past.stream.lexemes[past.stream.visible[index]]).expect("the parser gets only tokens")
    }

    /// Its terminal as the grammar spells it: `NAME`, or `"if"` with its quotes. Of several that tie, it is the first
    /// that the grammar accepts.
    pub fn name(&self) -> &'a str {
        &self.past.tables.terminals[self.terminal].name
    }

    /// Its text.
    pub fn text(&self) -> &'a str {
        self.past.text.get(self.span()).unwrap_or_default()
    }

    /// Where it lies, in bytes.
    pub fn span(&self) -> Range<usize> {
        self.span.range()
    }

    /// The line in which it starts, from 1.
    pub fn line(&self) -> usize {
        self.past.line(self.span().start)
    }

    /// The column at which it starts, as [`Scan::column`] counts.
    pub fn column(&self) -> usize {
        self.past.column(self.span().start)
    }

    /// The name of its channel, such as `HIDDEN`, unless it is on the parser's.
    pub fn channel(&self) -> Option<&'a str> {
        (self.channel != ChannelId::DEFAULT).then(|| self.past.tables.lexer_code.channels[self.channel].as_str())
    }
}

impl fmt::Debug for ScannedToken<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ScannedToken")
            .field("name", &self.name())
            .field("text", &self.text())
            .field("span", &self.span())
            .finish_non_exhaustive()
    }
}
