//! Choosing repairs by their total price.
//!
//! A *path* is a series of fixes, and the place where the parse fails again after them. The path that fails earliest
//! is always the next to be extended, so paths are compared on the same text, and one that only hides an error pays for
//! it at the next. The search ends when one path is left, or when its steps are spent.

use super::edit::{Edit, Fix, Reason};
use super::prices::{CROWDED, GIVE_UP, MORE_LINES, Price, REPLACE, TERMINATE};
use super::{Recovery, Trail};
use crate::engine::Gap;
use crate::lexer::{End, Found, Stop};
use rustc_hash::FxHashMap;
use std::hash::{DefaultHasher, Hasher};

/// How many whole searches the credit can hold, and how much it gains for each byte passed.
const SEARCHES_IN_HAND: i64 = 4;
const CREDIT_PER_BYTE: i64 = 100;
/// A path on which this many more tokens parse is clear.
const HORIZON: u32 = 5000;
/// Once a fix gets this many tokens on, no other is tried that costs more than it and another slip.
const CONVINCING: u32 = 30;
/// Beside the cheapest that fails at each place, paths are kept up to so many in all, and so many at that place.
const MOST_PATHS: usize = 8;
const MOST_AT_ONE_PLACE: usize = 3;
/// Parses are compared at the first few multiples of this many bytes after an error. Of two alike, one goes on.
const STRIDE: usize = 128;
const COMPARISONS: u32 = 4;

/// The reach of a path that does not fail again.
const CLEAR: usize = usize::MAX;

/// When a parse is compared. It may fail just where it was compared in passing, and must not be taken for another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Moment {
    Passing,
    Failed,
}

#[derive(Clone, Default)]
struct Path {
    fixes: Vec<Fix>,
    price: Price,
    last_price: Price,
    /// The progress of the scanner after the last fix, and where it fails again.
    resumed: usize,
    reach: usize,
    /// The hash of the parse where it fails.
    future: u64,
}

pub(super) struct Search<'r, 'e, 'g, 's> {
    pub recovery: &'r mut Recovery<'e, 'g, 's>,
    /// The error that is being mended: the points that lead to it, and its token unless it is the end.
    pub trail: Trail,
    pub found: Option<Found>,
    /// The path to that error.
    parent: Path,
    paths: Vec<Path>,
    /// The least price at which each hash of a parse was seen.
    seen: FxHashMap<(u64, Moment), Price>,
    /// No path is tried that costs as much as one that is clear, or as a convincing one and another slip.
    clear_price: Price,
    convinced_price: Price,
    /// The engine's count of work at which the search ends.
    deadline: u64,
}

impl Recovery<'_, '_, '_> {
    /// The best fixes for the error at the end of `trail` and for its neighbours, or none.
    pub(super) fn search(&mut self, trail: &mut Trail, found: Option<Found>) -> Result<Vec<Fix>, Stop> {
        let most = i64::try_from(self.engine.settings.limits.repair).unwrap_or(i64::MAX);
        let (reach, work_before) = (self.scanner.cursor.progress(), self.engine.work);
        let earned = reach.saturating_sub(self.credited_to) as i64 * CREDIT_PER_BYTE;
        self.credited_to = self.credited_to.max(reach);
        self.credit = self.credit.saturating_add(earned).min(most.saturating_mul(SEARCHES_IN_HAND));
        if self.credit <= 0 {
            return Ok(Vec::new());
        }
        let mut search = Search {
            deadline: work_before.saturating_add(self.credit.min(most) as u64),
            parent: Path { reach, ..Path::default() },
            recovery: self,
            trail: std::mem::take(trail),
            found,
            paths: Vec::new(),
            seen: FxHashMap::default(),
            clear_price: Price::MAX,
            convinced_price: Price::MAX,
        };
        let fixes = search.run(trail);
        self.credit -= (self.engine.work - work_before) as i64;
        fixes
    }
}

