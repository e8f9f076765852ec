//! What the forests and trees of a parse keep of it.

use crate::common::cache::SharedKinds;
use crate::common::chart::{Chart, Decisions, Derivations, SpareChart};
use crate::common::record::Record;
use crate::common::state::StateEnds;
use crate::reading::plan::{Planners, Reader};
use crate::reading::token::Lexed;
use crate::support::limits::Limits;
use crate::tables::{Entry, Tables};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

/// What all parses by one cache have in common. It outlives the cache, and the grammar too.
#[repr(align(128))]
pub(crate) struct Shared {
    pub store: Arc<SharedKinds>,
    pub replay: Box<dyn Replay>,
    pub spare: Arc<SpareChart>,
    pub planners: Planners,
}

pub(crate) struct Parsed {
    pub shared: Arc<Shared>,
    pub chart: Chart,
    /// Whether only the ordered tree was wanted. The chart may then lack others.
    pub is_ordered: bool,
    pub work: u64,
    pub entry: Entry,
    pub limits: Limits,
    pub token_origin: TokenOrigin,
    /// What the lexer read. A plain parse leaves it to be made on first use.
    pub record: OnceLock<Record>,
    /// There are none unless the grammar has hooks.
    pub states: Option<Box<StateEnds>>,
}

/// Where the tokens of a parse came from.
#[derive(Clone, Copy)]
pub(crate) enum TokenOrigin {
    /// The grammar's own lexer read them from the text.
    Lexed,
    /// The user handed them over, and only their spans say how the text divides.
    Pushed,
    /// A descent read them. To read them again with the engine would be as slow as what that has spared, so here too
    /// their spans say how the text divides.
    Descended,
}

/// Reads the text of a parse again, and records it. Those who read a chart do not know how one is made, hence a trait.
pub(crate) trait Replay: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn replay(&self, parsed: &Parsed, text: &str) -> Record;
}

impl Parsed {
    /// What the lexer read in `text`, which is that of this parse.
    pub fn record(&self, text: &str) -> &Record {
        self.record.get_or_init(|| self.shared.replay.replay(self, text))
    }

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
pub(crate) struct ParsedText<'s, T> {
    pub text: &'s str,
    pub parsed: Arc<Parsed>,
    pub values: Option<Arc<Vec<T>>>,
}

impl<'s, T> ParsedText<'s, T> {
    pub fn lexed(&self) -> Lexed<'_, 's> {
        Lexed { text: self.text, chart: &self.parsed.chart }
    }
}

impl<T> Clone for ParsedText<'_, T> {
    fn clone(&self) -> Self {
        Self {
            text: self.text,
            parsed: self.parsed.clone(),
            values: self.values.clone(),
        }
    }
}
