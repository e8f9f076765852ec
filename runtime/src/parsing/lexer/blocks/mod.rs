//! `#![blocks]`: a source that adds `OPEN`, `NEXT` and `CLOSE` to the tokens of another, by their columns.
//!
//! ```text
//! f = let a = 1        OPEN NAME "=" "let" OPEN NAME "=" N
//!         b = 2 in a   NEXT NAME "=" N CLOSE "in" NAME
//! g = 3                NEXT NAME "=" N CLOSE
//! ```
//!
//! Before each token it takes three steps:
//!
//! 1. If the token is the first on its line, it gives `CLOSE` for each block to the right of the token, and then `NEXT`
//!    if the token stands in the column of the innermost.
//! 2. If the token lies to the right of that column, and the grammar accepts `OPEN` and then the token, it gives
//!    `OPEN`.
//! 3. Otherwise, if the grammar refuses the token but accepts `CLOSE`, it gives `CLOSE` and goes back to step 2.
//!
//! This file keeps the blocks, and `steps` takes those steps.

mod steps;

use super::contextual::Contextual;
use super::cursor::{Cursor, End};
use super::layout::{Bracket, brackets, push, with_brackets};
use super::source::{Fate, Found, Moment, PlaceVisitor, Read, Shift, States, Stop, TokenSource, answer_as_inner};
use crate::common::record::LexerState;
use crate::parsing::engine::Engine;
use crate::support::columns::{Column, Ruler, is_break};
use crate::support::intern::Interner;
use crate::support::limits::Limit;
use crate::tables::{Layout, Tables, TerminalId, TokenRole};

crate::ids! {
    struct BlockId;
}

pub(super) struct Blocks<'g> {
    /// It has no state, so there is none to keep for it.
    inner: Contextual<'g>,
    layout: &'g Layout,
    state: BlockState,
    /// Blocks stay when they close, so that a state can be restored.
    blocks: Interner<BlockId, Block>,
    states: States<BlockState>,
    ruler: Ruler,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct BlockState {
    phase: Phase,
    /// Whether the next token has had its `OPEN`. With an empty token in each, blocks could else open there for ever.
    has_opened: bool,
    /// The innermost open block.
    block: Option<BlockId>,
    open_brackets: u32,
    /// How many of those were open before that block was. Any further one hides it.
    outer_brackets: u32,
    /// The lines that recovery takes to stand in other columns.
    shift: Option<Shift>,
}

