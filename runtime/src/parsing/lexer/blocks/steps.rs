//! The three steps before a token.
//!
//! What "the token" is depends on what the grammar accepts, and so on these steps. After step 1 there are several
//! *places* at which it could be offered: after an `OPEN`, where the engine stands, and the same after each further
//! `CLOSE`. Mostly the first of those takes the longest match of all, and that settles it. Otherwise each is tried on
//! the real engine, and taken back. With the text `->`:
//!
//! ```text
//! "x" (OPEN "-" Item CLOSE | "->" Item)      after an OPEN it is "-", and without one "->", which is longer and wins
//! ```
//!
//! Step 3 is taken only if it leads to a token, so that an error shows the block that it lies in.

use super::{Block, BlockState, Blocks, Phase};
use crate::common::cache::StateId;
use crate::parsing::engine::Engine;
use crate::parsing::lexer::cursor::{Cursor, End};
use crate::parsing::lexer::empty::take_empty;
use crate::parsing::lexer::layout::{offer, push};
use crate::parsing::lexer::source::{Read, Stop, TokenSource};
use crate::support::limits::Limit;
use crate::tables::{Owner, TerminalId, When};

/// The empty tokens that steps 2 and 3 put before a token.
#[derive(Clone, Copy)]
struct Place {
    closes: u32,
    opens: bool,
}

/// What the inner source finds at one place.
#[derive(Clone, Copy)]
struct Finding {
    place: Place,
    end: usize,
    sort: Sort,
    /// Whether it is the longest match of all, so that no later place can have a better one.
    is_best: bool,
}

/// At equal length, a later one beats an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sort {
    Skip,
    /// The match of a scan function. That is called only at its own place, so it outbids nothing.
    Scanned,
    Pattern,
    Literal,
}

impl Finding {
    /// Whether it wins over what an `earlier` place has. A pattern for free text, such as the rest of the line, would
    /// keep every block from opening, so a match with white space in it outbids only a skip.
    fn outbids(self, earlier: Self, cursor: &Cursor<'_>) -> bool {
        let is_word = || !cursor.text[cursor.offset..self.end].contains(char::is_whitespace);
        let rank = |finding: Self| (finding.end, finding.sort != Sort::Skip, finding.sort == Sort::Literal);
        self.sort >= Sort::Pattern && rank(self) > rank(earlier) && (earlier.sort == Sort::Skip || is_word())
    }
}