impl Search<'_, '_, '_, '_> {
    fn run(&mut self, root: &mut Trail) -> Result<Vec<Fix>, Stop> {
        self.extend()?;
        *root = std::mem::take(&mut self.trail);
        while self.paths.len() > 1 && self.has_steps() {
            let path = self.paths.remove(0);
            if path.reach != self.parent.reach {
                self.convinced_price = Price::MAX;
            }
            self.recovery.visit(root, path.fixes[0].after)?;
            for (index, fix) in path.fixes.iter().enumerate() {
                self.recovery.pass(if index == 0 { 0 } else { fix.after })?;
                self.recovery.apply_all(&fix.edits)?;
            }
            let stop;
            (self.trail, stop) = self.recovery.follow(usize::MAX)?;
            (self.found, self.parent) = (self.recovery.obstacle(stop)?, path);
            self.extend()?;
            if !self.has_steps() {
                self.paths.push(std::mem::take(&mut self.parent));
            }
        }
        Ok(self.best().map(|path| path.fixes.clone()).unwrap_or_default())
    }

    /// Adds the paths that go on from `parent`, and drops those that cannot win. The rest are in the order of their reach.
    fn extend(&mut self) -> Result<(), Stop> {
        self.new_future(self.parent.price, Moment::Failed);
        self.try_moves()?;
        let mut all = std::mem::take(&mut self.paths);
        all.sort_by_key(|path| (path.price, std::cmp::Reverse(path.reach)));
        for path in all {
            let is_beaten =
                |kept: &Path| kept.reach > path.reach || (kept.reach, kept.future) == (path.reach, path.future);
            let rivals = self.paths.iter().filter(|kept| kept.reach == path.reach).count();
            let has_room = rivals == 0 || self.paths.len() < MOST_PATHS && rivals < MOST_AT_ONE_PLACE;
            if has_room && !self.paths.iter().any(is_beaten) {
                self.paths.push(path);
            }
        }
        self.paths.sort_by_key(|path| path.reach);
        Ok(())
    }

    /// The cheapest path, if those that fail gave up on all lines as far as any has edited.
    fn best(&self) -> Option<&Path> {
        let line = |progress: usize| self.recovery.scanner.lines().number(progress) as Price;
        let front = self.paths.iter().map(|path| path.resumed).max()?;
        self.paths.iter().rev().min_by_key(|path| match path.reach {
            CLEAR => path.price,
            reach => {
                line(front).saturating_sub(line(reach)).saturating_mul(MORE_LINES).saturating_add(path.price + GIVE_UP)
            }
        })
    }

    fn has_steps(&self) -> bool {
        self.recovery.engine.work < self.deadline
    }

    /// Whether a fix at this price could still win.
    pub fn is_worth(&self, price: Price) -> bool {
        self.parent.price + price < self.clear_price.min(self.convinced_price) && self.has_steps()
    }

    /// Whether an earlier fix of this path lies on the line of the error.
    pub fn follows_fix_in_line(&self) -> bool {
        let lines = self.recovery.scanner.lines();
        !self.parent.fixes.is_empty() && lines.number(self.parent.resumed) == lines.number(self.parent.reach)
    }

    pub fn visit(&mut self, index: usize) -> Result<(), Stop> {
        self.recovery.visit(&mut self.trail, index)
    }

    /// The hash of the parse, unless that was seen at no higher price.
    fn new_future(&mut self, price: Price, moment: Moment) -> Option<u64> {
        let mut hasher = DefaultHasher::new();
        self.recovery.engine.hash_future(&mut hasher);
        self.recovery.scanner.hash_future(&mut hasher);
        let future = hasher.finish();
        let least = self.seen.entry((future, moment)).or_insert(Price::MAX);
        (price < *least).then(|| *least = price).map(|()| future)
    }

