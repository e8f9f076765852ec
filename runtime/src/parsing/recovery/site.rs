//! One error and its surroundings: what each kind of repair may look at, and where it puts its proposals.

use super::columns;
use super::queue::Queue;
use super::repair::{Edit, PointId, Repair, RepairPlace};
use super::table::{BREADTH, Cost, DOUBT, MADE_UP, NEARBY};
use super::traits::{RankedTerminal, TerminalTraits};
use super::trial::{Trail, Trial};
use crate::parsing::engine::Gap;
use crate::parsing::lexer::{Found, Malformed, Stop, Unclosed, Upcoming};
use crate::support::lines::{BREAKS, Lines};
use crate::tables::{Tables, TokenRole};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::rc::Rc;

/// Works out some repairs, when the search has come to their cost.
pub(super) type Lead = Box<dyn FnOnce(&mut Site<'_, '_, '_>) -> Result<(), Stop>>;

pub(super) struct Site<'t, 'g, 's> {
    pub trial: Trial<'t, 'g, 's>,
    pub trail: &'t mut Trail,
    pub tables: &'g Tables,
    pub traits: &'t TerminalTraits,
    pub text: &'s str,
    /// The token that was refused, unless the error is the end of the input.
    pub found: Option<Found>,
    /// In how many ways the lexer can make sense of the error itself.
    pub resumptions: u8,
    /// The error, and then the points before it that are nearby.
    pub spots: Rc<[Spot]>,
    /// Where columns make the blocks: the points before the line of the error, and before a few lines above it.
    pub line_starts: Vec<PointId>,
    /// How the token at the error goes wrong, if it starts well.
    pub malformed: Option<Malformed>,
    /// Else what the error's line leaves open.
    pub unclosed: Option<Unclosed>,
    /// Whether an earlier repair lies on the error's line.
    pub is_second_in_line: bool,
    pub queue: Queue<Lead>,
    closings: FxHashMap<PointId, Rc<[RankedTerminal]>>,
}

/// A point of the trail, with what the text shows there.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub point: PointId,
    /// Where the next token starts.
    pub next: usize,
    pub ends_line: bool,
    pub starts_line: bool,
    pub is_before_empty: bool,
    /// What an edit here costs more than at the error.
    pub surcharge: Cost,
}

/// What the site shows.
impl<'t, 'g, 's> Site<'t, 'g, 's> {
    /// The parse must stand where `stop` has left it, at the end of `trail`.
    pub fn new(
        trial: Trial<'t, 'g, 's>,
        trail: &'t mut Trail,
        stop: Stop,
        is_second_in_line: bool,
    ) -> Result<Self, Stop> {
        let resumptions = if let Stop::Faulty(fault) = &stop {
            fault.resumptions
        } else {
            0
        };
        let line_starts = if trial.traits().has_columns {
            columns::line_starts(&trial, trail, BREADTH / 2)
        } else {
            Vec::new()
        };
        let mut site = Self {
            line_starts,
            found: trial.scanner.obstacle(trial.engine, stop)?,
            tables: trial.engine.tables,
            traits: trial.traits(),
            text: trial.scanner.cursor.text,
            trial,
            trail,
            resumptions,
            spots: Rc::new([]),
            malformed: None,
            unclosed: None,
            is_second_in_line,
            queue: Queue::new(),
            closings: FxHashMap::default(),
        };
        let nearby = (0..=site.trail.last().0).rev().take(NEARBY);
        site.spots = nearby.map(|point| site.spot(PointId(point))).collect();
        site.malformed = site.find_malformed()?;
        // After a string that goes wrong, the quotes of its line would pair up wrongly.
        if site.malformed.is_none() {
            site.unclosed = site.find_unclosed()?;
        }
        Ok(site)
    }

    pub fn error(&self) -> Spot {
        self.spots[0]
    }

