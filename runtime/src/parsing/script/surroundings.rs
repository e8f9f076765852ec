//! All that a scan shows, apart from the state: the text, the tokens so far, and a place among them.

use super::stream::{LexemeId, LexemeKind, Stream};
use crate::common::chart::{Position, TokenSpan};
use crate::support::columns::{Column, Ruler};
use crate::support::ids::{Id, IdVec};
use crate::support::lines::line_breaks;
use crate::tables::{HookId, Tables, TerminalId};
use std::borrow::Cow;
use std::cell::Cell;

/// A text, and what the parse has done with it so far.
pub(crate) struct Past<'g> {
    pub tables: &'g Tables,
    pub text: Cow<'g, str>,
    pub(super) tokens: IdVec<Position, TakenToken>,
    pub(super) events: Vec<Event>,
    /// It is empty unless the lexer is ANTLR's. Such a lexer has no events.
    pub(super) stream: Stream,
    pub(super) has_looked_past_end: Cell<bool>,
    pub(super) measures: Measures,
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

/// A place in a [`Past`].
pub(crate) struct Surroundings<'a> {
    pub(super) past: &'a Past<'a>,
    /// Completion reads only a part of the text, which then seems to end there.
    pub(super) text: &'a str,
    pub(super) offset: usize,
    pub(super) block_column: Option<Column>,
    /// How many tokens lie before it, and how often the state was changed for those.
    pub(super) tokens: usize,
    pub(super) changes: usize,
    /// The first lexeme of the stream that does not lie before it.
    pub(super) next: LexemeId,
    /// If it is inside a token that an ANTLR lexer has in hand, where that starts.
    pub(super) token_start: Option<usize>,
    /// The hook that is called there.
    pub(super) hook: HookId,
}

impl<'a> Past<'a> {
    /// The place after all tokens that end at `offset` or before. Completion looks again at text that it has passed.
    #[inline(always)]
    pub fn at(&'a self, hook: HookId, text: &'a str, offset: usize, block_column: Option<Column>) -> Surroundings<'a> {
        let mut tokens = self.tokens.len();
        let mut events = self.events.len();
        let is_before = |token: &TakenToken| token.span.range().end <= offset;
        if !self.tokens.last().is_none_or(is_before) {
            tokens = self.tokens.partition_point(is_before);
            events = self.events.partition_point(|event| event.token.index() < tokens);
        }
        Surroundings {
            past: self,
            text,
            offset,
            block_column,
            tokens,
            changes: events,
            next: LexemeId(0),
            token_start: None,
            hook,
        }
    }

    /// The place of a predicate of the parser at `offset`, in a text that has a stream.
    pub fn in_stream(&'a self, predicate: HookId, offset: usize) -> Surroundings<'a> {
        let Stream { lexemes, visible, runs, .. } = &self.stream;
        let mut index = visible.partition_point(|&lexeme| lexemes[lexeme].span.range().start < offset);
        // Of the empty tokens at that offset, the parser may have taken some.
        let is_here = |span: TokenSpan| span.range() == (offset..offset);
        let taken = &self.tokens.as_slice()[self.tokens.partition_point(|token| token.span.range().start < offset)..];
        for token in taken.iter().take_while(|token| is_here(token.span)) {
            let lexeme = visible
                .get(index)
                .map(|&lexeme| lexemes[lexeme])
                .filter(|lexeme| is_here(lexeme.span));
            let is_same = |kind| matches!(kind, LexemeKind::Token(terminal) if terminal == token.terminal);
            index += usize::from(lexeme.is_some_and(|lexeme| is_same(lexeme.kind)));
        }
        self.measures.spend(taken.len() as u64);
        let next = visible.get(index).copied().unwrap_or(self.stream.end());
        Surroundings {
            changes: runs.partition_point(|run| run.next < next),
            next,
            ..self.at(predicate, &self.text, offset, None)
        }
    }

    /// The place at `offset` in the token from `start`, which the lexer has in hand before the lexeme `next`.
    pub fn in_token(&'a self, hook: HookId, start: usize, offset: usize, next: LexemeId) -> Surroundings<'a> {
        Surroundings {
            past: self,
            text: &self.text[..self.stream.len],
            offset,
            block_column: None,
            tokens: self.stream.visible_before(next),
            changes: self.changes(),
            next,
            token_start: Some(start),
            hook,
        }
    }

    pub fn line(&self, offset: usize) -> usize {
        self.measures.line(&self.text, offset.min(self.text.len()))
    }

    pub fn column(&self, offset: usize) -> usize {
        self.measures.column(&self.text, offset.min(self.text.len())).0 as usize
    }

    /// How often the state was changed in all.
    pub fn changes(&self) -> usize {
        self.events.len() + self.stream.runs.len()
    }

    /// The text that the event with this index is given, and the place before its token.
    pub fn of_event(&'a self, index: usize) -> (&'a str, Surroundings<'a>) {
        let event = &self.events[index];
        let span = self.tokens[event.token].span.range();
        let token = event.made_up.as_deref().or(self.text.get(span.clone()));
        let surroundings = Surroundings {
            past: self,
            text: &self.text,
            offset: span.start,
            block_column: event.block_column,
            tokens: event.token.index(),
            changes: index,
            next: LexemeId(0),
            token_start: None,
            hook: event.hook,
        };
        (token.unwrap_or_default(), surroundings)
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
    pub fn line(&self, text: &str, offset: usize) -> usize {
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

    pub fn column(&self, text: &str, offset: usize) -> Column {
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
