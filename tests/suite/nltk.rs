//! NLTK's `.cfg` and `.pcfg`.

use crate::bad_grammars::faults;
use crate::count;
use tailwood::{Format, Grammar};

fn load(text: &str) -> Grammar {
    Grammar::new(text, Format::Nltk).unwrap()
}

#[test]
fn its_own_spellings_work() {
    let grammar = load(
        "york -> \"york\" # a rule spelt like its word\n% start S\nS->york '#' \\\n   \"''\" | '\"' \"|\" '->' | NP/X-1\r\nNP/X-1 ->\nS -> york '#' \"''\"",
    );
    assert_eq!(
        ["york # ''", "\" | ->", " \n", "york#''", "york"].map(|input| count(&grammar, input)),
        ["1", "1", "1", "0", "0"]
    );
}

#[test]
fn an_undefined_rule_derives_nothing() {
    let grammar = load("S -> 'a' U | 'b'");
    assert_eq!(grammar.parse("a").unwrap_err().message(), r#"expected "b", found "a""#);
    assert_eq!(grammar.warnings()[0].message(), "`U` is never defined, so it derives nothing");
    assert_eq!(["", "a"].map(|input| count(&load("S -> U 'a'"), input)), ["0", "0"]);
    assert!(load("S -> U 'a'").parser().recover("a").is_err());
}

#[test]
fn probabilities_rank_the_trees() {
    let grammar = load("S -> A [0.2] | B [0.8]\nA -> 'x' [1.0]\nB -> 'x' [0.5] | 'y' [0.5]");
    let best = grammar.parse("x").unwrap().best(5);
    let found: Vec<String> = best
        .iter()
        .map(|one| format!("{:.3} {}", (-one.cost).exp(), one.tree))
        .collect();
    assert_eq!(found, [r#"0.400 (S (B "x"))"#, r#"0.200 (S (A "x"))"#]);
}

#[test]
fn faults_have_their_places() {
    let expected = [
        "1:3: expected `->`, found `=`",
        "2:6: the closing `'` is missing on this line",
        "3:7: expected a probability from 0 to 1; features are not supported",
    ];
    assert_eq!(faults("S = A\nA -> 'a\nB -> C[x=1]\nC -> 'c'", Format::Nltk), expected);
    assert_eq!(
        faults("S -> 'a' [1] | 'b'", Format::Nltk),
        ["1:16: this production has no probability, though others do"]
    );
}

#[test]
fn an_undefined_name_that_nltk_refuses_is_an_error() {
    let faults = |text| crate::bad_grammars::faults(text, tailwood::Format::Nltk);
    assert_eq!(
        faults("S -> 'a' VP;"),
        ["1:10: `VP;` is never defined, and NLTK allows no `;` in a name"]
    );
    assert_eq!(
        faults("S -> (NP) 'a'"),
        ["1:6: `(NP)` is never defined, and NLTK allows no `(` in a name"]
    );
    assert_eq!(
        faults("S -> ‘a’"),
        ["1:6: `‘a’` is never defined, and NLTK allows no `‘` in a name"]
    );
    let defined = tailwood::Grammar::new("S -> PRP$ | S/NP^<a>\nPRP$ -> 'my'", tailwood::Format::Nltk).unwrap();
    assert_eq!(crate::count(&defined, "my"), "1");
}

#[test]
fn the_last_start_holds() {
    let grammar = tailwood::Grammar::new("%start A\nA -> 'a'\n%start B\nB -> 'b'", tailwood::Format::Nltk).unwrap();
    assert_eq!(crate::trees(&grammar, "b"), [r#"(B "b")"#]);
}
