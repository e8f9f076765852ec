//! The tables, lexer, engine and forest of Tailwood. It knows nothing of grammar text.
//!
//! Use it through the `tailwood` crate, which re-exports all that is meant for users.

#[doc(hidden)]
pub mod ids;

#[expect(missing_docs, reason = "internal")]
mod bits;
#[expect(missing_docs, reason = "internal")]
mod components;
#[expect(missing_docs, reason = "internal")]
mod intern;
#[expect(missing_docs, reason = "internal")]
mod language;
#[expect(missing_docs, reason = "internal")]
mod study;
#[expect(missing_docs, reason = "internal")]
mod tables;

mod cache;
mod engine;
mod error;
mod forest;
mod lexer;
mod limits;
mod parser;
mod recovery;
mod terminal;
mod token;
mod token_parser;
mod tree;
mod typed;

pub use error::{Error, ErrorKind};
pub use forest::{Alternative, Child, Count, Fold, Forest, Leaf, Node, Partial, Ranked, Reading};
pub use limits::{Limit, Limits};
pub use parser::Parser;
pub use recovery::Recovered;
pub use terminal::{Expected, Terminal};
pub use token::{ExternToken, Token};
pub use token_parser::{Checkpoint, TokenParser};
pub use tree::{Tree, TreeNode};
pub use typed::{Rule, Typed, Untyped};

/// For Tailwood's other crates and for generated code. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::bits::BitSet;
    pub use crate::components::Components;
    pub use crate::error::ActionError;
    pub use crate::error::excerpt::{Excerpt, Locator, quoted};
    pub use crate::ids::{Id, IdRange, IdVec};
    pub use crate::intern::Interner;
    pub use crate::language::{Language, Matcher};
    pub use crate::parser::parser;
    pub use crate::study::{Explorer, check_limits, grammar_of, tokenize, untyped, with_chain_threshold};
    pub use crate::terminal::{terminal, terminal_id};
    pub use crate::typed::Unused;
    pub use crate::typed::build::{AnyError, Field, Input, Lists, Opaque, Stack, attempt};
    pub use typed_arena::Arena;

    pub mod tables {
        pub use crate::tables::*;
    }
}
