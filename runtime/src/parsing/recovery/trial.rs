//! The real parse, which recovery takes back and forth to try edits on it.

use super::ending::{self, MadeUp};
use super::repair::{Edit, PointId};
use super::table::TRAIL;
use super::traits::{RankedTerminal, TerminalTraits};
use crate::common::chart::Position;
use crate::parsing::engine::{Engine, Gap, Mark};
use crate::parsing::lexer::{ScanPoint, Scanner, Shift, Stop};
use crate::support::ids::Id;
use crate::support::limits::Limit;
use crate::tables::{Fact, TerminalId};
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::OnceLock;

pub(super) struct Trial<'t, 'g, 's> {
    pub engine: &'t mut Engine<'g>,
    pub scanner: &'t mut Scanner<'s>,
    pub traits: &'t OnceLock<TerminalTraits>,
}

/// A moment of the whole parse.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    mark: Mark,
    pub scan: ScanPoint,
}

/// The moments between the tokens since the last repair. The last is the one before the token that failed.
pub(super) struct Trail {
    moments: VecDeque<Moment>,
    /// How many of them the parse has not gone back over. The marks of the others must be made anew, since the memo
    /// for right recursion may lead to other cells the next time.
    intact: usize,
}

impl Trail {
    pub fn last(&self) -> PointId {
        PointId::new(self.moments.len() - 1)
    }

    pub fn position(&self, point: PointId) -> Position {
        Position(self.moments[0].mark.position.0 + point.0)
    }

    /// The point before the token at `position`, unless the trail starts later.
    pub fn point_at(&self, position: Position) -> Option<PointId> {
        position.0.checked_sub(self.position(PointId(0)).0).map(PointId)
    }

    pub fn scan_point(&self, point: PointId) -> ScanPoint {
        self.moments[point.index()].scan
    }

    /// Where the scanner stood.
    pub fn offset(&self, point: PointId) -> usize {
        self.scan_point(point).offset
    }
}

/// A parse that has gone as far as it can.
pub(super) struct Followed {
    pub trail: Trail,
    /// It is [`Stop::Ended`] at the end of the text, whether or not the grammar allows an end there.
    pub stop: Stop,
}

/// What some edits changed.
#[derive(Default)]
pub(super) struct Change {
    /// From the first deleted token to the last, and what each edit deleted of that.
    pub deleted: Option<Range<usize>>,
    pub deletions: Vec<Range<usize>>,
    pub inserted: Vec<TerminalId>,
    /// With the offset from which it counts.
    pub shift: Option<(usize, Shift)>,
}

/// Moving.
impl<'t, 'g, 's> Trial<'t, 'g, 's> {
    pub fn reborrow(&mut self) -> Trial<'_, 'g, 's> {
        Trial {
            engine: self.engine,
            scanner: self.scanner,
            traits: self.traits,
        }
    }

    pub fn traits(&self) -> &'t TerminalTraits {
        self.traits.get_or_init(|| TerminalTraits::new(self.engine.tables))
    }

    pub fn moment(&mut self) -> Moment {
        Moment {
            mark: self.engine.mark(),
            scan: self.scanner.checkpoint(),
        }
    }

    /// Only ever backwards: what lay after `moment` is gone.
    pub fn go_back(&mut self, moment: Moment) {
        self.engine.rewind(moment.mark);
        self.scanner.restore(moment.scan);
    }

    /// Goes to a point of `trail`, backwards or forwards.
    pub fn visit(&mut self, trail: &mut Trail, point: PointId) -> Result<(), Stop> {
        self.go_back(trail.moments[point.index().min(trail.intact - 1)]);
        for later in trail.intact..=point.index() {
            self.scanner.advance(self.engine)?;
            trail.moments[later].mark = self.engine.mark();
        }
        trail.intact = point.index() + 1;
        Ok(())
    }

    /// Takes the tokens from a repair up to `point` after it. They were taken here before.
    pub fn pass_to(&mut self, point: PointId) -> Result<(), Stop> {
        for _ in 0..point.0 {
            self.scanner.advance(self.engine)?;
        }
        Ok(())
    }

    /// Parses on until that fails or the text ends, and keeps the last `most` moments.
    pub fn follow(&mut self, most: usize) -> Result<Followed, Stop> {
        // To grow it step by step would copy more than the parse itself does. Few texts have a token for every four
        // bytes.
        let mut moments = VecDeque::with_capacity((self.scanner.cursor.rest().len() / 4).min(most).min(TRAIL));
        loop {
            if moments.len() == most {
                moments.pop_front();
            }
            moments.push_back(self.moment());
            let stop = match self.scanner.advance(self.engine) {
                Ok(true) => continue,
                Ok(false) => Stop::Ended,
                Err(stop) if stop.is_fatal() => return Err(stop),
                Err(stop) => stop,
            };
            return Ok(Followed {
                trail: Trail { intact: moments.len(), moments },
                stop,
            });
        }
    }

    /// Parses on to the next error.
    pub fn next_stop(&mut self) -> Stop {
        match self.follow(1) {
            Ok(Followed { stop, .. }) | Err(stop) => stop,
        }
    }
}