/// How far the steps for the next token have come.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Phase {
    /// It is the first on its line, and step 1 may have more to give.
    #[default]
    LineStart,
    Inside,
    /// Step 3 has found that it comes after so many more `CLOSE`s.
    Closing(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Block {
    column: Column,
    outer: Option<BlockId>,
    /// The `outer_brackets` of that block.
    outer_brackets: u32,
}

impl TokenSource for Blocks<'_> {
    #[inline(always)]
    fn read(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        self.read_piece(cursor, engine)
    }

    fn run(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<(), Stop> {
        cursor.takes_several = true;
        while self.read(cursor, engine)? != Read::End {}
        Ok(())
    }

    fn checkpoint(&mut self) -> LexerState {
        self.states.number(self.state)
    }

    fn restore(&mut self, state: LexerState) {
        self.state = self.states.get(state);
    }

    answer_as_inner!();

    fn notes(&self, cursor: &Cursor<'_>, tables: &Tables, expected: &[TerminalId]) -> Vec<String> {
        let mut notes = self.inner.notes(cursor, tables, expected);
        if self.state.block.is_some() && self.visible().is_none() && expected.contains(&self.layout.line) {
            notes.push("an open bracket hides the blocks around it".to_owned());
        }
        notes
    }

    fn visit_places(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        visit: &mut PlaceVisitor<'_>,
    ) -> Result<(), Limit> {
        visit(engine, cursor.gap)?;
        // A token that is missing may stand anywhere: at the end of the line before, or after further white space.
        let starts_line = self.state.phase == Phase::LineStart;
        let is_anywhere = starts_line || cursor.is_at_end() && cursor.end != End::BeforeToken;
        let may_start_item = starts_line && cursor.is_at_end() && cursor.end == End::Open;
        let column = self.column(cursor, engine)?;
        self.tentatively(cursor, engine, |this, cursor, engine| {
            loop {
                let may_open = is_anywhere || this.visible().is_none_or(|block| column > block);
                if may_open {
                    this.visit_after(this.layout.open, cursor, engine, visit)?;
                }
                if may_start_item {
                    this.visit_after(this.layout.line, cursor, engine, visit)?;
                }
                if !this.try_close(cursor, engine)? {
                    return Ok(());
                }
                visit(engine, cursor.gap)?;
            }
        })
    }

    fn open_columns(&self) -> Vec<Column> {
        let mut state = self.state;
        let mut columns = Vec::new();
        while let Some(block) = state.visible_block() {
            columns.push(self.blocks[block].column);
            state.leave(self.blocks[block]);
        }
        columns
    }

    fn pass(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        found: &Found,
        fate: Fate,
    ) -> Result<(), Limit> {
        match found.terminals.first().map(|&terminal| engine.tables.terminals[terminal].role) {
            Some(TokenRole::StartsItem | TokenRole::OpensBlock) => self.state.phase = Phase::Inside,
            Some(TokenRole::ClosesBlock) => self.leave_block(engine),
            Some(TokenRole::Text | TokenRole::EndsLine) | None => self.inner.pass(cursor, engine, found, fate)?,
        }
        self.forget_token();
        Ok(())
    }

    fn jump(&mut self, cursor: &mut Cursor<'_>, offset: usize) {
        self.inner.jump(cursor, offset);
        self.forget_token();
    }

    fn assume(&mut self, engine: &mut Engine<'_>, made_up: TerminalId) {
        self.count_brackets(engine.tables, made_up);
        self.show_column(engine);
        self.forget_token();
    }

    fn shift(&mut self, shift: Shift) {
        self.state.shift = Some(shift);
    }

    fn close(&mut self) -> bool {
        std::mem::take(&mut self.state).block.is_some()
    }
}

impl<'g> Blocks<'g> {
    pub fn new(inner: Contextual<'g>, layout: &'g Layout) -> Self {
        Self {
            inner,
            layout,
            state: BlockState::default(),
            blocks: Interner::default(),
            states: States::new(),
            ruler: Ruler::default(),
        }
    }

    /// Calls `visit` after an `empty` token, if the grammar accepts that. It changes nothing.
    fn visit_after(
        &mut self,
        empty: TerminalId,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        visit: &mut PlaceVisitor<'_>,
    ) -> Result<(), Limit> {
        self.tentatively(cursor, engine, |_, cursor, engine| {
            if push(cursor, engine, empty, cursor.offset..cursor.offset)? {
                visit(engine, cursor.gap)?;
            }
            Ok(())
        })
    }

    /// The column of the innermost block, unless a bracket hides that.
    #[inline(always)]
    fn visible(&self) -> Option<Column> {
        Some(self.blocks[self.state.visible_block()?].column)
    }

    /// Lets the user's functions see a change of that.
    #[inline(always)]
    fn show_column(&self, engine: &mut Engine<'_>) {
        engine.standpoint.block_column = self.visible();
    }

    /// The column of the cursor, as far as recovery has moved it.
    #[inline(always)]
    fn column(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>) -> Result<Column, Limit> {
        let mut read = 0;
        let column = self.ruler.column(cursor.text, cursor.offset, &mut read);
        engine.spend(Ruler::steps(read))?;
        Ok(match self.state.shift {
            Some(Shift { by, end }) if cursor.offset < end => {
                Column((i64::from(column.0) + by).clamp(1, u32::MAX.into()) as u32)
            }
            _ => column,
        })
    }

    /// Learns that the inner source has `read` a piece from `start`, and returns that.
    #[inline(always)]
    fn noted(&mut self, read: Read, cursor: &Cursor<'_>, engine: &mut Engine<'_>, start: usize) -> Read {
        if read != Read::Token {
            self.note_skip(cursor, start);
            return read;
        }
        if let Some(terminal) = with_brackets(engine, self.layout, cursor.text, start..cursor.offset) {
            self.count_brackets(engine.tables, terminal);
            self.show_column(engine);
        }
        self.state.has_opened = false;
        let ends_line = is_break(&cursor.text.as_bytes()[cursor.offset - 1]);
        self.state.phase = if ends_line { Phase::LineStart } else { Phase::Inside };
        read
    }

    /// The cursor has just passed a skip from `start`.
    #[inline(always)]
    fn note_skip(&mut self, cursor: &Cursor<'_>, start: usize) {
        if cursor.text.as_bytes()[start..cursor.offset].iter().any(is_break) {
            self.state.phase = Phase::LineStart;
            // Two parses that differ only in a shift which lies behind them are alike again.
            self.state.shift.take_if(|shift| shift.end <= cursor.offset);
        }
    }

    fn count_brackets(&mut self, tables: &Tables, terminal: TerminalId) {
        let state = &mut self.state;
        for bracket in brackets(tables, terminal) {
            state.open_brackets = match bracket {
                Bracket::Opening => state.open_brackets.saturating_add(1),
                Bracket::Closing => state.open_brackets.saturating_sub(1),
            };
            state.outer_brackets = state.outer_brackets.min(state.open_brackets);
        }
    }

    fn leave_block(&mut self, engine: &mut Engine<'_>) {
        if let Some(block) = self.state.block {
            self.state.leave(self.blocks[block]);
        }
        self.show_column(engine);
    }

    /// After an edit, another token comes than the one that the steps were taken for.
    fn forget_token(&mut self) {
        self.state.has_opened = false;
        if let Phase::Closing(_) = self.state.phase {
            self.state.phase = Phase::Inside;
        }
    }

    #[inline(always)]
    fn moment(&mut self, cursor: &Cursor<'_>, engine: &Engine<'_>) -> (Moment, BlockState) {
        (Moment::of(&mut self.inner, cursor, engine), self.state)
    }

    #[inline(always)]
    fn go_back(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>, (moment, state): (Moment, BlockState)) {
        moment.restore(&mut self.inner, cursor, engine);
        self.state = state;
    }

    /// Runs `trial`, and takes back all that it did.
    #[inline(always)]
    fn tentatively<'s, 'e, V>(
        &mut self,
        cursor: &mut Cursor<'s>,
        engine: &mut Engine<'e>,
        trial: impl FnOnce(&mut Self, &mut Cursor<'s>, &mut Engine<'e>) -> V,
    ) -> V {
        let before = self.moment(cursor, engine);
        let value = trial(self, cursor, engine);
        self.go_back(cursor, engine, before);
        value
    }
}

impl BlockState {
    #[inline(always)]
    fn visible_block(&self) -> Option<BlockId> {
        self.block.filter(|_| self.open_brackets == self.outer_brackets)
    }

    fn leave(&mut self, innermost: Block) {
        self.block = innermost.outer;
        // A bracket that was open around the outer block may have closed inside this one.
        self.outer_brackets = self.outer_brackets.min(innermost.outer_brackets);
    }
}
