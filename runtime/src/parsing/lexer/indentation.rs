//! `#![indentation]`: a source that adds Python's `NEWLINE`, `INDENT` and `DEDENT` to the tokens of another.
//!
//! ```text
//! if a:        "if" NAME ":" NEWLINE
//!     f(1,     INDENT NAME "(" NUMBER ","
//!       2)     NUMBER ")" NEWLINE
//! b            DEDENT NAME NEWLINE
//! ```
//!
//! The inner source reads each line, and a line break that it skips becomes a `NEWLINE`, unless a bracket is open. This
//! source reads the white space at the start of a line. The indentation of each open block starts with that of the
//! block around it, and is compared as text, so a tab never equals spaces.

use super::cursor::{Cursor, End};
use super::layout::{Bracket, brackets, offer, push, with_brackets};
use super::source::{Fate, Found, PassedSkip, Read, States, Stop, TokenSource, answer_as_inner};
use crate::common::record::LexerState;
use crate::parsing::engine::{Engine, Gap};
use crate::support::columns::is_break;
use crate::support::ids::Id;
use crate::support::intern::Interner;
use crate::support::limits::Limit;
use crate::support::lines::line_breaks;
use crate::tables::{Layout, SkipId, Tables, TerminalId, TokenRole};
use std::ops::Range;

crate::ids! {
    struct BlockId;
}

pub(super) struct Indentation<'g, 's, S> {
    inner: S,
    layout: &'g Layout,
    text: &'s str,
    state: LineState,
    /// Blocks stay when they close, so that a state can be restored.
    blocks: Interner<BlockId, Block<'s>>,
    /// The open brackets, the block, and the state of the inner source.
    states: States<(u32, Option<BlockId>, LexerState)>,
}

#[derive(Clone, Copy, Default)]
struct LineState {
    phase: Phase,
    open_brackets: u32,
    /// The innermost open block.
    block: Option<BlockId>,
}

/// How far the cursor is in its line.
#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    /// Among the blank lines and comments before the first token.
    #[default]
    Blank,
    /// At the first token, before which an `INDENT` or `DEDENT`s may be due.
    Indenting,
    Inside,
    /// At the line break.
    Ending,
}

const PHASES: [Phase; 4] = [Phase::Blank, Phase::Indenting, Phase::Inside, Phase::Ending];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Block<'s> {
    indentation: &'s str,
    outer: Option<BlockId>,
    /// Whether recovery deleted its `INDENT`, so that it has no `DEDENT` either.
    is_silent: bool,
}

/// What indentation may have been meant as, if it lies between that of two blocks.
#[derive(Clone, Copy)]
enum Meant {
    /// That of the inner block, with a slip in this one line.
    InnerOnce,
    /// That of the inner block, from here on.
    Inner,
    /// That of the outer block, until a line has its old one.
    Outer,
}

const NEARER_INNER: [Meant; 3] = [Meant::InnerOnce, Meant::Inner, Meant::Outer];
const NEARER_OUTER: [Meant; 3] = [Meant::Outer, Meant::InnerOnce, Meant::Inner];

impl<S: TokenSource> TokenSource for Indentation<'_, '_, S> {
    #[inline(always)]
    fn read(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        match self.state.phase {
            Phase::Inside => self.read_inside(cursor, engine),
            Phase::Blank => self.read_blank(cursor, engine),
            Phase::Indenting => self.indent(cursor, engine),
            Phase::Ending => {
                let len = if cursor.rest().starts_with("\r\n") { 2 } else { 1 };
                self.end_line(cursor, engine, cursor.offset..cursor.offset + len)
            }
        }
    }

    #[inline(always)]
    fn checkpoint(&mut self) -> LexerState {
        // The phase changes several times a line, so it is added to the number and not looked up with the rest.
        let LineState { phase, open_brackets, block } = self.state;
        let rest = self.states.number((open_brackets, block, self.inner.checkpoint()));
        LexerState::new(rest.index() * PHASES.len() + phase as usize)
    }

    fn restore(&mut self, state: LexerState) {
        let (open_brackets, block, inner) = self.states.get(LexerState::new(state.index() / PHASES.len()));
        self.state = LineState {
            phase: PHASES[state.index() % PHASES.len()],
            open_brackets,
            block,
        };
        self.inner.restore(inner);
    }

