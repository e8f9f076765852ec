//! The source for ANTLR's grammars. Its lexer goes by its modes and never asks the parser, so there is one token at
//! each place, which the engine takes or refuses.

use super::automata::{Host, ModalMatch};
use super::cursor::Cursor;
use super::source::{Begun, Fate, Found, Longest, PassedSkip, Read, States, Stop, TokenSource, literals_starting_with};
use crate::common::modes::{Frames, Modes};
use crate::common::record::LexerState;
use crate::parsing::engine::{Engine, Gap};
use crate::support::bits::BitSet;
use crate::support::boundaries::Boundaries;
use crate::support::limits::Limit;
use crate::tables::{HookId, Modal, Owner, TerminalId, When, Yield};

pub(super) struct ModalSource<'g> {
    modal: &'g Modal,
    modes: Modes,
    frames: Frames,
    states: States<Modes>,
}

impl<'g> ModalSource<'g> {
    pub fn new(modal: &'g Modal) -> Self {
        Self {
            modal,
            modes: Modes::default(),
            frames: Frames::default(),
            states: States::new(),
        }
    }

    #[inline(always)]
    fn lex(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>) -> Result<ModalMatch, Limit> {
        self.modal.lex(cursor.text, cursor.offset, self.modes, &mut self.frames, engine)
    }
}

/// By itself, an engine has no token in hand that a predicate could be asked about.
impl Host for Engine<'_> {
    #[inline(always)]
    fn spend(&mut self, steps: usize, bytes: usize) -> Result<(), Limit> {
        self.note_matching(steps, |_| None);
        self.spend_with(steps, bytes)
    }

    #[inline(always)]
    fn ask(&mut self, _: HookId, _: usize) -> Option<bool> {
        None
    }
}

/// [`TokenSource::begun`] for a lexer that is in these `modes`.
pub(super) fn begun(
    modal: &Modal,
    engine: &mut Engine<'_>,
    text: &str,
    start: usize,
    modes: Modes,
    frames: &mut Frames,
) -> Result<Option<Begun>, Limit> {
    let underway = modal.read_on(text, start, modes, frames, engine)?;
    Ok(underway.map(|underway| Begun::of(&underway.owners, underway.reached, underway.is_whole)))
}

/// [`TokenSource::starting_with`] for a source whose `begun` knows all its tokens.
pub(super) fn starting_with(
    source: &mut impl TokenSource,
    engine: &mut Engine<'_>,
    prefix: &str,
) -> Result<BitSet<TerminalId>, Limit> {
    let begun = source
        .begun(engine, prefix, 0, Gap::SPACED)?
        .filter(|begun| begun.reached == prefix.len());
    let mut terminals = literals_starting_with(engine.tables, prefix);
    terminals.extend(begun.into_iter().flat_map(|begun| begun.terminals));
    Ok(terminals)
}

pub(super) const NOTHING_TO_POP: &str = "this ends a mode of the lexer, but none has been entered";
pub(super) const TOO_TANGLED: &str = "the lexer's rules can match this text in too many ways";

/// The stop for the text from the cursor to `end`, or for one character if that is more.
#[cold]
fn fault(cursor: &Cursor<'_>, end: usize, cause: &str) -> Stop {
    Stop::faulty(cursor.offset..cursor.text.ceil_boundary(end.max(cursor.offset + 1)), cause, 0)
}

impl TokenSource for ModalSource<'_> {
    #[inline(always)]
    fn read(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        if cursor.is_at_end() {
            return Ok(Read::End);
        }
        match self.lex(cursor, engine)? {
            ModalMatch::Piece { owner: Some(Owner::Token(terminal)), end, after } => {
                if !cursor.offer(engine, terminal.alone(), end)? {
                    return Err(Stop::Stuck);
                }
                self.modes = after;
                Ok(Read::Token)
            }
            ModalMatch::Piece { owner, end, after } => {
                cursor.skip_to(end);
                self.modes = after;
                Ok(Read::Skip(owner.and_then(Owner::skip)))
            }
            ModalMatch::Unmatched => Err(Stop::Stuck),
            ModalMatch::NothingToPop { end } => Err(fault(cursor, end, NOTHING_TO_POP)),
            ModalMatch::TooTangled => Err(fault(cursor, 0, TOO_TANGLED)),
        }
    }

    fn reads_ahead(&self) -> bool {
        true
    }

    fn read_longest(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Longest, Stop> {
        let ModalMatch::Piece { owner, end, after } = self.lex(cursor, engine)? else {
            return Err(Stop::Stuck);
        };
        cursor.offset = end;
        self.modes = after;
        Ok(owner
            .and_then(Owner::terminal)
            .map_or(Longest::Skip, |terminal| Longest::Token(terminal.alone())))
    }

    fn checkpoint(&mut self) -> LexerState {
        self.states.number(self.modes)
    }

    fn restore(&mut self, state: LexerState) {
        self.modes = self.states.get(state);
    }

    fn peek(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>) -> Result<Found, Stop> {
        Ok(match self.lex(cursor, engine)? {
            ModalMatch::Piece { owner: Some(Owner::Token(terminal)), end, .. } => {
                Found::token(terminal, cursor.offset..end)
            }
            _ => Found::stray_word(cursor, |character| self.is_word(character)),
        })
    }

    fn pass_skip(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Option<PassedSkip>, Stop> {
        match self.lex(cursor, engine)? {
            ModalMatch::Piece {
                owner: owner @ (None | Some(Owner::Skip(_))),
                end,
                after,
            } => {
                cursor.skip_to(end);
                self.modes = after;
                Ok(Some(PassedSkip {
                    skip: owner.and_then(Owner::skip),
                    when: When::ALWAYS,
                }))
            }
            _ => Ok(None),
        }
    }

    fn begun(&mut self, engine: &mut Engine<'_>, text: &str, start: usize, _: Gap) -> Result<Option<Begun>, Limit> {
        begun(self.modal, engine, text, start, self.modes, &mut self.frames)
    }

    fn starting_with(&mut self, engine: &mut Engine<'_>, prefix: &str) -> Result<BitSet<TerminalId>, Limit> {
        starting_with(self, engine, prefix)
    }

    fn is_word(&self, character: char) -> bool {
        self.modal.dfa.word.contains(character)
    }

    fn pass(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        found: &Found,
        fate: Fate,
    ) -> Result<(), Limit> {
        // An empty token would come again unless its commands ran.
        let has_effect = fate == Fate::Read || found.span.is_empty();
        self.modes = match self.lex(cursor, engine)? {
            ModalMatch::Piece { end, after, .. } if has_effect && end == found.span.end => after,
            _ => self.modes.after_text(),
        };
        cursor.offset = found.span.end;
        Ok(())
    }

    fn jump(&mut self, cursor: &mut Cursor<'_>, offset: usize) {
        self.modes = self.modes.after_text();
        cursor.offset = offset;
    }

    /// A made-up quote or brace changes the mode as a written one does.
    fn assume(&mut self, _: &mut Engine<'_>, made_up: TerminalId) {
        let automaton = &self.modal.automaton;
        let rules = &automaton.modes[self.modes.current()];
        let mut effects = automaton.effects.iter().filter(|effect| effect.yields == Yield::Token(made_up));
        if let Some(effect) = effects.find(|effect| rules.binary_search(&effect.rule).is_ok())
            && let Some(after) = self.modes.after(effect, &mut self.frames)
        {
            self.modes = after;
        }
    }
}
