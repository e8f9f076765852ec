//! Finding the `#[error]` alternative that lets a failed parse go on.
//!
//! With `Cond = Expr | #[error("use == to compare")] Expr "=" Expr;`, the parse of `if f(x) = 1` fails at the `=`. The
//! alternative starts earlier, where it was barred. So the parse goes back to each point at which one could start, the
//! nearest first, excuses it there, and reads on. The first that gets past the error and is matched to its end is the
//! mistake, unless the parse then fails again soon and another gets further.
//!
//! Two mistakes may meet at the error, as when a statement lacks its end and the next is out of place. Then neither
//! gets past it alone. So if no single one does, one will do that ends at the error, if another can start there.

use super::repair::PointId;
use super::table::{BREADTH, NEARBY, TRAIL};
use super::trial::{Followed, Trail, Trial};
use crate::common::error::Error;
use crate::parsing::engine::{Engine, Excuse};
use crate::parsing::lexer::{End, Progress, Scanner, Stop};
use crate::tables::{Fact, ProductionId};
use std::sync::OnceLock;

/// How many mistakes are followed inside the one that is sought, one within another.
const DEEPEST: usize = 3;

/// The excuse that gets the parse past the failure at the end of `trail`, with its point. The parse must stand at that
/// failure, and is left there unless one is found.
pub(super) fn find(
    trial: &mut Trial<'_, '_, '_>,
    trail: &mut Trail,
    deadline: u64,
) -> Result<Option<(PointId, Excuse)>, Stop> {
    if trial.engine.tables.conditions.mistakes.is_empty() {
        return Ok(None);
    }
    let found = MistakeSearch { trial, deadline }.find(trail, Inner::Followed(DEEPEST))?;
    if found.is_none() {
        trial.visit(trail, trail.last())?;
        trial.follow(1)?;
    }
    Ok(found)
}

/// The error of the `#[error]` alternative that explains the first failure of a text, if one does.
pub(crate) fn first_mistake(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>) -> Result<Option<Error>, Stop> {
    let mut trial = Trial { engine, scanner, traits: &OnceLock::new() };
    let mut excuses = Vec::<Excuse>::new();
    let mut root = None;
    // Only the text after an alternative shows where it ends, and there may be other mistakes inside it. No
    // excuse is given twice, so this ends.
    loop {
        let Followed { mut trail, stop } = trial.follow(TRAIL)?;
        let Trial { engine, scanner, .. } = &mut trial;
        let is_read = matches!(stop, Stop::Ended);
        if is_read && scanner.cursor.end != End::Closed {
            let begun = excuses.first().and_then(|&first| engine.error_of(first, engine.position()));
            return Ok(engine.mistakes_in(None, &excuses)?.into_iter().next().or(begun));
        } else if is_read && let Ok(false) = scanner.advance(engine) {
            root = engine.end(scanner.cursor.gap)?;
        }
        if root.is_some() {
            break;
        }
        let deadline = engine.work.saturating_add(engine.settings.limits.repair);
        let Some((point, excuse)) = find(&mut trial, &mut trail, deadline)? else {
            break;
        };
        trial.visit(&mut trail, point)?;
        trial.scanner.suppose(trial.engine, Fact::Excuses(excuse.alternative));
        excuses.push(excuse);
    }
    Ok(engine.mistakes_in(root, &excuses)?.into_iter().next())
}

/// What an excuse does for the parse.
#[derive(Clone, Copy)]
enum Outcome {
    /// It gets past the error, and to the end of the alternative.
    GoesOn,
    /// The same, but it fails again within a few tokens, at this point.
    FailsSoon(Progress),
    /// The alternative can end just before the error, which is still refused.
    EndsAtError,
    Fails,
}

/// What becomes of an alternative that gets past the error and then fails again.
#[derive(Clone, Copy, PartialEq)]
enum Inner {
    Refused,
    /// It will do if a further mistake explains that. Below this depth, that is taken on trust.
    Followed(usize),
}

struct MistakeSearch<'a, 't, 'g, 's> {
    trial: &'a mut Trial<'t, 'g, 's>,
    /// The engine's count of work at which it gives up.
    deadline: u64,
}

