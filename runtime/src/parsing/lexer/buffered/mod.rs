//! The source for an ANTLR grammar with hooks.
//!
//! Its predicates look at tokens that the parser has not come to, and its actions make tokens of their own. But that
//! lexer never asks the parser. So it runs first, over the whole text, and [`fill`]s the stream of the script. This
//! source then only hands out the lexemes of that stream, and its state is the index of the next.
//!
//! The edits of recovery do not change how later text was lexed. Where one ends inside a lexeme, the rest of that is
//! passed over if it is a skip or white space, and is else stray text.

mod fill;

use super::cursor::Cursor;
use super::modal;
use super::source::{Begun, Fate, Fault, Found, PassedSkip, Read, Stop, TokenSource};
use crate::common::modes::{Frames, Modes};
use crate::common::record::LexerState;
use crate::parsing::engine::{Engine, Gap};
use crate::parsing::script::{Lexeme, LexemeId, LexemeKind, Stream};
use crate::support::bits::BitSet;
use crate::support::limits::Limit;
use crate::tables::{Modal, SkipId, Tables, TerminalId, When};
use std::ops::Range;

pub(super) struct Buffered<'g> {
    modal: &'g Modal,
    next: LexemeId,
    is_filled: bool,
    misuse: Option<fill::Misuse>,
}

/// What stands at the cursor.
enum Next {
    Token(TerminalId, Range<usize>),
    /// With its end.
    Skip(Option<SkipId>, usize),
    Stray(Range<usize>),
    End,
}

fn stream<'e>(engine: &'e Engine<'_>) -> &'e Stream {
    engine
        .script
        .as_ref()
        .expect("a grammar with hooks parses only with them")
        .stream()
}

impl<'g> Buffered<'g> {
    pub fn new(modal: &'g Modal) -> Self {
        Self {
            modal,
            next: LexemeId(0),
            is_filled: false,
            misuse: None,
        }
    }

    /// Passes the lexemes that lie behind the cursor, and says what comes then.
    #[inline(always)]
    fn look(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>) -> Result<Next, Limit> {
        if !self.is_filled {
            self.misuse = fill::fill(self.modal, cursor, engine)?;
            self.is_filled = true;
        }
        let Some(lexeme) = self.catch_up(stream(engine), cursor.offset) else {
            return Ok(Next::End);
        };
        let span = lexeme.span.range();
        Ok(match lexeme.kind {
            _ if span.start > cursor.offset => Next::Skip(None, span.start),
            LexemeKind::Hidden(token, _) | LexemeKind::Skipped(token) => {
                Next::Skip(engine.tables.lexer_code.skips[token], span.end)
            }
            LexemeKind::Unfinished => Next::Skip(None, span.end),
            LexemeKind::Token(terminal) if span.start == cursor.offset => Next::Token(terminal, span),
            _ if span.start < cursor.offset && cursor.text[cursor.offset..span.end].trim().is_empty() => {
                Next::Skip(None, span.end)
            }
            LexemeKind::Token(_) | LexemeKind::Stray => Next::Stray(cursor.offset..span.end),
        })
    }

    #[inline(always)]
    fn catch_up(&mut self, stream: &Stream, offset: usize) -> Option<Lexeme> {
        let is_behind = |lexeme: &Lexeme| lexeme.span.range().start < offset && lexeme.span.range().end <= offset;
        if stream.get(self.next).is_some_and(is_behind) {
            self.next = stream.first_not(is_behind);
        }
        stream.get(self.next).copied()
    }

    /// Goes on to the next lexeme, if the cursor has passed this one.
    #[inline(always)]
    fn step(&mut self, cursor: &Cursor<'_>, engine: &Engine<'_>, from: usize) {
        let is_passed = |lexeme: &Lexeme| lexeme.span.range().start <= from && lexeme.span.range().end <= cursor.offset;
        self.next.0 += u32::from(stream(engine).get(self.next).is_some_and(is_passed));
    }

