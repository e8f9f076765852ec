//! Any text is repaired into a program of Lua and of Python, with nothing lost, and can be completed anywhere.
#![no_main]

#[path = "../../examples/lua/syntax.rs"]
mod lua;
#[path = "../../examples/python/syntax.rs"]
mod python;

use tailwood::{Limits, Parser};

fn repair<R>(parser: Parser<'_, R>, text: &str, cursor: usize) {
    let parser = parser.limits(Limits::new().repair(30_000));
    let recovered = parser.recover(text).expect("any text can be repaired");
    assert_eq!(recovered.errors.is_empty(), parser.parse(text).is_ok());
    assert!(recovered.errors.is_sorted_by_key(|error| error.span().start));
    assert!(recovered.errors.iter().all(|error| text.get(error.span()).is_some()));
    let rebuilt: String = recovered.forest.tokens().flat_map(|token| [token.leading(), token.text()]).collect();
    assert_eq!(rebuilt + recovered.forest.trailing(), text);
    assert!(recovered.forest.trees().next().is_some());
    assert!(text.get(parser.complete_at(text, cursor).expect("no limit is near").replace).is_some());
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let cursor = text.find('|').unwrap_or(text.len());
    repair(lua::lua::parser(), text, cursor);
    repair(python::python::parser(), text, cursor);
});
