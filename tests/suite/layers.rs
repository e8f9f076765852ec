//! The runtime's modules stand in layers, and only the lexer's know which lexer a grammar has.

use std::path::{Path, PathBuf};

/// Those that make a chart, and those that read one. Neither row knows the other.
const MAKERS: [&str; 5] = ["engine", "lexer", "explain", "recovery", "completion"];
const READERS: [&str; 8] = ["token", "step", "plan", "parsed", "reading", "tree", "forest", "typed"];

fn files(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn a_module_of_the_runtime_uses_only_those_declared_before_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime/src");
    let root = std::fs::read_to_string(source.join("lib.rs")).unwrap();
    let layers: Vec<&str> = root
        .lines()
        .filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';'))
        .collect();
    assert!(MAKERS.iter().chain(&READERS).all(|module| layers.contains(module)));
    let mut uses = 0;
    for (height, layer) in layers.iter().enumerate() {
        for file in files(&source.join(layer)) {
            let text = std::fs::read_to_string(&file).unwrap();
            let is_top = file.parent() == Some(&source) || file == source.join(layer).join("mod.rs");
            for line in text
                .lines()
                .take_while(|&line| line != "#[cfg(test)]")
                .filter(|line| !line.trim_start().starts_with("//"))
            {
                let way_out = if is_top { "use super::" } else { "use super::super::" };
                assert!(!line.starts_with(way_out), "{} hides a use behind `super`", file.display());
                for path in line.split("crate::").skip(1) {
                    let used = path.split(|next: char| !next.is_alphanumeric() && next != '_').next().unwrap();
                    let crosses = READERS.contains(layer) && MAKERS.contains(&used);
                    assert!(layers[..=height].contains(&used) && !crosses, "{} uses `{used}`", file.display());
                    uses += 1;
                }
            }
        }
    }
    assert!(uses > 100);
}

/// The types and variants that tell one way of lexing from another.
const KINDS_OF_LEXER: [&str; 11] = [
    "Lexicon",
    ".lexicon",
    "LexerKind",
    "Dfa",
    "Modal",
    "&Layout",
    ": Layout",
    "&Words",
    "WordSource",
    "is_antlr",
    "is_published",
];

#[test]
fn only_the_lexers_modules_and_the_builder_of_tables_know_the_source_of_tokens() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let crates = ["runtime/src", "compiler/src", "analysis/src", "macros/src", "cli/src", "src"];
    let mut knowing = 0;
    for file in crates.iter().flat_map(|folder| files(&root.join(folder))) {
        let text = std::fs::read_to_string(&file).unwrap();
        let file = file.strip_prefix(root).unwrap();
        let may_know =
            file.with_extension("").iter().any(|part| part == "lexer") || file.starts_with("compiler/src/tables");
        // The tables hold the lexicon, without looking at it.
        let code =
            text.lines().map(str::trim).filter(|line| !line.starts_with("//") && *line != "pub lexicon: Lexicon,");
        for line in code.filter(|line| KINDS_OF_LEXER.iter().any(|kind| line.contains(kind))) {
            assert!(may_know, "{} knows of a kind of lexer: {line}", file.display());
            knowing += 1;
        }
    }
    assert!(knowing > 50);
}
