//! Reads YAML 1.2.
//!
//! `cargo run --release --example yaml -- FILE` prints each document as one line of JSON, with every scalar as a
//! string.

mod syntax;

use std::io::Write;
use std::process::ExitCode;

fn print(path: &str) -> Result<(), String> {
    let text = std::fs::read_to_string(path).map_err(|error| format!(" {error}"))?;
    let stream = syntax::load(text.strip_prefix('\u{feff}').unwrap_or(&text)).map_err(|error| error.to_string())?;
    let mut out = std::io::stdout().lock();
    stream
        .to_json()
        .try_for_each(|line| writeln!(out, "{line}"))
        .map_err(|error| format!(" {error}"))
}

fn main() -> ExitCode {
    let [path] = &Vec::from_iter(std::env::args().skip(1))[..] else {
        eprintln!("usage: yaml FILE");
        return ExitCode::from(2);
    };
    match print(path) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{path}:{error}");
            ExitCode::FAILURE
        }
    }
}
