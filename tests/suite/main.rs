//! Tests of the library, through its public API. They are one binary, to be linked once.

mod support {
    pub mod antlr_grammars;
    pub mod brute_force;
    pub mod conditional;
    pub mod conformance;
    pub mod numbers;
    pub mod random;
    pub mod slips;
    pub mod sugared;
}

mod abnf;
mod adjacency;
mod analysis;
mod antlr;
mod antlr_corpus;
mod antlr_hooks;
mod antlr_labels;
mod back_references;
mod bad_grammars;
mod blocks;
mod choosing;
mod completion;
mod conditions;
mod corpus;
mod descent;
mod editor;
mod errors;
mod extending;
mod forest;
mod growth;
mod hcl;
mod hooks;
mod javascript;
mod layers;
mod layout;
mod lexing;
mod limits;
mod lua;
mod nltk;
mod ordered;
mod paper;
mod patterns;
mod precedence;
mod proof;
mod properties;
mod python;
mod random_antlr;
mod random_blocks;
mod random_conditions;
mod recovery;
mod sources;
mod token_parser;
mod traps;
mod trees;
mod typed;
mod yaml;

use std::path::PathBuf;
use tailwood::Grammar;

fn load(text: &str) -> Grammar {
    text.parse().unwrap()
}

/// Every tree of `input` as an S-expression, or none if it is rejected.
fn trees(grammar: &Grammar, input: &str) -> Vec<String> {
    grammar
        .parse(input)
        .map(|forest| forest.trees().map(|tree| tree.to_string()).collect())
        .unwrap_or_default()
}

fn count(grammar: &Grammar, input: &str) -> String {
    grammar.parse(input).map_or("0".to_owned(), |forest| forest.count().to_string())
}

fn corpus(path: &str) -> PathBuf {
    let path = PathBuf::from(std::env::var_os("TAILWOOD_CORPUS").expect("TAILWOOD_CORPUS names the corpus")).join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// The lines of a `files.jsonl` of the corpus.
fn corpus_files(folder: &str) -> Vec<serde_json::Value> {
    let text = std::fs::read_to_string(corpus(folder).join("files.jsonl")).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(test)
        .unwrap()
        .join()
        .unwrap();
}
