//! Studies of a grammar: random sentences, a search for ambiguity, a proof that there is none, and the step counts of
//! two algorithms.
//!
//! Each takes a parser, so it serves `grammar!` and grammars loaded at run time alike. Use them through the
//! `tailwood` crate, with the feature `analysis`.

mod ambiguity;
mod budget;
mod generate;
mod lexer;
mod paper;
#[expect(missing_docs, reason = "internal")]
mod profile;
mod proof;
mod random;
mod speller;
mod traps;
mod trial;
mod words;

pub use ambiguity::{AmbiguitySearch, find_ambiguity};
pub use generate::Generator;
pub use paper::{EarleyCounts, GrammarSize, Reference, StepCounts, VariantCounts};
pub use trial::Ambiguity;

/// The proof and the traps for the compiler, which words them, the profile for the command, and the paper's
/// algorithms for the tests. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::lexer::{LineBreaks, Trap, line_breaks};
    pub use crate::paper::{earley, grammar, variant};
    pub use crate::proof::{Choice, Doubt, Obstacles, obstacles};
    pub use crate::traps::{further_traps, traps};
    pub use crate::trial::rivals;

    pub mod profile {
        pub use crate::profile::{Cause, Entry, Peak, Profile, Spender, profile, users};
    }
}
