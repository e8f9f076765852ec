//! The fixes that are tried at one error, the likeliest first, so that a clear one spares the dearer ones.

use super::edit::{Edit, Reason};
use super::prices::{self, Price};
use super::search::Search;
use super::spots::{MOST_LINES, Spot};
use crate::lexer::Stop;
use crate::tables::TerminalId;
use std::ops::Range;

/// The most tokens that are made up at one place, and that are deleted one by one.
const MOST_MADE_UP: usize = 8;
const MOST_DELETED: usize = 64;
/// How many lines and enclosing items back the text may be given up, or may lack a line that opens a block.
const MOST_STARTS: usize = 4;

impl Search<'_, '_, '_, '_> {
    /// The parse must stand at the error.
    pub(super) fn try_moves(&mut self) -> Result<(), Stop> {
        let (spots, misfits, items) = (self.spots(), self.misfits()?, self.enclosing_items());
        let (here, earlier) = (spots[0], &spots[1..]);
        if self.recovery.engine.tables.layout.is_some() {
            for margin in self.recovery.scanner.margins(here.next) {
                self.attempt(here.index, &[Edit::Margin(margin)], prices::MARGIN, Reason::Unknown)?;
            }
        }
        let unclosed = self.close_string(&spots)?;
        let has_unclosed = unclosed.is_some_and(|(start, _)| start == here.next);
        if self.found.is_none() {
            self.visit(here.index)?;
            let more = self.recovery.ending()?.len().saturating_sub(1) as Price;
            self.attempt(here.index, &[Edit::End], prices::TERMINATE + more * prices::MORE_ENDING, Reason::Tokens)?;
        }
        self.insert_one(here)?;
        self.delete_one(here, Price::from(has_unclosed) * prices::DELETE)?;
        self.cut_long_string(&spots)?;
        self.close_blocks(&misfits.shallower)?;
        for &spot in earlier {
            self.insert_one(spot)?;
            // An input that breaks off has far more often lost its end than gained a token.
            if self.found.is_some() {
                self.delete_one(spot, 0)?;
            }
        }
        for &index in &misfits.deeper[misfits.deeper.len().saturating_sub(MOST_STARTS)..] {
            self.open_block(index, prices::OPEN_BY_MARGIN, Reason::Tokens)?;
        }
        if self.found.is_some() {
            self.close_item(here)?;
            spots.iter().try_for_each(|&spot| self.replace_one(spot))?;
            for &spot in spots.iter().filter(|spot| spot.index == here.index || spot.ends_line).take(2) {
                self.close_open(spot)?;
            }
            self.delete_run(here, Price::from(has_unclosed) * prices::DELETE)?;
            for &spot in spots.iter().filter(|spot| spot.index == here.index || spot.starts_line).take(3) {
                self.open_block(spot.index, prices::REPLACE + spot.surcharge, Reason::Unknown)?;
            }
            let comment = spots.iter().find(|spot| unclosed == Some((spot.next, true)));
            self.give_up(&spots, &items, comment.map(|spot| spot.index))?;
        }
        Ok(())
    }

    fn is_layout(&self, terminal: TerminalId) -> bool {
        self.recovery.engine.tables.layout.is_some_and(|layout| [layout.indent, layout.dedent].contains(&terminal))
    }

    /// What can be inserted at a point, the cheapest first, and else by name. A lone `INDENT` or `DEDENT` would never pair.
    pub(super) fn insertions(&mut self, index: usize) -> Result<Vec<TerminalId>, Stop> {
        self.visit(index)?;
        let mut terminals = self.recovery.engine.plausible_tokens()?;
        terminals.retain(|&terminal| !self.is_layout(terminal));
        let (prices, tables) = (self.recovery.prices(), self.recovery.engine.tables);
        terminals.sort_by_key(|&terminal| (prices.to_insert[terminal], &tables.terminals[terminal].name));
        Ok(terminals)
    }

    fn insert_one(&mut self, spot: Spot) -> Result<(), Stop> {
        if !self.is_worth(if spot.ends_line { prices::TERMINATE } else { prices::INSERT } + spot.surcharge) {
            return Ok(());
        }
        self.insertions(spot.index)?.into_iter().try_for_each(|terminal| {
            let prices = self.recovery.prices();
            let terminates = spot.ends_line && prices.terminators.contains(terminal);
            let price = if terminates { prices::TERMINATE } else { prices.to_insert[terminal] };
            self.attempt(spot.index, &[Edit::Insert(terminal)], price + spot.surcharge, Reason::Tokens)
        })
    }

    /// Whether the next token is no `INDENT` or `DEDENT`, or an `INDENT` that is refused, whose `DEDENT` then goes with it.
    fn can_delete(&self, spot: Spot) -> bool {
        let indent = self.recovery.engine.tables.layout.map(|layout| layout.indent);
        let is_indent = || self.found.as_ref().is_some_and(|found| found.terminals.first().copied() == indent);
        !spot.is_before_empty || spot.index + 1 == self.trail.points.len() && is_indent()
    }

