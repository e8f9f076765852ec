//! Scanning with an ANTLR grammar's lexer: there is one token at each place, which the engine takes or refuses.

use super::{Cursor, Found, Scanner, Stop};
use crate::engine::{Engine, Gap};
use crate::limits::Limit;
use crate::tables::{Lexed, Modal, Owner};

impl Scanner<'_> {
    pub(super) fn advance_in_modes(&mut self, engine: &mut Engine<'_>, modal: &Modal) -> Result<bool, Stop> {
        let (end, cause) = match self.pass_skipped(engine, modal)? {
            None => return Ok(false),
            Some(Lexed::Piece { owner: Some(Owner::Token(terminal)), end, after })
                if self.offer(engine, terminal.alone(), end)? =>
            {
                self.cursor.modes = after;
                return Ok(true);
            }
            Some(Lexed::NothingToPop { end }) => (end, "this ends a mode of the lexer, but none has been entered"),
            Some(Lexed::TooTangled) => (0, "the lexer's rules can match this text in too many ways"),
            Some(_) => return Err(Stop::Stuck),
        };
        let span = self.cursor.offset..self.text.ceil_char_boundary(end.max(self.cursor.offset + 1));
        let after = Cursor { offset: span.end, ..self.cursor };
        let found = Found { span, terminals: Vec::new(), vetoed: Vec::new(), after };
        Err(Stop::Faulty(Box::new(found), cause.to_owned()))
    }

    /// Moves the cursor to the next thing that is not skipped, and returns that. There is none at the end.
    #[inline]
    pub(super) fn pass_skipped(&mut self, engine: &mut Engine<'_>, modal: &Modal) -> Result<Option<Lexed>, Limit> {
        while self.cursor.offset < self.text.len() {
            let Cursor { offset, modes, .. } = self.cursor;
            match modal.lex(self.text, offset, modes, &mut self.frames, |work, bytes| engine.spend_with(work, bytes))? {
                Lexed::Piece { owner: None | Some(Owner::Skip(_)), end, after } => {
                    self.cursor = Cursor { offset: end, gap: Gap::SPACED, modes: after, ..self.cursor };
                }
                other => return Ok(Some(other)),
            }
        }
        Ok(None)
    }

    /// Whether the text ends inside what starts at the cursor.
    pub fn ends_inside_rule(&mut self, engine: &mut Engine<'_>, modal: &Modal) -> Result<bool, Limit> {
        Ok(matches!(self.pass_skipped(engine, modal)?, Some(Lexed::Unmatched { ran_out: true })))
    }
}