impl MistakeSearch<'_, '_, '_, '_> {
    /// Far from the error, an alternative is sought only where a construct starts that is still open.
    fn find(&mut self, trail: &mut Trail, inner: Inner) -> Result<Option<(PointId, Excuse)>, Stop> {
        let error = self.trial.scanner.progress();
        let mut points: Vec<PointId> = (0..=trail.last().0).rev().take(NEARBY).map(PointId).collect();
        let farthest = points[points.len() - 1];
        let open = self.trial.engine.stack().filter_map(|position| trail.point_at(position));
        points.extend(open.filter(|&point| point < farthest));
        let mut ending_at_error = Vec::new();
        let mut furthest: Option<(Progress, (PointId, Excuse))> = None;
        for point in points {
            self.trial.visit(trail, point)?;
            let before = self.trial.moment();
            for production in self.trial.engine.barred_mistakes(before.scan.gap)? {
                if self.trial.engine.work >= self.deadline {
                    return Ok(furthest.map(|(_, found)| found));
                }
                let excuse = Excuse {
                    position: trail.position(point),
                    alternative: self.trial.engine.tables.productions[production].alternative,
                };
                if self
                    .trial
                    .engine
                    .facts(before.scan.gap)
                    .contains(&Fact::Excuses(excuse.alternative))
                {
                    continue;
                }
                match self.try_excuse(production, excuse, error, inner)? {
                    Outcome::GoesOn => return Ok(Some((point, excuse))),
                    Outcome::FailsSoon(reach) if furthest.is_none_or(|(best, _)| reach > best) => {
                        furthest = Some((reach, (point, excuse)));
                    }
                    Outcome::EndsAtError => ending_at_error.push((point, excuse)),
                    Outcome::FailsSoon(_) | Outcome::Fails => {}
                }
                self.trial.go_back(before);
            }
        }
        if let Some((_, found)) = furthest {
            return Ok(Some(found));
        }
        for (point, excuse) in ending_at_error.into_iter().filter(|_| inner != Inner::Refused).take(BREADTH) {
            self.trial.visit(trail, point)?;
            self.trial.scanner.suppose(self.trial.engine, Fact::Excuses(excuse.alternative));
            if self.has_further_mistake(Inner::Refused)? {
                return Ok(Some((point, excuse)));
            }
        }
        Ok(None)
    }

    /// Parses on, and returns whether a mistake explains the next failure.
    fn has_further_mistake(&mut self, inner: Inner) -> Result<bool, Stop> {
        let Followed { mut trail, .. } = self.trial.follow(TRAIL)?;
        Ok(self.find(&mut trail, inner)?.is_some())
    }

    /// Tries the next few tokens after a mistake that has got past the error.
    fn read_on(&mut self) -> Result<Outcome, Stop> {
        let Trial { engine, scanner, .. } = &mut *self.trial;
        for _ in 0..BREADTH {
            match scanner.advance(engine) {
                Ok(true) => {}
                Ok(false) if scanner.cursor.end != End::Closed || engine.can_end(scanner.cursor.gap)? => break,
                Err(stop) if stop.is_fatal() => return Err(stop),
                Ok(false) | Err(_) => return Ok(Outcome::FailsSoon(scanner.progress())),
            }
        }
        Ok(Outcome::GoesOn)
    }

    /// Excuses `production` where the parse stands, and parses on.
    fn try_excuse(
        &mut self,
        production: ProductionId,
        excuse: Excuse,
        error: Progress,
        inner: Inner,
    ) -> Result<Outcome, Stop> {
        let tables = self.trial.engine.tables;
        self.trial.scanner.suppose(self.trial.engine, Fact::Excuses(excuse.alternative));
        let start = self.trial.moment();
        let Trial { engine, scanner, .. } = &mut *self.trial;
        // An empty match makes no cell, so there is no end to look for.
        let may_be_empty = tables.items[tables.productions[production].item].nullable;
        let mut can_end_here = may_be_empty;
        let mut has_ended = may_be_empty;
        let mut has_passed = false;
        let going_on = |has_passed| if has_passed { Outcome::GoesOn } else { Outcome::Fails };
        loop {
            let is_first = engine.position() == excuse.position;
            match scanner.advance(engine) {
                Ok(true) if is_first && !may_be_empty && !engine.may_have_begun(production) => {
                    return Ok(Outcome::Fails);
                }
                Ok(true) => {}
                Ok(false) if scanner.cursor.end != End::Closed => return Ok(going_on(has_passed)),
                Ok(false) if engine.can_end(scanner.cursor.gap)? => return Ok(Outcome::GoesOn),
                Err(stop) if stop.is_fatal() => return Err(stop),
                Ok(false) | Err(_) => break,
            }
            can_end_here = engine.can_complete(excuse)?;
            has_ended |= can_end_here;
            has_passed = scanner.progress() > error;
            if has_passed && has_ended {
                return self.read_on();
            } else if engine.work >= self.deadline {
                return Ok(going_on(has_passed));
            }
        }
        if !has_passed {
            let is_at_error = can_end_here && scanner.progress() == error;
            return Ok(if is_at_error {
                Outcome::EndsAtError
            } else {
                Outcome::Fails
            });
        }
        // The parse has failed again inside the alternative, perhaps at another mistake.
        self.trial.go_back(start);
        Ok(going_on(match inner {
            Inner::Refused => false,
            Inner::Followed(depth) => depth == 0 || self.has_further_mistake(Inner::Followed(depth - 1))?,
        }))
    }
}