    fn delete_one(&mut self, spot: Spot, surcharge: Price) -> Result<(), Stop> {
        if self.can_delete(spot) {
            self.attempt(spot.index, &[Edit::Delete], prices::DELETE + spot.surcharge + surcharge, Reason::Tokens)?;
        }
        Ok(())
    }

    fn replace_one(&mut self, spot: Spot) -> Result<(), Stop> {
        let is_pattern = |&terminal: &TerminalId| self.recovery.engine.tables.terminals[terminal].literal.is_none();
        let is_content =
            spot.surcharge == 0 && self.found.as_ref().is_some_and(|found| found.terminals.iter().any(is_pattern));
        let price = prices::REPLACE + if is_content { prices::CONTENT } else { spot.surcharge };
        if !self.is_worth(price) || !self.can_delete(spot) {
            return Ok(());
        }
        self.insertions(spot.index)?.into_iter().try_for_each(|terminal| {
            let price = price + self.recovery.prices().to_insert[terminal] - prices::INSERT;
            self.attempt(spot.index, &[Edit::Delete, Edit::Insert(terminal)], price, Reason::Tokens)
        })
    }

    /// Tries a closer before each line that has left its block. The earliest comes first, and so wins a tie.
    fn close_blocks(&mut self, shallower: &[(usize, Price)]) -> Result<(), Stop> {
        for &(index, price) in shallower {
            if !self.is_worth(price) {
                continue;
            }
            for terminal in self.insertions(index)? {
                if self.recovery.prices().closers.contains(terminal) {
                    self.attempt_in_part(index, &[Edit::Insert(terminal)], price)?;
                }
            }
        }
        Ok(())
    }

    /// Tries a closer and then a separator at the end of a line, as for a lost `},`.
    fn close_item(&mut self, spot: Spot) -> Result<(), Stop> {
        if !spot.ends_line || !self.is_worth(prices::CLOSE_ITEM) {
            return Ok(());
        }
        let (tables, closers) = (self.recovery.engine.tables, self.insertions(spot.index)?);
        let is_separator = |&id: &TerminalId| matches!(tables.terminals[id].literal.as_deref(), Some("," | ";"));
        let mut separators: Vec<TerminalId> =
            tables.terminals.ids().filter(|&id| !tables.is_tight(id)).filter(is_separator).collect();
        separators.sort_by_key(|&id| &tables.terminals[id].literal);
        for closer in closers.into_iter().filter(|&closer| tables.terminals[closer].brackets() < 0) {
            for &separator in &separators {
                self.attempt(spot.index, &[closer, separator].map(Edit::Insert), prices::CLOSE_ITEM, Reason::Tokens)?;
            }
        }
        Ok(())
    }

    /// Tries to make up a lost line that opened something: a token, and then a bracket or what that token needs.
    fn open_block(&mut self, index: usize, price: Price, reason: Reason) -> Result<(), Stop> {
        if !self.is_worth(price) {
            return Ok(());
        }
        let newline = self.recovery.engine.tables.layout.map(|layout| layout.newline);
        for first in self.insertions(index)? {
            if !self.is_worth(price) || self.recovery.engine.tables.operators().contains(first) {
                continue;
            }
            self.visit(index)?;
            if !self.recovery.apply_all(&[Edit::Insert(first)])? || self.opens_string(&[Edit::Insert(first)])? {
                continue;
            }
            let (mut brackets, tables) = (self.recovery.engine.plausible_tokens()?, self.recovery.engine.tables);
            brackets.retain(|&terminal| tables.terminals[terminal].brackets() > 0);
            brackets.sort_by_key(|&terminal| &tables.terminals[terminal].name);
            let needed = self.closing_tokens()?;
            let starts = (0..=needed.len().min(MOST_MADE_UP / 2)).map(|len| &needed[..len]);
            for rest in starts.chain(brackets.chunks(1)) {
                let mut edits: Vec<Edit> = [first].iter().chain(rest).copied().map(Edit::Insert).collect();
                self.attempt(index, &edits, price + rest.len() as Price, reason)?;
                if let Some(newline) = newline {
                    edits.push(Edit::Insert(newline));
                    self.attempt(index, &edits, price + rest.len() as Price, reason)?;
                }
            }
        }
        Ok(())
    }

    /// The start of the shortest ending, short of a `DEDENT` that the text has yet to bring.
    pub(super) fn closing_tokens(&mut self) -> Result<Vec<TerminalId>, Stop> {
        let (layout, mut open) = (self.recovery.engine.tables.layout, 0);
        let within_block = |&terminal: &TerminalId| {
            open +=
                layout.map_or(0, |layout| i32::from(terminal == layout.indent) - i32::from(terminal == layout.dedent));
            open >= 0
        };
        Ok(self.recovery.ending()?.into_iter().take(MOST_MADE_UP).take_while(within_block).collect())
    }

