//! A compiled grammar, with the pool of caches that its parses share.

use crate::common::cache::Cache;
use crate::common::chart::{Chart, SpareChart, lock};
use crate::common::error::{Error, ErrorKind};
use crate::common::record::{PieceKind, Record};
use crate::common::state::StateEnds;
use crate::parsing::descent;
use crate::parsing::engine::{Engine, Settings};
use crate::parsing::lexer::{End, Lexer, Scanner, Stop};
use crate::parsing::recovery::{TerminalTraits, first_mistake, first_wrong_column};
use crate::parsing::script::{LexerHooks, Script};
use crate::reading::parsed::{Parsed, Replay, Shared, TokenOrigin};
use crate::support::limits::Limits;
use crate::tables::{Entry, Function, Hook, HookId, Matcher, Tables};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};

/// A chart that fills less than this share of the buffers that it inherited moves out of them, so that
/// many forests can live at once.
const LEAST_SHARE: usize = 4;

const SHELVES: usize = 16;

/// Short chains are quicker to climb than to look up.
const CHAIN_THRESHOLD: usize = 8;

/// The tables that `grammar!` emitted. The macro makes this in a constant, so that the code which the grammar does
/// not need is left out when the program is linked: the other lexers, and the searches that it has no use for.
pub struct StaticTables<'b> {
    bytes: &'b [u8],
    lexer: Lexer,
    searches: Searches,
}

/// Reads a text again whose parse has failed, and may find better words for its error.
pub(crate) type Search = fn(&mut Engine<'_>, &mut Scanner<'_>) -> Result<Option<Error>, Stop>;

#[derive(Clone, Copy)]
pub(crate) struct Searches {
    /// There is none unless the grammar has `#[error]` alternatives.
    pub mistake: Option<Search>,
    /// There is none unless it has `#![blocks]`.
    pub column: Option<Search>,
    /// The search for the ordered tree. There is none unless the grammar is ordered.
    pub descent: Option<descent::Run>,
}

impl Searches {
    const NONE: Self = Self { mistake: None, column: None, descent: None };
}

impl<'b> StaticTables<'b> {
    pub const fn new(bytes: &'b [u8]) -> Self {
        Self {
            bytes,
            lexer: Lexer::of_bytes(bytes),
            searches: Searches::NONE,
        }
    }

    pub const fn with_mistakes(mut self) -> Self {
        self.searches.mistake = Some(first_mistake);
        self
    }

    pub const fn with_order(mut self) -> Self {
        self.searches.descent = Some(descent::run);
        self
    }

    pub const fn with_columns(mut self) -> Self {
        self.searches.column = Some(first_wrong_column);
        self
    }
}

/// A clone shares its tables and its caches.
#[derive(Clone)]
pub struct Language {
    pub tables: Arc<Tables>,
    pub(crate) lexer: Lexer,
    pub(crate) searches: Searches,
    /// One for each of [`Tables::functions`], or fewer if some were not supplied.
    pub(crate) matchers: Vec<Matcher>,
    /// There are none unless the grammar has hooks, and all of them were supplied.
    hooks: Option<LexerHooks>,
    /// The first hook that was not.
    missing_hook: Option<HookId>,
    shelves: Arc<[Shelf; SHELVES]>,
    /// Made at the first error that is recovered from.
    pub(crate) terminal_traits: Arc<OnceLock<TerminalTraits>>,
}

/// An idle cache. Each thread has a home shelf on a cache line of its own, so that threads do not meet.
#[derive(Default)]
#[repr(align(128))]
struct Shelf {
    cache: Mutex<Option<Idle>>,
    spare: Arc<SpareChart>,
}

struct Idle {
    cache: Box<Cache>,
    shared: Arc<Shared>,
}

impl Idle {
    fn bytes(&self) -> usize {
        self.cache.bytes() + self.shared.planners.bytes()
    }
}

/// An engine whose cache and buffers are on loan from a language.
pub(crate) struct Loan<'g> {
    pub engine: Engine<'g>,
    pub language: &'g Language,
    shared: Arc<Shared>,
    /// The size of the buffers that an earlier parse left.
    inherited_bytes: usize,
}

