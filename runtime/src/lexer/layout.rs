//! `#![indentation]`: Python's `NEWLINE`, `INDENT` and `DEDENT`, suspended inside brackets.

use super::{Cursor, End, Found, Piece, Scanner, Stop, glance};
use crate::bits::BitSet;
use crate::chart::TokenSpan;
use crate::engine::{Engine, Gap};
use crate::ids::IdVec;
use crate::lines::line_breaks;
use crate::tables::{Dfa, Layout, Outcome, Tables, TerminalId, TerminalSetId};
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

crate::ids! {
    pub(super) struct BlockId;
}

#[derive(Default)]
pub(super) struct Blocks {
    /// Blocks stay when they close, so that a cursor can go back.
    all: IdVec<BlockId, Block>,
    /// The terminals that may start a line, worked out on first use.
    starters: Option<Arc<BitSet<TerminalId>>>,
}

struct Block {
    indentation: Range<usize>,
    outer: Option<BlockId>,
    /// Whether recovery deleted its `INDENT`, so that it has no `DEDENT` either.
    is_silent: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LineState {
    /// Whether this line's `INDENT` or `DEDENT`s are behind the cursor.
    begun: bool,
    open_brackets: u32,
    block: Option<BlockId>,
}

/// What recovery takes a margin for that lies between those of two blocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Margin {
    /// A slip in one line of the inner block.
    Once,
    /// That of the inner block, from here on.
    Inner,
    /// That of the outer block, until a line has its old one.
    Outer,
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
        // Only a bracket that recovery made up can be open at the start of a line.
        self.cursor.line.begun |= self.cursor.is_in_brackets();
        if !self.cursor.line.begun && self.begin_line(engine, dfa, layout)? {
            return Ok(true);
        }
        let line = self.cursor.line;
        let line_break = loop {
            let start = self.cursor.offset;
            if start == self.text.len() {
                if !line.begun || line.open_brackets > 0 || self.end != End::Closed {
                    return Ok(false);
                }
                break engine.last_end()..engine.last_end();
            }
            if self.piece::<true>(engine, dfa)? == Piece::Token {
                if !engine.cache.token_of(engine.state).has_brackets {
                    return Ok(true);
                }
                // The token may be several terminals, but only a literal with its own text has brackets.
                let text = &self.text[start..self.cursor.offset];
                let is_own = |&&terminal: &&TerminalId| {
                    engine.tables.terminals[terminal].literal.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(text))
                };
                if let Some(&terminal) = engine.cache.token_of(engine.state).terminals.iter().find(is_own) {
                    self.cursor.count_brackets(engine.tables, terminal);
                }
                return Ok(true);
            }
            if line.open_brackets == 0
                && self.text.as_bytes()[start..self.cursor.offset] != *b" "
                && let Some(line_break) = self.line_break_in(start..self.cursor.offset)
            {
                self.cursor.offset = line_break.start;
                break line_break;
            }
        };
        let after = Cursor {
            offset: self.cursor.offset.max(line_break.end),
            gap: Gap::SPACED,
            line: LineState { begun: false, ..line },
            ..self.cursor
        };
        self.offer_layout(engine, layout.newline, line_break, [after; 2])
    }

    /// What the margin of the line at `offset` may have meant, the nearest block first.
    pub fn margins(&self, offset: usize) -> [Margin; 3] {
        let inner = self.cursor.line.block;
        let [inner, outer] = [inner, inner.and_then(|block| self.blocks.all[block].outer)]
            .map(|block| block.map_or(0, |block| self.blocks.all[block].indentation.len()));
        if 2 * self.lines().margin(offset).len() < inner + outer {
            [Margin::Outer, Margin::Once, Margin::Inner]
        } else {
            [Margin::Once, Margin::Inner, Margin::Outer]
        }
    }

    /// Goes on after a margin that matches no block, if that is what stops the scanner.
    pub fn accept_margin(&mut self, engine: &mut Engine<'_>, margin: Margin) -> Result<bool, Stop> {
        let (Some(layout), false) = (engine.tables.layout, self.cursor.line.begun) else { return Ok(false) };
        let found = match self.advance(engine) {
            Err(Stop::Faulty(found, _)) if !self.cursor.line.begun => found,
            Err(stop) if stop.is_fatal() => return Err(stop),
            _ => return Ok(false),
        };
        let blocks = &mut self.blocks.all;
        let is_own = |block: &BlockId| blocks[*block].indentation == found.span;
        let Some(new) = found.after.line.block.filter(is_own) else { return Ok(false) };
        match margin {
            Margin::Once => self.cursor.line.begun = true,
            Margin::Inner => self.cursor = found.after,
            Margin::Outer => {
                (self.cursor, blocks[new].is_silent) = (found.after, true);
                let end = engine.last_end();
                return Ok(engine.push(layout.dedent.alone(), TokenSpan::new(end..end))?);
            }
        }
        Ok(true)
    }

    /// Two scanners that hash alike will make the same tokens from here on, but for blocks far out.
    pub fn hash_future(&self, hasher: &mut impl Hasher) {
        let Cursor { line: LineState { begun, open_brackets, block }, modes, .. } = self.cursor;
        (self.cursor.progress(), begun, open_brackets, modes).hash(hasher);
        for block in std::iter::successors(block, |&block| self.blocks.all[block].outer).take(16) {
            (self.blocks.all[block].indentation.len(), self.blocks.all[block].is_silent).hash(hasher);
        }
    }

    /// The line break in the white space that ends a skip. One inside a comment or after `\` does not end the line.
    fn line_break_in(&self, skip: Range<usize>) -> Option<Range<usize>> {
        if self.text.as_bytes()[skip.clone()] == *b"\n" {
            return Some(skip);
        }
        let solid = self.text[skip.clone()].trim_end();
        let blank = skip.start + solid.len();
        let feed = line_breaks(self.text, blank..skip.end).next().filter(|_| solid != "\\")?;
        Some(feed - usize::from(self.text[skip.start..feed].ends_with('\r'))..feed + 1)
    }

    /// Passes blank lines and comments, then offers one `INDENT` or `DEDENT` if one is due.
    ///
    /// Each block's margin starts with that of the block around it. A `DEDENT` leaves `begun` unset, so that the next call
    /// compares the same margin with the next block out.
    fn begin_line(&mut self, engine: &mut Engine<'_>, dfa: &Dfa, layout: Layout) -> Result<bool, Stop> {
        while let Some(end) = self.skip_at_line_start(engine, dfa, layout)? {
            (self.cursor.offset, self.cursor.gap) = (end, Gap::SPACED);
        }
        let cursor @ Cursor { offset, mut line, .. } = self.cursor;
        let at_end = offset == self.text.len() && self.end != End::BeforeToken;
        if at_end && self.end == End::Open {
            return Ok(false);
        }
        let (text, blocks) = (self.text, &mut self.blocks.all);
        let before = &text.as_bytes()[..offset];
        let margin = if at_end { offset } else { before.iter().rposition(is_break).map_or(0, |feed| feed + 1) };
        let indentation = margin..margin + before[margin..].iter().take_while(|&byte| is_blank(byte)).count();
        let of_block = |block: Option<BlockId>| block.map_or("", |block| &text[blocks[block].indentation.clone()]);
        let new = &text[indentation.clone()];
        while let Some(block) =
            line.block.filter(|&block| blocks[block].is_silent && !new.starts_with(of_block(Some(block))))
        {
            line.block = blocks[block].outer;
        }
        let outer = line.block.and_then(|block| blocks[block].outer);
        let (current, enclosing) = (of_block(line.block), of_block(outer));
        let begun_in = |block| Cursor { line: LineState { begun: !at_end, block, ..line }, ..cursor };
        let mut open = |outer, is_silent| {
            begun_in(Some(blocks.push(Block { indentation: indentation.clone(), outer, is_silent })))
        };
        if new == current {
            self.cursor = begun_in(line.block);
            Ok(false)
        } else if new.starts_with(current) {
            let (taken, refused) = (open(line.block, false), open(line.block, true));
            self.offer_layout(engine, layout.indent, offset..offset, [taken, refused])
        } else if enclosing.starts_with(new) {
            let after = Cursor { line: LineState { block: outer, ..line }, ..cursor };
            self.offer_layout(engine, layout.dedent, engine.last_end()..engine.last_end(), [after; 2])
        } else {
            let cause = if current.starts_with(new) {
                "this line's indentation matches no block around it"
            } else {
                "this line's indentation mixes tabs and spaces differently from its block"
            };
            // If recovery goes on, the block has this margin from here.
            let found =
                Found { after: open(outer, false), span: indentation, terminals: Vec::new(), vetoed: Vec::new() };
            Err(Stop::Faulty(Box::new(found), cause.to_owned()))
        }
    }

    /// What the grammar accepts here depends on the indentation, which is not known yet. So a skip must beat every
    /// terminal that can start any line. White space always does.
    fn skip_at_line_start(
        &mut self,
        engine: &mut Engine<'_>,
        dfa: &Dfa,
        layout: Layout,
    ) -> Result<Option<usize>, Stop> {
        let rest = &self.text[self.cursor.offset..];
        let blank = rest.as_bytes().iter().take_while(|&byte| is_blank(byte) || is_break(byte)).count();
        if blank > 0 {
            return Ok(Some(self.cursor.offset + blank));
        }
        let (tables, entry) = (engine.tables, engine.settings.entry);
        // Nearly every line starts with what cannot be a skip, or with a comment that no token comes near.
        if dfa.programs.is_empty() && tables.functions.is_empty() {
            let first = rest.chars().next().map(|first| dfa.on_character(dfa.start, first));
            let is_plain = |state| dfa.branch(state).is_none();
            match first.filter(|&first| is_plain(dfa.start) && is_plain(first)).map(|first| dfa.accept(first)) {
                Some(accept) if !accept.skip_reachable => return Ok(None),
                Some(accept) if accept.reachable == TerminalSetId::EMPTY => {
                    if let (Outcome::SKIP, end) = glance(dfa, dfa.start, self.text, self.cursor.offset) {
                        return Ok(Some(end));
                    }
                }
                _ => {}
            }
        }
        let starters = self.blocks.starters.get_or_insert_with(|| {
            let mut starters = tables.first(entry.item).clone();
            for item in [layout.newline, layout.indent, layout.dedent]
                .iter()
                .flat_map(|&end| tables.terminals[end].items.iter())
            {
                let item = &tables.items[item];
                starters.union_with(&tables.terminal_sets[item.tail_first]);
                if item.tail_nullable {
                    starters.union_with(&tables.terminal_sets[item.follow]);
                }
            }
            starters.extend(starters.clone().iter().map(|terminal| tables.plain(terminal)));
            Arc::new(starters)
        });
        let starters = starters.clone();
        self.winning_skip(engine, dfa, &starters)
    }

    /// The two cursors are where to go on if the token is taken, and if recovery deletes it.
    fn offer_layout(
        &mut self,
        engine: &mut Engine<'_>,
        terminal: TerminalId,
        span: Range<usize>,
        [taken, after]: [Cursor; 2],
    ) -> Result<bool, Stop> {
        if engine.push(terminal.alone(), TokenSpan::new(span.clone()))? {
            self.cursor = taken;
            return Ok(true);
        }
        if self.cursor.offset == self.text.len() && self.end == End::Closed {
            return Err(Stop::Ended);
        }
        let span = if span.is_empty() { self.cursor.offset..self.cursor.offset } else { span };
        Err(Stop::Refused(Box::new(Found { span, terminals: vec![terminal], vetoed: Vec::new(), after })))
    }
}

fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

fn is_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}
