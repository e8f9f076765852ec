//! The user's Rust in the lexer: scan functions, predicates, and effects that change a state.
//!
//! Only an effect can change the state, and it runs when its token is taken. So the state is a function of the tokens
//! so far, and the engine's own way back is all that is needed to undo it. With an effect on `OPEN_TAG`:
//!
//! ```text
//! tokens     <a>    text    <b>    </b>
//! events     0              1
//! state      [a]    [a]     [a b]  …
//! ```
//!
//! A [`Script`] lists the *events*, which are the runs of effects. Going back only shortens that list. The `history`
//! makes the state for it again when a function next needs that, so a parse that never goes back copies nothing.

mod history;
mod hooks;
mod scan;

pub(crate) use hooks::AnyHooks;
pub use hooks::{Effected, Hooks, LexerHooks};
pub use scan::{Scan, ScannedToken};

use crate::common::chart::{Position, TokenSpan};
use crate::common::state::SharedState;
use crate::support::columns::Column;
use crate::support::ids::{Id, IdVec};
use crate::tables::{HookId, Tables, TerminalId};
use hooks::Runner;
use rustc_hash::FxHasher;
use scan::{Event, Measures, Surroundings, TakenToken};
use std::borrow::Cow;
use std::hash::{Hash, Hasher};

/// Where the source of tokens stands. The engine goes back in it as it does in its tokens.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Standpoint {
    pub offset: usize,
    /// That of the innermost block, under `#![blocks]`.
    pub block_column: Option<Column>,
}

/// The hooks of a grammar at work on one text.
pub(crate) struct Script<'g> {
    tables: &'g Tables,
    pub text: Cow<'g, str>,
    runner: Box<dyn Runner + 'g>,
    tokens: IdVec<Position, TakenToken>,
    events: Vec<Event>,
    measures: Measures,
    /// The last result of each scan function, since it is asked for an empty token and then again for any.
    results: IdVec<HookId, Option<ScanResult>>,
    /// It grows with each change of the tokens or the state.
    revision: u64,
}

#[derive(Clone, Copy)]
struct ScanResult {
    revision: u64,
    offset: usize,
    len: Option<usize>,
}

impl<'g> Script<'g> {
    pub fn new(tables: &'g Tables, hooks: &'g dyn AnyHooks, first: Option<&SharedState>, text: &'g str) -> Self {
        Self {
            tables,
            text: text.into(),
            runner: hooks.start(tables, first),
            tokens: IdVec::default(),
            events: Vec::new(),
            measures: Measures::default(),
            results: IdVec::filled(None, tables.hooks.len()),
            revision: 0,
        }
    }

    /// Learns that the engine has taken a token.
    #[inline]
    pub fn note_token(&mut self, terminal: TerminalId, span: TokenSpan) {
        self.tokens.push(TakenToken { terminal, span, empty_in_row: 0 });
        self.revision += 1;
    }

    /// How many empty tokens scan functions have just given at `offset`.
    pub fn empty_in_row(&self, offset: usize) -> u32 {
        let last = self.tokens.last().filter(|last| last.span.range().end == offset);
        last.map_or(0, |last| last.empty_in_row)
    }

    /// Learns that the last token is the empty one with this number in its row.
    pub fn note_empty(&mut self, number: u32) {
        if let Some(last) = self.tokens.last_mut() {
            last.empty_in_row = number;
        }
    }

    /// Forgets the tokens from `position` on, and their effects.
    #[inline(never)]
    pub fn truncate(&mut self, position: Position) {
        self.tokens.truncate(position.index());
        self.revision += 1;
        if self.events.last().is_some_and(|last| last.token >= position) {
            self.events
                .truncate(self.events.partition_point(|event| event.token < position));
            self.runner.forget_after(self.events.len());
        }
    }

    /// What the scan function `hook` matches at `offset`. It sees the text up to `end`.
    #[inline]
    pub fn scan(&mut self, hook: HookId, at: Standpoint, end: usize) -> Result<Option<usize>, String> {
        let Standpoint { offset, .. } = at;
        let revision = self.revision;
        if let Some(known) = self.results[hook].filter(|known| (known.revision, known.offset) == (revision, offset)) {
            return Ok(known.len);
        }
        let (runner, mut surroundings) = self.at(at);
        surroundings.end = end;
        let len = runner.scan(hook, surroundings)?;
        self.results[hook] = Some(ScanResult { revision, offset, len });
        Ok(len)
    }

    pub fn ask(&mut self, predicate: HookId, at: Standpoint) -> bool {
        let (runner, surroundings) = self.at(at);
        runner.ask(predicate, surroundings)
    }

    /// Runs the effect `hook` for the last token. If recovery has made that up, it is given `made_up` for its text.
    pub fn take_effect(
        &mut self,
        hook: HookId,
        block_column: Option<Column>,
        made_up: Option<&str>,
    ) -> Result<(), String> {
        let token = Position::new(self.tokens.len() - 1);
        let mut hasher = FxHasher::default();
        (self.events_hash(), hook, self.tokens[token].span.range(), made_up).hash(&mut hasher);
        self.events.push(Event {
            hook,
            token,
            block_column,
            made_up: made_up.map(Box::from),
            hash: hasher.finish(),
        });
        self.revision += 1;
        let (runner, surroundings) = self.at_end();
        runner.take_last_effect(surroundings)
    }

    /// Two parses with equal hashes have run the same effects on the same tokens.
    pub fn events_hash(&self) -> u64 {
        self.events.last().map_or(0, |last| last.hash)
    }

    /// The steps that were needed to measure lines and to make states again, since it was last asked.
    #[inline]
    pub fn take_work(&mut self) -> u64 {
        self.measures.work.take()
    }

    /// An estimate of the memory held, apart from the user's states.
    pub fn bytes(&self) -> usize {
        self.tokens.len() * size_of::<TakenToken>() + self.events.len() * size_of::<Event>()
    }

    /// The state after all tokens.
    pub fn last_state(&mut self) -> SharedState {
        let (runner, surroundings) = self.at_end();
        runner.take_state(surroundings)
    }

    fn at_end(&mut self) -> (&mut (dyn Runner + 'g), Surroundings<'_>) {
        self.at(Standpoint { offset: usize::MAX, block_column: None })
    }

    #[inline]
    fn at(&mut self, standpoint: Standpoint) -> (&mut (dyn Runner + 'g), Surroundings<'_>) {
        let all = Surroundings {
            tables: self.tables,
            text: &self.text,
            end: self.text.len(),
            offset: standpoint.offset,
            block_column: standpoint.block_column,
            tokens: self.tokens.as_slice(),
            events: &self.events,
            measures: &self.measures,
        };
        (&mut *self.runner, all.without_later_tokens())
    }
}