impl Loan<'_> {
    /// Hands the cache and the buffers on to the next parse.
    pub fn release(self) {
        self.shared.spare.recycle(self.engine.chart);
        self.language.put_back(
            Idle { cache: self.engine.cache, shared: self.shared },
            self.engine.settings.limits.cache,
        );
    }

    #[inline(always)]
    pub fn parsed(&mut self, chart: Chart, token_origin: TokenOrigin) -> Parsed {
        let settings = &self.engine.settings;
        let states = self.engine.script.as_mut().map(|script| {
            Box::new(StateEnds {
                first: settings.first_state.clone(),
                last: script.last_state(),
            })
        });
        Parsed {
            shared: self.shared.clone(),
            chart,
            is_ordered: settings.ordered,
            work: self.engine.work,
            entry: *settings.entry,
            limits: settings.limits.clone(),
            token_origin,
            record: OnceLock::new(),
            states,
        }
    }

    pub fn into_parsed(mut self, token_origin: TokenOrigin) -> Parsed {
        let chart = &mut self.engine.chart;
        let chart = if chart.bytes() * LEAST_SHARE < self.inherited_bytes {
            chart.clone()
        } else {
            std::mem::take(chart)
        };
        let parsed = self.parsed(chart, token_origin);
        self.release();
        parsed
    }
}

impl Language {
    /// `matchers` are for those of [`Tables::functions`] that take no scan, as far as they were supplied.
    pub fn new(tables: Arc<Tables>, matchers: Vec<Matcher>) -> Self {
        let searches = Searches {
            mistake: (!tables.conditions.mistakes.is_empty()).then_some(first_mistake),
            column: tables.has_columns().then_some(first_wrong_column),
            descent: tables.ordered.then_some(descent::run),
        };
        Self::with_code(Lexer::of(&tables), searches, tables, matchers)
    }

    /// The language whose tables `grammar!` emitted.
    pub fn from_static(tables: StaticTables<'_>, matchers: &[Matcher]) -> Self {
        Self::with_code(
            tables.lexer,
            tables.searches,
            Arc::new(Tables::from_bytes(tables.bytes)),
            matchers.to_vec(),
        )
    }

    fn with_code(lexer: Lexer, searches: Searches, tables: Arc<Tables>, matchers: Vec<Matcher>) -> Self {
        let mut supplied = matchers.into_iter();
        let matcher = |function: &Function| function.scan.map(Matcher::Scan).or_else(|| supplied.next());
        Self {
            matchers: tables.functions.iter().map_while(matcher).collect(),
            hooks: None,
            missing_hook: tables.hooks.ids().next(),
            searches,
            tables,
            lexer,
            shelves: Default::default(),
            terminal_traits: Arc::default(),
        }
    }

    /// The same language with the functions for its [`Tables::hooks`].
    #[must_use]
    pub fn with_hooks(self, hooks: LexerHooks) -> Self {
        let missing_hook = self.tables.hooks.ids().find(|&hook| !hooks.0.has(&self.tables.hooks[hook]));
        Self {
            lexer: self.lexer.scripted(),
            hooks: missing_hook.is_none().then_some(hooks),
            missing_hook,
            ..self
        }
    }

    /// Whether the hooks can run with these `settings`.
    #[inline]
    pub(crate) fn check_hooks(&self, settings: &Settings<'_>) -> Result<(), Error> {
        if self.missing_hook.is_none() && settings.first_state.is_none() {
            return Ok(());
        }
        self.misuse_of_hooks(settings)
            .map_or(Ok(()), |message| Err(Error::new(ErrorKind::Usage, message)))
    }

    #[cold]
    fn misuse_of_hooks(&self, settings: &Settings<'_>) -> Option<String> {
        if let Some(missing) = self.missing_hook {
            let Hook { name, kind, .. } = &self.tables.hooks[missing];
            return Some(format!("the grammar needs the {kind} `{name}`, which is written in Rust"));
        }
        let given = settings.first_state.as_ref()?;
        let fault = match &self.hooks {
            Some(hooks) if hooks.0.is_state(given) => return None,
            Some(hooks) => format!("the grammar's is a `{}`", hooks.0.state_name()),
            None => "the grammar has no function that could read one".to_owned(),
        };
        Some(format!(
            "the parser was given a state of the type `{}`, but {fault}",
            given.type_name
        ))
    }

    /// Whether `tables` are this language's.
    pub fn owns(&self, tables: &Tables) -> bool {
        std::ptr::eq(&*self.tables, tables)
    }

    /// The default settings for a parse from `entry`.
    pub(crate) fn settings<'g>(&'g self, entry: &'g Entry) -> Settings<'g> {
        Settings {
            tables: &self.tables,
            matchers: &self.matchers,
            first_state: None,
            entry,
            limits: Limits::new(),
            ordered: self.tables.ordered,
            chain_threshold: CHAIN_THRESHOLD,
            descends_first: false,
        }
    }

