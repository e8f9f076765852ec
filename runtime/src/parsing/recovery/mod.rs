//! Going on after a syntax error, with no help from the grammar's author.
//!
//! Each error is taken for a *slip*: one mistake of a person, such as a lost comma. Recovery runs the real parser. It
//! keeps a *trail* of the *points* between the last tokens, so that it can go back to any of them, make some edits
//! there, and see how far the parse then gets. One round goes like this:
//!
//! 1. Parse until a token is refused.
//! 2. If one of the author's own `mistakes` lets the parse go on, that is the repair. Else each kind of repair, in
//!    `kinds`, looks at the `site` of that error, and proposes repairs. A `repair` is data: some edits at one point of
//!    the trail, and a cost from the `table`.
//! 3. The `search` tries them, rolls each back, and follows the best through the errors that come soon after.
//! 4. The cheapest series is made for good, and `report` puts it into words.
//!
//! If the search finds nothing, the refused token is deleted, or the input gets its shortest ending. So each round
//! passes some input, and recovery ends. It fails only where conditions refuse each ending that is tried. The scanner
//! records all that is read and edited for good, and nothing that is only tried.

mod columns;
mod ending;
mod kinds;
mod mistakes;
mod queue;
mod ranks;
mod repair;
mod report;
mod search;
mod site;
mod spelling;
mod table;
mod traits;
mod trial;

pub(crate) use columns::first_wrong_column;
pub(crate) use mistakes::first_mistake;
pub(crate) use traits::TerminalTraits;

use crate::common::chart::{Position, Vertex};
use crate::common::error::Error;
use crate::common::record::Record;
use crate::parsing::engine::Engine;
use crate::parsing::explain::explain_stop;
use crate::parsing::lexer::{End, Scanner, Stop};
use repair::{Edit, Reason, Repair};
use report::Report;
use search::Search;
use std::sync::OnceLock;
use table::{BREADTH, KNOWN_MARGIN, STEPS_PER_BYTE, TRAIL};
use trial::{Followed, Trail, Trial};

/// What recovery did to an input.
pub(crate) struct Mended {
    /// `None` for a text with an open end.
    pub root: Option<Vertex>,
    pub errors: Vec<Error>,
    pub record: Record,
    pub repairs: Vec<MadeRepair>,
}

/// A repair that was made for good, which a parse of the same text can make again without a search.
pub(crate) struct MadeRepair {
    position: Position,
    /// Where the scanner stood after it.
    end: usize,
    repair: Repair,
}

/// `traits` are those of the engine's grammar, or are made at the first error. The `known` repairs are those of a text
/// that starts with the scanner's, and are made for as long as they fit.
pub(crate) fn recover(
    engine: &mut Engine<'_>,
    scanner: &mut Scanner<'_>,
    traits: &OnceLock<TerminalTraits>,
    known: &[MadeRepair],
) -> Result<Mended, Error> {
    scanner.set_recording(true);
    let budget = Budget::new(engine.settings.limits.repair);
    let mut recovery = Recovery {
        trial: Trial { engine, scanner, traits },
        report: Report::default(),
        budget,
        known,
        made: Vec::new(),
    };
    let start = recovery.trial.moment();
    let stop = match recovery.run() {
        Ok(root) => {
            let errors = recovery.report.into_errors(&mut recovery.trial, root).map_err(Error::limit)?;
            let repairs = recovery.made;
            return Ok(Mended {
                root,
                errors,
                record: scanner.take_record(),
                repairs,
            });
        }
        Err(Stop::Ended) => {
            recovery.trial.go_back(start);
            recovery.trial.next_stop()
        }
        Err(stop) => stop,
    };
    Err(explain_stop(engine, scanner, stop))
}

struct Recovery<'t, 'g, 's> {
    trial: Trial<'t, 'g, 's>,
    report: Report<'g>,
    budget: Budget,
    known: &'t [MadeRepair],
    made: Vec<MadeRepair>,
}

