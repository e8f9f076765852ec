//! `#![indentation]`: Python's `NEWLINE`, `INDENT` and `DEDENT`, suspended inside brackets.

use super::{Cursor, Found, Piece, Scanner, Stop};
use crate::engine::{Engine, TokenSpan};
use crate::ids::IdVec;
use crate::tables::{Dfa, Layout, Tables, TerminalId};
use std::ops::Range;

crate::ids! {
    pub(super) struct BlockId;
}

/// The indentation of each block, and the block around it. Blocks stay, so that a cursor can go back.
pub(super) type Blocks = IdVec<BlockId, (Range<usize>, Option<BlockId>)>;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LineState {
    /// Whether this line's `INDENT` or `DEDENT`s are behind the cursor.
    begun: bool,
    open_brackets: u32,
    block: Option<BlockId>,
}

impl Cursor {
    /// Counts the brackets in a literal that has just been accepted.
    pub fn count_brackets(&mut self, tables: &Tables, terminal: TerminalId) {
        let open = &mut self.line.open_brackets;
        for byte in tables.terminals[terminal].literal.iter().flat_map(|literal| literal.bytes()) {
            match byte {
                b'(' | b'[' | b'{' => *open = open.saturating_add(1),
                b')' | b']' | b'}' => *open = open.saturating_sub(1),
                _ => {}
            }
        }
    }

    pub fn is_in_brackets(self) -> bool {
        self.line.open_brackets > 0
    }

    /// Forgets the open line and blocks, and returns whether there were any.
    pub fn close_layout(&mut self) -> bool {
        let line = std::mem::take(&mut self.line);
        line.begun || line.block.is_some()
    }

    /// This cursor, as if the tokens since `earlier` had opened and closed no brackets.
    pub fn with_brackets_of(mut self, earlier: Cursor) -> Self {
        self.line.open_brackets = earlier.line.open_brackets;
        self
    }
}

impl Scanner<'_> {
    pub(super) fn advance_in_layout(
        &mut self,
        engine: &mut Engine<'_>,
        dfa: &Dfa,
        layout: Layout,
    ) -> Result<bool, Stop> {
        if !self.cursor.line.begun && self.begin_line(engine, dfa, layout)? {
            return Ok(true);
        }
        let line = self.cursor.line;
        let line_break = loop {
            let start = self.cursor.offset;
            if start == self.text.len() {
                if !line.begun || line.open_brackets > 0 || self.open_ended {
                    return Ok(false);
                }
                break engine.last_end()..engine.last_end();
            }
            if self.piece_out_of_line(engine, dfa)? == Piece::Token {
                for &terminal in &engine.cache.token_of(engine.state).terminals {
                    self.cursor.count_brackets(engine.tables, terminal);
                }
                return Ok(true);
            }
            if line.open_brackets == 0
                && let Some(line_break) = self.line_break_in(start..self.cursor.offset)
            {
                self.cursor.offset = line_break.start;
                break line_break;
            }
        };
        let after = Cursor { offset: self.cursor.offset.max(line_break.end), line: LineState { begun: false, ..line } };
        self.offer(engine, layout.newline, line_break, after)
    }

    /// The line break in the white space that ends a skip. One inside a comment or after `\` does not end the line.
    fn line_break_in(&self, skip: Range<usize>) -> Option<Range<usize>> {
        let solid = self.text[skip.clone()].trim_end();
        let blank = skip.start + solid.len();
        let feed = blank + self.text[blank..skip.end].find('\n').filter(|_| solid != "\\")?;
        Some(feed - usize::from(self.text[skip.start..feed].ends_with('\r'))..feed + 1)
    }

    /// Passes blank lines and comments, then offers one `INDENT` or `DEDENT` if one is due.
    fn begin_line(&mut self, engine: &mut Engine<'_>, dfa: &Dfa, layout: Layout) -> Result<bool, Stop> {
        while let Some(end) = self.longest_skip(engine, dfa)? {
            self.cursor.offset = end;
        }
        let Cursor { offset, line } = self.cursor;
        let at_end = offset == self.text.len();
        if at_end && self.open_ended {
            return Ok(false);
        }
        let margin = if at_end { offset } else { self.text[..offset].rfind('\n').map_or(0, |feed| feed + 1) };
        let indentation = margin..offset - self.text[margin..offset].trim_start_matches([' ', '\t']).len();
        let of_block = |block: Option<BlockId>| block.map_or("", |block| &self.text[self.blocks[block].0.clone()]);
        let (new, current) = (&self.text[indentation.clone()], of_block(line.block));
        let outer = line.block.and_then(|block| self.blocks[block].1);
        let begun = Cursor { offset, line: LineState { begun: !at_end, ..line } };
        if new == current {
            self.cursor = begun;
            Ok(false)
        } else if new.starts_with(current) {
            let block = Some(self.blocks.push((indentation, line.block)));
            self.offer(
                engine,
                layout.indent,
                offset..offset,
                Cursor { offset, line: LineState { block, ..begun.line } },
            )
        } else if of_block(outer).starts_with(new) {
            let after = Cursor { offset, line: LineState { block: outer, ..line } };
            self.offer(engine, layout.dedent, engine.last_end()..engine.last_end(), after)
        } else {
            let cause = if current.starts_with(new) {
                "this line's indentation matches no block around it"
            } else {
                "this line's indentation mixes tabs and spaces differently from its block"
            };
            let found = Found { span: indentation, terminals: Vec::new(), vetoed: Vec::new(), after: begun };
            Err(Stop::Misaligned(Box::new(found), cause))
        }
    }

    pub(super) fn longest_skip(&self, engine: &mut Engine<'_>, dfa: &Dfa) -> Result<Option<usize>, Stop> {
        let mut end = dfa.longest_skip(&self.text[self.cursor.offset..]).map(|len| self.cursor.offset + len);
        for (index, function) in engine.tables.functions.iter().enumerate() {
            if function.terminal.is_none() {
                end = end.max(self.call(engine, index)?);
            }
        }
        Ok(end)
    }

    fn offer(
        &mut self,
        engine: &mut Engine<'_>,
        terminal: TerminalId,
        span: Range<usize>,
        after: Cursor,
    ) -> Result<bool, Stop> {
        if engine.push(terminal.alone(), TokenSpan::new(span.clone()))? {
            self.cursor = after;
            return Ok(true);
        }
        if self.cursor.offset == self.text.len() {
            return Err(Stop::Ended);
        }
        let span = if span.is_empty() { self.cursor.offset..self.cursor.offset } else { span };
        Err(Stop::Layout(Box::new(Found { span, terminals: vec![terminal], vetoed: Vec::new(), after })))
    }
}
