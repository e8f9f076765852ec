//! The one search that chooses among the repairs of all kinds, by their total cost.
//!
//! At an error, every kind of repair makes its proposals, and they are tried from the cheapest up, as in CPCT+
//! (Diekmann and Tratt, "Don't Panic! Better, Fewer, Syntax Errors for LR Parsers", 2020). A repair that gets past the
//! error makes a *path*: a series of repairs, with its *reach*, which is where the parse fails again after them. A path
//! is *clear* if the parse gets to the end, or so far that a later error is another matter.
//!
//! In `[1 2 3]` the error is at `2`, and two of the paths are:
//!
//! ```text
//! insert ","              cost 10    fails at 3
//! replace 2 with ","      cost 21    clear
//! ```
//!
//! The path that fails earliest is always the next to be extended, with the repairs for its own error. Here a second
//! comma makes it clear at 20, so it wins. (An unlike repair so near the first would cost more, as a second guess.)
//! Because the earliest goes first, paths are compared on the same text, and one that only hides an error pays for it
//! at the next.
//!
//! These things keep the paths few:
//!
//! - No repair is tried that would cost as much as a clear path.
//! - A path is dropped if another gets further for no more. So of the paths in hand, one that reaches further always
//!   costs more.
//! - Parses are hashed by their *future*: the lexer's state and the top of the first stack. One that comes to a known
//!   future at no lower cost is given up.
//! - Once a path has parsed [`CONVINCING`] tokens, no repair is tried that costs a whole slip more.
//! - Only a few rivals are kept that fail at one place.
//!
//! All but the first may lose the cheapest series, so this is a beam search. What it finds is always valid, since the
//! real parser has run it.
//!
//! The search ends when one path is left, or when its steps are spent.

use super::kinds::KINDS;
use super::mistakes;
use super::queue::Next;
use super::repair::{Edit, Reason, Repair, RepairPlace};
use super::site::Site;
use super::table::{
    BREADTH, COMPARISONS, CONVINCING, Cost, GIVE_UP, HORIZON, MISTAKEN, STRIDE, SURPLUS, TERMINATOR, UNLIKELY,
};
use super::trial::{Followed, Trail, Trial};
use crate::parsing::lexer::{End, Progress, Stop};
use crate::support::lines::Lines;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::hash::{DefaultHasher, Hasher};

/// How far a parse gets.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    /// It fails here.
    Fails(Progress),
    Clear,
}

/// What became of a parse after a repair.
#[derive(Clone, Copy)]
struct Prospect {
    reach: Reach,
    /// The hash of the parse where it fails.
    future: u64,
}

impl Prospect {
    const CLEAR: Self = Self { reach: Reach::Clear, future: 0 };
}

#[derive(Clone)]
struct Path {
    /// Each with the cost that it had on this path.
    repairs: Vec<Repair>,
    cost: Cost,
    /// The offset after the last repair.
    resumed: usize,
    reach: Reach,
    /// The hash of the parse where it fails.
    future: u64,
}

/// A parse is hashed every [`STRIDE`] bytes, and where it fails. The two may fall on one place, so they are kept apart,
/// or a path would be taken for its own double.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Occasion {
    Passing,
    Failed,
}

pub(super) struct Search {
    /// In the order of their reach.
    paths: Vec<Path>,
    /// The least cost at which each hash of a parse was seen.
    seen: FxHashMap<(u64, Occasion), Cost>,
    /// The cost of the cheapest clear path. No path is tried that costs as much.
    clear_cost: Cost,
    /// A second such bound: the cost of a path that has parsed [`CONVINCING`] tokens, plus that of one more slip.
    convinced_cost: Cost,
    /// The engine's count of work at which the search ends.
    deadline: u64,
}

impl Search {
    pub fn new(deadline: u64) -> Self {
        Self {
            paths: Vec::new(),
            seen: FxHashMap::default(),
            clear_cost: Cost::MAX,
            convinced_cost: Cost::MAX,
            deadline,
        }
    }

    /// The best repairs for `stop` at the end of `root`, and for the errors near it. There may be none.
    pub fn run(mut self, trial: &mut Trial<'_, '_, '_>, root: &mut Trail, stop: Stop) -> Result<Vec<Repair>, Stop> {
        let mut front = Reach::Fails(trial.scanner.progress());
        let unrepaired = Path {
            repairs: Vec::new(),
            cost: 0,
            resumed: 0,
            reach: front,
            future: 0,
        };
        self.extend(trial, root, stop, &unrepaired)?;
        while self.paths.len() > 1 && self.has_steps(trial) {
            let path = self.paths.remove(0);
            // What convinced at one error says nothing about the next.
            if path.reach != front {
                self.convinced_cost = Cost::MAX;
                front = path.reach;
            }
            // There is only one parse, so it is brought to where this path fails by making its repairs again.
            for (index, repair) in path.repairs.iter().enumerate() {
                let point = repair.place.point();
                if index == 0 {
                    trial.visit(root, point)?;
                } else {
                    trial.pass_to(point)?;
                }
                trial.apply(&repair.edits)?;
            }
            let Followed { mut trail, stop } = trial.follow(usize::MAX)?;
            self.extend(trial, &mut trail, stop, &path)?;
            // The steps may have run out before its better extensions were tried, so it stays a candidate.
            if !self.has_steps(trial) {
                self.paths.push(path);
            }
        }
        Ok(self.into_best(trial.scanner.cursor.lines()))
    }