    /// Tries more and more of the tokens that close what is open at `spot`.
    fn close_open(&mut self, spot: Spot) -> Result<(), Stop> {
        let price = prices::INSERT + spot.surcharge;
        if !self.is_worth(price) {
            return Ok(());
        }
        self.visit(spot.index)?;
        let closing = self.closing_tokens()?;
        self.attempt_with(spot.index, &[], &closing, price, Reason::Tokens)
    }

    /// Tries `edits` alone, and with more and more of `closing` after them.
    pub(super) fn attempt_with(
        &mut self,
        index: usize,
        edits: &[Edit],
        closing: &[TerminalId],
        mut price: Price,
        reason: Reason,
    ) -> Result<(), Stop> {
        let (layout, mut edits, mut open) = (self.recovery.engine.tables.layout, edits.to_vec(), 0);
        let mut is_first = edits.is_empty();
        let more = if is_first { prices::MORE_ENDING } else { prices::MORE_MADE_UP };
        if !is_first {
            self.attempt(index, &edits, price, reason)?;
        }
        for &terminal in closing {
            edits.push(Edit::Insert(terminal));
            match layout {
                Some(layout) if terminal == layout.indent => open += 1,
                Some(layout) if terminal == layout.dedent => open -= 1,
                Some(layout) if terminal == layout.newline => {}
                _ if std::mem::take(&mut is_first) => {}
                _ => price += more,
            }
            if open == 0 {
                self.attempt(index, &edits, price, reason)?;
            }
        }
        Ok(())
    }

    /// Tries deleting more and more tokens. Text that is no token is cheap.
    fn delete_run(&mut self, here: Spot, surcharge: Price) -> Result<(), Stop> {
        let mut price = prices::DELETE + surcharge;
        if !self.is_worth(price) || !self.can_delete(here) {
            return Ok(());
        }
        self.visit(here.index)?;
        let (closing, mut edits) = (self.closing_tokens()?, Vec::new());
        while edits.len() < MOST_DELETED && self.is_worth(price) {
            edits.push(Edit::Delete);
            self.attempt_with(here.index, &edits, &closing[..closing.len().min(3)], price, Reason::Tokens)?;
            self.visit(here.index)?;
            self.recovery.apply_all(&edits)?;
            let (next, is_stray) = match self.recovery.scanner.advance(self.recovery.engine) {
                Ok(true) => (self.recovery.engine.chart.spans[self.position(here.index)].range(), false),
                Ok(false) => break,
                Err(stop) => match self.recovery.obstacle(stop)? {
                    Some(found) => (found.span, found.terminals.is_empty()),
                    None => break,
                },
            };
            // Whole lines are for `give_up`.
            if self.recovery.scanner.lines().around(here.next).end < next.end && !self.recovery.scanner.text.is_empty()
            {
                break;
            }
            price = prices::LONG_RUN.min(price + if is_stray { 1 } else { prices::MORE_DELETED });
        }
        Ok(())
    }

    /// Tries leaving out all from the error, or from the start of an item or line around it, to the end of a line.
    /// `comment` is the point before one that has no end.
    fn give_up(&mut self, spots: &[Spot], items: &[usize], comment: Option<usize>) -> Result<(), Stop> {
        let lines = spots.iter().filter(|spot| spot.starts_line).take(MOST_STARTS + 2).map(|spot| spot.index);
        let mut starts: Vec<usize> =
            lines.chain(items.iter().copied()).chain([spots[0].index]).chain(comment).collect();
        starts.sort_unstable_by_key(|&index| std::cmp::Reverse(index));
        starts.dedup();
        for index in starts {
            let (text, offset) = (self.recovery.scanner.text, self.trail.points[index].cursor.offset);
            if !self.is_worth(prices::GIVE_UP) || offset >= text.len() {
                continue;
            }
            self.visit(index)?;
            let closing = self.closing_tokens()?;
            let is_solid =
                |line: &Range<usize>| !text[line.start.max(offset).min(line.end)..line.end].trim().is_empty();
            let ends: Vec<usize> = self
                .recovery
                .scanner
                .lines()
                .from(offset)
                .take(MOST_LINES)
                .filter(is_solid)
                .map(|line| line.end)
                .collect();
            let mut price = prices::GIVE_UP;
            let reason = if comment == Some(index) { Reason::Unclosed(None) } else { Reason::Unknown };
            for end in ends {
                // An input of one line has no other line to go on in.
                if !self.is_worth(price) || self.recovery.scanner.lines().around(0).end >= text.trim_end().len() {
                    break;
                }
                self.attempt_with(index, &[Edit::DropTo(end)], &closing, price, reason)?;
                price += prices::MORE_LINES;
            }
        }
        Ok(())
    }
}
