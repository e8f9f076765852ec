//! A compiled grammar, with the pool of caches that its parses share.

use crate::cache::Cache;
use crate::chart::{Chart, SpareChart, lock};
use crate::engine::{Engine, Settings};
use crate::parsed::{Parsed, Shared};
use crate::tables::{Matcher, Tables};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

/// A chart that fills less than this share of the buffers that it inherited moves out of them, so that
/// many forests can live at once.
const LEAST_SHARE: usize = 4;

const SHELVES: usize = 16;

pub struct Language {
    pub tables: Arc<Tables>,
    /// One for each of [`Tables::functions`], or fewer if some were not supplied.
    pub(crate) matchers: Vec<Matcher>,
    shelves: [Shelf; SHELVES],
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
    language: &'g Language,
    shared: Arc<Shared>,
    /// The size of the buffers that an earlier parse left.
    inherited_bytes: usize,
}

impl Loan<'_> {
    /// Hands the cache and the buffers on to the next parse.
    pub fn release(self) {
        self.shared.spare.recycle(self.engine.chart);
        self.language
            .put_back(Idle { cache: self.engine.cache, shared: self.shared }, self.engine.settings.limits.cache);
    }

    pub fn parsed(&self, chart: Chart) -> Parsed {
        Parsed { shared: self.shared.clone(), chart, is_ordered: self.engine.settings.ordered, work: self.engine.work }
    }

    pub fn into_parsed(mut self) -> Parsed {
        let chart = &mut self.engine.chart;
        let chart =
            if chart.bytes() * LEAST_SHARE < self.inherited_bytes { chart.clone() } else { std::mem::take(chart) };
        let parsed = self.parsed(chart);
        self.release();
        parsed
    }
}

impl Language {
    pub fn new(tables: Arc<Tables>, matchers: Vec<Matcher>) -> Self {
        Self { tables, matchers, shelves: Default::default() }
    }

    /// The language whose tables `grammar!` emitted.
    pub fn from_static(tables: &[u8], matchers: &[Matcher]) -> Self {
        Self::new(Arc::new(Tables::from_bytes(tables)), matchers.to_vec())
    }

    /// Whether `tables` are this language's.
    pub fn owns(&self, tables: &Tables) -> bool {
        std::ptr::eq(&*self.tables, tables)
    }

    /// The shelf that lies `skip` after this thread's own.
    fn shelf(&self, skip: usize) -> &Shelf {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        thread_local!(static HOME: usize = THREADS.fetch_add(1, Ordering::Relaxed) % SHELVES);
        &self.shelves[(HOME.with(|home| *home) + skip) % SHELVES]
    }

    pub(crate) fn lend<'g>(&'g self, settings: Settings<'g>) -> Loan<'g> {
        let idle = (0..SHELVES).find_map(|skip| lock(&self.shelf(skip).cache).take());
        let Idle { cache, shared } = idle.unwrap_or_else(|| {
            let (cache, spare) = (Box::new(Cache::new(&self.tables)), self.shelf(0).spare.clone());
            let shared = Shared {
                store: cache.store.clone(),
                matchers: self.matchers.clone(),
                spare,
                planners: Default::default(),
            };
            Idle { cache, shared: Arc::new(shared) }
        });
        let chart = shared.spare.take();
        Loan {
            inherited_bytes: chart.reserved_bytes(),
            engine: Engine::new(settings, cache, chart),
            language: self,
            shared,
        }
    }

    /// Keeps a cache for the next parse, unless it has outgrown `most_bytes`.
    fn put_back(&self, idle: Idle, most_bytes: usize) {
        if idle.bytes() <= most_bytes
            && let Some(mut free) = (0..SHELVES).map(|skip| lock(&self.shelf(skip).cache)).find(|slot| slot.is_none())
        {
            *free = Some(idle);
        }
    }

    pub(crate) fn cache_bytes(&self) -> usize {
        self.shelves.iter().filter_map(|shelf| lock(&shelf.cache).as_ref().map(Idle::bytes)).sum()
    }

    pub(crate) fn clear_caches(&self) {
        for shelf in &self.shelves {
            *lock(&shelf.cache) = None;
            shelf.spare.take();
        }
    }
}
