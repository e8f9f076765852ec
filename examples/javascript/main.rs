//! Checks the syntax of JavaScript files by building their typed trees.
//!
//! `cargo run --release --example javascript -- [--module] FILE...` prints `FILE: ok` or the error for each, and fails
//! if any does. The files are scripts, unless `--module` says that they are modules.

#[path = "../support/mod.rs"]
mod support;
mod syntax;

use std::process::ExitCode;
use syntax::javascript;

fn check(path: &str, is_module: bool) -> Result<(), String> {
    let bytes = std::fs::read(path).map_err(|error| format!(" {error}"))?;
    // Browsers and Node.js read bytes that are not UTF-8 as U+FFFD, and drop a byte order mark.
    let text = String::from_utf8_lossy(&bytes);
    let text = text.strip_prefix('\u{feff}').unwrap_or(&text);
    let arena = javascript::Arena::new();
    let checked = if is_module {
        javascript::parse_module(text).and_then(|forest| forest.ast(&arena).map(drop))
    } else {
        javascript::parse_script(text).and_then(|forest| forest.ast(&arena).map(drop))
    };
    checked.map_err(|error| error.to_string())
}

fn main() -> ExitCode {
    let (options, paths): (Vec<String>, _) = std::env::args().skip(1).partition(|argument| argument == "--module");
    support::check_each(paths, |path| check(path, !options.is_empty()))
}
