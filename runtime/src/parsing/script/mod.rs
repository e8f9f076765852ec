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
//!
//! An ANTLR lexer has actions in the place of effects. It runs ahead of the parser, and its `stream` lists their runs.

mod draft;
mod history;
mod hooks;
mod scan;
mod stream;
mod surroundings;

pub use draft::TokenDraft;
pub(crate) use hooks::AnyHooks;
pub use hooks::{Effected, Hooks, LexerHooks};
pub use scan::{Scan, ScannedToken};
pub(crate) use stream::{Destiny, Lexeme, LexemeId, LexemeKind, Sketch, Stream};

use crate::common::chart::{Position, TokenSpan};
use crate::common::state::SharedState;
use crate::support::columns::Column;
use crate::support::ids::{Id, IdVec};
use crate::tables::{HookId, Tables, TerminalId};
use hooks::Runner;
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};
use stream::ActionRun;
use surroundings::{Event, Measures, Past, TakenToken};

/// The most tokens for which room is made at once. A short text would else spend much of its time on growing that.
const FIRST_TOKENS: usize = 1024;

/// Where the source of tokens stands. The engine goes back in it as it does in its tokens.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Standpoint {
    offset: u32,
    /// That of the innermost block, under `#![blocks]`.
    pub block_column: Option<Column>,
}

impl Standpoint {
    /// The same at `offset`, which fits since no text has 4 GiB.
    #[inline(always)]
    pub fn at(self, offset: usize) -> Self {
        Self { offset: offset as u32, ..self }
    }

    #[inline(always)]
    pub fn offset(self) -> usize {
        self.offset as usize
    }
}

