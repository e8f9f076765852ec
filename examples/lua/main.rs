//! Checks the syntax of Lua 5.4 files by building their typed trees.
//!
//! `cargo run --release --example lua -- FILE...` prints `FILE: ok` or the error for each, and fails if any does.

#[path = "../support/mod.rs"]
mod support;
mod syntax;

use std::process::ExitCode;
use syntax::lua;

fn check(path: &str) -> Result<(), String> {
    let bytes = std::fs::read(path).map_err(|error| format!(" {error}"))?;
    // Lua's strings and comments may hold any bytes, and it ignores a byte order mark.
    let text = String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
    let arena = lua::Arena::new();
    let chunk = lua::parse(text.strip_prefix('\u{feff}').unwrap_or(&text)).and_then(|forest| forest.ast(&arena));
    chunk.map(drop).map_err(|error| error.to_string())
}

fn main() -> ExitCode {
    support::check_each(std::env::args().skip(1), check)
}
