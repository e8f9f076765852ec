//! What each token of a parse costs, for `tailwood profile`.

use crate::api::parser::{Parser, start};
use crate::common::error::Error;
use crate::parsing::engine::{Engine, Gap};
use crate::parsing::explain::explain_stop;
use crate::parsing::lexer::{End, Scanner, Stop};
use crate::reading::forest::Forest;
use crate::reading::parsed::TokenOrigin;
use crate::tables::{Owner, ProductionId, SkipId};
use std::ops::Range;

/// The work on one token or skip, or on the end of the input.
pub struct Cost<'e> {
    pub span: Range<usize>,
    pub is_token: bool,
    /// The steps of the lexer, with what each was trying to match if that is known.
    pub matching: Vec<(Option<Owner>, u64)>,
    /// The steps of the engine, which made the `cells`.
    pub parsing: u64,
    /// They end before the token, and the narrowest comes first.
    pub cells: Vec<MadeCell<'e>>,
}

pub struct MadeCell<'e> {
    /// Where it starts, in bytes.
    pub start: usize,
    pub links: usize,
    /// The productions that it completes.
    pub productions: &'e [ProductionId],
}

/// Runs the engine alone on `text`, and tells `visit` of each piece for as long as that returns true.
pub fn measure<R>(parser: &Parser<'_, R>, text: &str, visit: &mut dyn FnMut(Cost<'_>) -> bool) -> Result<(), Error> {
    let mut loan = start(parser.language, &parser.settings, text)?;
    let engine = &mut loan.engine;
    let outcome = parser
        .language
        .lexer
        .with_scanner(parser.settings.tables, text, End::Closed, |scanner| {
            measure_pieces(engine, scanner, visit).map_err(|stop| explain_stop(engine, scanner, stop))
        });
    loan.release();
    outcome
}

fn measure_pieces(
    engine: &mut Engine<'_>,
    scanner: &mut Scanner<'_>,
    visit: &mut dyn FnMut(Cost<'_>) -> bool,
) -> Result<(), Stop> {
    loop {
        let start = scanner.cursor.offset;
        let position = engine.position();
        let first_cell = engine.chart.cells.len();
        let before = engine.work;
        engine.ledger = Some(Vec::new());
        let has_more = scanner
            .read(engine)
            .and_then(|has_read| Ok(has_read || scanner.end(engine).map(|_| false)?));
        let mut matching = engine.ledger.take().unwrap_or_default();
        let parsing = engine.work - before - matching.iter().map(|&(_, steps)| steps).sum::<u64>();
        if matching.iter().any(|(owner, _)| owner.is_none()) {
            let farthest = reads_farthest(engine, scanner, start);
            matching.iter_mut().for_each(|(owner, _)| *owner = owner.or(farthest));
        }
        let chart = &engine.chart;
        let cells = chart.cells.iter().skip(first_cell).map(|cell| MadeCell {
            start: chart.spans[cell.origin].range().start,
            links: chart.link_count(cell.links),
            productions: &engine.cache.store.kinds.get(cell.kind).productions,
        });
        let span = start..scanner.cursor.offset;
        let is_wanted = visit(Cost {
            span,
            is_token: engine.position() > position,
            matching,
            parsing,
            cells: cells.collect(),
        });
        if !(has_more? && is_wanted) {
            return Ok(());
        }
    }
}

/// What can read farthest from `start`. That is no work of the parse, so it is not counted.
fn reads_farthest(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>, start: usize) -> Option<Owner> {
    let work = engine.work;
    let begun = scanner.begun(engine, start, Gap::SPACED);
    engine.work = work;
    let begun = begun.ok()??;
    let only_skip = (begun.may_be_skip && engine.tables.skips.len() == 1).then_some(Owner::Skip(SkipId(0)));
    begun.terminals.first().copied().map(Owner::Token).or(only_skip)
}

pub fn most_work<R>(parser: &Parser<'_, R>) -> u64 {
    parser.settings.limits.work
}

/// Whether a descent found the tree of `forest`.
pub fn was_descended<R>(forest: &Forest<'_, R>) -> bool {
    matches!(forest.input.parsed.token_origin, TokenOrigin::Descended)
}