    answer_as_inner!();

    fn notes(&self, cursor: &Cursor<'_>, tables: &Tables, expected: &[TerminalId]) -> Vec<String> {
        let mut notes = self.inner.notes(cursor, tables, expected);
        if self.state.open_brackets > 0 && expected.contains(&self.layout.line) {
            notes.push("no line ends while a bracket is open".to_owned());
        }
        notes
    }

    fn pass(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        found: &Found,
        fate: Fate,
    ) -> Result<(), Limit> {
        match found.terminals.first().map(|&terminal| engine.tables.terminals[terminal].role) {
            Some(TokenRole::EndsLine) => self.leave_line(cursor, found.span.end),
            Some(TokenRole::OpensBlock) => self.open_block(cursor, self.state.block, fate == Fate::Deleted),
            Some(TokenRole::ClosesBlock) => self.state.block = self.outer(self.state.block),
            // This is indentation that matches no block. It becomes that of the innermost.
            None if self.state.phase == Phase::Indenting && found.span.end <= cursor.offset => {
                self.open_block(cursor, self.outer(self.state.block), false);
            }
            Some(TokenRole::Text | TokenRole::StartsItem) | None => self.inner.pass(cursor, engine, found, fate)?,
        }
        Ok(())
    }

    fn jump(&mut self, cursor: &mut Cursor<'_>, offset: usize) {
        self.inner.jump(cursor, offset);
        self.state.phase = match self.state.phase {
            Phase::Blank | Phase::Indenting => Phase::Blank,
            Phase::Inside | Phase::Ending => Phase::Inside,
        };
    }

    fn assume(&mut self, engine: &mut Engine<'_>, made_up: TerminalId) {
        self.inner.assume(engine, made_up);
        self.count_brackets(engine.tables, made_up);
        if self.state.open_brackets > 0 {
            self.state.phase = Phase::Inside;
        }
    }

    fn resume(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        resumption: u8,
    ) -> Result<Option<Read>, Limit> {
        if self.state.phase != Phase::Indenting {
            return self.inner.resume(cursor, engine, resumption);
        }
        let inner = self.state.block;
        let outer = self.outer(inner);
        let between = self.indentation_of(inner).len() + self.indentation_of(outer).len();
        let resumptions = if 2 * self.indentation_at(cursor).len() < between {
            NEARER_OUTER
        } else {
            NEARER_INNER
        };
        match resumptions[usize::from(resumption)] {
            Meant::InnerOnce => self.state.phase = Phase::Inside,
            Meant::Inner => self.open_block(cursor, outer, false),
            Meant::Outer => {
                let end = engine.last_end();
                if !push(cursor, engine, self.layout.close, end..end)? {
                    return Ok(None);
                }
                self.open_block(cursor, outer, true);
                return Ok(Some(Read::Token));
            }
        }
        Ok(Some(Read::Skip(None)))
    }

    fn close(&mut self) -> bool {
        let LineState { phase, block, .. } = std::mem::take(&mut self.state);
        self.inner.close() | matches!(phase, Phase::Inside | Phase::Ending) | block.is_some()
    }
}

impl<'g, 's, S: TokenSource> Indentation<'g, 's, S> {
    pub fn new(inner: S, layout: &'g Layout, text: &'s str) -> Self {
        Self {
            inner,
            layout,
            text,
            state: LineState::default(),
            blocks: Interner::default(),
            states: States::new(),
        }
    }

    #[inline(always)]
    fn read_inside(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let start = cursor.offset;
        let read = self.inner.read(cursor, engine)?;
        match read {
            Read::Token => {
                if let Some(terminal) = with_brackets(engine, self.layout, self.text, start..cursor.offset) {
                    self.count_brackets(engine.tables, terminal);
                }
            }
            _ if self.state.open_brackets > 0 => {}
            Read::Skip(_) => {
                if let Some(line_break) = line_break_in(self.text, start..cursor.offset) {
                    cursor.offset = line_break;
                    self.state.phase = Phase::Ending;
                }
            }
            // The last line needs no line break.
            Read::End if cursor.end == End::Closed => {
                return self.end_line(cursor, engine, engine.last_end()..engine.last_end());
            }
            Read::End => {}
        }
        Ok(read)
    }

