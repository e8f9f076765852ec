//! What the forests and trees of a parse keep of it.

use crate::cache::Store;
use crate::chart::{Chart, Decisions, Derivations, SpareChart};
use crate::plan::{Planners, Reader};
use crate::tables::{Matcher, Tables};
use crate::token::Lexed;
use std::sync::Arc;

/// What all parses by one cache have in common. It outlives the cache, and the grammar too.
#[repr(align(128))]
pub(crate) struct Shared {
    pub store: Arc<Store>,
    pub matchers: Vec<Matcher>,
    pub spare: Arc<SpareChart>,
    pub planners: Planners,
}

pub(crate) struct Parsed {
    pub shared: Arc<Shared>,
    pub chart: Chart,
    /// Whether only the ordered tree was wanted. The chart may then lack others.
    pub is_ordered: bool,
    pub work: u64,
}

impl Parsed {
    #[inline]
    pub fn tables(&self) -> &Tables {
        &self.shared.store.tables
    }

    #[inline]
    pub fn forest<'f>(&'f self, decisions: Option<&'f Decisions>) -> Derivations<'f> {
        Derivations::new(&self.shared.store, &self.chart, decisions)
    }

    #[inline]
    pub fn reader<'f>(&'f self, decisions: Option<&'f Decisions>) -> Reader<'f> {
        Reader::new(self.forest(decisions), &self.shared.planners)
    }
}

impl Drop for Parsed {
    fn drop(&mut self) {
        self.shared.spare.recycle(std::mem::take(&mut self.chart));
    }
}

/// A parse, with its text and the values of its tokens.
pub(crate) struct Source<'s, T> {
    pub text: &'s str,
    pub parsed: Arc<Parsed>,
    pub values: Option<Arc<Vec<T>>>,
}

impl<'s, T> Source<'s, T> {
    pub fn lexed(&self) -> Lexed<'_, 's> {
        Lexed { text: self.text, chart: &self.parsed.chart }
    }
}

impl<T> Clone for Source<'_, T> {
    fn clone(&self) -> Self {
        Self { text: self.text, parsed: self.parsed.clone(), values: self.values.clone() }
    }
}
