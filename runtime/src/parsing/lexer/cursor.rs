//! A place in a text, which every source of tokens moves.

use crate::common::chart::TokenSpan;
use crate::parsing::engine::{Engine, Gap, Spacing};
use crate::support::limits::Limit;
use crate::support::lines::Lines;
use crate::tables::LookaheadId;
use std::cell::OnceCell;

pub(crate) struct Cursor<'s> {
    pub text: &'s str,
    pub end: End,
    pub offset: usize,
    /// What has been skipped since the last token. A plain parse keeps it only if the grammar can ask.
    pub gap: Gap,
    /// Whether each skip is wanted as a piece of its own. Otherwise a source may pass several at once.
    pub(super) is_recorded: bool,
    /// Whether one read may give the engine several tokens, as it may in a plain parse.
    pub(super) takes_several: bool,
    lines: OnceCell<Lines<'s>>,
}

/// What the end of the text stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    Closed,
    /// More text may follow, so it closes no line and no block.
    Open,
    /// A token follows, so the indentation of the last line is whole.
    BeforeToken,
}

impl<'s> Cursor<'s> {
    pub fn new(text: &'s str, end: End) -> Self {
        Self {
            text,
            end,
            offset: 0,
            gap: Gap::default(),
            is_recorded: false,
            takes_several: false,
            lines: OnceCell::new(),
        }
    }

    /// The lines of the text, found on first use.
    pub fn lines(&self) -> &Lines<'s> {
        self.lines.get_or_init(|| Lines::new(self.text))
    }

    /// The text that is left. There is none if the user's own lexer gave spans and no text.
    #[inline]
    pub fn rest(&self) -> &'s str {
        self.text.get(self.offset..).unwrap_or_default()
    }

    #[inline(always)]
    pub fn is_at_end(&self) -> bool {
        self.offset >= self.text.len()
    }

    /// Offers the text from here to `end` as `token`, which is all that it can be, and passes it if the engine takes
    /// it.
    #[inline(always)]
    pub(super) fn offer(&mut self, engine: &mut Engine<'_>, token: LookaheadId, end: usize) -> Result<bool, Limit> {
        let is_taken = engine.push_only_choice(self.gap, token, TokenSpan::new(self.offset..end))?;
        Ok(self.pass_if(is_taken, end))
    }

    /// The same for one of several matches, which must all be refused before a fallback is allowed.
    #[inline(always)]
    pub(super) fn offer_after(
        &mut self,
        gap: Gap,
        engine: &mut Engine<'_>,
        token: LookaheadId,
        end: usize,
    ) -> Result<bool, Limit> {
        let is_taken = engine.push_after(gap, token, TokenSpan::new(self.offset..end))?;
        Ok(self.pass_if(is_taken, end))
    }

    #[inline(always)]
    fn pass_if(&mut self, is_taken: bool, end: usize) -> bool {
        if is_taken {
            self.offset = end;
            self.gap = Gap::default();
        }
        is_taken
    }

    /// Passes the text from here to `end` as skipped.
    #[inline(always)]
    pub(super) fn skip_to(&mut self, end: usize) {
        self.offset = end;
        self.gap.spacing = Spacing::Spaced;
    }

    /// Passes the white space here as skipped, and returns whether there was any.
    pub(super) fn skip_white_space(&mut self) -> bool {
        let rest = self.rest();
        let len = rest.len() - rest.trim_start().len();
        if len > 0 {
            self.skip_to(self.offset + len);
        }
        len > 0
    }
}