    pub fn lines(&self) -> &Lines<'s> {
        self.trial.scanner.cursor.lines()
    }

    /// Stray text parses after an insertion only if it is then read as something else, such as the text of a template.
    /// That would hide any error, so it costs more than to delete that text.
    pub fn surcharge_to_insert(&self, spot: Spot) -> Cost {
        let is_stray = self.found.as_ref().is_some_and(|found| found.terminals.is_empty());
        spot.surcharge + if is_stray { MADE_UP } else { 0 }
    }

    /// The token after `point`. The parse must have passed it.
    pub fn span_after(&self, point: PointId) -> Range<usize> {
        self.trial.engine.chart.spans[self.trail.position(point)].range()
    }

    /// Whether the token at `span` is spelt as a literal that needs a partner, such as `{` or `do`.
    pub fn opens_block(&self, span: Range<usize>) -> bool {
        let text = self.text.get(span);
        text.is_some()
            && self
                .traits
                .openers
                .iter()
                .any(|opener| self.tables.terminals[opener].literal.as_deref() == text)
    }

    fn spot(&self, point: PointId) -> Spot {
        let is_error = point == self.trail.last();
        let end = self.trial.scanner.cursor.offset;
        let next = match &self.found {
            _ if !is_error => self.span_after(point),
            Some(found) => found.span.clone(),
            None => end..end,
        };
        let gap = self.text.get(self.trail.offset(point)..next.start).unwrap_or_default();
        let is_at_break = self.text.get(next.start..).is_some_and(|rest| rest.starts_with(BREAKS));
        Spot {
            point,
            next: next.start,
            ends_line: gap.contains(BREAKS) || is_at_break || is_error && self.found.is_none(),
            starts_line: self.indentation_before(next.start).is_some(),
            is_before_empty: next.is_empty(),
            surcharge: if is_error { 0 } else { DOUBT },
        }
    }

    /// The width of the indentation, if `offset` is at the start of its line but for that.
    #[inline]
    pub fn indentation_before(&self, offset: usize) -> Option<usize> {
        let before = self.text.as_bytes().get(..offset)?;
        let width = before.iter().rev().take_while(|&&byte| matches!(byte, b' ' | b'\t')).count();
        matches!(before[..offset - width].last(), None | Some(b'\n' | b'\r')).then_some(width)
    }

    fn find_malformed(&mut self) -> Result<Option<Malformed>, Stop> {
        let Trial { engine, scanner, .. } = &mut self.trial;
        let Some(found) = self.found.as_ref().filter(|found| found.span.start == scanner.cursor.offset) else {
            return Ok(None);
        };
        let expected = engine.plausible_tokens(Gap::default())?;
        Ok(scanner.malformed(engine, found, &expected)?)
    }

    fn find_unclosed(&mut self) -> Result<Option<Unclosed>, Stop> {
        if self.found.is_none() {
            return Ok(None);
        }
        let error = self.error();
        // The `/` of a comment that has no end is taken for an operator, and then its `*` is the error.
        let touches = |before: &&Spot| self.trial.engine.last_end() == error.next && before.next + 1 == error.next;
        let from = self.spots.get(1).filter(touches).map_or(error.point, |before| before.point);
        self.visit(from)?;
        self.trial.scanner.unclosed_in_line(self.trial.engine)
    }
}

/// Questions that move the parse.
impl Site<'_, '_, '_> {
    pub fn visit(&mut self, point: PointId) -> Result<(), Stop> {
        self.trial.visit(self.trail, point)
    }

    /// Makes `edits` at `point`, and returns whether they could be made.
    pub fn apply(&mut self, point: PointId, edits: &[Edit]) -> Result<bool, Stop> {
        self.visit(point)?;
        self.trial.apply(edits)
    }

    pub fn upcoming(&mut self) -> Result<Option<Upcoming>, Stop> {
        self.trial.scanner.upcoming(self.trial.engine)
    }

    /// What can be inserted at `point`. A lone token that opens or closes a block would never pair.
    pub fn insertions(&mut self, point: PointId) -> Result<Vec<RankedTerminal>, Stop> {
        self.visit(point)?;
        let plausible = self.trial.engine.plausible_tokens(Gap::default())?.into_iter();
        let unpaired = plausible.filter(|&terminal| self.tables.terminals[terminal].role.blocks() == 0);
        Ok(unpaired.map(|terminal| self.traits.ranked(terminal)).collect())
    }

    /// The start of the shortest ending from where the parse stands, short of closing a block that the text will close.
    pub fn closing_tokens(&mut self) -> Result<Vec<RankedTerminal>, Stop> {
        let mut open_blocks = 0;
        let mut closing = Vec::new();
        for terminal in self.trial.ending()?.into_iter().take(BREADTH) {
            open_blocks += self.tables.terminals[terminal].role.blocks();
            if open_blocks < 0 {
                break;
            }
            closing.push(self.traits.ranked(terminal));
        }
        Ok(closing)
    }

    /// The [`closing_tokens`](Self::closing_tokens) at `point`.
    pub fn closing_tokens_at(&mut self, point: PointId) -> Result<Rc<[RankedTerminal]>, Stop> {
        if !self.closings.contains_key(&point) {
            self.visit(point)?;
            let closing = self.closing_tokens()?;
            self.closings.insert(point, closing.into());
        }
        Ok(self.closings[&point].clone())
    }
}

/// Proposing.
impl Site<'_, '_, '_> {
    /// A repair that opens a block and does not close it is dropped, since the lexer would never close that block.
    pub fn propose(&mut self, repair: Repair) {
        let open_blocks: i32 = repair
            .inserted()
            .map(|one| self.tables.terminals[one.terminal].role.blocks())
            .sum();
        if open_blocks == 0 {
            self.queue.push(repair);
        }
    }

    /// Promises repairs at `place` that cost at least `least`. `lead` proposes them, if the search gets that far.
    pub fn defer(
        &mut self,
        least: Cost,
        place: impl Into<RepairPlace>,
        lead: impl FnOnce(&mut Site<'_, '_, '_>) -> Result<(), Stop> + 'static,
    ) {
        self.queue.push_lead(least, place.into(), Box::new(lead));
    }

    /// Proposes `repair` with more and more of `closing` after it. Each such token costs `each`, unless it is white
    /// space.
    pub fn propose_with_closings(&mut self, mut repair: Repair, closing: &[RankedTerminal], each: Cost) {
        for &next in closing {
            repair.edits.push(Edit::Insert(next));
            if self.tables.terminals[next.terminal].role == TokenRole::Text {
                repair.cost += each;
            }
            self.propose(repair.clone());
        }
    }
}
