//! What a cache shares with the forests that it made.

use super::kind::KindStore;
use crate::engine::Chart;
use crate::forest::Planner;
use crate::language::{Language, Matcher};
use crate::tables::Tables;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Larger buffers go back to the allocator instead of waiting for the next parse.
const MOST_SPARE_BYTES: usize = 64 << 20;

#[repr(align(128))]
pub(crate) struct Store {
    pub tables: Arc<Tables>,
    pub matchers: Vec<Matcher>,
    pub kinds: KindStore,
    pub spare: Arc<SpareChart>,
    planner: Mutex<Option<Box<Planner>>>,
    planned_bytes: AtomicUsize,
}

impl Store {
    pub fn new(language: &Language, spare: Arc<SpareChart>) -> Self {
        Self {
            tables: language.tables.clone(),
            matchers: language.matchers.clone(),
            kinds: KindStore::default(),
            spare,
            planner: Mutex::default(),
            planned_bytes: AtomicUsize::new(0),
        }
    }

    /// The planner for these kinds, or a new one if it is in use.
    pub fn take_planner(&self) -> Box<Planner> {
        lock(&self.planner).take().unwrap_or_default()
    }

    pub fn return_planner(&self, mut planner: Box<Planner>) {
        planner.shed_buffers_over(MOST_SPARE_BYTES);
        self.planned_bytes.store(planner.bytes(), Ordering::Relaxed);
        *lock(&self.planner) = Some(planner);
    }

    pub fn planned_bytes(&self) -> usize {
        self.planned_bytes.load(Ordering::Relaxed)
    }
}

/// The buffers of a dropped forest, for the next parse. Fresh ones cost a page fault for every 128 tokens.
#[derive(Default)]
#[repr(align(128))]
pub(crate) struct SpareChart(Mutex<Chart>);

impl SpareChart {
    pub fn take(&self) -> Chart {
        std::mem::take(&mut lock(&self.0))
    }

    pub fn recycle(&self, mut chart: Chart) {
        if chart.reserved_bytes() > MOST_SPARE_BYTES && chart.bytes() < MOST_SPARE_BYTES {
            chart.shrink();
        }
        let bytes = chart.reserved_bytes();
        if (1..=MOST_SPARE_BYTES).contains(&bytes) {
            let mut spare = lock(&self.0);
            if bytes > spare.reserved_bytes() {
                chart.clear();
                *spare = chart;
            }
        }
    }
}

/// No user code runs under these locks, and what they guard is valid at every moment.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
