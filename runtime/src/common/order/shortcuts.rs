//! What earlier comparisons found, so that no long way is walked twice.
//!
//! A comparison goes down from a pair of vertices to a pair below it, and on to the pair that decides. The way on from a
//! pair is always the same. So a long walk leaves its finding at each few pairs on its way, and a later walk that
//! joins that way stops within as many steps. The two vertices of a pair start at one position, so there are at most
//! cubically many pairs, and all comparing together is at most cubic.

use crate::common::chart::Vertex;
use crate::support::journal::Journal;

/// How many steps of a walk lie between two of the pairs that get its finding.
const STRIDE: u32 = 4;

/// A table may always have so many entries, however little memory is free.
const FEWEST_ENTRIES: usize = 1 << 16;

/// A finding for some pairs of vertices.
pub(super) struct Shortcuts<V> {
    findings: Journal<[Vertex; 2], V>,
    /// The table starts anew at this size. To forget costs time, and never the result.
    most_entries: usize,
}

impl<V: Copy> Shortcuts<V> {
    #[inline]
    pub fn get(&self, pair: [Vertex; 2]) -> Option<V> {
        self.findings.get(&pair).copied()
    }

    pub fn remember(&mut self, pair: [Vertex; 2], finding: V) {
        if self.findings.len() >= self.most_entries {
            self.findings = Journal::default();
        }
        self.findings.insert(pair, finding);
    }

    /// A table that has just grown is half empty, and for a moment holds its old entries too.
    pub fn keep_within(&mut self, bytes: usize) {
        self.most_entries = FEWEST_ENTRIES.max(bytes / (4 * size_of::<([Vertex; 2], V)>()));
    }
}

impl<V> Default for Shortcuts<V> {
    fn default() -> Self {
        Self {
            findings: Journal::default(),
            most_entries: FEWEST_ENTRIES,
        }
    }
}

/// The places on one walk that are worth a shortcut. A short walk has none, and allocates nothing.
pub(super) struct Milestones<P> {
    steps: u32,
    /// The latest is not worth one until the walk has gone a whole stride further.
    latest: Option<P>,
    pub passed: Vec<P>,
}

impl<P> Milestones<P> {
    #[inline]
    pub fn step(&mut self, place: P) {
        if self.steps.is_multiple_of(STRIDE)
            && let Some(earlier) = self.latest.replace(place)
        {
            self.passed.push(earlier);
        }
        self.steps += 1;
    }
}

impl<P> Default for Milestones<P> {
    fn default() -> Self {
        Self { steps: 0, latest: None, passed: Vec::new() }
    }
}
