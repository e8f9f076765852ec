//! What the fuzz targets share.

use tailwood::analysis::{Generator, find_ambiguity};
use tailwood::{Format, Grammar, Limits};

/// Loads `text` as a grammar and, if it is one, uses it. Nothing may panic, hang or recurse without bound.
pub fn load_and_use(text: &str, format: Format) {
    // The fuzzer is not to read files.
    if !text.contains("include") {
        use_grammar(text, format);
    }
}

/// The same, for `text` after an include of the file `base`.
pub fn amend_and_use(base: &str, text: &str) {
    if !text.contains("include") {
        use_grammar(&format!("include {base:?};\n{text}"), Format::Tailwood);
    }
}

fn use_grammar(text: &str, format: Format) {
    let grammar = match Grammar::new(text, format) {
        Ok(grammar) => grammar,
        Err(error) => {
            assert!(!error.to_string().is_empty());
            return;
        }
    };
    // Code cannot run here, so the grammar is used without it.
    let needs_code = !grammar.hooks().is_empty() && format == Format::Antlr;
    let grammar = if needs_code {
        grammar.ignoring_code().unwrap()
    } else {
        grammar
    };
    let parser = grammar.parser().limits(Limits::new().work(20_000).repair(500));
    find_ambiguity(&parser, 200);
    grammar.traps();
    let last_line = text.lines().next_back().unwrap_or_default();
    for input in Generator::new(&parser, 0).max_tokens(8).take(2).chain([last_line.to_owned()]) {
        if let Err(partial) = parser.parse_partial(&input) {
            partial.outermost();
        }
        _ = parser.complete_at(&input, input.len() / 2);
        if let Ok(tailwood::Recovered { forest, .. }) = parser.recover(&input) {
            assert_eq!(forest.tree().is_ok(), forest.count() == 1);
            assert!(forest.trees().take(2).all(|tree| !tree.to_json().is_empty()));
            let rebuilt: String = forest.tokens().flat_map(|token| [token.leading(), token.text()]).collect();
            assert_eq!(rebuilt + forest.trailing(), input);
            _ = forest.to_svg();
        }
    }
}