    /// Makes `edits` at a point of the trail, and keeps the path if the parse then gets past the error.
    pub fn attempt(&mut self, after: usize, edits: &[Edit], price: Price, reason: Reason) -> Result<(), Stop> {
        self.attempt_to_reach(self.parent.reach + 1, after, edits, price, reason)
    }

    /// The same for an edit that may mend only a part of the error, as one of two missing closers does.
    pub fn attempt_in_part(&mut self, after: usize, edits: &[Edit], price: Price) -> Result<(), Stop> {
        self.attempt_to_reach(self.parent.reach, after, edits, price, Reason::Tokens)
    }

    fn attempt_to_reach(
        &mut self,
        least: usize,
        after: usize,
        edits: &[Edit],
        price: Price,
        reason: Reason,
    ) -> Result<(), Stop> {
        if !self.is_worth(price) {
            return Ok(());
        }
        self.visit(after)?;
        if !self.recovery.apply_all(edits)? || self.opens_string(edits)? {
            return Ok(());
        }
        let resumed = self.recovery.scanner.cursor.progress();
        let line = |progress| self.recovery.scanner.lines().number(progress);
        let is_crowded = self.parent.fixes.last().is_some_and(|last| {
            self.parent.last_price > TERMINATE
                && last.edits != edits
                && line(self.trail.points[after].cursor.progress()) <= line(self.parent.resumed) + 1
        });
        let price = self.parent.price + price + if is_crowded && least > self.parent.reach { CROWDED } else { 0 };
        let Some((reach, future)) = self.parse_on(least, price)? else { return Ok(()) };
        if reach == CLEAR {
            self.clear_price = self.clear_price.min(price);
        }
        let fixes = self.parent.fixes.iter().cloned().chain([Fix { after, edits: edits.to_vec(), reason }]).collect();
        self.paths.push(Path { fixes, price, last_price: price - self.parent.price, resumed, reach, future });
        Ok(())
    }

    /// Whether `edits`, just made, end in a made-up quote. Any text would parse after it, and every error be hidden.
    pub fn opens_string(&mut self, edits: &[Edit]) -> Result<bool, Stop> {
        let opens = matches!(edits, &[.., Edit::Insert(last)] if self.recovery.prices().openers.contains(last));
        Ok(opens && !self.recovery.engine.may_skip(Gap::default())?)
    }

    /// The reach and the hash of the parse, unless it takes no token up to `least`, or becomes one that was seen.
    fn parse_on(&mut self, least: usize, price: Price) -> Result<Option<(usize, u64)>, Stop> {
        let (mut tokens, mut compared) = (0, 0);
        let is_at_end = loop {
            let Recovery { engine, scanner, .. } = &mut *self.recovery;
            let before = scanner.cursor.progress();
            match scanner.advance(engine) {
                Ok(true) if scanner.cursor.progress() < least => continue,
                Ok(true) => tokens += 1,
                Ok(false) if scanner.end != End::Closed || engine.can_end(scanner.cursor.gap)? => {
                    return Ok(Some((CLEAR, 0)));
                }
                Ok(false) | Err(Stop::Ended) => break true,
                Err(stop) if stop.is_fatal() => return Err(stop),
                Err(_) => break false,
            }
            if compared < COMPARISONS && before / STRIDE != scanner.cursor.progress() / STRIDE {
                compared += 1;
                if self.new_future(price, Moment::Passing).is_none() {
                    return Ok(None);
                }
            }
            match tokens {
                CONVINCING => self.convinced_price = self.convinced_price.min(price + REPLACE),
                HORIZON => return Ok(Some((CLEAR, 0))),
                _ => {}
            }
        };
        let reach = self.recovery.scanner.cursor.progress();
        let has_moved = reach >= least && (tokens > 0 || is_at_end || least == self.parent.reach);
        Ok(has_moved.then(|| self.new_future(price, Moment::Failed)).flatten().map(|future| (reach, future)))
    }
}
