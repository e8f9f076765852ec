//! Algorithm 2 of Nederhof and Satta on interned sets: one step for each token.

mod backward;
mod chain;
mod chart;
mod completion;
mod expected;
mod finish;

pub(crate) use chart::{CellId, Chart, Link, Position, TokenSpan};

use crate::cache::{Cache, KindId, RightId, StateId};
use crate::ids::Id;
use crate::language::Language;
use crate::limits::{Limit, Limits};
use crate::tables::{Entry, LookaheadId, Tables};
use backward::Agenda;
use chain::ChainMemo;
use chart::{Cell, Extent, Links, Live, TokenCell};

/// How much work passes between two looks at the limits.
const CHECK_INTERVAL: u64 = 4096;

/// What a parser hands to its engine.
#[derive(Clone)]
pub(crate) struct Settings<'g> {
    pub language: &'g Language,
    pub entry: &'g Entry,
    pub limits: Limits,
    /// How many cells a step makes before it consults the memo for right recursion.
    pub chain_threshold: usize,
}

pub(crate) struct Engine<'g> {
    pub settings: Settings<'g>,
    pub tables: &'g Tables,
    pub cache: Box<Cache>,
    pub chart: Chart,
    /// `U_j` before the last token, together with that token.
    pub state: StateId,
    agenda: Agenda,
    memo: ChainMemo,
    pub work: u64,
    next_check: u64,
    cache_bytes_at_start: usize,
}

/// What a step leaves for the next token.
#[derive(Clone, Copy)]
struct Frontier {
    state: StateId,
    live: Live,
}

/// A moment that the engine can go back to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub position: Position,
    extent: Extent,
    state: StateId,
}

impl<'g> Engine<'g> {
    pub fn new(settings: Settings<'g>) -> Self {
        let cache = settings.language.take_cache();
        Self {
            tables: &settings.language.tables,
            chart: cache.store.take_chart(),
            cache_bytes_at_start: cache.bytes(),
            cache,
            state: StateId::NONE,
            agenda: Agenda::default(),
            memo: ChainMemo::default(),
            work: 0,
            next_check: if settings.limits.is_cancelled() { 0 } else { CHECK_INTERVAL.min(settings.limits.work) },
            settings,
        }
    }

    /// Hands the cache and the buffers on to the next parse.
    pub fn release(self) {
        self.cache.store.recycle(self.chart);
        self.settings.language.return_cache(self.cache, self.settings.limits.cache);
    }

    #[inline(always)]
    pub fn position(&self) -> Position {
        self.chart.tokens.next_id()
    }

    /// Takes a token if the grammar allows it here, and else changes nothing.
    #[inline(always)]
    pub fn push(&mut self, token: LookaheadId, span: TokenSpan) -> Result<bool, Limit> {
        let Some(Frontier { state, live }) = self.step(token)? else { return Ok(false) };
        self.state = state;
        self.chart.tokens.push(TokenCell { kind: KindId::NONE, live });
        self.chart.spans.push(span);
        Ok(true)
    }

    /// Makes the cells that end after the last token, given what comes `next`. Leaves none if none is live.
    ///
    /// The loop here serves while each cell leads to one other. Anything more needs the agenda.
    #[inline(always)]
    fn step(&mut self, next: LookaheadId) -> Result<Option<Frontier>, Limit> {
        self.spend(1)?;
        let Some(last) = self.chart.tokens.last_mut() else {
            let state = self.cache.first_state(self.settings.entry.item, next);
            return Ok(state.map(|state| Frontier { state, live: Live::NONE }));
        };
        let mut kind = self.cache.shift(self.state, next);
        last.kind = kind;
        let mut origin = Position(self.position().0 - 1);
        let mut cell = CellId::token(origin);
        let mut made = 0;
        loop {
            let summary = self.cache.summary(kind);
            if summary.right == RightId::NONE {
                if summary.is_live() {
                    self.work += made as u64;
                    return Ok(Some(Frontier { state: summary.state, live: Live::one(cell) }));
                }
                break;
            }
            let left = self.chart.tokens[origin].live.single(origin);
            let Some(left) = left.filter(|_| !summary.is_live() && made < self.settings.chain_threshold) else {
                return self.run_agenda(cell, made);
            };
            let (left_kind, left_origin) = self.chart.head(left);
            kind = self.cache.join(self.cache.summary(left_kind).left, summary.right);
            if kind == KindId::NONE {
                break;
            }
            origin = left_origin;
            cell = self.chart.push_cell(Cell { kind, origin, links: Links::one(Link { left, right: cell }) });
            made += 1;
        }
        self.discard(made);
        Ok(None)
    }

    fn discard(&mut self, cells: usize) {
        self.work += cells as u64;
        self.chart.cells.truncate(self.chart.cells.len() - cells);
    }

    pub fn mark(&self) -> Mark {
        Mark { position: self.position(), extent: self.chart.extent(), state: self.state }
    }

    pub fn rewind(&mut self, mark: Mark) {
        self.chart.truncate_tokens(mark.position);
        self.chart.truncate_cells(mark.extent);
        self.memo.forget_from(mark.position);
        self.state = mark.state;
    }

    /// Where the last token ends, in bytes.
    pub fn last_end(&self) -> usize {
        self.chart.spans.last().map_or(0, |span| span.range().end)
    }

    #[inline(always)]
    pub fn spend(&mut self, work: u64) -> Result<(), Limit> {
        self.work += work;
        if self.work > self.next_check { self.check_limits() } else { Ok(()) }
    }

    #[cold]
    fn check_limits(&mut self) -> Result<(), Limit> {
        let limits = &self.settings.limits;
        let chart = self.chart.bytes() + size_of_val(self.chart.spans.as_slice());
        let bytes = chart + self.memo.bytes() + self.cache.bytes().saturating_sub(self.cache_bytes_at_start);
        // One cell can link with a live cell for each earlier position before the next check.
        let headroom = 4 * CHECK_INTERVAL as usize + self.agenda.widest().min(self.position().index());
        limits.check(self.work, bytes)?;
        if self.chart.most_entries() > chart::MOST_ENTRIES {
            return Err(Limit::InputSize);
        }
        self.next_check = (self.work + CHECK_INTERVAL).min(limits.work);
        self.chart.try_reserve(headroom).map_err(|_| Limit::Memory)
    }
}