/// Editing.
impl Trial<'_, '_, '_> {
    /// Returns false if `edits` cannot be made here. The parse is then in no state to go on.
    pub fn apply(&mut self, edits: &[Edit]) -> Result<bool, Stop> {
        self.apply_noting(edits, None)
    }

    /// Like [`apply`](Self::apply), and adds to `change` what they change.
    pub fn apply_noting(&mut self, edits: &[Edit], mut change: Option<&mut Change>) -> Result<bool, Stop> {
        for &edit in edits {
            let change = change.as_deref_mut();
            let is_made = match edit {
                Edit::Resume(resumption) => self.scanner.resume(self.engine, resumption)?,
                Edit::End => self.end(change)?,
                Edit::Insert(RankedTerminal { terminal, .. }) => self.insert(terminal, change)?,
                Edit::Skip(RankedTerminal { terminal, .. }) => self.skip(terminal, change),
                Edit::Excuse(alternative) => {
                    self.scanner.suppose(self.engine, Fact::Excuses(alternative));
                    true
                }
                Edit::Overrule => self.overrule(),
                Edit::Shift(shift) => {
                    self.scanner.shift(shift);
                    if let Some(change) = change {
                        change.shift = Some((self.scanner.cursor.offset, shift));
                    }
                    true
                }
                Edit::Delete => note_deleted(self.scanner.delete(self.engine)?, change),
                Edit::DeleteTo(offset) => note_deleted(self.scanner.delete_to(self.engine, offset)?, change),
            };
            if !is_made {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn insert(&mut self, terminal: TerminalId, change: Option<&mut Change>) -> Result<bool, Limit> {
        let position = self.engine.position();
        let traits = self.traits();
        if !ending::push_made_up(self.engine, traits, self.scanner.cursor.gap, terminal)? {
            return Ok(false);
        }
        self.engine.chart.inserted.push(position);
        self.scanner.assume(self.engine, terminal);
        if let Some(change) = change {
            change.inserted.push(terminal);
        }
        Ok(true)
    }

    fn skip(&mut self, terminal: TerminalId, change: Option<&mut Change>) -> bool {
        self.scanner.suppose(self.engine, Fact::Saw(terminal));
        if let Some(change) = change {
            change.inserted.push(terminal);
        }
        true
    }

    fn overrule(&mut self) -> bool {
        self.scanner.suppose(self.engine, Fact::Overruled);
        true
    }

    /// The ending closes the open line and blocks itself, so the lexer no longer does.
    fn end(&mut self, mut change: Option<&mut Change>) -> Result<bool, Stop> {
        if self.scanner.upcoming(self.engine)?.is_some() {
            return Ok(false);
        }
        let traits = self.traits();
        let Some(ending) = ending::find(self.engine, traits)? else { return Ok(false) };
        // With no ending, the text may be a sentence but for the line or blocks that are still open.
        let was_open = self.scanner.close();
        for &made_up in &ending {
            let is_made = match made_up {
                MadeUp::Token(terminal) => self.insert(terminal, change.as_deref_mut())?,
                MadeUp::Skipped(terminal) => self.skip(terminal, change.as_deref_mut()),
                MadeUp::Overruled => self.overrule(),
            };
            if !is_made {
                return Ok(false);
            }
        }
        Ok(was_open || !ending.is_empty())
    }

    /// The fewest tokens after which the input could end, if the grammar had no conditions.
    pub fn ending(&mut self) -> Result<Vec<TerminalId>, Limit> {
        let traits = self.traits();
        ending::guess(self.engine, traits)
    }

    /// Whether `edits`, just made, end in a made-up quote. Any text would parse after it, and every error be hidden.
    pub fn has_opened_string(&mut self, edits: &[Edit]) -> Result<bool, Limit> {
        let opens = matches!(edits, &[.., Edit::Insert(last)] if self.traits().openers.contains(last.terminal));
        Ok(opens && !self.engine.may_skip(Gap::default())?)
    }
}

/// Returns whether anything was deleted.
fn note_deleted(span: Option<Range<usize>>, change: Option<&mut Change>) -> bool {
    let Some(span) = span else { return false };
    if let Some(change) = change {
        change.deleted.get_or_insert(span.clone()).end = span.end;
        change.deletions.push(span);
    }
    true
}
