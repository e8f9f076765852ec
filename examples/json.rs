//! Parses a JSON file to a typed tree, and counts its values.
//!
//! `cargo run --example json -- FILE`, or with the text on standard input.

use json::ValueKind;
use std::process::ExitCode;

tailwood::grammar! {
    mod json;
    #![unambiguous]
    include "grammars/json.tw";
}

fn summary(text: &str) -> Result<String, tailwood::Error> {
    let arena = json::Arena::new();
    let root = json::parse(text)?.ast(&arena)?;

    // A stack instead of recursion, since a tree is as deep as its input.
    let mut objects = 0;
    let mut arrays = 0;
    let mut numbers = 0;
    let mut strings = 0;
    let mut constants = 0;
    let mut rest = vec![root];
    while let Some(value) = rest.pop() {
        match value.kind {
            ValueKind::Object(members) => {
                objects += 1;
                rest.extend(members.iter().map(|member| member.value));
            }
            ValueKind::Array(elements) => {
                arrays += 1;
                rest.extend(elements);
            }
            ValueKind::Number(_) => numbers += 1,
            ValueKind::String(_) => strings += 1,
            ValueKind::True | ValueKind::False | ValueKind::Null => constants += 1,
        }
    }
    Ok(format!(
        "{objects} objects, {arrays} arrays, {numbers} numbers, {strings} strings, {constants} constants"
    ))
}

fn main() -> ExitCode {
    let path = std::env::args().nth(1);
    let text = path
        .as_ref()
        .map_or_else(|| std::io::read_to_string(std::io::stdin()), std::fs::read_to_string);
    let name = path.as_deref().unwrap_or("<stdin>");
    match text.map(|text| summary(&text)) {
        Ok(Ok(summary)) => {
            println!("{summary}");
            return ExitCode::SUCCESS;
        }
        Ok(Err(error)) => eprintln!("{name}:{error}"),
        Err(error) => eprintln!("{name}: {error}"),
    }
    ExitCode::FAILURE
}