    #[inline(always)]
    fn count_brackets(&mut self, tables: &Tables, terminal: TerminalId) {
        let open = &mut self.state.open_brackets;
        for bracket in brackets(tables, terminal) {
            *open = match bracket {
                Bracket::Opening => open.saturating_add(1),
                Bracket::Closing => open.saturating_sub(1),
            };
        }
    }

    fn end_line(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>, span: Range<usize>) -> Result<Read, Stop> {
        offer(cursor, engine, self.layout.line, span.clone())?;
        self.leave_line(cursor, span.end);
        Ok(Read::Token)
    }

    fn leave_line(&mut self, cursor: &mut Cursor<'_>, end: usize) {
        cursor.offset = end.max(cursor.offset);
        cursor.gap = Gap::SPACED;
        self.state.phase = Phase::Blank;
    }

    /// Passes white space or a comment before the first token of a line, or else goes on to the indentation.
    fn read_blank(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        if self
            .text
            .as_bytes()
            .get(cursor.offset)
            .is_some_and(|byte| is_blank(byte) || is_break(byte))
        {
            if cursor.is_recorded {
                return self.record_white_space(cursor, engine).map(Read::Skip);
            }
            cursor.skip_to(self.end_of_white_space(cursor.offset..self.text.len()));
            return Ok(Read::Skip(None));
        }
        if let Some(comment) = self.pass_comment(cursor, engine)? {
            cursor.gap = engine.with_skip(cursor.gap, comment.when);
            return Ok(Read::Skip(comment.skip));
        }
        self.indent(cursor, engine)
    }

    fn end_of_white_space(&self, within: Range<usize>) -> usize {
        let bytes = &self.text.as_bytes()[within.clone()];
        within.start + bytes.iter().take_while(|&byte| is_blank(byte) || is_break(byte)).count()
    }

