//! JavaScript, by a tuned grammar and by a first attempt, and what a token costs that the input does not have.

use crate::{Contest, inputs, peers};
use std::hint::black_box;
use tailwood::{Format, Grammar};

#[path = "../../examples/javascript/syntax.rs"]
mod example;

// It was written without flags and fallbacks, as a newcomer would, and is left untuned on purpose.
tailwood::grammar! {
    mod untuned;
    include "../grammars/javascript.tw";
}

pub fn contests() -> Vec<Contest> {
    let Some(text) = inputs::typescript() else { return Vec::new() };
    let text: &str = text.leak();
    let by_untuned = move || {
        let forest = untuned::parse_script(text).expect("the text is JavaScript");
        let arena = untuned::Arena::new();
        black_box(forest.ast(&arena).expect("it has one tree"));
    };
    let by_example = move || {
        let forest = example::javascript::parse_script(text).expect("the text is JavaScript");
        let arena = example::javascript::Arena::new();
        black_box(forest.ast(&arena).expect("it has one tree"));
    };
    let by_oxc = move || assert!(peers::javascript::by_oxc(text));
    vec![
        Contest::new("typescript.js, an untuned grammar, text to AST", by_untuned).against("oxc_parser", by_oxc),
        Contest::new("typescript.js, the example, text to AST", by_example).against("oxc_parser", by_oxc),
    ]
}

/// Rules with a token that matches nearly any text. No input uses them.
const UNUSED_RULES: [(&str, &str); 2] = [
    ("an unused greedy entry", r#"pub Unused = r"[^$]+";"#),
    ("an unused tight string", r#"pub Unused = "<" ~ r"[^>]+" ~ ">";"#),
];

pub fn unused_token_contests() -> Vec<Contest> {
    let json = include_str!("../../examples/grammars/json.tw");
    let javascript = include_str!("../grammars/javascript.tw");
    let of_json = inputs::json().pop().map(|(name, text)| (name, json, text));
    let of_javascript = inputs::typescript().map(|text| ("typescript.js", javascript, text));
    let mut contests = Vec::new();
    for (input_name, grammar_text, text) in of_json.into_iter().chain(of_javascript) {
        let text: &str = text.leak();
        let to_forest = |added: &str| {
            let grammar = Grammar::new(&format!("{grammar_text}\n{added}"), Format::Tailwood);
            let grammar = grammar.expect("the grammar is right");
            move || drop(black_box(grammar.parse(text).expect("the text is a sentence")))
        };
        for (rule_name, rule) in UNUSED_RULES {
            let contest = Contest::new(format!("{input_name} to forest, with {rule_name}"), to_forest(rule));
            contests.push(contest.against("the same without it", to_forest("")));
        }
    }
    contests
}
