//! A compiled grammar, with the pool of caches that its parses share.

use crate::cache::{Cache, lock};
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

/// Idle caches. Each thread has a home shelf on a cache line of its own, so that threads do not meet.
#[derive(Default)]
#[repr(align(128))]
struct Shelf(Mutex<Option<Box<Cache>>>);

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

    fn shelves_from_home(&self) -> impl Iterator<Item = &Mutex<Option<Box<Cache>>>> {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        thread_local!(static HOME: usize = THREADS.fetch_add(1, Ordering::Relaxed) % SHELVES);
        let home = HOME.with(|home| *home);
        (0..SHELVES).map(move |step| &self.shelves[(home + step) % SHELVES].0)
    }

    pub(crate) fn take_cache(&self) -> Box<Cache> {
        let idle = self.shelves_from_home().find_map(|shelf| lock(shelf).take());
        idle.unwrap_or_else(|| Box::new(Cache::new(self)))
    }

    /// Keeps `cache` for the next parse, unless it has outgrown `most_bytes`.
    pub(crate) fn return_cache(&self, cache: Box<Cache>, most_bytes: usize) {
        if cache.bytes() <= most_bytes
            && let Some(mut free) = self.shelves_from_home().map(lock).find(|shelf| shelf.is_none())
        {
            *free = Some(cache);
        }
    }

    pub(crate) fn cache_bytes(&self) -> usize {
        self.shelves.iter().filter_map(|shelf| lock(&shelf.0).as_ref().map(|cache| cache.bytes())).sum()
    }

    pub(crate) fn clear_caches(&self) {
        self.shelves.iter().for_each(|shelf| *lock(&shelf.0) = None);
    }
}
