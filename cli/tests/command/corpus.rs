//! Other people's grammars and inputs, read from `TAILWOOD_CORPUS`.

use crate::{Folder, step_counts};
use std::path::PathBuf;

fn corpus() -> PathBuf {
    std::env::var_os("TAILWOOD_CORPUS")
        .expect("TAILWOOD_CORPUS names the corpus")
        .into()
}

/// What `count --lines` prints for the sentences of `set`, and what it should print.
fn counts(set: &str, grammar: &str) -> (String, String) {
    let read = |file| std::fs::read_to_string(corpus().join(set).join(file)).unwrap();
    let text = read("sentences.txt");
    let cases = text
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.split_once(':'));
    let (expected, sentences): (String, String) = cases
        .map(|(trees, words)| (format!("{}\n", trees.trim()), format!("{words}\n")))
        .collect();
    assert!(!expected.is_empty());
    (
        Folder::new()
            .with("g.cfg", read(grammar))
            .run("count --lines g.cfg", sentences)
            .out,
        expected,
    )
}

#[test]
#[ignore = "needs the corpus"]
fn every_count_to_the_last_digit() {
    for set in [
        "atis",
        "commandtalk",
        "alvey-backbone",
        "ptb-sample",
        "ansi-c",
        "pascal",
    ] {
        let (found, expected) = counts(set, "grammar.cfg");
        assert_eq!(found, expected, "{set}");
    }
    let (found, expected) = counts("alvey-backbone", "cyclic.cfg");
    assert_eq!(found, "infinite\n".repeat(expected.lines().count()));
}

#[test]
#[ignore = "needs the corpus"]
fn the_step_counts_of_atis() {
    assert_eq!(step_counts(Some(corpus())), 1);
}
