//! The tables, lexer, engine and forest of Tailwood. It knows nothing of grammar text.
//!
//! Use it through the `tailwood` crate, which re-exports all that is meant for users.

// The layers, lowest first. A module may use only those above it in this list, which `tests/suite/layers.rs` holds.
#[doc(hidden)]
pub mod ids;

#[expect(missing_docs, reason = "internal")]
mod bits;

#[expect(missing_docs, reason = "internal")]
mod components;

#[expect(missing_docs, reason = "internal")]
mod intern;

#[expect(missing_docs, reason = "internal")]
mod tables;

mod journal;

mod record;

mod limits;

mod lines;

mod terminal;

mod rule;

mod error;

mod cache;

mod chart;

mod order;

mod engine;

mod lexer;

mod explain;

mod recovery;

mod completion;

mod token;

mod step;

mod plan;

mod parsed;

mod reading;

mod tree;

mod forest;

mod typed;

#[expect(missing_docs, reason = "internal")]
mod language;

mod token_parser;

mod parser;

#[expect(missing_docs, reason = "internal")]
mod study;

pub use completion::Completion;
pub use error::{Error, ErrorKind};
pub use forest::{Alternative, Count, Fold, Forest, Node, Partial, Ranked, Skipped};
pub use limits::{Limit, Limits};
pub use lines::{Lines, Place, Unit};
pub use parser::{Parser, Recovered};
pub use reading::{Child, Leaf, Reading};
pub use rule::{Rule, Untyped};
pub use terminal::{Expected, Terminal};
pub use token::{ExternToken, OwnedToken, Token};
pub use token_parser::{Checkpoint, TokenParser};
pub use tree::{Tree, TreeNode};
pub use typed::Typed;
pub use typed::visit::{Alloc, Descendant, Walk};

/// For Tailwood's other crates and for generated code. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::bits::BitSet;
    pub use crate::components::Components;
    pub use crate::error::ActionError;
    pub use crate::error::excerpt::{Excerpt, Locator, printable, quoted};
    pub use crate::ids::{Id, IdRange, IdVec};
    pub use crate::intern::Interner;
    pub use crate::language::{Language, StaticTables};
    pub use crate::parser::parser;
    pub use crate::study::{
        Explorer, alternative_of, check_limits, for_each_entry, grammar_of, reread, tokenize, untyped,
        with_chain_threshold,
    };
    pub use crate::tables::{Matched, Matcher};
    pub use crate::terminal::{terminal, terminal_id};
    pub use crate::typed::Unused;
    pub use crate::typed::build::{AnyError, Field, Input, Lists, Opaque, Stack, attempt};
    pub use crate::typed::store::{Arena, Region, Store};
    pub use crate::typed::visit::{Part, parts, walk, walk_mut};

    pub mod tables {
        pub use crate::lexer::automata::{Configuration, Simulator};
        pub use crate::tables::*;
    }
}