impl Recovery<'_, '_, '_> {
    /// Parses to the end. `Stop::Ended` means that no repair was found.
    fn run(&mut self) -> Result<Option<Vertex>, Stop> {
        // Conditions can turn an ending into the start of something else, and do so again and again.
        let mut endings = 0;
        loop {
            let Followed { mut trail, stop } = self.trial.follow(TRAIL)?;
            let is_at_end = matches!(stop, Stop::Ended);
            if is_at_end {
                if self.trial.scanner.cursor.end != End::Closed {
                    return Ok(None);
                } else if let Some(root) = self.finish()? {
                    return Ok(Some(root));
                }
            }
            let mut repairs = match self.next_known(&trail) {
                Some(known) => vec![known],
                None => self.search(&mut trail, stop)?,
            };
            if repairs.is_empty() {
                let edit = if is_at_end { Edit::End } else { Edit::Delete };
                repairs.push(Repair::new(0, trail.last(), Reason::Tokens, [edit]));
            }
            if repairs.iter().any(|repair| repair.edits == [Edit::End]) {
                if endings == BREADTH {
                    return Err(Stop::Ended);
                }
                endings += 1;
            }
            self.commit(&mut trail, &repairs)?;
        }
    }

    /// Ends the input, unless the grammar refuses that or a last token of the lexer, such as a `NEWLINE`.
    fn finish(&mut self) -> Result<Option<Vertex>, Stop> {
        let Trial { engine, scanner, .. } = &mut self.trial;
        match scanner.advance(engine) {
            Ok(false) => Ok(engine.end(scanner.cursor.gap)?),
            Ok(true) | Err(Stop::Ended) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    /// The next known repair, if it lies on `trail` and well within the text. If not, the later ones are of no use either.
    fn next_known(&mut self, trail: &Trail) -> Option<Repair> {
        let (next, later) = std::mem::take(&mut self.known).split_first()?;
        let point = trail.point_at(next.position).filter(|&point| point <= trail.last())?;
        if next.end + KNOWN_MARGIN > self.trial.scanner.cursor.text.len() {
            return None;
        }
        self.known = later;
        self.trial.scanner.set_recording(false);
        Some(Repair { place: point.into(), ..next.repair.clone() })
    }

    /// The best repairs for `stop` and for the errors near it, or none.
    fn search(&mut self, trail: &mut Trail, stop: Stop) -> Result<Vec<Repair>, Stop> {
        self.trial.scanner.set_recording(false);
        let steps = self.budget.steps_at(self.trial.scanner.progress().amount());
        if steps == 0 {
            return Ok(Vec::new());
        }
        let work_before = self.trial.engine.work;
        let repairs = Search::new(work_before.saturating_add(steps)).run(&mut self.trial, trail, stop);
        self.budget.spend(self.trial.engine.work - work_before);
        repairs
    }

    fn commit(&mut self, trail: &mut Trail, repairs: &[Repair]) -> Result<(), Stop> {
        let first = repairs[0].place.point();
        self.trial.visit(trail, first)?;
        // The record still holds the whole trail. To restore the same point while it records cuts it back to there.
        self.trial.scanner.set_recording(true);
        self.trial.scanner.restore(trail.scan_point(first));
        for (index, repair) in repairs.iter().enumerate() {
            if index > 0 {
                self.trial.pass_to(repair.place.point())?;
            }
            let position = self.trial.engine.position();
            self.report.make(&mut self.trial, repair)?;
            let end = self.trial.scanner.cursor.offset;
            self.made.push(MadeRepair { position, end, repair: repair.clone() });
        }
        Ok(())
    }
}

/// The steps that searches may still take. It grows with the input passed, which keeps their total linear.
struct Budget {
    per_search: u64,
    /// It is negative after a search whose last attempt ran over.
    balance: i128,
    /// The amount of input that has been credited.
    credited: u64,
}

impl Budget {
    fn new(per_search: u64) -> Self {
        Self { per_search, balance: i128::MAX, credited: 0 }
    }

    /// The steps for a search after `passed` input.
    fn steps_at(&mut self, passed: u64) -> u64 {
        let earned = passed.saturating_sub(self.credited) * STEPS_PER_BYTE;
        self.credited = self.credited.max(passed);
        // It holds a few whole searches, for errors that come close together.
        let most = i128::from(self.per_search) * (BREADTH / 2) as i128;
        self.balance = self.balance.saturating_add(earned.into()).min(most);
        self.balance.clamp(0, self.per_search.into()) as u64
    }

    fn spend(&mut self, steps: u64) {
        self.balance -= i128::from(steps);
    }
}
