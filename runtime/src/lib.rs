//! The tables, lexer, engine and forest of Tailwood. It knows nothing of grammar text.
//!
//! Use it through the `tailwood` crate, which re-exports all that is meant for users.

// The layers, lowest first. Each may use only those before it, and `reading` may not use `parsing`.
// `tests/suite/layers.rs` holds that.
mod support;

#[expect(missing_docs, reason = "internal")]
mod tables;

mod common;

mod parsing;

mod reading;

mod api;

pub use api::document::Document;
pub use api::parser::{Parser, Recovered};
pub use api::token_parser::{Checkpoint, TokenParser};
pub use common::error::{Error, ErrorKind, TextEdit};
pub use common::terminal::{Expected, Terminal};
pub use parsing::completion::{Completion, Slot};
pub use parsing::script::{Scan, ScannedToken, TokenDraft};
pub use reading::forest::{Alternative, Count, Fold, Forest, Node, Partial, Ranked, Skipped};
pub use reading::rule::{Rule, Untyped};
pub use reading::syntax::{Deleted, DocumentNode, DocumentToken, Element, Piece};
pub use reading::token::{ExternToken, OwnedToken, Token};
pub use reading::tree::{Tree, TreeNode};
pub use reading::typed::Typed;
pub use reading::typed::visit::{Alloc, Descendant, Walk};
pub use reading::view::{Child, Leaf, Reading};
pub use support::limits::{Limit, Limits};
pub use support::lines::{Lines, Place, Unit};

/// For Tailwood's other crates and for generated code. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::api::costs::{Cost, MadeCell, measure, most_work, was_descended};
    pub use crate::api::language::{Language, StaticTables};
    pub use crate::api::parser::parser;
    pub use crate::api::study::{
        Explorer, alternative_of, cancelled_by, check_limits, descending_first, entry_of, for_each_entry, reread,
        tables_of, tokenize, untyped, with_chain_threshold,
    };
    pub use crate::common::error::ActionError;
    pub use crate::common::error::excerpt::{Excerpt, Locator, printable, quoted};
    pub use crate::common::terminal::{terminal, terminal_id};
    pub use crate::parsing::script::{Effected, Hooks, LexerHooks};
    pub use crate::reading::token::{choice_of, with_choice};
    pub use crate::reading::typed::Unused;
    pub use crate::reading::typed::build::{AnyError, Input, Lists, MaybeDebug, Opaque, Stack, attempt};
    pub use crate::reading::typed::store::{Arena, Region, Store};
    pub use crate::reading::typed::visit::{Part, parts, walk, walk_mut};
    pub use crate::support::bits::BitSet;
    pub use crate::support::boundaries::Boundaries;
    pub use crate::support::columns::{Column, Ruler};
    pub use crate::support::components::Components;
    pub use crate::support::ids::{Id, IdRange, IdVec};
    pub use crate::support::intern::Interner;
    pub use crate::support::lines::BREAKS;
    pub use crate::tables::{Matched, Matcher};

    pub mod tables {
        pub use crate::parsing::lexer::automata::{Configuration, Simulator};
        pub use crate::tables::*;
    }
}
