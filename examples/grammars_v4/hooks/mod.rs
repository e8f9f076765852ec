//! The hooks of each grammar. `tailwood check` lists those that one needs.

mod cpp;
mod go;
mod java;
mod javascript;
mod lua;
mod postgresql;
mod python;
mod rust;

use std::path::Path;
use tailwood::{Grammar, GrammarError, Scan, TokenDraft};

/// A grammar that is not known here gets no hooks, and so works only if it needs none.
pub fn load(path: &Path, start: &str) -> Result<Grammar, GrammarError> {
    let grammar = Grammar::from_file(path)?.with_start(start)?;
    match path.file_stem().and_then(|stem| stem.to_str()) {
        Some("CPP14Parser") => cpp::with_hooks(&grammar),
        Some("GoParser") => go::with_hooks(&grammar),
        Some("JavaParser") => java::with_hooks(&grammar),
        Some("JavaScriptParser") => javascript::with_hooks(&grammar),
        Some("LuaParser") => lua::with_hooks(&grammar),
        Some("PostgreSQLParser") => postgresql::with_hooks(&grammar),
        Some("Python3Parser") => python::with_hooks(&grammar),
        Some("RustParser") => rust::with_hooks(&grammar),
        _ => Ok(grammar),
    }
}

/// The type of the token that comes after so many others. It is `EOF` beyond the last.
fn ahead<'a, S>(scan: &Scan<'a, S>, passed: usize) -> &'a str {
    scan.ahead().nth(passed).map_or("EOF", |token| token.name())
}

/// The type of the last token that the parser gets, if there is one.
fn last<'a, S>(scan: &Scan<'a, S>) -> Option<&'a str> {
    scan.tokens().next().map(|token| token.name())
}

fn nothing<S>(_: &mut S, _: &mut TokenDraft) {}
