//! All that a scan shows, apart from the state: the text, the tokens so far, and a place among them.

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
    /// How many tokens lie before it, and how many events those had.
    pub(super) tokens: usize,
    pub(super) events: usize,
}

impl<'a> Past<'a> {
    /// The place after all tokens that end at `offset` or before. Completion looks again at text that it has passed.
    #[inline(always)]
    pub fn at(&'a self, text: &'a str, offset: usize, block_column: Option<Column>) -> Surroundings<'a> {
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
            events,
        }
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
            events: index,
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