    fn has_steps(&self, trial: &Trial<'_, '_, '_>) -> bool {
        trial.engine.work < self.deadline
    }

    /// Adds the paths that go on from `parent`, which has just failed with `stop`.
    fn extend(
        &mut self,
        trial: &mut Trial<'_, '_, '_>,
        trail: &mut Trail,
        stop: Stop,
        parent: &Path,
    ) -> Result<(), Stop> {
        // A repair that only comes back to this same failure has gained nothing, and is then known as seen.
        self.record_future(trial, parent.cost, Occasion::Failed);
        let error = trial.scanner.progress();
        let lines = trial.scanner.cursor.lines();
        let is_second_in_line =
            !parent.repairs.is_empty() && lines.number(parent.resumed) == lines.number(error.offset);
        // The author has said what this error is, so there is nothing to guess.
        if let Some((point, excuse)) = mistakes::find(trial, trail, self.deadline)? {
            let repair = Repair::new(0, point, Reason::Tokens, [Edit::Excuse(excuse.alternative)]);
            trial.visit(trail, point)?;
            trial.apply(&repair.edits)?;
            self.keep_if_past(trial, parent, error, repair, true)?;
            self.drop_losers();
            return Ok(());
        }
        let mut site = Site::new(trial.reborrow(), trail, stop, is_second_in_line)?;
        for propose in KINDS {
            propose(&mut site)?;
        }
        while self.has_steps(&site.trial) {
            let affordable = self.clear_cost.min(self.convinced_cost).saturating_sub(parent.cost);
            let Some(next) = site.queue.pop_below(affordable) else { break };
            match next {
                Next::Lead(lead) => lead(&mut site)?,
                Next::Repair(repair) => self.attempt(&mut site, parent, error, repair)?,
            }
        }
        self.drop_losers();
        Ok(())
    }

    /// Makes `repair`, and keeps the path if the parse then gets past the `error`.
    fn attempt(
        &mut self,
        site: &mut Site<'_, '_, '_>,
        parent: &Path,
        error: Progress,
        mut repair: Repair,
    ) -> Result<(), Stop> {
        if !site.apply(repair.place.point(), &repair.edits)? || site.trial.has_opened_string(&repair.edits)? {
            return Ok(());
        }
        // Each of these is right whatever comes next, so the next error may follow at once.
        let is_likeliest_string = repair.reason == Reason::Malformed && repair.guess == 0;
        let may_be_partial = is_likeliest_string || matches!(repair.place, RepairPlace::Outdented(_));
        if !may_be_partial && is_second_guess(site, parent, &repair) {
            repair.cost += UNLIKELY;
        }
        self.keep_if_past(&mut site.trial, parent, error, repair, may_be_partial)
    }

    /// Parses on after `repair`, which has just been made.
    fn keep_if_past(
        &mut self,
        trial: &mut Trial<'_, '_, '_>,
        parent: &Path,
        error: Progress,
        repair: Repair,
        may_be_partial: bool,
    ) -> Result<(), Stop> {
        let cost = parent.cost.saturating_add(repair.cost);
        let resumed = trial.scanner.cursor.offset;
        let Some(Prospect { reach, future }) = self.parse_on(trial, error, may_be_partial, cost)? else {
            return Ok(());
        };
        if reach == Reach::Clear {
            self.clear_cost = self.clear_cost.min(cost);
        }
        let repairs = parent.repairs.iter().cloned().chain([repair]).collect();
        self.paths.push(Path { repairs, cost, resumed, reach, future });
        Ok(())
    }

