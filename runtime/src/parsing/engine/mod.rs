//! Algorithm 2 of Nederhof and Satta ("A Variant of Earley Parsing", 1997) on interned sets: one step for each token.
//!
//! A step makes the cells that end after the last token, now that the next one is known. It starts with the cell of
//! that last token, and links it backwards with the *live* cells that end where it starts, which are those that
//! advanced an item. Each link makes a wider cell, which is linked backwards in its turn. For `E = E "+" "n" | "n";`
//! after `n + n`, with `+` next:
//!
//! ```text
//! 2..3  "n"             not live; links with the live "+" at 1..2
//! 1..3  ["+" "n"]       not live; links with the live E at 0..1
//! 0..3  E               live, since it advances [E "+" "n"]
//! ```
//!
//! The live cells of a step give the next state. If there is none, the next token is refused, and the step leaves no
//! trace. So the tokens taken are always the start of a sentence, unless conditions forbid all that could follow.
//!
//! Most steps are like the one above, where each cell leads to just one other, and [`Engine::quick_step`] does those in
//! a tight loop. `backward` does the general case, with help from `chain` for right recursion and from `prune` in an
//! ordered parse. `hooks` calls the user's Rust. The other files answer questions about a parse, and leave it as it
//! was.

mod agenda;
mod backward;
mod chain;
mod ending;
mod expected;
mod finish;
mod gap;
mod hooks;
mod memory;
mod mistakes;
mod predicted;
mod prune;
mod slots;
mod stack;
mod steering;

pub(crate) use finish::Snapshot;
pub(crate) use gap::{Gap, Spacing};
pub(crate) use mistakes::Excuse;
pub(crate) use predicted::Inner;
pub(crate) use slots::Filled;
pub(crate) use stack::StackedToken;

use crate::common::cache::{Cache, KindId, StateId};
use crate::common::chart::{self, Cell, CellId, Chart, ChartSize, Link, Links, Live, Position, TokenCell, TokenSpan};
use crate::common::state::SharedState;
use crate::parsing::script::{Script, Standpoint};
use crate::support::ids::Id;
use crate::support::limits::{Limit, Limits};
use crate::tables::{Entry, LookaheadId, Matcher, Owner, Tables};
use agenda::Agenda;
use backward::Survivors;
use chain::ChainMemo;
use memory::Forks;
use prune::Pruner;
use std::sync::Arc;

/// How much work passes between two looks at the limits.
const CHECK_INTERVAL: u64 = 4096;

/// What a parser hands to its engine.
#[derive(Clone)]
pub(crate) struct Settings<'g> {
    pub tables: &'g Arc<Tables>,
    /// One for each of [`Tables::functions`], or fewer if some were not supplied.
    pub matchers: &'g [Matcher],
    /// The lexer's state at the start, unless that is the default.
    pub first_state: Option<Arc<SharedState>>,
    pub entry: &'g Entry,
    pub limits: Limits,
    /// Whether only the ordered tree is wanted.
    pub ordered: bool,
    /// How many cells a step makes before it consults the memo for right recursion.
    pub chain_threshold: usize,
    /// Whether an ordered parse lets a descent finish before it starts. Only tests want that.
    pub descends_first: bool,
}

pub(crate) struct Engine<'g> {
    pub settings: Settings<'g>,
    pub tables: &'g Arc<Tables>,
    pub cache: Box<Cache>,
    pub chart: Chart,
    /// `U_j` before the last token, together with that token.
    pub state: StateId,
    /// There is none unless the grammar has hooks, and a text to run them on.
    pub script: Option<Box<Script<'g>>>,
    /// Only a grammar with hooks keeps it.
    pub standpoint: Standpoint,
    agenda: Agenda,
    survivors: Survivors,
    memo: ChainMemo,
    /// Made on first use.
    pruner: Option<Box<Pruner>>,
    forks: Forks,
    /// The extraordinary work after which an ordered parse stops, once.
    patience: Option<u64>,
    pub work: u64,
    /// The part of that which a descent has done beside it.
    pub work_of_descent: u64,
    /// The work that went to matching text, and what each part was for. Only a profile keeps it.
    pub ledger: Option<Vec<(Option<Owner>, u64)>>,
    next_check: u64,
    cache_bytes_at_start: usize,
}

