//! Lua, as in `lua`.

use super::{ahead, nothing};
use tailwood::{Grammar, GrammarError, Scan, TokenDraft};

pub fn with_hooks(grammar: &Grammar) -> Result<Grammar, GrammarError> {
    grammar
        .with_action("nextToken", nothing::<()>)?
        .with_action("HandleComment", finish_comment)?
        .with_predicate("IsLine1Col0", |scan: &Scan| scan.offset() == "#".len())?
        // Despite its name, it guards a name that is not called.
        .with_predicate("IsFunctionCall", |scan: &Scan| ahead(scan, 1) != "OP")
}

/// The rule matches only `--`. A comment goes on to the end of its line, or to the long bracket that closes it.
fn finish_comment(_: &mut (), token: &mut TokenDraft) -> Result<(), &'static str> {
    let rest = token.scan().rest();
    let level = rest.strip_prefix('[').and_then(|inside| {
        let after = inside.trim_start_matches('=');
        after.starts_with('[').then_some(inside.len() - after.len())
    });
    let len = match level {
        Some(level) => {
            let close = format!("]{}]", "=".repeat(level));
            rest.find(&close).map(|at| at + close.len())
        }
        None => Some(rest.find(['\r', '\n']).unwrap_or(rest.len())),
    };
    token.set_len("--".len() + len.unwrap_or(rest.len()));
    len.map(drop).ok_or("this comment is never closed")
}
