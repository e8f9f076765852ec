//! Checks the syntax of Python 3.11 files by building their typed trees.
//!
//! `cargo run --release --example python -- FILE...` prints `FILE: ok` or the error for each, and fails if any does.

#[path = "../support/mod.rs"]
mod support;
mod syntax;

use std::process::ExitCode;
use syntax::python;

fn check(path: &str) -> Result<(), String> {
    let text = std::fs::read_to_string(path).map_err(|error| format!(" {error}"))?;
    let arena = python::Arena::new();
    let module = python::parse(text.strip_prefix('\u{feff}').unwrap_or(&text)).and_then(|forest| forest.ast(&arena));
    module.map(drop).map_err(|error| error.to_string())
}

fn main() -> ExitCode {
    support::check_each(std::env::args().skip(1), check)
}