/// What a step leaves for the next token.
#[derive(Clone, Copy)]
struct Frontier {
    state: StateId,
    live: Live,
}

/// How far the quick part of a step came.
#[derive(Clone, Copy)]
enum QuickStep {
    Rested(Frontier),
    /// There is no token yet.
    AtStart,
    /// The agenda must go on from `cell`, the last of `made`. It may be of no kind, if its link came to nothing.
    Stopped {
        cell: CellId,
        made: u32,
    },
}

/// A moment that the engine can go back to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub position: Position,
    size: ChartSize,
    state: StateId,
    replayed: usize,
    decisions: usize,
    standpoint: Standpoint,
}

impl<'g> Engine<'g> {
    /// `chart` is empty, and is there for its buffers.
    pub fn new(settings: Settings<'g>, script: Option<Box<Script<'g>>>, cache: Box<Cache>, chart: Chart) -> Self {
        Self {
            tables: settings.tables,
            chart,
            cache_bytes_at_start: cache.bytes(),
            cache,
            state: StateId::NONE,
            script,
            standpoint: Standpoint::default(),
            agenda: Agenda::default(),
            survivors: Survivors::default(),
            memo: ChainMemo::default(),
            pruner: None,
            forks: Forks::default(),
            patience: None,
            work: 0,
            work_of_descent: 0,
            ledger: None,
            next_check: if settings.limits.is_cancelled() {
                0
            } else {
                CHECK_INTERVAL.min(settings.limits.work)
            },
            settings,
        }
    }

    #[inline(always)]
    pub fn position(&self) -> Position {
        self.chart.tokens.next_id()
    }

    /// Takes a token if the grammar allows it here, and else changes nothing.
    #[inline(always)]
    pub fn push(&mut self, token: LookaheadId, span: TokenSpan) -> Result<bool, Limit> {
        let Frontier { state, live } = match self.quick_step(token) {
            QuickStep::Rested(frontier) => frontier,
            other => match self.finish_push(token, other)? {
                Some(frontier) => frontier,
                None => return Ok(false),
            },
        };
        self.state = state;
        self.chart.tokens.push(TokenCell { kind: KindId::NONE, live });
        self.chart.spans.push(span);
        Ok(true)
    }

    /// Makes the cells that end after the last token, given what comes `next`. Leaves none if none is live.
    fn step(&mut self, next: LookaheadId) -> Result<Option<Frontier>, Limit> {
        let quick = self.quick_step(next);
        self.finish_step(next, quick)
    }

    /// The start of a step, and usually all of it: it goes on while each cell leads to just one other.
    ///
    /// In the loop, `cell` spans from `origin` to here, `found` is its transition, and it is the only cell of this step
    /// that can still lead anywhere. So the agenda, which is empty, can take over after any round.
    #[inline(always)]
    fn quick_step(&mut self, next: LookaheadId) -> QuickStep {
        self.work += 1;
        let mut origin = Position(self.position().0.wrapping_sub(1));
        let Some(last) = self.chart.tokens.last_mut() else {
            return QuickStep::AtStart;
        };
        let mut found = self.cache.shift(self.state, next);
        last.kind = found.kind;
        let mut cell = CellId::token(origin);
        let mut made = 0;
        while let Some(right) = found.only_linking().filter(|_| made < self.settings.chain_threshold) {
            let Some(left) = self.chart.tokens[origin].live.single(origin) else { break };
            let header = self.chart.header(left);
            found = self.cache.join(self.cache.summary(header.kind).left, right);
            origin = header.origin;
            cell = self.chart.push_cell(Cell {
                kind: found.kind,
                origin,
                links: Links::one(Link { left, right: cell }),
            });
            made += 1;
        }
        match found.only_live() {
            Some(state) if self.work < self.next_check => {
                self.work += made as u64;
                QuickStep::Rested(Frontier { state, live: Live::one(cell) })
            }
            _ => QuickStep::Stopped { cell, made: made as u32 },
        }
    }

