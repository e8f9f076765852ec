#![doc = include_str!("../README.md")]

pub use tailwood_runtime::{
    Alloc, Alternative, Checkpoint, Child, Completion, Count, Deleted, Descendant, Document, DocumentNode,
    DocumentToken, Element, Error, ErrorKind, Expected, ExternToken, Fold, Forest, Leaf, Limit, Limits, Lines, Node,
    OwnedToken, Parser, Partial, Piece, Place, Ranked, Reading, Recovered, Rule, Scan, ScannedToken, Skipped, Slot,
    Terminal, TextEdit, Token, TokenDraft, TokenParser, Tree, TreeNode, Typed, Unit, Untyped, Walk,
};

#[cfg(feature = "load")]
pub use tailwood_compiler::{Diagnostic, Format, Grammar, GrammarError, Hook, Proof, Verdict};

/// Studies of a grammar: random sentences, a search for ambiguity, and step counts. Needs the feature `analysis`.
#[cfg(feature = "analysis")]
pub mod analysis {
    pub use tailwood_analysis::{
        Ambiguity, AmbiguitySearch, EarleyCounts, Generator, GrammarSize, Reference, StepCounts, VariantCounts,
        find_ambiguity,
    };
}

/// What the names in documents refer to, as an `editor` block says. Needs the feature `names`.
#[cfg(feature = "names")]
pub mod names {
    pub use tailwood_names::{Definition, File, Import, Reference, Workspace};
}

/// Compiles a grammar into a module with a parser and the types of its trees.
///
#[doc = include_str!("../docs/grammar.md")]
#[macro_export]
macro_rules! grammar {
    ($($grammar:tt)*) => {
        $crate::__private::grammar! { $crate $($grammar)* }
    };
}

/// For generated code. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use tailwood_macros::grammar;
    pub use tailwood_runtime::internal::*;
}

/// The manual's other examples are tests too.
#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
#[doc = include_str!("../docs/conditions.md")]
#[doc = include_str!("../docs/blocks.md")]
#[doc = include_str!("../docs/hooks.md")]
#[doc = include_str!("../docs/extending.md")]
#[doc = include_str!("../docs/recipes.md")]
#[doc = include_str!("../docs/published.md")]
#[doc = include_str!("../docs/antlr-code.md")]
#[doc = include_str!("../docs/trees.md")]
#[doc = include_str!("../docs/forest.md")]
#[doc = include_str!("../docs/errors.md")]
#[doc = include_str!("../docs/documents.md")]
#[doc = include_str!("../docs/names.md")]
#[doc = include_str!("../docs/language-server.md")]
#[doc = include_str!("../docs/proof.md")]
#[doc = include_str!("../docs/algorithm.md")]
#[doc = include_str!("../docs/limits.md")]
mod manual {}
