//! Checks the syntax of HCL files, such as Terraform's, by building their typed trees.
//!
//! `cargo run --release --example hcl -- FILE...` prints `FILE: ok` or the error for each, and fails if any does.

#[path = "../support/mod.rs"]
mod support;
mod syntax;

use std::process::ExitCode;

fn check(path: &str) -> Result<(), String> {
    let text = std::fs::read_to_string(path).map_err(|error| format!(" {error}"))?;
    let arena = syntax::hcl::Arena::new();
    let file = syntax::parse(text.strip_prefix('\u{feff}').unwrap_or(&text), &arena);
    file.map(drop).map_err(|error| error.to_string())
}

fn main() -> ExitCode {
    support::check_each(std::env::args().skip(1), check)
}
