//! Tailwood's compiler: grammar text to checked grammar to plain BNF to the runtime's tables. It emits no Rust.
//!
//! Use it through the `tailwood` crate, which re-exports all that is meant for users.

mod adjacency;
mod bnf;
mod check;
mod editor;
mod flags;
mod grammar;
mod lexer;
mod lower;
mod pattern;
mod precedence;
mod proof;
mod questions;
mod sets;
mod suggestions;
mod tables;
mod traps;

// For Tailwood's other crates. They may change in any release.
#[doc(hidden)]
pub mod encoding;
#[doc(hidden)]
pub mod lowered;
#[doc(hidden)]
pub mod mentions;
#[doc(hidden)]
pub mod naming;
#[doc(hidden)]
pub mod read;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod surface;

pub use grammar::{Diagnostic, Grammar, GrammarError, Hook, Proof};
pub use proof::Verdict;
#[doc(inline)]
pub use surface::Format;
#[doc(hidden)]
pub use {grammar::diagnostics, lexer::TextMatcher, lexer::matchers};

use std::sync::Arc;
use tailwood_runtime::internal::tables::Tables;

/// What the passes make of a grammar.
#[doc(hidden)]
pub struct Compiled {
    pub lowered: lowered::Lowered,
    /// There are none if the grammar has an error.
    pub tables: Option<Arc<Tables>>,
}

/// Runs the passes.
#[doc(hidden)]
pub fn compile(surface: &surface::Surface, start: Option<&str>, reports: &mut source::Reports) -> Compiled {
    let lower::Outputs { mut lowered, deferred } = lower::lower(surface, start, reports);
    if lowered.is_cut_short {
        return Compiled { lowered, tables: None };
    }
    let mut bnf = bnf::Bnf::new(&lowered);
    check::check(&lowered, &deferred, &bnf, reports);
    precedence::rewrite(&lowered, &mut bnf, reports);
    adjacency::rewrite(&mut lowered, &mut bnf, reports);
    flags::rewrite(&lowered, &mut bnf, reports);
    check::entries(&lowered, &bnf, reports);
    questions::add(&lowered, &mut bnf);
    let tables = if reports.has_errors() {
        None
    } else {
        reports.take(tables::build(&lowered, &bnf))
    };
    lowered.forget_levels();
    let editor = editor::compile(surface, &lowered, reports).map(|editor| editor.to_bytes());
    let tables = tables.map(|tables| {
        Arc::new(Tables {
            editor: editor.unwrap_or_default().into(),
            ..tables
        })
    });
    if let Some((place, tables)) = surface.options.unambiguous.zip(tables.as_ref()) {
        let obstacles = if tables.ordered {
            Vec::new()
        } else {
            proof::prove(&lowered, tables, place).reports
        };
        for report in obstacles.into_iter().chain(traps::of_builds(&lowered, tables)) {
            reports.add(report);
        }
    }
    Compiled {
        lowered,
        tables: tables.filter(|_| !reports.has_errors()),
    }
}