impl Blocks<'_> {
    /// Passes one skip, or gives the first token that the steps call for.
    #[inline(always)]
    pub(super) fn read_piece(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        if cursor.is_at_end() {
            return self.read_at_end(cursor, engine);
        } else if let Phase::Closing(count) = self.state.phase {
            return self.close_before_token(cursor, engine, count);
        }
        let may_open = engine.may_follow(self.layout.open);
        if may_open || self.state.phase == Phase::LineStart && self.visible().is_some() {
            if let Some(skip) = self.read_skip(cursor, engine)? {
                return Ok(skip);
            } else if let Some(terminal) = self.due_at_line_start(cursor, engine)? {
                return self.give(cursor, engine, terminal);
            } else if may_open && let Some(read) = self.read_opening(cursor, engine)? {
                return Ok(read);
            }
        }
        let start = cursor.offset;
        match self.inner.read_best(cursor, engine) {
            Ok(read) => Ok(self.noted(read, cursor, engine, start)),
            Err(Stop::Stuck) => match self.read_skip(cursor, engine)? {
                Some(skip) => Ok(skip),
                None => self.read_with_care(cursor, engine),
            },
            Err(stop) => Err(stop),
        }
    }

    /// Passes a skip, unless the steps would lead to a token here. They must not be taken for the column of a skip.
    #[inline]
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
                if unless_refused(this.give(cursor, engine, terminal))?.is_none() {
                    return Ok(false);
                }
            }
            Ok(this.choose_place(cursor, engine)?.is_some())
        })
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
            self.leave_block(engine);
        } else {
            offer(cursor, engine, terminal, cursor.offset..cursor.offset)?;
            self.state.phase = Phase::Inside;
        }
        Ok(Read::Token)
    }

    /// Step 2, if an `OPEN` can come. The token comes with that if the cursor takes several.
    #[inline(never)]
    fn read_opening(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Option<Read>, Stop> {
        let start = cursor.offset;
        let before = self.moment(cursor, engine);
        if !self.try_open(cursor, engine)? {
            return Ok(None);
        }
        let opened = self.moment(cursor, engine);
        let is_empty = take_empty(cursor, engine, cursor.gap)?;
        if !is_empty && unless_refused(self.inner.read_best(cursor, engine))? != Some(Read::Token) {
            self.go_back(cursor, engine, before);
            return self.read_with_care(cursor, engine).map(Some);
        }
        if !cursor.takes_several {
            self.go_back(cursor, engine, opened);
        } else if !is_empty {
            self.noted(Read::Token, cursor, engine, start);
        }
        Ok(Some(Read::Token))
    }

    /// Steps 2 and 3 in full.
    #[inline(never)]
    fn read_with_care(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let has_choice = engine.may_follow(self.layout.open) || engine.may_follow(self.layout.close);
        let place = if has_choice {
            self.choose_place(cursor, engine)?
        } else {
            None
        };
        match place {
            Some(Place { closes: closes @ 1.., .. }) => return self.close_before_token(cursor, engine, closes),
            Some(Place { opens: true, .. }) if self.try_open(cursor, engine)? => return Ok(Read::Token),
            _ => {}
        }
        let read = self.read_inner(cursor, engine);
        // The text is wrong. If nothing but a block could come, the error and its repair belong inside that block.
        if matches!(read, Err(Stop::Stuck))
            && engine.expected(cursor.gap)? == [self.layout.open]
            && self.try_open(cursor, engine)?
        {
            return Ok(Read::Token);
        }
        read
    }

    /// The place at which the token is taken. There is none if a skip wins, or nothing matches. It changes nothing.
    fn choose_place(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Option<Place>, Stop> {
        let best = self.tentatively(cursor, engine, |this, cursor, engine| {
            let mut best: Option<Finding> = None;
            let mut closes = 0;
            loop {
                for opens in [true, false] {
                    let place = Place { closes, opens };
                    let found =
                        this.tentatively(cursor, engine, |this, cursor, engine| this.find(cursor, engine, place))?;
                    let Some(found) = found else { continue };
                    if best.is_none_or(|earlier| found.outbids(earlier, cursor)) {
                        best = Some(found);
                    }
                    if found.is_best {
                        return Ok::<_, Stop>(best);
                    }
                }
                if !this.try_close(cursor, engine)? {
                    return Ok(best);
                }
                closes += 1;
            }
        })?;
        Ok(best.filter(|best| best.sort != Sort::Skip).map(|best| best.place))
    }

    /// Reads a piece at `place`, whose `CLOSE`s have been given. A skip counts only before any empty token.
    fn find(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        place: Place,
    ) -> Result<Option<Finding>, Stop> {
        if place.opens && !self.try_open(cursor, engine)? {
            return Ok(None);
        } else if take_empty(cursor, engine, cursor.gap)? {
            return Ok(Some(Finding {
                place,
                end: usize::MAX,
                sort: Sort::Scanned,
                is_best: true,
            }));
        }
        let best = unless_refused(self.inner.read_best(cursor, engine))?;
        let read = match best {
            Some(read) => Some(read),
            None => unless_refused(self.inner.read(cursor, engine))?,
        };
        let sort = match read {
            Some(Read::Token) => sort_of_last(engine),
            Some(Read::Skip(_)) if place.closes == 0 && !place.opens => Sort::Skip,
            _ => return Ok(None),
        };
        Ok(Some(Finding {
            place,
            end: cursor.offset,
            sort,
            is_best: best.is_some(),
        }))
    }

    #[inline(never)]
    fn read_inner(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let start = cursor.offset;
        let read = self.inner.read(cursor, engine)?;
        Ok(self.noted(read, cursor, engine, start))
    }

    /// Gives an `OPEN` if the column and the grammar allow it, whatever follows.
    fn try_open(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<bool, Limit> {
        if self.state.has_opened || !engine.may_follow(self.layout.open) {
            return Ok(false);
        }
        let column = self.column(cursor, engine)?;
        let is_inside = self.visible().is_none_or(|block| column > block);
        if !is_inside || !push(cursor, engine, self.layout.open, cursor.offset..cursor.offset)? {
            return Ok(false);
        }
        let BlockState { block: outer, open_brackets, outer_brackets, .. } = self.state;
        self.state.block = Some(self.blocks.intern(Block { column, outer, outer_brackets }));
        self.state.outer_brackets = open_brackets;
        self.state.has_opened = true;
        self.state.phase = Phase::Inside;
        self.show_column(engine);
        Ok(true)
    }

    /// Gives a `CLOSE` if the grammar allows it, and the block has a token.
    pub(super) fn try_close(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<bool, Limit> {
        let is_empty =
            engine.state == StateId::NONE || engine.cache.token_of(engine.state).terminals == [self.layout.open];
        let end = engine.last_end();
        let is_closed = !is_empty && self.visible().is_some() && push(cursor, engine, self.layout.close, end..end)?;
        if is_closed {
            self.leave_block(engine);
        }
        Ok(is_closed)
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

fn sort_of_last(engine: &Engine<'_>) -> Sort {
    let tables = engine.tables;
    let sort = |&terminal: &TerminalId| {
        let owner = Owner::Token(tables.plain(terminal));
        if tables.terminals[terminal].literal.is_some() {
            Sort::Literal
        } else if tables
            .functions
            .iter()
            .any(|function| function.owner == owner && function.scan.is_some())
        {
            Sort::Scanned
        } else {
            Sort::Pattern
        }
    };
    engine
        .cache
        .token_of(engine.state)
        .terminals
        .iter()
        .map(sort)
        .fold(Sort::Scanned, Sort::max)
}

/// What a trial has read, if anything. Only a stop that is no fault of the text is passed on.
#[inline(always)]
fn unless_refused(read: Result<Read, Stop>) -> Result<Option<Read>, Stop> {
    match read {
        Err(stop) if stop.is_fatal() => Err(stop),
        read => Ok(read.ok()),
    }
}
