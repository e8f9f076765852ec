//! The bound on the work of an analysis.

use std::cell::Cell;

/// The steps that are left.
pub(crate) struct Budget(Cell<u64>);

/// There were none.
#[derive(Debug)]
pub(crate) struct Spent;

impl Budget {
    pub fn new(steps: u64) -> Self {
        Self(Cell::new(steps))
    }

    pub fn spend(&self, steps: usize) -> Result<(), Spent> {
        let left = self.0.get().checked_sub(steps as u64);
        self.0.set(left.unwrap_or(0));
        left.map(drop).ok_or(Spent)
    }
}