    /// The shelf that lies `skip` after this thread's own.
    fn shelf(&self, skip: usize) -> &Shelf {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        thread_local!(static HOME: usize = THREADS.fetch_add(1, Ordering::Relaxed) % SHELVES);
        &self.shelves[(HOME.with(|home| *home) + skip) % SHELVES]
    }

    /// An engine for `text`.
    pub(crate) fn lend<'g>(&'g self, settings: Settings<'g>, text: &'g str) -> Loan<'g> {
        let idle = (0..SHELVES).find_map(|skip| lock(&self.shelf(skip).cache).take());
        let Idle { cache, shared } = idle.unwrap_or_else(|| {
            let cache = Box::new(Cache::new(&self.tables));
            let spare = self.shelf(0).spare.clone();
            let shared = Shared {
                store: cache.store.clone(),
                replay: Box::new(Replayer {
                    tables: self.tables.clone(),
                    lexer: self.lexer,
                    matchers: self.matchers.clone(),
                    hooks: self.hooks.clone(),
                    shelves: Arc::downgrade(&self.shelves),
                }),
                spare,
                planners: Default::default(),
            };
            Idle { cache, shared: Arc::new(shared) }
        });
        let chart = shared.spare.take();
        let script = self
            .hooks
            .as_ref()
            .map(|hooks| Box::new(Script::new(&self.tables, &*hooks.0, settings.first_state.as_deref(), text)));
        Loan {
            inherited_bytes: chart.reserved_bytes(),
            engine: Engine::new(settings, script, cache, chart),
            language: self,
            shared,
        }
    }

    /// Keeps a cache for the next parse, unless it has outgrown `most_bytes`.
    fn put_back(&self, idle: Idle, most_bytes: usize) {
        if idle.bytes() <= most_bytes
            && let Some(mut free) = (0..SHELVES)
                .map(|skip| lock(&self.shelf(skip).cache))
                .find(|slot| slot.is_none())
        {
            *free = Some(idle);
        }
    }

    pub(crate) fn cache_bytes(&self) -> usize {
        self.shelves
            .iter()
            .filter_map(|shelf| lock(&shelf.cache).as_ref().map(Idle::bytes))
            .sum()
    }

    pub(crate) fn clear_caches(&self) {
        for shelf in self.shelves.iter() {
            *lock(&shelf.cache) = None;
            shelf.spare.take();
        }
    }
}

/// What a forest keeps of its language, which it may outlive.
struct Replayer {
    tables: Arc<Tables>,
    lexer: Lexer,
    matchers: Vec<Matcher>,
    hooks: Option<LexerHooks>,
    shelves: Weak<[Shelf; SHELVES]>,
}

impl Replay for Replayer {
    fn replay(&self, parsed: &Parsed, text: &str) -> Record {
        let language = Language {
            searches: Searches::NONE,
            tables: self.tables.clone(),
            lexer: self.lexer,
            matchers: self.matchers.clone(),
            hooks: self.hooks.clone(),
            missing_hook: None,
            shelves: self.shelves.upgrade().unwrap_or_default(),
            terminal_traits: Arc::default(),
        };
        // The parse kept to its limits, and this is about the same work again. To stop it would only lose the names of
        // skips.
        let limits = Limits::none().cache(parsed.limits.cache);
        let settings = Settings {
            limits,
            first_state: parsed.states.as_ref().and_then(|states| states.first.clone()),
            ordered: parsed.is_ordered,
            ..language.settings(&parsed.entry)
        };
        let mut loan = language.lend(settings, text);
        let engine = &mut loan.engine;
        let record = self
            .lexer
            .with_scanner(&self.tables, text, End::Closed, |scanner| match parsed.token_origin {
                TokenOrigin::Lexed => {
                    scanner.set_recording(true);
                    // What a failed parse left stops again at its error, and the rest is read with no grammar.
                    while let Ok(true) = scanner.advance(engine) {}
                    _ = scanner.record_unread(engine, text.len());
                    scanner.take_record()
                }
                TokenOrigin::Pushed | TokenOrigin::Descended => {
                    let tokens = parsed.chart.spans.iter().map(|span| (PieceKind::Token, span.range()));
                    scanner.record_around(engine, tokens).unwrap_or_default()
                }
            });
        loan.release();
        record
    }
}
