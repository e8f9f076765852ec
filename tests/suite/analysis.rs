//! Random sentences, and the search for ambiguity.

use crate::load;
use crate::support::brute_force::Chart;
use crate::support::random::{all_inputs, check, grammars, scaled};
use std::collections::BTreeSet;
use tailwood::analysis::{Generator, find_ambiguity};

#[test]
fn every_generated_sentence_is_one_by_brute_force() {
    check(scaled(1000), grammars(false), |cfg| {
        let shortest = all_inputs(5)
            .find(|input| Chart::new(&cfg, input).count() != Some(0))
            .map_or(usize::MAX, |input| input.len());
        let sentences: Vec<String> = Generator::new(&load(&cfg.text()).parser(), 1).max_tokens(5).take(4).collect();
        assert_eq!(sentences.len(), 4);
        for sentence in sentences.iter().filter(|_| shortest < usize::MAX) {
            assert!(
                sentence.len() <= 5 && Chart::new(&cfg, sentence).count() != Some(0),
                "{sentence}"
            );
        }
    });
}

#[test]
fn sentences_are_seeded_and_varied_and_have_text_for_patterns() {
    let grammar = load(include_str!("../../examples/grammars/json.tw"));
    let sentences = |seed| Generator::new(&grammar.parser(), seed).take(300).collect::<Vec<_>>();
    assert!(sentences(1) == sentences(1) && sentences(1) != sentences(2));
    assert!(sentences(1).iter().collect::<BTreeSet<_>>().len() > 100);
    for sentence in sentences(1) {
        // serde_json refuses what the grammar cannot know of: a number beyond f64, and half a surrogate pair.
        let complaint = serde_json::from_str::<serde_json::Value>(&sentence)
            .err()
            .map(|error| error.to_string());
        assert!(
            complaint.is_none_or(|why| why.contains("out of range") || why.contains("hex escape")),
            "{sentence}"
        );
    }
}

#[test]
fn sentences_come_for_layout_and_restrictions_and_end_where_there_are_none() {
    let drawn = |text: &str| Generator::new(&load(text).parser(), 0).take(30).count();
    assert_eq!(
        drawn(r#"#![indentation] S = L+; L = r"[a-z]+" (":" NEWLINE INDENT S DEDENT | NEWLINE);"#),
        30
    );
    assert_eq!(drawn(r#"skip r"\s+"; E = r"\d" > #[nonassoc] E "<" E;"#), 30);
    assert_eq!(drawn(r#"S = r"a+" r"a+";"#), 0);
}

fn ambiguous(text: &str) -> String {
    let grammar = load(text);
    let found = find_ambiguity(&grammar.parser(), 400_000).found.unwrap();
    assert!(grammar.parse(&found.sentence).unwrap().is_ambiguous());
    found.sentence
}

#[test]
fn the_classic_ambiguities_are_found() {
    assert_eq!(
        ambiguous(r#"skip " "; S = "if" S | "if" S "else" S | "go";"#),
        "if if go else go"
    );
    assert_eq!(ambiguous(r#"E = E "+" E | "n";"#), "n+n+n");
    assert_eq!(ambiguous(r#"S = "(" Space Space ")"; Space = r" +"?;"#), "( )");
    assert_eq!(ambiguous(r#"S = "=" (r"[0-9]+" | r"[5-9a-f]+");"#), "=5");
    assert_eq!(ambiguous(r#"S = S | "a";"#), "a");
}

#[test]
fn a_dangling_else_is_found_beyond_the_reach_of_trying_everything() {
    let text = r#"skip " "; #[reserved] token N = r"[a-z]+"; Unit = "fn" N "(" N* % "," ")" "{" S* "}";
        S = "if" "(" E ")" S | "if" "(" E ")" S "else" S | "while" "(" E ")" S | E ";" | "{" S* "}";
        E = N | "(" E ")" > "!" E > #[left] E ("*" | "/") E > #[left] E ("+" | "-") E;"#;
    assert_eq!(ambiguous(text), "fn a ( ) { if ( a ) if ( a ) a ; else a ; }");
}

#[test]
fn the_search_says_how_far_it_went() {
    let finite = find_ambiguity(&load(r#"S = "a" "b"?;"#).parser(), 1000);
    assert!(finite.is_exhaustive && finite.found.is_none());
    check(scaled(500), grammars(true), |cfg| {
        let search = find_ambiguity(&load(&cfg.text()).parser(), 5000);
        let shortest = all_inputs(4).find(|input| Chart::new(&cfg, input).count().is_none_or(|count| count > 1));
        match shortest {
            Some(input) => assert_eq!((search.clear_below, search.found.unwrap().tokens), (input.len(), input.len())),
            None => assert!(search.found.is_none_or(|found| found.tokens > 4)),
        }
    });
}
