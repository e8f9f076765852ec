//! Buffers that wait for the next parse.

use super::Chart;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Larger buffers go back to the allocator instead of waiting for the next parse.
pub(crate) const MOST_SPARE_BYTES: usize = 64 << 20;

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