    #[inline(always)]
    fn take(&mut self, next: Next, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let from = cursor.offset;
        let read = match next {
            Next::End => return Ok(Read::End),
            Next::Token(terminal, span) if cursor.offer(engine, terminal.alone(), span.end)? => Read::Token,
            Next::Token(terminal, span) if span.is_empty() => {
                return Err(Stop::Refused(Box::new(Found::token(terminal, span))));
            }
            Next::Token(..) | Next::Stray(_) => return Err(Stop::Stuck),
            Next::Skip(skip, end) => {
                cursor.skip_to(end);
                Read::Skip(skip)
            }
        };
        self.step(cursor, engine, from);
        Ok(read)
    }

    /// The stop for what is wrong with the lexeme at the cursor, whatever the grammar wants.
    #[inline(always)]
    fn check(&self, cursor: &Cursor<'_>, engine: &Engine<'_>) -> Result<(), Stop> {
        if let Some(fill::Misuse { span, cause }) = &self.misuse {
            let fault = Fault {
                span: span.clone(),
                cause: cause.clone(),
                resumptions: 0,
            };
            return Err(Stop::Misused(Box::new(fault)));
        }
        let stream = stream(engine);
        match stream.get(self.next) {
            Some(lexeme) if lexeme.is_refused && lexeme.span.range().start == cursor.offset => {
                let resumptions = u8::from(!matches!(lexeme.kind, LexemeKind::Stray));
                Err(Stop::faulty(lexeme.span.range(), stream.refusal(self.next), resumptions))
            }
            _ => Ok(()),
        }
    }
}

impl TokenSource for Buffered<'_> {
    fn read(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let next = self.look(cursor, engine)?;
        self.check(cursor, engine)?;
        self.take(next, cursor, engine)
    }

    fn checkpoint(&mut self) -> LexerState {
        LexerState(self.next.0)
    }

    fn restore(&mut self, state: LexerState) {
        self.next = LexemeId(state.0);
    }

    fn peek(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>) -> Result<Found, Stop> {
        Ok(match self.look(cursor, engine)? {
            Next::Token(terminal, span) => Found::token(terminal, span),
            Next::Stray(span) => Found::stray(span),
            Next::Skip(..) | Next::End => Found::stray_word(cursor, |character| self.is_word(character)),
        })
    }

    fn pass_skip(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Option<PassedSkip>, Stop> {
        let next = self.look(cursor, engine)?;
        let Next::Skip(skip, _) = next else { return Ok(None) };
        self.take(next, cursor, engine)?;
        Ok(Some(PassedSkip { skip, when: When::ALWAYS }))
    }

    fn begun(&mut self, engine: &mut Engine<'_>, text: &str, start: usize, _: Gap) -> Result<Option<Begun>, Limit> {
        let modes = Modes::only(stream(engine).mode_at(self.next));
        modal::begun(self.modal, engine, text, start, modes, &mut Frames::default())
    }

    fn starting_with(&mut self, engine: &mut Engine<'_>, prefix: &str) -> Result<BitSet<TerminalId>, Limit> {
        modal::starting_with(self, engine, prefix)
    }

    fn is_word(&self, character: char) -> bool {
        self.modal.dfa.word.contains(character)
    }

    fn notes(&self, cursor: &Cursor<'_>, tables: &Tables, expected: &[TerminalId]) -> Vec<String> {
        let stands_here = |literal: &str| {
            cursor
                .rest()
                .strip_prefix(literal)
                .is_some_and(|after| !after.starts_with(|next| self.is_word(next)))
        };
        let terminals = expected.iter().map(|&terminal| &tables.terminals[terminal]);
        let mut missed = terminals.filter(|terminal| terminal.literal.as_deref().is_some_and(stands_here));
        let note = |name| {
            format!("the lexer has not made this the token {name}: another rule has won, or a hook has decided so")
        };
        Vec::from_iter(missed.next().map(|terminal| note(&terminal.name)))
    }

    fn pass(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>, found: &Found, _: Fate) -> Result<(), Limit> {
        self.look(cursor, engine)?;
        let from = std::mem::replace(&mut cursor.offset, found.span.end);
        self.step(cursor, engine, from);
        Ok(())
    }

    /// A token that an action has refused is taken after all.
    fn resume(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>, _: u8) -> Result<Option<Read>, Limit> {
        let next = self.look(cursor, engine)?;
        match self.take(next, cursor, engine) {
            Err(Stop::Limit(limit)) => Err(limit),
            read => Ok(read.ok()),
        }
    }
}
