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
//! 2. If the token lies to the right of that column, and the grammar accepts `OPEN` and then the token, it gives `OPEN`.
//! 3. Otherwise, if the grammar refuses the token but accepts `CLOSE`, it gives `CLOSE` and goes back to step 2.
//!
//! What "the token" is depends on what the grammar accepts, and so on these steps. So the last two are tried on the real
//! engine, and taken back. Step 3 is taken only if it leads to a token, so that an error shows the block that it lies in.

use super::cursor::{Cursor, End};
use super::empty::take_empty;
use super::layout::{Bracket, brackets, offer, push, with_brackets};
use super::source::{Fate, Found, Moment, PlaceVisitor, Read, Shift, States, Stop, TokenSource, answer_as_inner};
use crate::common::record::LexerState;
use crate::parsing::engine::Engine;
use crate::support::columns::{Column, Ruler, is_break};
use crate::support::intern::Interner;
use crate::support::limits::Limit;
use crate::tables::{Layout, Tables, TerminalId, TokenRole, When};

crate::ids! {
    struct BlockId;
}

pub(super) struct Blocks<'g, S> {
    inner: S,
    layout: &'g Layout,
    state: BlockState,
    /// Blocks stay when they close, so that a state can be restored.
    blocks: Interner<BlockId, Block>,
    states: States<(BlockState, LexerState)>,
    ruler: Ruler,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct BlockState {
    phase: Phase,
    /// The innermost open block.
    block: Option<BlockId>,
    open_brackets: u32,
    /// How many of those were open before that block was. Any further one hides it.
    outer_brackets: u32,
    /// Where recovery takes the text to be misaligned.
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
    /// It has had its `OPEN`.
    Opened,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Block {
    column: Column,
    outer: Option<BlockId>,
    /// The `outer_brackets` of that block.
    outer_brackets: u32,
}

impl<S: TokenSource> TokenSource for Blocks<'_, S> {
    #[inline(always)]
    fn read(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        if cursor.is_at_end() {
            return self.read_at_end(cursor, engine);
        }
        let may_be_due = match self.state.phase {
            Phase::LineStart => self.visible().is_some() || engine.may_follow(self.layout.open),
            Phase::Inside => engine.may_follow(self.layout.open),
            Phase::Closing(count) => return self.close_before_token(cursor, engine, count),
            Phase::Opened => false,
        };
        if !may_be_due {
            self.read_inner(cursor, engine)
        } else if let Some(skip) = self.read_skip(cursor, engine)? {
            Ok(skip)
        } else {
            self.take_steps(cursor, engine)
        }
    }

    fn run(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<(), Stop> {
        cursor.takes_several = true;
        while self.read(cursor, engine)? != Read::End {}
        Ok(())
    }

    fn checkpoint(&mut self) -> LexerState {
        self.states.number((self.state, self.inner.checkpoint()))
    }

    fn restore(&mut self, state: LexerState) {
        let (own, inner) = self.states.get(state);
        self.state = own;
        self.inner.restore(inner);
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
        if self.state.phase == Phase::Opened {
            return Ok(());
        }
        // A token that is missing may stand anywhere: at the end of the line before, or after further white space.
        let starts_line = self.state.phase == Phase::LineStart;
        let is_anywhere = starts_line || cursor.is_at_end() && cursor.end != End::BeforeToken;
        let may_start_item = starts_line && cursor.is_at_end() && cursor.end == End::Open;
        let column = self.column(cursor, engine)?;
        self.tentatively(cursor, engine, |this, cursor, engine| {
            loop {
                let may_open = is_anywhere || this.visible().is_none_or(|block| column > block);
                let empty_tokens = [(this.layout.open, may_open), (this.layout.line, may_start_item)];
                for (terminal, _) in empty_tokens.into_iter().filter(|&(_, may_come)| may_come) {
                    this.tentatively(cursor, engine, |_, cursor, engine| {
                        if push(cursor, engine, terminal, cursor.offset..cursor.offset)? {
                            visit(engine, cursor.gap)?;
                        }
                        Ok::<(), Limit>(())
                    })?;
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
            Some(TokenRole::OpensBlock) => self.state.phase = Phase::Opened,
            Some(TokenRole::StartsItem) => self.state.phase = Phase::Inside,
            Some(TokenRole::ClosesBlock) => self.leave_block(),
            Some(TokenRole::Text | TokenRole::EndsLine) | None => self.inner.pass(cursor, engine, found, fate)?,
        }
        self.forget_closing();
        self.show_column(engine);
        Ok(())
    }

    fn jump(&mut self, cursor: &mut Cursor<'_>, offset: usize) {
        self.inner.jump(cursor, offset);
        self.forget_closing();
    }

    fn assume(&mut self, engine: &mut Engine<'_>, made_up: TerminalId) {
        self.inner.assume(engine, made_up);
        self.count_brackets(engine.tables, made_up);
        self.show_column(engine);
        if self.state.phase != Phase::LineStart {
            self.state.phase = Phase::Inside;
        }
    }

    fn resume(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        resumption: u8,
    ) -> Result<Option<Read>, Limit> {
        self.inner.resume(cursor, engine, resumption)
    }

    fn shift(&mut self, shift: Shift) {
        self.state.shift = Some(shift);
    }

    fn close(&mut self) -> bool {
        self.inner.close() | std::mem::take(&mut self.state).block.is_some()
    }
}

/// The three steps.
impl<'g, S: TokenSource> Blocks<'g, S> {
    pub fn new(inner: S, layout: &'g Layout) -> Self {
        Self {
            inner,
            layout,
            state: BlockState::default(),
            blocks: Interner::default(),
            states: States::new(),
            ruler: Ruler::default(),
        }
    }

    /// Passes a skip, unless the steps would lead to a token here. They must not be taken for the column of a skip.
    #[inline(always)]
    fn read_skip(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Option<Read>, Stop> {
        let Cursor { offset: start, gap, .. } = *cursor;
        let Some(passed) = self.inner.pass_skip(cursor, engine)? else {
            return Ok(None);
        };
        let end = cursor.offset;
        let is_plain = passed.when == When::ALWAYS && engine.may_skip(gap)?;
        if !is_plain || self.inner.has_rival(cursor, engine, start)? {
            cursor.offset = start;
            cursor.gap = gap;
            if self.leads_to_token(cursor, engine)? {
                return Ok(None);
            } else if self.due_at_line_start(cursor, engine)?.is_none() {
                return self.read_inner(cursor, engine).map(Some);
            }
            // The inner source might take a token that the column rules out, so it is not asked again.
            if !engine.may_skip(gap)? || !engine.allows_skip(gap, passed.when)? {
                return Ok(None);
            }
            cursor.offset = end;
            cursor.gap = engine.with_skip(gap, passed.when);
        }
        self.note_skip(cursor, start);
        Ok(Some(Read::Skip(passed.skip)))
    }

    /// Whether the steps end in a token that starts at the cursor.
    #[inline(never)]
    fn leads_to_token(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<bool, Stop> {
        self.tentatively(cursor, engine, |this, cursor, engine| {
            while let Some(terminal) = this.due_at_line_start(cursor, engine)? {
                if !is_token(this.give(cursor, engine, terminal))? {
                    return Ok(false);
                }
            }
            Ok(this.opens_block(cursor, engine)? || this.takes_token(cursor, engine)?)
        })
    }

    /// Gives the first token that the steps call for, at a place where no skip stands.
    #[inline(always)]
    fn take_steps(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        if let Some(terminal) = self.due_at_line_start(cursor, engine)? {
            self.give(cursor, engine, terminal)
        } else if self.opens_block(cursor, engine)? {
            Ok(Read::Token)
        } else {
            self.read_inner(cursor, engine)
        }
    }

    /// Step 1.
    #[inline(always)]
    fn due_at_line_start(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>) -> Result<Option<TerminalId>, Limit> {
        let Some(block) = self.visible().filter(|_| self.state.phase == Phase::LineStart) else {
            return Ok(None);
        };
        Ok(match self.column(cursor, engine)? {
            column if column < block => Some(self.layout.close),
            column if column == block => Some(self.layout.line),
            _ => None,
        })
    }

    /// Gives a `NEXT` or a `CLOSE`, which the grammar must accept.
    #[inline(always)]
    fn give(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>, terminal: TerminalId) -> Result<Read, Stop> {
        if terminal == self.layout.close {
            offer(cursor, engine, terminal, engine.last_end()..engine.last_end())?;
            self.leave_block();
            self.show_column(engine);
        } else {
            offer(cursor, engine, terminal, cursor.offset..cursor.offset)?;
            self.state.phase = Phase::Inside;
        }
        Ok(Read::Token)
    }

    /// Step 2. It gives the `OPEN`, and the token too if the cursor takes several, or else changes nothing.
    #[inline(always)]
    fn opens_block(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<bool, Stop> {
        if !engine.may_follow(self.layout.open) {
            return Ok(false);
        }
        let before = self.moment(cursor, engine);
        if !self.try_open(cursor, engine)? {
            return Ok(false);
        }
        let is_right = if cursor.takes_several {
            self.takes_token(cursor, engine)?
        } else {
            self.tentatively(cursor, engine, Self::takes_token)?
        };
        if !is_right {
            self.go_back(cursor, engine, before);
        }
        Ok(is_right)
    }

    /// Gives an `OPEN` if the column and the grammar allow it, whatever follows.
    fn try_open(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<bool, Limit> {
        let column = self.column(cursor, engine)?;
        let is_inside = self.visible().is_none_or(|block| column > block);
        if !is_inside || !push(cursor, engine, self.layout.open, cursor.offset..cursor.offset)? {
            return Ok(false);
        }
        let BlockState { block: outer, open_brackets, outer_brackets, .. } = self.state;
        self.state.block = Some(self.blocks.intern(Block { column, outer, outer_brackets }));
        self.state.outer_brackets = open_brackets;
        self.state.phase = Phase::Opened;
        self.show_column(engine);
        Ok(true)
    }

    fn try_close(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<bool, Limit> {
        let end = engine.last_end();
        let is_closed = self.visible().is_some() && push(cursor, engine, self.layout.close, end..end)?;
        if is_closed {
            self.leave_block();
            self.show_column(engine);
        }
        Ok(is_closed)
    }

    /// Whether a scan function or the inner source gives a token. If not, it may have passed a skip.
    #[inline(never)]
    fn takes_token(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<bool, Stop> {
        let start = cursor.offset;
        if engine.script.is_some() && take_empty(cursor, engine, cursor.gap)? {
            return Ok(true);
        }
        let is_taken = is_token(self.inner.read(cursor, engine))?;
        if is_taken {
            self.note_token(cursor, engine, start);
        }
        Ok(is_taken)
    }

    #[inline(always)]
    fn read_inner(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let start = cursor.offset;
        match self.inner.read(cursor, engine) {
            Ok(Read::Token) => {
                self.note_token(cursor, engine, start);
                Ok(Read::Token)
            }
            Ok(read) => {
                self.note_skip(cursor, start);
                Ok(read)
            }
            Err(Stop::Stuck) if self.state.phase != Phase::Opened => self.after_refusal(cursor, engine),
            Err(stop) => Err(stop),
        }
    }

    /// Step 3.
    #[inline(never)]
    fn after_refusal(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let count = self.tentatively(cursor, engine, |this, cursor, engine| {
            let mut count = 0;
            while this.try_close(cursor, engine)? {
                count += 1;
                if this.opens_block(cursor, engine)? || this.tentatively(cursor, engine, Self::takes_token)? {
                    return Ok(Some(count));
                }
            }
            Ok::<_, Stop>(None)
        })?;
        if let Some(count) = count {
            return self.close_before_token(cursor, engine, count);
        }
        // The text is wrong. If nothing but a block could come, the error and its repair belong inside that block.
        if engine.expected(cursor.gap)? == [self.layout.open] && self.try_open(cursor, engine)? {
            return Ok(Read::Token);
        }
        Err(Stop::Stuck)
    }

    /// Gives the first of `count` tokens `CLOSE`.
    fn close_before_token(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        count: u32,
    ) -> Result<Read, Stop> {
        self.give(cursor, engine, self.layout.close)?;
        self.state.phase = if count > 1 {
            Phase::Closing(count - 1)
        } else {
            Phase::Inside
        };
        Ok(Read::Token)
    }

    fn read_at_end(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let due = match cursor.end {
            End::Closed => self.state.block.map(|_| self.layout.close),
            End::BeforeToken => self.due_at_line_start(cursor, engine)?,
            End::Open => None,
        };
        due.map_or(Ok(Read::End), |terminal| self.give(cursor, engine, terminal))
    }
}

/// The state.
impl<S: TokenSource> Blocks<'_, S> {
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

    /// The cursor has just passed a token of the inner source from `start`.
    #[inline(always)]
    fn note_token(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>, start: usize) {
        if let Some(terminal) = with_brackets(engine, self.layout, cursor.text, start..cursor.offset) {
            self.count_brackets(engine.tables, terminal);
            self.show_column(engine);
        }
        let ends_line = is_break(&cursor.text.as_bytes()[cursor.offset - 1]);
        self.state.phase = if ends_line { Phase::LineStart } else { Phase::Inside };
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

    fn leave_block(&mut self) {
        if let Some(block) = self.state.block {
            self.state.leave(self.blocks[block]);
        }
    }

    /// After an edit, another token comes than the one that step 3 has found.
    fn forget_closing(&mut self) {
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

/// Whether a trial has read a token. Only a stop that is no fault of the text is passed on.
#[inline(always)]
fn is_token(read: Result<Read, Stop>) -> Result<bool, Stop> {
    match read {
        Err(stop) if stop.is_fatal() => Err(stop),
        read => Ok(matches!(read, Ok(Read::Token))),
    }
}
