//! A compiled grammar, with the pool of caches that its parses share.

use crate::cache::{Cache, SpareChart, lock};
use crate::tables::Tables;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

/// A Rust function that matches a token or a skip: the length of its match at the start of the text.
pub type Matcher = fn(&str) -> Option<usize>;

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
    cache: Mutex<Option<Box<Cache>>>,
    spare: Arc<SpareChart>,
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

    pub(crate) fn take_cache(&self) -> Box<Cache> {
        let idle = (0..SHELVES).find_map(|skip| lock(&self.shelf(skip).cache).take());
        idle.unwrap_or_else(|| Box::new(Cache::new(self, self.shelf(0).spare.clone())))
    }

    /// Keeps `cache` for the next parse, unless it has outgrown `most_bytes`.
    pub(crate) fn return_cache(&self, cache: Box<Cache>, most_bytes: usize) {
        if cache.bytes() <= most_bytes
            && let Some(mut free) = (0..SHELVES).map(|skip| lock(&self.shelf(skip).cache)).find(|slot| slot.is_none())
        {
            *free = Some(cache);
        }
    }

    pub(crate) fn cache_bytes(&self) -> usize {
        self.shelves.iter().filter_map(|shelf| lock(&shelf.cache).as_ref().map(|cache| cache.bytes())).sum()
    }

    pub(crate) fn clear_caches(&self) {
        for shelf in &self.shelves {
            *lock(&shelf.cache) = None;
            shelf.spare.take();
        }
    }
}
