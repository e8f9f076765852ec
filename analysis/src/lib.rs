//! Studies of a grammar: random sentences, a search for ambiguity, and the step counts of two algorithms.
//!
//! Each takes a parser, so it serves `grammar!` and grammars loaded at run time alike. Use them through the
//! `tailwood` crate, with the feature `analysis`.

mod ambiguity;
mod generate;
mod paper;
mod random;
mod speller;

pub use ambiguity::{Ambiguity, AmbiguitySearch, find_ambiguity};
pub use generate::Generator;
pub use paper::{EarleyCounts, GrammarSize, Reference, StepCounts, VariantCounts};

/// The paper's algorithms on plain grammars, for Tailwood's own tests. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::paper::{earley, grammar, variant};
}