    #[inline(never)]
    fn finish_push(&mut self, next: LookaheadId, quick: QuickStep) -> Result<Option<Frontier>, Limit> {
        if self.patience.is_some() {
            self.check_patience(quick)?;
        }
        let Some(mut frontier) = self.finish_step(next, quick)? else {
            return Ok(None);
        };
        if self.settings.ordered {
            frontier.live = self.prune(frontier.live)?;
        }
        Ok(Some(frontier))
    }

    #[inline]
    fn finish_step(&mut self, next: LookaheadId, quick: QuickStep) -> Result<Option<Frontier>, Limit> {
        match quick {
            QuickStep::Rested(frontier) => Ok(Some(frontier)),
            QuickStep::AtStart => {
                self.spend(0)?;
                let state = self.cache.first_state(self.settings.entry.item, next);
                Ok(state.map(|state| Frontier { state, live: Live::NONE }))
            }
            QuickStep::Stopped { cell, made } => self.run_agenda(cell, made as usize),
        }
    }

    fn discard(&mut self, cells: usize) {
        self.work += cells as u64;
        self.chart.cells.truncate(self.chart.cells.len() - cells);
    }

    pub fn mark(&self) -> Mark {
        Mark {
            position: self.position(),
            size: self.chart.size(),
            state: self.state,
            replayed: self.memo.replayed.len(),
            decisions: self.pruner.as_ref().map_or(0, |pruner| pruner.order.decisions()),
            standpoint: self.standpoint,
        }
    }

    pub fn rewind(&mut self, mark: Mark) {
        self.chart.truncate_tokens(mark.position);
        self.chart.truncate_cells(mark.size);
        self.memo.forget_from(mark.position);
        self.memo.replayed.truncate(mark.replayed);
        if let Some(pruner) = &mut self.pruner {
            pruner.truncate(mark.decisions);
        }
        if let Some(script) = &mut self.script {
            script.truncate(mark.position);
        }
        self.state = mark.state;
        self.standpoint = mark.standpoint;
    }

    /// Where the last token ends, in bytes.
    #[inline]
    pub fn last_end(&self) -> usize {
        self.chart.spans.last().map_or(0, |span| span.range().end)
    }

    #[inline(always)]
    pub fn spend(&mut self, work: u64) -> Result<(), Limit> {
        self.work += work;
        if self.work > self.next_check {
            self.check_limits()
        } else {
            Ok(())
        }
    }

    /// Notes for a profile that `work`, which is about to be spent, goes to matching text.
    #[inline(always)]
    pub fn note_matching(&mut self, work: usize, owner: impl FnOnce(&Self) -> Option<Owner>) {
        if self.ledger.is_some() {
            let owner = owner(self);
            self.enter_in_ledger(owner, work);
        }
    }

    #[cold]
    #[inline(never)]
    fn enter_in_ledger(&mut self, owner: Option<Owner>, work: usize) {
        self.ledger.get_or_insert_default().push((owner, work as u64));
    }

    /// Like [`spend`](Self::spend), for work that holds `bytes` of its own for a while.
    pub fn spend_with(&mut self, work: usize, bytes: usize) -> Result<(), Limit> {
        self.spend(work as u64)?;
        self.settings.limits.check(self.work, self.chart.bytes() + bytes)
    }

    #[cold]
    fn check_limits(&mut self) -> Result<(), Limit> {
        let bytes = self.bytes(self.settings.limits.memory);
        let limits = &self.settings.limits;
        // One cell can link with a live cell for each earlier position before the next check.
        let headroom = 4 * CHECK_INTERVAL as usize + self.survivors.most().min(self.position().index());
        limits.check(self.work, bytes)?;
        if self.chart.most_entries() > chart::MOST_ENTRIES {
            return Err(Limit::InputSize);
        }
        self.next_check = (self.work + CHECK_INTERVAL).min(limits.work);
        self.chart.try_reserve(headroom)
    }
}
