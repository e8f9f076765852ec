//! Choosing a repair: the one after which the parse goes farthest, and of those the cheapest.

use super::{Edit, Point, Recovery};
use crate::chart::Position;
use crate::lexer::{Found, Stop};

/// How many whole searches the credit can hold, and how much it gains for each byte passed.
pub(super) const SEARCHES_IN_HAND: u64 = 8;
const CREDIT_PER_BYTE: u64 = 100;
/// A repair after which this many more tokens parse is taken without looking further.
const HORIZON: u32 = 2000;
/// A repair must get this many tokens past the error, or to the end. Else longer ones are tried.
const CONVINCING: u32 = 3;
/// The most edits in a repair that is searched for.
const LONGEST: usize = 4;

/// How well the parse went after a repair.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Progress {
    /// It stopped again after only this many tokens. Deleted text is no progress.
    Barely(u32),
    /// It stopped at this byte.
    Stopped(usize),
    Far,
    Finished,
}

struct Search {
    /// Where the error is. Tokens that start here or later count as progress.
    error_at: usize,
    /// The engine's count of work at which the search ends.
    deadline: u64,
    best: Option<(Progress, Position, Vec<Edit>)>,
}

impl Search {
    fn consider(&mut self, progress: Option<Progress>, from: Position, edits: &[Edit]) {
        if let Some(progress) =
            progress.filter(|&progress| self.best.as_ref().is_none_or(|(best, ..)| progress > *best))
        {
            self.best = Some((progress, from, edits.to_vec()));
        }
    }

    fn is_settled(&self) -> bool {
        matches!(self.best, Some((Progress::Far | Progress::Finished, ..)))
    }

    fn is_convinced(&self) -> bool {
        self.is_settled() || matches!(self.best, Some((Progress::Stopped(_), ..)))
    }
}

impl Recovery<'_, '_, '_> {
    /// The best repair for the error at the cursor. Unless there is one, the parse stands where it stood.
    pub(super) fn search(&mut self, found: Option<&Found>) -> Result<Option<(Point, Vec<Edit>)>, Stop> {
        let (mut here, most) = (self.point(), self.engine.settings.limits.repair);
        let earned = here.cursor.offset.saturating_sub(self.credited_to) as u64 * CREDIT_PER_BYTE;
        self.credited_to = self.credited_to.max(here.cursor.offset);
        self.credit = self.credit.saturating_add(earned).min(most.saturating_mul(SEARCHES_IN_HAND));
        let work_before = self.engine.work;
        let deadline = work_before.saturating_add(self.credit.min(most));
        let error_at = found.map_or(self.scanner.text.len(), |found| found.span.start);
        let mut search = Search { error_at, deadline, best: None };

        // One token missing, too many, or wrong: here, or else somewhere just before.
        let mut points: Vec<Point> = std::iter::once(here).chain(self.history.iter().rev().copied()).collect();
        for edits in 1..=2 {
            if edits > 1 && !search.is_convinced() {
                self.try_gaps(&mut search, edits)?;
            }
            for (back, &point) in points.iter().enumerate() {
                if self.is_over(&search) {
                    break;
                }
                self.go_to(point);
                self.try_edits(&mut search, point.mark.position, &mut Vec::new(), edits, back > 0)?;
            }
            self.return_to_error(&mut points)?;
            here = points[0];
        }
        for edits in 3..=LONGEST {
            if !search.is_convinced() {
                self.try_gaps(&mut search, edits)?;
                self.try_edits(&mut search, here.mark.position, &mut Vec::new(), edits, false)?;
            }
        }
        self.credit = self.credit.saturating_sub(self.engine.work - work_before);
        Ok(search.best.map(|(_, from, edits)| (points[(here.mark.position.0 - from.0) as usize], edits)))
    }

    fn is_over(&self, search: &Search) -> bool {
        search.is_settled() || self.engine.work >= search.deadline
    }

    /// Parses again up to the error. `points` go back from there, token by token.
    ///
    /// Their marks are made anew, since the memo for right recursion may lead to other cells this time.
    fn return_to_error(&mut self, points: &mut [Point]) -> Result<(), Stop> {
        let behind = (points[0].mark.position.0 - self.engine.position().0) as usize;
        for point in points[..behind].iter_mut().rev() {
            self.scanner.advance(self.engine)?;
            point.mark = self.engine.mark();
        }
        self.scanner.cursor = points[0].cursor;
        Ok(())
    }

    /// Tries inserting one terminal `times` times, with a token or two between, as for the commas of `[1 2 3]`. That
    /// keeps text which as many deletions would lose. Only the first is the repair: the others are errors of their own.
    fn try_gaps(&mut self, search: &mut Search, times: usize) -> Result<(), Stop> {
        let point = self.point();
        for terminal in self.engine.plausible_tokens()? {
            for _ in 0..times {
                if self.is_over(search) || !self.insert(terminal)? {
                    break;
                }
                let progress = self.progress(self.scanner.cursor.offset)?;
                if !matches!(progress, Some(Progress::Barely(_))) {
                    search.consider(progress, point.mark.position, &[Edit::Insert(terminal)]);
                    break;
                }
            }
            self.go_to(point);
        }
        Ok(())
    }

    /// Tries each way to extend `edits` to `len` of them, deletions before insertions.
    ///
    /// With `one_token`, two edits must be a replacement.
    fn try_edits(
        &mut self,
        search: &mut Search,
        from: Position,
        edits: &mut Vec<Edit>,
        len: usize,
        one_token: bool,
    ) -> Result<(), Stop> {
        if edits.len() == len {
            search.consider(self.progress(search.error_at)?, from, edits);
            return Ok(());
        }
        let is_last = edits.len() + 1 == len;
        let may_insert = !one_token || is_last;
        let may_delete = edits.iter().all(|&edit| edit == Edit::Delete) && (!one_token || edits.is_empty());
        let insertions = self.engine.plausible_tokens()?.into_iter().filter(|_| may_insert).map(Edit::Insert);
        let point = self.point();
        // Of equally good repairs the first is kept: a missing token before a stray one,
        // and a wrong one before two missing.
        let [early, late] = [len > 1, len == 1].map(|here| (here && may_delete).then_some(Edit::Delete));
        for edit in early.into_iter().chain(insertions).chain(late) {
            if self.is_over(search) {
                break;
            }
            let applied = match edit {
                Edit::Insert(terminal) => self.insert(terminal)?,
                Edit::Delete => self.delete()?.is_some(),
            };
            if applied {
                edits.push(edit);
                self.try_edits(search, from, edits, len, one_token)?;
                edits.pop();
            }
            self.go_to(point);
        }
        Ok(())
    }

    /// Parses on. Returns `None` if no token at or after `error_at` is accepted and the input cannot end.
    fn progress(&mut self, error_at: usize) -> Result<Option<Progress>, Stop> {
        let mut tokens = 0;
        while tokens < HORIZON {
            match self.scanner.advance(self.engine) {
                Ok(true) => tokens += u32::from(self.scanner.cursor.offset > error_at),
                Ok(false) if self.engine.can_end(self.scanner.cursor.gap)? => {
                    return Ok(Some(Progress::Finished));
                }
                Err(stop @ (Stop::Limit(_) | Stop::BadMatch(_))) => return Err(stop),
                Ok(false) | Err(_) => {
                    let barely = (tokens > 0).then_some(Progress::Barely(tokens));
                    return Ok(if tokens < CONVINCING {
                        barely
                    } else {
                        Some(Progress::Stopped(self.scanner.cursor.offset))
                    });
                }
            }
        }
        Ok(Some(Progress::Far))
    }
}