    /// White space is skipped here even if a token could match it. A record gets it as the grammar's skips divide it.
    fn record_white_space(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Option<SkipId>, Stop> {
        let start = cursor.offset;
        let state = self.inner.checkpoint();
        let passed = self.inner.pass_skip(cursor, engine);
        self.inner.restore(state);
        let skip = match passed {
            Ok(Some(passed)) => passed.skip,
            Err(stop @ Stop::Limit(_)) => return Err(stop),
            // A plain parse would not have asked, so a function's complaint does not count.
            Ok(None) | Err(_) => {
                cursor.skip_to(self.end_of_white_space(start..self.text.len()));
                return Ok(None);
            }
        };
        let end = cursor.offset;
        let end_of_white_space = self.end_of_white_space(start..end);
        if end_of_white_space == end {
            return Ok(skip);
        }
        // It is a comment that takes the indentation with it, if the parse passes the rest of it as a comment too.
        cursor.skip_to(end_of_white_space);
        match self.pass_comment(cursor, engine) {
            Ok(Some(_)) if cursor.offset == end => return Ok(skip),
            Err(stop) if stop.is_fatal() => return Err(stop),
            _ => {}
        }
        cursor.skip_to(end_of_white_space);
        self.inner.restore(state);
        Ok(None)
    }

    /// Passes a skip at the start of a line, unless the grammar would take a token there.
    #[inline(always)]
    fn pass_comment(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Option<PassedSkip>, Stop> {
        let Cursor { offset: start, gap, .. } = *cursor;
        let inner_before = self.inner.checkpoint();
        let Some(passed) = self.inner.pass_skip(cursor, engine)? else {
            return Ok(None);
        };
        if !self.inner.has_rival(cursor, engine, start)? {
            return Ok(Some(passed));
        }
        // What the grammar accepts depends on the indentation, so the line is tried as one that has a token.
        let end = cursor.offset;
        let after_comment = self.checkpoint();
        let mark = engine.mark();
        cursor.skip_to(start);
        self.inner.restore(inner_before);
        let has_token = self.starts_with_token(cursor, engine)?;
        engine.rewind(mark);
        self.restore(after_comment);
        cursor.gap = gap;
        if !has_token {
            cursor.skip_to(end);
            return Ok(Some(passed));
        }
        cursor.offset = start;
        self.inner.restore(inner_before);
        Ok(None)
    }

    /// Whether the grammar takes this line's indentation, and then a token.
    fn starts_with_token(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<bool, Stop> {
        let mut read_first = || {
            while self.state.phase != Phase::Inside {
                engine.spend(1)?;
                self.indent(cursor, engine)?;
            }
            self.inner.read(cursor, engine)
        };
        match read_first() {
            Err(stop) if stop.is_fatal() => Err(stop),
            read => Ok(matches!(read, Ok(Read::Token))),
        }
    }

    /// Offers one `INDENT` or `DEDENT` if one is due, and else enters the line. After a `DEDENT`, the next call
    /// compares the same indentation with the next block out.
    fn indent(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let has_no_line = cursor.is_at_end() && cursor.end != End::BeforeToken;
        if has_no_line && cursor.end == End::Open {
            return Ok(Read::End);
        }
        self.state.phase = Phase::Indenting;
        let span = self.indentation_at(cursor);
        let new = &self.text[span.clone()];
        while let Some(block) = self.state.block.map(|block| self.blocks[block])
            && block.is_silent
            && !new.starts_with(block.indentation)
        {
            self.state.block = block.outer;
        }
        let current = self.indentation_of(self.state.block);
        let outer = self.outer(self.state.block);
        if new == current {
            if has_no_line {
                return Ok(Read::End);
            }
            self.state.phase = Phase::Inside;
            Ok(Read::Skip(None))
        } else if new.starts_with(current) {
            offer(cursor, engine, self.layout.open, cursor.offset..cursor.offset)?;
            self.enter(Block {
                indentation: new,
                outer: self.state.block,
                is_silent: false,
            });
            Ok(Read::Token)
        } else if self.indentation_of(outer).starts_with(new) {
            offer(cursor, engine, self.layout.close, engine.last_end()..engine.last_end())?;
            self.state.block = outer;
            Ok(Read::Token)
        } else {
            let cause = if current.starts_with(new) {
                "this line's indentation matches no block around it"
            } else {
                "this line's indentation mixes tabs and spaces differently from its block"
            };
            Err(Stop::faulty(span, cause, NEARER_INNER.len() as u8))
        }
    }

    /// The indentation of the cursor's line. The end of the input has none, and so closes all blocks.
    fn indentation_at(&self, cursor: &Cursor<'_>) -> Range<usize> {
        if cursor.is_at_end() && cursor.end != End::BeforeToken {
            return cursor.offset..cursor.offset;
        }
        let before = &self.text.as_bytes()[..cursor.offset];
        let first_blank = before.iter().rposition(|byte| !is_blank(byte)).map_or(0, |other| other + 1);
        if before[..first_blank].last().is_none_or(is_break) {
            return first_blank..cursor.offset;
        }
        // A comment stands before the first token.
        let start = before.iter().rposition(is_break).map_or(0, |line_break| line_break + 1);
        start..start + before[start..].iter().take_while(|&byte| is_blank(byte)).count()
    }

    /// Enters the cursor's line as the first of a block inside `outer`.
    fn open_block(&mut self, cursor: &Cursor<'_>, outer: Option<BlockId>, is_silent: bool) {
        let indentation = &self.text[self.indentation_at(cursor)];
        self.enter(Block { indentation, outer, is_silent });
    }

    fn enter(&mut self, block: Block<'s>) {
        self.state.block = Some(self.blocks.intern(block));
        self.state.phase = Phase::Inside;
    }

    fn indentation_of(&self, block: Option<BlockId>) -> &'s str {
        block.map_or("", |block| self.blocks[block].indentation)
    }

    fn outer(&self, block: Option<BlockId>) -> Option<BlockId> {
        self.blocks[block?].outer
    }
}

/// Where the line break starts in the white space that ends a skip. One inside a comment or after `\` ends no line.
#[inline(always)]
fn line_break_in(text: &str, skip: Range<usize>) -> Option<usize> {
    match &text.as_bytes()[skip.clone()] {
        b" " => None,
        b"\n" => Some(skip.start),
        _ => {
            let solid = text[skip.clone()].trim_end();
            let last_byte = line_breaks(text, skip.start + solid.len()..skip.end)
                .next()
                .filter(|_| solid != "\\")?;
            Some(
                last_byte
                    - usize::from(text[skip.start..last_byte].ends_with('\r') && text[last_byte..].starts_with('\n')),
            )
        }
    }
}

fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t')
}
