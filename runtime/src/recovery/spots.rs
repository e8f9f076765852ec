//! What the text shows at the points before an error: where lines start and end, and margins that do not fit.

use super::prices::{self, EARLIER, Price};
use super::search::Search;
use crate::chart::Position;
use crate::lexer::Stop;
use crate::lines::BREAKS;
use rustc_hash::FxHashSet;

/// How many tokens before an error one may be missing, wrong or too many.
const LOOK_BACK: usize = 64;
/// The most lines that one fix leaves out.
pub(super) const MOST_LINES: usize = 300;
/// How many constituents back the text may be given up.
const MOST_ITEMS: usize = 8;

/// A point of the trail, with what the text shows there.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub index: usize,
    /// Where the next token starts.
    pub next: usize,
    pub ends_line: bool,
    pub starts_line: bool,
    /// Whether the next token is an `INDENT`, a `DEDENT` or has no text for another reason.
    pub is_before_empty: bool,
    pub surcharge: Price,
}

/// The lines whose margin differs from that of the list which they add to: the first such line of each list.
#[derive(Default)]
pub(super) struct Misfits {
    pub shallower: Vec<(usize, Price)>,
    pub deeper: Vec<usize>,
}

impl Search<'_, '_, '_, '_> {
    pub(super) fn position(&self, index: usize) -> Position {
        self.trail.points[index].mark.position
    }

    /// The error, and then the points before it.
    pub(super) fn spots(&self) -> Vec<Spot> {
        let (text, spans) = (self.recovery.scanner.text, &self.recovery.engine.chart.spans);
        let (last, end) = (self.trail.points.len() - 1, self.recovery.scanner.cursor.offset);
        let spot = |index: usize| {
            let next = match &self.found {
                _ if index < last => spans[self.position(index)].range(),
                Some(found) => found.span.clone(),
                None => end..end,
            };
            let gap = text.get(self.trail.points[index].cursor.offset..next.start).unwrap_or_default();
            let is_at_break = text.get(next.start..).is_some_and(|rest| rest.starts_with(BREAKS));
            Spot {
                index,
                next: next.start,
                ends_line: gap.contains(BREAKS) || is_at_break || index == last && self.found.is_none(),
                starts_line: self.margin_before(next.start).is_some(),
                is_before_empty: next.is_empty() && self.recovery.scanner.reads_text(),
                surcharge: if index < last { EARLIER } else { 0 },
            }
        };
        (0..=last).rev().take(LOOK_BACK).map(spot).collect()
    }

    /// The width of the margin, if `offset` is at the start of its line but for that.
    fn margin_before(&self, offset: usize) -> Option<usize> {
        let before = self.recovery.scanner.text.get(..offset)?;
        let rest = before.trim_end_matches([' ', '\t']);
        (rest.is_empty() || rest.ends_with(BREAKS)).then_some(before.len() - rest.len())
    }

    pub(super) fn misfits(&mut self) -> Result<Misfits, Stop> {
        let (engine, mut misfits, mut lists) = (&*self.recovery.engine, Misfits::default(), FxHashSet::default());
        // Under `#![indentation]` the margins are tokens already.
        for index in (0..self.trail.points.len() - 1).filter(|_| engine.tables.layout.is_none()) {
            let start = |position| engine.chart.spans[position].range().start;
            let Some(margin) = self.margin_before(start(self.position(index))) else { continue };
            let Some(list) = engine.list_before(self.position(index)) else { continue };
            let (of_list, line) = (self.margin_before(start(list)), self.recovery.scanner.lines().around(start(list)));
            if margin < start(list) - line.start && lists.insert((list, false)) {
                misfits.shallower.push((index, of_list.map_or(prices::CLOSE_BY_COLUMN, |_| prices::CLOSE_BY_MARGIN)));
            } else if of_list.is_some_and(|of_list| margin > of_list) && lists.insert((list, true)) {
                misfits.deeper.push(index);
            }
        }
        self.recovery.engine.spend(self.trail.points.len() as u64 / 8)?;
        Ok(misfits)
    }

    /// The points at which the constituents start that the error lies in or after, the innermost first.
    pub(super) fn enclosing_items(&self) -> Vec<usize> {
        let index = |start: Position| Some(start.0.checked_sub(self.position(0).0)? as usize);
        self.recovery.engine.stack().map_while(index).take(MOST_ITEMS).collect()
    }
}
