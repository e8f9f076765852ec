//! Bounds on one parse.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Bounds on the work and memory of a parse. Give them to [`Parser::limits`](crate::Parser::limits).
///
/// The defaults lie far above real use, and stop a cubic blow-up before the machine's memory does.
///
/// ```
/// use std::sync::Arc;
/// use std::sync::atomic::{AtomicBool, Ordering};
/// use tailwood::{ErrorKind, Limit, Limits};
/// tailwood::grammar! { mod pairs; S = S S | "a"; }
///
/// let stop = Arc::new(AtomicBool::new(false));
/// let parser = pairs::parser().limits(Limits::new().memory(64 << 20).cancel_on(stop.clone()));
/// stop.store(true, Ordering::Relaxed); // Another thread may do this at any time.
/// assert_eq!(parser.parse(&"a".repeat(500)).unwrap_err().kind(), ErrorKind::Limit(Limit::Cancelled));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Limits {
    pub(crate) work: u64,
    pub(crate) memory: usize,
    pub(crate) cache: usize,
    pub(crate) repair: u64,
    pub(crate) cancel: Option<Arc<AtomicBool>>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            work: 10_000_000_000,
            memory: 2 << 30,
            cache: 64 << 20,
            repair: 1_000_000,
            cancel: None,
        }
    }
}

impl Limits {
    /// The default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most steps of work, as [`Forest::work`](crate::Forest::work) counts them. The default is 10¹⁰.
    pub fn work(self, steps: u64) -> Self {
        Self { work: steps, ..self }
    }

    /// The most bytes for the forest, for counting, filtering or ranking its competing readings, and for what the parse
    /// adds to the cache. The default is 2 GiB.
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// The largest cache that is kept for later parses. The default is 64 MiB.
    pub fn cache(self, bytes: usize) -> Self {
        Self { cache: bytes, ..self }
    }

    /// The most steps that recovery spends on one error and its neighbours. The default is 1,000,000.
    pub fn repair(self, steps: u64) -> Self {
        Self { repair: steps, ..self }
    }

    /// Stops the parse soon after `flag` becomes true.
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    /// For work that has no way to fail.
    pub(crate) fn none() -> Self {
        Self::new().work(u64::MAX).memory(usize::MAX)
    }

    pub(crate) fn check(&self, work: u64, bytes: usize) -> Result<(), Limit> {
        if self.is_cancelled() {
            Err(Limit::Cancelled)
        } else if work > self.work {
            Err(Limit::Work)
        } else if bytes > self.memory {
            Err(Limit::Memory)
        } else {
            Ok(())
        }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}

/// What stopped a parse before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// See [`Limits::work`].
    Work,
    /// See [`Limits::memory`]. Also when the system refuses memory.
    Memory,
    /// See [`Limits::cancel_on`].
    Cancelled,
    /// The input has 4 GiB or more, or its forest has more parts than 31 bits can number.
    InputSize,
    /// The depth of an `#![owned]` tree.
    Depth,
    /// The forest is too large to draw.
    DrawingSize,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Work => "the parse reached its limit of work",
            Self::Memory => "the parse reached its limit of memory",
            Self::Cancelled => "the parse was cancelled",
            Self::Depth => "this is nested too deeply for an owned tree",
            Self::InputSize => "the input is too large: the limit is 4 GiB of text and 2^31 tokens",
            Self::DrawingSize => "the forest is too large to draw",
        })
    }
}
