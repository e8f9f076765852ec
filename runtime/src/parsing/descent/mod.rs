//! A second way to the ordered tree, for a parse that has become slow.
//!
//! The engine follows all readings at once, and its pruner drops one only when that is sure to lose. In
//! `s: t* EOF; t: 'key' .*? ';';` each `t` may read on past its `;`, and none of those is sure to lose before the end.
//! But the ordered tree is the one that a backtracking parser finds first, and here that parser never goes back.
//!
//! So once an ordered parse takes many steps for a token, such a parser runs beside it: the *descent*. Its share of
//! the work is tied to the engine's, so it adds at most a constant factor where it does not help. If it finishes first,
//! the engine starts again and is steered along its tree, which makes a chart like any other. If it gives up, or the
//! text has an error, the engine simply goes on.
//!
//! The descent needs all tokens beforehand, so it takes the longest match at each place. If those make a sentence, then
//! the grammar accepts each of them where it stands, and they are the tokens that the lexer would have given.

mod automaton;
mod search;

use crate::common::chart::{Position, TokenSpan};
use crate::parsing::engine::{Engine, Mark};
use crate::parsing::lexer::{ScanPoint, Scanner, Stop};
use crate::support::ids::{Id, IdVec};
use crate::support::limits::Limit;
use crate::tables::{LookaheadId, TerminalId, When};
use search::{Progress, Search};

/// The steps beyond the ordinary that a parse may take before a descent starts.
const PATIENCE: u64 = 1024;

/// A step of the descent takes about as long as this many of the engine's.
const STEP_COST: u64 = 4;

/// A descent goes on while a token costs it less than this many times what it costs the engine. That is in its favour,
/// because the engine must still compare its readings at the end.
const HANDICAP: u64 = 4;
/// The engine may be quick on the text that it has not seen, so a descent does at most this many times its work.
const MOST_SHARE: u64 = 64;
/// Even a descent that makes no headway gets one part in so many of the engine's work, to get past a hard place.
const LEAST_SHARE: u64 = 8;

/// Who has come to the end of the text.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Finisher {
    Engine,
    Descent,
}

/// The type of [`run`]. It is passed as a pointer, so that a program with no ordered parse holds no code for it.
pub(crate) type Run = fn(&mut Scanner<'_>, &mut Engine<'_>) -> Result<Finisher, Stop>;

/// Whether a token that the grammar accepts is all that it needs to know of a place.
fn has_fixed_tokens(engine: &Engine<'_>) -> bool {
    let tables = engine.tables;
    engine.script.is_none()
        && !tables.has_tight()
        && !tables.conditions.has_fallbacks
        && tables.skips.iter().all(|skip| skip.when == When::ALWAYS)
}

/// Gives the engine of an ordered parse all tokens, as [`Scanner::run`] does. It must have none yet.
pub(crate) fn run(scanner: &mut Scanner<'_>, engine: &mut Engine<'_>) -> Result<Finisher, Stop> {
    if !(scanner.reads_ahead() && has_fixed_tokens(engine)) {
        return scanner.run(engine).map(|()| Finisher::Engine);
    }
    let start = (engine.mark(), scanner.checkpoint());
    if !engine.settings.descends_first
        && let Some(outcome) = engine.within_patience(PATIENCE, |engine| scanner.run(engine))
    {
        return outcome.map(|()| Finisher::Engine);
    }
    let mut descent = Descent::new(scanner, engine, start)?;
    loop {
        if let Some(running) = &mut descent {
            match running.take_turn(engine)? {
                Progress::Going => {}
                Progress::Exhausted => descent = None,
                Progress::Found(origins) => {
                    running.steer(scanner, engine, &origins)?;
                    return Ok(Finisher::Descent);
                }
            }
        }
        // The engine may have stopped after a skip, and `run` can start only after a token.
        if !scanner.advance(engine)? {
            return Ok(Finisher::Engine);
        } else if descent.is_none() {
            return scanner.run(engine).map(|()| Finisher::Engine);
        }
    }
}

struct Descent<'g> {
    search: Search<'g>,
    tokens: Vec<(LookaheadId, TokenSpan)>,
    /// The engine before the first token, and the scanner after the last.
    start: Mark,
    end: ScanPoint,
    work: u64,
    /// The part of that which went to reading the tokens.
    reading: u64,
}

impl<'g> Descent<'g> {
    /// Reads all tokens, and leaves the scanner where it was. There is none if they cannot be known beforehand.
    fn new(
        scanner: &mut Scanner<'_>,
        engine: &mut Engine<'g>,
        (start, first): (Mark, ScanPoint),
    ) -> Result<Option<Self>, Stop> {
        let work_before = engine.work;
        let present = scanner.checkpoint();
        scanner.restore(first);
        let tokens = scanner.longest_tokens(engine)?;
        let end = scanner.checkpoint();
        scanner.restore(present);
        let Some(tokens) = tokens else { return Ok(None) };
        let lookaheads = tokens.iter().map(|&(token, _)| token).chain([TerminalId::END.alone()]);
        let search = Search::new(engine.tables, engine.settings.entry.rule, lookaheads.collect());
        let work = engine.work - work_before;
        Ok(search
            .ok()
            .map(|search| Self { search, tokens, start, end, work, reading: work }))
    }

    /// Whether its tokens have been cheap enough, beside the engine's, for it to be likely to finish first.
    fn has_share_left(&self, engine: &Engine<'_>) -> bool {
        let of_engine = engine.work - self.work;
        let farthest = u64::from(self.search.farthest().0);
        let rate = of_engine / u64::from(engine.position().0).max(1);
        let share = (HANDICAP * rate).saturating_mul(farthest);
        self.work - self.reading < share.clamp(of_engine / LEAST_SHARE, of_engine.saturating_mul(MOST_SHARE))
    }

    /// Goes on until it has had its share of the work. To give up counts as exhausted.
    fn take_turn(&mut self, engine: &mut Engine<'_>) -> Result<Progress, Limit> {
        while engine.settings.descends_first || self.has_share_left(engine) {
            let progress = self.search.step(&mut engine.cache).unwrap_or(Progress::Exhausted);
            let work = STEP_COST + self.search.take_grammar_work();
            self.work += work;
            // The share of the pruner and that of the descent would else feed each other.
            engine.work_of_descent += work;
            engine.spend(work)?;
            // It leaves most of the free memory to the engine, which may yet finish without it.
            let bytes = self.search.bytes() + size_of_val(&self.tokens[..]);
            if bytes > engine.settings.limits.memory.saturating_sub(engine.chart.bytes()) / 4 {
                return Ok(Progress::Exhausted);
            } else if !matches!(progress, Progress::Going) {
                return Ok(progress);
            }
        }
        Ok(Progress::Going)
    }

    fn steer(
        &self,
        scanner: &mut Scanner<'_>,
        engine: &mut Engine<'_>,
        origins: &IdVec<Position, Position>,
    ) -> Result<(), Limit> {
        engine.restart(self.start);
        for (index, &(token, span)) in self.tokens.iter().enumerate() {
            engine.push_steered(token, span, origins[Position::new(index)])?;
        }
        scanner.restore(self.end);
        Ok(())
    }
}
