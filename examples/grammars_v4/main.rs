//! Parses with a grammar of the collection grammars-v4 that needs code, by giving it hooks in Rust.
//!
//! `cargo run --release --example grammars_v4 -- GoParser.g4 sourceFile main.go` prints the tree as JSON, or the error.
//! It knows the grammars of C++14, Go, Java, JavaScript, Lua, PostgreSQL, Python 3 and Rust by their files' names.

mod hooks;

use std::error::Error;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match &arguments[..] {
        [grammar, start, file] => run(grammar, start, file),
        _ => Err("usage: grammars_v4 GRAMMAR START FILE".into()),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("{error}");
        ExitCode::from(2)
    })
}

fn run(grammar: &str, start: &str, file: &str) -> Result<ExitCode, Box<dyn Error>> {
    let grammar = hooks::load(Path::new(grammar), start)?;
    let bytes = std::fs::read(file).map_err(|error| format!("cannot read {file}: {error}"))?;
    let text = String::from_utf8_lossy(&bytes);
    match grammar
        .parse(text.strip_prefix('\u{feff}').unwrap_or(&text))
        .and_then(|forest| forest.tree())
    {
        Ok(tree) => writeln!(std::io::stdout(), "{}", tree.to_json())?,
        Err(error) => {
            eprintln!("{file}:{error}");
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}
