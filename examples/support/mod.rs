//! What the examples that check files have in common.

use std::process::ExitCode;

/// Prints `FILE: ok` or the error for each of `paths`, and fails if any does.
pub fn check_each(paths: impl IntoIterator<Item = String>, check: impl Fn(&str) -> Result<(), String>) -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for path in paths {
        match check(&path) {
            Ok(()) => println!("{path}: ok"),
            Err(error) => {
                println!("{path}:{error}");
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}
