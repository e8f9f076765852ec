//! Other people's grammars and inputs, read from `TAILWOOD_CORPUS`.

use crate::{corpus, count};
use std::fs::read_to_string;
use tailwood::Grammar;

/// Each count with its sentence.
pub fn sentences(set: &str) -> Vec<(String, String)> {
    let text = read_to_string(corpus(set).join("sentences.txt")).unwrap();
    let cases = text
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.split_once(':'));
    cases
        .map(|(trees, sentence)| (trees.trim().to_owned(), sentence.to_owned()))
        .collect()
}

#[test]
#[ignore = "needs the corpus"]
fn latin_1_in_comments_changes_nothing() {
    let grammar = Grammar::from_file(corpus("atis/latin1.cfg")).unwrap();
    assert_eq!(sentences("atis").len(), 98);
    for (expected, sentence) in &sentences("atis") {
        assert_eq!(count(&grammar, sentence), *expected);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_operation_ends_on_a_large_cyclic_forest() {
    let grammar = Grammar::from_file(corpus("alvey-backbone/cyclic.cfg")).unwrap();
    for (_, sentence) in sentences("alvey-backbone").iter().step_by(10) {
        let forest = grammar.parse(sentence).unwrap();
        assert_eq!((forest.trees().take(20).count(), forest.best(20).len()), (20, 20));
        assert_eq!(forest.tree().unwrap_err().kind(), tailwood::ErrorKind::Ambiguous);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn sqlite_is_a_sentence_of_c_in_32_bytes_a_token() {
    let grammar = Grammar::from_file(corpus("c99/grammar.cfg")).unwrap();
    let text = read_to_string(corpus("c99/sqlite.tokens")).unwrap();
    let forest = grammar.parse(&text).unwrap();
    assert_eq!(forest.tokens().count(), 921_008);
    assert!(forest.bytes() <= 32 * 921_008, "{} bytes", forest.bytes());
}

#[test]
#[ignore = "needs the corpus"]
fn abnf_verdicts() {
    for (name, expected_cases) in [("rfc3986", 133), ("rfc5322", 164), ("toml", 700)] {
        let whole = Grammar::from_file(corpus(&format!("abnf/{name}.abnf"))).unwrap();
        let cases = read_to_string(corpus(&format!("abnf/{name}.jsonl"))).unwrap();
        let mut started = std::collections::HashMap::new();
        assert_eq!(cases.lines().count(), expected_cases);
        for line in cases.lines() {
            let case: serde_json::Value = serde_json::from_str(line).unwrap();
            let start = case["start"].as_str().unwrap();
            let grammar = started
                .entry(start.to_owned())
                .or_insert_with(|| whole.with_start(start).unwrap());
            assert_eq!(
                grammar.parse(case["input"].as_str().unwrap()).is_ok(),
                case["accepted"],
                "{line}"
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_megabyte_of_toml_takes_linear_work() {
    let grammar = Grammar::from_file(corpus("abnf/toml.abnf")).unwrap();
    let section = "[server.alpha]  # a comment\nip = \"10.0.0.1\"\n  ports = [ 8000, 8001,\n    8002 ]\n\nratio = 0.5\nwhen = 1979-05-27T07:32:00Z\n";
    let [small, large] =
        [100_000, 1_000_000].map(|bytes| grammar.parse(&section.repeat(bytes / section.len())).unwrap().work());
    assert!(large <= 11 * small, "{small} steps became {large}");
}