    /// Parses on after a repair. There is no prospect if the parse takes no token beyond the `error`, or becomes one
    /// that was seen. After a repair that `may_be_partial`, it is enough to come as far as the error again.
    fn parse_on(
        &mut self,
        trial: &mut Trial<'_, '_, '_>,
        error: Progress,
        may_be_partial: bool,
        cost: Cost,
    ) -> Result<Option<Prospect>, Stop> {
        let is_far_enough = |progress| progress > error || may_be_partial && progress == error;
        let mut tokens_past_error = 0;
        let mut comparisons = 0;
        let mut progress = trial.scanner.progress();
        let is_at_end = loop {
            let Trial { engine, scanner, .. } = trial;
            match scanner.advance(engine) {
                Ok(true) => {}
                Ok(false) if scanner.cursor.end != End::Closed || engine.can_end(scanner.cursor.gap)? => {
                    return Ok(Some(Prospect::CLEAR));
                }
                Ok(false) | Err(Stop::Ended) => break true,
                Err(stop) if stop.is_fatal() => return Err(stop),
                Err(_) => break false,
            }
            tokens_past_error += 1;
            // Once the comparisons are made, the place no longer matters. This is where most of the time goes.
            if comparisons < COMPARISONS {
                let before = std::mem::replace(&mut progress, scanner.progress());
                if !is_far_enough(progress) {
                    tokens_past_error = 0;
                } else if before.amount() / STRIDE != progress.amount() / STRIDE {
                    comparisons += 1;
                    if self.record_future(trial, cost, Occasion::Passing).is_none() {
                        return Ok(None);
                    }
                }
            }
            if tokens_past_error == CONVINCING {
                self.convinced_cost = self.convinced_cost.min(cost.saturating_add(MISTAKEN));
            } else if tokens_past_error == HORIZON {
                return Ok(Some(Prospect::CLEAR));
            }
        };
        let reach = trial.scanner.progress();
        let has_gained = tokens_past_error > 0 || is_at_end || may_be_partial;
        if !is_far_enough(reach) || !has_gained {
            return Ok(None);
        }
        Ok(self
            .record_future(trial, cost, Occasion::Failed)
            .map(|future| Prospect { reach: Reach::Fails(reach), future }))
    }

    /// Notes that the parse has come to its future at `cost`. Returns its hash, unless that was seen at no higher cost.
    fn record_future(&mut self, trial: &mut Trial<'_, '_, '_>, cost: Cost, occasion: Occasion) -> Option<u64> {
        let mut hasher = DefaultHasher::new();
        trial.engine.hash_future(&mut hasher);
        trial.scanner.hash_future(&mut hasher);
        let future = hasher.finish();
        let cheapest = self.seen.entry((future, occasion)).or_insert(Cost::MAX);
        if cost >= *cheapest {
            return None;
        }
        *cheapest = cost;
        Some(future)
    }

    /// Drops each path that costs no less than one which gets further. Of the rest it keeps the cheapest that fails at
    /// each place, and a few of its rivals while there is room.
    fn drop_losers(&mut self) {
        let mut all = std::mem::take(&mut self.paths);
        all.sort_by_key(|path| (path.cost, Reverse(path.reach)));
        for path in all {
            let beats = |kept: &Path| kept.reach > path.reach || (kept.reach, kept.future) == (path.reach, path.future);
            let rivals = self.paths.iter().filter(|kept| kept.reach == path.reach).count();
            let has_room = rivals == 0 || self.paths.len() < BREADTH && rivals < BREADTH / 2;
            if has_room && !self.paths.iter().any(beats) {
                self.paths.push(path);
            }
        }
        self.paths.sort_by_key(|path| path.reach);
    }

    /// The repairs of the best path. If the steps ran out, some paths still fail, and have not paid for the errors that
    /// others have mended. Each of those is charged as if it left out all lines up to the last that any path has
    /// edited.
    fn into_best(self, lines: &Lines<'_>) -> Vec<Repair> {
        let last_edited = self.paths.iter().map(|path| lines.number(path.resumed)).max().unwrap_or(0);
        let whole_cost = |path: &Path| match path.reach {
            Reach::Clear => path.cost,
            Reach::Fails(progress) => {
                let behind = last_edited.saturating_sub(lines.number(progress.offset)) as Cost;
                path.cost.saturating_add(GIVE_UP).saturating_add(behind.saturating_mul(SURPLUS))
            }
        };
        self.paths
            .into_iter()
            .rev()
            .min_by_key(whole_cost)
            .map(|path| path.repairs)
            .unwrap_or_default()
    }
}

/// Whether `repair` lies on or just under the line of the last one, and is unlike it. Then both are likely to be
/// guesses at one slip, unless the last was as cheap as a terminator, or the lexer has seen the fault for itself.
fn is_second_guess(site: &Site<'_, '_, '_>, parent: &Path, repair: &Repair) -> bool {
    let line = |offset| site.lines().number(offset);
    parent.repairs.last().is_some_and(|last| {
        last.cost > TERMINATOR
            && ![last.reason, repair.reason].contains(&Reason::Malformed)
            && last.edits != repair.edits
            && line(site.trail.offset(repair.place.point())) <= line(parent.resumed) + 1
    })
}
