//! The source for a grammar with hooks. It wraps any other, offers the empty tokens of scan functions before all that
//! the other has, and runs the effect of each token that is taken.
//!
//! It lies outermost, so an effect never runs for a token that an inner source only tries. It has no state of its own:
//! the user's state follows the engine, and goes back with that.

use super::cursor::Cursor;
use super::empty::take_empty;
use super::source::{Fate, Found, Moment, PlaceVisitor, Read, Shift, Stop, TokenSource, answer_as_inner};
use crate::common::record::LexerState;
use crate::parsing::engine::Engine;
use crate::support::columns::Column;
use crate::support::limits::Limit;
use crate::tables::{HookKind, Tables, TerminalId};

pub(super) struct Scripted<'i> {
    inner: &'i mut dyn TokenSource,
    lexes_text: bool,
}

impl<'i> Scripted<'i> {
    pub fn new(inner: &'i mut dyn TokenSource) -> Self {
        Self { lexes_text: inner.lexes_text(), inner }
    }

    /// Reads a piece, and runs no effect.
    #[inline(always)]
    fn read_piece(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        engine.standpoint = engine.standpoint.at(cursor.offset);
        if !self.lexes_text {
            return self.inner.read(cursor, engine);
        } else if take_empty(cursor, engine, cursor.gap)? {
            return Ok(Read::Token);
        }
        match self.inner.read(cursor, engine) {
            read @ (Ok(Read::End) | Err(Stop::Stuck)) => look_again(cursor, engine, read),
            read => read,
        }
    }
}

/// Takes an empty token with the fallbacks allowed, unless the text can end here. `read` has found no other token.
#[inline(never)]
fn look_again(cursor: &mut Cursor<'_>, engine: &mut Engine<'_>, read: Result<Read, Stop>) -> Result<Read, Stop> {
    let Some(with_fallbacks) = engine.second_look(cursor.gap) else { return read };
    let may_end = read.is_ok() && engine.accepts_after(cursor.gap, TerminalId::END)?;
    if !may_end && take_empty(cursor, engine, with_fallbacks)? {
        return Ok(Read::Token);
    }
    read
}

impl TokenSource for Scripted<'_> {
    #[inline(always)]
    fn read(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        if !engine.cache.followers(engine.state).has_effect {
            return self.read_piece(cursor, engine);
        }
        let start = cursor.offset;
        let before = Moment::of(self.inner, cursor, engine);
        let read = self.read_piece(cursor, engine)?;
        if read == Read::Token
            && let Some(cause) = engine.take_effects(None)?
        {
            let span = start..cursor.offset;
            before.restore(self.inner, cursor, engine);
            return Err(Stop::faulty(span, cause, 1));
        }
        Ok(read)
    }

    fn run(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<(), Stop> {
        if engine.tables.hooks.iter().any(|hook| hook.kind == HookKind::Effect) {
            // Whether a token may have an effect is told from the one before it, so each must be read by itself.
            while self.read(cursor, engine)? != Read::End {}
        } else {
            cursor.takes_several = true;
            while self.read_piece(cursor, engine)? != Read::End {}
        }
        Ok(())
    }

    fn checkpoint(&mut self) -> LexerState {
        self.inner.checkpoint()
    }

    fn restore(&mut self, state: LexerState) {
        self.inner.restore(state);
    }

    answer_as_inner!();

    fn notes(&self, cursor: &Cursor<'_>, tables: &Tables, expected: &[TerminalId]) -> Vec<String> {
        self.inner.notes(cursor, tables, expected)
    }

    fn visit_places(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        visit: &mut PlaceVisitor<'_>,
    ) -> Result<(), Limit> {
        self.inner.visit_places(cursor, engine, visit)
    }

    fn open_columns(&self) -> Vec<Column> {
        self.inner.open_columns()
    }

    fn pass(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        found: &Found,
        fate: Fate,
    ) -> Result<(), Limit> {
        self.inner.pass(cursor, engine, found, fate)
    }

    fn jump(&mut self, cursor: &mut Cursor<'_>, offset: usize) {
        self.inner.jump(cursor, offset);
    }

    fn assume(&mut self, engine: &mut Engine<'_>, made_up: TerminalId) {
        self.inner.assume(engine, made_up);
    }

    /// A token that its effect has refused is taken after all, with whatever that effect did before it refused.
    fn resume(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        resumption: u8,
    ) -> Result<Option<Read>, Limit> {
        match self.read_piece(cursor, engine) {
            Ok(Read::Token) => engine.take_effects(None).map(|_| Some(Read::Token)),
            Err(Stop::Limit(limit)) => Err(limit),
            _ => self.inner.resume(cursor, engine, resumption),
        }
    }

    fn shift(&mut self, shift: Shift) {
        self.inner.shift(shift);
    }

    fn close(&mut self) -> bool {
        self.inner.close()
    }
}