/// The hooks of a grammar at work on one text.
pub(crate) struct Script<'g> {
    past: Past<'g>,
    runner: Box<dyn Runner + 'g>,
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
            past: Past {
                tables,
                text: text.into(),
                tokens: Vec::with_capacity((text.len() / 8).min(FIRST_TOKENS)).into(),
                events: Vec::new(),
                stream: Stream::default(),
                has_looked_past_end: false.into(),
                measures: Measures::default(),
            },
            runner: hooks.start(tables, first),
            results: IdVec::filled(None, tables.hooks.len()),
            revision: 0,
        }
    }

    /// Gives it a copy of its text, for an engine that may be borrowed for longer than that is.
    pub fn own_text(&mut self, text: &str) {
        self.past.text = text.to_owned().into();
    }

    /// Learns that the engine has taken a token.
    #[inline]
    pub fn note_token(&mut self, terminal: TerminalId, span: TokenSpan) {
        self.past.tokens.push(TakenToken { terminal, span, empty_in_row: 0 });
        self.revision += 1;
    }

    /// How many empty tokens scan functions have just given at `offset`.
    pub fn empty_in_row(&self, offset: usize) -> u32 {
        let last = self.past.tokens.last().filter(|last| last.span.range().end == offset);
        last.map_or(0, |last| last.empty_in_row)
    }

    /// Learns that the last token is the empty one with this number in its row.
    pub fn note_empty(&mut self, number: u32) {
        if let Some(last) = self.past.tokens.last_mut() {
            last.empty_in_row = number;
        }
    }

    /// Forgets the tokens from `position` on, and their effects.
    #[inline(never)]
    pub fn truncate(&mut self, position: Position) {
        self.past.tokens.truncate(position.index());
        self.revision += 1;
        if self.past.events.last().is_some_and(|last| last.token >= position) {
            self.past
                .events
                .truncate(self.past.events.partition_point(|event| event.token < position));
            self.runner.forget_after(self.past.events.len());
        }
    }

    /// What the scan function `hook` matches in `text`, which is the whole text or the start of it.
    #[inline(always)]
    pub fn scan(&mut self, hook: HookId, text: &str, at: Standpoint) -> Result<Option<usize>, String> {
        let offset = at.offset();
        let revision = self.revision;
        if let Some(known) = self.results[hook].filter(|known| (known.revision, known.offset) == (revision, offset)) {
            return Ok(known.len);
        }
        let len = self.runner.scan(&self.past.at(hook, text, offset, at.block_column))?;
        self.results[hook] = Some(ScanResult { revision, offset, len });
        Ok(len)
    }

    pub fn ask(&mut self, predicate: HookId, at: Standpoint) -> bool {
        let past = &self.past;
        if past.stream.lexemes.is_empty() {
            return self.runner.ask(&past.at(predicate, &past.text, at.offset(), at.block_column));
        }
        let surroundings = past.in_stream(predicate, at.offset());
        self.runner.move_to(surroundings.changes, past);
        self.runner.ask(&surroundings)
    }

    /// Runs the effect `hook` for the last token. If recovery has made that up, it is given `made_up` for its text.
    pub fn take_effect(
        &mut self,
        hook: HookId,
        block_column: Option<Column>,
        made_up: Option<&str>,
    ) -> Result<(), String> {
        let token = Position::new(self.past.tokens.len() - 1);
        let mut hasher = FxHasher::default();
        (self.events_hash(), hook, self.past.tokens[token].span.range(), made_up).hash(&mut hasher);
        self.past.events.push(Event {
            hook,
            token,
            block_column,
            made_up: made_up.map(Box::from),
            hash: hasher.finish(),
        });
        self.revision += 1;
        self.runner.take_last_effect(&self.past)
    }

    /// Two parses with equal hashes have run the same effects on the same tokens.
    pub fn events_hash(&self) -> u64 {
        self.past.events.last().map_or(0, |last| last.hash)
    }

    /// The steps that were needed to measure lines and to make states again, since it was last asked.
    #[inline]
    pub fn take_work(&mut self) -> u64 {
        self.past.measures.work.take()
    }

    /// An estimate of the memory held, apart from the user's states.
    pub fn bytes(&self) -> usize {
        self.past.tokens.len() * size_of::<TakenToken>()
            + self.past.events.len() * size_of::<Event>()
            + self.past.stream.bytes()
    }

    /// The state after all tokens.
    pub fn last_state(&mut self) -> SharedState {
        self.runner.take_state(&self.past)
    }
}

/// The work of an ANTLR lexer.
impl Script<'_> {
    /// Forgets any earlier stream, to make that of the first `len` bytes of the text.
    pub fn start_stream(&mut self, len: usize, is_open: bool) {
        self.past.stream = Stream::default();
        self.past.stream.is_open = is_open;
        self.past.stream.len = len;
        self.runner.forget_after(0);
    }

    #[inline(always)]
    pub fn stream(&self) -> &Stream {
        &self.past.stream
    }

    #[inline(always)]
    pub fn stream_mut(&mut self) -> &mut Stream {
        &mut self.past.stream
    }

    /// Whether a predicate has asked for the tokens ahead where there are none, since this was last called.
    pub fn take_look_past_end(&mut self) -> bool {
        self.past.has_looked_past_end.take()
    }

    /// The answer of `predicate` at `offset`, in a token that starts at `start`.
    pub fn ask_in_lexer(&mut self, predicate: HookId, start: usize, offset: usize) -> bool {
        self.runner
            .ask(&self.past.in_token(predicate, start, offset, self.past.stream.end()))
    }

    /// Runs `action`, which stands at `offset` in the token of `sketch`.
    pub fn act(&mut self, action: HookId, offset: usize, sketch: &mut Sketch) {
        let next = self.past.stream.end();
        self.past.stream.runs.push(ActionRun {
            action,
            at: offset as u32,
            next,
            token: sketch.token,
        });
        self.past.measures.spend(1);
        if let Err(cause) = self.runner.take_last_action(&self.past, sketch) {
            sketch.refusal.get_or_insert(cause);
        }
    }
}
